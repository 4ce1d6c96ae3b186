"""A search as its caller sees it: words of progress, the boards on the way, and the best one as a result."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

from mbpf.families.family import Candidate, Family, Pending, Search
from mbpf.models.capacitances import with_makeable_capacitances
from mbpf.result import ModelName, Result, Stopped
from mbpf.search.driver import drive
from mbpf.search.easing import Eased, easings
from mbpf.search.queue import Queue
from mbpf.spec import Spec
from mbpf.tuning.budget import EASING, Budget
from mbpf.tuning.draft import Draft

if TYPE_CHECKING:
    from mbpf.tuning.field import Trial

Progress = Callable[[str], None]
Watch = Callable[[Result], None]

_PREVIEWS = 6  # candidates that are judged in the circuit model, when that is the only one
_WORTH_SOLVING = -1.0  # dB; junctions and stray coupling may give that much, as they may take it
_SHOWN_GAIN = 1.0  # dB by which a draft must beat the last one shown, for placing it takes time


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during tuning, with the best board that had been solved by then."""

    def __init__(self, best: Result) -> None:
        super().__init__()
        self.best = best


@dataclass(frozen=True)
class Found:
    """What the search of one family came to."""

    family: Family
    result: Result | None  # the first that meets the spec, or else the nearest; None if there was no board
    search: Search  # with the structures that were left, and what remains of the budget
    eased: list[Eased]  # if no draft held the spec: the trades in the circuit model, smallest first


@dataclass
class Designer:
    model: ModelName
    progress: Progress
    watch: Watch | None = None  # called with each better draft, and with each solved board
    label: str = "Field solve"
    solves: int = 0
    _shown: float = -float("inf")

    def search(
        self,
        family: Family,
        spec: Spec,
        budget: Budget,
        below: float = math.inf,
        *,
        free: bool,
        ease: bool = True,
    ) -> Found:
        """Search a family for the spec. See `Search` for `below` and `free`.

        With `ease`, a spec that no start leads to is approached from easier ones.
        """
        search = Search(spec, budget, self.show, below, free)
        result = self.best_of(family.candidates(search), search)
        if result or search.unplaced or not search.nearest or not ease or below < math.inf:
            return Found(family, result, search, [])
        with budget.lent(min(EASING, max(budget.left, 0) + EASING / 2)) as share:
            eased = easings(search.nearest, share, lambda goal: family.draft(goal, share))
        draft = next((e.draft for e in eased if e.value == e.level.asked), search.nearest[0])
        if draft.margin > _WORTH_SOLVING and (layout := draft.layout()):
            goal = with_makeable_capacitances(draft.goal)
            first = Candidate(goal, layout, layout.order, draft)
            result = self.best_of(family.candidates_of(first), search)
        return Found(family, result, search, eased)

    def best_of(self, candidates: Iterable[Candidate | Pending], search: Search) -> Result | None:
        """The first that meets the spec, or else the nearest; None if there is no candidate."""
        if self.model == "circuit":
            return self._previewed(Queue(candidates, search), search)
        outcome = drive(candidates, search, self._solved, self._announce)
        if outcome.best is None:
            return None
        result = replace(_of_trial(outcome.best), stopped=outcome.stopped)
        if outcome.stopped is Stopped.INTERRUPTED:
            raise Interrupted(replace(result, provisional=True))
        return result

    def show(self, draft: Draft) -> None:
        if not self.watch or self.solves or draft.margin < self._shown + _SHOWN_GAIN:
            return
        if placed := draft.layout():
            self._shown = draft.margin
            self.watch(Result(draft.goal, "tuned", "circuit", placed, provisional=True))

    def _previewed(self, queue: Queue, search: Search) -> Result | None:
        results = []
        for candidate in islice(queue, _PREVIEWS):
            result = Result(candidate.goal, "tuned", "circuit", candidate.layout, stopped=Stopped.MET)
            if result.meets:
                return result
            results.append(replace(result, stopped=Stopped.EXHAUSTED))
            search.misses.append(
                candidate.missed(_margin(result), at := result.verdict.worst.worst_at, in_field=False)
            )
            for alternative in candidate.alternatives(at):
                queue.add(alternative)
        return max(results, key=_margin, default=None)

    def _announce(self, candidate: Candidate) -> None:
        if candidate.draft:
            self.progress(f"Tuning the drawn board in the field solver: {candidate.layout.description}")

    def _solved(self, trial: "Trial") -> None:
        self.solves += 1
        odds = f", yield {100 * trial.odds.share:.3g} %" if trial.odds else ""
        self.progress(
            f"{self.label} {self.solves}: worst return loss {trial.verdict.return_loss:.1f} dB{odds}"
        )
        if self.watch:
            self.watch(replace(_of_trial(trial), provisional=True))


def _of_trial(trial: "Trial") -> Result:
    return Result(trial.goal, "tuned", "fullwave", trial.placed, trial=trial)


def _margin(result: Result) -> float:
    made = result.odds.margin if result.odds else None
    return min(result.verdict.margin, result.verdict.margin if made is None else made)
