"""Tuning in the circuit model: from a start to a draft, which is a chain that is ready to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mbpf.arrays import Floats
from mbpf.board.frame import frame_for
from mbpf.families.stars.board.placing import placed_for
from mbpf.families.stars.circuit.limits import shortest_stub
from mbpf.families.stars.circuit.lines import StarWidths, circuit_for
from mbpf.families.stars.circuit.tunable import CircuitModel
from mbpf.families.stars.geometry.chain import Chain, is_star
from mbpf.families.stars.layout import StarLayout
from mbpf.families.stars.parameters import chain_parameters, width_range
from mbpf.families.stars.traces import traces_of
from mbpf.families.stars.vector import vector, with_vector
from mbpf.requirements.drift import expected_shift
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import Mask, mask_for
from mbpf.requirements.passbands import has_hidden_passband
from mbpf.simulator import Response
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.budget import Budget
from mbpf.tuning.descent import Bounds
from mbpf.tuning.draft import Draft
from mbpf.tuning.minimax import fit, fit_points
from mbpf.tuning.tuner import Screening, Tuner, sample_for

AIM = 1.2  # dB to spare, for what the drawn board's hubs and stray coupling will take
_WORTH_CENTRING = -2.0  # dB; centring gains no more than this over tuning for widened bands
_NARROWED = 0.35  # of an outer link's width; from 0.6 it mostly tunes back to where it was
_RADIUS = 9  # times each parameter's `scale`: lengths within 45 % of the start, and nearly any width


@dataclass(frozen=True)
class StarDraft(Draft):
    chain: Chain
    allowed: StarWidths
    mask: Mask  # what it was tuned for
    margins: Floats  # at each of the mask's points

    family = "stars"

    @property
    def stubs(self) -> int:
        return self.chain.lowpass_stubs

    @property
    def response(self) -> Response:
        return circuit_for(self.goal.spec, self.chain).s_parameters

    @cached_property
    def passes_unasked(self) -> bool:
        """Whether it would get a warning for what it passes where the mask is silent."""
        return has_hidden_passband(self.goal, self.response)

    def retuned(self, goal: Goal, budget: Budget) -> "StarDraft":
        budget.charge(draft_work(goal, self.chain))
        return tune_circuit(goal, self.chain, self.allowed)

    def with_narrow_ends(self) -> "StarDraft | None":
        """As a start to tune from; None unless an outer link is wider than the feeds."""
        links, x = self.chain.links, vector(self.chain)
        if max(links[0].width, links[-1].width) <= self.chain.feed_width:
            return None
        ends = [0, len(links) - 1]
        x[ends] = np.maximum(x[ends] + np.log(_NARROWED), np.log(self.allowed.narrowest))
        return replace(self, chain=with_vector(self.chain, x))

    def layout(self) -> StarLayout | None:
        """On a compact board."""
        return self._layout

    @cached_property
    def _layout(self) -> StarLayout | None:
        placed = placed_for(self.goal.spec, self.chain, tuning=True)
        return StarLayout.of(placed, self.allowed) if placed else None


def draft_work(goal: Goal, chain: Chain) -> float:
    """What tuning a chain in the circuit model takes from the budget."""
    return (0.03 + 0.0015 * len(chain.lines) ** 1.5) * (1 + 1.5 * goal.centred)


def fitted(goal: Goal, allowed: StarWidths, start: Chain) -> Chain:
    """The start, brought near the ideal filter's response."""
    (f, ports), bounds = fit_points(goal), _bounds(goal, start, allowed, _RADIUS - 1)
    simulator = circuit_for(goal.spec, start).lossless().at(f, width_range(bounds))
    wanted = goal.lossless().s_parameters(f)
    return with_vector(start, fit(simulator, ports, wanted, goal.order, vector(start), bounds, steps=25))


def tune_circuit(
    goal: Goal, chain: Chain, allowed: StarWidths, *, up_to: float = np.inf, aim: float = AIM
) -> StarDraft:
    """Tuned for the mask below `up_to` GHz.

    Under `yield` the nominal board is first tuned for bands and lines that are wider by the expected shift,
    which is cheap and shows whether centring is worth its time.
    """
    bounds, spec = _bounds(goal, chain, allowed, _RADIUS), goal.spec
    mask = mask_for(goal, guard=spec.guard, shift=expected_shift(spec) * goal.centred)
    mask = _below(replace(mask, return_loss=mask.return_loss + goal.centred), up_to)
    found = _tuned(goal, chain, mask, bounds, aim=aim, steps=(40, 25, 25))
    if goal.centred and found.margin > _WORTH_CENTRING:
        chain, mask = with_vector(chain, found.x), _below(mask_for(goal, guard=spec.guard), up_to)
        found = _tuned(goal, chain, mask, bounds, aim=1.5 * aim, steps=(20, 12), centring=True)
    margins = found.margins.min(axis=0)
    return StarDraft(
        goal,
        found.margin,
        float(mask.f[margins.argmin()]),
        with_vector(chain, found.x),
        allowed,
        mask,
        margins,
    )


def _tuned(
    goal: Goal,
    chain: Chain,
    mask: Mask,
    bounds: Bounds,
    *,
    aim: float,
    steps: Sequence[int],
    centring: bool = False,
) -> Screening:
    traces = traces_of(chain, frame_for(goal.spec).rules)
    model = CircuitModel(circuit_for(goal.spec, chain), traces, width_range(bounds))
    tuner = Tuner(model, mask, sample_for(goal, traces.vias) if centring else None)
    return tuner.tune(vector(chain), bounds, aim=aim, steps=steps, exchanges=5 if centring else 3)


def _below(mask: Mask, f: float) -> Mask:
    return mask.at(np.flatnonzero((mask.f <= f) | mask.on_skirt))


def _bounds(goal: Goal, chain: Chain, allowed: StarWidths, radius: float) -> Bounds:
    return bounds_within(chain_parameters(chain, allowed, _shortest(goal, chain)), radius)


def _shortest(goal: Goal, chain: Chain) -> list[float]:
    """Lengths below which a line has no room beside its neighbours, whatever the plan."""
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
