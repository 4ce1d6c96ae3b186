"""How the static potentials on each cell change as that cell alone moves or changes its shape.

An energy Σ sᵢ·Kᵢⱼ·sⱼ of fixed sources s changes with the kernel K by twice Σ sᵢ·(change of the potential on
cell i). So these slopes are the forces and pressures on the cells, and they are worked out once. The change
for any motion of the mesh is then their virtual work, which is a weighted sum.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mbpf.arrays import Complexes, Floats
from mbpf.models.fullwave.integrals import side_slopes
from mbpf.models.fullwave.mesh import Mesh
from mbpf.models.fullwave.statics import (
    Pairs,
    Samples,
    direct_weights,
    mean_square,
    shapes_of,
    table_place,
    tables,
)
from mbpf.models.fullwave.threads import in_blocks
from mbpf.models.slab import slabs
from substrates import Substrate

_DENSITY = 0.5  # of the solver's Gauss points, which changes the slopes by under 1 %
_ROWS = 256  # groups whose slopes with all others are looked up together


class Pressures(NamedTuple):
    """The slopes of the potentials. Their last axis has the vector kernel's sources, then the scalar one's.

    A point u from a cell's centre moves by shift + swell·u + squash·conj(u). The smooth part of the kernels
    sees only these five real numbers. The singular part, 1/ρ between touching cells, sees each side.
    """

    by_shape: Floats  # (cell, 5, source): by the shift's x and y in mm, the swell, and the squash's two parts
    by_side: Floats  # (side, source): per mm that the side moves outwards


def pressures(mesh: Mesh, substrate: Substrate, sources: tuple[Floats, Floats]) -> Pressures:
    """Return the slopes for these sources of the vector and of the scalar kernel, each as (cell, source)."""
    cells, height = mesh.cells, substrate.height
    pairs = Pairs(cells, mesh.group, height)
    forces, strains = _smooth_slopes(pairs, substrate)
    by_shape = []
    for kernel, source in enumerate(sources):
        rows = []
        for force in (forces[kernel].real, forces[kernel].imag):
            half = pairs.matrix(force)
            rows.append((half @ source - half.T @ source) / height)
        for of_first, of_second in strains[kernel]:
            rows.append(
                pairs.matrix(of_first, pairs.close) @ source + pairs.matrix(of_second, pairs.close).T @ source
            )
        by_shape.append(np.stack(rows, axis=1) / height)
    near = np.concatenate(by_shape, axis=2)
    near[:, :2] += _far_forces(mesh, substrate, pairs.groups, sources)[mesh.group]

    first, second = pairs.row[pairs.touching], pairs.column[pairs.touching]
    parts = in_blocks(lambda some: side_slopes(cells, first[some], second[some]), len(first), 1000)
    slopes, sides, others = map(np.concatenate, zip(*parts, strict=True))
    direct = sparse.csr_array((slopes.astype(np.float32), (sides, others)), (len(cells.start), len(cells)))
    weighted = [float(weight) * each for weight, each in zip(direct_weights(substrate), sources, strict=True)]
    return Pressures(near, direct @ np.hstack(weighted))


def _smooth_slopes(pairs: Pairs, substrate: Substrate) -> tuple[Complexes, Floats]:
    """Return the slopes of each pair's kernels, for a height of 1, but for the 1/ρ of touching cells.

    First by the first cell's shift, as (kernel, pair). Then by the swell and squash of either cell, as
    (kernel, 3, first or second, pair); only `close` pairs feel those.
    """
    mirrored, whole = tables(slabs(substrate), slopes=True)
    forces = 2 * whole.take(pairs.places, axis=1, mode="clip") * pairs.apart
    strains = np.zeros((2, 3, 2, len(pairs.row)), dtype=np.float32)

    def integrate(samples: Samples) -> None:
        slopes = (mirrored if samples.touching else whole).take(samples.places, axis=1, mode="clip")
        between = slopes * (2 * samples.weights * samples.apart)
        on_first, on_second = np.einsum("kpab->kpa", between), -np.einsum("kpab->kpb", between)
        forces[:, samples.pairs] = np.einsum("kpa->kp", on_first)
        for cell, (force, arm) in enumerate(((on_first, samples.first), (on_second, samples.second))):
            swell, squash = (np.einsum("kpa,pa->kp", force, each) for each in (arm.conj(), arm))
            strains[:, :, cell, samples.pairs] = np.stack([swell.real, squash.real, squash.imag], axis=1)

    pairs.sample(integrate, _DENSITY)
    strains[..., pairs.row == pairs.column] /= 2
    return forces, strains


def _far_forces(
    mesh: Mesh, substrate: Substrate, neighbours: sparse.csr_array, sources: tuple[Floats, Floats]
) -> Floats:
    """Return the slopes by x and y of the potentials from distant groups, as (group, 2, source)."""
    shapes, table = shapes_of(mesh.groups, substrate.height), tables(slabs(substrate), slopes=True)[1]
    gathered = [(mesh.gather @ each).astype(np.float32) for each in sources]

    def block(rows: slice) -> Floats:
        slopes = table.take(table_place(mean_square(shapes[:, rows, None], shapes[:, None])), 1, mode="clip")
        slopes[:, neighbours[rows].toarray()] = 0
        apart = shapes[:2, rows, None] - shapes[:2, None]
        return np.concatenate(
            [(slope * apart) @ each for slope, each in zip(slopes, gathered, strict=True)], 2
        )

    return (
        2
        * np.concatenate(in_blocks(block, len(mesh.groups), _ROWS), axis=1).swapaxes(0, 1)
        / substrate.height**2
    )
