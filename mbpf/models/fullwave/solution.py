"""A solved board: small matrices that give its S-parameters and currents at any frequency of the sweep."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import sparse

from mbpf.arrays import Complexes, Floats
from mbpf.models import microstrip
from mbpf.models.fullwave.cuts import Sizes
from mbpf.models.fullwave.mesh import Mesh
from mbpf.models.fullwave.windows import LOWEST, Reduced, Windows
from substrates import Substrate


@dataclass(frozen=True)
class Energy:
    """A symmetric matrix in the reduced basis, kept as each cell's sources and the potentials they meet."""

    sources: Floats  # (components, cells, basis)
    potentials: Floats

    def total(self, weights: Floats | float = 1.0) -> Floats:
        """Return the matrix, with each cell's share of it multiplied by its weight, given as (cells, 1)."""
        size = self.sources.shape[2]
        total = (weights * self.sources).reshape(-1, size).T @ self.potentials.reshape(-1, size)
        return (total + total.T) / 2


@dataclass(frozen=True)
class Solution:
    """jωZ = elastance - ω² (inductance + dynamic(f)) + jω Zs(f) squares + (εr/ε(f) - 1) dielectric."""

    DIELECTRIC = 3  # the place of `dielectric` among the terms

    mesh: Mesh
    sizes: Sizes  # of its cells
    substrate: Substrate  # with εr as it is at the frequency of the static fill
    sweep: tuple[float, float]
    inductance: Floats
    elastance: Floats
    squares: Floats
    dielectric: Floats
    dynamic: Complexes  # (degree, basis, basis): a Chebyshev series over the sweep
    basis: Floats  # (unknown, basis): the currents that the matrices are written in
    ports: Floats  # (basis, ports)
    magnetic: Energy  # the cells' part of `inductance`; its first two components are the current moments
    electric: Energy  # `elastance`, by cell
    reliefs: list[sparse.csr_array]  # as in the `System` that was solved
    scales: Floats
    port_inductance: Floats  # per port, of the wall that feeds it: taken out of the S-parameters
    port_capacitance: Floats

    def losses(self, f: Floats) -> tuple[Complexes, Complexes]:
        """The factors of `squares` and of `dielectric`."""
        conductor = 2j * np.pi * f * microstrip.surface_impedance(self.substrate, f)
        return conductor, self.substrate.er / microstrip.djordjevic_sarkar(self.substrate, f) - 1

    def factors(self, f: Floats) -> Complexes:
        """Return the factors of the terms of jωZ that `windows` has, as (f, term)."""
        low, high = self.sweep
        series = chebvander(np.clip((2 * f - low - high) / (high - low), -1, 1), len(self.dynamic) - 1)
        squared = (2 * np.pi * f) ** 2
        return np.column_stack([np.ones_like(f), -squared, *self.losses(f), -squared[:, None] * series])

    def reaction(self, f: Floats) -> Complexes:
        """Return jωZ at each frequency."""
        return self.windows.whole.reaction(self.factors(f))

    @cached_property
    def windows(self) -> Windows:
        """The sweep in parts, each with a smaller basis."""
        terms = np.array([self.elastance, self.inductance, self.squares, self.dielectric, *self.dynamic])
        factors = replace(self).factors  # of a copy, or a cycle of references would keep old solutions alive
        return Windows(Reduced(terms, self.ports, np.eye(len(self.ports))), factors, self.sweep)

    def terminations(self, f: Floats, impedance: float) -> tuple[Complexes, Complexes]:
        """What each port's wall sees: jω times an impedance, and the share of the source's voltage."""
        jw = 2j * np.pi * f[:, None]
        share = 1 / (1 - jw * self.port_capacitance * impedance)
        return jw * (impedance * share - jw * self.port_inductance), share

    def scattering_terms(self, f: Floats, impedance: float) -> tuple[Complexes, Complexes]:
        """Return the terms of S = direct - coupling × portsᵀ (jωZ with the loads)⁻¹ ports, each
        shaped as S.
        """
        share = self.terminations(f, impedance)[1][:, None]
        direct = (2 * share - 1) * np.eye(share.shape[2])
        return direct, 4j * np.pi * impedance * f[:, None, None] * share * share.mT

    def drive(self, f: Floats, impedance: float) -> tuple[Complexes, Complexes]:
        """S-parameters, and the basis vectors' amplitudes for 1 V behind each port, as (f, basis, port)."""
        f = np.maximum(np.asarray(f, dtype=float), LOWEST)
        load, share = self.terminations(f, impedance)
        share = share[:, None, :]
        amplitudes = self.windows.currents(f, load) * (2j * np.pi * f[:, None, None] * share)
        s = (2 * share - 1) * np.eye(share.shape[2]) - 2 * impedance * share.mT * (self.ports.T @ amplitudes)
        return s, amplitudes

    def s_parameters(self, f: Floats, impedance: float) -> Complexes:
        return self.drive(f, impedance)[0]

    def resonances(self, impedance: float = 50.0) -> Complexes:
        """The sharp poles within the sweep, between loads of `impedance`, as rising complex GHz.

        The real part is a resonance's frequency, and the imaginary part half its 3 dB width. Every spike of
        the response lies at one, but one that the ports hardly reach makes no spike.
        """
        return self.windows.poles(lambda f: self.terminations(f, impedance)[0])

    def current_density(self, f: float, impedance: float) -> Floats:
        """|J| in A/mm on each of `mesh.cells.polygons`, for 1 V behind the first port."""
        amplitudes = self.drive(np.array([f]), impedance)[1][0, :, 0]
        return np.linalg.norm(self.magnetic.sources[:2] @ amplitudes, axis=0) / self.mesh.cells.area
