"""GDSII as text, as KLayout and QucsStudio write it: the name of each record, then its values."""

import math
import re
from collections.abc import Iterator

from mbpf.drawn.gds.stream import (
    DAMAGED,
    LONG,
    NAME,
    NONE,
    REAL,
    RECORDS,
    Records,
    as_stream,
    check_records,
)
from mbpf.drawn.limits import MAX_POINTS, MAX_RECORDS, check
from mbpf.errors import SpecError

# A record starts a line, or follows a semicolon. Its values may go on over the next lines.
_RECORD = re.compile(rb"(?:^|;)[ \t]*+([A-Z]{2,}+)\b([^;\n]*+(?:\n(?![ \t]*+[A-Z])[^;\n]*+)*+)", re.MULTILINE)
_LONGEST = 8 * 8191  # bytes of points that one record holds


def is_text_gds(data: bytes) -> bool:
    return re.match(rb"(?:\s|#.*)*+HEADER\b", data[:4000]) is not None


def text_as_stream(data: bytes) -> bytes:
    check(data.count(b"\n"), MAX_RECORDS, "lines")
    records: Records = []
    for count, found in enumerate(_RECORD.finditer(data)):
        check_records(count)
        if (name := found[1].decode()) in RECORDS:
            try:
                records += ((name, body) for body in _bodies(name, re.sub(rb"#.*", b"", found[2])))
            except (ValueError, OverflowError):
                line = data.count(b"\n", 0, found.start(1)) + 1
                raise SpecError(f"the {name} on line {line} cannot be read, so {DAMAGED}") from None
    return as_stream(records)


def _bodies(name: str, text: bytes) -> Iterator[bytes]:
    _, of_type, size, _ = RECORDS[name]
    if of_type == NONE or name in ("HEADER", "BGNLIB", "BGNSTR"):  # the version and the dates may be absent
        yield bytes(size or 0)
        return
    if of_type == NAME:
        text = text.strip()[:1000]
        yield text + bytes(len(text) % 2)
        return
    words = text.replace(b":", b" ").split(maxsplit=2 * MAX_POINTS)
    check(len(words) / 2, MAX_POINTS, "points")
    if name == "XY":
        words = b" ".join(words).replace(b",", b" ").split()
    numbers = [float(word.replace(b",", b".")) for word in words]
    if of_type == REAL:
        body = b"".join(map(_real, numbers))
    else:
        width = 4 if of_type == LONG else 2
        body = b"".join((whole := round(each)).to_bytes(width, signed=whole < 0) for each in numbers)
    yield from (body[first : first + _LONGEST] for first in range(0, max(len(body), 1), _LONGEST))


def _real(value: float) -> bytes:
    """A sign, a power of 16 plus 64, and a fraction of 56 bits."""
    power = math.ceil(math.frexp(value)[1] / 4)
    return bytes([128 * (value < 0) + 64 + power]) + int(abs(value) / 16.0**power * 2**56).to_bytes(7)
