"""The one loop that tunes boards in the field solver, and its stopping rule.

The search stops when a solved board meets the spec, when the queue is empty, when the budget is spent, or on
Ctrl-C. A board that meets the spec only narrowly (see `Trial.settled`) gets one more step first.

A candidate goes back into the queue when its `Attempt.surcharge` makes another cheaper. It is left for good
when `PATIENCE` solves in a row bring no better board, when its model predicts a miss that further steps will
not mend, when its dimensions cannot move, or after `MAX_SOLVES`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mbpf.errors import BoardError
from mbpf.families.family import Candidate, Miss, Pending, Search
from mbpf.result import Stopped
from mbpf.search.queue import Queue
from mbpf.tuning.budget import Budget, solve_work
from mbpf.tuning.layout import Layout

if TYPE_CHECKING:
    from mbpf.tuning.field import Trial
    from mbpf.tuning.step import Step

MAX_SOLVES = 12
PATIENCE = 3
# The cost of each dB by which a step predicts a miss: if the step is unsure, and if it is sure.
_PER_DB_SHORT = (0.2, 2.5)
_SURE_MISS = -0.4  # dB; later steps do not mend a wider miss that a sure step predicts
_MOST_SHORT = 6.0  # dB; a wider miss only says that the board is beyond the reach of one step
_CLEAR_MISS = -0.1  # dB
_GAIN = 0.15  # dB by which a prediction must beat the earlier ones to count as progress
_REPLANS = 4  # steps in which the parts may be arranged anew; later that would undo more than it gains


@dataclass(frozen=True)
class Outcome:
    stopped: Stopped
    best: "Trial | None"  # None if there was no candidate


@dataclass
class Attempt:
    """How far a candidate's tuning has come. It holds no solution, so that many may wait in the queue."""

    candidate: Candidate
    layout: Layout  # to solve next
    ranks: list[tuple[bool, float]] = field(default_factory=list)  # of each solved board
    steps: list["Step"] = field(default_factory=list)
    met: bool = False
    miss: Miss | None = None  # by its best board

    @property
    def vain_solves(self) -> int:
        return len(self.ranks) - 1 - self.ranks.index(max(self.ranks))

    @property
    def surcharge(self) -> float:
        """The cost of the miss that the last step predicted, which is the higher the surer the model is."""
        short = min(max(-self.steps[-1].reachable, 0), _MOST_SHORT)
        return short * _PER_DB_SHORT[self.steps[-1].sure]

    def advance(self, trial: "Trial", budget: Budget) -> bool:
        """Takes note of the solved `layout`, and steps on to the next one. False if there is to be none."""
        from mbpf.tuning.step import step

        last, met_before = self.steps[-1] if self.steps else None, self.met
        self.ranks.append(trial.rank)
        self.met |= trial.meets
        if not self.vain_solves:
            self.miss = self.candidate.missed(trial.margin, trial.worst_at)
        if trial.settled or met_before or budget.spent:
            return False
        if self.vain_solves >= PATIENCE or len(self.ranks) >= MAX_SOLVES:
            return False
        if last and last.sure and last.reachable < _SURE_MISS:
            if last.reachable < trial.margin:  # under `yield`, for a prediction is the made boards'
                self.miss = self.candidate.missed(last.reachable, last.worst_at)
            return False
        self.steps.append(step(trial, first=not (self.candidate.near or last)))
        budget.charge(trial.model.step_work)
        self.layout = self.layout.moved(self.steps[-1].x, replan=len(self.steps) <= _REPLANS)
        return self.layout != trial.placed and not _stalled([each.reachable for each in self.steps])


def drive(
    entries: Iterable[Candidate | Pending],
    search: Search,
    solved: "Callable[[Trial], None]",
    taken: Callable[[Candidate], None] = lambda candidate: None,
) -> Outcome:
    """`solved` hears of each trial, and `taken` of each turn to another candidate.

    Ctrl-C, and a board that is too large, are raised only if no board has been solved yet.
    """
    from mbpf.tuning.field import try_board  # slow to import, and a preview needs none of it

    queue, budget, best = Queue(entries, search), search.budget, None
    waiting: dict[int, Attempt] = {}
    current = None
    try:
        for candidate in queue:
            if candidate is not current:
                current = candidate
                taken(candidate)
            attempt = waiting.pop(id(candidate), None) or Attempt(candidate, candidate.layout)
            while id(candidate) not in waiting:
                trial = try_board(candidate.goal, attempt.layout)
                budget.charge(solve_work(trial.solution.mesh.unknowns))
                best = trial if best is None or trial.rank > best.rank else best
                own = search.solved.get(trial.placed.family, trial)
                search.solved[trial.placed.family] = max(own, trial, key=lambda each: each.rank)
                solved(trial)
                goes_on = attempt.advance(trial, budget)
                at = attempt.steps[-1].worst_at if goes_on else trial.worst_at
                for alternative in candidate.alternatives(at):
                    queue.add(alternative)
                if not goes_on:
                    break
                if not attempt.met and queue.least_cost < candidate.cost + attempt.surcharge:
                    waiting[id(candidate)] = attempt
                    queue.add(candidate, attempt.surcharge)
            if attempt.met:
                return Outcome(Stopped.MET, best)
            search.misses += [attempt.miss] if attempt.miss else []
    except (BoardError, KeyboardInterrupt) as error:
        if best is None:
            raise
        return Outcome(Stopped.TOO_LARGE if isinstance(error, BoardError) else Stopped.INTERRUPTED, best)
    return Outcome(Stopped.BUDGET if budget.spent else Stopped.EXHAUSTED, best)


def _stalled(margins: list[float]) -> bool:
    """Whether the last few steps have all predicted a clear miss, and hardly less of one than before."""
    earlier, latest = margins[:-PATIENCE], margins[-PATIENCE:]
    return bool(earlier) and max(latest) < min(_CLEAR_MISS, max(earlier) + _GAIN)
