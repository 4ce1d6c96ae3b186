"""The one description of the structure, which both the simulators and the drawing read.

    port ─feed─ 01 ──✱── 12 ──✱── 23 ─feed─ port        ✱ = a hub and its arms

Reference planes. Every length is measured along the centreline, through the apex of each bend:

- a line at a hub starts at the hub's centre;
- a line that follows another starts at the step between them;
- a shorted arm ends at the centre of its row of vias, an open one at the copper's end.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Line:
    """A uniform line, in mm."""

    name: str  # what follows W and L in the tables: "01", "0", "T", "J1", "1"
    star: int  # counted from 1; 0 for the links between stars
    width: float
    length: float


@dataclass(frozen=True)
class Arm:
    """Lines in a row from a hub outward, ending in `vias` holes side by side, or open if there are none."""

    lines: tuple[Line, ...]
    vias: int


@dataclass(frozen=True)
class Chain:
    """Stars in a row, with a link before, between and after them, and a feed at each end."""

    links: tuple[Line, ...]
    stars: tuple[tuple[Arm, ...], ...]
    feed_width: float

    @property
    def arms(self) -> tuple[Arm, ...]:
        """Every arm, star by star."""
        return tuple(arm for star in self.stars for arm in star)

    @property
    def lines(self) -> tuple[Line, ...]:
        """Every line: the links, then each star's arms from the hub outward."""
        return self.links + tuple(line for arm in self.arms for line in arm.lines)

    @property
    def vias(self) -> tuple[int, ...]:
        """How many each line ends in, in the order of `lines`."""
        return (0,) * len(self.links) + tuple(
            n for arm in self.arms for n in (0,) * (len(arm.lines) - 1) + (arm.vias,)
        )

    def resized(self, widths: Iterable[float], lengths: Iterable[float]) -> "Chain":
        """The same structure with new dimensions, given in the order of `lines`."""
        new = (
            replace(line, width=float(width), length=float(length))
            for line, width, length in zip(self.lines, widths, lengths, strict=True)
        )
        links = tuple(next(new) for _ in self.links)
        stars = tuple(
            tuple(replace(arm, lines=tuple(next(new) for _ in arm.lines)) for arm in star)
            for star in self.stars
        )
        return replace(self, links=links, stars=stars)
