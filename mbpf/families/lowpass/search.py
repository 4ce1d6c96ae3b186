"""Which ladders to try for a lowpass: the fewest arms first, each count from a few starts.

A start is an ideal filter, and the order in which its zeros are given to the arms. The starts differ most in
where the sections resonate in the stopband, which tuning can move only a little.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.lowpass.ladder import ORDERS, Ladder
from mbpf.families.lowpass.layout import LowpassLayout
from mbpf.families.lowpass.prototype import prototype
from mbpf.families.lowpass.synthesis import synthesised
from mbpf.families.parts.draft import PartsDraft, tuned
from mbpf.families.parts.family import cost_of, entries_for, finished
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import FREE
from mbpf.spec import Spec
from mbpf.tuning.budget import Budget

_WITHIN_TUNING = 5.0  # dB by which a tuned ladder may reject more than the ideal filter of its order
_STARTS = 4  # for each order
_ENOUGH = 0.3  # dB of margin, with which a draft ends the starts of its order
_HOPELESS = -6.0  # dB of margin after two starts, which further ones have not been seen to make up
_VAIN_ORDERS = 2  # in a row that miss by more than a lower one, after which no higher order is tried
_NEAR = 1.4  # times the lowest line's start: the part of the mask for which a start is tuned first
_HIGHEST_ZERO = 4.0  # times the cutoff; an arm for a higher one is more a stub than a neck and a patch
_CUTOFFS = 8  # that are tried between the band's edge and the lowest line
_ROOMY = 6.0  # dB that the ideal filter must keep to spare when its cutoff is raised

_Entries = Iterator[Candidate | Pending]


@dataclass
class Ladders:
    """The ladders for one two-port spec, tuned in the circuit model."""

    spec: Spec
    budget: Budget
    _drafts: dict[int, PartsDraft] = field(default_factory=dict)

    @cached_property
    def orders(self) -> list[int]:
        """The orders that are worth trying, from the lowest whose ideal filter comes near the lines."""
        if self.spec.order != "auto":
            return [self.spec.order]
        goals = (Goal(self.spec, order, FREE) for order in ORDERS)
        near = (g.order for g in goals if prototype(g, g.order // 2, _edge(g)).margin > -_WITHIN_TUNING)
        return list(ORDERS[ORDERS.index(next(near, ORDERS[-1])) :])

    def best(self, order: int) -> PartsDraft:
        """Return the first draft of this order that holds the mask, or else the nearest."""
        if order not in self._drafts:
            goal, drafts = Goal(self.spec, order, FREE), []
            for start in islice(starts(goal), _STARTS):
                drafts.append(self._tuned(goal, start))
                best = self._drafts[order] = max(drafts, key=lambda draft: draft.margin)
                if (
                    best.margin > _ENOUGH
                    or (len(drafts) > 1 and best.margin < _HOPELESS)
                    or self.budget.spent
                ):
                    break
        return self._drafts[order]

    def after(self, order: int) -> int | None:
        """Return the next order to try; None if there is none, or if more arms have ceased to help."""
        nearest = max(self._drafts, key=lambda each: min(self._drafts[each].margin, 0) + 1e-6 * each)
        return order + 2 if order + 2 in self.orders and order - nearest < 2 * _VAIN_ORDERS else None

    def _tuned(self, goal: Goal, start: LowpassLayout) -> PartsDraft:
        near = _NEAR * min(line.low for line in goal.lines)
        if any(line.high > near for line in goal.lines):
            return tuned(goal, tuned(goal, start, self.budget, up_to=near, steps=(10,)).tuned, self.budget)
        return tuned(goal, start, self.budget)


def entries(search: Search) -> list[Pending]:
    """Return the entry for the lowest order, which leads on to the higher ones."""
    ladders = Ladders(search.spec, search.budget)

    def tried(order: int) -> _Entries:
        draft = finished(ladders.best(order), search)
        # An arm more adds one section to the `order // 2 + 1` that the board has.
        cost, higher = cost_of(draft.tuned.area * (1 + 2 / (order + 3))), ladders.after(order)
        following = [Pending(cost, tried(higher))] if higher else []
        yield from entries_for(draft, search, lambda at, after: ())
        yield from following

    return [Pending(-math.inf, tried(ladders.orders[0]))]


def starts(goal: Goal) -> Iterator[LowpassLayout]:
    """Yield ladders of the goal's order: first with the lowest zeros in the middle, then in other orders."""
    arms, edge = goal.order // 2, _edge(goal)
    cutoffs = np.geomspace(edge, max(min(line.low for line in goal.lines), edge), _CUTOFFS + 1)[:-1]
    ideals = [prototype(goal, arms, float(cutoff)) for cutoff in cutoffs]
    # A higher cutoff makes a shorter board, whose sections resonate higher.
    highest = sum(ideal.margin > _ROOMY for ideal in ideals[1:])
    width, random = (
        Ladder(goal.order, goal.spec).thinnest,
        np.random.default_rng(0),
    )  # so that a design repeats
    # An outer arm with a low zero would need an end section of negative length.
    ranks = np.argsort(np.argsort(np.abs(np.arange(arms) - (arms - 1.1) / 2)))
    for number in range(_STARTS):
        ideal = ideals[highest // 2 if number % 2 else highest]
        zeros = np.minimum(ideal.zeros, max(_HIGHEST_ZERO * ideal.cutoff, ideal.zeros[0]))
        if number:
            zeros = zeros * np.exp(random.uniform(0, 0.5) * np.linspace(0, 1, arms))
        yield synthesised(
            goal, ideal, zeros[random.permutation(arms) if number > 1 else ranks].tolist(), width
        )


def _edge(goal: Goal) -> float:
    return goal.passbands[0][1]
