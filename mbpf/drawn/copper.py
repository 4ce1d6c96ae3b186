"""Merges overlapping shapes into islands of copper, in a time that grows about as their number does."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon, Polygon

from layout.artwork import pieces
from layout.board import GRID
from mbpf.drawn import limits
from mbpf.drawn.shapes import HAIRLINE

_SPECK = 1e-4  # mm²; smaller islands and holes are left over from boolean operations
_FEW_POINTS = 800  # shapes with no more than this in all merge quickly, however they cross
_MOST_SEAMS = 150_000  # corners before the hairline gaps are closed; the triangles of a mesh have three each


def merged(figures: Sequence[Geometry] | np.ndarray) -> MultiPolygon:
    """Returns the figures as one shape, without the hairline gaps and the specks that rounding leaves."""
    parts = union(figures)
    limits.check(shapely.get_num_interior_rings(parts).max(initial=0), limits.MAX_CORNERS, "openings")
    limits.check_corners(parts, _MOST_SEAMS)
    _check_islands(parts)
    parts = shapely.get_parts(shapely.multipolygons(parts).simplify(2 * GRID))
    grown = union(shapely.buffer(parts, HAIRLINE / 2, join_style="mitre"))
    limits.check_corners(grown)
    healed = shapely.get_parts(shapely.buffer(grown, -HAIRLINE / 2, join_style="mitre"))
    # Healing moves vertices by rounding errors, so a drawing that needs none is left as it is.
    same_rings = len(shapely.get_rings(healed)) == len(shapely.get_rings(parts))
    if not same_rings or abs(shapely.length(healed).sum() - shapely.length(parts).sum()) > 10 * HAIRLINE:
        parts = healed
    islands = (piece for piece in pieces(shapely.multipolygons(parts)) if piece.area > _SPECK)
    return MultiPolygon(
        [Polygon(each.exterior, [h for h in each.interiors if Polygon(h).area > _SPECK]) for each in islands]
    )


def union(figures: Sequence[Geometry] | np.ndarray) -> np.ndarray:
    """Returns the separate polygons that valid figures merge into.

    Neighbours are merged first, so that the edges which end up inside the copper vanish early. Only the
    crossings of the edges that remain count towards the limit.
    """
    parts = shapely.get_parts(np.array(figures, object))
    parts = parts[shapely.area(parts) > 0]
    if (whole := tiled(parts)) is not None:
        return whole
    boxes, sizes = shapely.bounds(parts), shapely.get_num_coordinates(parts)
    centres, crossings = boxes[:, :2] + boxes[:, 2:], 0

    def merge(group: np.ndarray) -> np.ndarray:
        nonlocal crossings
        if len(group) == 1 or sizes[group].sum() <= _FEW_POINTS:
            return shapely.get_parts(shapely.disjoint_subset_union_all(parts[group]))
        group = group[np.argsort(centres[group, np.ptp(centres[group], axis=0).argmax()], kind="stable")]
        halves = [merge(half) for half in np.array_split(group, 2)]
        meeting = [np.zeros(len(half), bool) for half in halves]
        for one, other in limits.close_pairs(*halves):
            meeting[0][one] = meeting[1][other] = True
        first, second = (half[meets] for half, meets in zip(halves, meeting, strict=True))
        found = [half[~meets] for half, meets in zip(halves, meeting, strict=True)]
        if len(first):
            first, second = shapely.multipolygons(first), shapely.multipolygons(second)
            crossings = limits.count_crossings(_edges_in_overlap(first, second), crossings)
            found.append(shapely.get_parts(first | second))
        whole = np.concatenate(found)
        limits.check(shapely.get_num_coordinates(whole).sum(), limits.MAX_POINTS, "points")
        return whole

    return merge(np.arange(len(parts)))


def tiled(parts: np.ndarray) -> np.ndarray | None:
    """Returns the union of polygons that only share whole edges, as a mesh's do, and None for any others."""
    if len(parts) < 2:
        return parts
    # Most vertices of a mesh belong to several polygons. Each ring also repeats its first one.
    points = shapely.get_coordinates(parts) @ np.array([1, 1j])
    if len(np.unique(points)) < 0.6 * (len(points) - len(parts)):
        with suppress(shapely.errors.GEOSException):
            whole = shapely.coverage_union_all(parts)
            if whole.is_valid and abs(whole.area - shapely.area(parts).sum()) < _SPECK**2:
                return shapely.get_parts(whole)
    return None


def _edges_in_overlap(first: Geometry, second: Geometry) -> np.ndarray:
    """Returns the edges that reach into the overlap of the two figures' boxes, where alone they can cross."""
    boxes, edges = shapely.bounds([first, second]), limits.edges_of(np.array([first, second]))
    low, high = boxes[:, :2].max(axis=0), boxes[:, 2:].min(axis=0)
    return edges[((edges.max(axis=1) >= low) & (edges.min(axis=1) <= high)).all(axis=1)]


def _check_islands(parts: np.ndarray) -> None:
    """Refuses at once a host of islands that lie too far apart for healing to join them."""
    if 3 * len(parts) > limits.MAX_CORNERS:
        boxes = shapely.box(*(shapely.bounds(parts) + HAIRLINE * np.array([-1, -1, 1, 1])).T)
        alone = sum(np.sum(np.bincount(one - one[0]) == 1) for one, _ in limits.close_pairs(boxes, parts))
        limits.check(3 * alone, limits.MAX_CORNERS, "corners")
