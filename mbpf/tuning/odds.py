"""The share of made boards that hold a mask, from a seeded Monte Carlo run on a model."""

from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from mbpf.arrays import Floats
from mbpf.models.sampling import CHOSEN_ON, REPORTED, Batch, at_limits, batch_of, drawn
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import dips, mask_for
from mbpf.simulator import decibels
from mbpf.tuning.model import Model
from mbpf.tuning.tuner import points_at_risk

PER_RIPPLE = 12  # points, which leave a ripple's peak within 0.1 dB wherever an error moves it
_ESTIMATE = 200  # boards for a design that was not centred, whose odds are a word of warning
_PROOF = (400, 2000)  # the fewest and the most for a centred one; between them, 40 times 1/(1 - yield)
_TOO_CLOSE = 1.5  # standard errors from the yield, within which the verdict takes the most boards
_SPREAD, _PLOTTED = 40, 800  # boards and frequencies that are enough for a picture
_FIRST_LOOK = 8  # points with the least to spare, at which most boards of an uncentred design already fail


@dataclass(frozen=True)
class Odds:
    share: float
    count: int
    margin: float | None = None  # dB that the spec's `yield` of the boards have to spare


@dataclass(frozen=True)
class Spread:
    """The levels in dB between which nine made boards of ten lie, as (port, f): S11, S21, S31 and so on."""

    f: Floats
    low: Floats
    high: Floats


def odds_of(goal: Goal, model: Model, x: Floats, vias: int, seed: int = REPORTED) -> Odds:
    """Return the odds of a board with the dimensions `x`, on the sample that this seed draws."""
    spec = goal.spec
    count = int(np.clip(40 / max(1 - spec.yield_, 1e-6), *_PROOF)) if spec.yield_ else _ESTIMATE

    def sampled(first: int, last: int) -> Floats:
        batch = batch_of(spec, drawn(spec, vias, last, seed)[first:])
        return board_margins(goal, model, x, batch, signs_only=not spec.yield_)

    margins = sampled(0, count)
    share = float(np.mean(margins >= 0))
    if not spec.yield_:
        return Odds(share, count)
    too_close = abs(share - spec.yield_) < with_errors(spec.yield_, count, _TOO_CLOSE) - spec.yield_
    if seed == REPORTED and too_close and count < _PROOF[1]:
        margins, count = np.append(margins, sampled(count, _PROOF[1])), _PROOF[1]
        share = float(np.mean(margins >= 0))
    # A design that only just has its yield on the boards that choose it would lack it on half of all others.
    wanted = with_errors(spec.yield_, count, 1) if seed == CHOSEN_ON else spec.yield_
    return Odds(share, count, float(np.sort(margins)[-int(np.ceil(wanted * count - 1e-9))]))


def with_errors(share: float, count: int, errors: float) -> float:
    """Return a share of `count` boards, raised by so many of its standard errors."""
    return min(share + errors * (share * (1 - share) / count) ** 0.5, 1)


def board_margins(goal: Goal, model: Model, x: Floats, batch: Batch, *, signs_only: bool = False) -> Floats:
    """Return each board's least margin. With `signs_only`, a board that fails is looked at no further."""
    mask = mask_for(goal, PER_RIPPLE)
    nominal = mask.margins(model.at(mask.f)(x).s)
    points, made = points_at_risk(mask, nominal), model.scaling(x, batch.deviations)
    stages = [points]
    if signs_only:
        tightest = points[np.argsort(np.where(dips(nominal[points]), nominal[points], np.inf))[:_FIRST_LOOK]]
        stages = [mask.with_centres(np.sort(tightest)), points]
    margins, boards = np.full(len(made), np.inf), np.arange(len(made))
    for stage in stages:
        if len(boards):
            margins[boards] = (
                mask.at(stage).margins(model.spread(x, mask.f[stage], made.of(boards))).min(axis=1)
            )
            boards = boards[margins[boards] >= 0]
    return batch.worst(margins)


def spread_of(goal: Goal, model: Model, x: Floats, vias: int, f: Floats) -> Spread:
    """Return the levels between which most made boards lie, for a plot."""
    f = f[:: 1 + len(f) // _PLOTTED]
    batch = batch_of(goal.spec, drawn(goal.spec, vias, _SPREAD))
    levels = -decibels(model.spread(x, f, model.scaling(x, batch.deviations))[..., 0].mT)
    return Spread(f, *np.percentile(levels, [5, 95], axis=0))


def limit_margins(goal: Goal, model: Model, x: Floats) -> dict[str, float]:
    """Return the margin with each tolerance alone at its worse limit, by its key, the costliest first."""
    limits = at_limits(goal.spec)
    margins = iter(board_margins(goal, model, x, Batch(tuple(chain(*limits.values())))) if limits else ())
    worst = {key: float(min(islice(margins, len(boards)))) for key, boards in limits.items()}
    return dict(sorted(worst.items(), key=lambda entry: entry[1]))
