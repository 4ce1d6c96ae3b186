"""A drawing: strips and vias with pins, so that two drawings can be joined. Points are x + jy, in mm.

Any coordinate may be an array with one entry for each of several sets of dimensions. A tuner then gets the
sizes of many boards at once.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

OVERLAP = 0.01  # mm by which a strip runs on into the next one, so that rounding cannot part the two


class Pin(NamedTuple):
    """A place on the edge of the copper where a line may join."""

    place: Any
    direction: complex  # in which that line leaves the drawing: 1 is to the right, and -1 to the left
    width: Any  # of the copper there


class Strip(NamedTuple):
    """A line whose centreline runs along x and y, with square corners and ends."""

    name: str  # on the board's picture: "R1"
    label: str  # the names of its width and its length in the table of dimensions: "W/L1"
    width: Any
    path: tuple[Any, ...]
    before: Any = 0.0  # how far the copper reaches beyond the start of the path
    after: Any = 0.0  # and beyond its end
    resonator: bool = False
    vias: int = 0

    @property
    def length(self) -> Any:
        return sum(abs(end - start) for start, end in pairwise(self.path))

    @property
    def copper_path(self) -> list[Any]:
        """The centreline of the copper, with what lies `before` and `after` the path."""
        first, second, *_ = path = self.path
        start = first - self.before * (second - first) / abs(second - first)
        end = path[-1] + self.after * (path[-1] - path[-2]) / abs(path[-1] - path[-2])
        return [start, *path[1:-1], end]


class Span(NamedTuple):
    """A dimension that is no line, such as a gap or a tap's position."""

    name: str  # in the table of dimensions: "S12"
    words: str  # "Gap between resonators 1 and 2"
    start: Any
    end: Any
    between: str = ""  # the resonators that a gap lies between: "R1-R2"


class Box(NamedTuple):
    left: Any
    bottom: Any
    right: Any
    top: Any


@dataclass(frozen=True)
class Drawing:
    strips: tuple[Strip, ...] = ()
    pins: tuple[Pin, ...] = ()
    vias: tuple[Any, ...] = ()
    spans: tuple[Span, ...] = ()
    islands: int = 1  # the separate pieces of copper that the strips are meant to make

    @property
    def box(self) -> Box:
        """The bounds of the copper."""
        corners = []
        for strip in self.strips:
            for start, end in pairwise(strip.copper_path):
                across = 0.5j * strip.width * (end - start) / abs(end - start)
                corners += [start + across, start - across, end + across, end - across]
        several = any(isinstance(corner, np.ndarray) for corner in corners)
        points = np.array(np.broadcast_arrays(*corners) if several else corners)
        return Box(points.real.min(0), points.imag.min(0), points.real.max(0), points.imag.max(0))

    def moved(self, by: Any = 0j, *, upside_down: bool = False) -> "Drawing":
        """Return the drawing, mirrored about the x axis if it is to be `upside_down`, and then moved."""

        def move(point: Any) -> Any:
            return (point.conjugate() if upside_down else point) + by

        return Drawing(
            tuple(strip._replace(path=tuple(map(move, strip.path))) for strip in self.strips),
            tuple(pin._replace(place=move(pin.place)) for pin in self.pins),
            tuple(map(move, self.vias)),
            tuple(span._replace(start=move(span.start), end=move(span.end)) for span in self.spans),
            self.islands,
        )

    def named(self, prefix: str) -> "Drawing":
        """Return the drawing with a prefix on every name, to tell it from others on one board."""

        def label(strip: Strip) -> str:
            return "/".join(prefix + name for name in strip.label.split("/"))

        strips = (strip._replace(name=prefix + strip.name, label=label(strip)) for strip in self.strips)
        spans = (span._replace(name=prefix + span.name) for span in self.spans)
        return replace(self, strips=tuple(strips), spans=tuple(spans))

    def joined(self, pin: int, other: "Drawing", other_pin: int) -> "Drawing":
        """Return both drawings as one, with `other` moved so that its pin meets this drawing's pin.

        The other drawing's remaining pins take the place of the pin that was used.
        """
        ours, theirs = self.pins[pin], other.pins[other_pin]
        if ours.direction != -theirs.direction:
            raise ValueError("Two pins can be joined only if they face each other.")
        other = other.moved(ours.place - theirs.place)
        left_over = (*other.pins[:other_pin], *other.pins[other_pin + 1 :])
        return Drawing(
            (*self.strips, *other.strips),
            (*self.pins[:pin], *left_over, *self.pins[pin + 1 :]),
            (*self.vias, *other.vias),
            (*self.spans, *other.spans),
            self.islands + other.islands - 1,
        )
