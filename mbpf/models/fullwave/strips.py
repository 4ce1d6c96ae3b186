"""The runs of copper in a polygon: straight strips between two parallel edges, and curved ribbons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import Polygon

from mbpf.arrays import Complexes, Floats

_PARALLEL = 1e-3  # rad
_SLACK = 2e-4  # mm; well above the drawing grid, well below any feature


@dataclass(frozen=True)
class Strip:
    """A rectangle with copper edges along both sides. `corner` starts the right-hand side."""

    corner: Floats
    axis: Floats
    length: float
    width: float

    @cached_property
    def across(self) -> Floats:
        return np.array([-self.axis[1], self.axis[0]])

    def at(self, along: ArrayLike, across: ArrayLike) -> Floats:
        """Points, with x and y as their last axis."""
        return self.corner + np.multiply.outer(along, self.axis) + np.multiply.outer(across, self.across)

    def local(self, points: Floats) -> tuple[Floats, Floats]:
        return (points - self.corner) @ self.axis, (points - self.corner) @ self.across

    def outline(self, grow: float = 0.0) -> Polygon:
        near, far, left = -grow, self.length + grow, self.width + grow
        corners = np.array([[near, near], [far, near], [far, left], [near, left]])
        return shapely.polygons(self.corner + corners @ [self.axis, self.across])


@dataclass(frozen=True)
class Trapezoid(Strip):
    """The piece of a ribbon between two rungs. It is one cell long."""

    corners: Floats

    def local(self, points: Floats) -> tuple[Floats, Floats]:
        return np.full(len(points), self.length / 2), super().local(points)[1]

    def outline(self, grow: float = 0.0) -> Polygon:
        return Polygon(self.corners).buffer(grow, join_style="mitre")


@dataclass(frozen=True)
class Ribbon:
    """A curved line, as the ends of the rungs across it, in x + jy."""

    right: Complexes
    left: Complexes

    @property
    def width(self) -> float:
        return float(np.median(np.abs(self.left - self.right)))

    def trapezoids(self) -> Iterator[Trapezoid]:
        for ends in np.column_stack([self.right[:-1], self.right[1:], self.left[1:], self.left[:-1]]):
            corners = np.column_stack([ends.real, ends.imag])
            along = (corners[1] + corners[2] - corners[0] - corners[3]) / 2
            length = float(np.linalg.norm(along))
            # Few distinct widths keep the tables of the line model short.
            width = float(f"{Polygon(corners).area / length:.3g}")
            yield Trapezoid(corners[0], along / length, length, width, corners)


def outline_edges(polygon: Polygon) -> tuple[Floats, Floats]:
    """The start and end of every edge, with the copper on its left."""
    polygon = shapely.orient_polygons(polygon)
    rings = [np.asarray(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
    return np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])


def find_strips(polygon: Polygon, known: Sequence[Strip] = ()) -> list[Strip]:
    """Strips that overlap neither each other nor the `known` ones; where two would, the narrower stands."""
    start, end = outline_edges(polygon.simplify(3e-6))
    lengths = np.linalg.norm(end - start, axis=1)
    axes = (end - start) / lengths[:, None]
    normals = axes[:, ::-1] * [-1, 1]
    first, second = np.nonzero(np.triu((np.abs(normals @ axes.T) < _PARALLEL) & (axes @ axes.T < 0)))
    widths = np.sum(((start + end)[second] / 2 - start[first]) * normals[first], axis=1)
    low = np.maximum(np.sum((end[second] - start[first]) * axes[first], axis=1), 0)
    high = np.minimum(np.sum((start[second] - start[first]) * axes[first], axis=1), lengths[first])
    usable = np.flatnonzero((widths > 10 * _SLACK) & (high - low > 0.3 * widths))

    shapely.prepare(polygon)
    holes = shapely.get_rings(polygon)[1:]
    strips: list[Strip] = []
    taken = [strip.outline(-_SLACK) for strip in known]
    for pair in usable[np.argsort(widths[usable], kind="stable")]:
        edge = first[pair]
        corner = start[edge] + low[pair] * axes[edge]
        whole = Strip(corner, axes[edge], float(high[pair] - low[pair]), float(widths[pair]))
        for strip in _between_holes(whole, holes):
            inside = strip.outline(-_SLACK)
            if polygon.covers(inside) and not shapely.intersects(inside, np.array(taken, dtype=object)).any():
                strips.append(strip)
                taken.append(inside)
    return strips


def _between_holes(strip: Strip, holes: np.ndarray) -> Iterator[Strip]:
    """The stretches of a strip that no hole in the copper lies in."""
    inside = holes[shapely.intersects(holes, strip.outline(-_SLACK))] if len(holes) else holes
    along = [strip.local(shapely.get_coordinates(hole))[0] for hole in inside]
    start = 0.0
    for low, high in [*sorted((each.min(), each.max()) for each in along), (strip.length, strip.length)]:
        if low - start > 0.3 * strip.width:
            yield Strip(strip.at(start, 0), strip.axis, float(low - start), strip.width)
        start = max(start, high)
