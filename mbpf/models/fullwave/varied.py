"""The S-parameters of boards that differ a little from a solved one, and their gradients.

A change is what is added to the solution's elastance, inductance and squares of resistance, as `changes`
works it out: (3, basis, basis).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.fullwave.solution import Solution
from mbpf.models.fullwave.threads import in_blocks, one_blas_thread
from mbpf.models.fullwave.windows import LOWEST, Reduced
from mbpf.models.microstrip import djordjevic_sarkar
from mbpf.simulator import Evaluation, Simulator

FILLING = 0.87  # the share of a usual line's capacitance that lies in the slab
_NODES, _RANGE = 5, 1.2  # a matrix is interpolated from so many frequencies, over at most this ratio
_CIRCLING = 0.05  # of the top of the sweep: the frequency that a circling current is taken to have
_WORTH_NARROWING = 240  # boards times frequencies, from which a smaller basis repays its making
_SAMPLES = 64  # pairs of a board and a frequency that shape that basis, at the most
_NEGLIGIBLE = 3e-4  # the share of their currents that it may lack
_ENTRIES = 300_000  # of the matrices that are solved at a time, which then fit in a processor's cache

_triangle = cache(np.triu_indices)


@dataclass(frozen=True)
class Amounts:
    """Made boards, by how each differs from the solved one."""

    errors: Floats  # (board, error): how much it has of each change that an error of making causes
    loss_tangent: Floats  # (board,): what it adds to the laminate's
    frequency: Floats  # (board,): the share by which its whole response lies higher

    def of(self, boards: Indices | slice) -> "Amounts":
        """Return these boards, in this order."""
        return Amounts(self.errors[boards], self.loss_tangent[boards], self.frequency[boards])

    def __len__(self) -> int:
        return len(self.errors)


class Varied:
    """A solution between loads of `impedance`. Its changes are asked for when they are first needed."""

    def __init__(
        self,
        solution: Solution,
        impedance: float,
        by_parameter: Callable[[], Floats],
        by_error: Callable[[], Floats],
    ) -> None:
        self.solution, self.impedance = solution, impedance
        self.by_parameter, self.by_error = by_parameter, by_error
        self._windows: dict[int, _Window] = {}

    def at(self, f: Floats, made: Amounts | None = None) -> Simulator:
        """Return a simulator that takes the amount of each parameter. `made` has the board of each point."""
        f = np.maximum(f / (1 + made.frequency) if made else f, LOWEST)
        factors, (direct, coupling) = self.factors(f), self.solution.scattering_terms(f, self.impedance)
        parts = [
            (window, own, window.loaded(f[own, None], made.of(own) if made else None)[:, 0])
            for window, own in self._parts(f)
        ]

        def evaluate(steps: Floats) -> Evaluation:
            through, currents = np.empty_like(direct), []
            for window, own, loaded in parts:
                moved = np.tensordot(factors[own], window.change(steps), 1)
                currents.append(np.linalg.solve(loaded + moved, window.ports))
                through[own] = window.ports.T @ currents[-1]

            def gradient(points: Indices) -> Complexes:
                slopes = np.empty((len(points), *direct.shape[1:], len(steps)), dtype=complex)
                for (window, own, _), found in zip(parts, currents, strict=True):
                    if (here := np.isin(points, own)).any():
                        chosen = found[np.searchsorted(own, points[here])]
                        slopes[here] = _reactions(window.slopes(steps), chosen, factors[points[here]])
                return coupling[points, :, :, None] * slopes

            return Evaluation(direct - coupling * through, gradient)

        return evaluate

    def spread(self, steps: Floats, f: Floats, made: Amounts) -> Complexes:
        """Return S of each made board, as (board, f, port, port). It is right to about 0.001."""
        f, ports = np.maximum(f, LOWEST), self.solution.ports.shape[1]
        s = np.empty((len(made), len(f), ports, ports), dtype=complex)
        with one_blas_thread():
            for window, own in self._parts(f):
                runs = np.floor(np.log(f[own] / f[own].min()) / np.log(_RANGE))
                for run in np.unique(runs):
                    points = own[runs == run]
                    s[:, points] = window.spread(window.change(steps), f[points], made)
        return s

    def factors(self, f: Floats) -> Complexes:
        """Return what turns the three matrices of a change into parts of jωZ, along a new last axis."""
        conductor, dielectric = self.solution.losses(f)
        return np.stack([1 + FILLING * dielectric, -((2 * np.pi * f) ** 2), conductor], axis=-1)

    def per_loss_tangent(self, f: Floats) -> Complexes:
        """Return the factor of `Solution.dielectric` per unit of loss tangent at the static fill."""
        substrate, nudge = self.solution.substrate, 1e-4
        lossier = replace(substrate, loss_tangent=substrate.loss_tangent + nudge)
        return (
            substrate.er * (1 / djordjevic_sarkar(lossier, f) - 1 / djordjevic_sarkar(substrate, f)) / nudge
        )

    def _parts(self, f: Floats) -> Iterator[tuple["_Window", Indices]]:
        # The windows refer to a copy, or a cycle of references would keep a finished board in memory.
        copy = Varied(self.solution, self.impedance, self.by_parameter, self.by_error)
        for reduced, own in self.solution.windows.parts(f):
            if id(reduced) not in self._windows:
                self._windows[id(reduced)] = _Window(copy, reduced)
            yield self._windows[id(reduced)], own


class _Window:
    """A part of the sweep, with the changes in its own smaller basis."""

    def __init__(self, whole: Varied, reduced: Reduced) -> None:
        self._whole, self._reduced, self.ports = whole, reduced, reduced.ports

    def loaded(self, f: Floats, made: Amounts | None) -> Complexes:
        """Return jωZ with the ports' loads. `f` has a row of frequencies for each board."""
        whole, solution, size = self._whole, self._whole.solution, len(self.ports)
        factors = solution.factors(f.ravel())
        if made and made.loss_tangent.any():
            factors[:, solution.DIELECTRIC] += (
                whole.per_loss_tangent(f) * made.loss_tangent[:, None]
            ).ravel()
        loaded = self._reduced.loaded(factors, solution.terminations(f.ravel(), whole.impedance)[0])
        loaded = loaded.reshape(*f.shape, size, size)
        if made and made.errors.any():
            changes = (made.errors @ self._by_error).reshape(len(made), 3, -1)
            by_change = whole.factors(f)
            loaded.real += (by_change.real.copy() @ changes).reshape(loaded.shape)
            loaded.imag += (by_change.imag.copy() @ changes).reshape(loaded.shape)
        return loaded

    def change(self, steps: Floats) -> Floats:
        """Return the change for these amounts of the parameters.

        A line's matrices go as powers of its dimensions, and so grow exponentially with their logarithms.
        So a matrix M with the linear change Δ gets the exponential's next term too, ½ Δ M⁻¹ Δ. That halves
        the error of a long step, and keeps the matrix positive.
        """
        if not steps.any():  # which spares a finished board the redrawing
            return np.zeros_like(self._inverses)
        linear = np.tensordot(steps, self._by_parameter, 1)
        return linear + linear @ self._inverses @ linear / 2

    def slopes(self, steps: Floats) -> Floats:
        """Return the slope of `change` by each parameter, but for a part that is antisymmetric."""
        growth = np.eye(len(self.ports)) + self._inverses @ np.tensordot(steps, self._by_parameter, 1)
        return self._by_parameter.astype(np.float32) @ growth.astype(np.float32)

    def spread(self, change: Floats, f: Floats, made: Amounts) -> Complexes:
        """Return S of each made board, with this change besides, over a narrow range of frequencies."""
        if len(made) * len(f) < _WORTH_NARROWING:
            return self._spread(change, f, made)
        # A few of the boards show which currents are needed, and the error in S is the square of theirs.
        samples = np.arange(min(_SAMPLES, len(made) * len(f) // 10))
        some, at = made.of(samples % len(made)), f[samples * len(f) // len(samples)]
        at = at / (1 + some.frequency)
        loaded = self.loaded(at[:, None], some)[:, 0] + np.tensordot(self._whole.factors(at), change, 1)
        currents = np.hstack(list(np.linalg.solve(loaded, self.ports)))
        currents /= np.linalg.norm(currents, axis=0)
        powers, modes = np.linalg.eigh((currents @ currents.conj().T).real)
        basis = modes[:, powers > _NEGLIGIBLE**2 * len(samples)]
        narrowed = replace(self._reduced.within(basis), basis=self._reduced.basis @ basis)
        return _Window(self._whole, narrowed)._spread(basis.T @ change @ basis, f, made)

    def _spread(self, change: Floats, f: Floats, made: Amounts) -> Complexes:
        whole, (size, ports) = self._whole, self.ports.shape
        nodes, which = np.unique(f, return_inverse=True)
        weights = np.eye(len(nodes))[which]
        if len(nodes) > _NODES:
            middle, half = (nodes[-1] + nodes[0]) / 2, (nodes[-1] - nodes[0]) / 2
            nodes, from_nodes = middle + half * chebpts1(_NODES), chebvander(chebpts1(_NODES), _NODES - 1)
            weights = chebvander((f - middle) / half, _NODES - 1) @ np.linalg.inv(from_nodes)

        def some(boards: slice) -> Complexes:
            shifted = nodes / (1 + made.frequency[boards, None])
            direct, coupling = whole.solution.scattering_terms(shifted.ravel(), whole.impedance)
            loaded = self.loaded(shifted, made.of(boards)) + np.tensordot(whole.factors(shifted), change, 1)
            # S is what remains of this matrix when the currents are eliminated from it.
            bordered = np.zeros((size + ports, size + ports, shifted.size), dtype=np.complex64)
            bordered[:size, :size] = loaded.reshape(-1, size, size).transpose(1, 2, 0)
            bordered[:size, size:] = self.ports[:, :, None]
            through = _eliminated(bordered, weights.T.astype(np.complex64), size)
            terms = (weights @ each.reshape(*shifted.shape, -1) for each in (direct, coupling))
            direct, coupling = (each.reshape(through.shape) for each in terms)
            return (direct + coupling * through).reshape(-1, len(f), ports, ports)

        batch = 1 + _ENTRIES // ((size + ports) ** 2 * len(f))
        return np.concatenate(in_blocks(some, len(made), batch))

    @cached_property
    def _by_parameter(self) -> Floats:
        return self._reduced.basis.T @ self._whole.by_parameter() @ self._reduced.basis

    @cached_property
    def _inverses(self) -> Floats:
        """Of the three matrices. A current that circles has no elastance, so a little is added to all."""
        elastance, inductance, squares = self._reduced.terms[:3].real
        floor = (2 * np.pi * _CIRCLING * self._whole.solution.sweep[1]) ** 2 * inductance
        return np.linalg.inv([elastance + floor, inductance, squares])

    @cached_property
    def _by_error(self) -> Floats:
        changes = self._reduced.basis.T @ self._whole.by_error() @ self._reduced.basis
        return changes.reshape(len(changes), -1)


def _reactions(changes: Floats, currents: Complexes, factors: Complexes) -> Complexes:
    """Return what the symmetric part of each change adds to jωZ between the currents of every two ports.

    By reciprocity, that is the gradient of S but for a factor. It is shaped (f, port, port, change).
    """
    count, size, ports = currents.shape
    (row, column), (i, j) = _triangle(size), _triangle(ports)
    triangles = (changes + changes.mT)[..., row, column].reshape(-1, len(row))
    by_basis = np.ascontiguousarray(currents.transpose(1, 2, 0), dtype=np.complex64)
    left, right = by_basis[:, i].reshape(size, -1), by_basis[:, j].reshape(size, -1)
    products = left[row] * right[column] + left[column] * right[row]
    products[row == column] /= 2
    forms = (triangles @ products.view(np.float32)).view(np.complex64).reshape(-1, 3, len(i), count)
    reactions = np.empty((count, ports, ports, len(forms)), dtype=complex)
    reactions[:, i, j] = reactions[:, j, i] = (forms * factors.T[:, None]).sum(axis=1).T / 2
    return reactions


def _eliminated(at_nodes: Complexes, weights: Complexes, count: int) -> Complexes:
    """Return the Schur complements of many symmetric matrices, without their first `count` unknowns.

    The matrices are interpolated by `weights`, (node, point), from the upper triangles of `at_nodes`,
    (row, column, board × node). The result is (board × point, row, column).

    This is the LDLᵀ factorisation, with each step taken in all the matrices at once. For such small ones it
    is several times quicker than LAPACK. The losses keep every pivot away from 0.
    """
    size, (nodes, points) = len(at_nodes), weights.shape
    rows = np.empty((size, size, at_nodes.shape[2] // nodes * points), dtype=at_nodes.dtype)
    inverses = np.empty_like(rows[0])
    for row in range(size):
        done = min(row, count)
        own = (at_nodes[row, row:].reshape(-1, nodes) @ weights).reshape(size - row, -1)
        own -= ((rows[:done, row] * inverses[:done])[:, None] * rows[:done, row:]).sum(axis=0)
        rows[row, row:] = own
        if row < count:
            inverses[row] = 1 / own[0]
        else:
            rows[row:, row] = own
    return rows[count:, count:].transpose(2, 0, 1)
