"""Adds a feed to a filter that was drawn without one. Points and directions are x + jy."""

import numpy as np
import shapely
from shapely import Geometry

from layout.artwork import pieces
from mbpf.drawn.ends import LEVEL, End, points_of, snapped
from mbpf.drawn.limits import edges_of

_REACH = 0.5  # mm by which the user's place may miss the copper's edge
_LENGTH, _SHORTEST = 3.3, 2.0  # in widths, and in mm: enough for the junction's fringe to die away
_ASKEW = np.radians(10)  # an edge within this of x or y, such as the chord of a pad, gets a feed along y or x
_FLUSH = 0.03  # widths; a side that lies this near to a corner of the copper is moved onto it


def added_feed(
    copper: Geometry, place: complex, away: complex, width: float
) -> tuple[Geometry, End, float] | None:
    """Returns the copper with a feed square to its edge at this place, the feed's far end, and its length.

    Near a corner, the feed leaves by the edge that faces `away`. Returns None if no edge is near, or if the
    feed would run into other copper.
    """
    start, stop = (edges_of(np.array(pieces(copper))) @ np.array([1, 1j])).T
    along = (stop - start) / np.abs(stop - start)
    feet = start + along * np.clip(((place - start) / along).real, 0, np.abs(stop - start))
    normals, misses = -1j * along, np.abs(feet - place)  # the copper lies to the left of every edge
    outwards = (normals * np.conj(away)).real > 0.3 * abs(away)
    near, length = np.flatnonzero(misses <= _REACH + 1e-6), max(_LENGTH * width, _SHORTEST)
    for edge in sorted(near, key=lambda edge: (not outwards[edge], misses[edge]))[:8]:
        root = _flush(End(complex(feet[edge]), snapped(normals[edge], _ASKEW), width), copper)
        if copper.intersects(root.box(width / 2, length + LEVEL, LEVEL)):
            continue
        # On a curved edge, the feed must start further back to meet the copper over its whole width.
        depths = (LEVEL, width / 8, width / 4, width / 2)
        back = next((d for d in depths if copper.covers(root.box(-d, LEVEL / 2 - d, -LEVEL))), LEVEL)
        fed = shapely.MultiPolygon(pieces(copper | root.box(-back, length))).simplify(1e-6)
        return fed, End(root.middle + length * root.facing, root.facing, root.width), length
    return None


def _flush(root: End, copper: Geometry) -> End:
    """Returns the feed's root with each side moved onto a corner that it nearly meets, to leave no step."""
    seen = root.seen(points_of(copper))
    corners = seen.imag[np.abs(seen.real) <= LEVEL]
    low, high = (
        next(iter(corners[np.abs(corners - side) < _FLUSH * root.width]), side)
        for side in (-root.width / 2, root.width / 2)
    )
    return End(complex(root.middle + 0.5j * (low + high) * root.facing), root.facing, float(high - low))
