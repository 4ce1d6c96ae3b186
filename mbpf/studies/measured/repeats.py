"""Keeps a design from being corrected twice for the errors of one board."""

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.errors import SpecError
from mbpf.history import Cut
from mbpf.result import Result
from mbpf.spec import Spec
from mbpf.studies.measured.measurement import Measurement

_POINTS = 24  # across each band and its skirts
_SAME_FILE = 3e-4  # rms in |S|: more than another format's rounding, and less than an analyser's noise
# A measurement is of the earlier board if it is this many times nearer to that board's measurement than to
# this design's response, and if those two differ by more than repeated measurements do (rms in |S|).
_NEARER, _REPEATABILITY = 4, 0.02


def cut_from(measurement: Measurement, spec: Spec) -> Cut:
    """Returns the record that a design keeps of the measurement that corrected it."""
    levels = _transmission(measurement.f, measurement.s, spec)
    return Cut(measurement.files, measurement.sha256, tuple(levels.round(4).tolist()))


def check_is_new(measurement: Measurement, result: Result) -> None:
    """Raises `SpecError` if the measurement is of a board that the design has already been corrected for."""
    now = _transmission(measurement.f, measurement.s, result.spec)
    fix = "Make the board of this design and measure that, or give the saved design of the measured board."
    for cut in result.cuts:
        apart = _distance(now, np.array(cut.transmission))
        if cut.sha256 == measurement.sha256 or apart < _SAME_FILE:
            cause = f"this design is already corrected for this measurement ({cut.name})"
            raise SpecError(f"{measurement.name}: {cause}, and would be corrected twice. {fix}")
        f = _frequencies(result.spec).clip(measurement.f[0], measurement.f[-1]).clip(*result.goal.sweep)
        f = np.unique(f)
        expected = _transmission(f, result.response(f), result.spec)
        if _distance(now, expected) > max(_NEARER * apart, _REPEATABILITY):
            cause = f"this looks like the board of {cut.name}, which the design is already corrected for"
            raise SpecError(f"{measurement.name}: {cause}. {fix}")


def _frequencies(spec: Spec) -> Floats:
    reaches = [(band.center, max(band.width, 0.04 * band.center)) for band in spec.bands]
    return np.concatenate([center + reach * np.linspace(-1, 1, _POINTS) for center, reach in reaches])


def _transmission(f: Floats, s: Complexes, spec: Spec) -> Floats:
    either_way = np.maximum(np.abs(s[:, 1:, 0]), np.abs(s[:, 0, 1:]))
    at = _frequencies(spec)
    return np.concatenate([np.interp(at, f, path, left=0, right=0) for path in either_way.T])


def _distance(one: Floats, other: Floats) -> float:
    """Returns the rms difference where both were measured; infinity if that is nowhere."""
    if one.shape != other.shape or not (both := (one > 0) & (other > 0)).any():
        return np.inf
    return float(np.sqrt(np.mean((one - other)[both] ** 2)))
