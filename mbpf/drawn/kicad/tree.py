"""A KiCad file as a tree of lists, which sexpdata parses."""

import math
import re
from collections.abc import Iterator
from typing import Any

import sexpdata

from mbpf.drawn.limits import MAX_RECORDS, check
from mbpf.errors import SpecError

DAMAGED = "this KiCad file is damaged or cut short. Save it again."

_SYNTAX_ERRORS = (sexpdata.ExpectClosingBracket, sexpdata.ExpectNothing, sexpdata.ExpectSExp)


class Node:
    """One bracket, such as `(at 1 2)`: its kind, then words and further brackets."""

    def __init__(self, items: list[Any]) -> None:
        self._items = items
        self.kind: str = items[0] if items and isinstance(items[0], str) else ""

    def __bool__(self) -> bool:
        return bool(self._items)

    def __iter__(self) -> Iterator["Node"]:
        return (Node(item) for item in self._items if isinstance(item, list))

    def __getitem__(self, kind: str) -> "Node":
        """Returns the first bracket of this kind within, or an empty one."""
        for item in self._items:
            if isinstance(item, list) and item and item[0] == kind:
                return Node(item)
        return Node([])

    def all(self, *kinds: str) -> list["Node"]:
        return [node for node in self if node.kind in kinds]

    @property
    def words(self) -> list[str]:
        return [item for item in self._items[1:] if isinstance(item, str)]

    def number(self, place: int = 0) -> float:
        """Returns one of the words as a number, or 0 if there are too few."""
        words = self.words
        try:
            found = float(words[place]) if place < len(words) else 0.0
        except ValueError:
            found = math.nan
        if not abs(found) < 1e9:
            raise SpecError(DAMAGED)
        return found

    @property
    def point(self) -> complex:
        """The first two numbers as x + jy, with y upwards. KiCad's own y runs down."""
        return complex(self.number(0), -self.number(1))


class _Parser(sexpdata.Parser):
    def atom(self, token: str) -> str:
        """Leaves every word as text, since a layer may be named 1 and a net nil."""
        return token


def read_tree(data: bytes) -> Node:
    # Indents are half of a file, and the parser takes a step for each blank.
    text = re.sub(rb"\s\s++", b" ", data).decode(errors="replace")
    check(sum(map(text.count, ' \t\n("')), MAX_RECORDS, "words and brackets")
    parser = _Parser(text, line_comment="\0")
    try:
        return Node(parser.parse()[0])
    except (*_SYNTAX_ERRORS, AttributeError, IndexError, RecursionError):
        raise SpecError(DAMAGED) from None
