"""The descents on any simulator: a fit to a wanted response, a minimax against a mask, and an economy."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import Mask, Part, dips, with_neighbours
from mbpf.requirements.measures import ATTENUATION, CENTRE_MATCH, NEPER, Reflection
from mbpf.simulator import Simulator, decibels, path_slopes, path_terms
from mbpf.tuning.descent import Bounds, Conditions, descend
from mbpf.tuning.outline import Outline

_STOP_SHARE = 0.5  # of the margin aimed for in the bands, which move more between one solve and the next
_CENTRE_SHARE = 4.0  # the same for a lone reflection at a band's centre, which moves most of all
_WITHIN_SIGHT = 15.0  # dB to spare, above which a point of a stop does not steer the step
_NOT_WORTH_EVENING = -12.0  # dB; evening the misses out wins back half of the worst at best
_FITTED = 0.02  # of S11/S21: a fit need be no closer, as the minimax follows
_BESIDE = 0.2  # of a passband's width beyond each edge, where a fit looks at the skirt
_OUTLINE_SPARE = 0.4  # dB of `Outline.margins`, which is 0.2 % of a side: room for rounding and the next step
_AREA_PER_DB = 0.25  # the share of a board's area that a dB less of loss is worth
_THRIFT = 0.25  # the price's weight, at which it pushes the limits that bind about 0.3 dB into their aim


def fit_points(goal: Goal) -> tuple[Floats, Indices]:
    """Return enough frequencies to pin the response down, in and beside the passbands, and their paths."""
    inside, (low, high) = goal.in_bands(3), np.array(goal.passbands).T
    f = np.column_stack([inside, low - _BESIDE * (high - low), high + _BESIDE * (high - low)])
    centres = [band.center for band in goal.spec.bands]
    outputs = np.array(goal.spec.band_ports)[np.searchsorted(centres, low)].repeat(f.shape[1])
    return np.clip(f, *goal.sweep).ravel(), np.array([outputs, 0 * outputs])


def fit(
    simulator: Simulator, ports: Indices, wanted: Complexes, order: int, x: Floats, bounds: Bounds, steps: int
) -> Floats:
    """Return dimensions that bring S11/S21 and S22/S21 of each point's path near those of `wanted`.

    Away from a band these ratios grow as Ω to the power of the order, so they are scaled back to grow as Ω.
    """
    power = 1 - 1 / order

    def scaled(terms: Complexes) -> Complexes:
        return terms[::2] / terms[1] * np.abs(terms[1]) ** power

    target = scaled(path_terms(wanted, ports))

    def conditions(x: Floats) -> Conditions:
        whole, gradient = simulator(x)
        s = path_terms(whole, ports)

        def gradients() -> tuple[Complexes, Floats]:
            ds = path_slopes(gradient(np.arange(s.shape[1])), ports)
            through = ds[1] / s[1, :, None]
            slopes = ds[::2] + s[::2, :, None] * (power * through.real - through)
            slopes *= (np.abs(s[1]) ** power / s[1])[:, None]
            return slopes.reshape(-1, len(x)), np.empty((0, len(x)))

        return Conditions((scaled(s) - target).ravel(), 0.0, np.empty(0), gradients)

    return descend(conditions, x, bounds, steps=steps, enough=_FITTED)[0]


def minimax(
    simulator: Simulator,
    mask: Mask,
    x: Floats,
    bounds: Bounds,
    *,
    aim: float,
    steps: Iterable[int],
    outline: Outline | None = None,
) -> tuple[Floats, float]:
    """Return dimensions near `x` with about `aim` dB to spare, or the best found, and their margin.

    There is a descent for each of `steps`. Where the aim is out of reach, it is lowered halfway to what was
    reached, which evens out the misses.
    """

    def margin_at(x: Floats) -> float:
        return min(float(mask.margins(simulator(x).s).min()), outline.overrun(x) if outline else np.inf)

    best, best_margin = x, margin_at(x)
    for count in steps:
        spare = max(aim, 0.1)
        conditions = partial(_conditions, simulator, mask, aim, outline, 0.0)
        x, _ = descend(conditions, x, bounds, steps=count, enough=0.15 * spare / NEPER)
        if (margin := margin_at(x)) > best_margin:
            best, best_margin = x, margin
        if margin > 0.3 * spare or margin < _NOT_WORTH_EVENING:
            break
        aim = (aim + margin) / 2
    return best, best_margin


def economised(
    simulator: Simulator, mask: Mask, x: Floats, bounds: Bounds, *, aim: float, steps: int, outline: Outline
) -> Floats:
    """Return dimensions that spend any margin beyond `aim` on a smaller board with less loss."""
    start = _price(mask, mask.terms(simulator(x).s), outline, x)
    conditions = partial(_conditions, simulator, mask, aim, outline, 1 - start)
    return descend(conditions, x, bounds, steps=steps, enough=0)[0]


class _Rows(NamedTuple):
    """Conditions for the descent, and their gradients from those of S and of ln S21 at the points `where`."""

    values: Complexes | Floats
    where: Indices
    gradients: Callable[[Complexes, Complexes], Complexes | Floats]


def _conditions(
    simulator: Simulator, mask: Mask, aim: float, outline: Outline | None, price_offset: float, x: Floats
) -> Conditions:
    """Return phasors for the reflections, and overshoots in nepers for all the other limits.

    With a `price_offset`, the `_price` plus that offset is one more overshoot, which never comes to hold.
    """
    whole, gradient = simulator(x)
    s, spare, phasors, overshoots = mask.terms(whole), min(aim, _STOP_SHARE * aim), [], []
    for part in mask.parts:
        if isinstance(part.measure, Reflection):
            phasors.append(_reflections(part, s, aim))
        elif part.measure is ATTENUATION:
            overshoots.append(_leaks(mask, part, s, spare))
        else:
            overshoots.append(_overshoots(part, s, spare))
    if outline and outline.box:
        overruns = (_OUTLINE_SPARE - outline.margins(x)) / NEPER
        overshoots.append(_Rows(overruns, np.empty(0, int), lambda *_: -outline.margin_slopes(x) / NEPER))
    if outline and price_offset:
        overshoots.append(_price_row(mask, s, outline, price_offset, x))

    def gradients() -> tuple[Complexes, Floats]:
        points = np.unique(np.concatenate([rows.where for rows in (*phasors, *overshoots)]))
        ds = path_slopes(gradient(points), mask.ports[:, points])
        by_log = ds[1] / s[1, points, None]

        def stacked(group: list[_Rows]) -> np.ndarray:
            places = ((rows, np.searchsorted(points, rows.where)) for rows in group)
            return np.vstack([np.empty((0, len(x))), *(r.gradients(ds[:, i], by_log[i]) for r, i in places)])

        return stacked(phasors), stacked(overshoots)

    values = [np.concatenate([[], *(rows.values for rows in group)]) for group in (phasors, overshoots)]
    return Conditions(values[0], 1.0, values[1], gradients)


def _price(mask: Mask, s: Complexes, outline: Outline, x: Floats) -> float:
    """Return what `economised` lowers: ln of the board's area, plus a charge for the mean loss in
    the bands.
    """
    return float(np.log(outline.sizes(x[None])).sum() + _AREA_PER_DB * decibels(s[1, mask.in_band]).mean())


def _price_row(mask: Mask, s: Complexes, outline: Outline, offset: float, x: Floats) -> _Rows:
    def gradients(_: Complexes, by_log: Complexes) -> Floats:
        by_loss = -NEPER * by_log.real.mean(axis=0)
        return _THRIFT * (outline.log_slopes(x).sum(axis=0) + _AREA_PER_DB * by_loss)[None]

    price = _THRIFT * (_price(mask, s, outline, x) + offset)
    return _Rows(np.array([price]), np.flatnonzero(mask.in_band), gradients)


def _reflections(part: Part, s: Complexes, aim: float) -> _Rows:
    """Return the reflections against the phase of S21, where they are nearly linear in the dimensions."""
    level = part.bound + aim + (_CENTRE_SHARE * max(aim, 0) if part.measure is CENTRE_MATCH else 0)
    reflections, through = s[::2, part.where], s[1, part.where]
    turn = np.abs(through) / through * 10 ** (level / 20)

    def gradients(ds: Complexes, by_log: Complexes) -> Complexes:
        return np.vstack((ds[::2] - 1j * reflections[..., None] * by_log.imag) * turn[:, None])

    return _Rows((reflections * turn).ravel(), part.where, gradients)


def _leaks(mask: Mask, part: Part, s: Complexes, spare: float) -> _Rows:
    """Return the order's root of S21, which passes through a transmission zero in a straight line."""
    margins, inner, order = part.margins(s), mask.inner[part.where], mask.goal.order
    # Along a line only the peaks count, or a wide line would outweigh all the bands.
    counts = (~inner | with_neighbours(dips(margins) & inner, 1)) & (margins < spare + _WITHIN_SIGHT)
    leaks = np.exp((spare - margins[counts]) / NEPER / order)
    return _Rows(order * (leaks - 1), part.where[counts], lambda _, by_log: leaks[:, None] * by_log.real)


def _overshoots(part: Part, s: Complexes, spare: float) -> _Rows:
    measure, own = part.measure, s[:, part.where]
    margins = part.gain * (np.array(measure.readings(part.points, own)) - part.bound)

    def gradients(_: Complexes, by_log: Complexes) -> Floats:
        return (
            np.hstack([-part.gain * slopes for slopes in measure.slopes(part.points, own, by_log.T)]).T
            / NEPER
        )

    return _Rows((spare - margins).ravel() / NEPER, part.where, gradients)
