"""Polygons of lines, and the closing of the needle gaps between them. Points are x + jy."""

import cmath
import math
from itertools import pairwise

import shapely
from shapely import Polygon

from layout.board import GRID
from layout.outline import Path

_ACUTE = math.radians(89.5)


def polygon(points: Path) -> Polygon:
    return shapely.polygons([(point.real, point.imag) for point in points])


def strip(path: Path, width: float, min_width: float) -> Polygon:
    """A line with square ends. Right-angle bends are mitred, as far as `min_width` allows."""
    headings = [(b - a) / abs(b - a) for a, b in pairwise(path)]
    if width < min_width + 3 * GRID and any(abs(h.real * h.imag) > 1e-9 for h in headings):
        width += 3 * GRID  # so that rounding to the grid leaves a slanted line no thinner than the limit
    throat = max(width / math.sqrt(2), min_width + 3 * GRID)
    cut = max(math.sqrt(2) * (math.sqrt(2) * width - throat), 0)

    def edge(side: int) -> Path:
        points = [path[0] + side * 1j * headings[0] * width / 2]
        for point, (before, after) in zip(path[1:-1], pairwise(headings), strict=True):
            turn = cmath.phase(after / before)
            corner = point + side * 1j * width / 2 * (before + after) / (1 + math.cos(turn))
            points += [corner - cut * before, corner + cut * after] if side * turn < -1.5 else [corner]
        return [*points, path[-1] + side * 1j * headings[-1] * width / 2]

    return polygon(edge(-1) + edge(1)[::-1])


def without_needles(copper: Polygon, notch: float) -> Polygon:
    """The copper with each acute wedge of space filled up to where it is `notch` wide."""
    ring = [complex(*xy) for xy in shapely.orient_polygons(copper).exterior.coords[:-1]]
    unchanged = 0
    for _ in range(20 * len(ring)):
        if unchanged > len(ring):
            break
        ring = ring[1:] + ring[:1]
        filled = _sharpened(ring[:4], notch) or _filled(ring[:4], notch)
        ring[:4] = filled or ring[:4]
        unchanged = 0 if filled else unchanged + 1
    return Polygon(polygon(ring).exterior, copper.interiors)


def _filled(corners: Path, notch: float) -> Path | None:
    """These four corners with the wedge at the second filled, if there is one."""
    before, tip, after, last = corners
    opening = cmath.phase((after - tip) / (before - tip))
    if not 0 < opening < _ACUTE:
        return None
    depth = notch / 2 / math.sin(opening / 2)
    # An edge too short to reach that width goes altogether.
    flanks = [end - tip for end in (before, after) if abs(end - tip) > depth + 0.1 * notch]
    return [before, *(tip + flank / abs(flank) * depth for flank in flanks), after, last]


def _sharpened(corners: Path, notch: float) -> Path | None:
    """A wedge whose blunt end is narrower than `notch`, taken to its tip so that it can be filled."""
    before, first, second, after = corners
    back, across, on = before - first, second - first, after - second
    hollow = (across / back).imag > 0 and (on / across).imag < 0
    if abs(across) > 0.99 * notch or not hollow or not 0.02 < cmath.phase(on / back) < _ACUTE:
        return None
    return [before, first + back * (across / on).imag / (back / on).imag, after]
