"""One channel of strips, designed alone for its share of the mask.

Its share is its own bands, the lines that must be stopped on the way to its port, and the other channels'
bands. The channels are tuned again when they are put on their manifold, so this need only come near.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol

from mbpf.families.coupled.counts import widths_for
from mbpf.families.coupled.couplings import near_margin
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.search import LOWEST_TRAP
from mbpf.families.coupled.synthesis import outlined, synthesised
from mbpf.families.coupled.template import THIN, mirrored, row_gap
from mbpf.families.interdigital.strips import Stepped, Straight
from mbpf.families.parts.draft import WORTH_SOLVING, PartsDraft, tuned
from mbpf.families.parts.part import Part
from mbpf.requirements.drift import Edges
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import Plan
from mbpf.requirements.verdict import judge
from mbpf.simulator import Response
from mbpf.spec import Spec
from mbpf.spec.bands import Rejection
from mbpf.spec.quantities import FREQUENCY
from mbpf.tuning.budget import Budget

_APART = 10.0  # dB that a channel stops in another's bands, so that it hardly loads them
_MANIFOLD_LOSS = 0.2  # dB of a band's limit on loss that are left for the manifolds
_STEPS = (2.5, 1.2, 4.5)  # substrate heights by which stepped strips' ends are wider, in the order of trying
_MOST_STRIPS = 7
_MOST_TRIES = 7  # of counts, widths and shapes, for one channel
_NEAR_ENOUGH = 0.3  # dB of margin
_PER_STRIP = 0.5  # dB of margin that a strip more must gain
_LOSSY = 0.8  # of its limit, from which a channel's loss is what holds it back


class Drafted(NamedTuple):
    """A channel in tune by itself."""

    part: Part
    mm: dict[str, float]  # the part's dimensions, and `THIN`
    response: Response


class Options(Protocol):
    """The designs for one channel, from the smallest that may do."""

    def first(self, *, short: bool) -> Drafted:
        """Return the smallest that comes near its share of the mask. `short` says that height is scarce."""

    def next(self, last: Drafted, at: float) -> Drafted | None:
        """Return one that does better than `last` at this frequency, if there may be one."""


def share_of(goal: Goal, passband: Edges) -> Spec:
    """Return the two-port spec that the channel with this passband must meet by itself."""
    spec = goal.spec
    own = [number for number, band in enumerate(spec.bands) if passband[0] <= band.center <= passband[1]]
    port = spec.band_ports[own[0]]
    lines = [Rejection(stop.low, stop.high, stop.at_least) for stop in goal.stops if stop.ports == (port, 0)]
    for number, (band, to) in enumerate(zip(spec.bands, spec.band_ports, strict=True)):
        level = max(_APART, spec.isolation or 0) if to != port else _APART
        lines += [Rejection(max(band.low, FREQUENCY.low), band.high, level)] * (number not in own)
    for number, limit in enumerate(spec.levels("insertion_loss")):
        spec = (
            spec.with_level("insertion_loss", max(limit - _MANIFOLD_LOSS, limit / 2), number)
            if limit
            else spec
        )
    keys = {"bands": tuple(spec.bands[number] for number in own), "rejection": tuple(lines), "max_size": None}
    return spec.model_copy(update=keys | {"channel_ports": (), "channel_names": (), "isolation": None})


class _Choice(NamedTuple):
    resonators: int
    width: float
    step: float = 0.0  # one of `_STEPS`, or 0 for straight strips


@dataclass
class StripOptions:
    """`Options` for a bandpass channel."""

    whole: Spec
    share: Spec
    passband: Edges
    budget: Budget
    _drafts: dict[_Choice, PartsDraft] = field(default_factory=dict)
    _given: list[tuple[Drafted, _Choice]] = field(default_factory=list)

    def first(self, *, short: bool) -> Drafted:
        enough = (count for count in self._counts if near_margin(self._goal(count), count) >= 0)
        choice = _Choice(next(enough, self._counts[-1]), self._widths[0], _STEPS[0] * short)
        for _ in range(_MOST_TRIES):
            draft = self._draft(choice)
            if draft.margin > _NEAR_ENOUGH or (following := self._after(choice, draft.worst_at)) is None:
                break
            choice = following
        # A larger channel must be worth its size.
        return self._drafted(
            max(
                self._drafts,
                key=lambda c: min(self._drafts[c].margin, _NEAR_ENOUGH) - _PER_STRIP * c.resonators,
            )
        )

    def next(self, last: Drafted, at: float) -> Drafted | None:
        choice = next(choice for given, choice in self._given if given is last)
        following = self._after(choice, at, fresh=False)
        return self._drafted(following) if following else None

    def _after(self, choice: _Choice, at: float, *, fresh: bool = True) -> _Choice | None:
        """Return the choice that is the likeliest cure for a miss at this frequency."""
        wider = [choice._replace(width=width) for width in self._widths if width > choice.width][:1]
        longer = [choice._replace(resonators=n) for n in self._counts if n > choice.resonators][:1]
        if at > self._far and self._near_holds(choice):
            options = [choice._replace(step=step) for step in (*_STEPS, 0.0)] + longer
        else:
            options = wider + longer if self._is_lossy(choice) else longer + wider
        taken = self._drafts if fresh else [given for _, given in self._given]
        return next((option for option in options if option not in taken), None)

    def _near_holds(self, choice: _Choice) -> bool:
        """Return whether the choice's skirts are deep enough, so that only its higher resonances miss."""
        draft = self._draft(choice)
        stops = judge(draft.goal, draft.response).stops
        return all(stop.margin > WORTH_SOLVING for stop in stops if stop.worst_at < self._far)

    def _is_lossy(self, choice: _Choice) -> bool:
        draft, limits = self._draft(choice), self.share.levels("insertion_loss")
        bands = zip(judge(draft.goal, draft.response).bands, limits, strict=True)
        return any(limit and (band.worst_loss or 0) > _LOSSY * limit for band, limit in bands)

    def _draft(self, choice: _Choice) -> PartsDraft:
        if choice not in self._drafts:
            goal, template = (
                self._goal(choice.resonators),
                Stepped(step=choice.step) if choice.step else Straight(),
            )
            start = synthesised(goal, outlined(template, goal, choice.resonators, choice.width))
            draft = tuned(goal, start, self.budget, up_to=self._far, steps=(20, 10))
            if draft.margin > WORTH_SOLVING and goal.sweep[1] > self._far:
                draft = tuned(goal, draft.tuned, self.budget, steps=(15, 10))
            self._drafts[choice] = draft
        return self._drafts[choice]

    def _drafted(self, choice: _Choice) -> Drafted:
        """A multiplexer's channel faces a manifold at one end only, so its two halves are then
        tuned apart.
        """
        draft = self._draft(choice)
        assert isinstance(draft.tuned, CoupledLayout) and isinstance(draft.tuned.template, Straight)
        row, mm, count = replace(draft.tuned.row, spec=self.whole), dict(draft.tuned.mm), choice.resonators
        if self.whole.port_count > 2:
            row = replace(row, template=(template := replace(draft.tuned.template, symmetric=False)))
            lengths = {template.length_name(i, count): mm[f"L{mirrored(i, count) + 1}"] for i in range(count)}
            gaps = {template.gap_after(i, count): mm[row_gap(i, count)] for i in range(count - 1)}
            mm |= lengths | gaps | dict.fromkeys(template.tap_names, mm["T"])
        found = Drafted(row, {name: mm[name] for name in (*row.names(), THIN)}, draft.response)
        self._given.append((found, choice))
        return found

    def _goal(self, count: int) -> Goal:
        return Goal(self.share, count, Plan(skirts=False, passbands=(self.passband,)))

    @cached_property
    def _counts(self) -> list[int]:
        """A filter is mirrored between its manifolds, which takes an odd count."""
        if self.whole.order != "auto":
            return [self.whole.order]
        return list(
            range(3, _MOST_STRIPS + 1, 2) if self.whole.port_count == 2 else range(2, _MOST_STRIPS + 1)
        )

    @cached_property
    def _widths(self) -> list[float]:
        return widths_for(Straight(), self.share)

    @property
    def _far(self) -> float:
        return LOWEST_TRAP * self.passband[1]
