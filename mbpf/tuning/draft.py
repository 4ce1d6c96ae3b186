"""A draft: a structure that is tuned in the circuit model, and is not yet on a board.

Every family drafts in the same way. Under `yield` the nominal board is first tuned for bands and lines that
are wider by the expected shift. That is cheap, and shows whether centring on made boards is worth its time.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mbpf.requirements.drift import expected_shift
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import Mask, mask_for
from mbpf.simulator import Response
from mbpf.tuning.budget import Budget
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Model
from mbpf.tuning.outline import Outline
from mbpf.tuning.tuner import Tuner, sample_for


@dataclass(frozen=True)
class Draft(ABC):
    goal: Goal
    margin: float  # the dB to spare, below 0 for a miss; under `yield`, that of made boards or an estimate
    worst_at: float  # where that is, in GHz

    @property
    @abstractmethod
    def family(self) -> str:
        """The family's name in `FAMILIES`."""

    @property
    @abstractmethod
    def stubs(self) -> int:
        """The number of traps or lowpass stubs at the feeds."""

    @property
    @abstractmethod
    def response(self) -> Response:
        """The circuit model's response."""

    @abstractmethod
    def retuned(self, goal: Goal, budget: Budget) -> "Draft":
        """Return this draft, tuned on for another goal of the same order."""

    @abstractmethod
    def layout(self) -> Layout | None:
        """Return the draft on a board; None if it fits none."""


def drafting_tuner(goal: Goal, model: Model, up_to: float = np.inf, shift: float | None = None) -> Tuner:
    """Return the tuner for the nominal board, on the part of the widened mask below `up_to` GHz.

    The mask is wider by the share `shift`, which by default is the expected one under `yield`.
    """
    shift = expected_shift(goal.spec) * goal.centred if shift is None else shift
    return Tuner(model, _below(mask_for(goal, guard=goal.spec.guard, shift=shift), up_to))


def centring_tuner(
    goal: Goal, model: Model, vias: int, up_to: float = np.inf, outline: Outline | None = None
) -> Tuner:
    """Return the tuner for a sample of made boards, on the part of the mask below `up_to` GHz."""
    return Tuner(model, _below(mask_for(goal, guard=goal.spec.guard), up_to), sample_for(goal, vias), outline)


def _below(mask: Mask, f: float) -> Mask:
    return mask.at(mask.with_centres(np.flatnonzero((mask.f <= f) | mask.on_skirt)))
