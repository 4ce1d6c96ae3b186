"""Measurements of polygonal cells: areas, moments, and who shares which side."""

from dataclasses import dataclass

import numpy as np
import shapely

from mbpf.arrays import Complexes, Floats, Indices


@dataclass(frozen=True)
class Patches:
    """Pieces of copper, as far as a distant field can tell their shapes."""

    area: Floats
    centre: Floats  # (patches, 2)
    spread: Floats  # (patches, 2, 2): the covariance of a point in the patch

    def __len__(self) -> int:
        return len(self.area)


@dataclass(frozen=True)
class Cells(Patches):
    """The polygons of a mesh, with their sides."""

    polygons: np.ndarray
    start: Complexes  # every straight side of every cell, anticlockwise, as x + jy
    end: Complexes
    first_side: Indices  # (cells + 1,): where each cell's sides begin

    @property
    def owner(self) -> Indices:
        """The cell of each side."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_side))


def segments(polygons: np.ndarray) -> tuple[Floats, Floats, Indices]:
    """Every edge of every polygon: its start, its end, and the number of the polygon on its left."""
    rings, owner = shapely.orient_polygons(polygons), np.arange(len(polygons))
    if shapely.get_num_interior_rings(rings).any():
        rings, owner = shapely.get_rings(rings, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    return points[:-1][joined], points[1:][joined], owner[ring[:-1][joined]]


def sides(polygons: np.ndarray) -> tuple[Floats, Floats, Indices, Indices]:
    """Every side of every polygon: start, end, the polygon on its left, and the one on its right or -1."""
    start, end, left = segments(polygons)
    _, node = np.unique(np.concatenate([start, end]) @ [1, 1j], return_inverse=True)
    tail, head = node[: len(left)], node[len(left) :]
    forward, backward = tail * len(node) + head, head * len(node) + tail
    order = np.argsort(forward)
    twin = order[np.minimum(np.searchsorted(forward[order], backward), len(left) - 1)]
    return start, end, left, np.where(forward[twin] == backward, left[twin], -1)


def measure(polygons: np.ndarray) -> Cells:
    plain = shapely.simplify(polygons, 3e-6)
    start, end, owner = segments(plain)
    area, centre = shapely.area(plain), shapely.get_coordinates(shapely.centroid(plain))
    first = np.searchsorted(owner, np.arange(len(plain) + 1))
    a, b = start - centre[owner], end - centre[owner]
    triangle = (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2
    moments = sum(p[:, :, None] * p[:, None, :] for p in (a, b, a + b)) * triangle[:, None, None] / 12
    spread = np.add.reduceat(moments, first[:-1]) / area[:, None, None]
    return Cells(area, centre, spread, polygons, start @ [1, 1j], end @ [1, 1j], first)
