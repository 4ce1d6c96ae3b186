"""How a solved board's matrices change as its mesh moves, or as its substrate changes.

Each current of the solution's basis is carried along with the mesh. The system is stationary in the currents,
so the change in its matrices gives the change in S to first order (Nikolova et al., IEEE Trans. MTT 54(2),
2006). The matrices are also nearly linear in the dimensions, which the S-parameters of a narrow filter are
not. Every change here is that of the elastance, the inductance and the squares of resistance, as
(3, basis, basis).

The currents within a cell that `system` calls the saddle and the rest keep their energy, which is small.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mbpf.arrays import Complexes, Floats
from mbpf.models import microstrip
from mbpf.models.fullwave.dynamic import Dispersion
from mbpf.models.fullwave.moved import MovingMesh
from mbpf.models.fullwave.pressure import pressures
from mbpf.models.fullwave.section import edge_relief, scale_factors
from mbpf.models.fullwave.solution import Solution
from mbpf.models.fullwave.solver import loss_weights
from mbpf.models.fullwave.statics import Pairs, direct_weights, tables, wall_slopes
from mbpf.models.fullwave.system import wall_inductance, wall_rise
from mbpf.models.slab import slabs
from substrates import Substrate

_KERNELS = [0, 0, 0, 1]  # which kernel each kind of source acts through: the vector or the scalar one
_NUDGE = 0.01  # the share by which a width or a property of the substrate is changed, to find a slope


class _Motion(NamedTuple):
    """What a displacement of the nodes does to the cells."""

    shapes: Floats  # (cell, 5): the shift, swell and squash that `pressures` describes
    outward: Floats  # of each side
    moments: list[Floats]  # the changes of the x and of the y moments, each as (cell, basis)


class Changes:
    """The changes of one solution. Making this does the work that they all share."""

    def __init__(self, solution: Solution, moving: MovingMesh) -> None:
        self._solution, self._nodes = solution, moving.nodes
        mesh, substrate, cells = solution.mesh, solution.substrate, solution.mesh.cells
        self._side_ends = moving.node(cells.start), moving.node(cells.end)
        self._current_ends = moving.node(mesh.start @ [1, 1j]), moving.node(mesh.end @ [1, 1j])
        self._currents = solution.basis.astype(np.float32)

        # All are (cell, 4, basis): the x and y moments, the moment of charging, and the charge.
        magnetic, electric = solution.magnetic, solution.electric
        self._sources = np.stack([*magnetic.sources[:3], *electric.sources], axis=1, dtype=np.float32)
        self._potentials = np.stack([*magnetic.potentials[:3], *electric.potentials], 1, dtype=np.float32)
        self._scales = solution.scales[_KERNELS].T[:, :, None].astype(np.float32)
        self._relieved = self._through(solution.reliefs)
        self._dispersion = Dispersion(mesh, self._sources[:, [0, 1, 3]], solution.basis, substrate)
        self._in_copper, _, self._in_barrels = loss_weights(mesh, substrate)

        # A strip's strains along and across it follow from a cell's swell and squash. A junction has neither.
        turn, in_strip = (mesh.axis @ [1, 1j]) ** 2, mesh.axis.any(axis=1)
        along, across = (np.column_stack([in_strip, way * turn.real, way * turn.imag]) for way in (1, -1))
        wider, own = (microstrip.wheeler_squares(mesh.strip_width * by, substrate) for by in (1 + _NUDGE, 1))
        self._squares_by_strain = along + across * (np.log(wider / own) / np.log1p(_NUDGE))[:, None]

        by_shape, by_side = pressures(mesh, substrate, self._by_kernel(self._scales * self._sources))
        by_shape.reshape(len(cells), 5, 4, -1)[:] *= self._scales[:, None]
        by_side.reshape(len(by_side), 4, -1)[:] *= np.repeat(self._scales, np.diff(cells.first_side), axis=0)
        for strain, slopes in zip((along, across), self._by_strains(), strict=True):
            by_shape[:, 2:] += strain[:, :, None].astype(np.float32) * slopes.reshape(len(cells), 1, -1)
        # One row for each of a cell's five shapes, and one for each side.
        self._slopes = np.concatenate([by_shape.reshape(5 * len(cells), -1), by_side])
        owners = np.append(np.repeat(np.arange(len(cells)), 5), cells.owner)
        self._rows = np.argsort(owners, kind="stable"), 5 * np.arange(len(cells) + 1) + cells.first_side

    def by_motion(self, displacement: Complexes) -> Floats:
        """Return the change for this displacement of each node."""
        motion = self._motion(displacement)
        change = self._static(motion) + self._moved_walls(displacement)
        change[1] += self._dispersion.change(motion.shapes, motion.moments)
        return change

    def by_er(self) -> Floats:
        """Return the change per unit of εr."""
        substrate = self._solution.substrate
        changed = replace(substrate, er=substrate.er * (1 + _NUDGE))
        change = self._on(changed)
        change[1] += self._dispersion.change_to(changed)
        return change / (_NUDGE * substrate.er)

    @cached_property
    def by_copper(self) -> Floats:
        """The change per mm of the copper's thickness."""
        mesh, substrate = self._solution.mesh, self._solution.substrate
        step = _NUDGE * max(substrate.copper, _NUDGE * substrate.height)
        thicker = replace(substrate, copper=substrate.copper + step)
        change = self._on(thicker)
        change[1] += self._walls(wall_inductance(mesh, thicker) - wall_inductance(mesh, substrate))
        return change / step

    def by_height(self) -> Floats:
        """Return the change per mm of the substrate's height.

        A board that is larger in every way has more inductance and less elastance in proportion. Taking back
        the growth of its drawing, its copper's thickness and its lid leaves the growth of the height alone.
        """
        mesh, substrate = self._solution.mesh, self._solution.substrate
        change = self._energies(self._sources, self._potentials) * np.array([-1, 1, 0])[:, None, None]
        change[1] += self._walls(wall_inductance(mesh, substrate))
        growth = self._nodes - self._nodes.mean()
        change -= (
            self._static(self._motion(growth)) + self._moved_walls(growth) + substrate.copper * self.by_copper
        )
        if substrate.lid:
            change -= self._on(replace(substrate, lid=substrate.lid * (1 + _NUDGE))) / _NUDGE
        change[1] += (
            self._dispersion.change_to(replace(substrate, height=substrate.height * (1 + _NUDGE))) / _NUDGE
        )
        return change / substrate.height

    def _by_strains(self) -> tuple[Floats, Floats]:
        """Return the slopes of the potentials that `pressures` lacks, by a strip's strain along and across.

        A longer cell has less relief, and a larger moment of charging. A wider strip has another scale.
        """
        solution = self._solution
        along = self._relieved / 2
        along[:, 2] += self._potentials[:, 2]
        wider = scale_factors(solution.mesh, solution.substrate, solution.sizes, stretch=1 + _NUDGE)
        slopes = np.log(wider / (4 * np.pi * solution.scales**2)) / np.log1p(_NUDGE)
        return along, self._potentials * (slopes[_KERNELS].T[:, :, None] / 2).astype(np.float32)

    def _motion(self, displacement: Complexes) -> _Motion:
        cells, crossing = self._solution.mesh.cells, self._solution.mesh.outflow
        moves = (displacement[self._side_ends[0]] + displacement[self._side_ends[1]]) / 2
        normal, length, arm = self._sides
        swept = moves * normal.conj()  # by Gauss's theorem, sums over the sides give the means over a cell
        parts = [swept.real * arm, swept / 2, moves * normal / 2]
        shift, swell, squash = np.add.reduceat(parts, cells.first_side[:-1], axis=1) / cells.area
        shapes = np.stack([shift.real, shift.imag, swell.real, squash.real, squash.imag], 1, dtype=np.float32)

        middles = (displacement[self._current_ends[0]] + displacement[self._current_ends[1]]) / 2
        arms = crossing.data * (middles[crossing.indices] - np.repeat(shift, np.diff(crossing.indptr)))
        moments = [
            sparse.csr_array((part.astype(np.float32), crossing.indices, crossing.indptr)) @ self._currents
            for part in (arms.real, arms.imag)
        ]
        return _Motion(shapes, (swept.real / length).astype(np.float32), moments)

    @cached_property
    def _sides(self) -> tuple[Complexes, Floats, Complexes]:
        """Each side's outward normal times its length, that length, and its middle from its cell's centre."""
        cells = self._solution.mesh.cells
        span, centres = cells.end - cells.start, (cells.centre @ [1, 1j])[cells.owner]
        return -1j * span, np.abs(span), (cells.start + cells.end) / 2 - centres

    def _static(self, motion: _Motion) -> Floats:
        """Return the change in the cells' static matrices: the virtual work of this motion."""
        order, starts = self._rows
        weights = sparse.csr_array((np.append(motion.shapes, motion.outward)[order], order, starts))
        change = 2 * self._energies(self._sources, (weights @ self._slopes).reshape(self._sources.shape))
        half = sum(moment.T @ self._potentials[:, way] for way, moment in enumerate(motion.moments))
        change[1] += half + np.transpose(half)
        change[2] = self._squares(np.einsum("cs,cs->c", motion.shapes[:, 2:], self._squares_by_strain))
        return change

    def _moved_walls(self, displacement: Complexes) -> Floats:
        """Return the change in the walls of the vias and ports, each of which acts from its middle."""
        solution, walls = self._solution, self._solution.mesh.walls
        ends = [each[walls] for each in self._current_ends]
        moves = (displacement[ends[0]] + displacement[ends[1]]) / 2
        span, stretch = (each[ends[1]] - each[ends[0]] for each in (self._nodes, displacement))
        growth = (stretch / span).real
        forces, own = self._wall_forces
        currents = solution.basis[walls]
        work = currents.T @ ((moves.conj()[:, None] * forces).real + (own * growth / 2)[:, None] * currents)
        barrels = -(currents.T * self._in_barrels**2 * growth) @ currents
        return np.array([0 * work, work + work.T, barrels])

    @cached_property
    def _wall_forces(self) -> tuple[Complexes, Floats]:
        """The slopes of each wall's flux by its place, and of its own inductance by ln(its length)."""
        mesh, rise = self._solution.mesh, wall_rise(self._solution.substrate)
        start, end = mesh.start[mesh.walls] @ [1, 1j], mesh.end[mesh.walls] @ [1, 1j]
        apart = ((start + end)[:, None] - (start + end)) / 2
        # Two points of one wall are e^-1.5 of its length apart, in the geometric mean.
        rho = np.abs(apart) + np.diag(np.exp(-1.5) * np.abs(end - start))
        slopes = microstrip.MU0 / (4 * np.pi) * wall_slopes(rho, rise)
        return (slopes * apart / rho**2) @ self._solution.basis[mesh.walls], np.diag(slopes)

    def _on(self, changed: Substrate) -> Floats:
        """Return the change in the cells' static matrices on a slightly different substrate, as high as this.

        The kernel of a source itself changes in proportion. What its images change besides is smooth, so
        whole groups of cells serve for that.
        """
        solution, mesh, substrate = self._solution, self._solution.mesh, self._solution.substrate
        direct = direct_weights(changed) / direct_weights(substrate)
        scales = scale_factors(mesh, changed, solution.sizes) / (4 * np.pi * solution.scales**2)
        growth = (scales * direct[:, None] - 1)[_KERNELS].T[:, :, None].astype(np.float32)
        change = self._energies(self._sources * growth, self._potentials)
        relieved = self._through(edge_relief(mesh, solution.reliefs[0], changed, solution.sizes))
        change += self._energies(
            self._sources, direct[_KERNELS, None].astype(np.float32) * self._relieved - relieved
        )

        images = tables(slabs(changed))[0] - direct[:, None].astype(np.float32) * tables(slabs(substrate))[0]
        pairs, gathered = (
            self._group_pairs,
            mesh.gather @ (self._scales * self._sources).reshape(len(mesh.cells), -1),
        )
        sources = gathered.reshape(len(gathered), 4, -1)
        potentials = pairs.kernels(pairs.means(images, images), images).times(*self._by_kernel(sources))
        change += self._energies(sources, np.hstack(potentials).reshape(sources.shape))
        after, before = (microstrip.wheeler_squares(mesh.strip_width, each) for each in (changed, substrate))
        change[2] = self._squares(after / before - 1)
        return change

    @cached_property
    def _group_pairs(self) -> Pairs:
        groups = self._solution.mesh.groups
        return Pairs(groups, np.arange(len(groups)), self._solution.substrate.height)

    def _squares(self, growth: Floats) -> Floats:
        """Return the change in the squares of resistance, if each cell's grow by this share."""
        weights = (self._in_copper**2 * growth).astype(np.float32)[:, None]
        x, y = ((weights * self._sources[:, way]).T @ self._potentials[:, way] for way in (0, 1))
        return (x + y + x.T + y.T) / 2

    def _energies(self, sources: Floats, potentials: Floats) -> Floats:
        """Return the symmetric products of these, summed over the cells. The resistance is left at 0."""
        x, y, charging, charge = (sources[:, part].T @ potentials[:, part] for part in range(4))
        half = np.array([charge, x + y + charging, 0 * charge], dtype=float)
        return (half + half.mT) / 2

    def _walls(self, inductance: Floats) -> Floats:
        """Return a matrix between the walls in the solution's basis."""
        currents = self._solution.basis[self._solution.mesh.walls]
        return currents.T @ inductance @ currents

    def _through(self, kernels: list[sparse.csr_array]) -> Floats:
        """Return the potentials of the sources through this vector and this scalar kernel."""
        both = zip(kernels, self._by_kernel(self._scales * self._sources), strict=True)
        potentials = np.hstack([kernel.astype(np.float32) @ each for kernel, each in both])
        return self._scales * potentials.reshape(self._sources.shape)

    @staticmethod
    def _by_kernel(sources: Floats) -> tuple[Floats, Floats]:
        return sources[:, :3].reshape(len(sources), -1), np.ascontiguousarray(sources[:, 3])
