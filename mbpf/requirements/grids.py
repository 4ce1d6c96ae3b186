"""The frequencies at which a response is looked at: in the bands, along a rejection line, and for plots."""

from collections.abc import Sequence

import numpy as np

from mbpf.arrays import Floats
from mbpf.requirements.drift import Edges, skin_depth
from mbpf.requirements.goal import Goal

_HIGHEST_Q = 3000  # radiation keeps a printed resonator below this, however good its materials
_BELOW_RESONANCES = 30  # points under a third of the lowest edge, where the longest arms do not yet resonate
_RESONANCES_PER_RIPPLE = 20  # a wide band gets the points of one ripple for so many of the sharpest resonance


def across_band(goal: Goal, edges: Edges, per_ripple: int) -> Floats:
    """Return frequencies from edge to edge of a band, which crowd at the edges as a filter's ripples do.

    A wide band gets more of them, so that a sharp resonance cannot hide between two.
    """
    low, high = max(edges[0], goal.sweep[0]), edges[1]
    resonances = (high - low) / high * _highest_q(goal, high)
    count = round(per_ripple * max(goal.order, 2, resonances / _RESONANCES_PER_RIPPLE))
    return (low + high - (high - low) * np.cos(np.pi * np.arange(count + 1) / count)) / 2


def along_line(goal: Goal, low: float, high: float) -> Floats:
    """Return frequencies from `low` to `high`, in steps no wider than the sharpest possible resonance."""
    if high <= low:
        return np.array([low])
    first = min(max(low, goal.band[0] / 3), high)
    below = np.linspace(max(low, min(goal.sweep[0], first)), first, _BELOW_RESONANCES)
    count = int(np.ceil(np.log(high / first) * _highest_q(goal, high)))
    return np.unique(np.concatenate([below, np.geomspace(first, high, max(count, 2) + 1)]))


def written(goal: Goal, worst: Sequence[float] = ()) -> Floats:
    """Return the sweep that is written and plotted: all of `goal.sweep`, with 101 or more points in a band.

    `worst` are where figures were found, so that the file shows the very ones that were reported.
    """
    (first, last), low, high = goal.sweep, goal.band[0] / 2, 1.5 * goal.band[1]
    pieces = [np.linspace(first, low, 101), np.linspace(low, high, 601), np.array(worst)]
    for band in goal.spec.bands:
        pieces.append(np.linspace(band.low, band.high, 1 + max(100, 20 * goal.order)))
        pieces.append(np.linspace(band.low - band.width, band.high + band.width, 61))
    pieces += [along_line(goal, high, last), np.ravel([(line.low, line.high) for line in goal.lines])]
    return np.unique(np.round(np.clip(np.concatenate(pieces), first, last), 9))


def _highest_q(goal: Goal, f: float) -> float:
    """Return the Q that no resonance of a passive board exceeds, which is its best line's unloaded Q.

    At least half of a microstrip's electric energy is in the dielectric, and its copper's Q stays below 1.4
    times that of parallel plates, height over skin depth (Pozar, Microwave Engineering, 4th ed., 3.2, 6.2).
    """
    substrate = goal.spec.substrate
    copper = skin_depth(goal.spec, f) / (1.4 * substrate.height)
    return min(1 / (substrate.loss_tangent / 2 + copper), _HIGHEST_Q)
