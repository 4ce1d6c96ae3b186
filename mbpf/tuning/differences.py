"""The model of a solved board for a family that has no gradient of its own. It needs only the drawing.

The board is drawn again with one parameter changed, or with one error of making, and the solver's matrices
are worked out on a mesh that has followed it. Those differences are then added in proportion. So the model
is exact for the solved board, right to first order near it, and knows whatever the solver knows: that etch
widens a gap, for example.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from layout.board import Board
from mbpf.arrays import Complexes, Floats, Indices
from mbpf.board.solving import solve_as_made
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave import Solution
from mbpf.models.fullwave.moved import MovingMesh, matrices_on
from mbpf.models.fullwave.threads import in_blocks, one_blas_thread
from mbpf.models.microstrip import djordjevic_sarkar
from mbpf.requirements.goal import Goal
from mbpf.simulator import Evaluation, Simulator
from mbpf.tuning.model import Parameter

_PROBE = 4e-4  # mm by which the drawing is changed, to see which way each edge moves
# The mesh then moves on that way: far enough for the difference to stand clear of the integrals' rounding.
_STEP = 0.2  # of a parameter's `scale`
_ERROR = 0.02  # of εr and of the height; and in heights, of an edge, of the copper's thickness and of a hole
_STRAIN = 0.15  # but no side of a cell may change by more than this share
_FILLING = 0.87  # of a line's capacitance is in the slab, so its elastance goes as 1/(1 + this × Δεr/εr)
_POINTS = 600  # boards times frequencies at a time, whose matrices fit in a processor's cache
_ERRORS = ("er", "height", "copper", "etch", "hole")


@dataclass(frozen=True)
class Amounts:
    """Made boards, as how much each has of every change that a model knows: (board, change)."""

    values: Floats

    def of(self, boards: Indices) -> "Amounts":
        return Amounts(self.values[boards])

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True)
class DifferenceModel:
    """Changes are the elastance, inductance and resistance that a unit adds, as (change, 3, basis, basis).

    Its `Amounts` are `_ERRORS`, each via's x, each via's y, the loss tangent, and the share of frequency.
    """

    goal: Goal
    board: Board
    solution: Solution
    parameters: Sequence[Parameter] = ()
    redraw: Callable[[Floats], Board] | None = field(
        default=None, repr=False
    )  # for any `x`, without rounding
    solves = 0
    doubt = 0.4  # dB; it foresees any small change within a few per cent

    @cached_property
    def origin(self) -> Floats:
        return np.log([parameter.value for parameter in self.parameters])

    @property
    def step_work(self) -> float:
        fills = len(self.parameters) + (len(_ERRORS) + 2) * self.goal.centred
        return 0.3 + 1e-4 * fills * self.solution.mesh.unknowns

    def calibrated(self, before: Any = None) -> "DifferenceModel":
        return self

    def replica(self, f: Floats) -> "DifferenceReplica":
        return DifferenceReplica(self, self, f)

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> Amounts:
        errors = np.array(
            [[getattr(d, key) for key in (*_ERRORS, "loss_tangent", "frequency")] for d in deviations]
        )
        errors[:, 0] /= 1 + _FILLING * errors[:, 0] / self.solution.substrate.er
        shifts = np.array([d.shifts(len(self.board.vias)) for d in deviations], dtype=complex)
        return Amounts(np.hstack([errors[:, :-2], shifts.real, shifts.imag, errors[:, -2:]]))

    def at(self, f: Floats, made: Amounts | None = None) -> Simulator:
        f = f / (1 + made.values[:, -1]) if made else f
        factors, (direct, coupling) = self._factors(f), self._terminations(f)
        parts = []
        for basis, own in self.solution.local_bases(f):
            errors = (self._made_changes(basis, made.values[own]), made.values[own, -2]) if made else ()
            parts.append((basis, own, self._loaded(f[own, None], basis, *errors)))

        def evaluate(x: Floats) -> Evaluation:
            through, currents, change = np.empty_like(direct), [], self._change(x)
            for basis, own, loaded in parts:
                ports = basis.T @ self.solution.ports
                currents.append(
                    np.linalg.solve(loaded + _weighted(factors[own], basis.T @ change @ basis), ports)
                )
                through[own] = ports.T @ currents[-1]

            def gradient(points: Indices) -> Complexes:
                """By reciprocity, from the currents that the ports drive."""
                slopes = np.empty((len(points), *direct.shape[1:], len(x)), dtype=complex)
                i, j = np.triu_indices(direct.shape[1])
                for (basis, own, _), found in zip(parts, currents, strict=True):
                    if (here := np.isin(points, own)).any():
                        left, right = (
                            found[np.searchsorted(own, points[here])][:, :, ports] for ports in (i, j)
                        )
                        products = (left.mT[..., None] * right.mT[:, :, None]).reshape(*left.mT.shape[:2], -1)
                        changes = (basis.T @ self._by_parameter @ basis).reshape(3 * len(x), -1).T
                        forms = (products.real @ changes + 1j * (products.imag @ changes)).reshape(
                            -1, len(i), len(x), 3
                        )
                        pairs, rows = (
                            np.einsum("fpxk,fk->fpx", forms, factors[points[here]]),
                            np.flatnonzero(here)[:, None],
                        )
                        slopes[rows, i, j] = slopes[rows, j, i] = pairs
                return coupling[points, :, :, None] * slopes

            return Evaluation(direct - coupling * through, gradient)

        return evaluate

    def spread(self, x: Floats, f: Floats, made: Amounts) -> Complexes:
        ports, change = len(self.board.ports), self._change(x)
        s = np.empty((len(made), len(f), ports, ports), dtype=complex)
        for basis, own in self.solution.local_bases(f):
            s[:, own] = self._spread_in(basis, f[own], made.values, change)
        return s

    def _spread_in(self, basis: Floats, f: Floats, amounts: Floats, change: Floats) -> Complexes:
        ports, changes = (
            basis.T @ self.solution.ports,
            self._made_changes(basis, amounts, basis.T @ change @ basis),
        )

        def some(boards: slice) -> Complexes:
            shifted = f / (1 + amounts[boards, -1:])
            loaded = self._loaded(shifted, basis, changes[boards], amounts[boards, -2])
            through = ports.T @ np.linalg.solve(loaded, ports)
            direct, coupling = self._terminations(shifted.ravel())
            return (direct - coupling * through).reshape(*shifted.shape, *direct.shape[1:])

        with one_blas_thread():
            return np.concatenate(in_blocks(some, len(amounts), 1 + _POINTS // len(f)))

    def _made_changes(self, basis: Floats, amounts: Floats, change: Floats | float = 0.0) -> Floats:
        """For each board, on top of a `change` in this basis, as (board, 3, basis × basis)."""
        changes = np.tensordot(amounts[:, :-2], basis.T @ self._by_error @ basis, 1)
        return (changes + change).reshape(len(amounts), 3, -1)

    def _loaded(
        self, f: Floats, basis: Floats, changes: Floats | None = None, lossier: Floats | None = None
    ) -> Complexes:
        """jωZ with the ports' loads, per point. With `changes`, `f` has a row for each of their boards."""
        solution, flat = self.solution, f.ravel()
        ports, loads = basis.T @ solution.ports, solution.terminations(flat, self.goal.spec.impedance)[0]
        loaded = solution.reaction(flat, basis)
        loaded += _weighted(loads, ports.T[:, :, None] * ports.T[:, None])
        if changes is not None:
            factors = self._factors(flat).reshape(*f.shape, 3)
            loaded.real += (factors.real.copy() @ changes).reshape(loaded.shape)
            loaded.imag += (factors.imag[..., 2:] * changes[:, 2:]).reshape(loaded.shape)
        if lossier is not None and lossier.any():
            loaded += (self._per_loss_tangent(f) * lossier[:, None]).reshape(-1, 1, 1) * (
                basis.T @ solution.dielectric @ basis
            )
        return loaded

    def _per_loss_tangent(self, f: Floats) -> Complexes:
        """The factor of `Solution.dielectric`. A lossier laminate's εr also falls faster with frequency."""
        substrate, nudge = self.goal.spec.substrate, 1e-4
        before, after = (
            djordjevic_sarkar(Deviation(loss_tangent=by).substrate(substrate), f) for by in (0, nudge)
        )
        return self.solution.substrate.er * (1 / after - 1 / before) / nudge

    def _factors(self, f: Floats) -> Complexes:
        """What turns elastance, inductance and resistance into parts of jωZ, as (f, 3)."""
        return np.column_stack([np.ones_like(f), -((2 * np.pi * f) ** 2), self.solution.losses(f)[0]])

    def _terminations(self, f: Floats) -> tuple[Complexes, Complexes]:
        return self.solution.scattering_terms(f, self.goal.spec.impedance)

    def _change(self, x: Floats) -> Floats:
        if np.array_equal(x, self.origin):  # which spares a finished board the differences
            return np.zeros((3, *self.solution.elastance.shape))
        return np.tensordot(x - self.origin, self._by_parameter, 1)

    @cached_property
    def _mesh(self) -> MovingMesh:
        return MovingMesh(self.solution, self.board.vias)

    @cached_property
    def _parts(self) -> Indices:
        """For each cell, its nearest via."""
        centres = self.solution.mesh.cells.centre
        return self._mesh.nearest_via(centres) if self.board.vias else np.zeros(len(centres), dtype=int)

    @cached_property
    def _unchanged(self) -> Floats:
        return matrices_on(self.solution, self.solution.mesh, self.solution.substrate, self._parts)

    def _towards(self, probed: Board, probe: float, step: float) -> Floats:
        """The change of each via's part of the board, for a unit of whatever `probed` has `probe` more of."""
        way = self._mesh.following(shapely.MultiPolygon(probed.polygons), probed.vias) / probe
        step = min(step, _STRAIN / max(self._mesh.strain(way), 1e-9))
        moved = self._mesh.moved(step * way)
        return (
            matrices_on(self.solution, moved, self.solution.substrate, self._parts) - self._unchanged
        ) / step

    @cached_property
    def _by_parameter(self) -> Floats:
        assert self.redraw is not None
        changes = []
        for parameter, own in zip(self.parameters, np.eye(len(self.parameters)), strict=True):
            probe = _PROBE / parameter.value
            changes.append(
                self._towards(self.redraw(self.origin + probe * own), probe, _STEP * parameter.scale)
            )
        return np.sum(changes, axis=1)

    @cached_property
    def _by_error(self) -> Floats:
        return np.concatenate(list(self._errors()))

    def _errors(self) -> Iterator[Floats]:
        solution, board = self.solution, self.board
        step = _ERROR * solution.substrate.height
        for key, amount in (("er", _ERROR * solution.substrate.er), ("height", step), ("copper", step / 4)):
            deviation = Deviation(**{key: amount})  # type: ignore[arg-type]
            changed = matrices_on(solution, solution.mesh, deviation.substrate(solution.substrate))
            own = self.scaling(self.origin, [deviation]).values[0, _ERRORS.index(key)]
            yield (changed - self._unchanged.sum(axis=0)) / own
        yield self._towards(Deviation(etch=_PROBE).board(board), _PROBE, step).sum(axis=0, keepdims=True)
        if not board.vias:
            yield np.zeros_like(self._unchanged)
            return
        yield self._towards(Deviation(hole=_PROBE).board(board), _PROBE, step).sum(axis=0, keepdims=True)
        for way in (1, 1j):
            yield self._towards(Deviation(drill=way * _PROBE).board(board), _PROBE, 2 * step)


@dataclass(frozen=True)
class DifferenceReplica:
    """`model` is that of the board as made with the deviation `solved`, for which it is exact."""

    designed: DifferenceModel
    model: DifferenceModel
    f: Floats
    solved: Deviation = field(default_factory=Deviation)

    def __call__(self, deviation: Deviation) -> Complexes:
        keys = (*_ERRORS, "loss_tangent", "drill")
        further = replace(
            deviation, **{key: getattr(deviation, key) - getattr(self.solved, key) for key in keys}
        )
        origin = self.model.origin
        return self.model.spread(origin, self.f, self.model.scaling(origin, [further]))[0]

    def about(self, deviation: Deviation) -> "DifferenceReplica":
        goal, board = self.designed.goal, self.designed.board
        model = DifferenceModel(goal, deviation.board(board), solve_as_made(goal, board, deviation))
        return replace(self, model=model, solved=deviation)


def _weighted(factors: Complexes, terms: Floats) -> Complexes:
    return np.tensordot(factors, terms, 1)
