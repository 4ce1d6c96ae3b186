"""A circuit: lines and blocks between numbered nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, Protocol

from mbpf.arrays import Complexes
from mbpf.families.parts.sweep import Sweep

# By name, in mm. A value is a number, or an array with one entry for each of several filters.
Dimensions = Mapping[str, Any]


class Line(NamedTuple):
    """A uniform microstrip line. A node that nothing else touches is an open end, without its fringe."""

    first: int
    second: int
    width: Any
    length: Any


class Vias(NamedTuple):
    """Where a part's vias are on the board, so that each gets its own errors of position."""

    first: int = 0  # their place in `Board.vias`
    upside_down: bool = False  # whether the part is drawn so


FIRST_VIAS = Vias()


class Law(Protocol):
    def admittance(self, size: Dimensions, sweep: Sweep, vias: Vias) -> Complexes:
        """Return Y11, Y21 and Y22, as (3, filter or made board, frequency)."""


class Block(NamedTuple):
    """A two-port that is more than a line, such as a row of coupled resonators."""

    first: int
    second: int
    law: Law
    size: Dimensions
    vias: Vias


@dataclass
class Circuit:
    """A circuit as it is being built. Its ports are the first nodes, in their order."""

    ports: int
    lines: list[Line] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._nodes = count(self.ports)

    def node(self) -> int:
        """Return a new node."""
        return next(self._nodes)

    def line(self, start: int, width: Any, length: Any, end: int | None = None) -> int:
        """Add a line from the node `start`, and return the node at its end, which is new unless it
        is given.
        """
        end = self.node() if end is None else end
        self.lines.append(Line(start, end, width, length))
        return end
