"""What the full Green's functions add to the static ones, as an inductance between a board's currents."""

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy import sparse

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.fullwave.mesh import Mesh
from mbpf.models.fullwave.sommerfeld import remainders
from mbpf.models.fullwave.system import System
from mbpf.models.fullwave.threads import in_blocks
from mbpf.models.microstrip import C0, MU0
from substrates import Substrate

_SPARE_TERMS = 6  # a Chebyshev series converges once it has more terms than the phase has radians
# Nearby the dynamic kernels are linear in distance, and the mean distance of two points on a line is
# √(2/3) of their root mean square distance. So this share of a group's variance adds to its ρ².
_SPREAD = 2 / 3
_ROWS = 128  # groups; their kernels with all others are looked up together


def dynamic_series(
    mesh: Mesh, system: System, basis: Floats, substrate: Substrate, sweep: tuple[float, float]
) -> Complexes:
    """`dynamic_inductance` as a Chebyshev series over the sweep."""
    low, high = sweep
    nodes = chebpts1(_SPARE_TERMS + int(np.pi * (high - low) / C0 * _reach(mesh)))
    samples = dynamic_inductance(mesh, system, basis, substrate, (low + high + (high - low) * nodes) / 2)
    # Radiation takes power and never gives it; grouping leaves a trace that would.
    powers, modes = np.linalg.eigh(-samples.imag)
    samples.imag = -(modes * np.maximum(powers, 0)[:, None]) @ modes.mT
    return np.tensordot(np.linalg.inv(chebvander(nodes, len(nodes) - 1)), samples, 1)


def dynamic_inductance(
    mesh: Mesh, system: System, basis: Floats, substrate: Substrate, f: Floats
) -> Complexes:
    """In nH, as (f, basis, basis).

    The full kernels differ from the static ones smoothly, so each group of cells acts from its centre.
    """
    gather, centre = mesh.gather, mesh.groups.centre
    x, y, charge = (
        (gather @ part @ basis).astype(np.float32) for part in (*system.moments[:2], system.outflow)
    )
    fed, wall_group = np.unique(mesh.group[mesh.into[mesh.walls]], return_inverse=True)
    rising = np.zeros((len(fed), basis.shape[1]), dtype=np.float32)
    np.add.at(rising, wall_group, basis[mesh.walls])
    tables = remainders(substrate.er, substrate.height, substrate.lid, tuple(f.tolist()), _reach(mesh))

    def located(rows: Indices | slice, columns: Indices | slice) -> tuple[Indices, Floats]:
        return tables.locate(_distances(mesh, rows, columns))

    def form(left: Floats, kernel: Complexes, right: Floats) -> Complexes:
        half = (left.T @ kernel.view(np.float32)).view(np.complex64)
        return (right.T @ np.ascontiguousarray(half.T).view(np.float32)).view(np.complex64).T

    # The kernels are symmetric, so the blocks from the diagonal down give half of every sum.
    starts = range(0, len(centre), _ROWS)
    blocks = [located(slice(start, None), slice(start, start + _ROWS)) for start in starts]
    to_walls, among_walls = located(slice(None), fed), located(fed, fed)

    def project(each: slice) -> Complexes:
        half = form(charge, tables.at(2, each.start, to_walls), rising).astype(complex)
        half += form(rising, tables.at(3, each.start, among_walls), rising) / 2
        for start, where in zip(starts, blocks, strict=True):
            vector, scalar = (tables.at(kernel, each.start, where) for kernel in (0, 1))
            vector[:_ROWS] /= 2
            scalar[:_ROWS] /= 2
            for kernel, source in ((vector, x), (vector, y), (scalar, charge)):
                half += form(source[start:], kernel, source[start : start + _ROWS])
        return MU0 * (half + half.T)

    return np.array(in_blocks(project, len(f), 1))


class Dispersion:
    """The real part of `dynamic_inductance` at the frequency of the static fill, and how it changes."""

    def __init__(self, mesh: Mesh, sources: Floats, basis: Floats, substrate: Substrate) -> None:
        """`sources` are each cell's x and y moments and its charge, as (cell, 3, basis)."""
        self._mesh, self._to_groups = mesh, _to_groups(mesh)
        self._sources = np.zeros((4, len(mesh.groups), basis.shape[1]), dtype=np.float32)
        self._sources[:3] = [mesh.gather @ sources[:, kind] for kind in range(3)]
        np.add.at(self._sources[3], mesh.group[mesh.into[mesh.walls]], basis[mesh.walls])
        self._potentials, *self._slopes = self._fields(substrate, slopes=True)

    def change(self, shapes: Floats, moments: list[Floats]) -> Floats:
        """Return the change for each cell's shift, swell and squash, and the changes of its two moments."""
        mesh, motion = self._mesh, (self._to_groups @ shapes.ravel()).reshape(3, -1)
        potentials = sum(each[:, None] * slope for each, slope in zip(motion, self._slopes, strict=True))
        half = (self._sources.mT @ potentials).sum(axis=0)
        half += sum((mesh.gather @ moment).T @ self._potentials[way] for way, moment in enumerate(moments))
        return MU0 * (half + half.T)

    def change_to(self, substrate: Substrate) -> Floats:
        """The change for another substrate."""
        return MU0 * (self._sources.mT @ (self._fields(substrate)[0] - self._potentials)).sum(axis=0)

    def _fields(self, substrate: Substrate, *, slopes: bool = False) -> Floats:
        """Return what the four sources meet at each group, then its slopes by x, y and the variance."""
        mesh, centre = self._mesh, self._mesh.groups.centre.astype(np.float32)
        tables = remainders(
            substrate.er, substrate.height, substrate.lid, (substrate.er_frequency,), _reach(mesh)
        )
        values = tables.values[:, 0].real
        by_square = (np.diff(values) / np.diff(tables.rho**2)).astype(np.float32)
        fed = np.unique(mesh.group[mesh.into[mesh.walls]])
        x, y, charge, rising = self._sources

        def block(rows: slice) -> Floats:
            below, share = tables.locate(_distances(mesh, rows, slice(None)))
            apart = 2 * (centre[rows, None] - centre).transpose(2, 0, 1)

            def kernel(number: int, to: Indices | slice = slice(None)) -> Floats:
                where = below[:, to]
                terms = [values[number].take(where) + np.diff(values[number]).take(where) * share[:, to]]
                if slopes:
                    slope = by_square[number].take(where)
                    terms += [*(apart[:, :, to] * slope), _SPREAD * slope]
                return np.array(terms)

            vector, mixed = kernel(0), kernel(2)
            on_charge = kernel(1) @ charge + mixed[:, :, fed] @ rising[fed]
            return np.stack(
                [vector @ x, vector @ y, on_charge, mixed @ charge + kernel(3, fed) @ rising[fed]], 1
            )

        return np.concatenate(in_blocks(block, len(centre), _ROWS), axis=2)


def _to_groups(mesh: Mesh) -> sparse.csr_array:
    """Return the matrix from the five shapes of all cells to the changes of all groups' x, y and variance."""
    cells, count = mesh.cells, len(mesh.groups)
    (x, y), (xx, xy, _, yy) = (cells.centre - mesh.groups.centre[mesh.group]).T, cells.spread.reshape(-1, 4).T
    values = np.array([x**0, x**0, 2 * x, 2 * y, 2 * (xx + yy), 2 * (xx - yy), 4 * xy])
    values *= cells.area / mesh.groups.area[mesh.group]
    rows = mesh.group + count * np.array([0, 1, 2, 2, 2, 2, 2])[:, None]
    columns = 5 * np.arange(len(cells)) + np.array([0, 1, 0, 1, 2, 3, 4])[:, None]
    return sparse.csr_array((values.ravel().astype(np.float32), (rows.ravel(), columns.ravel())))


def _distances(mesh: Mesh, rows: Indices | slice, columns: Indices | slice) -> Floats:
    """The distances at which these groups act on each other."""
    (x, y), variance = mesh.groups.centre.T, _SPREAD * np.trace(mesh.groups.spread, axis1=1, axis2=2)
    squared = (x[rows, None] - x[columns]) ** 2 + (y[rows, None] - y[columns]) ** 2
    return np.sqrt(squared + variance[rows, None] + variance[columns])


def _reach(mesh: Mesh) -> float:
    """The copper's diagonal, rounded up in steps so that tuning reuses the tables."""
    corners = mesh.cells.start
    diagonal = np.hypot(np.ptp(corners.real), np.ptp(corners.imag))
    return float(1.25 ** np.ceil(np.log(diagonal) / np.log(1.25)))
