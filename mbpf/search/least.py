"""From a board that meets the spec to one that loses less.

The loss is made a limit like any other, and that limit is lowered: first in the quick model, where another
start may do better, and then on the solved board.
"""

from dataclasses import replace

import numpy as np

from mbpf.families import family_named
from mbpf.families.family import Candidate, Search
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import mask_for
from mbpf.requirements.measures import INSERTION_LOSS
from mbpf.result import Result
from mbpf.search.designer import Designer, Interrupted
from mbpf.simulator import decibels
from mbpf.tuning.budget import LEAST_LOSS, Budget
from mbpf.tuning.tuner import sample_for

_HALVINGS = 5  # of the loss so far, in the quick model: that finds the least to 3 % of it
_SPARE = 0.3  # dB of margin that a draft must have, for its drawn board to have a chance
_FOR_THE_BOARD = 1.1  # times a draft's loss, for the bends and the radiation that its drawn board adds
_WORTH_A_SEARCH = 0.9  # of the loss so far
# Shares of the loss so far, on a solved board: the first limit that is tried, the least by which one that is
# out of reach is raised, and the highest that is worth a field solve.
_FIRST_CUT, _LEAST_RISE, _WORTH_A_SOLVE = 0.8, 0.04, 0.95
_SAME_SIZE = 1.02  # of the area


def with_less_loss(result: Result, designer: Designer) -> Result:
    """Return a board that meets the spec as `result` does, with the least loss that can be found."""
    best, budget, spec = result, Budget(LEAST_LOSS), result.spec
    designer = replace(designer, label="With that limit on loss, field solve")
    keeps_size = spec.max_size == "smallest"

    def better(found: Result | None) -> Result:
        """Judged by the spec as it was written."""
        if not (found and found.verdict.meets and found.verdict.worst_loss < best.verdict.worst_loss):
            return best
        if keeps_size and found.layout.area > _SAME_SIZE * result.layout.area:
            return best
        found = found.against(replace(found.goal, spec=spec))
        return found if found.meets else best

    try:
        if not keeps_size:
            best = better(_searched_anew(best, designer, budget))
        while best.trial and not budget.spent:
            before, best = best, better(_tuned_on(best, designer, budget))
            if best is before:
                break
    except KeyboardInterrupt:
        raise Interrupted(replace(best, provisional=True)) from None
    return best


def _searched_anew(result: Result, designer: Designer, budget: Budget) -> Result | None:
    """With half the budget, for the lowest limit that a draft holds."""
    family, loss = family_named(result.layout.family), _held_loss(result)
    fails, holds, held = 0.0, loss, None
    for _ in range(_HALVINGS):
        goal = _limited(result.goal, middle := (fails + holds) / 2)
        draft = held and held.retuned(goal, budget)
        draft = draft if draft and draft.margin >= _SPARE else family.draft(goal, budget)
        if draft and draft.margin >= _SPARE and draft.layout():
            holds, held = middle, draft
        else:
            fails = middle
    if (limit := _FOR_THE_BOARD * holds) > _WORTH_A_SEARCH * loss:
        return None
    designer.progress(f"Trying for an insertion loss of {limit:.2f} dB")
    with budget.lent(budget.left / 2) as half:
        spec, free = _limited(result.goal, limit).spec, not result.goal.plan.skirts
        return designer.search(family, spec, half, free=free, ease=False).result


def _tuned_on(result: Result, designer: Designer, budget: Budget) -> Result | None:
    """For about the lowest limit that the solved board's model holds; None if that is hardly any lower."""
    from mbpf.tuning.step import step

    loss = _held_loss(result)
    limit = _FIRST_CUT * loss
    while limit < _WORTH_A_SOLVE * loss:
        trial = result.solved.against(goal := _limited(result.goal, limit))
        found = step(trial, first=False)
        budget.charge(trial.model.step_work)
        if found.predicted >= 0:
            designer.progress(f"Trying for an insertion loss of {limit:.2f} dB")
            start = Candidate(goal, result.layout.moved(found.x, replan=True), goal.order, near=True)
            return designer.best_of([start], Search(goal.spec, budget))
        # The tuner shares a miss evenly between the loss and the limits that oppose it.
        limit += max(-2 * found.predicted / INSERTION_LOSS.weight(limit), _LEAST_RISE * loss)
    return None


def _held_loss(result: Result) -> float:
    """The worst in any band. Under `yield` a limit binds the made boards, so it is theirs."""
    if not (batch := sample_for(result.goal, len(result.board.vias))):
        return result.verdict.worst_loss
    (model, x), mask = result.tunable, mask_for(result.goal)
    s = model.spread(x, mask.f[mask.in_band], model.scaling(x, batch.deviations))
    losses = -batch.worst(-decibels(mask.at(np.flatnonzero(mask.in_band)).terms(s)[:, 1]).max(axis=1))
    return float(np.quantile(losses, result.spec.yield_ or 1))


def _limited(goal: Goal, loss: float) -> Goal:
    """A limit that the spec sets lower stays."""
    spec = goal.spec
    for band, limit in enumerate(spec.levels("insertion_loss")):
        spec = spec.with_level("insertion_loss", min(loss, limit or loss), band)
    return replace(goal, spec=spec)
