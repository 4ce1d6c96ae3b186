"""Which ladders to try for a lowpass: the fewest arms first, each count from a few starts.

A start is an ideal filter, and the order in which its zeros are given to the arms. The starts differ most in
where the sections resonate in the stopband, which tuning can move only a little.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.lowpass.centring import LadderDraft, centred
from mbpf.families.lowpass.ladder import ORDERS, Ladder
from mbpf.families.lowpass.layout import LowpassLayout
from mbpf.families.lowpass.prototype import ROOMY, prototype
from mbpf.families.lowpass.synthesis import synthesised
from mbpf.families.parts.draft import economised, tuned
from mbpf.families.parts.family import cost_of, entries_for, noted
from mbpf.families.parts.layout import PartsLayout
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
_STEEPEST = 1.35  # a cutoff is not raised to within this factor of the lowest line, which takes long necks

_Entries = Iterator[Candidate | Pending]


@dataclass
class Ladders:
    """The ladders for one two-port spec, tuned in the circuit model."""

    spec: Spec
    budget: Budget
    _drafts: dict[int, LadderDraft] = field(default_factory=dict)

    @cached_property
    def orders(self) -> list[int]:
        """The orders that are worth trying, from the lowest whose ideal filter comes near the lines."""
        if self.spec.order != "auto":
            return [self.spec.order]
        goals = (Goal(self.spec, order, FREE) for order in ORDERS)
        near = (g.order for g in goals if prototype(g, g.order // 2, _edge(g)).margin > -_WITHIN_TUNING)
        return list(ORDERS[ORDERS.index(next(near, ORDERS[-1])) :])

    def best(self, order: int) -> LadderDraft:
        """Return the first draft of this order that holds the mask, or else the nearest."""
        if order not in self._drafts:
            goal, drafts = Goal(self.spec, order, FREE), []
            for start in starts(goal):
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

    def _tuned(self, goal: Goal, start: LowpassLayout) -> LadderDraft:
        near, budget = _NEAR * min(line.low for line in goal.lines), self.budget
        layout: PartsLayout = start
        if any(line.high > near for line in goal.lines):
            layout = tuned(goal, start, budget, up_to=near, steps=(10,)).tuned
        return centred(economised(tuned(goal, layout, budget), budget), budget)


def entries(search: Search) -> list[Pending]:
    """Return the entry for the lowest order, which leads on to the higher ones."""
    ladders = Ladders(search.spec, search.budget)

    def tried(order: int) -> _Entries:
        draft = noted(ladders.best(order), search)
        higher = ladders.after(order)
        following = [tried(higher)] if higher else []  # which runs once, however often it is queued

        def others(at: float, after: float) -> list[Pending]:
            return [Pending(after, entries) for entries in following]

        yield from entries_for(draft, search, others)
        if draft.margin < 0:
            yield from others(draft.worst_at, cost_of(draft.tuned.area))

    return [Pending(-math.inf, tried(ladders.orders[0]))]


def starts(goal: Goal) -> Iterator[LowpassLayout]:
    """Yield ladders of the goal's order: first with the lowest zeros in the middle, then in other orders."""
    arms, edge = goal.order // 2, _edge(goal)
    cutoffs = np.geomspace(edge, max(min(line.low for line in goal.lines) / _STEEPEST, edge), _CUTOFFS)
    ideals = [prototype(goal, arms, float(cutoff)) for cutoff in cutoffs]
    # A higher cutoff makes a shorter board, whose sections resonate higher.
    highest = sum(ideal.margin >= ROOMY for ideal in ideals[1:])
    width, random = (
        Ladder(goal.order, goal.spec).thinnest,
        np.random.default_rng(0),
    )  # so that a design repeats
    # An outer arm with a low zero would need an end section of negative length.
    ranks = np.argsort(np.argsort(np.abs(np.arange(arms) - (arms - 1.1) / 2)))
    for number in range(_STARTS if arms > 1 else 1):
        ideal = ideals[highest // 2 if number % 2 else highest]
        zeros = np.minimum(ideal.zeros, max(_HIGHEST_ZERO * ideal.cutoff, ideal.zeros[0]))
        if number:
            zeros = zeros * np.exp(random.uniform(0, 0.5) * np.linspace(0, 1, arms))
        yield synthesised(
            goal, ideal, zeros[random.permutation(arms) if number > 1 else ranks].tolist(), width
        )


def _edge(goal: Goal) -> float:
    return goal.passbands[0][1]
