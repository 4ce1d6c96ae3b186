"""Counts what cells within cells hold, layer by layer, without expanding them. A DXF block is a cell too."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from mbpf.drawn.limits import MAX_DEPTH, MAX_RECORDS, check
from mbpf.errors import SpecError
from mbpf.spec.text import shown


class Reference(NamedTuple):
    cell: str
    layer: str = ""  # of the reference itself, which only DXF has
    covers: bool = False  # whether all that it places is on this layer, as far as showing it goes

    def layer_of(self, inner: str) -> str:
        """Returns the layer of a placed shape. In a DXF block, layer 0 stands for that of the reference."""
        return self.layer if self.covers or (self.layer and inner == "0") else inner


@dataclass
class Cell:
    points: Counter[str] = field(default_factory=Counter)  # of its own shapes, by layer
    references: Counter[Reference] = field(default_factory=Counter)  # with the copies that each places


class Flat(NamedTuple):
    """A cell as it would be with every reference expanded."""

    points: Counter[str]  # by layer
    placements: int
    depth: int


class Hierarchy:
    """A cell is looked at only when it is asked for, so a broken cell that is not used does no harm."""

    def __init__(self, cell: Callable[[str], Cell | None], word: str) -> None:
        """`cell` finds a cell by its name, and `word` is what the file's format calls a cell."""
        self._cell, self._word = cell, word
        self._known: dict[str, Flat] = {}
        self._work = 0

    def flat(self, name: str, above: tuple[str, ...] = ()) -> Flat:
        """Raises `SpecError` for a cell that is missing, holds itself or lies too deep."""
        known = self._known.get(name)
        check(len(above) + (known.depth if known else 0), MAX_DEPTH, f"levels of {self._word}s")
        if known:
            return known
        if name in above or (cell := self._cell(name)) is None:
            cause = "holds itself" if name in above else "is placed, but is not in the file"
            raise SpecError(f"the {self._word} {shown(name)} {cause}. Export the drawing flattened.")
        points, placements, depth = cell.points.copy(), 0, 0
        for reference, copies in cell.references.items():
            inner = self.flat(reference.cell, (*above, name))
            self._work += 1 + len(inner.points)
            check(self._work, MAX_RECORDS, f"layers in all its placed {self._word}s")
            placements, depth = placements + copies * (inner.placements + 1), max(depth, inner.depth + 1)
            for layer, count in inner.points.items():
                points[reference.layer_of(layer)] += copies * count
        self._known[name] = Flat(points, placements, depth)
        return self._known[name]
