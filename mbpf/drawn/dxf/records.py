"""A DXF file as records, each an entity or a table's entry with its tags, and as blocks of them.

ezdxf loads a document whole before anything can be counted, and its repairs drop entities and cut numbers
without a word. So the file is parted here, and ezdxf gets only the entities that are wanted.
Group codes are those of Autodesk's DXF Reference.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any

from mbpf.drawn.limits import MAX_POINTS, MAX_RECORDS, check
from mbpf.errors import SpecError
from mbpf.spec.text import shown

DAMAGED = "this DXF file is damaged or cut short. Export it again."
MODEL = ""  # the name of the block that is the drawing itself
NAME, LINE_TYPE, LAYER, INVISIBLE, COLOUR, PAPER, FLAGS = 2, 6, 8, 60, 62, 67, 70

_BINARY = b"AutoCAD Binary DXF"


@dataclass(slots=True)
class Record:
    kind: str
    codes: list[int]
    values: list[Any]  # text, but for a binary file's numbers
    vertices: list["Record"] = field(default_factory=list)  # of an old polyline

    def text(self, code: int, default: str = "") -> str:
        return str(self.values[self.codes.index(code)]).strip() if code in self.codes else default

    def number(self, code: int, default: float = 0) -> float:
        return number(self.values[self.codes.index(code)]) if code in self.codes else default

    def numbers(self, code: int) -> list[float]:
        return [number(value) for each, value in zip(self.codes, self.values, strict=True) if each == code]


@dataclass
class Block:
    head: Record | None = None  # the BLOCK record, which has the base point
    entities: list[Record] = field(default_factory=list)


@dataclass
class Document:
    header: dict[str, Any] = field(default_factory=dict)
    layers: list[Record] = field(default_factory=list)
    line_types: list[Record] = field(default_factory=list)
    blocks: dict[str, Block] = field(default_factory=dict)  # by their names in lower case
    clipped: bool = False  # whether a block is shown only in part


def is_dxf(data: bytes) -> bool:
    start = re.search(rb"(?i)(?:^|[\r\n])[ \t]*0[ \t]*[\r\n]+[ \t]*SECTION\b", data[:20_000])
    return data.startswith(_BINARY) or start is not None


def number(value: Any) -> float:
    """Programs that follow their user's locale write a decimal comma."""
    try:
        found = float(value.replace(",", ".") if isinstance(value, str) else value)
    except ValueError:
        found = float("nan")
    if not abs(found) < 1e100:
        raise SpecError(f"{shown(value)} stands where a number must, so {DAMAGED}")
    return found


def read_document(data: bytes) -> Document:
    document = Document(blocks={MODEL: Block()})
    section, entities = "", document.blocks[MODEL].entities
    for record in _records(*(_binary_tags(data) if data.startswith(_BINARY) else _text_tags(data))):
        kind = record.kind
        if kind == "EOF":
            return document
        if kind == "SECTION":
            section, entities = record.text(NAME).upper(), document.blocks[MODEL].entities
            tags = zip(record.codes, pairwise(record.values), strict=False)
            document.header |= {name.strip(): value for code, (name, value) in tags if code == 9}
        elif kind == "ENDSEC":
            section = ""
        elif kind == "LAYER":
            document.layers.append(record)
        elif kind == "LTYPE":
            document.line_types.append(record)
        elif kind == "SPATIAL_FILTER":
            document.clipped = True
        elif kind == "BLOCK":
            block = Block(record)
            document.blocks[record.text(NAME).casefold() or "?"], entities = block, block.entities
        elif kind == "VERTEX" and entities:
            entities[-1].vertices.append(record)
        elif section in ("ENTITIES", "BLOCKS") and kind not in ("ENDBLK", "SEQEND"):
            entities.append(record)
    if section or not document.blocks[MODEL].entities:  # some programs write no EOF after the last section
        raise SpecError(DAMAGED)
    return document


def _records(codes: list[int], values: list[Any]) -> Iterator[Record]:
    starts = [index for index, code in enumerate(codes) if code == 0]
    check(len(starts), MAX_POINTS, "entities and vertices")
    for first, last in pairwise([*starts, len(codes)]):
        yield Record(values[first].strip().upper(), codes[first:last], values[first:last])


def _text_tags(data: bytes) -> tuple[list[int], list[str]]:
    """Lines come in pairs: a code, then its value."""
    data = data.replace(b"\r", b"" if b"\n" in data else b"\n").strip(b"\x1a\0 \t\n")
    check(data.count(b"\n"), 2 * MAX_RECORDS, "lines")
    lines = _decoded(b"".join(data.partition(b"0\nEOF")[:2])).split("\n")
    try:
        known = {line: int(line) for line in set(lines[::2]) if line}
        return [known[line] for line in lines[: len(lines) // 2 * 2 : 2]], lines[1::2]
    except (ValueError, KeyError):
        raise SpecError(DAMAGED) from None


def _decoded(data: bytes) -> str:
    """UTF-8 since 2007; before, the Windows code page that the header names. Only names depend on it."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        page = re.search(rb"(?i)\nANSI_(874|93[26]|949|950|125[0-8])\b", data)
        return data.decode(f"cp{int(page[1]) if page else 1252}", "replace")


def _binary_tags(data: bytes) -> tuple[list[int], list[Any]]:
    from ezdxf import DXFError
    from ezdxf.lldxf.tagger import binary_tags_loader

    codes, values = [], []
    try:
        for code, value in islice(binary_tags_loader(data), MAX_RECORDS + 1):
            codes.append(code)
            values.append(value)
    except (DXFError, ValueError, LookupError, struct.error):
        raise SpecError(DAMAGED) from None
    check(len(codes), MAX_RECORDS, "tags")
    return codes, values
