"""Dense sweeps: each window of a sweep needs only its own few modes, so it gets a still smaller basis."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.fullwave.threads import in_blocks, one_blas_thread

LOWEST = 1e-3  # GHz; at 0 Hz the currents that circle through the vias are undetermined
_MODES = 8  # per window, on average
_SNAPSHOTS = 5  # full solves per window, which hold the smooth share of all other modes
_NEGLIGIBLE = 1e-4  # of a snapshot; the error in S goes with its square
_WORTHWHILE = 24  # frequencies in one window, whose direct solves cost as much as making its basis
_SMALL = 48  # basis vectors; a window would hardly have fewer
_OVERLAP = 0.01  # of a window's half width: far more than the error of a pole at its border


@dataclass(frozen=True)
class Reduced:
    """jωZ = Σ factor(f)·term, in some basis."""

    terms: Complexes  # (term, basis, basis)
    ports: Floats  # (basis, ports)
    basis: Floats  # its vectors, in the solution's basis

    def within(self, basis: Floats) -> "Reduced":
        real, imaginary = (
            basis.T @ np.ascontiguousarray(part) @ basis for part in (self.terms.real, self.terms.imag)
        )
        return Reduced(real + 1j * imaginary, basis.T @ self.ports, basis)

    def reaction(self, factors: Complexes) -> Complexes:
        return np.tensordot(factors, self.terms, 1)

    def loaded(self, factors: Complexes, loads: Complexes) -> Complexes:
        """Return jωZ with a load at each port, given as (f, port)."""
        return np.tensordot(np.hstack([factors, loads]), self._with_ports, 1)

    @cached_property
    def _with_ports(self) -> Complexes:
        return np.concatenate([self.terms, self.ports.T[:, :, None] * self.ports.T[:, None]])


class Windows:
    """Equal parts of a sweep. Each one's model is made when it is first needed."""

    def __init__(
        self, whole: Reduced, factors: Callable[[Floats], Complexes], sweep: tuple[float, float]
    ) -> None:
        self.whole, self._factors = whole, factors
        self._borders = np.linspace(*sweep, len(whole.ports) // _MODES + 2)
        self._models: dict[int, Reduced] = {}

    def currents(self, f: Floats, loads: Complexes) -> Complexes:
        """The loaded reaction's inverse times the ports, as (f, basis, port)."""
        factors, window = self._factors(f), np.searchsorted(self._borders, f) - 1
        counts = np.bincount(window + 1, minlength=len(self._borders) + 1)[1:-1]
        dense = np.flatnonzero(counts >= _WORTHWHILE) if len(self.whole.ports) > _SMALL else np.array([])
        runs = [(number, np.flatnonzero(window == number)) for number in dense.tolist()]
        rest = np.flatnonzero(~np.isin(window, dense))
        runs += [(None, rest[start : start + 64]) for start in range(0, len(rest), 64)]
        currents = np.empty((len(f), *self.whole.ports.shape), dtype=complex)

        def solve(each: slice) -> None:
            number, run = runs[each.start]
            model = self.whole if number is None else self._model(number)
            for part in np.array_split(run, 1 + len(run) // 128):
                found = np.linalg.solve(model.loaded(factors[part], loads[part]), model.ports)
                currents[part] = found if number is None else model.basis @ found

        with one_blas_thread():
            in_blocks(solve, len(runs), 1)
        return currents

    def parts(self, f: Floats) -> Iterator[tuple[Reduced, Indices]]:
        """Yield each window that is needed, with the points that lie in it."""
        numbers = np.searchsorted(self._borders[1:-1], f)
        for number in np.unique(numbers).tolist():
            yield self._model(number), np.flatnonzero(numbers == number)

    def poles(self, loads: Callable[[Floats], Complexes]) -> Complexes:
        """Those narrower than a window, from a quadratic eigenproblem in each."""
        nodes, half = chebpts1(3), (self._borders[1] - self._borders[0]) / 2

        def inside(each: slice) -> Complexes:
            centre, model = self._borders[each.start] + half, self._model(each.start)
            f, size = centre + half * nodes, len(model.ports)
            samples = model.loaded(self._factors(f), loads(f))
            constant, linear, square = np.tensordot(
                np.linalg.inv(np.vander(nodes, increasing=True)), samples, 1
            )
            companion = np.vstack(
                [np.eye(size, 2 * size, size), -np.linalg.solve(square, np.hstack([constant, linear]))]
            )
            x = np.linalg.eigvals(companion)
            return centre + half * x[(np.abs(x.real) < 1 + _OVERLAP) & (np.abs(x.imag) < 1)]

        with one_blas_thread():
            windows = in_blocks(inside, len(self._borders) - 1, 1)
        poles = np.concatenate(windows[:1])
        for found in windows[1:]:
            seen = np.any(np.abs(found[:, None] - poles) < _OVERLAP * half / 4, axis=1)
            poles = np.append(poles, found[~seen])
        lowest = max(self._borders[0], 0.1 * half)  # circling currents have their poles about 0 Hz
        return np.sort(
            poles[(poles.real > np.maximum(lowest, poles.imag)) & (poles.real < self._borders[-1])]
        )

    def _model(self, number: int) -> Reduced:
        if number not in self._models:
            low, high = self._borders[number : number + 2]
            f = np.maximum((low + high + (high - low) * chebpts1(_SNAPSHOTS)) / 2, LOWEST)
            reactions = self.whole.reaction(self._factors(f))
            snapshots = np.hstack(list(np.linalg.solve(reactions, self.whole.ports)))
            snapshots /= np.linalg.norm(snapshots, axis=0)
            # The basis has unit inductance, so the eigenvalues are each mode's ω² less that at the centre.
            detuning, modes = np.linalg.eigh(reactions[_SNAPSHOTS // 2].real)
            side = np.sign(detuning) * (np.abs(detuning) > (2 * np.pi) ** 2 * (high**2 - low**2))
            parts = [modes[:, side == 0]]
            # Lower and higher modes stay apart, for a mixture of them would resonate in the window.
            for far in (modes[:, side < 0], modes[:, side > 0]):
                shares = far.T @ np.hstack([snapshots.real, snapshots.imag])
                vectors, sizes, _ = np.linalg.svd(shares, full_matrices=False)
                parts.append(far @ vectors[:, sizes > _NEGLIGIBLE])
            self._models[number] = self.whole.within(np.hstack(parts))
        return self._models[number]
