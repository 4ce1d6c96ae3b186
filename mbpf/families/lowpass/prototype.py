"""The ideal lowpass for a mask: equal ripple in the band, and transmission zeros where the lines need them.

It is the generalised Chebyshev function with a pair of zeros for each arm and one zero at infinity (Cameron,
"General coupling matrix synthesis methods for Chebyshev filtering functions", IEEE Trans. MTT 47(4), 1999).
"""

from typing import NamedTuple

import numpy as np

from mbpf.arrays import Floats
from mbpf.requirements.goal import Goal

ROOMY = 6.0  # dB to spare on the lines, beyond which a smaller board is worth more

_MATCH_TO_SPARE = 4.0  # dB of return loss beyond the spec's, which the tolerances use up
_LEAST_MATCH = 16.0  # dB; more ripple than this takes sections too long to act as inductors
_POINTS = 40  # along each rejection line
_PLACES = 150  # that are tried for each zero
_ROUNDS = 10  # in which each zero in turn moves to its best place


class Prototype(NamedTuple):
    cutoff: float  # GHz, where the ripple ends
    epsilon: float  # the ripple factor
    zeros: Floats  # GHz, rising
    margin: float  # the dB that it has to spare on the rejection lines


def prototype(goal: Goal, arms: int, cutoff: float) -> Prototype:
    """Return the ideal filter with this cutoff whose zeros leave about the most to spare on the lines."""
    match = max(max(filter(None, goal.spec.levels("return_loss"))) + _MATCH_TO_SPARE, _LEAST_MATCH)
    epsilon = (10 ** (match / 10) - 1) ** -0.5
    # Points and places crowd towards the cutoff, as the zeros of a steep filter do.
    beyond = np.maximum(np.array([(line.low, line.high) for line in goal.lines]) / cutoff - 1, 0.001)
    omega = 1 + np.geomspace(beyond[:, 0], beyond[:, 1], _POINTS, axis=1).ravel()
    levels = np.repeat([line.at_least for line in goal.lines], _POINTS)
    places = 1 + np.geomspace(1.01 * beyond.min(), 1.02 * beyond.max(), _PLACES)[:, None]
    # The nepers that a pair of zeros at each place adds at each frequency.
    below = np.abs((omega - 1 / places) / (1 - omega / places + 1e-12))
    above = (omega + 1 / places) / (1 + omega / places)
    nepers = np.arccosh(np.maximum(below, 1)) + np.arccosh(np.maximum(above, 1))

    def margins(total: Floats) -> Floats:
        return 10 * np.log10(1 + (epsilon * np.cosh(total + np.arccosh(omega))) ** 2) - levels

    chosen = (np.linspace(0, 1, arms + 2)[1:-1] ** 2 * _PLACES).astype(int)
    for arm in list(range(arms)) * _ROUNDS:
        others = nepers[chosen].sum(axis=0) - nepers[chosen[arm]]
        # A soft minimum lets one zero move at a time, where the plain one would need two to move together.
        chosen[arm] = np.exp(-margins(others + nepers).clip(-500, 500)).sum(axis=1).argmin()
    # Higher zeros take shorter necks, so what is over goes into a narrower board.
    while chosen.min() < _PLACES - 1:
        raised = np.minimum(chosen + 1, _PLACES - 1)
        if margins(nepers[raised].sum(axis=0)).min() < ROOMY:
            break
        chosen = raised
    margin = float(margins(nepers[chosen].sum(axis=0)).min())
    return Prototype(cutoff, epsilon, np.sort(places[chosen, 0]) * cutoff, margin)
