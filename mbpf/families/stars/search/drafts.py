"""The starts of one order, tuned in the circuit model as far as is needed to pick the next one to draw.

The stars are tuned first, for the mask up to where lowpass stubs can help, and serve for every count of
stubs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from operator import attrgetter

import numpy as np

from mbpf.families.family import Search
from mbpf.families.orders import LOWEST_ZERO
from mbpf.families.stars.circuit.ladders import with_ladders, zeros_over
from mbpf.families.stars.circuit.limits import usable_widths
from mbpf.families.stars.circuit.lines import StarWidths
from mbpf.families.stars.circuit.starts import starts
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.search.draft import AIM, StarDraft, draft_work, fitted, tune_circuit
from mbpf.families.stars.search.size import area, is_large
from mbpf.requirements.goal import Goal
from mbpf.tuning.budget import Budget

MOST_STUBS = 8  # in both ladders together
PASSABLE = 0.05  # dB to spare with which the best of all starts goes ahead
NEAR = -1.5  # dB; a miss within this may be tuned away
_GOOD = 0.3  # dB to spare with which only smaller starts are tried besides
_WIDE_MISS = (-4.0, -12.0)  # dB, if a higher order may follow and if not
_STARTS, _QUICK_STARTS = 8, 3
_FEW = 4
_ALIKE = 0.1  # dB between the margins of starts that have ended alike
_FOR_A_LONE_STAR = 4  # times as many starts: order 1 is the hardest to meet, and the quickest to tune
_QUICK = 12  # lines; such a chain tunes so fast that all its starts are tried
_SMALLER, _RIVALS = 0.93, 2  # so many starts with less than this share of a good one's area are tried too


@dataclass
class Drafts:
    """The starts of one order, each tuned when it is first needed."""

    goal: Goal
    allowed: StarWidths
    search: Search
    quick: bool = False  # with few starts, and no regard for size
    _tuned_already: dict[tuple[int, int | None], StarDraft] = field(default_factory=dict)

    @cached_property
    def far(self) -> list[tuple[float, float]]:
        """The rejection lines that reach high enough for lowpass stubs."""
        return [(line.low, line.high) for line in self.goal.lines if line.high > self.top]

    @property
    def top(self) -> float:
        return LOWEST_ZERO * self.goal.band[1]

    def passing(self, stubs: int) -> Iterator[StarDraft]:
        """Yield the drafts with so many lowpass stubs that hold the spec, the best first."""
        left = list(range(len(self._starts)))
        while (number := self._pick(left, stubs)) is not None:
            left.remove(number)
            yield self._draft(number, stubs)

    def nearest(self, stubs: int) -> StarDraft | None:
        """Return the best draft so far with so many stubs. For 0, that of the stars alone may stand in."""
        for wanted in (stubs, None)[: 1 + (not stubs)]:
            if found := [draft for (_, own), draft in self._tuned_already.items() if own == wanted]:
                return max(found, key=attrgetter("margin"))
        return None

    @property
    def stars_fail(self) -> bool:
        """Whether no stubs can help, because the mask is missed below them."""
        return all(
            draft.margin <= NEAR / 2 for (_, stubs), draft in self._tuned_already.items() if stubs is None
        )

    @cached_property
    def _starts(self) -> list[Chain]:
        more = _FOR_A_LONE_STAR if self.goal.spec.order == 1 else 1
        return list(
            islice(starts(self.goal, self.allowed), more * (_QUICK_STARTS if self.quick else _STARTS))
        )

    def _pick(self, left: list[int], stubs: int) -> int | None:
        """Return the number of the next start to draw, or None.

        It is the first that tunes well, or a better rival. If none does, it is the nearest miss, provided
        that more tuning makes that hold.
        """
        misses: dict[int, StarDraft] = {}
        for place, number in enumerate(left):
            if self._is_good(draft := self._draft(number, stubs)):
                return self._best_of(number, left[place + 1 :], stubs)
            misses[number] = draft
            if self._lost(list(misses.values())):
                break
        whole = (number for number, draft in misses.items() if self._is_whole(draft))
        if (best := max(whole, key=lambda number: misses[number].margin, default=None)) is None:
            return None
        self._tuned_already[best, stubs] = draft = self._polished(misses[best])
        return best if draft.margin >= PASSABLE else None

    def _best_of(self, first: int, rivals: list[int], stubs: int) -> int:
        """Return the number of the best start, once a few rivals of the first good one have been tuned.

        A board of the lowest price is best, then one that passes nothing unasked, then a small one.
        """
        spec, best, tuned = self.goal.spec, first, 0
        smallest = spec.max_size == "smallest"

        def rank(draft: StarDraft) -> tuple[bool, float]:
            return not smallest and draft.passes_unasked, area(draft.chain, spec)

        for number in () if self.quick else rivals:
            held = self._draft(best, stubs)
            large, unasked = is_large(held), rank(held)[0]
            smaller = area(self._starts[number], spec) < _SMALLER * area(self._starts[best], spec)
            if tuned >= _RIVALS * (3 if large or smallest else smaller or unasked):
                continue
            tuned += 1
            if self._is_good(rival := self._draft(number, stubs)):
                # `is_large` has to place a draft, which takes longer than tuning it: it is asked last.
                better = rank(rival) < rank(held)
                if (better or not is_large(rival)) if large else (better and not is_large(rival)):
                    best = number
        return best

    def _is_good(self, draft: StarDraft) -> bool:
        return self._is_whole(draft) and draft.margin >= _GOOD

    def _lost(self, misses: list[StarDraft]) -> bool:
        """Return whether the starts that were tuned so far show that the rest will miss too."""
        whole, best = list(filter(self._is_whole, misses)), max(misses, key=attrgetter("margin"))
        wide = _WIDE_MISS[self.goal.spec.order != "auto"]
        need_stubs = len(whole) >= _FEW - 1 and all(draft.high_margin < NEAR for draft in whole)
        hopeless = len(misses) >= _FEW // 2 and best.margin < 2.5 * wide and len(self.goal.passbands) > 1
        too_slow = len(misses) >= _FEW and len(best.chain.lines) > _QUICK and best.margin < wide
        # Starts that all end equally short have met a limit of the mask, and not one of their own.
        alike = sum(draft.margin > best.margin - _ALIKE for draft in misses) >= _FEW - 1 - self.quick
        return need_stubs or hopeless or too_slow or (alike and best.margin < NEAR / 2)

    def _is_whole(self, draft: StarDraft) -> bool:
        """Return whether the draft was tuned for all of the mask."""
        return not self.far or np.isfinite(draft.high_margin)

    def _draft(self, number: int, stubs: int | None) -> StarDraft:
        """Return this start, tuned. It is the stars alone if `stubs` is None, or if stubs cannot help."""
        goal, allowed, key = self.goal, self.allowed, (number, stubs)
        if key in self._tuned_already:
            return self._tuned_already[key]
        if stubs is None or not self.far:
            draft = self._tuned(fitted(goal, allowed, self._starts[number]), self.top if self.far else np.inf)
        elif (stars := self._draft(number, None)).margin <= NEAR / 2:
            return stars
        else:
            draft = self._tuned(with_ladders(goal, allowed, stars.chain, zeros_over(goal, self.far, stubs)))
        return self._tuned_already.setdefault(key, draft)

    def _polished(self, draft: StarDraft) -> StarDraft:
        """Return a draft that nearly holds, tuned on for as long as it gains."""
        for _ in range(3):
            if not NEAR < draft.margin < _GOOD:
                break
            again = self._tuned(draft.chain, aim=2 * _GOOD)
            if again.margin < draft.margin + 0.02:
                break
            draft = again
        return draft

    def _tuned(self, chain: Chain, up_to: float = np.inf, aim: float = AIM) -> StarDraft:
        self.search.budget.charge(draft_work(self.goal, chain))
        draft = tune_circuit(self.goal, chain, self.allowed, up_to=up_to, aim=aim)
        self.search.note(draft)
        return draft


def quick_draft(goal: Goal, budget: Budget) -> StarDraft | None:
    """Return the first draft that holds the goal with the fewest stubs, from a few starts only."""
    drafts = Drafts(goal, usable_widths(goal), Search(goal.spec, budget), quick=True)
    for stubs in range(0, MOST_STUBS + 1, 2) if drafts.far else (0,):
        if (draft := next(drafts.passing(stubs), None)) or drafts.stars_fail or budget.spent:
            return draft
    return None
