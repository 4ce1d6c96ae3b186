"""A board's response under one deviation after another, at fixed frequencies, without a new field solve."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from mbpf.arrays import Complexes, Floats
from mbpf.board.solving import solve_as_made
from mbpf.families.stars.field.surrogate import Slopes, Surrogate, surrogate_for
from mbpf.models import microstrip
from mbpf.models.deviation import Deviation
from mbpf.simulator import two_port
from substrates import Substrate

if TYPE_CHECKING:
    from mbpf.families.stars.field.sensitivity import SolvedStars


@dataclass(frozen=True)
class FieldReplica:
    """`surrogate` is that of the board as made with the deviation `solved`, for which it is exact."""

    model: "SolvedStars"
    surrogate: Surrogate
    f: Floats
    solved: Deviation = field(default_factory=Deviation)

    def __call__(self, deviation: Deviation) -> Complexes:
        solve = self._solver(self._substrate(deviation).loss_tangent)
        return two_port(*solve(self._factors(deviation) / self._exact)[0])

    def about(self, deviation: Deviation) -> "FieldReplica":
        goal, board = self.model.goal, self.model.board
        solution = solve_as_made(goal, board, deviation)
        surrogate = surrogate_for(solution, board, goal.spec.impedance, goal.ideal.transform.f0)
        return replace(self, surrogate=surrogate, solved=deviation)

    @cached_property
    def _solver(self) -> Callable[[float], Callable[[Floats], tuple[Complexes, Slopes]]]:
        return lru_cache(maxsize=4)(
            lambda loss_tangent: self.surrogate.with_loss_tangent(loss_tangent, self.f).at(self.f)
        )

    @cached_property
    def _exact(self) -> Floats:
        return self._factors(self.solved)

    def _substrate(self, deviation: Deviation) -> Substrate:
        """Stated at the frequency of the solver's static fill."""
        made = deviation.substrate(self.model.goal.spec.substrate)
        return microstrip.stated_at(made, self.surrogate.solution.substrate.er_frequency)

    def _factors(self, deviation: Deviation) -> Floats:
        er = self._substrate(deviation).er - self.model.surrogate.solution.substrate.er
        return self.model.scaling(self.model.origin, [replace(deviation, er=er)]).lines[0]
