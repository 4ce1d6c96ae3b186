"""From a board that meets the spec to one that loses less.

The loss is made a limit like any other, and that limit is lowered: first in the circuit model, where another
start may do better, and then on the solved board.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from mbpf.families import family_named
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import mask_for
from mbpf.result import Result
from mbpf.search.designer import Designer, Interrupted
from mbpf.search.tightening import tightened
from mbpf.simulator import decibels
from mbpf.tuning.budget import LEAST_LOSS, Budget
from mbpf.tuning.tuner import sample_for

_HALVINGS = 5  # of the loss so far, in the circuit model: that finds the least to 3 % of it
_SPARE = 0.3  # dB of margin that a draft must have, for its drawn board to have a chance
_FOR_THE_BOARD = 1.1  # times a draft's loss, for the bends and the radiation that its drawn board adds
_WORTH_A_SEARCH = 0.9  # of the loss so far
# Shares of the loss so far: the least that tuning a solved board may leave, and a gain not worth a solve.
_DEEPEST_CUT, _NEAR_ENOUGH = 0.6, 0.08
_SAME_SIZE = 1.02  # of the area


def with_less_loss(result: Result, designer: Designer) -> Result:
    """Return a board that meets the spec as `result` does, with the least loss that can be found."""
    best, budget, spec = result, Budget(LEAST_LOSS), result.spec
    designer = replace(designer, label="With that limit on loss, field solve")
    keeps_size = spec.max_size == "smallest"

    def better(found: Result | None) -> Result:
        """Return whichever loses less, of this board and the best so far, judged by the spec as written."""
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
            before, loss = best, _held_loss(best)
            designer.progress(f"Trying for an insertion loss below {loss:.2f} dB")
            goal_at, near_enough = partial(_limited, best.goal), _NEAR_ENOUGH * loss
            best = better(
                tightened(best, goal_at, loss, _DEEPEST_CUT * loss, near_enough, designer, budget)[0]
            )
            if best is before and not keeps_size:  # another start may do what this board cannot
                best = better(_searched_for(best, _WORTH_A_SEARCH * loss, designer, budget))
            if best is before:
                break
    except KeyboardInterrupt:
        raise Interrupted(replace(best, provisional=True)) from None
    return best


def _searched_anew(result: Result, designer: Designer, budget: Budget) -> Result | None:
    """Return what a search finds for the lowest limit that a draft holds; None if that is hardly
    any lower.
    """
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
    return _searched_for(result, limit, designer, budget)


def _searched_for(result: Result, limit: float, designer: Designer, budget: Budget) -> Result | None:
    """Return what a search finds, with half the budget, when this limit is written into the spec."""
    family = family_named(result.layout.family)
    designer.progress(f"Trying for an insertion loss of {limit:.2f} dB")
    with budget.lent(budget.left / 2) as half:
        spec, free = _limited(result.goal, limit).spec, not result.goal.plan.skirts
        return designer.search(family, spec, half, free=free, ease=False).result


def _held_loss(result: Result) -> float:
    """Return the worst loss in any band. Under `yield` a limit binds the made boards, so the loss
    is theirs.
    """
    if not (batch := sample_for(result.goal, len(result.board.vias))):
        return result.verdict.worst_loss
    (model, x), mask = result.tunable, mask_for(result.goal)
    s = model.spread(x, mask.f[mask.in_band], model.scaling(x, batch.deviations))
    losses = -batch.worst(-decibels(mask.at(np.flatnonzero(mask.in_band)).terms(s)[:, 1]).max(axis=1))
    return float(np.quantile(losses, result.spec.yield_ or 1))


def _limited(goal: Goal, loss: float) -> Goal:
    """Return the goal with this limit on loss in every band that has no lower one."""
    spec = goal.spec
    for band, limit in enumerate(spec.levels("insertion_loss")):
        spec = spec.with_level("insertion_loss", min(loss, limit or loss), band)
    return replace(goal, spec=spec)
