"""The board's outline as one more limit for the tuner."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mbpf.arrays import Floats

_NUDGE = 1e-5  # of ln(dimension), for a gradient by differences
_WEIGHT = 200.0  # dB of margin for the whole of a side, so that a board 0.5 % too large misses by 1 dB


@dataclass(frozen=True)
class Outline:
    sizes: Callable[[Floats], Floats]  # from rows of `x` to rows of the board's width and height, in mm
    box: tuple[float, float] | None = None  # the spec's `max_size`

    def margins(self, x: Floats) -> Floats:
        """Return what the width and the height have to spare, weighted as dB. Without a box there
        are none.
        """
        return _WEIGHT * np.log(self.box / self.sizes(x[None])[0]) if self.box else np.empty(0)

    def overrun(self, x: Floats) -> float:
        """Return the worse of `margins` if the board is too large, and else ∞: a snug fit costs no margin."""
        worst = float(self.margins(x).min(initial=np.inf))
        return worst if worst < 0 else np.inf

    def margin_slopes(self, x: Floats) -> Floats:
        """Return the gradient of `margins`, as (side, dimension)."""
        return -_WEIGHT * self.log_slopes(x) if self.box else np.empty((0, len(x)))

    def log_slopes(self, x: Floats) -> Floats:
        """Return the gradient of ln(width) and ln(height), as (side, dimension)."""
        logs = np.log(self.sizes(x + _NUDGE * np.eye(len(x) + 1, len(x), -1)))
        return (logs[1:] - logs[0]).T / _NUDGE
