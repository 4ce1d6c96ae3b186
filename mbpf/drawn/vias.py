"""The copper with its vias: those on the holes' layers, or else the drills that are marked in the copper."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, Polygon

from layout.artwork import pieces
from layout.board import Via
from mbpf.drawn.contours import enclosed, is_line, nested
from mbpf.drawn.copper import merged, union
from mbpf.drawn.limits import MAX_VIAS, check
from mbpf.drawn.shapes import HAIRLINE, Remarks, at
from mbpf.errors import SpecError

_ROUND = 0.6  # the least share of its enclosing circle that a hole fills; a square fills 0.64
_CIRCLE = 0.93  # the same for a circle, drawn with ten sides or more
_LARGEST_MARK = 1.5  # mm; a round opening that is wider is more likely a ring than a via
LARGEST_DRILL = 6.5  # mm; board houses mill anything wider
_PITCH = 1.2  # diameters, at the least, between the vias that stand for a slot
_NO_HOLES = "If its layer is not for holes, give --hole-layer none, or the right layer."


def copper_and_vias(
    figures: np.ndarray, drills: list[Geometry], marked: bool, remarks: Remarks
) -> tuple[Geometry, tuple[Via, ...]]:
    """Returns the merged copper and its vias. With `marked`, small circles in the copper are drills too."""
    areas, solids = enclosed(figures), list(figures[~is_line(figures)])
    circles = _innermost_circles([*areas, *solids]) if marked else {}
    if circles:
        others = [[shape for shape in each if id(shape) not in circles] for each in (areas, solids)]
        body = merged([*others[1], *nested(others[0], list(circles.values()))[0]])
        shapely.prepare(body)
        inside = {key for key, circle in circles.items() if body.contains(circle.buffer(2 * HAIRLINE))}
        drills = [*drills, *(circles[key] for key in inside), *_round_openings(body)]
        areas = [area for area in areas if id(area) not in inside]
    check(len(drills), 2 * MAX_VIAS, "holes")  # each may be drawn as a contour and as a fill
    parts, cut_out = nested(areas, drills)
    copper = merged([*solids, *parts])
    if copper.is_empty:
        raise SpecError(
            "the shapes on the copper's layer enclose no area. Choose another with --copper-layer."
        )
    if cut_out:
        first = at(*cut_out[0].point_on_surface().coords[0])
        remarks.notes.append(
            f"A contour inside another is read as a hole in the copper: {len(cut_out)}, one at {first}."
        )
    vias = _vias([*drills, *(_round_openings(copper) if marked and not circles else ())], copper, remarks)
    if bare := [via for via in vias if not copper.intersects(shapely.Point(via.x, via.y))]:
        plugs = (shapely.Point(via.x, via.y).buffer(via.diameter / 2 + 5 * HAIRLINE) for via in bare)
        copper = merged([copper, *plugs])
    return copper, vias


def unplated(copper: Geometry) -> list[str]:
    """Returns a doubt about the openings in the copper that look like drills."""
    if not (openings := _round_openings(copper)):
        return []
    return [
        f"Small round openings in the copper are not read as vias: {len(openings)}, one at "
        f"{at(*openings[0].centroid.coords[0])}. If they are vias, add the copper's layer to --hole-layer."
    ]


def _fill(shape: Geometry) -> tuple[float, float]:
    """Returns the diameter of the circle around a shape, and the share of it that the shape fills."""
    radius = float(shapely.minimum_bounding_radius(shape))
    return 2 * radius, shape.area / (math.pi * radius**2)


def _is_small_circle(shape: Geometry) -> bool:
    if not 0 < shape.area < _LARGEST_MARK**2 or shapely.get_num_coordinates(shape) < 10:
        return False
    diameter, fill = _fill(shape)
    return diameter < _LARGEST_MARK + HAIRLINE and fill > _CIRCLE


def _innermost_circles(shapes: Sequence[Geometry]) -> dict[int, Geometry]:
    """Returns the small circles by their ids, without any that lies around another and so is its pad."""
    many_sided = np.array(shapes, object)[shapely.get_num_coordinates(np.array(shapes, object)) >= 10]
    circles = [shape for shape in many_sided if _is_small_circle(shape)]
    check(len(circles), 2 * MAX_VIAS, "small circles")
    pads = set(shapely.STRtree(circles).query(circles, "contains_properly")[0]) if circles else set()
    return {id(circle): circle for number, circle in enumerate(circles) if number not in pads}


def _round_openings(copper: Geometry) -> list[Geometry]:
    openings = (Polygon(ring) for piece in shapely.get_parts(copper) for ring in piece.interiors)
    return [opening for opening in openings if _is_small_circle(opening)]


def _vias(drills: list[Geometry], copper: Geometry, remarks: Remarks) -> tuple[Via, ...]:
    holes = [Polygon(hole.exterior) for hole in pieces(shapely.multipolygons(union(drills)))]
    check(len(holes), MAX_VIAS, "holes")
    shapely.prepare(copper)
    vias, astray = [], []
    for hole in holes:
        (x, y), (diameter, fill) = hole.centroid.coords[0], _fill(hole)
        if not copper.intersects(hole.centroid):
            rim = hole.buffer(5 * HAIRLINE).exterior  # the artwork may leave the drill's own circle bare
            if not copper.intersects(rim) or (rim & copper).length < rim.length / 2:
                astray.append(at(x, y))
                continue
        if fill < _CIRCLE and (row := _slot(hole)):
            vias += row
            remarks.notes.append(f"The plated slot at {at(x, y)} is solved as a row of {len(row)} vias.")
            continue
        if fill < _ROUND:
            raise SpecError(
                f"the hole at {at(x, y)} is not round. Draw a slot with round ends, or as a row of holes. "
                f"{_NO_HOLES}"
            )
        if diameter > LARGEST_DRILL:
            raise SpecError(f"the hole at {at(x, y)} is {diameter:.3g} mm wide, which no via is. {_NO_HOLES}")
        # A circle's polygon has its vertices on the circle; anything coarser counts by its area.
        vias.append(
            Via(round(x, 5), round(y, 5), round(diameter * (1 if fill > 0.97 else math.sqrt(fill)), 4))
        )
    if astray:
        remarks.doubts.append(
            f"Holes that are off the copper are left out: {len(astray)}, one at {astray[0]}. Move a via onto "
            f"the copper. {_NO_HOLES}"
        )
    return tuple(vias)


def _slot(hole: Polygon) -> list[Via]:
    """Returns the row of vias that stands for a slot with round ends, and none for any other hole."""
    a, b, c = (shapely.get_coordinates(hole.minimum_rotated_rectangle) @ np.array([1, 1j]))[:3]
    across, along = sorted([b - a, c - b], key=abs)
    width, run = abs(across), abs(along) - abs(across)
    if run < width / 2 or abs(hole.area / (width * run + math.pi * width**2 / 4) - 1) > 0.01:
        return []
    check(count := int(run / (_PITCH * width)) + 1, MAX_VIAS, "holes")
    places = (a + c) / 2 + np.linspace(-0.5, 0.5, count) * (count > 1) * run * along / abs(along)
    return [Via(round(place.real, 5), round(place.imag, 5), round(width, 4)) for place in places.tolist()]
