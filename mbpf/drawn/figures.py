"""The figures that circuit boards are drawn with: tracks, arcs, pads and slots. Points are x + jy, in mm."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from mbpf.arrays import Complexes, Floats
from mbpf.drawn.limits import MAX_SIDE, count_crossings, edges_of
from mbpf.drawn.shapes import Shape, polygon

Points = Sequence[complex] | Complexes

# mm between an arc and its chords. KiCad fills its own zones to 5 µm, and a board has thousands of arcs.
_TOLERANCE = 1e-3


def area(corners: Points) -> Geometry:
    return polygon(_xy(corners))


def rectangle(width: float, height: float) -> Geometry:
    """Returns a rectangle about the origin."""
    return shapely.box(-width / 2, -height / 2, width / 2, height / 2)


def disc(centre: complex, diameter: float) -> Geometry:
    return rounded(shapely.points(centre.real, centre.imag), diameter / 2)


def oval(width: float, height: float) -> Geometry:
    """Returns a rectangle about the origin whose short sides are half circles."""
    half = (width - height) / 2 if width > height else 0.5j * (height - width)
    return track([-half, half], min(width, height)).figure


def rounded(figure: Geometry, radius: float) -> Geometry:
    """Returns the figure grown by this radius, with round corners."""
    return shapely.buffer(figure, radius, quad_segs=max(_chords(radius, math.pi / 2), 8))


def track(points: Points, width: float) -> Shape:
    """Returns what a round pen of this width draws through the points."""
    line = shapely.linestrings(_xy(points))
    if len(points) > 100:  # a shorter line cannot cross itself often enough to matter
        count_crossings(edges_of(line))
    return Shape(rounded(line, width / 2), width)


def centreline(points: Points) -> Shape:
    return Shape(shapely.linestrings(_xy(points)))


def arc(start: complex, centre: complex, sweep: float) -> Complexes:
    """Returns points along an arc that turns anticlockwise by `sweep`, in radians."""
    turns = np.linspace(0, sweep, _chords(abs(start - centre), min(abs(sweep), 2 * math.pi)) + 1)
    return centre + (start - centre) * np.exp(1j * turns)


def arc_between(start: complex, end: complex, centre: complex, clockwise: bool) -> Complexes:
    """Returns points along an arc with these very ends. It is a whole circle if they are the same."""
    sweep = float(np.angle((end - centre) * (start - centre).conjugate()))
    sweep = 0 if abs(end - start) < 1e-9 else -sweep if clockwise else sweep
    points = arc(start, centre, (sweep % math.tau or math.tau) * (-1 if clockwise else 1))
    points[0], points[-1] = start, end
    return points


def placed(figure: Geometry, origin: complex, degrees: float = 0.0) -> Geometry:
    """Returns the figure turned anticlockwise about (0, 0), and then moved from there to `origin`."""
    if not (origin or degrees):
        return figure
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    turn = np.array([[cos, sin], [-sin, cos]]).round(15)
    return shapely.transform(figure, lambda points: points @ turn + (origin.real, origin.imag))


def _chords(radius: float, sweep: float) -> int:
    """Returns how many chords follow an arc. A chord over the angle a lies r a² / 8 inside it."""
    return max(math.ceil(sweep * math.sqrt(min(abs(radius), MAX_SIDE) / (8 * _TOLERANCE))), 2)


def _xy(points: Points) -> Floats:
    return np.array(points, complex).view(float).reshape(-1, 2)
