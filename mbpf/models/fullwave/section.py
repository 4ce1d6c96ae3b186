"""What a strip's flat, coarse cells, each of uniform charge and current, miss of the real strip.

Thick copper holds more charge at its edges than a sheet does, and so couples more strongly. A few lanes miss
some of the crowding at the edges. Long cells make steps of a wave, which then runs too fast.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from mbpf.arrays import Floats
from mbpf.models.fullwave.cuts import Sizes
from mbpf.models.fullwave.mesh import Mesh
from mbpf.models.microstrip import EPS0, MU0
from mbpf.models.slab import Slab, images, mean_logarithm, slabs, thick_elastance
from substrates import Substrate

# Both numbers bring the coupling of two lines to that of a cross-section solver, as
# `python benchmarks/accuracy.py coupling` shows. Neither moves a single line, which `scale_factors` restores.
_WALL = 5.0  # the admittance that the side walls add for the finest detail; two bare sheets would add 2
_CROWDING = 0.146  # the displacement that stands for the singular charge at an edge, in widths of its lane
_FLAT = 1e-9  # heights: the depth of a charge's own kernel


def _second_sheet(slab: Slab, edge_lane: Floats) -> tuple[float, Floats]:
    """The share of a strip's own kernel that acts as from a second sheet, and how far off that sheet is.

    Their product is the thickness that the field in the air sees, t/(1 + εr), which makes the model exact to
    first order in t. It is the two-sheet model (Rautio and Demir, IEEE Trans. MTT 51(3), 2003) without
    the second sheet's unknowns.
    """
    share = _WALL / (1 + slab.er + _WALL)
    return share, (slab.copper / (1 + slab.er) + _CROWDING * edge_lane) / share


def _relief(slab: Slab, edge_lane: Floats, lanes: tuple[Floats, Floats, Floats]) -> Floats:
    """What the second sheet takes from the kernel between two endless lanes, as `mean_logarithm` has them."""
    share, offset = _second_sheet(slab, edge_lane)
    return share / (1 + slab.er) * (mean_logarithm(*lanes, offset) - mean_logarithm(*lanes, np.array(_FLAT)))


def edge_relief(
    mesh: Mesh, near: sparse.csr_array, substrate: Substrate, sizes: Sizes
) -> list[sparse.csr_array]:
    """What thickness takes from the vector and the scalar kernel, between the `near` cells of each strip."""
    cells, height = mesh.cells, substrate.height
    left, right = mesh.into[: len(mesh.out_of)], mesh.out_of
    joined = (np.sum(mesh.axis[left] * mesh.axis[right], axis=1) > 0.999) & (
        mesh.strip_width[left] == mesh.strip_width[right]
    )
    links = sparse.coo_array((np.ones(joined.sum()), (left[joined], right[joined])), shape=near.shape)
    strip = connected_components(links, directed=False)[1]
    pairs = near.tocoo()
    same = (strip[pairs.row] == strip[pairs.col]) & (mesh.axis[pairs.row] != 0).any(axis=1)
    i, j = pairs.row[same], pairs.col[same]

    # Each cell as a rectangle along its strip, in heights.
    length = np.sqrt(12 * np.einsum("ci,cij,cj->c", mesh.axis, cells.spread, mesh.axis) + 1e-18) / height
    lane = cells.area / height**2 / length
    distinct, which = np.unique(mesh.strip_width, return_inverse=True)
    edge_lane = np.array([sizes.bands(width)[0] for width in distinct.tolist()])[which] / height
    heading = (mesh.axis[i] + mesh.axis[j]) @ [1, 1j]
    apart = (cells.centre[i] - cells.centre[j]) @ [1, 1j] * heading.conj() / np.abs(heading) / height
    outer, inner = (length[i] + length[j]) / 2, (length[i] - length[j]) / 2

    def relief(slab: Slab) -> sparse.csr_array:
        # Along the strip it is smeared over the sheets' distance, or the shortest cells would lose too much.
        reach = _second_sheet(slab, edge_lane[i])[1]
        ends = np.abs([apart.real + outer, apart.real - outer, apart.real + inner, apart.real - inner])
        overlap = [1, 1, -1, -1] @ np.where(ends < reach, (ends**2 / reach + reach) / 4, ends / 2)
        touch = overlap > 1e-9
        a, b = i[touch], j[touch]
        across = _relief(slab, edge_lane[a], (apart.imag[touch], lane[a], lane[b]))
        values = 4 * across * overlap[touch] / (length[a] * length[b] * height)
        return sparse.csr_array((values, (a, b)), shape=near.shape)

    return [relief(slab) for slab in slabs(substrate)]


def scale_factors(mesh: Mesh, substrate: Substrate, sizes: Sizes, stretch: float = 1.0) -> Floats:
    """What makes each cell's lanes give the true inductance and elastance of its strip, as (2, cells).

    With a `stretch`, each strip and its lanes are so many times wider, but keep the relief that they have.
    """
    widths, which = np.unique(mesh.strip_width.round(6), return_inverse=True)
    borders = [np.array([0, *sizes.lanes(width), width]) / sizes.height for width in widths.tolist()]
    counts = np.array([len(each) for each in borders])
    factors = []
    for slab, unit in zip(slabs(substrate), (MU0, 1 / EPS0), strict=True):
        meshed = np.empty((2, len(widths)))
        for count in np.unique(counts):
            same = np.flatnonzero(counts == count)
            meshed[:, same] = _lane_elastance(np.array([borders[each] for each in same]), slab, stretch)
        true = unit * thick_elastance(stretch * widths / sizes.height, slab)
        factors.append((true / meshed)[mesh.axis.any(axis=1).astype(int), which])
    return np.array(factors)


def _lane_elastance(borders: Floats, slab: Slab, stretch: float) -> Floats:
    """As `strip_elastance`, on lanes between these (strip, border): without the relief, and with it."""
    middles, widths = (borders[:, 1:] + borders[:, :-1]) / 2, np.diff(borders)
    lanes = middles[:, :, None] - middles[:, None], widths[:, :, None], widths[:, None]
    depths, weights = images(slab)
    plain = -np.tensordot(weights, mean_logarithm(*lanes, (depths / stretch + _FLAT)[:, None, None, None]), 1)
    kernels = np.array([plain, plain - _relief(slab, widths[:, :1, None], lanes)])
    return 1 / (np.pi * np.linalg.inv(kernels).sum(axis=(2, 3)))


def step_excess(lengths: Floats, widths: Floats, substrate: Substrate) -> Floats:
    """How much more of their energy charges keep than currents do, when a wave is cut into steps this long.

    The steps move a share θ²/12 of a wave of θ radians per cell into harmonics of the cell's length, where
    it meets a weaker kernel. The slab confines the scalar kernel, so that one is weakened less.
    """
    shapes, which = np.unique((lengths + 1j * widths).round(5) + 1e-9, return_inverse=True)
    harmonics = np.arange(1, 9)
    along = 2 * np.pi * substrate.height / shapes.real[:, None] * np.append(0, harmonics)
    across = np.geomspace(1e-3, 1e3, 24)
    k = np.hypot(along[:, :, None], across)
    # A strip's spectrum, without its ripple.
    profile = across / (1 + (across * shapes.imag[:, None, None] / substrate.height / 2) ** 2)
    vector, scalar = (np.sum(profile / (k * slab.admittance(k)), axis=2) for slab in slabs(substrate))
    return ((scalar / scalar[:, :1] - vector / vector[:, :1])[:, 1:] @ (6 / (np.pi * harmonics) ** 2))[which]
