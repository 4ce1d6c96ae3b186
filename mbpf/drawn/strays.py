"""Finds what lies on the copper's layer and is no copper: the board's edge and a draughtsman's own lines."""

from collections import Counter

import numpy as np
import shapely
from shapely import Geometry, Polygon

from mbpf.drawn.contours import filled, is_ring
from mbpf.drawn.copper import union
from mbpf.drawn.shapes import Box, Remarks, Shape, at
from mbpf.spec.text import shown

_FRAME = 4  # feeds' widths across, at the least, of a contour that may be the board's edge
_CONVEX = 0.995  # the least share of its hull that such a contour fills
_EDGE_PEN = 0.3  # mm; the widest pen with which an outline is plotted, 10 mil, and some to spare
_TRACED = 0.75  # the least share of the board's edge that such a plot runs along
_VIA = 1.5  # mm, the widest hole that is taken for a stitching via
_STITCHED = 6  # such holes, at the least, in a pour; a bare board may have one at each corner
_THICKEST = 0.11  # mm; the two faces of 3 oz copper are still one level


def construction(shapes: list[Shape]) -> tuple[list[Shape], str]:
    """Returns the shapes without those that are dashed or at another elevation, and a description of those.

    The copper is at the elevation that has the most points. A drawing that is dashed throughout is kept.
    """
    kept, kinds = [shape for shape in shapes if not shape.line_type] or shapes, []
    if len(kept) < len(shapes):
        first = next(shape for shape in shapes if shape.line_type)
        kinds.append(f"{len(shapes) - len(kept)} of the line type {shown(first.line_type)}, {_place(first)}")
    heights = np.unique([shape.elevation for shape in kept])
    if len(steps := heights[1:][np.diff(heights) > _THICKEST]):
        levels = np.searchsorted(steps, [shape.elevation for shape in kept], side="right")
        points: Counter[int] = Counter()
        for shape, level in zip(kept, levels, strict=True):
            points[level] += shapely.get_num_coordinates(shape.figure)
        (main, _), *_ = points.most_common(1)
        off = [shape for shape, level in zip(kept, levels, strict=True) if level != main]
        kept = [shape for shape, level in zip(kept, levels, strict=True) if level == main]
        kinds.append(
            f"{len(off)} at an elevation of {off[0].elevation:zg} mm where the rest is at "
            f"{kept[0].elevation:zg} mm, {_place(off[0])}"
        )
    return kept, "; and ".join(kinds)


def _place(shape: Shape) -> str:
    return f"one at {at(*shapely.get_coordinates(shape.figure)[0])}"


def without_plotted_edge(shapes: list[Shape], outline: list[Shape], remarks: Remarks) -> list[Shape]:
    """Returns a board's copper without the thin outline that many programs plot on every layer."""
    thin = [number for number, shape in enumerate(shapes) if 0 < shape.pen <= _EDGE_PEN]
    if not thin:
        return shapes
    figures = np.array([shape.figure for shape in shapes])
    edges = [shape.figure for shape in outline]
    hull = shapely.geometrycollections(edges or figures).convex_hull
    band = shapely.multipolygons(union(shapely.buffer(edges or [hull.boundary], _EDGE_PEN)))
    shapely.prepare(band)
    on_edge = np.array(thin)[shapely.covers(band, figures[thin])]
    if shapely.length(figures[on_edge]).sum() / 2 < _TRACED * hull.length:
        return shapes
    remarks.notes.append(
        "The board's outline is also plotted on the copper's layer, and is not read as copper."
    )
    return [shapes[number] for number in np.setdiff1d(np.arange(len(shapes)), on_edge)]


def without_frame(figures: np.ndarray, drills: list[Geometry], feed: float) -> tuple[np.ndarray, Box | None]:
    """Takes out a convex contour that lies around all the rest and is wider than any line: the board's edge.

    The figures must be `joined`. There may be two such contours, for the two sides of a thick line. The
    feeds, of this width, may overhang the edge by as much. A pour with vias in it is no frame.
    """
    hull = shapely.geometrycollections(figures).convex_hull
    boxes = shapely.bounds(figures)
    sides = boxes[:, 2:] - boxes[:, :2]
    frames = (sides.min(axis=1) >= _FRAME * feed) & (sides.prod(axis=1) >= hull.area / 2)
    for number in np.flatnonzero(frames).tolist():
        figure, area = figures[number], Polygon()
        if is_ring(figures[[number]])[0]:
            area = Polygon() if _is_stitched(number, figures, drills) else filled(figures[[number]])[0]
        elif isinstance(figure, Polygon) and not (
            figure.interiors and shapely.contains(figure, drills).any()
        ):
            area = Polygon(figure.exterior)
        frames[number] = area.area > _CONVEX * area.convex_hull.area and area.buffer(feed).covers(hull)
    if frames.all() or not frames.any():
        return figures, None
    return figures[~frames], hull.bounds


def _is_stitched(number: int, figures: np.ndarray, drills: list[Geometry]) -> bool:
    """Returns whether a contour is the edge of a pour: it holds vias with no other copper around them."""
    rings = is_ring(figures)
    rings[number] = False
    (area,), others = filled(figures[[number]]), filled(figures[rings])
    others = others[shapely.area(others) < area.area]
    holes = np.array([*drills, *others], object)
    holes = holes[2 * shapely.minimum_bounding_radius(holes) <= _VIA]
    hole, _ = shapely.STRtree(others).query(shapely.buffer(holes, 0.05, quad_segs=1), "within")
    bare = shapely.centroid(np.delete(holes, hole))
    padded = shapely.multipoints(shapely.centroid(holes[hole]))
    places = shapely.get_coordinates(
        bare[shapely.contains(area, bare) & ~shapely.dwithin(padded, bare, 0.05)]
    )
    return len(np.unique(places.round(1), axis=0)) >= _STITCHED
