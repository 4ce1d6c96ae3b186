"""The model of a board that the field solver has solved. It serves every family, and needs only the drawing.

The board is drawn again with one parameter changed, or with one error of making, to see how its edges move.
The forces on the solved mesh then give the change in the solver's matrices, and those changes are added in
proportion. So the model is exact for the solved board, is right to first order near it, and knows whatever
the solver knows: that etch widens a gap, for example.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from layout.board import Board
from mbpf.arrays import Complexes, Floats
from mbpf.board.solving import solve_as_made
from mbpf.errors import BoardError
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave import Solution
from mbpf.models.fullwave.changes import Changes
from mbpf.models.fullwave.moved import EdgeMoves, MovingMesh
from mbpf.models.fullwave.threads import one_blas_thread
from mbpf.models.fullwave.varied import FILLING, Amounts, Varied
from mbpf.models.microstrip import stated_at
from mbpf.requirements.goal import Goal
from mbpf.simulator import Simulator
from mbpf.tuning.budget import solve_work
from mbpf.tuning.model import Parameter

# A parameter is changed by this share of its `scale`, but by at most so many mm. That is thousands of times
# the drawing's grid, and yet too little to take an edge near the place of another.
_PROBE, _MOST_PROBE = 0.05, 0.01
_RETRIES = (1, -1, 0.1, -0.1)  # times the probe, until the drawing keeps its shape
_ERRORS = ("er", "height", "copper", "copper_loss", "etch", "hole")  # then each via's x, and each via's y


@dataclass(frozen=True)
class FieldModel:
    """A `Model` of a solved board. Without `parameters` it answers for made boards only."""

    goal: Goal
    board: Board
    solution: Solution
    parameters: Sequence[Parameter] = ()
    redraw: Callable[[Floats], Board] | None = field(default=None, repr=False)  # any `x`, without rounding

    @cached_property
    def origin(self) -> Floats:
        """The solved board's `x`."""
        return np.log([parameter.value for parameter in self.parameters])

    @property
    def step_work(self) -> float:
        """What one tuning step on this model takes from the `Budget`, with the odds of the next board."""
        slopes, tuning = 0.7 * solve_work(self.solution.mesh.unknowns), 0.3 + 3e-4 * len(self.parameters) ** 2
        return (slopes + tuning) * (1 + 1.5 * self.goal.centred)

    def at(self, f: Floats, made: Amounts | None = None) -> Simulator:
        """Return a simulator for these frequencies. `made` has the board of each; else all are nominal."""
        simulator = self._varied.at(f, made)
        return lambda x: simulator(x - self.origin)

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> Amounts:
        """Return how much each of these made boards has of every error that the model knows."""
        keys, designed = (*_ERRORS, "loss_tangent", "frequency"), self.goal.spec.substrate
        *errors, loss_tangent, frequency = np.array([[getattr(d, key) for key in keys] for d in deviations]).T
        # A lossier laminate's εr also falls faster from where it is stated to where the board was solved.
        lossier = replace(designed, loss_tangent=designed.loss_tangent + 1e-3)
        before, after = (
            stated_at(each, self.solution.substrate.er_frequency) for each in (designed, lossier)
        )
        er = errors[0] * before.er / designed.er + loss_tangent * (after.er - before.er) / 1e-3
        errors[0] = er / (1 + FILLING * er / self.solution.substrate.er)  # the elastance is nearly ∝ 1/εr
        shifts = np.array([d.shifts(len(self.board.vias)) for d in deviations], dtype=complex)
        return Amounts(np.column_stack([*errors, shifts.real, shifts.imag]), loss_tangent, frequency)

    def spread(self, x: Floats, f: Floats, made: Amounts) -> Complexes:
        """Return S of each made board, as (board, f, port, port)."""
        return self._varied.spread(x - self.origin, f, made)

    def replica(self, f: Floats) -> "Replica":
        """Return this board's response at these frequencies, as a function of one deviation."""
        return Replica(self, self, f)

    @cached_property
    def _slopes(self) -> "_Slopes":
        return _Slopes(
            self.board, self.solution, self.parameters, self.origin, self.redraw, self.goal.centred
        )

    @cached_property
    def _varied(self) -> Varied:
        slopes = self._slopes
        return Varied(
            self.solution, self.goal.spec.impedance, lambda: slopes.by_parameter, lambda: slopes.by_error
        )


@dataclass(frozen=True)
class _Slopes:
    """The changes of a solution's matrices for a unit of each ln(parameter), and of each error of making."""

    board: Board
    solution: Solution
    parameters: Sequence[Parameter]
    origin: Floats
    redraw: Callable[[Floats], Board] | None
    centred: bool  # whether tuning needs the errors as well as the parameters

    @cached_property
    def by_parameter(self) -> Floats:
        moves = [self._probed(number) for number in range(len(self.parameters))]
        with one_blas_thread():
            changes = self._following(moves)
        self._release(needed=self.centred and "by_error" not in vars(self))
        return changes

    @cached_property
    def by_error(self) -> Floats:
        """In the order of `_ERRORS`."""
        mesh, count = self._mesh, len(self.board.vias)
        still = EdgeMoves(np.zeros(len(mesh.on_port)), np.zeros(count, dtype=complex), np.zeros(count))
        moves = [
            still._replace(outward=np.where(mesh.on_port, 0.0, -1.0)),  # a feed runs on past its port
            still._replace(growth=np.array([1 / via.diameter for via in self.board.vias])),
            *(still._replace(vias=way * own) for way in (1 + 0j, 1j) for own in np.eye(count)),
        ]
        copper_loss = np.multiply.outer([0, 0, 1], self.solution.squares)
        with one_blas_thread():
            changes = self._changes
            materials = [changes.by_er(), changes.by_height(), changes.by_copper, copper_loss]
            found = np.concatenate([materials, self._following(moves)])
        self._release(needed=self.centred and "by_parameter" not in vars(self))
        return found

    def _release(self, *, needed: bool) -> None:
        """Forget the forces, which take more memory than the solution, unless they will be `needed` again."""
        if not needed:
            del vars(self)["_changes"], vars(self)["_mesh"]

    def _probed(self, number: int) -> EdgeMoves:
        """Return how the edges move with one parameter."""
        assert self.redraw is not None
        origin, parameter = self.origin, self.parameters[number]
        probe = min(_PROBE * parameter.scale, _MOST_PROBE / parameter.value)
        for share in _RETRIES:
            board = self.redraw(origin + share * probe * (np.arange(len(origin)) == number))
            if moves := self._mesh.towards(board.polygons, board.vias, share * probe):
                return moves
        raise BoardError(f"The board cannot be tuned: its shape jumps when {parameter.name} changes.")

    def _following(self, moves: Sequence[EdgeMoves]) -> Floats:
        return np.array([self._changes.by_motion(each) for each in self._mesh.displacements(moves)])

    @cached_property
    def _mesh(self) -> MovingMesh:
        board = self.redraw(self.origin) if self.redraw else self.board
        return MovingMesh(self.solution.mesh, board.polygons, board.vias)

    @cached_property
    def _changes(self) -> Changes:
        return Changes(self.solution, self._mesh)


@dataclass(frozen=True)
class Replica:
    """A board's response at fixed frequencies under one deviation after another, for the second cut's fit.

    `model` is that of the board as made with the deviation `solved`, for which the replica is exact.
    """

    designed: FieldModel
    model: FieldModel
    f: Floats
    solved: Deviation = field(default_factory=Deviation)

    def __call__(self, deviation: Deviation) -> Complexes:
        """Return S, shaped (f, port, port)."""
        keys = (*_ERRORS, "loss_tangent", "drill")
        further = replace(
            deviation, **{key: getattr(deviation, key) - getattr(self.solved, key) for key in keys}
        )
        origin = self.model.origin
        made = self.model.scaling(origin, [further]).of(np.zeros(len(self.f), dtype=int))
        return self.model.at(self.f, made)(origin).s

    def about(self, deviation: Deviation) -> "Replica":
        """Return a replica that a fresh solve has made exact for this deviation."""
        goal, board = self.designed.goal, self.designed.board
        made = goal.changed(substrate=deviation.substrate(goal.spec.substrate))
        model = FieldModel(made, deviation.board(board), solve_as_made(goal, board, deviation))
        return replace(self, model=model, solved=deviation)
