"""Crops a ground pour that is too large to solve to the part of it that the filter's fields reach."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from layout.artwork import pieces
from layout.board import Via
from mbpf.drawn.copper import union
from mbpf.drawn.drawing import Drawing

_STITCHED = 4  # vias; an island with fewer is a resonator or a land, and is never cut
_RIM = 1.0  # mm in from the copper's hull, beyond which bare laminate is only the pour's margin to the edge
_GRID = 0.5  # mm; the cut follows a grid, since straight edges along x and y take the fewest unknowns
_NOTCH = 3.0  # mm; a narrower notch in the cut would cost more unknowns than the copper in it
_RELIEF = 10.0  # mm²; an empty opening in a pour that is smaller is a thermal relief or a clearance
_FILLET = 0.05  # mm by which a simplified pour's edge may move


def is_pour(islands: np.ndarray, vias: Sequence[Via]) -> np.ndarray:
    """Returns, for each island, whether it has the stitching vias of a pour."""
    found, _ = shapely.STRtree(_centres(vias)).query(islands, "intersects")
    return np.bincount(found, minlength=len(islands)) >= _STITCHED


def smaller_pours(drawing: Drawing, pitch: float) -> Iterator[Drawing]:
    """Yields the drawing with less and less of its pour, each time with a remark that says so.

    `pitch` is a distance between vias that is still short against the wavelength.
    """
    islands = np.array(drawing.copper, object)
    if not (poured := is_pour(islands, drawing.vias)).any():
        return
    ports = shapely.multipoints([(port.x, port.y) for port in drawing.ports])
    zone = _screened(drawing, shapely.multipolygons(islands[poured]), ports)
    others = [*islands[~poured & shapely.intersects(islands, zone)]]
    cut = np.array(pieces(shapely.multipolygons(islands[poured]) & zone), object)
    inside = shapely.contains(
        zone, shapely.buffer(_centres(drawing.vias), [v.diameter for v in drawing.vias])
    )
    vias = [via for via, kept in zip(drawing.vias, inside, strict=True) if kept]
    # A scrap that has lost its vias would float, which the pour does not.
    fed = shapely.dwithin(cut, ports, 1e-3)
    keep = fed | shapely.intersects(cut, shapely.multipoints(_centres(vias)))
    cropped = _with(drawing, [*others, *cut[keep]], [*vias, *_on(others, drawing.vias)])
    said = "The whole board is too large to solve, so its pour is cropped behind the vias nearest the filter"
    count = f"of the {len(drawing.vias)} vias are left"
    yield replace(cropped, notes=(*drawing.notes, f"{said}: {len(cropped.vias)} {count}."))

    pours = [_plain(pour, others) for pour in cut[keep & ~fed]] + [*cut[fed]]
    sparse = _with(
        drawing, [*others, *pours], [*_thinned(_on(pours, vias), pours, pitch), *_on(others, drawing.vias)]
    )
    doubt = (
        f"{said}, its thermal reliefs are filled, and its vias are thinned to {pitch:.2g} mm apart: "
        f"{len(sparse.vias)} {count}. That lengthens any stub that is shorted through the pour."
    )
    yield replace(sparse, doubts=(*drawing.doubts, doubt))

    if (separate := poured & ~shapely.dwithin(islands, ports, 1e-3)).any():
        doubt = (
            "The ground pour is too large to solve, even cropped, and is left out. That matters where it "
            "lies within about three heights of the dielectric from a line."
        )
        yield replace(_with(drawing, [*islands[~separate]], drawing.vias), doubts=(*drawing.doubts, doubt))


def _screened(drawing: Drawing, pour: Geometry, ports: Geometry) -> Geometry:
    """Returns the area around the filter out to just behind the first vias, which screen the rest from it.

    The area holds the pour's openings that the ports lead into, and the way from each point of their edges
    to its nearest via.
    """
    windows = shapely.multipolygons(drawing.copper).convex_hull.buffer(-_RIM) - pour
    edge = shapely.get_coordinates(windows.segmentize(2 * _GRID))
    edge = edge[shapely.dwithin(pour, shapely.points(edge), 1e-3)]
    centres = _centres(_on([pour], drawing.vias))
    nearest = shapely.get_coordinates(centres[shapely.STRtree(centres).nearest(shapely.points(edge))])
    margin = max(1.1 * float(np.median([via.diameter for via in drawing.vias])), _GRID)
    low, high = np.minimum(edge, nearest) - margin, np.maximum(edge, nearest) + margin
    corners = np.unique(np.hstack([np.floor(low / _GRID), np.ceil(high / _GRID)]), axis=0) * _GRID
    mouths = shapely.envelope(
        shapely.buffer(shapely.get_parts(ports), _RIM + max(p.width for p in drawing.ports))
    )
    ways = shapely.multipolygons(union([*shapely.box(*corners.T), *mouths]))
    closed = ways.buffer(_NOTCH / 2, join_style="mitre").buffer(-_NOTCH / 2, join_style="mitre")
    zones = union([closed, windows])
    return shapely.union_all(
        shapely.polygons(shapely.get_exterior_ring(zones[shapely.intersects(zones, ports)]))
    )


def _plain(pour: Geometry, others: list[Geometry]) -> Geometry:
    """Returns a pour without its small empty openings and its rounded corners."""
    openings = (shapely.Polygon(ring) for ring in pour.interiors)
    kept = [
        each.exterior for each in openings if each.area > _RELIEF or shapely.intersects(each, others).any()
    ]
    return shapely.Polygon(pour.exterior, kept).simplify(_FILLET)


def _thinned(vias: Sequence[Via], pours: list[Geometry], pitch: float) -> Iterator[Via]:
    """Yields the vias without any that lies within `pitch` of one that is kept on the same pour."""
    for pour in pours:
        kept: list[complex] = []
        for via in _on([pour], vias):
            if all(abs(complex(via.x, via.y) - other) >= pitch for other in kept):
                kept.append(complex(via.x, via.y))
                yield via


def _with(drawing: Drawing, islands: list[Geometry], vias: Sequence[Via]) -> Drawing:
    """Returns the drawing with this copper, and with those of these vias that lie on it."""
    return replace(drawing, copper=tuple(islands), vias=tuple(dict.fromkeys(_on(islands, vias))))


def _on(islands: list[Geometry], vias: Sequence[Via]) -> list[Via]:
    _, found = shapely.STRtree(_centres(vias)).query(np.array(islands, object), "intersects")
    return [vias[number] for number in np.unique(found)]


def _centres(vias: Sequence[Via]) -> np.ndarray:
    return np.array([shapely.Point(via.x, via.y) for via in vias], object)
