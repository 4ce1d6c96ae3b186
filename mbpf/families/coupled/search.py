"""Which coupled filters to try for a spec: the smallest board first, among counts, shapes, widths and traps.

Each choice is synthesised and tuned in the circuit model, which takes a fraction of a second. One that misses
leads on to its larger neighbours: a resonator more, the next width, and one more trap at each feed. A
neighbour that is no better than the choice that led to it leads nowhere.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from mbpf.board.frame import LOWEST_PRICE
from mbpf.families.coupled.counts import counts_for, why_not_plan, widths_for
from mbpf.families.coupled.couplings import near_margin
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.synthesis import outlined, synthesised, with_own_skirts, with_traps
from mbpf.families.coupled.taps import MOST_TRAPS, is_trap
from mbpf.families.coupled.template import Template
from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.parts.draft import WORTH_SOLVING, PartsDraft, tuned
from mbpf.families.parts.family import cost_of, discouraged, entries_for, finished, noted, shortfall
from mbpf.models.capacitances import with_makeable_capacitances
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import STRICT, Plan, free_plans

LOWEST_TRAP = 1.5  # times the highest edge; a nearer trap spoils the match there

_SHRINKING = 0.92  # of an outline's area or height, which is about what tuning leaves of it
# A choice must beat the one that led to it by so many dB, and by this share of what it still misses by.
_GAIN, _OF_THE_MISS = 0.15, 0.3


class _Choice(NamedTuple):
    template: Template
    resonators: int
    width: float
    traps: tuple[float, ...] = ()  # GHz


# Whether the mask holds below the traps' reach, and the margin: there if it does not, or else everywhere.
_Rank = tuple[bool, float]
_WORST = (False, -math.inf)


@dataclass
class Choices:
    """Gives the queue the entries of one family for one spec."""

    templates: tuple[Template, ...]
    search: Search
    _known: set[tuple[Template, int, float, int]] = field(default_factory=set)
    _untrapped: dict[_Choice, PartsDraft] = field(default_factory=dict)

    def first(self) -> list[Pending]:
        return list(self._pending(self._starts(), _WORST))

    def quick_draft(self, goal: Goal) -> PartsDraft | None:
        """Return the first draft of the goal's order that holds it."""
        for start in self._starts():
            for width in widths_for(start.template, goal.spec):
                choices = [start._replace(width=width)]
                while choices and not self.search.budget.spent:
                    draft, near_holds = self._drafted(choices[0])
                    if near_holds and draft.margin >= 0:
                        return draft
                    choices = self._trapped(choices[0], draft.worst_at) * near_holds
        return None

    def _starts(self) -> list[_Choice]:
        """Return the fewest resonators that may do, in the first shape that is short enough for the board."""
        spec, starts = self.search.spec, []
        tallest = (spec.size_limit or LOWEST_PRICE)[1]
        for template in self.templates:
            if why_not_plan(template, spec, self._plan) or not (counts := self._counts(template)):
                continue
            enough = (count for count in counts if near_margin(self._goal(count), count) >= 0)
            count = counts[0] if template.cross_coupled else next(enough, counts[len(counts) // 2])
            starts.append(_Choice(template, count, widths_for(template, spec)[0]))
            if spec.max_size != "smallest" and self._outlined(starts[-1]).size[1] <= tallest:
                break
        return [s for s in starts if _SHRINKING * self._outlined(s).size[1] <= tallest] or starts[-1:]

    def _pending(
        self,
        choices: Iterable[_Choice],
        to_beat: _Rank,
        after: float = -math.inf,
        parent: PartsDraft | None = None,
    ) -> Iterator[Pending]:
        """Yield those of the choices that are new. They cost more than `after`, and the more the
        further their `parent` missed.
        """
        for choice in choices:
            if (key := (*choice[:3], len(choice.traps))) not in self._known:
                self._known.add(key)
                area = _SHRINKING * with_traps(self._outlined(choice), choice.traps).area
                cost = discouraged(cost_of(area), parent) if parent else cost_of(area)
                yield Pending(max(cost, after), self._tried(choice, to_beat))

    def _tried(self, choice: _Choice, to_beat: _Rank) -> Iterator[Candidate | Pending]:
        draft, near_holds = self._drafted(choice)
        draft = finished(draft, self.search) if near_holds else noted(draft, self.search)
        rank = near_holds, draft.margin
        if shortfall(draft):
            yield from self._pending(self._trapped(choice, draft.worst_at) * near_holds, rank)
            if rank > (to_beat[0], to_beat[1] + max(_GAIN, _OF_THE_MISS * -draft.margin)):
                yield from self._pending(self._others(choice, draft.worst_at), rank, parent=draft)

        def others(at: float, after: float) -> Iterator[Pending]:
            return self._pending([*self._trapped(choice, at), *self._others(choice, at)], _WORST, after)

        yield from entries_for(draft, self.search, others)

    def _drafted(self, choice: _Choice) -> tuple[PartsDraft, bool]:
        """Return the tuned choice, and whether it holds the part of the mask that traps cannot help.

        The row is first tuned for that part alone, which then serves with any traps.
        """
        budget, plain = self.search.budget, choice._replace(traps=())
        if plain not in self._untrapped:
            goal = with_makeable_capacitances(self._goal(choice.resonators))
            start = synthesised(goal, self._outlined(plain))
            self._untrapped[plain] = tuned(with_own_skirts(goal, start), start, budget, up_to=self._far)
        if (draft := self._untrapped[plain]).margin < WORTH_SOLVING:
            return draft, False
        if choice.traps:  # whose load on the feeds the tap and the outer resonators take up first
            assert isinstance(draft.tuned, CoupledLayout)
            draft = tuned(
                draft.goal, with_traps(draft.tuned, choice.traps), budget, up_to=self._far, held=is_trap
            )
        if any(stop.high > self._far for stop in draft.goal.stops):
            draft = tuned(draft.goal, draft.tuned, budget)
        return draft, True

    def _trapped(self, choice: _Choice, at: float) -> list[_Choice]:
        """Return the choice with one more trap, if the mask is missed where one helps."""
        helps = at > self._far and len(choice.traps) < MOST_TRAPS
        return [choice._replace(traps=tuple(sorted((*choice.traps, at))))] * helps

    def _others(self, choice: _Choice, at: float) -> list[_Choice]:
        """Return the larger neighbours; and stepped resonators, if a higher resonance is what misses.

        With several passbands, one resonator more serves only one of them, so two counts are tried.
        """
        counts = [count for count in self._counts(choice.template) if count > choice.resonators]
        widths = widths_for(choice.template, self.search.spec)
        others = [
            choice._replace(resonators=count) for count in counts[: min(len(self._goal(2).passbands), 2)]
        ]
        others += [choice._replace(width=width) for width in widths[widths.index(choice.width) + 1 :][:1]]
        if at > self._far and choice.template == self.templates[0]:
            others += [choice._replace(template=t, traps=()) for t in self.templates if t.stepped]
        return others

    def _outlined(self, choice: _Choice) -> CoupledLayout:
        return outlined(choice.template, self._goal(choice.resonators), choice.resonators, choice.width)

    def _goal(self, count: int) -> Goal:
        spec = self.search.spec
        return Goal(spec, math.ceil(count / len(self._plan.passbands or spec.bands)), self._plan)

    def _counts(self, template: Template) -> list[int]:
        return counts_for(template, self.search.spec, self._plan)

    @cached_property
    def _plan(self) -> Plan:
        """One row takes the fewest passbands that the spec allows."""
        return next(free_plans(self.search.spec)) if self.search.free else STRICT

    @property
    def _far(self) -> float:
        return LOWEST_TRAP * self.search.spec.bands[-1].high
