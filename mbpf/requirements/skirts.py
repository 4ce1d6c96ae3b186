"""The ideal lumped filter for a spec, and the limits that are taken from it.

The skirts keep a tuner from buying return loss by widening the bands, where no rejection line would stop it.
"""

from collections.abc import Sequence

import numpy as np

from mbpf.requirements.drift import Edges, expected_shift, line_q, widened
from mbpf.requirements.limits import Stop
from mbpf.requirements.plan import Plan, band_edges
from mbpf.requirements.zeros import notches, stopband_points
from mbpf.simulator import decibels
from mbpf.spec import Spec
from mbpf.synthesis import Lumped, Transform, lumped, prototype, transform

SKIRT_ALLOWANCE = 3.2  # dB below the ideal filter's attenuation, which lines cannot follow exactly
DEEPEST_SKIRT = 40.0  # dB; an open board leaks not far below this, so who needs more must ask by a line

_CENTRING_RETURN_LOSS = 2.0  # dB more than the spec's in a centred design's ideal filter, for errors to use
_REAL_Q = 0.7  # of `line_q`, for a resonator of narrower lines on rough foil
_SKIRTS = (-4.0, -2.0, 2.0, 4.0)  # the Ω at which the skirts are judged
_BEYOND = np.geomspace(1, 100, 400)  # times a skirt's Ω: far enough to see each lobe between the zeros


def ideal_filter(
    spec: Spec, order: int, passbands: Sequence[Edges], capacitances: Sequence[float] | None
) -> Lumped:
    """Return the lumped filter with these passbands."""
    centred = spec.yield_ is not None
    return_loss = max(filter(None, spec.levels("return_loss"))) + _CENTRING_RETURN_LOSS * centred
    lowpass = prototype(spec.response, order, return_loss, spec.zeros, spec.stopband)
    return lumped(transform(passbands), lowpass, spec.impedance, capacitances, spec.unloaded_q)


def skirts_of(spec: Spec, plan: Plan, ideal: Lumped) -> tuple[Stop, ...]:
    """Return the single points beside the bands at which attenuation is asked for.

    A side or a gap that has a rejection line is left to its lines. The spec's `zeros` hold besides the lines,
    and in place of the skirts.
    """
    crossed = spec.structure != "stars"  # whether a board of this structure can have zeros
    if crossed and spec.stopband:
        sides = list(stopband_points(ideal, spec.stopband))
    else:
        sides = _implied(spec, plan, ideal) if plan.skirts else []
    zeros = [*notches(ideal, _REAL_Q * line_q(spec, spec.bands[0].low))] if crossed and spec.zeros else []
    taken = [line.low for line in spec.rejection] + [zero.low for zero in zeros]
    ruled = {bands_below(spec, f) for f in taken}
    return (*(stop for stop in sides if bands_below(spec, stop.low) not in ruled), *zeros)


def bands_below(spec: Spec, f: float) -> int:
    """Return how many bands lie below this frequency, which numbers the side or gap that it is in."""
    return sum(band.high <= f for band in spec.bands)


def _implied(spec: Spec, plan: Plan, ideal: Lumped) -> list[Stop]:
    """Return the points that keep the ideal filter's selectivity, but for the two outermost.

    Each asks for what the ideal filter holds from there outwards, since any loss fills the notch of a zero.
    """
    omegas = np.array(_SKIRTS)
    outwards = np.outer(omegas, _BEYOND if spec.zeros or spec.stopband else [1])
    held = decibels(ideal.prototype.s_parameters(outwards.ravel())[:, 1, 0]).reshape(outwards.shape)
    allowance = SKIRT_ALLOWANCE + np.where(omegas < 0, *plan.slack)
    levels = np.minimum(held.min(axis=1) - allowance, DEEPEST_SKIRT).tolist()
    skirts = [
        Stop(f, f, level, omega, implied=True)
        for row in _with_shoulders(spec, ideal).frequencies(omegas).tolist()
        for f, level, omega in zip(row, levels, _SKIRTS, strict=True)
    ]
    return skirts[1:-1]


def _with_shoulders(spec: Spec, ideal: Lumped) -> Transform:
    """Return the ideal filter's transform, or a wider one if the spec has lines and limits the edges' loss.

    A resonance is f/Q wide, and so is the shoulder that loss gives each edge. Skirts that were not asked for
    must then leave room for that shoulder outside the band.
    """
    if not (spec.rejection and any((*spec.levels("insertion_loss"), *spec.levels("flatness")))):
        return ideal.transform
    shift = max(1 / line_q(spec, spec.bands[0].low), expected_shift(spec) if spec.yield_ else 0)
    return transform(widened(band_edges(spec), spec.guard, shift))
