"""Finds where copper, or the space beside it, is narrower than a limit.

Two edges make a narrow place when they face each other at less than a right angle and come closer than the
limit. That covers parallel edges, necks between corners, notches and acute wedges. Features much shallower
than the limit, such as the step between two lines of nearly equal width, are roughness and do not count.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Polygon

from layout.board import GRID

TOLERANCE = 5 * GRID  # a slanted edge moves by about this much when its ends are rounded to the grid

_FACING = -math.cos(math.radians(89))  # directions of facing edges have a dot product below this
_ROUGHNESS = 0.25  # as a share of the limit
_SAME_PLACE = 3  # narrow places within this many limits of a narrower one are that one

Floats = NDArray[np.float64]


class Narrow(NamedTuple):
    """A distance between two edges (0 at the tip of a wedge) and the point midway, in mm."""

    distance: float
    x: float
    y: float


def narrow_copper(polygons: Sequence[Polygon], limit: float) -> list[Narrow]:
    """Where a polygon is thinner than `limit`, narrowest first."""
    return [place for polygon in polygons for place in _narrows([polygon], limit, inside=True)]


def narrow_gaps(polygons: Sequence[Polygon], limit: float) -> list[Narrow]:
    """Where the space within or between disjoint polygons is thinner than `limit`, narrowest first."""
    return _narrows(polygons, limit, inside=False)


def _narrows(polygons: Sequence[Polygon], limit: float, *, inside: bool) -> list[Narrow]:
    reach = limit - TOLERANCE
    if reach <= 0 or not polygons:
        return []
    edges, ring = _edges(polygons, inside=inside)
    vectors = edges[:, 1] - edges[:, 0]
    lengths = np.hypot(*vectors.T)
    directions = vectors / lengths[:, None]

    lines = shapely.linestrings(edges)
    pairs = shapely.STRtree(lines).query(lines, "dwithin", reach)
    i, j = pairs
    pairs = pairs[:, (i < j) & (np.sum(directions[i] * directions[j], axis=1) < _FACING)]

    # Axis 0 of these runs over the two edges of a pair.
    offsets = edges[pairs] - edges[pairs[::-1], :1]
    across = directions[pairs[::-1], None]
    heights = across[..., 0] * offsets[..., 1] - across[..., 1] * offsets[..., 0]
    in_view = np.all(heights.max(axis=2) > TOLERANCE, axis=0)
    pairs, heights = pairs[:, in_view], heights[:, in_view]
    if not pairs.size:
        return []
    visible = shapely.linestrings(_in_front(edges[pairs], heights))
    ends = shapely.get_coordinates(shapely.shortest_line(*visible)).reshape(-1, 2, 2).swapaxes(0, 1)
    distances = np.linalg.norm(ends[0] - ends[1], axis=1)

    # Round a right angle, the boundary is at most √2 times as long as the chord. More is a pocket or a neck.
    along = (np.cumsum(lengths) - lengths)[pairs] + np.linalg.norm(ends - edges[pairs, 0], axis=2)
    path = np.abs(along[0] - along[1])
    path = np.minimum(path, np.bincount(ring, lengths)[ring[pairs[0]]] - path)
    deep = (ring[pairs[0]] != ring[pairs[1]]) | (path > math.sqrt(2) * distances + _ROUGHNESS * limit)
    long = np.all(shapely.length(visible) > _ROUGHNESS * limit, axis=0)

    found = np.column_stack([distances, ends.mean(axis=0)])[(distances < reach) & (deep | long)]
    return _distinct([Narrow(*row) for row in found.tolist()], _SAME_PLACE * limit)


def _edges(polygons: Sequence[Polygon], *, inside: bool) -> tuple[Floats, NDArray[np.intp]]:
    """Each edge as (start, end), with the side to be measured on its left, and the number of its ring."""
    rings = shapely.get_rings(shapely.orient_polygons(polygons, exterior_cw=not inside))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    real = (ring[:-1] == ring[1:]) & np.any(points[:-1] != points[1:], axis=1)
    return np.stack([points[:-1], points[1:]], axis=1)[real], ring[:-1][real]


def _in_front(edges: Floats, heights: Floats) -> Floats:
    """The part of each edge that lies above a line, given the heights of its ends over that line."""
    drop = heights - heights[..., ::-1]
    share = np.divide(heights, drop, out=np.zeros_like(heights), where=heights < 0)
    return edges + share[..., None] * (edges[..., ::-1, :] - edges)


def _distinct(places: list[Narrow], radius: float) -> list[Narrow]:
    kept: list[Narrow] = []
    for place in sorted(places):
        if all(math.hypot(place.x - other.x, place.y - other.y) > radius for other in kept):
            kept.append(place)
    return kept
