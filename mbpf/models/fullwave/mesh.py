"""Copper as polygonal cells, each with one charge, and one current through every side that two cells share.

Cells need not meet corner to corner. A via becomes the square hole that has its inductance; the hole's sides,
and the ends of the feeds, are walls that carry a uniform current up from the ground plane.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from shapely import Polygon

from layout.board import Port, Via
from mbpf.arrays import Floats, Indices
from mbpf.errors import BoardError
from mbpf.models.fullwave.cells import Cells, Patches, measure, sides
from mbpf.models.fullwave.curves import faceted
from mbpf.models.fullwave.cuts import (
    OVERSHOOT,
    Sizes,
    corner_cuts,
    junction_cuts,
    ribbon_cuts,
    round_cuts,
    strip_cuts,
)
from mbpf.models.fullwave.strips import Strip, find_strips

_SNAP = 1e-6  # mm
_THINNEST = 1.5e-3  # mm; a thinner cell joins its neighbour
_PORT_REACH = 0.01  # mm by which a port may miss the end of its feed
_ASKEW = 0.1  # rad by which a side of a cell may miss the direction of its port
_CORNERS = np.array([(1, -1), (1, 1), (-1, 1), (-1, -1)])
_SIDE_PER_DIAMETER = 0.5 / 0.585  # a square of side a acts as a cylinder of radius 0.585 a


@dataclass(frozen=True)
class Mesh:
    """The cells, and the currents between them: first those within the copper, then those of the walls."""

    cells: Cells
    strip_width: Floats  # per cell, of the strip that it lies in or next to
    axis: Floats  # per cell, of the strip that it lies in; zero in junctions
    group: Indices  # per cell; the cells of a group are one source for the slowly varying fields
    start: Floats  # per current, the ends of the side that it crosses
    end: Floats
    into: Indices  # per current, the cell that it enters, which is left of start → end
    out_of: Indices  # per current within the copper, the cell that it leaves
    wall_port: Indices  # per wall current, its port, or -1 at a via

    @property
    def unknowns(self) -> int:
        return len(self.into)

    @property
    def walls(self) -> slice:
        return slice(len(self.out_of), None)

    @cached_property
    def outflow(self) -> sparse.csr_array:
        """The matrix that takes the currents to what leaves each cell."""
        inner = len(self.out_of)
        places = np.append(self.into, self.out_of), np.append(np.arange(self.unknowns), np.arange(inner))
        signs = np.repeat([-1.0, 1.0], [self.unknowns, inner])
        return sparse.csr_array((signs, places), shape=(len(self.cells), self.unknowns))

    @cached_property
    def gather(self) -> sparse.csr_array:
        """The matrix that sums over the cells of each group."""
        count = len(self.cells)
        return sparse.csr_array((np.ones(count, dtype=np.float32), (self.group, np.arange(count))))

    @cached_property
    def groups(self) -> Patches:
        """Each group of cells as one patch."""
        cells, area = self.cells, self.gather @ self.cells.area
        shares = (cells.area / area[self.group])[:, None]
        centre = self.gather @ (shares * cells.centre)
        arms = cells.centre - centre[self.group]
        spread = (cells.spread + arms[:, :, None] * arms[:, None]).reshape(-1, 4)
        return Patches(area, centre, (self.gather @ (shares * spread)).reshape(-1, 2, 2))


def build_mesh(polygons: Sequence[Polygon], vias: Sequence[Via], ports: Sequence[Port], sizes: Sizes) -> Mesh:
    centres = np.array([(via.x, via.y) for via in vias]).reshape(-1, 2)
    hole_sides = np.array([via.diameter for via in vias]) * _SIDE_PER_DIAMETER
    holes = shapely.box(*(centres.T - hole_sides / 2), *(centres.T + hole_sides / 2))
    if len(merged := shapely.get_parts(shapely.union_all(polygons))) != len(polygons):
        polygons = list(merged)
    polygons, ribbons, smooth, spokes = faceted(polygons, sizes)
    copper = shapely.union_all(polygons)
    frames = [_port_frame(copper, p) for p in ports]
    mouths = [
        Polygon([p.x, p.y] + _CORNERS * [1, p.width / 2] @ frame)
        for p, frame in zip(ports, frames, strict=True)
    ]
    endless = shapely.union_all([copper, *mouths])
    pierced = copper - shapely.union_all(holes)

    curved = [piece for ribbon in ribbons for piece in ribbon.trapezoids()]
    strips = [strip for polygon in polygons for strip in find_strips(polygon, curved)]
    cuts = [cut for strip in strips for cut in strip_cuts(strip, endless, centres, hole_sides, sizes)]
    cuts += [cut for ribbon in ribbons for cut in ribbon_cuts(ribbon, sizes)]
    strips += curved
    for piece in shapely.get_parts(pierced):
        cuts += corner_cuts(piece, cuts, smooth, sizes)
    linework = [pierced.boundary, shapely.multilinestrings(np.reshape(cuts, (-1, 2, 2)))]
    junctions = shapely.get_parts(copper - shapely.union_all([s.outline(2 * OVERSHOOT) for s in strips]))
    core = endless.buffer(-sizes.rim, join_style="mitre")
    for junction in junctions[shapely.area(junctions) > (0.5 * sizes.height / sizes.refinement) ** 2]:
        rounds = round_cuts(junction, endless, spokes, sizes)
        # A curved patch, such as a radial stub, may be a whole resonator, so its grid is twice as fine.
        linework += rounds + junction_cuts(junction, core, sizes.short * (1 if rounds else 2))

    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(linework, grid_size=_SNAP)]))
    shapely.prepare(pierced)
    faces = _without_slivers(faces[shapely.contains(pierced, shapely.point_on_surface(faces))])
    cells = measure(faces)

    start, end, left, right = sides(faces)
    usable = np.linalg.norm(end - start, axis=1) > _THINNEST / 2
    middle = (start + end) / 2
    port = np.full(len(left), -1)
    for number, (p, frame) in enumerate(zip(ports, frames, strict=True)):
        along, across = np.abs((end - start) @ frame.T).T
        near = (np.abs((middle - [p.x, p.y]) @ frame.T) < [_PORT_REACH, p.width / 2]).all(axis=1)
        port[usable & (right < 0) & (along < _ASKEW * across) & near] = number
        if across[port == number].sum() < 0.9 * p.width - _THINNEST:
            raise BoardError(f"No copper ends at the port at ({p.x:g}, {p.y:g}) mm, over its {p.width:g} mm.")
    rim = right < 0
    rim[rim] = np.any(np.abs(middle[rim, None] - centres).max(axis=2) < hole_sides / 2 + 1e-4, axis=1)
    inner = np.flatnonzero(usable & (right > left))
    walls = np.flatnonzero(usable & (right < 0) & (rim | (port >= 0)))
    both = np.concatenate([inner, walls])
    width, axis, group = _by_strip(cells, strips, copper, sizes)
    return Mesh(cells, width, axis, group, start[both], end[both], left[both], right[inner], port[walls])


def _port_frame(copper: shapely.Geometry, port: Port) -> Floats:
    """Unit vectors along the feed and across it, as rows: x and y, unless its end runs another way."""
    around = shapely.Point(port.x, port.y).buffer(port.width / 4)
    edge = shapely.get_coordinates(copper.boundary & around)
    dx, dy = max(edge - edge[:1], key=np.linalg.norm, default=(0, 1))
    return np.eye(2) if abs(dx) <= _ASKEW * abs(dy) else np.array([[dy, -dx], [dx, dy]]) / np.hypot(dx, dy)


def _without_slivers(faces: np.ndarray) -> np.ndarray:
    for _ in range(4):
        thin = np.flatnonzero(2 * shapely.area(faces) / shapely.length(faces) < _THINNEST)
        if not len(thin):
            break
        start, end, left, right = sides(faces)
        shared = np.linalg.norm(end - start, axis=1) * (right >= 0)
        keep = np.ones(len(faces), dtype=bool)
        grown = set()
        for face in thin:
            own = np.flatnonzero((left == face) & (shared > 0))
            if not len(own):
                keep[face] = False
                continue
            neighbour = right[own[np.argmax(shared[own])]]
            if keep[neighbour] and face not in grown:
                faces[neighbour] = shapely.union(faces[neighbour], faces[face], grid_size=_SNAP)
                keep[face] = False
                grown.add(neighbour)
        faces = shapely.get_parts(faces[keep])
        faces = faces[shapely.area(faces) > 0]  # snapping can leave a line
    return faces


def _by_strip(
    cells: Cells, strips: Sequence[Strip], copper: shapely.Geometry, sizes: Sizes
) -> tuple[Floats, Floats, Indices]:
    width = np.full(len(cells), 2 * copper.area / copper.length)
    axis = np.zeros((len(cells), 2))
    keys = np.column_stack([np.full(len(cells), -1), np.floor(cells.centre / (2 * sizes.short))])
    if strips:
        tree, points = shapely.STRtree([strip.outline() for strip in strips]), shapely.points(cells.centre)
        nearest, within = np.empty(len(cells), dtype=int), np.zeros(len(cells), dtype=bool)
        cell, around = tree.query(points, "intersects")
        nearest[cell], within[cell] = around, True
        nearest[~within] = tree.query_nearest(points[~within], all_matches=False)[1]
        for number, strip in enumerate(strips):
            width[nearest == number] = strip.width
            own = (nearest == number) & within
            along, across = strip.local(cells.centre[own])
            lanes = np.ceil(strip.width / sizes.long)
            axis[own] = strip.axis
            keys[own] = np.column_stack(
                [
                    np.full(own.sum(), number),
                    np.round(along, 3),
                    np.floor(across / strip.width * lanes + 1e-3),
                ]
            )
    return width, axis, np.unique(keys, axis=0, return_inverse=True)[1].ravel()
