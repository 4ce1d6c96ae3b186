"""From a drawing to its board: a feed from each pin to the edge, the connectors, the label and the
outline.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
import shapely

from layout.board import GRID, Board, Mark, Point, Trace, Via
from layout.frame import Frame
from layout.launch import Launch, landing, launch_for
from layout.mounting import least_width, mounting_band, with_mounting_holes
from layout.outline import LABEL_HEIGHT, borders, label_band
from layout.pins import Box, Drawing, Strip

_PLAIN_FEED = 1.0  # substrate heights, and at least so many mm: room to solder to, clear of the first step


@dataclass(frozen=True)
class Framing:
    """A drawing whose pins are the ports, in their order, and the room that it needs on its board."""

    drawing: Drawing
    frame: Frame
    feed_width: float
    side_margin: float  # from the left and right edges to the nearest line that runs along them
    end_margin: float  # from the top and bottom edges to the copper
    setbacks: Sequence[Any]  # how far each pin lies out beyond that nearest line
    widest: Any = math.inf  # and beyond any other copper, which need only keep the design rule

    @cached_property
    def launch(self) -> Launch:
        return launch_for(self.frame, self.feed_width)

    @cached_property
    def sides(self) -> tuple[Any, Any]:
        """The x of the board's left and right edges, as far as the feeds decide them."""
        frame, pins = self.frame, self.drawing.pins
        least = self.launch.shortest_feed + _PLAIN_FEED * max(frame.fringe, 1)
        clear = borders(frame, self.launch, self.side_margin).sides
        reaches: dict[complex, list[Any]] = {-1: [], 1: []}
        least = np.maximum(least, frame.rules.edge_margin - self.widest)
        for pin, setback in zip(pins, self.setbacks, strict=True):
            reaches[pin.direction].append(
                (pin.place * pin.direction).real + np.maximum(clear - setback, least)
            )
        left, right = -reduce(np.maximum, reaches[-1]), reduce(np.maximum, reaches[1])
        lacking = np.maximum((least_width(frame.rules.screw) - (right - left)) / 2 + GRID, 0)
        return left - lacking, right + lacking

    @property
    def feed_lengths(self) -> list[Any]:
        """The length from each pin to its edge of the board."""
        return [abs(self.sides[pin.direction == 1] - pin.place.real) for pin in self.drawing.pins]

    @cached_property
    def outline(self) -> Box:
        """The board in the drawing's coordinates, without the bands that hold mounting holes."""
        frame, copper, (left, right) = self.frame, self.drawing.box, self.sides
        margin = max(frame.rules.edge_margin + max(frame.rules.etch, 0), self.end_margin)
        beside = max(borders(frame, self.launch, 0).axis, self.feed_width / 2 + frame.margin)
        heights = [np.imag(pin.place) for pin in self.drawing.pins]
        bottom = reduce(np.minimum, [y - beside for y in heights], copper.bottom - margin)
        top = reduce(np.maximum, [y + beside for y in heights], copper.top + margin)
        return Box(left, bottom - label_band(frame), right, top)

    @property
    def size(self) -> tuple[Any, Any]:
        """The whole board's width and height."""
        left, bottom, right, top = self.outline
        return right - left, top - bottom + 2 * mounting_band(self.frame)

    def board(self) -> Board:
        """Return the board, which is not yet checked against the design rules."""
        frame, (left, bottom, right, top) = self.frame, map(float, self.outline)
        drawing = self.drawing.moved(-complex(left, bottom))
        width, height = _point(complex(right - left, top - bottom))
        shapes, traces = list(map(_shape, drawing.strips)), list(map(_trace, drawing.strips))
        landings, half = [], self.feed_width / 2
        for pin in drawing.pins:
            (inner, y), x = _point(pin.place), width if pin.direction == 1 else 0
            landings.append(end := landing(self.launch, frame, x, y))
            traces.append(Trace("feed", 0, self.feed_width, ((x, y), (inner, y))))
            shapes += [shapely.box(end.feed_start, y - half, inner, y + half), *end.copper]
        board = Board(
            width=width,
            height=height,
            copper=shapely.union_all(shapes, grid_size=GRID).simplify(2 * GRID),
            vias=(
                *(Via(*_point(via), frame.rules.via_diameter) for via in drawing.vias),
                *(via for end in landings for via in end.vias),
            ),
            ports=tuple(end.port for end in landings),
            traces=tuple(traces),
            lands=tuple(land for end in landings for land in end.lands),
            rules=frame.rules,
            name=frame.name,
            label=frame.label,
            label_box=(1, 1, width - 1, 1 + LABEL_HEIGHT) if frame.label else None,
            marks=tuple(Mark(s.name, s.words, _point(s.start), _point(s.end)) for s in drawing.spans),
            island_count=drawing.islands,
        )
        return with_mounting_holes(board, frame)


def _shape(strip: Strip) -> shapely.Polygon:
    path = shapely.LineString(list(map(_point, strip.copper_path)))
    return path.buffer(strip.width / 2, cap_style="flat", join_style="mitre")


def _trace(strip: Strip) -> Trace:
    return Trace(strip.name, 0, float(strip.width), tuple(map(_point, strip.path)))


def _point(point: complex) -> Point:
    return round(float(point.real), 6), round(float(point.imag), 6)
