"""The constants of a uniform line as the field solver sees them, against the line model."""

from dataclasses import dataclass

import numpy as np
from shapely import box
from skrf.network import s2a

from layout.board import Port
from mbpf import microstrip
from mbpf.arrays import Complexes
from mbpf.fullwave import solve
from substrates import Substrate

BOARDS = (
    Substrate("PTFE", er=2.2, height=0.787, loss_tangent=0.0009, copper=0.0175),
    Substrate("hydrocarbon", er=3.55, height=0.508, loss_tangent=0.0027, copper=0.0175),
    Substrate("ceramic", er=11.2, height=0.635, loss_tangent=0.0022, copper=0.0175),
)
WIDTHS = (0.1, 0.4, 1.13, 4.0)
FREQUENCIES = (2.0, 5.0)


@dataclass(frozen=True)
class Errors:
    """The solver's value over the line model's, less one."""

    beta: float
    impedance: float
    loss: float


def chain(width: float, length: float, substrate: Substrate, f: float, refinement: float) -> Complexes:
    """The ABCD matrix of a line on the mesh for a band that ends at `f`."""
    copper, ports = box(0, -width / 2, length, width / 2), [Port(0, 0, width), Port(length, 0, width)]
    solution = solve([copper], [], ports, substrate, band=(0.9 * f, f), refinement=refinement)
    return s2a(solution.s_parameters(np.array([f]), 50), 50)[0]


def constants(width: float, substrate: Substrate, f: float, refinement: float = 1) -> tuple[complex, float]:
    """γ and Z0, from lines of three and eight quarter waves.

    The eigenvalues of one line's matrix over the other's are exp(±γ Δℓ), whatever the ports add. Z0 is
    the ports' voltage over their current, which is best conditioned at an odd number of quarter waves.
    """
    quarter = round(microstrip.quarter_wave(width, substrate, f), 4)
    short, long = (chain(width, quarters * quarter, substrate, f, refinement) for quarters in (3, 8))
    growing, decaying = sorted(np.linalg.eigvals(long @ np.linalg.inv(short)), key=np.angle, reverse=True)
    gamma = (np.log(growing) - np.log(decaying)) / 2 + 2j * np.pi
    return complex(gamma / (5 * quarter)), float(np.sqrt(short[0, 1] / short[1, 0]).real)


def errors(width: float, substrate: Substrate, f: float, refinement: float = 1) -> Errors:
    gamma, impedance = constants(width, substrate, f, refinement)
    model = microstrip.line(width, substrate, f)
    return Errors(
        beta=float(gamma.imag / model.gamma.imag - 1),
        impedance=float(impedance / model.impedance - 1),
        loss=float(gamma.real / model.gamma.real - 1),
    )
