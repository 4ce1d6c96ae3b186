"""Approaches a spec from an easier one: one level is loosened, and then tightened for as long as it holds.

This continuation may reach a spec that no start does. Where it stops short, it has found the trade.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mbpf.families.orders import LOWEST_ZERO, goals_to_tune
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import judge
from mbpf.search.levels import Level, levels, suspects, yield_level
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft

SPARE = 0.3  # dB that a change must leave in the circuit model, for the drawn board to have a chance
_UNMOVED = 0.1  # dB
_ORDERS = 2  # of the nearest drafts, that each level is tried from
_HIGHER_ORDERS = 3  # that a looser limit on loss is tried at besides


class Eased(NamedTuple):
    """How far a level could be tightened, and the draft that holds the spec with it there."""

    level: Level
    value: float
    draft: Draft


def easings(misses: Sequence[Draft], budget: Budget, afresh: Callable[[Goal], Draft | None]) -> list[Eased]:
    """For the yield and the likeliest levels, the smallest trade first. It ends early if one needs none.

    `misses` are drafts that miss the spec, best first, and `afresh` gives one that holds a goal, if it can.
    """
    nearest, found = misses[0], []
    spec = nearest.goal.spec
    drafts = sorted({draft.goal.order: draft for draft in reversed(misses)}.values(), key=lambda d: -d.margin)
    verdict = judge(nearest.goal, nearest.response)
    attempts: dict[Level, list[tuple[Goal, Draft | None]]] = {
        level: [(goal, None) for goal in goals] for level, goals in _held_back_by_loss(nearest.goal)
    }
    for level in (*suspects(nearest.goal, verdict), *yield_level(spec)):
        attempts[level] = [*((draft.goal, draft) for draft in drafts[:_ORDERS]), *attempts.get(level, [])]
    for level, starts in attempts.items():
        tried = (_tightened(level, *start, budget, afresh) for start in starts if not budget.spent)
        if eased := next(filter(None, tried), None):
            found.append(eased)
            if eased.value == level.asked:
                break
    return sorted(found, key=lambda eased: eased.level.cost(eased.value))


def _held_back_by_loss(nearest: Goal) -> Iterator[tuple[Level, list[Goal]]]:
    """The limit on loss, with the orders above the nearest draft's.

    Loss grows with the order, so under too tight a limit the nearest draft is of too low an order to hold the
    rest of the mask.
    """
    for level in [
        level for level in levels(nearest) if level.key == "insertion_loss" and nearest.spec.is_bandpass
    ][-1:]:
        free = goals_to_tune(level.set(nearest.spec, level.loosest), nearest.plan)
        if orders := [goal.order for goal in free if goal.order > nearest.order]:
            yield level, [nearest.at_order(order) for order in orders[:_HIGHER_ORDERS]]


def _tightened(
    level: Level, asked: Goal, miss: Draft | None, budget: Budget, afresh: Callable[[Goal], Draft | None]
) -> Eased | None:
    held: list[Draft] = []

    def holds(value: float) -> bool:
        goal, last = replace(asked, spec=level.set(asked.spec, value)), held[-1] if held else miss
        found = last.retuned(goal, budget) if last else None
        # Straining for a level that is out of reach may have spoilt the first draft for good.
        anew = not found or (
            found.margin < SPARE and (not held or found.worst_at > LOWEST_ZERO * goal.band[1])
        )
        # A level that does not move the margin, even at its loosest, is not the one that binds.
        idle = found and miss and not held and abs(found.margin - miss.margin) < _UNMOVED
        found = afresh(goal) if anew and not idle and not budget.spent else found
        if found is None or found.margin < SPARE:
            return False
        held.append(found)
        return True

    value = level.tightest(holds, may_hold_as_asked=True)
    return None if value is None else Eased(level, value, held[-1])
