"""The lines along which copper is cut into cells.

Strips and ribbons get long cells, with thin ones along each edge, where charge and current crowd. What lies
between them (hubs, pads) is cut by a band along its edges, by a ray from each inside corner, and by a grid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon

from mbpf.arrays import Complexes, Floats
from mbpf.models.fullwave.strips import Ribbon, Strip, outline_edges

OVERSHOOT = 1e-4  # mm by which a cut crosses the line that it ends on
# At a mitred bend, a few microns of etch part the inside corner from the strip's last rung, which ends at the
# mitre. A ray there would cut a sliver and make the result jump, so none is cut within this share of the rim.
_SLIVER = 0.5


@dataclass(frozen=True)
class Sizes:
    """Cell sizes in mm."""

    longest: float
    height: float  # the substrate's, which is the reach of every fringe field
    refinement: float = 1.0  # divides every size

    @property
    def long(self) -> float:
        return self.longest / self.refinement

    @property
    def short(self) -> float:
        """At the ends of a strip, and in junctions."""
        return min(self.longest / 4, max(self.height, self.longest / 5)) / self.refinement

    @property
    def rim(self) -> float:
        """The band along a junction's edge."""
        return 0.06 * self.height / self.refinement

    def bands(self, width: float) -> list[float]:
        """Distances from a strip's edge at which it is cut lengthwise."""
        if width * self.refinement**2 < 0.8 * self.height:
            return [0.09 * width]
        outer, inner = min(0.025 * width, 0.06 * self.height), min(0.17 * width, 0.55 * self.height)
        first, count = outer / self.refinement, round(2 * self.refinement)
        return [first * (inner / first) ** (step / max(count - 1, 1)) for step in range(count)]

    def lanes(self, width: float) -> list[float]:
        """Every lengthwise cut of a strip, from one edge to the other."""
        bands = self.bands(width)
        middle = _between(bands[-1], width - bands[-1], min(self.long, 8 * self.short))
        return [*bands, *middle, *(width - band for band in reversed(bands))]


def _between(low: float, high: float, size: float) -> list[float]:
    """Return the places that divide a range into equal parts of at most this size."""
    parts = math.ceil((high - low) / size - 1e-6)
    return [low + step * ((high - low) / parts) for step in range(1, parts)]


def _graded(low: float, high: float, sizes: Sizes, *, fine_end: tuple[bool, bool]) -> list[float]:
    if high - low < 1.6 * sizes.short:
        return []
    if high - low < 3 * sizes.short:
        return [(low + high) / 2]
    ends = [low + sizes.short * fine_end[0], high - sizes.short * fine_end[1]]
    inner = [end for end, fine in zip(ends, fine_end, strict=True) if fine]
    return inner + _between(ends[0], ends[1], sizes.long)


def strip_cuts(
    strip: Strip, copper: Polygon, holes: Floats, hole_sides: Floats, sizes: Sizes
) -> list[Floats]:
    """Cuts across and along one strip. `copper` runs on past its ports, so that they are not open ends."""
    along, across = strip.local(holes)
    inside = (along > 0) & (along < strip.length) & (across > 0) & (across < strip.width)
    rims = np.concatenate([along[inside] - hole_sides[inside] / 2, along[inside] + hole_sides[inside] / 2])
    fixed = np.unique(np.round(np.clip(rims, 0, strip.length), 7))
    stations = [0.0, *fixed, strip.length]
    for low, high in pairwise(list(stations)):
        stations += _graded(low, high, sizes, fine_end=(True, True))

    bands = sizes.bands(strip.width)
    for end, outward in ((0.0, -1), (strip.length, 1)):
        beyond = [strip.at(end + outward * 1e-3, share * strip.width) for share in (0.05, 0.95)]
        shorted = np.any(np.abs(fixed - end) < 2 * sizes.height)
        if not shorted and not shapely.contains_xy(copper, np.array(beyond)).any():
            stations += [end - outward * band for band in bands if band < strip.length / 3]

    rungs = strip.at(np.array(stations)[:, None], [-OVERSHOOT, strip.width + OVERSHOOT])
    lanes = strip.at([-OVERSHOOT, strip.length + OVERSHOOT], np.array(sizes.lanes(strip.width))[:, None])
    return [*rungs, *lanes, *_between_vias(strip, along[inside], across[inside], np.unique(stations), sizes)]


def _between_vias(
    strip: Strip, along: Floats, across: Floats, stations: Floats, sizes: Sizes
) -> list[Floats]:
    """A cut where the current parts between two vias side by side, for three cells each way.

    One wide cell there would give a shorted stub too much inductance: 0.1 % in its frequency.
    """
    if len(along) < 2:
        return []
    cuts, lanes = [], np.array(sizes.lanes(strip.width))
    for row in np.unique(along.round(3)):
        place = np.searchsorted(stations, row)
        ends = stations[np.clip([place - 3, place + 2], 0, len(stations) - 1)] + [-OVERSHOOT, OVERSHOOT]
        for one, other in pairwise(np.sort(across[along.round(3) == row])):
            if np.abs(lanes - (one + other) / 2).min() > sizes.short / 2:
                cuts.append(strip.at(ends, (one + other) / 2))
    return cuts


def ribbon_cuts(ribbon: Ribbon, sizes: Sizes) -> list[Floats]:
    """Every rung, and lanes that take the same shares of each."""
    shares = np.array([0, *sizes.lanes(ribbon.width), ribbon.width]) / ribbon.width
    nodes = ribbon.right[:, None] * (1 - shares) + ribbon.left[:, None] * shares
    pairs = [(nodes[:, :-1], nodes[:, 1:]), (nodes[:-1, 1:-1], nodes[1:, 1:-1])]
    return [cut for ends in pairs for cut in _segments(*ends)]


def _segments(start: Complexes, end: Complexes) -> Floats:
    return np.stack([start.ravel(), end.ravel()], axis=1).view(float).reshape(-1, 2, 2)


def round_cuts(junction: Polygon, copper: Polygon, spokes: Complexes, sizes: Sizes) -> list[shapely.Geometry]:
    """For a junction with a curved edge: a second band, as a wide strip has, and spokes that divide both."""
    reach = junction.buffer(4 * OVERSHOOT, join_style="mitre")
    points, normals = spokes[shapely.contains_xy(reach, spokes[:, 0].real, spokes[:, 0].imag)].T
    if not len(points):
        return []
    radius = shapely.maximum_inscribed_circle(junction).length
    depth = max(min(0.55 * sizes.height, 0.35 * radius), 2 * sizes.rim)
    cuts = _segments(points - OVERSHOOT * normals, points + 1.1 * depth * normals)
    inner = (copper & reach.buffer(3 * depth, join_style="mitre")).buffer(-depth, join_style="mitre")
    return [reach & shapely.multilinestrings(cuts), reach & inner.boundary] if not inner.is_empty else []


def junction_cuts(junction: Polygon, core: Polygon, pitch: float) -> list[shapely.Geometry]:
    """The edge band of one junction, which `core` lies inside, and a grid if the junction is large."""
    reach = junction.buffer(4 * OVERSHOOT, join_style="mitre")
    left, bottom, right, top = reach.bounds
    grid = [[(x, bottom), (x, top)] for x in _between(left, right, pitch)]
    grid += [[(left, y), (right, y)] for y in _between(bottom, top, pitch)]
    return [reach & shapely.MultiLineString(grid), reach & core.boundary]


def corner_cuts(copper: Polygon, cuts: Sequence[Floats], smooth: Complexes, sizes: Sizes) -> list[Floats]:
    """From each inside corner, a ray square to each of its edges, to the outline or the first cut in its way.

    It passes through the thin cells along the edge, so that current can spread out from a narrow line.
    The `smooth` vertices lie within curves, and are no corners.
    """
    rays: list[Floats] = []
    start, end = outline_edges(copper)
    lines = np.concatenate([np.stack([start, end], axis=1), np.reshape(cuts, (-1, 2, 2))])
    origins, spans = lines[:, 0] @ [1, 1j], (lines[:, 1] - lines[:, 0]) @ [1, 1j]
    (corners, arriving, leaving), headings = _corners(copper), spans / np.abs(spans)
    turns = np.angle(leaving / arriving)
    mitres = corners[np.abs(turns - np.pi / 4) < 0.01]
    ends = np.array([origins + OVERSHOOT * headings, origins + spans - OVERSHOOT * headings])
    at_mitre = (np.abs(ends[..., None] - mitres) < OVERSHOOT).any(axis=(0, 2))
    at_mitre[: len(start)] = False
    slack = np.where(at_mitre, max(_SLIVER * sizes.rim, 1e-3), 1e-3)
    inside = (np.sin(turns) < -0.1) & ~(np.abs(corners[:, None] - smooth) < 1e-5).any(axis=1)
    normals = 1j * np.column_stack([arriving, leaving])[inside].ravel()
    for corner, direction in zip(np.repeat(corners[inside], 2), normals, strict=True):
        a = (origins - corner) * direction.conjugate()  # seen from the corner, looking along +x
        b = a + spans * direction.conjugate()
        near = np.flatnonzero(a.imag * b.imag < sizes.rim**2 + 1e-6)
        a, b = a[near], b[near]
        along_the_ray = np.maximum(np.abs(a.imag), np.abs(b.imag)) < slack[near]
        ahead = (np.minimum(a.real, b.real) < 2e-3) & (np.maximum(a.real, b.real) > 4e-3)
        if np.any(along_the_ray & ahead):
            continue
        crossing = (a.imag * b.imag <= 1e-12) & ~along_the_ray
        a, b = a[crossing], b[crossing]
        distances = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        on_outline = near[crossing] < len(start)
        stops = distances[distances > np.where(on_outline, 2e-3, 0.7 * sizes.short)]
        if not len(stops):
            continue
        tail = corner - OVERSHOOT * direction
        tip = corner + (stops.min() + OVERSHOOT) * direction
        origins, spans = np.append(origins, tail), np.append(spans, tip - tail)
        slack = np.append(slack, 1e-3)
        rays.append(np.array([[tail.real, tail.imag], [tip.real, tip.imag]]))
    return rays


def _corners(copper: Polygon) -> Complexes:
    """Return each vertex of the outline, the direction that arrives at it, and the one that leaves it."""
    polygon, rings = shapely.orient_polygons(copper.simplify(3e-6)), []
    for ring in (polygon.exterior, *polygon.interiors):
        points = np.asarray(ring.coords)[:-1] @ [1, 1j]
        leaving = np.roll(points, -1) - points
        leaving /= np.abs(leaving)
        rings.append([points, np.roll(leaving, 1), leaving])
    return np.hstack(rings)
