"""Tuning in the quick model: from a synthesised filter to one that is worth a field solve."""

from dataclasses import dataclass, replace

import numpy as np

from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.template import WIDTH
from mbpf.requirements.drift import expected_shift
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import mask_for
from mbpf.simulator import Response
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft
from mbpf.tuning.tuner import Tuner, sample_for

_AIM = 1.5  # dB to spare, for the radiation and stray coupling that the field solver will add
_FOR_MADE_BOARDS = 1.0  # dB more under `yield`, for the errors that do not just shift the response
_WORTH_CENTRING = -1.5  # dB on the widened mask; centring gains no more
_RADIUS = 8  # of the parameters' scales: lengths within 25 % of the start, and gaps within five times


@dataclass(frozen=True)
class CoupledDraft(Draft):
    tuned: CoupledLayout

    @property
    def stubs(self) -> int:
        return self.tuned.stubs

    @property
    def response(self) -> Response:
        return self.tuned.circuit_response(self.goal)

    def retuned(self, goal: Goal, budget: Budget) -> "CoupledDraft":
        return centred(tuned(goal, replace(self.tuned, spec=goal.spec), budget), budget)

    def layout(self) -> CoupledLayout | None:
        return None if self.tuned.fault() else self.tuned


def tuned(goal: Goal, layout: CoupledLayout, budget: Budget, up_to: float = np.inf) -> CoupledDraft:
    """For the mask below `up_to` GHz. Traps serve only the whole mask, and otherwise keep their lengths.

    Under `yield` the bands and lines are wider by the expected shift, which is a cheap stand-in for centring.
    """
    mask = mask_for(goal, guard=goal.spec.guard, shift=expected_shift(goal.spec) * goal.centred)
    mask = mask.at(mask.with_centres(np.flatnonzero(mask.f <= up_to)))
    held = [p.name.startswith("LS") and np.isfinite(up_to) for p in layout.parameters()]
    bounds, x = bounds_within(layout.parameters(), _RADIUS), layout.model.origin
    bounds = bounds._replace(low=np.where(held, x, bounds.low), high=np.where(held, x, bounds.high))
    budget.charge(_work(layout))
    aim = _AIM + _FOR_MADE_BOARDS * goal.centred
    found = Tuner(layout.model, mask).tune(x, bounds, aim=aim, steps=(25, 15), exchanges=2)
    return CoupledDraft(goal, found.margin, Tuner(layout.model, mask).worst_at(found), layout.at(found.x))


def centred(draft: CoupledDraft, budget: Budget) -> CoupledDraft:
    """On a sample of made boards, if the spec asks for a yield and the draft comes near it."""
    goal, layout = draft.goal, draft.tuned
    if not goal.centred or draft.margin < _WORTH_CENTRING:
        return draft
    vias = layout.shorted * layout.count * layout.frame.vias_across(layout.mm[WIDTH])
    tuner = Tuner(layout.model, mask_for(goal, guard=goal.spec.guard), sample_for(goal, vias))
    budget.charge(2 * _work(layout))
    bounds = bounds_within(layout.parameters(), _RADIUS / 2)
    found = tuner.tune(layout.model.origin, bounds, aim=_AIM, steps=(12, 8), exchanges=3)
    return CoupledDraft(goal, found.margin, tuner.worst_at(found), layout.at(found.x))


def _work(layout: CoupledLayout) -> float:
    return float(0.012 * len(layout.model.names) * np.sqrt(layout.count))
