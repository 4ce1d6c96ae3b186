"""Tuning in the circuit model: from a start to a draft, which is a chain that is ready to be drawn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mbpf.board.frame import frame_for
from mbpf.families.orders import LOWEST_ZERO
from mbpf.families.stars.board.placing import placed_for
from mbpf.families.stars.circuit.limits import shortest_stub
from mbpf.families.stars.circuit.lines import StarWidths, circuit_for
from mbpf.families.stars.circuit.tunable import CircuitModel
from mbpf.families.stars.geometry.chain import Chain, is_star
from mbpf.families.stars.layout import StarLayout
from mbpf.families.stars.parameters import chain_parameters, width_range
from mbpf.families.stars.traces import traces_of
from mbpf.families.stars.vector import vector, with_vector
from mbpf.requirements.goal import Goal
from mbpf.requirements.passbands import has_hidden_passband
from mbpf.simulator import Response
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.budget import Budget
from mbpf.tuning.descent import Bounds
from mbpf.tuning.draft import Draft, centring_tuner, drafting_tuner
from mbpf.tuning.minimax import fit, fit_points

AIM = 1.2  # dB to spare, for what the drawn board's hubs and stray coupling will take
_FOR_MADE_BOARDS = 1.0  # dB more of return loss under `yield`, for errors that do not just shift the response
_WORTH_CENTRING = -2.0  # dB; centring gains no more than this over tuning for widened bands
_NARROWED = 0.35  # of an outer link's width; from 0.6 it mostly tunes back to where it was
_RADIUS = 9  # times each parameter's `scale`: lengths within 45 % of the start, and nearly any width


@dataclass(frozen=True)
class StarDraft(Draft):
    chain: Chain
    allowed: StarWidths
    high_margin: float  # dB to spare where lowpass stubs can help; ∞ if it was not tuned up there

    family = "stars"

    @property
    def stubs(self) -> int:
        return self.chain.lowpass_stubs

    @property
    def response(self) -> Response:
        return circuit_for(self.goal.spec, self.chain).s_parameters

    @cached_property
    def passes_unasked(self) -> bool:
        """Whether the filter would get a warning for passing frequencies on which the mask is silent."""
        return has_hidden_passband(self.goal, self.response)

    def retuned(self, goal: Goal, budget: Budget) -> "StarDraft":
        budget.charge(draft_work(goal, self.chain))
        return tune_circuit(goal, self.chain, self.allowed)

    def with_narrow_ends(self) -> "StarDraft | None":
        """Return a start with narrower outer links; None unless one of those is wider than the feeds."""
        links, x = self.chain.links, vector(self.chain)
        if max(links[0].width, links[-1].width) <= self.chain.feed_width:
            return None
        ends = [0, len(links) - 1]
        x[ends] = np.maximum(x[ends] + np.log(_NARROWED), np.log(self.allowed.narrowest))
        return replace(self, chain=with_vector(self.chain, x))

    def layout(self) -> StarLayout | None:
        """Return the draft on a compact board; None if it fits none."""
        return self._layout

    @cached_property
    def _layout(self) -> StarLayout | None:
        placed = placed_for(self.goal.spec, self.chain, tuning=True)
        return StarLayout.of(placed, self.allowed) if placed else None


def draft_work(goal: Goal, chain: Chain) -> float:
    """Return what tuning a chain in the circuit model takes from the budget."""
    return (0.06 + 0.002 * len(chain.lines) ** 1.5) * (1 + 1.5 * goal.centred)


def fitted(goal: Goal, allowed: StarWidths, start: Chain) -> Chain:
    """Return the start with the dimensions that bring it nearest to the ideal filter's response."""
    (f, ports), bounds = fit_points(goal), _bounds(goal, start, allowed, _RADIUS - 1)
    simulator = circuit_for(goal.spec, start).lossless().at(f, width_range(bounds))
    wanted = goal.lossless().s_parameters(f)
    return with_vector(start, fit(simulator, ports, wanted, goal.order, vector(start), bounds, steps=25))


def tune_circuit(
    goal: Goal, chain: Chain, allowed: StarWidths, *, up_to: float = np.inf, aim: float = AIM
) -> StarDraft:
    """Return the chain tuned for the mask below `up_to` GHz, and centred if the spec has a yield."""
    bounds, traces = _bounds(goal, chain, allowed, _RADIUS), traces_of(chain, frame_for(goal.spec).rules)
    model = CircuitModel(circuit_for(goal.spec, chain), traces, width_range(bounds))
    tuner = drafting_tuner(goal, model, up_to)
    if goal.centred:
        tuner = replace(tuner, mask=replace(tuner.mask, return_loss=goal.return_loss + _FOR_MADE_BOARDS))
    found = tuner.tune(vector(chain), bounds, aim=aim, steps=(40, 25), exchanges=3)
    if goal.centred and found.margin > _WORTH_CENTRING:
        tuner = centring_tuner(goal, model, traces.vias, up_to)
        found = tuner.tune(found.x, bounds, aim=1.5 * aim, steps=(20, 12), exchanges=5)
    high = (tuner.mask.f > LOWEST_ZERO * goal.band[1]) & ~tuner.mask.on_skirt
    high_margin = float(found.margins[:, high].min(initial=np.inf))
    return StarDraft(
        goal, found.margin, tuner.worst_at(found), with_vector(chain, found.x), allowed, high_margin
    )


def _bounds(goal: Goal, chain: Chain, allowed: StarWidths, radius: float) -> Bounds:
    return bounds_within(chain_parameters(chain, allowed, _shortest(goal, chain)), radius)


def _shortest(goal: Goal, chain: Chain) -> list[float]:
    """Return the lengths below which each line has no room beside its neighbours, whatever the plan."""
    hub = max(line.width for line in (*chain.links, *(arm.lines[0] for arm in chain.arms)))
    halves = [0, *(max((arm.lines[0].width / 2 for arm in arms), default=0) for arms in chain.hubs), 0]
    stars = [False, *map(is_star, chain.hubs), False]
    least = []
    for i, link in enumerate(chain.links):
        clear = halves[i] + halves[i + 1] + 1.5 * goal.spec.substrate.height
        in_ladder = not (all(stars[i : i + 2]) or (any(stars[i : i + 2]) and i in (0, len(chain.hubs))))
        least.append(clear if in_ladder else 0.85 * link.length)
    for arm in chain.arms:
        if arm.is_stub:
            least.append(shortest_stub(goal.spec, hub))
        else:
            least += [0.7 * line.length for line in arm.lines]
    return least
