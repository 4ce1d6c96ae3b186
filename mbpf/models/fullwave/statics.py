"""The static Green's functions of a grounded slab, averaged over every pair of cells and of walls.

Each is twice the sum of weight/√(ρ² + depth²) over a source and its images, as `slab.images` gives them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy import sparse

from mbpf.arrays import Complexes, Flags, Floats, Indices
from mbpf.models.fullwave.cells import Cells, Patches
from mbpf.models.fullwave.integrals import mean_inverse_distance
from mbpf.models.fullwave.threads import in_blocks
from mbpf.models.slab import Slab, images, slabs
from substrates import Substrate

_NEAR = 2.6  # cells closer than this many times the sum of their radii are integrated in full
_TOUCHING = 1.5  # and closer than this many times, or than a height, their 1/ρ is integrated in closed form
_FRINGE = 3.0  # heights between neighbours' edges; four times as many change S by about 0.001
_TILE = 192  # cells; the kernels between two such runs fit in a processor's cache
_BATCH = 30_000  # pairs of Gauss points at a time
_WORKERS = 4  # fixed, so that sums round alike on any number of cores
_DROPPED = 11  # bits of ρ²/h², which leaves the tables 4,096 steps to an octave
_FIRST, _LAST = np.array([1e-7, 4e9], dtype=np.float32).view(np.int32) >> _DROPPED  # the tables' range

_gauss = lru_cache(leggauss)


@lru_cache(maxsize=4)
def tables(both: tuple[Slab, Slab], *, slopes: bool = False) -> tuple[Floats, Floats]:
    """Both kernels for h = 1 as rows, or their `slopes` by ρ²: first their images alone, then whole."""
    middles = (np.arange(_FIRST, _LAST, dtype=np.int32) << _DROPPED) + (1 << _DROPPED - 1)
    logs = np.log(middles.view(np.float32), dtype=float)
    coarse = np.linspace(logs[0], logs[-1], 4000)
    rho, rows = np.exp(coarse / 2)[:, None], []
    for depths, weights in map(images, both):
        slant = np.hypot(rho, depths[1:])
        dipoles = depths[1:] ** 2 / (rho * slant * (slant + rho))  # 1/ρ - 1/R, without the cancellation
        terms = [1 / slant, -dipoles]
        if slopes:
            terms = [-0.5 / slant**3, dipoles * (1 / rho**2 + 1 / (rho * slant) + 1 / slant**2) / 2]
        rows.append([np.interp(logs, coarse, 2 * each @ weights[1:]) for each in terms])
    mirrored, whole = np.ascontiguousarray(np.swapaxes(rows, 0, 1), dtype=np.float32)
    return mirrored, whole


def table_place(squared: Floats) -> Indices:
    """Return where ρ²/h² lies in the tables.

    The leading bits of a number in single precision rise like its logarithm, and are far quicker to read.
    """
    return np.subtract(
        np.asarray(squared, dtype=np.float32).view(np.int32) >> _DROPPED, _FIRST, dtype=np.intp
    )


@dataclass(frozen=True)
class Kernels:
    """The vector and the scalar kernel between every two cells, in 1/mm.

    Only the neighbours' are stored. The others are worked out as they are used, so memory grows in proportion
    to the number of cells.
    """

    near: tuple[sparse.csr_array, sparse.csr_array]
    shapes: Floats  # (5, cells), as `shapes_of` gives them
    table: Floats  # of the whole kernels

    def times(self, currents: Floats, charges: Floats) -> tuple[Floats, Floats]:
        """The vector kernel times `currents`, and the scalar one times `charges`; in single precision."""
        count = self.shapes.shape[1]
        sources = currents.astype(np.float32), charges.astype(np.float32)

        def share(worker: slice) -> list[Floats]:
            totals = [np.zeros_like(each) for each in sources]
            for start in range(worker.start * _TILE, count, _WORKERS * _TILE):
                stop = min(start + _TILE, count)
                rows = self.shapes[:, start:stop, None]
                blocks = np.empty((2, stop - start, count - start), dtype=np.float32)
                for column in range(start, count, _TILE):
                    where = table_place(mean_square(rows, self.shapes[:, None, column : column + _TILE]))
                    for block, table in zip(blocks, self.table, strict=True):
                        block[:, column - start : column - start + _TILE] = table.take(where, mode="clip")
                for block, exact, source, total in zip(blocks, self.near, sources, totals, strict=True):
                    stored = exact[start:stop, start:].tocoo()
                    block[stored.row, stored.col] = stored.data
                    total[start:stop] += block @ source[start:]
                    total[stop:] += block[:, stop - start :].T @ source[start:stop]
            return totals

        vector, scalar = (np.sum(parts, axis=0) for parts in zip(*in_blocks(share, _WORKERS, 1), strict=True))
        return vector, scalar


def shapes_of(cells: Patches, height: float) -> Floats:
    """Each cell's centre and the variances xx, xy and yy of its points, in heights, as (5, cells)."""
    xx, xy, _, yy = (cells.spread / height**2).reshape(-1, 4).T
    return np.array([*((cells.centre - cells.centre.mean(axis=0)) / height).T, xx, xy, yy], dtype=np.float32)


def mean_square(first: Floats, second: Floats) -> Floats:
    """The ρ² at which a kernel that falls as 1/ρ nearby and 1/ρ³ far away has its mean over two cells."""
    dx, dy = first[:2] - second[:2]
    xx, xy, yy = first[2:] + second[2:]
    dx2, dy2 = dx * dx, dy * dy
    squared = dx2 + dy2 + np.float32(1e-12)
    radial = (xx * dx2 + 2 * xy * dx * dy + yy * dy2) / squared
    return squared + xx + yy - (5 - 8 / (squared + 4)) * radial


def neighbours(cells: Patches, group: Indices, height: float, radii_apart: float = _NEAR) -> sparse.csr_array:
    """Which groups of cells lie within each other's fringe, or within so many times their summed radii."""
    gather = sparse.csr_array((cells.area, (group, np.arange(len(cells)))))
    centres = gather @ cells.centre / gather.sum(axis=1)[:, None]
    radii = np.zeros(len(centres))
    own = np.sqrt(3 * np.trace(cells.spread, axis1=1, axis2=2))
    np.maximum.at(radii, group, own + np.linalg.norm(cells.centre - centres[group], axis=1))
    x, y = centres.T

    def block(rows: slice) -> sparse.csr_array:
        both = radii[rows, None] + radii
        reach = np.maximum(radii_apart * both, both + _FRINGE * height)
        return sparse.csr_array((x[rows, None] - x) ** 2 + (y[rows, None] - y) ** 2 < reach**2)

    return sparse.vstack(in_blocks(block, len(x), 1024), format="csr")


class Samples(NamedTuple):
    """The Gauss points, in heights, of some pairs of cells that all have the same numbers of points."""

    pairs: Indices  # their places in `Pairs`
    touching: bool  # whether 1/ρ is integrated in closed form, which leaves only the images to be sampled
    first: Complexes  # (pair, point): from the centre of the first cell
    second: Complexes  # and from that of the second
    apart: Complexes  # (pair, first point, second point)
    weights: Floats  # of the same shape

    @property
    def places(self) -> Indices:
        """Where each two points lie in the tables."""
        return table_place(self.apart.real**2 + self.apart.imag**2)


class Pairs:
    """Every two cells whose groups are neighbours, once, sorted by `row`, which is never above `column`."""

    def __init__(self, cells: Patches, group: Indices, height: float) -> None:
        self._cells, self._height, self.shapes = cells, height, shapes_of(cells, height)
        gather = sparse.csr_array((np.ones(len(cells), dtype=bool), (group, np.arange(len(cells)))))
        self.groups = neighbours(cells, group, height)
        pairs = sparse.triu(gather.T.tocsr() @ (self.groups @ gather))
        self.row, self.column = pairs.row, pairs.col
        one, other = self.shapes.take(self.row, axis=1), self.shapes.take(self.column, axis=1)
        self.places = table_place(mean_square(one, other))
        self.apart = one[0] - other[0] + 1j * (one[1] - other[1])
        radius = np.sqrt(3 * (self.shapes[2] + self.shapes[4]))
        distance, radii = np.abs(self.apart), radius[self.row] + radius[self.column]
        self.close = distance < _NEAR * radii
        self.touching = self.close & (distance < np.maximum(_TOUCHING * radii, 1))

    def matrix(self, values: Floats, chosen: Flags | slice = slice(None)) -> sparse.csr_array:
        """The upper triangle that has these values at the chosen pairs."""
        count = len(self._cells)
        starts = np.searchsorted(self.row[chosen], np.arange(count + 1)).astype(self.column.dtype)
        return sparse.csr_array((values[chosen], self.column[chosen], starts), shape=(count, count))

    def means(self, for_touching: Floats, table: Floats) -> Floats:
        """Return the means of two tabulated kernels over each pair, in 1/mm."""
        values = table.take(self.places, axis=1, mode="clip").astype(float)

        def integrate(samples: Samples) -> None:
            sampled = (for_touching if samples.touching else table).take(samples.places, axis=1, mode="clip")
            values[:, samples.pairs] = np.einsum("kpab,pab->kp", sampled, samples.weights)

        self.sample(integrate)
        return values / self._height

    def kernels(self, values: Floats, table: Floats) -> Kernels:
        """The kernels that have these values at these pairs, and follow the table between all others."""
        halves = map(self.matrix, values / (1 + (self.row == self.column)))
        vector, scalar = (half + half.T for half in halves)
        return Kernels((vector, scalar), self.shapes, table / np.float32(self._height))

    def sample(self, use: Callable[[Samples], None], density: float = 1.0) -> None:
        """Hands all the `close` pairs to `use`, in batches that fit in a processor's cache."""
        points, weights, first_point = _quadrature(self._cells, self._height, density)
        counts, close = np.diff(first_point), np.flatnonzero(self.close)
        kinds = 2 * (counts[self.row[close]] * (counts.max() + 1) + counts[self.column[close]])
        kinds += self.touching[close]
        order = np.argsort(kinds, kind="stable")
        batches = []
        for same in np.split(close[order], np.flatnonzero(np.diff(kinds[order])) + 1):
            size = len(same) * counts[self.row[same[0]]] * counts[self.column[same[0]]]
            batches += np.array_split(same, min(1 + size // _BATCH, len(same)))

        for pairs in batches:  # too small for threads, which would mostly wait for the interpreter
            a, b = (
                first_point[cells, None] + np.arange(counts[cells[0]])
                for cells in (self.row[pairs], self.column[pairs])
            )
            first, second = points[a], points[b]
            apart = (first + self.apart[pairs, None])[:, :, None] - second[:, None]
            both = weights[a][:, :, None] * weights[b][:, None]
            use(Samples(pairs, bool(self.touching[pairs[0]]), first, second, apart, both))


def cell_kernels(cells: Cells, group: Indices, substrate: Substrate) -> Kernels:
    """Both kernels between the cells of a mesh."""
    pairs, (mirrored, whole) = Pairs(cells, group, substrate.height), tables(slabs(substrate))
    values, touching = pairs.means(mirrored, whole), np.flatnonzero(pairs.touching)

    def add_direct(block: slice) -> None:
        some = touching[block]
        direct = mean_inverse_distance(cells, pairs.row[some], pairs.column[some])
        values[:, some] += direct_weights(substrate)[:, None] * direct

    in_blocks(add_direct, len(touching), 2000)
    return pairs.kernels(values, whole)


def direct_weights(substrate: Substrate) -> Floats:
    """The weight of a source's own 1/ρ in the vector and in the scalar kernel."""
    return np.array([1, 2 / (substrate.er + 1)])


def _quadrature(cells: Patches, height: float, density: float) -> tuple[Complexes, Floats, Indices]:
    """Gauss points on the rectangle that has each cell's moments, about one per height, from its centre."""
    variances, axes = np.linalg.eigh(cells.spread / height**2)
    halves = np.sqrt(3 * np.maximum(variances, 0))
    orders = np.where(halves < 0.06, 1, np.ceil(1.6 * density * halves + 1)).astype(int)
    first = np.concatenate([[0], np.cumsum(orders.prod(axis=1))])
    points, weights = np.empty(first[-1], dtype=complex), np.empty(first[-1])
    arms = (axes[:, 0] + 1j * axes[:, 1]) * halves
    for across, along in np.unique(orders, axis=0):
        same = np.flatnonzero((orders == (across, along)).all(axis=1))
        (u, u_weights), (v, v_weights) = _gauss(across), _gauss(along)
        where = first[same, None] + np.arange(across * along)
        points[where] = arms[same, :1] * np.repeat(u, along) + arms[same, 1:] * np.tile(v, across)
        weights[where] = np.outer(u_weights, v_weights).ravel() / 4
    return points.astype(np.complex64), weights.astype(np.float32), first


def wall_kernel(start: Floats, end: Floats, height: float) -> Floats:
    """∫∫ dz dz'/R between every two walls and their images in the ground plane, in mm."""

    def filaments(rho: Floats) -> Floats:
        return 2 * height * np.arcsinh(2 * height / rho) - np.hypot(2 * height, rho) + rho

    a, b = start @ [1, 1j], end @ [1, 1j]
    length = np.abs(b - a)
    apart = np.abs((a + b)[:, None] - (a + b)) / 2
    kernel = filaments(np.maximum(apart, 1e-9))
    first, second = np.nonzero(apart < 3 * (length[:, None] + length))
    shares = (np.arange(8) + 0.5) / 8
    points = a[:, None] + (b - a)[:, None] * shares
    rho = np.abs(points[first][:, :, None] - points[second][:, None, :])
    # Filaments a step apart stand for a sheet when each has a radius of that step over 2π.
    rho[first == second] += np.eye(8) * (length / 8 / (2 * np.pi))[:, None, None]
    kernel[first, second] = filaments(rho).mean(axis=(1, 2))
    return kernel


def wall_slopes(rho: Floats, height: float) -> Floats:
    """The slope of `wall_kernel` by the logarithm of the distance ρ between two walls."""
    return rho - np.hypot(2 * height, rho)
