"""Checks a GDSII stream and sorts it by cell and layer, so that gdstk gets only the part that is wanted.

gdstk trusts every record, prints what it skips, and expands whatever it is given.
Record types and sizes are those of the GDSII Stream Format Manual, release 6.0.
"""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from mbpf.drawn.hierarchy import Cell, Reference
from mbpf.drawn.limits import MAX_RECORDS, check
from mbpf.errors import SpecError
from mbpf.spec.text import shown

HEADER = b"\x00\x06\x00\x02"
DAMAGED = "this GDS file is damaged or cut short. Export it again."

NONE, BITS, SHORT, LONG, REAL, NAME = 0, 1, 2, 3, 5, 6  # the types of data
_ABSOLUTE = 0b110  # the two flags of STRANS that gdstk does not follow


class Record(NamedTuple):
    number: int
    of_type: int
    size: int | None  # of the data, if that is fixed
    letter: str = ""  # for `_GRAMMAR`


# Those that shapes need, and the two that begin an element which is left out.
RECORDS = {
    "HEADER": Record(0, SHORT, 2),
    "BGNLIB": Record(1, SHORT, 24),
    "UNITS": Record(3, REAL, 16, "u"),
    "ENDLIB": Record(4, NONE, 0),
    "BGNSTR": Record(5, SHORT, 24, "<"),
    "STRNAME": Record(6, NAME, None, "n"),
    "ENDSTR": Record(7, NONE, 0, ">"),
    "BOUNDARY": Record(8, NONE, 0, "s"),
    "PATH": Record(9, NONE, 0, "s"),
    "SREF": Record(10, NONE, 0, "r"),
    "AREF": Record(11, NONE, 0, "a"),
    "TEXT": Record(12, NONE, 0),
    "LAYER": Record(13, SHORT, 2),
    "DATATYPE": Record(14, SHORT, 2),
    "WIDTH": Record(15, LONG, 4),
    "XY": Record(16, LONG, None, "x"),
    "ENDEL": Record(17, NONE, 0, ";"),
    "SNAME": Record(18, NAME, None, "c"),
    "COLROW": Record(19, SHORT, 4, "w"),
    "NODE": Record(21, NONE, 0),
    "STRANS": Record(26, BITS, 2),
    "MAG": Record(27, REAL, 8),
    "ANGLE": Record(28, REAL, 8),
    "PATHTYPE": Record(33, SHORT, 2),
    "BOX": Record(45, NONE, 0, "s"),
    "BOXTYPE": Record(46, SHORT, 2),
    "BGNEXTN": Record(48, LONG, 4),
    "ENDEXTN": Record(49, LONG, 4),
}
_NAMES = {record.number: name for name, record in RECORDS.items()}
_GRAMMAR = re.compile("u(?:<n(?:s[xX]+;|rc[xX];|acwX;)*+>)*")  # X has three points or more
# The usual start of a polygon: BOUNDARY, LAYER, DATATYPE and the head of XY. Such a polygon is taken in one
# step, which is five times as quick as taking its records one by one.
_POLYGON = re.compile(b"\0\4\x08\0\0\6\x0d\2(..)\0\6\x0e\2(..)(..)\x10\3", re.DOTALL)

Records = list[tuple[str, bytes]]  # each with its name, and its data


def check_records(count: int) -> None:
    check(count, MAX_RECORDS, "GDS records")


def as_stream(records: Records) -> bytes:
    return b"".join((len(body) + 4).to_bytes(2) + bytes(RECORDS[name][:2]) + body for name, body in records)


_ENDEL = as_stream([("ENDEL", b"")])


class Stream:
    """The cells of a stream whose records are whole and in order, without their texts and properties."""

    def __init__(self, data: bytes) -> None:
        self.cells: dict[str, Cell] = {}
        self._faults: dict[str, str] = {}  # by cell: why it cannot be read
        # By cell and layer, the bytes of each element. The cell's name and its references are on layer "".
        self._elements: dict[str, dict[str, list[bytes]]] = defaultdict(lambda: defaultdict(list))
        self._head = as_stream([("HEADER", bytes(2)), ("BGNLIB", bytes(24))])
        title, letters = "", []
        records: Records = []
        for name, body in _records(data):
            if name == "polygon":
                letters.append("sx;")
                self._add_shape(title, body[8:10], body[14:16], (len(body) - 24) // 8, body)
                continue
            letters.append("X" if name == "XY" and len(body) >= 24 else RECORDS[name].letter)
            if name == "UNITS":
                self._head += as_stream([(name, body)])
            elif name == "STRNAME":
                if (title := _text(body)) in self.cells:
                    self._faults[title] = f"two cells are named {shown(title)}"
                self.cells[title], records = Cell(), []
                self._elements[title][""] = [as_stream([("BGNSTR", bytes(24)), (name, body)])]
            elif name == "ENDEL":
                self._add(title, [*records, (name, body)])
                records = []
            else:
                records.append((name, body))
        if not _GRAMMAR.fullmatch("".join(letters)):
            raise SpecError(DAMAGED)

    def _add(self, title: str, records: Records) -> None:
        element = dict(records)
        if title not in self.cells:
            raise SpecError(DAMAGED)
        if element.get("STRANS", bytes(2))[1] & _ABSOLUTE:
            self._faults[title] = "a cell is placed with an absolute scale or angle"
        if "SNAME" in element:
            columns, rows = struct.unpack(">HH", element.get("COLROW", b"\0\1\0\1"))
            self.cells[title].references[Reference(_text(element["SNAME"]))] += max(columns * rows, 1)
            self._elements[title][""].append(as_stream(records))
        else:
            points = sum(len(body) // 8 for name, body in records if name == "XY")
            datatype = element.get("DATATYPE", element.get("BOXTYPE", b""))
            self._add_shape(title, element.get("LAYER", b""), datatype, points, as_stream(records))

    def _add_shape(self, title: str, number: bytes, datatype: bytes, points: int, element: bytes) -> None:
        if title not in self.cells:
            raise SpecError(DAMAGED)
        layer = f"{int.from_bytes(number)}/{int.from_bytes(datatype)}"
        self.cells[title].points[layer] += points
        self._elements[title][layer].append(element)

    def cell(self, name: str) -> Cell | None:
        """Returns the cell of this name, and raises `SpecError` if it cannot be read."""
        if name in self._faults:
            raise SpecError(f"{self._faults[name]}. Export the drawing flattened.")
        return self.cells.get(name)

    def part(self, top: str, layer: str) -> bytes:
        """Returns a stream of one layer of this cell, which comes first, and of the cells that it places."""
        names, seen, parts = [top], {top}, [self._head]
        for name in names:
            elements = self._elements[name]
            parts += [*elements[""], *(elements[layer] if layer else ()), as_stream([("ENDSTR", b"")])]
            placed = {each.cell for each in self.cells[name].references} - seen
            names += sorted(placed)
            seen |= placed
        return b"".join([*parts, as_stream([("ENDLIB", b"")])])


def _records(data: bytes) -> Iterator[tuple[str, bytes]]:
    """Yields the name and the data of each record that shapes need, or "polygon" and a whole element."""
    position, in_text, name, count = 0, False, "", 0
    while name != "ENDLIB":
        check_records(count := count + 1)
        if not in_text and (start := _POLYGON.match(data, position)):
            length = int.from_bytes(start[3])
            end = position + 16 + length
            if length > 4 and length % 8 == 4 and data.startswith(_ENDEL, end):
                yield "polygon", data[position : end + 4]
                position = end + 4
                continue
        length = int.from_bytes(data[position : position + 2])
        whole, position = data[position : position + length], position + length
        if length < 4 or len(whole) < length:
            raise SpecError(DAMAGED)
        name, body = _NAMES.get(whole[2], ""), whole[4:]
        if in_text or not name or name in ("TEXT", "NODE"):
            in_text = name in ("TEXT", "NODE") or (in_text and name != "ENDEL")
            continue
        _, of_type, size, _ = RECORDS[name]
        fits = len(body) == size if size is not None else body and not (name == "XY" and len(body) % 8)
        if whole[3] != of_type or not fits:
            raise SpecError(DAMAGED)
        yield name, body


def _text(body: bytes) -> str:
    return body.rstrip(b"\0").decode(errors="backslashreplace")
