"""The static matrices of a mesh: jωZ = P - ω²L, in nH and 1/nF.

A cell's current enters L through its mean, which the currents through its sides fix exactly. Three terms
stand for the variation about that mean:

    charging    →  →→  →→→    along a strip; sized so that a wave has the right speed to fourth order in the
                              cell's length
                    ↑
    saddle        →   ←       where current turns a corner or spreads out, as it does in a junction
                    ↓
    the rest                  finer patterns along a cell's sides, whose field stays within the cell
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.fullwave.cells import Cells
from mbpf.models.fullwave.cuts import Sizes
from mbpf.models.fullwave.mesh import Mesh
from mbpf.models.fullwave.section import edge_relief, scale_factors, step_excess
from mbpf.models.fullwave.statics import Kernels, cell_kernels, neighbours, wall_kernel
from mbpf.models.microstrip import MU0
from substrates import Substrate

# The energy of the rest, over that of uniform currents from a cell's centre to each side. A saddle would have
# 2/3, and finer patterns have less. Taking 2/3 moves a filter's edges by under 0.05 %.
_LOCAL = 0.2
# Some of thick copper's current runs on its top, and must come down to a via: this share of the thickness is
# added to a wall's height. Fitted: a code with solid copper gives about 0.15, and openEMS up to 0.3.
_DESCENT = 0.15
_FAINT = 1e-3  # the coupling coefficient below which two walls are not neighbours


@dataclass(frozen=True)
class System:
    """L = Σ momentsᵀ·(vector kernel)·moments + local + wall;  P = outflowᵀ·(scalar kernel)·outflow.

    Each kernel stands between its row of `scales`, on both sides.
    """

    outflow: sparse.csr_array  # (cells, unknowns)
    moments: tuple[sparse.csr_array, ...]  # the x and y current moments, the charging, and the two saddles
    lengths: Floats  # per cell; the third moment is this times the outflow
    kernels: Kernels
    reliefs: list[sparse.csr_array]  # what `edge_relief` has taken from the near kernels
    scales: Floats  # (2, cells)
    group: Indices  # per cell
    adjacent: sparse.csr_array  # (groups, groups): which lie within each other's fringe
    local: sparse.csr_array  # (unknowns, unknowns)
    wall: Floats  # (walls, walls): the last rows and columns

    def potentials(self, moments: Floats, charges: Floats) -> tuple[Floats, Floats]:
        """What sources given as (cells, any) meet, from all cells."""
        magnetic, electric = self.scales[:, :, None]
        vector, scalar = self.kernels.times(magnetic * moments, electric * charges)
        return magnetic * vector, electric * scalar

    def lumped_times(self, currents: Floats) -> Floats:
        """The part of L·currents that no pair of cells carries."""
        result = self.local @ currents
        result[-len(self.wall) :] += self.wall @ currents[-len(self.wall) :]
        return result

    def near_field(self, omega: float) -> tuple[sparse.csr_array, Callable[[Floats], Floats]]:
        """With the coupling of neighbours alone: P - ω²L, which is then sparse, and the product with L."""
        adjacent = self.adjacent.toarray()

        def thinned(kernel: sparse.csr_array) -> sparse.csr_array:
            kept = kernel.copy()
            kept.data *= adjacent[np.repeat(self.group, np.diff(kernel.indptr)), self.group[kernel.indices]]
            kept.eliminate_zeros()
            return kept

        inductive, elastive = (
            _between(scale, thinned(kernel))
            for scale, kernel in zip(self.scales, self.kernels.near, strict=True)
        )
        own = np.sqrt(np.diag(self.wall))
        wall = sparse.csr_array(self.wall * (self.wall > _FAINT * own * own[:, None]))
        inner = self.local.shape[0] - len(own)
        lumped = self.local + sparse.block_diag([sparse.csr_array((inner, inner)), wall], format="csr")
        x, y, _, *saddles = self.moments
        magnetic = -(omega**2) * inductive
        terms = [(each, magnetic) for each in (x, y, *saddles)]
        terms.append((self.outflow, elastive + _between(self.lengths, magnetic)))
        sources = sparse.vstack(
            [*(each for each, _ in terms), sparse.eye_array(lumped.shape[0], format="csr")]
        )
        met = sparse.vstack([*(kernel @ each for each, kernel in terms), -(omega**2) * lumped])

        # A cell's moments in consecutive rows, so that one pass over the kernel serves them all.
        kinds, count = len(self.moments), len(self.lengths)
        moments = sparse.vstack(self.moments, format="csr")[
            np.arange(kinds * count).reshape(kinds, -1).T.ravel()
        ]
        back = moments.T.tocsr()

        def inductance_times(currents: Floats) -> Floats:
            potentials = inductive @ (moments @ currents).reshape(count, -1)
            return back @ potentials.reshape(kinds * count, -1) + lumped @ currents

        return sources.T.tocsr() @ met, inductance_times


def _between(scale: Floats, kernel: sparse.csr_array) -> sparse.csr_array:
    data = kernel.data * np.repeat(scale, np.diff(kernel.indptr)) * scale[kernel.indices]
    return sparse.csr_array((data, kernel.indices, kernel.indptr), shape=kernel.shape)


def build_system(mesh: Mesh, substrate: Substrate, sizes: Sizes) -> System:
    cells = mesh.cells
    kernels = cell_kernels(cells, mesh.group, substrate)
    reliefs = edge_relief(mesh, kernels.near[0], substrate, sizes)
    adjacent = neighbours(cells, mesh.group, substrate.height, radii_apart=1)
    kernels = replace(kernels, near=(kernels.near[0] - reliefs[0], kernels.near[1] - reliefs[1]))
    scales = np.sqrt(scale_factors(mesh, substrate, sizes) / (4 * np.pi))

    # One entry for each side of each cell that a current crosses.
    cell = np.concatenate([mesh.into, mesh.out_of])
    unknown = np.concatenate([np.arange(mesh.unknowns), np.arange(len(mesh.out_of))])
    sign = np.concatenate([-np.ones(mesh.unknowns), np.ones(len(mesh.out_of))])
    arm = (mesh.start + mesh.end)[unknown] / 2 - cells.centre[cell]

    def by_cell(values: Floats) -> sparse.csr_array:
        return sparse.csr_array((sign * values, (cell, unknown)), shape=(len(cells), mesh.unknowns))

    def by_side(values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, (np.arange(len(cell)), cell)), shape=(len(cell), len(cells)))

    outflow, x, y = mesh.outflow, by_cell(arm[:, 0]), by_cell(arm[:, 1])
    variance = np.einsum("ci,cij,cj->c", mesh.axis, cells.spread, mesh.axis)  # length² / 12
    excess = step_excess(np.sqrt(12 * variance), mesh.strip_width, substrate)
    lengths = np.sqrt((2 + excess) * variance)

    z, span, axis = (each @ [1, 1j] for each in (arm, (mesh.end - mesh.start)[unknown], mesh.axis[cell]))
    gradient = _saddle_gradient(z, span, axis, cells.spread[cell])
    own = kernels.near[0].diagonal() * scales[0] ** 2
    saddle = gradient * _saddle_lengths(cells, own, substrate.height)[cell]

    # What crosses each side, less what each of the cell's patterns of current carries through it.
    normal = 1j * span * sign / cells.area[cell]
    rest = sparse.csr_array((sign, (np.arange(len(cell)), unknown)))
    for pattern, amount in (
        (1, x),
        (1j, y),
        (np.where(axis != 0, axis * (axis.conj() * z).real, z / 2), outflow),
        (z.conj(), by_cell(gradient.real)),
        (1j * z.conj(), by_cell(gradient.imag)),
    ):
        rest -= by_side((normal.conj() * pattern).real) @ amount
    local = sparse.csr_array(rest.T @ sparse.diags_array(_LOCAL * own[cell] * np.abs(z) ** 2) @ rest)
    wall = wall_inductance(mesh, substrate)
    moments = (x, y, by_cell(lengths[cell]), by_cell(saddle.real), by_cell(saddle.imag))
    return System(outflow, moments, lengths, kernels, reliefs, scales, mesh.group, adjacent, local, wall)


def wall_rise(substrate: Substrate) -> float:
    """The height in mm that a current climbs in the wall of a via or a port."""
    return substrate.height + _DESCENT * substrate.copper


def wall_inductance(mesh: Mesh, substrate: Substrate) -> Floats:
    """The inductance between every two walls."""
    return MU0 / (4 * np.pi) * wall_kernel(mesh.start[mesh.walls], mesh.end[mesh.walls], wall_rise(substrate))


def _saddle_gradient(middle: Complexes, span: Complexes, axis: Complexes, spread: Floats) -> Complexes:
    """For a unit current out through each side: its cell's area times the g of the saddle J = g·conj(z).

    Points z and currents J are x + jy, from the cell's centre. By Gauss's theorem ∫J·z dA is ½∮z² dI less
    ½∫z² div J dA. What the cell's charging leaves of that is the saddle's, g·∫|z|² dA.
    """
    xx, xy, _, yy = spread.reshape(-1, 4).T
    squared = xx - yy + 2j * xy  # the mean of z² over the cell
    whole = (middle**2 + span**2 / 12 - squared) / 2
    charging = (squared + axis**2 * (xx + yy)) / 2
    return (whole - charging) / (xx + yy)


def _saddle_lengths(cells: Cells, own: Floats, height: float) -> Floats:
    """What makes a current moment of each cell's saddle, given the cell's inductive kernel with itself.

    Cell means make steps of a smooth current. That loses the energy of its variation twice: once in the
    source, and once where the field is met. The steps' own ripple gives one of the two back, as far as a
    cell's field stays within the cell. All of it does if the cell is large against the substrate's height.
    """
    confined = own * cells.area / (MU0 * height)
    return np.sqrt((2 - confined) * np.trace(cells.spread, axis1=1, axis2=2))
