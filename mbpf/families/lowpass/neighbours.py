"""The bandpass channels beside a lowpass channel, each designed alone for its share of the mask.

They are rows of hairpins. The usual strips are tapped near a via, and would short the lowpass's band to
ground. A hairpin is only a capacitance there, which serves as the ladder's first element.
"""

from dataclasses import dataclass, replace

from mbpf.families.coupled.counts import widths_for
from mbpf.families.coupled.couplings import near_margin
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.synthesis import outlined, synthesised
from mbpf.families.coupled.template import THIN
from mbpf.families.lowpass.family import CHANNEL_HAIRPIN
from mbpf.families.manifolds.channel import Drafted
from mbpf.families.parts.draft import PartsDraft, tuned
from mbpf.requirements.drift import Edges
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import Plan
from mbpf.spec import Spec
from mbpf.tuning.budget import Budget

_COUNTS = 3  # of hairpins that are tried, from the fewest that may do
_PER_HAIRPIN = 0.5  # dB of margin that a hairpin more must gain


@dataclass
class HairpinOptions:
    """`mbpf.families.manifolds.channel.Options` for a bandpass channel that must not short DC."""

    whole: Spec
    share: Spec
    passband: Edges
    budget: Budget

    def first(self, *, short: bool) -> Drafted:
        counts = list(CHANNEL_HAIRPIN.counts) if self.whole.order == "auto" else [self.whole.order]
        fewest = next((n for n in counts if near_margin(self._goal(n), n) >= 0), counts[len(counts) // 2])
        drafts = []
        for count in counts[counts.index(fewest) :][:_COUNTS]:
            drafts.append(self._draft(count))
            if drafts[-1].margin > 0:
                break
        return self._drafted(max(drafts, key=lambda d: min(d.margin, 0) - _PER_HAIRPIN * d.goal.order))

    def next(self, last: Drafted, at: float) -> Drafted | None:
        count = last.part.count + 1
        allowed = self.whole.order == "auto" and count in CHANNEL_HAIRPIN.counts
        return self._drafted(self._draft(count)) if allowed else None

    def _draft(self, count: int) -> PartsDraft:
        """Return the thinnest row that holds its share, since it loads the lowpass least; else the
        nearest.
        """
        goal, drafts = self._goal(count), []
        for width in sorted(widths_for(CHANNEL_HAIRPIN, self.share)):
            drafts.append(
                tuned(goal, synthesised(goal, outlined(CHANNEL_HAIRPIN, goal, count, width)), self.budget)
            )
            if drafts[-1].margin > 0:
                break
        return max(drafts, key=lambda draft: draft.margin)

    def _drafted(self, draft: PartsDraft) -> Drafted:
        assert isinstance(draft.tuned, CoupledLayout)
        row = replace(draft.tuned.row, spec=self.whole)
        return Drafted(row, {name: draft.tuned.mm[name] for name in (*row.names(), THIN)}, draft.response)

    def _goal(self, count: int) -> Goal:
        return Goal(self.share, count, Plan(skirts=False, passbands=(self.passband,)))
