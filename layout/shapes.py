"""Polygons of lines, and the closing of the needle gaps between them. Points are x + jy."""

import cmath
import math
from itertools import pairwise

import shapely
from shapely import Polygon

from layout.board import GRID
from layout.route import Path

_ACUTE = math.radians(89.5)


def polygon(points: Path) -> Polygon:
    return Polygon([(point.real, point.imag) for point in points])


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
    for _ in range(10 * len(ring)):
        for i, tip in enumerate(ring):
            back, on = ring[i - 1] - tip, ring[(i + 1) % len(ring)] - tip
            opening = cmath.phase(on / back)
            if 0 < opening < _ACUTE:
                break
        else:
            break
        depth = notch / 2 / math.sin(opening / 2)
        # An edge too short to reach that width goes altogether.
        ring[i : i + 1] = [
            tip + arm / abs(arm) * depth for arm in (back, on) if abs(arm) > depth + 0.1 * notch
        ]
    return Polygon(polygon(ring).exterior, copper.interiors)
