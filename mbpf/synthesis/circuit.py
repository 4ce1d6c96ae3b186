"""The lumped multiband circuit of [Wu]: each capacitor of the prototype becomes one star.

port ─J01─┬─J12─ …        Every star is the same: a parallel LC at f0, and for each gap
          ├─ L0 ∥ C0      between bands a parallel LC at fk behind an inverter Jk.
          └─Jk─ Lk ∥ Ck
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mbpf.arrays import Complexes, Floats
from mbpf.errors import SpecError
from mbpf.synthesis.lowpass import Prototype
from mbpf.synthesis.network import scattering
from mbpf.synthesis.transformation import OMEGA_LIMIT, Transform

STUB_IMPEDANCE = 20.0  # ohm; a default resonator has the slope of this shorted quarter-wave stub
SIEMENS_PER_PF_GHZ = 2e-3 * np.pi


@dataclass(frozen=True)
class CrossInverter:
    """An inverter off the main line. Node 0 is the input, 1 … M are the stars, M+1 is the output."""

    first: int
    second: int
    admittance: float
    coupling: float  # its entry in `CouplingMatrix.values`


@dataclass(frozen=True)
class CouplingMatrix:
    """Every resonator of the multiband network, between the ports S and L.

    Node `2.0` is the main resonator of star 2, and `2.1` its first branch. `values` holds the coupling
    coefficients, and 1/√Qe from a port. With A = values + diag(d), where d is -j at a port and
    f/fr - fr/f - j/Qu at a resonator, S = -2j A⁻¹ - 1 over the two ports' rows and columns.
    """

    nodes: tuple[str, ...]
    frequencies: tuple[float | None, ...]  # fr of each node; a port has none
    values: Floats = field(compare=False)


@dataclass(frozen=True)
class Lumped:
    """The circuit. Values of resonators list the main one first, then the branches by frequency."""

    transform: Transform
    prototype: Prototype
    impedance: float
    capacitances: tuple[float, ...]
    unloaded_q: float | None

    @property
    def resonances(self) -> tuple[float, ...]:
        """f0, f1, …"""
        return (self.transform.f0, *self.transform.fk)

    @property
    def slopes(self) -> tuple[float, ...]:
        """The susceptance slope parameters β = ωC."""
        return _floats(SIEMENS_PER_PF_GHZ * np.multiply(self.resonances, self.capacitances))

    @property
    def inductances(self) -> tuple[float, ...]:
        """L0, L1, …"""
        return _floats(1 / (2 * np.pi * np.multiply(self.resonances, self.slopes)))

    @property
    def branch_couplings(self) -> tuple[float, ...]:
        """The coupling coefficient from a main resonator to each of its branches."""
        return _floats(1 / np.sqrt(self.transform.b0 * np.array(self.transform.bk)))

    @property
    def jk(self) -> tuple[float, ...]:
        """The inverter of each branch."""
        main, *branches = self.slopes
        return _floats(np.sqrt(main * np.array(branches)) * self.branch_couplings)

    @property
    def inverters(self) -> Floats:
        """The prototype's matrix in siemens, over the input, the stars and the output."""
        return self._scaled(1 / self.impedance, self.slopes[0] / self.transform.b0)

    @property
    def links(self) -> tuple[float, ...]:
        """The main line's inverters J01, J12, … J(M,M+1)."""
        return _floats(np.diag(self.inverters, 1))

    @property
    def cross(self) -> tuple[CrossInverter, ...]:
        """The inverters that make the prototype's finite zeros; their sign matters."""
        inverters, couplings = self.inverters, self._couplings()
        return tuple(
            CrossInverter(i, j, float(inverters[i, j]), float(couplings[i, j]))
            for i, j in np.argwhere(np.triu(inverters, 2)).tolist()
        )

    @property
    def susceptances(self) -> tuple[float, ...]:
        """A frequency-invariant susceptance across each star; all 0 unless the zeros are asymmetric."""
        return _floats(np.diag(self.inverters)[1:-1])

    @property
    def couplings(self) -> tuple[float, ...]:
        """The coupling coefficients between neighbouring stars: k12, k23, …"""
        return _floats(np.diag(self._couplings(), 1)[1:-1])

    @property
    def external_q(self) -> tuple[float, float]:
        """The external Q of the first and the last main resonator."""
        line = np.diag(self._couplings(), 1)
        return float(line[0] ** -2), float(line[-1] ** -2)

    @property
    def coupling_matrix(self) -> CouplingMatrix:
        """The whole network as coupled resonators, which the choice of capacitances does not change."""
        order, count = self.prototype.order, len(self.resonances)
        size = order * count + 2
        hubs = range(1, size - 1, count)
        values = np.zeros((size, size))
        for hub in hubs:
            values[hub, hub + 1 : hub + count] = values[hub + 1 : hub + count, hub] = self.branch_couplings
        line = [0, *hubs, size - 1]
        values[np.ix_(line, line)] = self._couplings()
        names = (f"{star}.{k}" for star in range(1, order + 1) for k in range(count))
        return CouplingMatrix(("S", *names, "L"), (None, *self.resonances * order, None), values)

    def s_parameters(self, f: ArrayLike) -> Complexes:
        """S of the elements at each frequency, with the unloaded Q, shaped (n, 2, 2)."""
        resonances = np.array(self.resonances)
        ratio = np.maximum(np.ravel(f)[:, None] / resonances, 1 / OMEGA_LIMIT)
        detuning = ratio - 1 / ratio - (1j / self.unloaded_q if self.unloaded_q else 0)
        # At its resonance a lossless branch shorts the hub: keep that susceptance finite.
        tanks = np.where(detuning == 0, OMEGA_LIMIT**-2, detuning) * self.slopes
        star = tanks[:, 0] - (np.square(self.jk) / tanks[:, 1:]).sum(axis=1)
        return scattering(self.inverters * self.impedance, star * self.impedance)

    def _couplings(self) -> Floats:
        """The prototype's matrix as coupling coefficients."""
        return self._scaled(1.0, 1 / self.transform.b0)

    def _scaled(self, port: float, star: float) -> Floats:
        levels = np.sqrt([port, *[star] * self.prototype.order, port])
        return self.prototype.coupling * np.outer(levels, levels)


def lumped(
    transform: Transform,
    prototype: Prototype,
    impedance: float,
    capacitances: Sequence[float] | None = None,
    unloaded_q: float | None = None,
) -> Lumped:
    """The circuit between ports of `impedance`. The `capacitances` C0, C1, … leave its response alone."""
    resonances = np.array([transform.f0, *transform.fk])
    if capacitances is None:
        capacitances = _floats(np.pi / (4 * STUB_IMPEDANCE) / (SIEMENS_PER_PF_GHZ * resonances))
    if len(capacitances) != len(resonances):
        raise SpecError(
            f"Give one capacitance per band, C0 first: {len(resonances)} in all, not {len(capacitances)}."
        )
    positive = [("The impedance", impedance), *((f"C{k}", value) for k, value in enumerate(capacitances))]
    if unloaded_q is not None:
        positive.append(("The unloaded Q", unloaded_q))
    for name, value in positive:
        if not 0 < value < np.inf:
            raise SpecError(f"{name} is {value:g}, and must be positive and finite.")
    return Lumped(transform, prototype, float(impedance), _floats(capacitances), unloaded_q)


def _floats(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.asarray(values, dtype=float).tolist())
