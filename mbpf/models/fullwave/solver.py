"""Copper in, `Solution` out: mesh, fill, reduce, and calibrate the ports."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from shapely import Polygon, box

from layout.board import Port, Via
from mbpf.arrays import Floats
from mbpf.errors import BoardError
from mbpf.models import microstrip
from mbpf.models.fullwave.cuts import Sizes
from mbpf.models.fullwave.dynamic import dynamic_series
from mbpf.models.fullwave.memory import memory_limit
from mbpf.models.fullwave.mesh import Mesh, build_mesh
from mbpf.models.fullwave.reduction import modal_basis
from mbpf.models.fullwave.solution import Energy, Solution
from mbpf.models.fullwave.statics import neighbours
from mbpf.models.fullwave.system import build_system
from mbpf.models.fullwave.threads import one_blas_thread
from substrates import Substrate

CELLS_PER_WAVELENGTH = 20  # twice as many move a band edge by a few hundredths of a percent
_LONGEST_CELL = 24  # substrate heights; the integrals over a cell take about one point per height
MAX_UNKNOWNS = 20_000  # beyond it, the solves of one tuning take many minutes
_MEMORY_SHARE = 0.8  # the rest is for the tuner and the boards that it keeps
# Bytes: for the program, a pair of neighbouring cells, a mode's unknown, and a pair of groups of cells.
_PROGRAM, _PER_PAIR, _PER_MODE, _PER_GROUP_PAIR = 1.5e8, 290, 320, 12


def solve(
    polygons: Sequence[Polygon],
    vias: Sequence[Via],
    ports: Sequence[Port],
    substrate: Substrate,
    *,
    band: tuple[float, float],
    sweep: tuple[float, float] | None = None,
    refinement: float = 1.0,
) -> Solution:
    """Solve copper on a grounded slab. Ports are on edges that run along y.

    The mesh is made for `band`, and the solution holds over `sweep`, by default from half the band's lower
    edge to 1.5 times its upper one. `refinement` divides every cell size.
    """
    sweep = sweep or (band[0] / 2, band[1] * 1.5)
    centre = float(np.hypot(*band) / np.sqrt(2))
    substrate = microstrip.stated_at(substrate, centre)
    sizes = cell_sizes(substrate, band, refinement)
    mesh = build_mesh(polygons, vias, ports, sizes)
    _refuse_if_too_large(mesh, substrate, sweep)
    with one_blas_thread():
        solution = _reduce(mesh, substrate, sizes, sweep)
        walls = [_port_parasitics(port.width, substrate, sizes) for port in ports]
    inductance, capacitance = np.array(walls).T
    return replace(solution, port_inductance=inductance, port_capacitance=capacitance)


def _refuse_if_too_large(mesh: Mesh, substrate: Substrate, sweep: tuple[float, float]) -> None:
    advice = "Lower the order or the number of bands, or use --model circuit."
    if mesh.unknowns > MAX_UNKNOWNS:
        raise BoardError(
            f"This board is too large for the field solver: it has {mesh.unknowns} unknowns, and the limit "
            f"is {MAX_UNKNOWNS}. {advice}"
        )
    needed, allowed = memory_needed(mesh, substrate, sweep), _MEMORY_SHARE * memory_limit()
    if needed > allowed:
        raise BoardError(
            f"This board is too large for the field solver: its {mesh.unknowns} unknowns need about "
            f"{needed / 1e9:.1f} GB of memory, and the limit here is {allowed / 1e9:.1f} GB. {advice}"
        )


def memory_needed(mesh: Mesh, substrate: Substrate, sweep: tuple[float, float]) -> float:
    """The peak in bytes, a little high; `python benchmarks/speed.py growth` sets it beside the real one."""
    members = np.bincount(mesh.group)
    pairs = members @ (neighbours(mesh.cells, mesh.group, substrate.height) @ members)
    modes = _expected_modes(mesh, substrate, sweep[1])
    grown = _PER_PAIR * pairs + _PER_MODE * modes * mesh.unknowns + _PER_GROUP_PAIR * len(members) ** 2
    return float(_PROGRAM + grown)


def _expected_modes(mesh: Mesh, substrate: Substrate, top: float) -> float:
    """Copper has a mode per half wavelength of its length, and π per square wavelength (Weyl's law)."""
    area, wavelength = mesh.cells.area, _wavelength(substrate, top)
    return float(2 * np.sum(area / mesh.strip_width) / wavelength + np.pi * area.sum() / wavelength**2)


def cell_sizes(substrate: Substrate, band: tuple[float, float], refinement: float = 1.0) -> Sizes:
    longest = min(_wavelength(substrate, band[1]) / CELLS_PER_WAVELENGTH, _LONGEST_CELL * substrate.height)
    return Sizes(longest, substrate.height, refinement)


def _wavelength(substrate: Substrate, f: float) -> float:
    """On a usual line, which has three quarters of its field in the slab."""
    return float(microstrip.C0 / f / np.sqrt(0.75 * substrate.er + 0.25))


def port_excitation(mesh: Mesh) -> Floats:
    """Which currents each port's voltage drives, as (unknowns, ports)."""
    excitation = np.zeros((mesh.unknowns, mesh.wall_port.max() + 1))
    excitation[mesh.walls] = mesh.wall_port[:, None] == np.arange(excitation.shape[1])
    return excitation


def loss_weights(mesh: Mesh, substrate: Substrate) -> tuple[Floats, Floats, Floats]:
    """The weights of each cell's current, each cell's charge and each wall's current in the loss.

    A strip loses what the line model gives for its share of the magnetic and the electric energy.
    """
    width = mesh.strip_width
    per_inductance = microstrip.wheeler_squares(width, substrate) / microstrip.per_length(width, substrate)[0]
    rim = np.linalg.norm(mesh.end - mesh.start, axis=1)[mesh.walls]
    barrels = (mesh.wall_port < 0) * substrate.height / rim
    return np.sqrt(per_inductance), np.sqrt(microstrip.filling(width, substrate)), np.sqrt(barrels)


def _reduce(mesh: Mesh, substrate: Substrate, sizes: Sizes, sweep: tuple[float, float]) -> Solution:
    system, excitation = build_system(mesh, substrate, sizes), port_excitation(mesh)
    basis = modal_basis(system, excitation, sweep[1], _expected_modes(mesh, substrate, sweep[1]))

    moments = np.array([moment @ basis for moment in system.moments])
    charges = (system.outflow @ basis)[None]
    in_copper, in_slab, in_barrels = (each[:, None] for each in loss_weights(mesh, substrate))
    vector, scalar = system.potentials(np.hstack(list(moments)), charges[0])
    magnetic, electric = (
        Energy(moments, np.array(np.hsplit(vector, len(moments)))),
        Energy(charges, scalar[None]),
    )
    barrels = in_barrels * basis[mesh.walls]
    no_parasitics = np.zeros(excitation.shape[1])
    lumped = basis.T @ system.lumped_times(basis)
    return Solution(
        mesh=mesh,
        sizes=sizes,
        substrate=substrate,
        sweep=sweep,
        inductance=magnetic.total() + (lumped + lumped.T) / 2,
        elastance=electric.total(),
        squares=magnetic.total(in_copper**2) + barrels.T @ barrels,
        dielectric=electric.total(in_slab**2),
        dynamic=dynamic_series(mesh, system, basis, substrate, sweep),
        basis=basis,
        ports=basis.T @ excitation,
        magnetic=magnetic,
        electric=electric,
        reliefs=system.reliefs,
        scales=system.scales,
        port_inductance=no_parasitics,
        port_capacitance=no_parasitics,
    )


@lru_cache(maxsize=16)
def _port_parasitics(width: float, substrate: Substrate, sizes: Sizes) -> tuple[float, float]:
    """The series inductance and shunt capacitance that a port's wall adds to a line.

    By the double delay (Rautio, Int. J. Microwave and Millimeter-Wave CAE 1(3), 1991): from lines of length ℓ
    and 2ℓ, the chain matrix T(ℓ) T(2ℓ)⁻¹ T(ℓ) is the two ports back to back.
    """
    f = substrate.er_frequency
    chains = []
    shorter = max(12 * substrate.height, 4 * width)  # so that neither port's fringe reaches the other
    for length in (shorter, 2 * shorter):
        ports = [Port(0, 0, width), Port(length, 0, width)]
        mesh = build_mesh([box(0, -width / 2, length, width / 2)], [], ports, sizes)
        s = _reduce(mesh, substrate, sizes, (0.9 * f, 1.1 * f)).s_parameters(np.array([f]), 50)[0]
        voltage, current = np.eye(2) + s, (np.eye(2) - s) / 50
        chains.append(np.array([voltage[0], current[0]]) @ np.linalg.inv([voltage[1], -current[1]]))
    (a, b), (c, _) = chains[0] @ np.linalg.solve(chains[1], chains[0])
    omega = 2 * np.pi * f
    return float((b / (1 + a)).imag / omega), float(c.imag / 2 / omega)
