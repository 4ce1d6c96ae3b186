"""The quantities that a limit can bound: how each is measured on a response, and what it is called.

A new kind of limit is a key in `mbpf.spec.levels` and a line in `OF_BANDS` here. The tuner, the odds, the
verdict, the tables and the trades all work from that list.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.simulator import decibels

NEPER = 20 / np.log(10)  # dB
_LOSS_WEIGHT = 5.0  # in a margin, a dB of insertion loss counts as this many: it is that much harder to gain
_PHASE_LEAD = 0.5  # radians; S21 lags from point to point, so any more lead than this is a lag that wrapped


class Points(NamedTuple):
    """Where a measure is taken. A run is the points of one band on one board, in rising frequency."""

    f: Floats
    run: Indices  # of each point, counted from 0
    starts: Indices  # the first point of each run
    centre: Indices  # for each point, the one where Ω = 0 in its run
    ideal_loss: Floats  # only for `SHAPE`


@dataclass(frozen=True, eq=False)
class Measure:
    """A quantity that a limit can bound. This base class measures the loss along a path, in dB.

    `s` is the path's (..., 3, point) of `Mask.terms`, called S11, S21 and S22 here. A measure has one or more
    *readings* at each point, all of which must hold the bound. `slopes` gives their derivatives from those of
    ln S21, as (dimension, point).
    """

    key: str  # in a spec and a saved design
    name: str
    heading: str  # of its column, before the unit
    unit: str = "dB"
    at_least: bool = False  # whether a bound is the least that it may be, or else the most
    places: int = 2  # decimals that are worth showing

    def weight(self, bound: float) -> float:
        """The dB of margin that one of its units counts for, to set limits of different kinds on a par."""
        return 1.0

    def readings(self, points: Points, s: Complexes) -> list[Floats]:
        return [decibels(s[..., 1, :])]

    def slopes(self, points: Points, s: Complexes, by_log: Complexes) -> list[Floats]:
        return [-NEPER * by_log.real]

    def values(self, points: Points, s: Complexes) -> Floats:
        """The worst reading at each point."""
        first, *others = self.readings(points, s)
        for other in others:
            first = np.minimum(first, other) if self.at_least else np.maximum(first, other)
        return first

    def said(self, value: float) -> str:
        return f"{value:z.{self.places}f} {self.unit}"


class Reflection(Measure):
    """At the worse of the two ports. The tuner steers S11 and S22 themselves, and needs no `slopes`."""

    def readings(self, points: Points, s: Complexes) -> list[Floats]:
        return [return_losses(s)]


class _Loss(Measure):
    def weight(self, bound: float) -> float:
        return _LOSS_WEIGHT


class _Shape(Measure):
    """How far S21 is from the ideal filter's, both taken from their band's centre."""

    def readings(self, points: Points, s: Complexes) -> list[Floats]:
        loss = decibels(s[..., 1, :])
        error = loss - loss[..., points.centre] - points.ideal_loss
        return [error, -error]

    def slopes(self, points: Points, s: Complexes, by_log: Complexes) -> list[Floats]:
        error = NEPER * (by_log[:, points.centre] - by_log).real
        return [error, -error]


class Variation(Measure):
    """How far the loss at each point is above the lowest of its band, and below the highest."""

    def weight(self, bound: float) -> float:
        """A tenth over its bound costs about as much as a reflection that is a tenth too large."""
        return NEPER / bound

    def curve(self, points: Points, s21: Complexes) -> Floats:
        return decibels(s21)

    def curve_slopes(self, points: Points, by_log: Complexes) -> Floats:
        return -NEPER * by_log.real

    def readings(self, points: Points, s: Complexes) -> list[Floats]:
        curve = self.curve(points, s[..., 1, :])
        low, high = (end.reduceat(curve, points.starts, axis=-1) for end in (np.minimum, np.maximum))
        return [curve - low[..., points.run], high[..., points.run] - curve]

    def slopes(self, points: Points, s: Complexes, by_log: Complexes) -> list[Floats]:
        curve, slopes = self.curve(points, s[1]), self.curve_slopes(points, by_log)
        low, high = (np.lexsort((way * curve, points.run))[points.starts][points.run] for way in (1, -1))
        return [slopes - slopes[:, low], slopes[:, high] - slopes]


class _DelayVariation(Variation):
    """Of -dφ/dω, from each point to the next. A band's points crowd at its edges, where the delay peaks."""

    def curve(self, points: Points, s21: Complexes) -> Floats:
        below, above, omega = self._steps(points)
        lag = np.angle(s21[..., below] * s21[..., above].conj())
        return ((lag + _PHASE_LEAD) % (2 * np.pi) - _PHASE_LEAD) / omega

    def curve_slopes(self, points: Points, by_log: Complexes) -> Floats:
        below, above, omega = self._steps(points)
        return (by_log[:, below] - by_log[:, above]).imag / omega

    @staticmethod
    def _steps(points: Points) -> tuple[Indices, Indices, Floats]:
        below = np.arange(len(points.f))
        below[points.starts - 1] -= 1  # the last of each run looks back
        return below, below + 1, 2 * np.pi * (points.f[below + 1] - points.f[below])


RETURN_LOSS = Reflection("return_loss", "return loss", "Worst return loss", at_least=True, places=1)
INSERTION_LOSS = _Loss("insertion_loss", "insertion loss", "Worst loss")
FLATNESS = Variation("flatness", "loss variation", "Flatness")
GROUP_DELAY = _DelayVariation("group_delay", "group delay variation", "Delay variation", "ns")
OF_BANDS = (RETURN_LOSS, INSERTION_LOSS, FLATNESS, GROUP_DELAY)  # those that a spec can limit in a band

ATTENUATION = Measure("rejection", "rejection", "Least", at_least=True, places=1)
# Bessel and Gaussian bands are not matched at their edges, and are judged by these in place of `RETURN_LOSS`.
SHAPE = _Shape("shape_error", "departure from the ideal S21", "Off the ideal S21")
CENTRE_MATCH = Reflection("centre_return_loss", "return loss at the centre", "At the centre", "dB", True, 1)
MEASURED = (*OF_BANDS, SHAPE, CENTRE_MATCH)  # all that a band may have a figure for


def return_losses(s: Complexes) -> Floats:
    """At the worse of the two ports."""
    return decibels(np.maximum(np.abs(s[..., 0, :]), np.abs(s[..., 2, :])))
