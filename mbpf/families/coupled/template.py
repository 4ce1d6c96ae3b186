"""What a family of coupled resonators must say of itself. Points are x + jy, in mm."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from layout.frame import Frame
from mbpf.families.parts.circuit import Dimensions

WIDTH = "W"  # of every resonator. The search chooses it, and tuning leaves it alone.
WIDE = "WW"  # the same for the wide end of a stepped resonator
TAP = "T"  # along each outer resonator, from a datum near its voltage null to the middle of its feed
THIN = "WT"  # the width of the line that meets a tap


class Resonator(NamedTuple):
    path: tuple[Any, ...]  # its centreline, along x and y only: from its vias or an open end, to an open end
    length: str  # the dimension that tunes it


class Gap(NamedTuple):
    """The space that couples two resonators, which are counted from 0."""

    name: str
    first: int
    second: int
    start: Any  # across it, from copper to copper
    end: Any


class Tap(NamedTuple):
    """Where a feed meets the centreline of the first or the last resonator, on a leg that runs along y."""

    leg: int  # of the resonator's path, from 0
    point: Any
    datum: Any  # from which it is measured
    name: str = TAP


class Sketch(NamedTuple):
    resonators: tuple[Resonator, ...]  # in the order of the signal's main path
    gaps: tuple[Gap, ...]
    taps: tuple[Tap, Tap]  # left, right


class Template(ABC):
    """Where a family's resonators lie, for any values of their dimensions."""

    name: str  # in `FAMILIES`
    noun: str  # for its resonators: "strips"
    shape = "straight"  # which tells a family's templates apart in a saved design
    shorted = False  # whether they are quarter waves that start at vias, or else open half waves
    stepped = False  # whether the last leg of each has the width `WIDE`
    cross_coupled = False  # whether the two halves couple besides the main path, which gives zeros
    end_margin = 3.0  # substrate heights from the top and bottom edges, along which short pieces of line run
    corner = 0.22  # widths that a wave saves on each side of a square corner, in the circuit model
    # Of its resonators, in substrate heights and in the order of trying. Wider ones lose and couple less.
    widths: tuple[float, ...] = (1.0, 1.7, 2.8, 4.5)
    counts: tuple[int, ...]  # of resonators
    most_passbands = 1
    farthest_bands = 1.15  # the highest band's centre over the lowest's, beyond which no gap couples enough
    meanings: Mapping[str, str]  # of each dimension, by the letters that its name starts with

    @abstractmethod
    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        """Return rough dimensions for `count` resonators of this width, on which a wavelength is
        `wave` mm.
        """

    @abstractmethod
    def sketch(self, count: int, size: Dimensions) -> Sketch:
        """Return where the resonators, their gaps and their taps lie."""

    @abstractmethod
    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        """Return the lowest and the highest value of a tap at which a line of no width meets its leg."""

    def own_ranges(self, size: Dimensions) -> dict[str, tuple[float, float]]:
        """Return the ranges of any dimensions that are tuned besides the lengths, the gaps and the taps."""
        return {}


def mirrored(number: int, count: int) -> int:
    """Return which of `count` resonators or gaps, from 0, this one shares its dimensions with."""
    return min(number, count - 1 - number)


def gap_name(first: int, second: int) -> str:
    """Return a gap's name: S12 lies between the first two resonators."""
    return f"S{first + 1}{second + 1}" if second < 9 else f"S{first + 1}_{second + 1}"


def row_gap(number: int, count: int) -> str:
    """Return the name of the gap after this one of `count` resonators in a symmetric row."""
    own = mirrored(number, count - 1)
    return gap_name(own, own + 1)
