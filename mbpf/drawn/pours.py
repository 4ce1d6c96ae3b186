"""Crops a ground pour that is too large to solve to the part of it that the filter's fields reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from layout.artwork import pieces
from layout.board import Via
from mbpf.drawn.drawing import Drawing

_STITCHED = 4  # vias; an island with fewer is a resonator or a land, and is never cut
_RIM = 1.0  # mm in from the copper's hull, beyond which bare laminate is only the pour's margin to the edge
_STEP = 0.5  # mm between the points of a pour's edge for which the nearest via is found


def is_pour(islands: np.ndarray, vias: Sequence[Via]) -> np.ndarray:
    """Returns, for each island, whether it has the stitching vias of a pour."""
    holes = shapely.STRtree([shapely.Point(via.x, via.y) for via in vias])
    return np.bincount(holes.query(islands, "intersects")[0], minlength=len(islands)) >= _STITCHED


def smaller_pours(drawing: Drawing) -> Iterator[Drawing]:
    """Yields the drawing with less and less of its pour, each time with a remark that says so.

    The first row of vias screens what lies behind it, so the pour is first cut just behind that row.
    """
    islands = np.array(drawing.copper, object)
    holes = shapely.points(np.reshape([(via.x, via.y) for via in drawing.vias], (-1, 2)))
    if not (poured := is_pour(islands, drawing.vias)).any():
        return
    copper, pour = shapely.multipolygons(islands), shapely.multipolygons(islands[poured])
    ports = shapely.multipoints([(port.x, port.y) for port in drawing.ports])
    windows = shapely.get_parts(copper.convex_hull.buffer(-_RIM) - pour)
    mouths = ports.buffer(_RIM + max(port.width for port in drawing.ports), quad_segs=1)
    rim = shapely.multipolygons(windows[shapely.intersects(windows, mouths)]).boundary & pour.buffer(1e-3)
    if rim is not None and not rim.is_empty:
        edge = shapely.points(shapely.get_coordinates(rim.segmentize(_STEP)))
        first_row = holes[np.unique(shapely.STRtree(holes).nearest(edge))]
        behind = shapely.distance(first_row, rim) + np.median([via.diameter for via in drawing.vias])
        for depth in dict.fromkeys(np.round([behind.max(), np.median(behind)], 1) + 0.1):
            zones = shapely.get_parts(
                shapely.union_all(
                    shapely.buffer(shapely.simplify(windows, depth / 10), depth, join_style="mitre")
                )
            )
            zone = shapely.union_all([*zones[shapely.intersects(zones, mouths)], mouths])
            cut = np.array(pieces(pour & zone), object)
            # A scrap that has lost its vias would float, which the pour does not.
            anchored = shapely.intersects(cut, shapely.multipoints(holes)) | shapely.dwithin(cut, ports, 1e-3)
            kept = [*islands[~poured & shapely.intersects(islands, zone)], *cut[anchored]]
            smaller = _with(drawing, kept)
            note = (
                f"The whole board is too large to solve, so its ground pour is cropped to {depth:.2g} mm "
                f"around the filter, with {len(smaller.vias)} of the {len(drawing.vias)} vias. Any copper "
                "beyond that is left out."
            )
            yield replace(smaller, notes=(*drawing.notes, note))
    if (separate := poured & ~shapely.dwithin(islands, ports, 1e-3)).any():
        doubt = (
            "The ground pour is too large to solve, even cropped, and is left out. That matters where it "
            "lies within about three heights of the dielectric from a line."
        )
        yield replace(_with(drawing, list(islands[~separate])), doubts=(*drawing.doubts, doubt))


def _with(drawing: Drawing, islands: list[Geometry]) -> Drawing:
    """Returns the drawing with only this copper, and with the vias that lie well within it."""
    whole, kept = shapely.multipolygons(drawing.copper), shapely.multipolygons(islands)
    lost = whole - kept.buffer(1e-3, join_style="mitre")
    shapely.prepare([kept, lost])
    places = [(via, shapely.Point(via.x, via.y)) for via in drawing.vias]
    vias = tuple(
        via
        for via, place in places
        if kept.intersects(place) and not shapely.dwithin(lost, place, 0.75 * via.diameter)
    )
    return replace(drawing, copper=tuple(islands), vias=vias)
