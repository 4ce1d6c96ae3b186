"""Centring a ladder on made boards in the circuit model, before any field solve.

A resonator's frequency hardly depends on the substrate's height or on the etch, so a wider mask can stand in
for a bandpass filter's made boards. A patch's capacitance and a thin line's inductance follow both. They move
a lowpass's cutoff by several per cent and spoil its match, and only made boards show which ladders bear that.
"""

from dataclasses import dataclass, replace

from mbpf.arrays import Complexes, Floats
from mbpf.families.parts.draft import WORTH_SOLVING, PartsDraft, tuned
from mbpf.families.parts.network import NetworkModel
from mbpf.families.parts.sweep import MadeBoards, Sweep
from mbpf.requirements.goal import Goal
from mbpf.simulator import Simulator
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import centring_tuner

_RADIUS = 5  # of the parameters' scales: lengths within 50 %
_AIM = 1.0  # dB to spare on the made boards, for the error of the circuit model
_WORK = 0.04  # for each parameter


class LadderDraft(PartsDraft):
    """A draft whose margin, under `yield`, is that of made boards."""

    def retuned(self, goal: Goal, budget: Budget) -> "LadderDraft":
        return centred(tuned(goal, replace(self.tuned, spec=goal.spec), budget), budget)


def centred(draft: PartsDraft, budget: Budget) -> LadderDraft:
    """Return the draft tuned for made boards, if the spec has a yield and the nominal board comes near."""
    goal, layout = draft.goal, draft.tuned
    if not goal.centred or draft.margin < WORTH_SOLVING:
        return LadderDraft(goal, draft.margin, draft.worst_at, layout)
    parameters = layout.parameters()
    budget.charge(_WORK * len(parameters))
    tuner = centring_tuner(goal, _PairedModel(**vars(layout.model)), vias=0, outline=layout.outline(goal))
    bounds = bounds_within(parameters, _RADIUS)
    found = tuner.tune(layout.model.origin, bounds, aim=_AIM, steps=(15, 10), exchanges=3)
    return LadderDraft(goal, found.margin, tuner.worst_at(found), layout.at(found.x))


@dataclass(frozen=True)
class _PairedSweep(Sweep):
    """A sweep in which each frequency is on a made board of its own."""

    boards: MadeBoards | None = None

    def line(self, width: Floats) -> tuple[Floats, Complexes]:
        impedance, gamma = super().line(width)
        if self.boards is None:
            return impedance, gamma
        boards = self.boards if self.points is None else self.boards.of(self.points)
        by_impedance, by_phase = boards.factors(width[..., None], self.substrate)
        return impedance * by_impedance, gamma.real * boards.loss + 1j * (gamma.imag * by_phase)


@dataclass(frozen=True)
class _PairedModel(NetworkModel):
    """The model of a circuit of lines alone, which can also be tuned on pairs of board and frequency."""

    boards: MadeBoards | None = None

    def at(self, f: Floats, made: MadeBoards | None = None) -> Simulator:
        return NetworkModel.at(replace(self, boards=made), f)

    def _sweep(self, f: Floats) -> Sweep:
        return _PairedSweep(**vars(super()._sweep(f)), boards=self.boards)
