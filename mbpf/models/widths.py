"""The widths of line that a process allows, and those among them that are sound at a filter's frequencies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.simulator import RESOLUTION
from mbpf.spec import Spec


@dataclass(frozen=True)
class Widths:
    """Microstrip from `narrowest` to `widest`, for a filter centred on `f0`."""

    spec: Spec
    f0: float
    narrowest: float
    widest: float

    @property
    def range(self) -> tuple[float, float]:
        return self.narrowest, self.widest

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        widths = np.geomspace(self.narrowest, self.widest, 200)
        return 1 / microstrip.line(widths, self.spec.substrate, self.f0).impedance, widths

    def width(self, admittance: float) -> float:
        """The allowed width that comes nearest to this admittance."""
        return round(float(np.interp(admittance, *self._table)), RESOLUTION)

    def admittance(self, width: float) -> float:
        return float(np.interp(width, *self._table[::-1]))

    def nearest(self, admittance: float) -> float:
        """The admittance nearest to this that an allowed width has."""
        admittances = self._table[0]
        return float(min(max(admittance, admittances[0]), admittances[-1]))


def process_widths(spec: Spec, f0: float) -> Widths:
    """Every width that the process allows and that can be written."""
    step = 10**-RESOLUTION
    narrowest = float(np.ceil(spec.process.min_width / step - 1e-6)) * step
    widest = float(np.floor(spec.process.max_width / step + 1e-6)) * step
    return Widths(spec, f0, round(narrowest, RESOLUTION), round(max(widest, narrowest), RESOLUTION))


def sound_widths(goal: Goal) -> Widths:
    spec, f0 = goal.spec, goal.ideal.transform.f0 if goal.spec.is_bandpass else goal.centre
    substrate, allowed = spec.substrate, process_widths(spec, f0)
    # Thinner lines are lossy, and outside the range of the line models.
    narrowest = max(
        min(max(0.1 * substrate.height, 1.5 * substrate.copper), allowed.widest / 2), allowed.narrowest
    )
    # A seventh of a wavelength is well short of the first transverse mode, at a half.
    widest = min(microstrip.C0 / goal.band[1] / np.sqrt(substrate.er) / 7, 40 * substrate.height)
    widest = min(max(widest, 3 * narrowest), allowed.widest)
    return Widths(spec, f0, float(np.ceil(narrowest * 1e3 - 1e-6)) / 1e3, round(float(widest), RESOLUTION))
