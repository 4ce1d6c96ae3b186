"""Tuning a filter of parts in the circuit model: from its start to a draft that is worth a field solve."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mbpf.families.parts.layout import PartsLayout
from mbpf.models import microstrip
from mbpf.requirements.drift import expected_shift
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import least_loss_to_an_output
from mbpf.simulator import Response
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft, drafting_tuner
from mbpf.tuning.tuner import Screening, Tuner

WORTH_SOLVING = -1.2  # dB; the circuit model's margin is right to about this much, either way

_AIM = 1.5  # dB to spare, for the radiation and stray coupling that the field solver will add
_FOR_MADE_BOARDS = 1.0  # dB more under `yield`, for the errors that do not just shift the response
# Shares of the expected shift and of the tolerances on loss. The worst of each seldom meet on one board.
_OF_THE_SHIFT, _OF_THE_LIMITS = 0.85, 0.4
_OF_THE_SPAN = 0.55  # a row's outer edges lie half its span from its middle, and etch adds a little
_MOST_ECONOMIES, _WORTH_ANOTHER = 4, 0.4  # rounds, and the dB of loss that one must save to be followed
_KEPT = 0.3  # of its aim, a draft has reached when the tuner stops; with less it has nothing to spend
_RADIUS = 8  # of the parameters' scales: lengths within 25 % of the start, and gaps within five times


@dataclass(frozen=True)
class PartsDraft(Draft):
    tuned: PartsLayout

    @property
    def family(self) -> str:
        return self.tuned.family

    @property
    def stubs(self) -> int:
        return self.tuned.stubs

    @property
    def response(self) -> Response:
        return self.tuned.circuit_response(self.goal)

    def retuned(self, goal: Goal, budget: Budget) -> "PartsDraft":
        return tuned(goal, replace(self.tuned, spec=goal.spec), budget)

    def layout(self) -> PartsLayout | None:
        return None if self.tuned.fault() else self.tuned


def tuned(
    goal: Goal,
    layout: PartsLayout,
    budget: Budget,
    *,
    up_to: float = np.inf,
    held: Callable[[str], bool] = lambda name: False,
    steps: tuple[int, ...] = (25, 15),
) -> PartsDraft:
    """Return the layout tuned for the mask below `up_to` GHz, with the dimensions that are `held`
    as they are.
    """
    bounds, x = bounds_within(layout.parameters(), _RADIUS), layout.model.origin
    fixed = list(map(held, layout.model.names))
    bounds = bounds._replace(low=np.where(fixed, x, bounds.low), high=np.where(fixed, x, bounds.high))
    budget.charge(_work(layout))
    tuner = _tuner(goal, layout, up_to)
    found = tuner.tune(x, bounds, aim=_aim(goal), steps=steps, exchanges=2)
    # The outline joins the limits once the filter is in tune, or it would pull a start out of shape.
    outline = layout.outline(goal)
    if outline.overrun(found.x) < 0 and found.margin > WORTH_SOLVING:
        tuner = replace(tuner, outline=outline)
        found = tuner.tune(found.x, bounds, aim=_aim(goal), steps=steps, exchanges=2)
    return _draft(goal, layout, tuner, found)


def economised(draft: PartsDraft, budget: Budget) -> PartsDraft:
    """Return the draft with what it has to spare spent on a smaller board and on less loss.

    That widens the passbands, so it is done only where the spec's own lines, and no skirts, bound them.
    """
    goal, layout = draft.goal, draft.tuned
    if goal.plan.skirts or goal.skirts or draft.margin < _KEPT * _aim(goal):
        return draft
    for _ in range(_MOST_ECONOMIES):
        budget.charge(_work(layout))
        tuner = replace(_tuner(goal, layout), outline=layout.outline(goal))
        here, bounds = tuner.screen(layout.model.origin), bounds_within(layout.parameters(), _RADIUS)
        before, draft = (
            _loss(draft),
            _draft(goal, layout, tuner, tuner.economise(here, bounds, aim=_aim(goal), steps=20)),
        )
        layout = draft.tuned
        if before - _loss(draft) < _WORTH_ANOTHER:
            break
    return draft


def _loss(draft: PartsDraft) -> float:
    """Return the worst loss at the bands' edges, in dB."""
    edges = np.array([(band.low, band.high) for band in draft.goal.spec.bands]).ravel()
    return float(least_loss_to_an_output(draft.response(edges)).max())


def _tuner(goal: Goal, layout: PartsLayout, up_to: float = np.inf) -> Tuner:
    """Return the tuner for a mask that stands in for made boards: wider, and with less loss allowed.

    A drill that is off its place lengthens every other strip and shortens the rest, which adds to the shift.
    So does the substrate's height, since couplings grow about in proportion to it.
    """
    spec, tolerances = goal.spec, goal.spec.tolerances
    if not goal.centred:
        return drafting_tuner(goal, layout.model, up_to)
    quarter = microstrip.C0 / goal.band[1] / np.sqrt(spec.substrate.er) / 4
    by_drill = layout.shorted * tolerances.via_position / quarter
    by_height = _OF_THE_SPAN * layout.coupling_span(goal) * tolerances.height / spec.substrate.height
    lossier = 1 + _OF_THE_LIMITS * (tolerances.loss_tangent + tolerances.copper_loss) / 2
    for number, limit in enumerate(spec.levels("insertion_loss")):
        spec = spec.with_level("insertion_loss", limit / lossier, number) if limit else spec
    shift = math.hypot(_OF_THE_SHIFT * expected_shift(spec), by_drill, by_height)
    return drafting_tuner(replace(goal, spec=spec), layout.model, up_to, shift)


def _draft(goal: Goal, layout: PartsLayout, tuner: Tuner, found: Screening) -> PartsDraft:
    return PartsDraft(goal, found.margin, tuner.worst_at(found), layout.at(found.x))


def _aim(goal: Goal) -> float:
    return _AIM + _FOR_MADE_BOARDS * goal.centred


def _work(layout: PartsLayout) -> float:
    """Return what one tuning takes from the budget."""
    return 0.012 * len(layout.model.names) ** 1.5
