"""Which orders are worth trying for a spec, by what the ideal filter of each can do."""

from dataclasses import replace

import numpy as np

from mbpf.models import microstrip
from mbpf.models.capacitances import with_makeable_capacitances
from mbpf.models.widths import sound_widths
from mbpf.requirements.goal import Goal, goal_for
from mbpf.requirements.plan import STRICT, Plan, free_plans
from mbpf.requirements.verdict import judge_line
from mbpf.simulator import decibels
from mbpf.spec import Spec
from mbpf.spec.board import MAX_BOARD_ORDER
from mbpf.spec.options import MAX_ORDER

LOWEST_ZERO = 1.3  # times the highest edge; a lowpass stub that traps any nearer spoils the match there

_WIDEST_SHARED = 1.45  # the highest edge over the lowest, of bands that share a passband of stars
_WITHIN_TUNING = 25.0  # dB by which a tuned board may reject more than the ideal filter of its order
_LOSS_WITHIN_TUNING = 2.2  # how many times less it may lose, by passing a wider band than was asked
_SUFFICIENT = 3  # a board that misses at so many orders whose ideal filter holds the lines has another cause
_LAST_RESORT = 5  # the order for a mask that none can hold: higher ones gain little for their loss and size


def untuned_goal(spec: Spec, *, board: bool) -> Goal:
    """At the spec's order; for `auto`, at the lowest whose ideal filter holds the rejection lines."""
    highest = MAX_BOARD_ORDER if board else MAX_ORDER
    orders = range(max(len(spec.zeros), 1), highest + 1) if spec.order == "auto" else [spec.order]
    goals = (goal_for(spec, order) for order in orders)
    return with_makeable_capacitances(next(g for g in goals if g.order == orders[-1] or ideal_margin(g) >= 0))


def plan_for(spec: Spec) -> Plan:
    """Return the free plan for stars: close neighbours share a passband, which saves a branch on
    every star.
    """

    def is_close(plan: Plan) -> bool:
        bands = ([band for band in spec.bands if low <= band.center <= high] for low, high in plan.passbands)
        return all(own[-1].high <= _WIDEST_SHARED * own[0].low for own in bands if len(own) > 1)

    return next(filter(is_close, free_plans(spec)))


def goals_to_tune(spec: Spec, plan: Plan = STRICT) -> list[Goal]:
    """At the spec's order; for `auto`, at each that may hold the mask once it is tuned, lowest first."""
    if spec.order != "auto":
        return [with_makeable_capacitances(Goal(spec, spec.order, plan))]
    goals, affordable, sufficient = [], [], 0
    for order in range(1, MAX_BOARD_ORDER + 1):
        goal = Goal(spec, order, plan)
        if order > 2 and least_loss(goal) > _LOSS_WITHIN_TUNING * (spec.insertion_loss or np.inf):
            break
        affordable.append(goal)
        margin = ideal_margin(goal, up_to=LOWEST_ZERO * goal.band[1])  # further up, stubs do the work
        # Two tapped resonators have four transmission zeros, which may do far better than that.
        goals += [goal] if margin >= -_WITHIN_TUNING or (order, len(goal.passbands)) == (2, 1) else []
        if (sufficient := sufficient + (margin >= 0)) == _SUFFICIENT:
            break
    last = affordable[:_LAST_RESORT][-1]
    goals += [last] if not sufficient and all(goal.order < last.order for goal in goals) else []
    return [with_makeable_capacitances(goal) for goal in goals]


def ideal_margin(goal: Goal, up_to: float = np.inf) -> float:
    """What the ideal filter has to spare on the rejection lines that start below `up_to` GHz, in dB."""
    lines = (line for line in goal.lines if line.low < up_to)
    return min((judge_line(goal, line, goal.ideal.s_parameters).margin for line in lines), default=np.inf)


def best_q(goal: Goal) -> float:
    """The unloaded Q of the widest usable line at the filter's centre."""
    gamma = microstrip.line(sound_widths(goal).widest, goal.spec.substrate, goal.ideal.transform.f0).gamma
    return float(gamma.imag / (2 * gamma.real))


def least_loss(goal: Goal) -> float:
    """The ideal filter's worst loss in a band, in dB, if all its resonators had the `best_q`."""
    edges = np.array([(band.low, band.high) for band in goal.spec.bands]).ravel()
    return float(decibels(replace(goal.ideal, unloaded_q=best_q(goal)).s_parameters(edges)[:, 1, 0]).max())
