"""Tightens one level on a solved board, as far as the board's field model says that it can be tuned to."""

from collections.abc import Callable

from mbpf.families.family import Candidate, Search
from mbpf.requirements.goal import Goal
from mbpf.result import Result
from mbpf.search.designer import Designer
from mbpf.tuning.budget import Budget

_HALVINGS = 4  # of the way from the level that holds to the one that does not, on the model alone


def tightened(
    result: Result,
    goal_at: Callable[[float], Goal],
    holds: float,
    fails: float,
    near_enough: float,
    designer: Designer,
    budget: Budget,
) -> tuple[Result, float]:
    """Return a board and the tightest level that it was solved to meet, between `holds` and `fails`.

    `result` meets `goal_at(holds)`. The search ends when no more than `near_enough` is left to gain.
    """
    from mbpf.tuning.step import step  # which loads the field solver

    while abs(holds - fails) > near_enough and not budget.spent:
        hoped, beyond, start = holds, fails, None
        for _ in range(_HALVINGS):
            trial = result.solved.against(goal := goal_at(middle := (hoped + beyond) / 2))
            found = step(trial, first=False)
            budget.charge(trial.model.step_work)
            if found.predicted >= 0:
                hoped, start = (
                    middle,
                    Candidate(goal, result.layout.moved(found.x, replan=True), 0, near=True),
                )
            else:
                beyond = middle
            if abs(hoped - beyond) <= near_enough / 2 or budget.spent:
                break
        if start is None:
            break
        better = designer.best_of([start], Search(start.goal.spec, budget))
        if better and better.meets:
            result, holds, fails = better, hoped, beyond
        else:
            fails = hoped
    return result, holds
