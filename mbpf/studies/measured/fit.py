"""Finds how a board was made from its measurement.

A search on magnitudes finds εr, and one on phases the delays. Least squares on the field model then fits
everything at once, and fresh field solves at the fitted values take the model's own error out. Wild
points are found beside the fitted curve, and left out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.errors import SpecError
from mbpf.models.deviation import Deviation
from mbpf.requirements.goal import Goal
from mbpf.result import Result
from mbpf.spec.bands import middle
from mbpf.studies.measured.connectors import coarse_trips, delayed, delays_of, has_thru, launched
from mbpf.studies.measured.measurement import Measurement, fitted_span
from mbpf.studies.measured.unknowns import ER_RANGE, Unknowns, unknowns_for
from mbpf.studies.measured.wild import off_the_curve
from mbpf.tuning.field_model import Replica

POOR = 0.05  # a misfit above this leaves a return loss of 20 dB uncertain by several dB
_FOREIGN = 0.2  # and one above this is another filter's
_SOLVES = 4
_PERIODS = 3  # by which the first guess of S21's delay may be off
_SETTLED = 0.004  # a step that changes S by less needs no fresh solve
_CLEARLY = 0.8  # of the misfit must be all that is left with the ports swapped, for them to be taken so
_INDEPENDENT = 30  # what a fit leaves over is smooth, so a sweep counts as only so many observations


@dataclass(frozen=True)
class Fit:
    """A misfit is the root mean square of the difference in S, in and around the bands."""

    deviation: Deviation
    delays: Floats  # ns, at each of the board's ports
    launches: Floats  # pF
    swapped: bool  # whether the analyser's port 1 was on the right
    measured: Measurement  # the points that were fitted, with the board's own port numbers
    s: Complexes  # of the fitted board at those points, with its launches but without the delays
    misfit: float
    misfit_before: float  # of the board as designed, with the same connectors
    at_limit: tuple[str, ...]  # the unknowns that the fit wanted to take further
    thru: float  # ns that a path from port 1 has beyond its two connectors' delays; of several, the most
    cleaned: Measurement  # all of it, with those port numbers, and without the delays or the wild points


@dataclass(frozen=True)
class _Points:
    """The points of a measurement that are fitted. A board's `s` is given at all the `chosen` ones."""

    measurement: Measurement
    unknowns: Unknowns
    chosen: np.ndarray  # indices
    wild: np.ndarray  # for every point of the measurement

    @cached_property
    def kept(self) -> np.ndarray:
        return ~self.wild[self.chosen]

    @cached_property
    def fitted(self) -> Measurement:
        return self.measurement.at(self.chosen[self.kept])

    def differences(self, s: Complexes, x: Floats) -> Complexes:
        s = launched(self.fitted.f, s[self.kept], x[self.unknowns.launches], self.fitted.impedance)
        return self._beside(self.fitted, s, x)

    def _beside(self, measured: Measurement, s: Complexes, x: Floats) -> Complexes:
        behind = delayed(measured.f, s, x[self.unknowns.delays], x[self.unknowns.thrus])
        return (behind - measured.s)[:, measured.known]

    def screened(self, s: Complexes, x: Floats, goal: Goal) -> "_Points":
        """With the points that are wild beside this board: all those in the fit's span, chosen or not."""
        f, span = self.measurement.f[self.chosen], np.arange(self.chosen[0], self.chosen[-1] + 1)
        measured = self.measurement.at(span)
        columns = launched(f, s, x[self.unknowns.launches], measured.impedance).reshape(len(f), -1).T
        between = np.array([np.interp(measured.f, f, column) for column in columns]).T.reshape(
            measured.s.shape
        )
        ripple = min(band.width for band in goal.spec.bands) / goal.order
        wild = np.zeros_like(self.wild)
        wild[span] = off_the_curve(measured.f, self._beside(measured, between, x), ripple / 2)
        return replace(self, wild=wild)


def fit(result: Result, measurement: Measurement, progress: Callable[[str], None]) -> Fit:
    """Returns how the measured board was made. Raises `SpecError` if it is another filter."""
    unknowns, goal = unknowns_for(result), result.goal
    points = _Points(measurement, unknowns, _chosen(measurement.f, goal), np.zeros(len(measurement.f), bool))
    progress("Fitting the measurement")
    replica = result.solved.model.replica(measurement.f[points.chosen])
    designed = replica(Deviation())
    x = _coarse(replica, points, unknowns, goal)
    x, misfit = _refined(replica, points, unknowns, x, POOR)
    points = points.screened(replica(unknowns.deviation(x)), x, goal)
    x, misfit = _best_period(replica, points, unknowns, x, goal)
    if misfit > _FOREIGN:
        raise SpecError(
            f"{measurement.name}: this is not a measurement of this filter. With εr within "
            f"{100 * ER_RANGE:g} % of the design's, the S-parameters still differ by {misfit:.2f} rms, "
            f"where a match leaves under {POOR:g}. "
            "Check the file, the saved design, the calibration and the vias."
        )
    swapped = False
    for count in range(1, _SOLVES + 1):
        progress(f"Field solve {count} of the fitted board: misfit {misfit:.3f}")
        replica = replica.about(unknowns.deviation(x))
        exact = replica(unknowns.deviation(x))
        points, start = points.screened(exact, x, goal), x
        x, misfit = _refined(replica, points, unknowns, x, misfit)
        if count == 1 and unknowns.ports == 2:  # a multiplexer's ports were told apart as it was read
            other_way = replace(points, measurement=points.measurement.swapped())
            other = _refined(replica, other_way, unknowns, unknowns.from_the_other_side(start), misfit)
            if other[1] < _CLEARLY * misfit:
                (x, misfit), points, swapped = other, other_way, True
        s = replica(unknowns.deviation(x))
        if _rms(s - exact) < _SETTLED:
            break
    measured, tame = points.fitted, points.measurement.at(~points.wild)
    launches, delays, thrus = x[unknowns.launches], x[unknowns.delays], x[unknowns.thrus]
    return Fit(
        unknowns.deviation(x),
        delays,
        launches,
        swapped,
        measured,
        launched(measured.f, s[points.kept], launches, measured.impedance),
        misfit,
        _rms(points.differences(designed, x)),
        unknowns.at_limit(x),
        float(max(thrus[: unknowns.ports - 1], key=abs)),
        replace(tame, s=delayed(tame.f, tame.s, -delays, -thrus), wild=tame.wild + int(points.wild.sum())),
    )


def _chosen(f: Floats, goal: Goal) -> np.ndarray:
    """The points to fit: many at the bands, which show the board, and some beside, which show the delays."""
    wanted = [np.linspace(*fitted_span(goal), 80)]
    for band in goal.spec.bands:
        reach = max(band.width, 0.04 * band.center)
        wanted.append(band.center + np.linspace(-reach, reach, max(60, 15 * goal.order)))
    points = np.unique(np.interp(np.concatenate(wanted), f, np.arange(len(f))).round().astype(int))
    return points[(f[points] >= goal.sweep[0]) & (f[points] <= goal.sweep[1])]


def _coarse(replica: Replica, points: _Points, unknowns: Unknowns, goal: Goal) -> Floats:
    """εr, in steps that move the narrowest band by a sixth of its width; then the delays."""
    step = min(band.width / band.center for band in goal.spec.bands) / 3
    er, measured = goal.spec.substrate.er, points.fitted
    trials = np.linspace(unknowns.low[0], unknowns.high[0], int(np.clip(2 * ER_RANGE / step, 15, 300)))
    responses = [replica(Deviation(er=er * trial)) for trial in trials]
    errors = [_rms((np.abs(s[points.kept]) - np.abs(measured.s))[:, measured.known]) for s in responses]
    best = int(np.argmin(errors))
    x = np.zeros(len(unknowns.low))
    trips = coarse_trips(measured.f, responses[best][points.kept], measured.s)
    x[0], x[unknowns.delays.start :] = trials[best], delays_of(trips, measured.known)
    return x


def _best_period(
    replica: Replica, points: _Points, unknowns: Unknowns, x: Floats, goal: Goal
) -> tuple[Floats, float]:
    """S21 is large only in the bands, where a delay of one more period looks much the same: try those too."""
    known, best = points.measurement.known, _refined(replica, points, unknowns, x, POOR)
    for port in (port for port in range(1, unknowns.ports) if known[0, port] or known[port, 0]):
        if has_thru(known)[port - 1]:
            free = unknowns.thrus.start + port - 1
        else:  # with one direction, S21 alone shows the far connector
            free = unknowns.delays.start + (0 if known[port, port] else port)
        for period in np.array([1, -1]) / middle(goal.spec.bands_of(port)):
            for _ in range(_PERIODS):
                start = best[0].copy()
                start[free] += period
                if (rival := _refined(replica, points, unknowns, start, POOR))[1] >= best[1]:
                    break
                best = rival
    return best


def _refined(
    replica: Replica, points: _Points, unknowns: Unknowns, x: Floats, misfit: float
) -> tuple[Floats, float]:
    """The unknowns and their misfit. What the data leave open, to within `misfit`, stays near the design."""
    from scipy.optimize import least_squares

    respond = lru_cache(maxsize=16)(replica)  # a change of the connectors needs no new response

    def differences(x: Floats) -> Complexes:
        return points.differences(respond(unknowns.deviation(x)), x).ravel()

    known = points.measurement.known
    free = np.ones(len(x), bool)
    free[unknowns.delays], free[unknowns.thrus] = (known | known.T).any(axis=0), has_thru(known)

    def unscaled(scaled: Floats) -> Floats:
        whole = np.zeros(len(free))
        whole[free] = scaled
        return whole * unknowns.usual

    def residuals(scaled: Floats) -> Floats:
        errors = differences(unscaled(scaled))
        pull = scaled[: unknowns.delays.start] * misfit / np.sqrt(_INDEPENDENT)
        return np.concatenate([errors.view(float) / np.sqrt(len(errors)), pull])

    start, low, high = (np.array([x, unknowns.low, unknowns.high]) / unknowns.usual)[:, free]
    found = least_squares(residuals, np.clip(start, low, high), bounds=(low, high), ftol=1e-4, max_nfev=25)
    x = unscaled(found.x)
    return x, _rms(differences(x))


def _rms(values: Complexes | Floats) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
