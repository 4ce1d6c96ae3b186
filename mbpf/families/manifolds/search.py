"""Which boards of channels to try for a spec.

For each way of sharing passbands, every channel is designed alone. The most promising stacks of them are then
tuned whole, one after another. If a few stacks miss, the channel that is to blame gets a better design.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mbpf.board.frame import LOWEST_PRICE, frame_for
from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.lowpass.channel import LadderOptions
from mbpf.families.lowpass.neighbours import HairpinOptions
from mbpf.families.manifolds.channel import Drafted, Options, StripOptions, share_of
from mbpf.families.manifolds.layout import LEAST_CLEARANCE, ManifoldLayout
from mbpf.families.manifolds.stacks import starts
from mbpf.families.parts.draft import PartsDraft, tuned
from mbpf.families.parts.family import cost_of, discouraged, entries_for, finished, shortfall
from mbpf.models import microstrip
from mbpf.requirements.drift import Edges
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import Plan, band_edges
from mbpf.spec import Spec

_MOST_STARTS = 8  # stacks that are tuned for one set of channels
_STARTS_BEFORE_BLAME = 2
_PER_START = 0.4  # what each further stack adds to the cost in the queue
_ALIKE = 0.4  # dB
_BETTER_CHANNEL = 0.3  # the cost of turning to other channels
_STEPPED_LENGTH = 0.78  # of a straight strip's
_WIDTH_IN_HEIGHTS, _WIDTH_BESIDES = 12, 8.0  # a board of three strips is about so many heights and mm wide

_Entries = Iterator[Candidate | Pending]


def entries(search: Search, plans: Sequence[Plan]) -> list[Pending]:
    """Return an entry for each plan, which costs as much as the least board that the plan could have."""
    spec = search.spec
    width = _WIDTH_IN_HEIGHTS * spec.substrate.height + _WIDTH_BESIDES
    return [
        Pending(cost_of(width * _height(spec, _lengths(spec, plan))), _of_plan(search, plan))
        for plan in plans
    ]


def _lengths(spec: Spec, plan: Plan) -> list[float]:
    """Return about how long each channel's straight strips are."""
    width, passbands = 2 * spec.substrate.height, plan.passbands or band_edges(spec)
    return [
        microstrip.quarter_wave(width, spec.substrate, (low + high) / 2) * bool(low)
        for low, high in passbands
    ]


def _height(spec: Spec, lengths: Sequence[float]) -> float:
    return (
        sum(lengths)
        + (len(lengths) - 1) * LEAST_CLEARANCE * spec.substrate.height
        + 2 * frame_for(spec).rules.edge_margin
    )


def _of_plan(search: Search, plan: Plan) -> _Entries:
    spec, lengths = search.spec, _lengths(search.spec, plan)
    goal, passbands = (
        Goal(spec, 3 if spec.order == "auto" else spec.order, plan),
        plan.passbands or band_edges(spec),
    )
    options = [_options(goal, passband, search) for passband in passbands]
    # The longest channels get stepped strips, until the board is short enough.
    tallest, drafted = 0 if spec.max_size == "smallest" else (spec.size_limit or LOWEST_PRICE)[1], []
    for number, each in enumerate(options):
        short = _height(spec, lengths) > 0.9 * tallest and lengths[number] > 30 * spec.substrate.height
        lengths[number] *= _STEPPED_LENGTH if short else 1
        drafted.append(each.first(short=short))
    yield from _Stacks(search, plan, options, drafted).next_start(-math.inf)


def _options(goal: Goal, passband: Edges, search: Search) -> Options:
    share = share_of(goal, passband)
    if share.lowpass:
        return LadderOptions(goal.spec, share, search.budget)
    if goal.spec.lowpass:
        return HairpinOptions(goal.spec, share, passband, search.budget)
    return StripOptions(goal.spec, share, passband, search.budget)


@dataclass
class _Stacks:
    """The stacks of one set of channels."""

    search: Search
    plan: Plan
    options: Sequence[Options]
    drafted: Sequence[Drafted]
    to_beat: float = -math.inf  # the best margin of the set that led to this one
    _tuned: list[PartsDraft] = field(default_factory=list)
    _taken: int = 0
    _blamed: bool = False

    def next_start(self, after: float) -> Iterator[Pending]:
        """Yield the entry for the next stack, unless there is no hope in another."""
        margins = sorted((draft.margin for draft in self._tuned), reverse=True)
        # Three stacks that end alike are held back by their channels, and not by the manifold.
        alike = len(margins) > 2 and margins[0] - margins[2] < _ALIKE and margins[0] < 0
        if self._taken < min(len(self._starts), _MOST_STARTS) and not (alike or self._is_worse):
            start, self._taken = self._starts[self._taken], self._taken + 1
            cost = max(cost_of(start.area), after)
            yield Pending(cost, self._tried(start, cost))

    def _tried(self, start: ManifoldLayout, cost: float) -> _Entries:
        def others(at: float, after: float) -> list[Pending]:
            return [*self.next_start(after), *self._better(at, after)]

        draft = tuned(self._goal, start, self.search.budget, steps=(35, 15))
        self._tuned.append(draft := finished(draft, self.search))
        yield from entries_for(draft, self.search, others)
        best = max(self._tuned, key=lambda draft: draft.margin)
        if shortfall(best):
            yield from self.next_start(cost + _PER_START)
            if len(self._tuned) >= _STARTS_BEFORE_BLAME and not self._is_worse:
                yield from self._better(best.worst_at, cost)

    @property
    def _is_worse(self) -> bool:
        """Whether a few stacks have shown these channels to be no better than those that led to them."""
        margins = [draft.margin for draft in self._tuned]
        return len(margins) >= _STARTS_BEFORE_BLAME and max(margins) < min(self.to_beat, 0)

    def _better(self, at: float, after: float) -> Iterator[Pending]:
        """Yield, once, entries for the same channels but for one that may be to blame for a miss there."""
        best = max(self._tuned, key=lambda draft: draft.margin)

        def stacks(number: int, cost: float) -> _Entries:
            if better := self.options[number].next(self.drafted[number], at):
                drafted = [*self.drafted[:number], better, *self.drafted[number + 1 :]]
                yield from _Stacks(self.search, self.plan, self.options, drafted, best.margin).next_start(
                    cost
                )

        if not self._blamed:
            self._blamed, (first, second, *_) = True, self._suspects(at)
            for rank, number in enumerate((first, second, first), 1):
                cost = discouraged(after + rank * _BETTER_CHANNEL, best)
                yield Pending(cost, stacks(number, cost))

    def _suspects(self, at: float) -> list[int]:
        """Return the channels in the order of how much of this frequency each passes by itself.

        In a multiplexer's band, the other channels' leaks are the likelier cause of a miss.
        """
        passed = np.array([abs(each.response(np.array([at]))[0, 1, 0]) for each in self.drafted])
        order = np.argsort(-passed).tolist()
        return [*order[1:2], order[0]] if self.search.spec.port_count > 2 and passed.max() > 0.5 else order

    @cached_property
    def _goal(self) -> Goal:
        spec = self.search.spec
        return Goal(
            spec,
            max(each.part.count for each in self.drafted) if spec.order == "auto" else spec.order,
            self.plan,
        )

    @cached_property
    def _starts(self) -> list[ManifoldLayout]:
        spec = self.search.spec
        firsts = np.searchsorted(
            [band.center for band in spec.bands], [low for low, _ in self._goal.passbands]
        )
        return starts(
            self._goal, self.drafted, [spec.band_ports[band] for band in firsts], self.search.budget
        )
