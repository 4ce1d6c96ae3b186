"""A step: tuning a solved board's model, for the dimensions of the next trial.

That is space mapping with a trust region (Bandler et al., IEEE Trans. MTT 52(1), 2004). A long step moves
junctions and neighbours in ways that the model cannot foresee, so the shortest that will do is taken.
"""

from typing import NamedTuple

import numpy as np

from mbpf.arrays import Floats
from mbpf.tuning.bounds import bounds_within, resonant_only
from mbpf.tuning.field import Trial
from mbpf.tuning.minimax import fit, fit_points
from mbpf.tuning.tuner import Screening

_RADII = (0.03, 0.1, 0.3, 1, 3, 7)  # of the trust region, in each parameter's `scale`
_MISSES = (0.5, 2, 10, 12)  # dB, above each of which one more of those is skipped
_LONG = 3  # the radius that lets a resonator change by 15 %
_AIM = 0.8  # dB to spare, for the model's error
_RETUNED = 4.0  # dB; a wider miss with the resonances in tune means that the couplings are off too
_SURE = 10.0  # dB; over a larger gain, the model has been wrong by several dB either way
_ENOUGH = 0.12  # dB of predicted margin, or of gain, that decides whether a longer step is worth its error


class Step(NamedTuple):
    x: Floats  # the new dimensions
    predicted: float  # the model's margin there
    reachable: float  # the margin that it predicts for the longest step tried
    worst_at: float  # where that is least, in GHz
    sure: bool  # whether the board was near enough to that for later steps to do little better


def step(here: Trial, *, first: bool) -> Step:
    """Return the shortest step that will do. `first` says that only the circuit model has tuned the board."""
    found = _like_the_circuit_model(here) if first else here.screening
    # A step is of little use unless it is about as long as the miss is large.
    skipped = int(np.searchsorted(_MISSES, -(here.margin if first else found.margin)))
    options: list[Screening] = []
    for radius in _RADII[skipped:]:
        bounds, before = bounds_within(here.parameters, radius), found.margin
        options.append(found := here.tuner.tune(found, bounds, aim=_AIM, steps=(20, 10), exchanges=3))
        if found.margin > _ENOUGH or (radius >= _LONG and found.margin < before + _ENOUGH):
            break
    least = min(found.margin / 4, _ENOUGH) if found.margin > 0 else found.margin - 0.1
    shortest = next(option for option in options if option.margin >= least)
    return Step(
        shortest.x,
        shortest.margin,
        found.margin,
        here.tuner.worst_at(found),
        found.margin - here.margin < _SURE,
    )


def _like_the_circuit_model(here: Trial) -> Screening:
    """Give the board its circuit model's response: by the resonant dimensions alone, if those will do."""
    goal, (f, ports), x = here.goal, fit_points(here.goal), here.model.origin
    wanted, simulator = here.placed.circuit_response(goal)(f), here.model.at(f)
    bounds = bounds_within(here.parameters, _LONG)
    retuned = fit(
        simulator, ports, wanted, goal.order, x, resonant_only(bounds, here.parameters, x), steps=12
    )
    if (found := here.tuner.screen(retuned)).margin >= -_RETUNED:
        return found
    whole = here.tuner.screen(fit(simulator, ports, wanted, goal.order, x, bounds, steps=25))
    return max(found, whole, key=lambda screening: screening.margin)
