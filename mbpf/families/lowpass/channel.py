"""A ladder as a multiplexer's lowest channel, designed alone for its share of the mask."""

from dataclasses import dataclass
from functools import cached_property

from mbpf.families.coupled.template import THIN
from mbpf.families.lowpass.ladder import WIDTH, Ladder
from mbpf.families.lowpass.search import Ladders
from mbpf.families.manifolds.channel import Drafted
from mbpf.families.manifolds.layout import LEAST_BRANCH
from mbpf.spec import Spec
from mbpf.tuning.budget import Budget

_BRANCH_WIDTH = 1.5  # of the ladder's line: the branches carry on its end sections, with a clear step between
_PER_ORDER = 0.25  # dB of margin that each element more must gain


@dataclass
class LadderOptions:
    """`mbpf.families.manifolds.channel.Options` for a channel whose band starts at 0.

    The spec's `order` counts the strips of the bandpass channels, so the ladder's is always chosen.
    """

    whole: Spec
    share: Spec
    budget: Budget

    def first(self, *, short: bool) -> Drafted:
        ladders = self._ladders
        tried = ladders.orders[:1]
        while ladders.best(tried[-1]).margin < 0 and (higher := ladders.after(tried[-1])):
            tried.append(higher)
        return self._drafted(max(tried, key=lambda n: min(ladders.best(n).margin, 0) - _PER_ORDER * n))

    def next(self, last: Drafted, at: float) -> Drafted | None:
        higher = self._ladders.after(last.part.count)
        return self._drafted(higher) if higher else None

    def _drafted(self, order: int) -> Drafted:
        draft, ladder = self._ladders.best(order), Ladder(order, self.whole)
        mm = {name: draft.tuned.mm[name] for name in ladder.names()}
        # The branch at the output takes the place of some of the last section. At the input it adds to the
        # first, which must be the longer for the ladder to be an open circuit in the other channels' bands.
        last = ladder.end_names[1]
        mm[last] = max(mm[last] - LEAST_BRANCH * self.whole.substrate.height / _BRANCH_WIDTH, ladder.shortest)
        return Drafted(ladder, mm | {THIN: _BRANCH_WIDTH * mm[WIDTH]}, draft.response)

    @cached_property
    def _ladders(self) -> Ladders:
        return Ladders(self.share.model_copy(update={"order": "auto"}), self.budget)
