"""The rows of stars to try for a spec, and what each adds to its order's cost in the queue.

Each structure is tuned in the circuit model, and only those that hold the spec there are placed on a board.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from mbpf.families.family import Candidate, Miss, Pending, Search
from mbpf.families.orders import goals_to_tune, plan_for
from mbpf.families.stars.board.placing import roomier_placements, tighter_placements
from mbpf.families.stars.circuit.limits import usable_widths
from mbpf.families.stars.layout import StarLayout
from mbpf.families.stars.search.draft import StarDraft
from mbpf.families.stars.search.drafts import MOST_STUBS, PASSABLE, Drafts
from mbpf.families.stars.search.size import far_too_large, is_large
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import STRICT

_MORE_STUBS = 0.2  # for a pair of lowpass stubs, where they would help
_LARGE = 0.25  # for a board above the lowest price's size, so that one with another pair is looked at first
_WIDER_GAP = 0.3  # for each gap but the narrowest, under max_size: smallest
_OTHER_START = 0.55
_NARROW_ENDS = 1.2  # for tuning again from narrow outer links, once the next order has had its turn
_ROOMY = 1.25  # for wide gaps and few folds, which may take three times the area: more than an order does
_SHARES = (1.0, 0.6, 0.35)  # of the widest line; thinner stubs leave more room, but tune less well

_Entries = Iterator[Candidate | Pending]


def entries(search: Search) -> list[Pending]:
    return [
        Pending(goal.order, _of_order(search, goal))
        for goal in goals_to_tune(search.spec, plan_for(search.spec) if search.free else STRICT)
    ]


def _of_order(search: Search, goal: Goal) -> _Entries:
    """Nothing, if a lower order has found no room in `max_size`."""
    if search.spec.size_limit and search.unplaced and not any(miss.in_field for miss in search.misses):
        return
    yield from _Structure(search, Drafts(goal, usable_widths(goal), search)).next_draft(goal.order)


@dataclass(frozen=True)
class _Structure:
    """One order and count of lowpass stubs."""

    search: Search
    drafts: Drafts
    stubs: int = 0
    shares: tuple[float, ...] = _SHARES[1:]  # that are still to be tried

    def next_draft(self, cost: float) -> _Entries:
        draft = next(self._passing, None)
        if draft is None:
            nearest = self.drafts.nearest(self.stubs)
            if nearest and nearest.margin < PASSABLE:
                order = nearest.goal.order
                self.search.misses.append(
                    Miss(order, nearest.stubs, nearest.margin, nearest.worst_at, False, nearest)
                )
            if not self.drafts.stars_fail:
                yield Pending(cost + _MORE_STUBS, self._with_more_stubs)
            return
        layouts = _compact_layouts(draft)
        if (layout := next(layouts, None)) is None:
            self.search.unplaced.append(draft)
            yield Pending(cost, self._thinner(draft, cost))
            return
        others = [
            Pending(cost + _OTHER_START, self.next_draft(cost + _OTHER_START)),
            Pending(cost + _NARROW_ENDS, self._with_narrow_ends(draft, cost + _NARROW_ENDS)),
            roomy(draft, cost),
        ]
        if large := is_large(draft):
            yield Pending(cost + _MORE_STUBS, self._with_more_stubs)
        yield self._candidate(draft, layout, cost + _LARGE * large, layouts, others)

    def _candidate(
        self,
        draft: StarDraft,
        layout: StarLayout,
        cost: float,
        wider: Iterator[StarLayout],
        others: list[Pending],
    ) -> Candidate:
        def widened() -> _Entries:
            if following := next(wider, None):
                yield self._candidate(draft, following, cost + _WIDER_GAP, wider, [])

        others = [*others, Pending(cost + _WIDER_GAP, widened())]

        def alternatives(at: float) -> list[Pending]:
            """More stubs come next if it misses where they help, and else when all other starts have."""
            return (
                [*others, Pending(cost + _MORE_STUBS, self._with_more_stubs)]
                if at > self.drafts.top
                else others
            )

        return Candidate(draft.goal, layout, cost, draft, alternatives=alternatives)

    @cached_property
    def _passing(self) -> Iterator[StarDraft]:
        return self.drafts.passing(self.stubs)

    @cached_property
    def _with_more_stubs(self) -> _Entries:
        """The same iterator for all who ask, so that it is made once."""
        if self.drafts.far and self.stubs < MOST_STUBS:
            more = replace(self, stubs=self.stubs + 2)
            yield from more.next_draft(self.drafts.goal.order + _MORE_STUBS * more.stubs / 2)

    def _with_narrow_ends(self, draft: StarDraft, cost: float) -> _Entries:
        """The circuit model flatters outer links that are wider than the feeds: by 2.5 dB at 10 GHz."""
        if start := draft.with_narrow_ends():
            again = start.retuned(draft.goal, self.search.budget)
            if again.margin >= PASSABLE and (layout := again.layout()):
                yield Candidate(again.goal, layout, cost, again)

    def _thinner(self, draft: StarDraft, cost: float) -> _Entries:
        """For a draft that fits no board."""
        if self.shares and not far_too_large(draft):
            drafts = Drafts(draft.goal, usable_widths(draft.goal, self.shares[0]), self.search)
            yield from _Structure(self.search, drafts, self.stubs, self.shares[1:]).next_draft(cost)


def roomy(draft: StarDraft, cost: float) -> Pending:
    """For a board of this cost that stray coupling may have spoilt."""

    def candidates() -> _Entries:
        if compact := draft.layout():
            wider = [
                p for p in roomier_placements(draft.goal.spec, draft.chain) if p.plan.gap > compact.plan.gap
            ]
            # Where no arm is folded, a wider gap draws the same board.
            if wider and wider[-1].routing.size != compact.size:
                yield Candidate(draft.goal, StarLayout.of(wider[-1], draft.allowed), cost + _ROOMY, draft)

    return Pending(cost + _ROOMY, candidates())


def _compact_layouts(draft: StarDraft) -> Iterator[StarLayout]:
    """The smallest first."""
    if draft.goal.spec.max_size == "smallest":
        yield from (
            StarLayout.of(placed, draft.allowed)
            for placed in tighter_placements(draft.goal.spec, draft.chain)
        )
    if layout := draft.layout():
        yield layout
