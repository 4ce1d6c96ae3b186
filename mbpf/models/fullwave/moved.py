"""How a solved mesh moves when its copper is drawn again with slightly different dimensions.

Each edge of the copper is found again in the new drawing, and the nodes of the mesh follow the edges like a
frame of springs (Batina, AIAA Journal 28(8), 1990). Points and displacements are x + jy, in mm.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import splu
from shapely import Polygon

from layout.board import Via
from mbpf.arrays import Complexes, Flags, Floats, Indices
from mbpf.models.fullwave.cells import segments, sides
from mbpf.models.fullwave.mesh import Mesh

_REACH = 0.05  # mm; an edge is looked for within this distance of where it was

# These stiffnesses are in proportion to that of a side against stretching.
_SQUARE = 1e3  # of a side against turning, which keeps rectangles what they are
_HELD = 1e7  # of the copper's edge, in 1/mm
_SHORTEST = 4e-3  # mm; a shorter side has no direction to speak of, and is left free
_ALIKE = 0.99  # the cosine of the angle between two edges, above which one may be the other
_FACET = 0.95  # and the same between a facet of the mesh and the drawn curve


class EdgeMoves(NamedTuple):
    """How the copper's outline and its holes move, per unit of whatever moves them."""

    outward: Floats  # per side of the mesh that lies on the outline
    vias: Complexes  # of each hole's centre
    growth: Floats  # of each hole, as a share of its diameter


class MovingMesh:
    """A mesh, with a drawing of the copper and the holes that it was made from.

    The drawing's polygons may overlap. An edge of the mesh that they lack, such as a fillet, is left free.
    """

    def __init__(self, mesh: Mesh, polygons: Sequence[Polygon], vias: Sequence[Via]) -> None:
        first, last, left, right = sides(mesh.cells.polygons)
        start, end = first @ [1, 1j], last @ [1, 1j]
        self.nodes = np.unique(start)
        tail, head, length = self.node(start), self.node(end), np.abs(end - start)
        along, middle = (end - start) / length, (start + end) / 2

        self._vias = _holes(vias)
        edge = np.flatnonzero((right < 0) & (length > _SHORTEST))
        offsets = middle[edge, None] - self._vias[0]
        in_hole = np.maximum(np.abs(offsets.real), np.abs(offsets.imag)) < self._vias[1] / 2
        wall, self._wall_via = np.nonzero(in_hole)
        self._wall_arm, self._wall_normal = offsets[in_hole], -1j * along[edge[wall]]
        outline = edge[~in_hole.any(axis=1)]

        # The mesh cuts a curve into fewer facets than the drawing does, so each side follows a drawn point.
        found, seen, self._headings = _Points(middle[outline]).nearest(along[outline], polygons, _FACET)
        outline = outline[found]
        self._anchors = _Points(middle[outline] - 1j * seen * self._headings)
        self.on_port = _on_ports(mesh, middle[outline])

        held = np.concatenate([outline, edge[wall]])
        self._held = sparse.vstack([self._component(ends[held], -1j * along[held]) for ends in (tail, head)])
        axis = mesh.axis[left] @ [1, 1j]
        squareness = (along * np.where(axis == 0, 1, axis).conj()) ** 2
        stretch, turn = (
            self._component(head, way) - self._component(tail, way) for way in (along, 1j * along)
        )
        springs = stretch.T @ sparse.diags_array(1 / length) @ stretch
        springs += turn.T @ sparse.diags_array((1 + _SQUARE * squareness.real**2) / length) @ turn
        self._frame = splu(
            sparse.csc_array(springs + _HELD * self._held.T @ self._held),
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def node(self, points: Complexes) -> Indices:
        """Return the numbers of the nodes at these points."""
        return np.searchsorted(self.nodes, points)

    def towards(self, polygons: Sequence[Polygon], vias: Sequence[Via], amount: float) -> EdgeMoves | None:
        """Return the moves that lead to this drawing, over `amount`; None if it has another shape."""
        centres, diameters = _holes(vias)
        if len(centres) != len(self._vias[0]):
            return None
        found, seen, _ = self._anchors.nearest(self._headings, polygons, _ALIKE)
        if len(found) < len(self._headings):
            return None
        growth = diameters / self._vias[1] - 1
        return EdgeMoves(seen / amount, (centres - self._vias[0]) / amount, growth / amount)

    def displacements(self, moves: Sequence[EdgeMoves]) -> Complexes:
        """Return how each node follows each of these moves, as (move, node)."""
        outward = []
        for move in moves:
            walls = move.vias[self._wall_via] + move.growth[self._wall_via] * self._wall_arm
            outward.append(np.tile(np.append(move.outward, (walls * self._wall_normal.conj()).real), 2))
        solved = self._frame.solve(_HELD * (self._held.T @ np.transpose(outward)))
        return np.ascontiguousarray(solved.T).view(complex)

    def _component(self, nodes: Indices, direction: Complexes) -> sparse.csr_array:
        """Return the matrix from all displacements to that of each of these nodes in its direction."""
        columns, starts = (2 * nodes[:, None] + [0, 1]).ravel(), 2 * np.arange(len(nodes) + 1)
        values = np.ascontiguousarray(direction).view(float)
        return sparse.csr_array((values, columns, starts), shape=(len(nodes), 2 * len(self.nodes)))


def _holes(vias: Sequence[Via]) -> tuple[Complexes, Floats]:
    """Return the centres and the diameters of these holes."""
    x, y, diameters = np.reshape([(via.x, via.y, via.diameter) for via in vias], (-1, 3)).T
    return x + 1j * y, diameters


class _Points:
    """Points at which the edges of many drawings are looked for."""

    def __init__(self, points: Complexes) -> None:
        x, y, self._points = points.real, points.imag, points
        self._tree = shapely.STRtree(shapely.box(x - _REACH, y - _REACH, x + _REACH, y + _REACH))

    def nearest(
        self, headings: Complexes, polygons: Sequence[Polygon], alike: float
    ) -> tuple[Indices, Floats, Complexes]:
        """Return the points that have an edge nearby, how far inside that edge each is, and its direction.

        An edge counts if its direction and the point's heading have a cosine above `alike`.
        """
        start, end = (each @ [1, 1j] for each in segments(np.array(polygons))[:2])
        start, end = start[start != end], end[start != end]
        edge, point = self._tree.query(shapely.box(start.real, start.imag, end.real, end.imag))
        length = np.abs(end - start)
        heading = ((end - start) / length)[edge]
        seen = (self._points[point] - start[edge]) * heading.conj()  # from its start, looking along the edge
        distance = np.abs(seen - np.clip(seen.real, 0, length[edge]))
        near = np.flatnonzero(((heading * headings[point].conj()).real > alike) & (distance < _REACH))
        near = near[np.argsort(distance[near], kind="stable")]
        found, first = np.unique(point[near], return_index=True)
        return found, seen.imag[near[first]], heading[near[first]]


def _on_ports(mesh: Mesh, middles: Complexes) -> Flags:
    """Return whether each of the sides with these middles is the wall of a port."""
    return np.isin(middles, (mesh.start + mesh.end)[mesh.walls][mesh.wall_port >= 0] @ [0.5, 0.5j])
