"""Turns the bare lines of a CAD drawing into the areas that they stand for."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely import Geometry

from mbpf.drawn import limits
from mbpf.drawn.copper import tiled, union
from mbpf.drawn.shapes import HAIRLINE, at
from mbpf.errors import SpecError

Figures = Sequence[Geometry] | np.ndarray

_MESH = 1000  # lines between junctions; a drawing by hand has fewer


def joined(figures: Figures) -> np.ndarray:
    """Returns the figures with lines that meet end to end made one, and those drawn twice kept once."""
    every = np.array(figures, object)
    every = every[_sides(every) > HAIRLINE / 10]
    loose = is_line(every) & ~is_ring(every)
    if not loose.any():
        return every
    points, line = shapely.get_coordinates(every[loose], return_index=True)
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    distinct, which = np.unique(points[ends] @ np.array([1, 1j]), return_inverse=True)
    places = np.column_stack([distinct.real, distinct.imag])
    tree = KDTree(places)
    limits.check(tree.count_neighbors(tree, HAIRLINE), limits.MAX_RECORDS, "pairs of line ends in one place")
    pairs = tree.query_pairs(HAIRLINE, output_type="ndarray")
    _, joint = connected_components(coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(places),) * 2))
    points[ends] = places[np.unique(joint, return_index=True)[1]][joint[which]]
    lines = _once(shapely.linestrings(points, indices=line))
    return np.concatenate(
        [every[~loose], shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))]
    )


def is_line(figures: np.ndarray) -> np.ndarray:
    return shapely.get_dimensions(figures) == 1


def is_ring(figures: np.ndarray) -> np.ndarray:
    """Returns, for each figure, whether it is a line that ends where it starts. None may be empty."""
    points, last = shapely.get_coordinates(figures), np.cumsum(shapely.get_num_coordinates(figures)) - 1
    gaps = np.hypot(*(points[last] - points[np.append(0, last + 1)[:-1]]).T)
    return is_line(figures) & (gaps <= HAIRLINE) & (_sides(figures) > HAIRLINE)


def filled(rings: np.ndarray) -> np.ndarray:
    """Returns what each ring encloses. A ring may touch itself, as one that reaches a hole by a cut does."""
    enough = shapely.get_num_coordinates(rings) > 2
    points, ring = shapely.get_coordinates(rings[enough], return_index=True)
    areas = np.full(len(rings), shapely.Polygon(), object)
    if len(points):
        areas[enough] = limits.valid(shapely.polygons(shapely.linearrings(points, indices=ring)))
    return areas


def enclosed(figures: np.ndarray) -> list[Geometry]:
    """Returns what each contour encloses, among figures that are `joined`. Refuses a loose end."""
    closed = is_ring(figures)
    areas, lines = filled(figures[closed]), figures[is_line(figures) & ~closed]
    if not len(lines):
        return list(areas)
    # Lines that cross or lie on each other are common: what counts is the areas that they shut in.
    # An open line may also end on a closed one, as a stub's three sides do on its feed.
    if len(rims := shapely.boundary(areas)):
        tips = shapely.STRtree(shapely.boundary(lines))
        lines = np.concatenate([lines, rims[np.unique(tips.query(rims, "intersects")[0])]])
    if len(lines) > _MESH:
        # The edges of a mesh need no cutting where they cross, which would take long among its slivers.
        faces, *faults = shapely.polygonize_full(lines)
        faces = shapely.get_parts(faces)
        plain = all(shapely.is_empty(faults)) and not shapely.get_num_interior_rings(faces).any()
        if plain and (whole := tiled(faces)) is not None:
            return [*areas, *whole]
    limits.count_crossings(limits.edges_of(lines))
    faces, bridges, loose, _ = shapely.polygonize_full(shapely.get_parts(shapely.union_all(lines)))
    if not (loose.is_empty and bridges.is_empty):
        stray = shapely.line_merge(bridges if loose.is_empty else loose)
        first, *_, last = shapely.get_coordinates(shapely.get_parts(stray)[0])
        raise SpecError(f"a contour is open between {at(*first)} and {at(*last)}. Close, widen or delete it.")
    return [*areas, *shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(faces)))]


def nested(areas: Figures, drills: Figures) -> tuple[list[Geometry], list[Geometry]]:
    """Returns the copper and its holes. A contour inside copper is a hole, and one in a hole is copper.

    A contour that lies directly around a drill is the drill's pad, though, and so is copper.
    """
    shapes, around = _nesting(areas, shapely.contains_properly)
    centres = shapely.multipoints(shapely.centroid(np.array(drills, object)))
    shapely.prepare(centres)
    holders = {owner for owners in around.values() for owner in owners}
    holes = set()
    for number, owners in around.items():
        is_pad = number not in holders and shapely.intersects(centres, shapes[number])
        if owners[-1] not in holes and not is_pad:
            holes.add(number)
    return _cut(shapes, around, holes), [shapes[number] for number in sorted(holes)]


def hatched(areas: Figures, levels: int) -> list[Geometry]:
    """Returns what a hatch fills: its loops are filled and empty by turns, down to so many levels."""
    shapes, around = _nesting(areas, shapely.covers)
    depths: dict[int, int] = defaultdict(int)
    for number, owners in around.items():
        depths[number] = depths[owners[-1]] + 1
    holes = {number for number in around if depths[number] % 2 and depths[number] < levels}
    shapes[[number for number in around if depths[number] >= levels]] = None
    return _cut(shapes, around, holes)


def _nesting(areas: Figures, holds: np.ufunc) -> tuple[np.ndarray, dict[int, list[int]]]:
    """Returns the distinct areas from the largest down and, for each inner one, those that lie around it."""
    shapes = _once(np.array(areas, object))
    shapes = shapes[~shapely.is_empty(shapes)]
    shapes = shapes[np.argsort(-shapely.area(shapes), kind="stable")]
    shapely.prepare(shapes)
    reach = shapely.bounds(shapes) * np.array([-1, -1, 1, 1])
    around: dict[int, list[int]] = defaultdict(list)
    for inner, outer in limits.close_pairs(shapes, shapes):
        boxed = (outer < inner) & (reach[outer] >= reach[inner]).all(axis=1)
        inner, outer = inner[boxed], outer[boxed]
        inside = holds(shapes[outer], shapes[inner])
        for number, owner in sorted(zip(inner[inside].tolist(), outer[inside].tolist(), strict=True)):
            around[number].append(owner)
            limits.check(len(around[number]), limits.MAX_DEPTH, "contours within each other")
    return shapes, dict(around)


def _cut(shapes: np.ndarray, around: dict[int, list[int]], holes: set[int]) -> list[Geometry]:
    """Returns the shapes that are no holes, each without the holes that lie in it."""
    cut_from = defaultdict(list)
    for hole in holes:
        for owner in around[hole]:
            cut_from[owner].append(shapes[hole])
    return [
        shape - shapely.multipolygons(union(cut_from[number])) if number in cut_from else shape
        for number, shape in enumerate(shapes)
        if number not in holes and shape is not None
    ]


def _once(figures: np.ndarray) -> np.ndarray:
    return np.array(
        list(dict(zip(shapely.to_wkb(shapely.normalize(figures)), figures, strict=True)).values()), object
    )


def _sides(figures: np.ndarray) -> np.ndarray:
    """Returns the longer side of each figure's box."""
    boxes = shapely.bounds(figures)
    return (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
