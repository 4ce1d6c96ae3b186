"""A trial: one drawn board in the field solver, with its verdict, its model and its odds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from layout.board import Board
from mbpf.board.solving import solve_board
from mbpf.models.fullwave import Solution
from mbpf.models.sampling import CHOSEN_ON, REPORTED
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import mask_for
from mbpf.requirements.verdict import Verdict, judge
from mbpf.tuning.field_model import FieldModel
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Parameter
from mbpf.tuning.odds import Odds, odds_of, with_errors
from mbpf.tuning.tuner import Screening, Tuner, sample_for

_WORTH_COUNTING = -0.5  # dB on the tuning sample, below which the odds cannot be the spec's
_CLEAR = 0.15  # dB on the tuning sample, above which the board needs no second sample to choose it
_COMFORT = 2.0  # standard errors above the yield, from which another sample bears it out nine times in ten


@dataclass(frozen=True)
class Trial:
    """One board in the field solver."""

    goal: Goal
    placed: Layout
    board: Board
    solution: Solution
    verdict: Verdict
    odds: Odds | None = None  # of a centred design that comes near its yield
    known_model: FieldModel | None = None
    reported: Odds | None = None  # the odds on the last sample, once they are known

    @cached_property
    def model(self) -> FieldModel:
        return self.known_model or FieldModel(
            self.goal, self.board, self.solution, self.parameters, self.placed.redrawn
        )

    @cached_property
    def parameters(self) -> Sequence[Parameter]:
        return self.placed.parameters(self.goal)

    def counted(self, seed: int = REPORTED) -> "Trial":
        """Return this trial with the odds of a centred design, on the sample of this seed."""
        known = self.reported if seed == REPORTED else None
        odds = known or odds_of(self.goal, self.model, self.model.origin, len(self.board.vias), seed)
        return self.with_odds(odds, odds if seed == REPORTED else self.reported)

    def with_odds(self, odds: Odds | None, reported: Odds | None) -> "Trial":
        """Return this trial with these odds. It keeps the `screening`, if that has been worked out."""
        trial = replace(self, known_model=self.model, odds=odds, reported=reported)
        vars(trial).update({name: value for name, value in vars(self).items() if name == "screening"})
        return trial

    def against(self, goal: Goal) -> "Trial":
        """Return the same board, judged by other levels or tolerances."""
        verdict = judge(goal, partial(self.solution.s_parameters, impedance=goal.spec.impedance))
        trial = replace(self, goal=goal, verdict=verdict, odds=None, reported=None, known_model=self.model)
        return trial.counted() if goal.centred and verdict.meets else trial

    @cached_property
    def tuner(self) -> Tuner:
        mask = mask_for(self.goal, guard=self.goal.spec.guard)
        return Tuner(
            self.model, mask, sample_for(self.goal, len(self.board.vias)), self.placed.outline(self.goal)
        )

    @cached_property
    def screening(self) -> Screening:
        """The margins of the made boards that the design is tuned on, and of the nominal one."""
        return self.tuner.screen(self.model.origin)

    @property
    def margin(self) -> float:
        """The dB to spare: on the made boards if the spec has a yield and the nominal board holds it."""
        if not (self.goal.centred and self.verdict.meets):
            return self.verdict.margin
        return self.screening.margin if self.odds is None or self.odds.margin is None else self.odds.margin

    @property
    def worst_at(self) -> float:
        """Where `margin` is least, in GHz."""
        if self.goal.centred and self.verdict.meets:
            return self.tuner.worst_at(self.screening)
        return self.verdict.worst.worst_at

    @property
    def rank(self) -> tuple[bool, float]:
        """A key that is higher for the better of two boards."""
        return self.verdict.meets, self.margin

    @property
    def meets(self) -> bool:
        return self.verdict.meets and self.margin >= 0

    @property
    def settled(self) -> bool:
        """Whether it meets the spec without the allowance on return loss, and without luck in the sample."""
        spec = self.goal.spec
        if spec.yield_ and self.odds:
            return self.meets and self.odds.share >= with_errors(spec.yield_, self.odds.count, _COMFORT)
        return self.meets and self.verdict.needs_no_allowance(self.goal)


def try_board(goal: Goal, placed: Layout) -> Trial:
    """Solve this layout, and count its odds if it may hold the spec's yield."""
    board = placed.draw()
    solution = solve_board(goal, board)
    verdict = judge(goal, partial(solution.s_parameters, impedance=goal.spec.impedance))
    trial = Trial(goal, placed, board, solution, verdict)
    if not (goal.centred and verdict.meets) or trial.screening.margin <= _WORTH_COUNTING:
        return trial
    if trial.screening.margin > _CLEAR:
        return trial.counted()
    trial = trial.counted(CHOSEN_ON)
    if not trial.meets:
        return trial
    # A board that was chosen by luck would end the search and then be reported as a miss.
    reported = trial.counted()
    return trial.with_odds(trial.odds, reported.odds) if reported.meets else reported
