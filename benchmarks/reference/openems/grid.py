"""The rectilinear mesh of a structure, for a given finest cell."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import ive

from mbpf.arrays import Floats
from reference.openems.structures import HEIGHT, VIA, Structure

PROBED, SOURCE, AIR = 8.0, 6.0, 15.0  # the probes' span, probes to source, board to absorber
PML_CELLS = 8


def staircase(cell: float) -> tuple[NDArray[np.int_], float]:
    """The grid nodes of a via, counted from its centre, and the pitch at which they act as the round one.

    The nodes inside a circle make too thin a via. So the pitch is set from the logarithmic capacity of the
    nodes on the five-point lattice, which fixes their inductance as a round post's radius fixes its own.
    """
    reach = round(VIA / 2 / cell)
    span = range(-reach, reach + 1)
    nodes = np.array([(i, j) for i in span for j in span if np.hypot(i, j) < reach + 0.5])
    # The lattice's potential is an integral over its heat kernel; far away it is ln(r / core) / 2π.
    log_time, step = np.linspace(-25, 20, 901, retstep=True)
    heat = ive(np.arange(2 * reach + 1)[:, None], 2 * np.exp(log_time))
    potential = (heat[0] ** 2 - heat[:, None] * heat[None]) @ np.exp(log_time) * step
    core = np.exp(-np.euler_gamma) / np.sqrt(8)
    apart = np.abs(nodes[:, None] - nodes[None])
    charge = np.linalg.solve(potential[apart[..., 0], apart[..., 1]], np.ones(len(nodes)))
    return nodes, VIA / 2 / (core * np.exp(2 * np.pi / charge.sum()))


def graded(fixed: Sequence[float], fine: Sequence[float], cell: float, largest: float) -> Floats:
    """Mesh lines through `fixed` and `fine`, `cell` apart at `fine` and growing away from there."""
    growth = 1.2 * np.sqrt(cell)
    anchors = np.unique(np.round([*fixed, *fine], 9))
    lines = [anchors[0]]
    for low, high in pairwise(anchors):
        at = np.linspace(low, high, 2001)
        distance = np.abs((at[1:] + at[:-1])[:, None] / 2 - np.array(fine)).min(axis=1)
        count = np.r_[0, np.cumsum(np.diff(at) / np.minimum(cell + growth * distance, largest))]
        lines.extend(np.interp(np.linspace(0, count[-1], max(1, round(count[-1] + 0.3)) + 1), count, at)[1:])
    return np.array(lines)


def mesh(structure: Structure, cell: float, sides: str = "MUR") -> tuple[Floats, Floats, Floats]:
    """Lines a third of a cell inside each copper edge and two thirds outside; uniform in vias and feeds."""
    nodes, pitch = staircase(cell)
    fine: tuple[list[float], list[float]] = ([], [])
    for start, end in pairwise(np.array(structure.outline.exterior.coords)):
        outward = np.sign([end[1] - start[1], start[0] - end[0]])
        axis = int(outward[1] != 0)
        if axis == 1 or start[0] not in structure.ports:
            fine[axis].extend(start[axis] + outward[axis] * cell * np.array([-1 / 3, 2 / 3]))
    for via in structure.vias:
        for axis in (0, 1):
            fine[axis].extend(via[axis] + pitch * np.unique(nodes))

    largest = 10 * cell
    left, right = structure.ports
    before = left - largest * np.arange(round((PROBED + SOURCE) / largest) + PML_CELLS + 2, 0, -1)
    after = right + largest * np.arange(1, round(PROBED / largest) + PML_CELLS + 3)
    x = np.r_[before, graded([left, right], fine[0], cell, largest), after]

    low, high = min(fine[1]) - 2, max(fine[1]) + 2
    y = graded([low, 0, high], fine[1], cell, largest)
    y = np.r_[low - air(y[1] - y[0], sides)[::-1], y, high + air(y[-1] - y[-2], sides)]

    z = graded([0, HEIGHT + 2], [HEIGHT - cell, HEIGHT, HEIGHT + cell], cell, largest)
    return x, y, np.r_[z, z[-1] + air(z[-1] - z[-2], sides)]


def air(cell: float, sides: str) -> Floats:
    """Distances of the lines that carry a mesh on from a `cell` wide one through the absorber."""
    distances = np.cumsum(np.minimum(cell * 1.4 ** np.arange(1, 40), 2.5))
    return distances[: np.searchsorted(distances, AIR - 2) + 1 + (0 if sides == "MUR" else PML_CELLS)]


def probe_lines(structure: Structure, x: Floats) -> list[NDArray[np.int_]]:
    """For each port, the indices in x of its probes."""
    left, right = structure.ports
    spans = ((left - PROBED, left), (right, right + PROBED))
    ends = [[np.abs(x - end).argmin() for end in span] for span in spans]
    return [np.linspace(first, last, 5).round().astype(int) for first, last in ends]
