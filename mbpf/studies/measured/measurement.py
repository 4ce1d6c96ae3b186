"""A measured file, read and checked against the design that it should show."""

from dataclasses import dataclass, replace

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.requirements.goal import Goal
from mbpf.spec.fault import Fault
from mbpf.studies.measured.touchstone import Sweep
from mbpf.studies.measured.wild import MOST_WILD, impossible

MAX_BYTES = 32 * 2**20  # 100,001 points at full precision take 20 MB
_SLACK = 1e-6  # by which a file's rounding may fall short of a band's edge
_OF_A_LOWPASS = 0.5  # times its edge: a sweep must start at this or lower, though not at 0 Hz
_REPEATS = 0.05  # in S: two sweeps of one board lie nearer than this to their mean
_NOISE_FLOOR = 0.003  # in S: a driven port reflects or passes far more


@dataclass(frozen=True)
class Measurement:
    name: str  # of the file, as messages show it
    f: Floats  # GHz, rising
    s: Complexes  # (f, port, port), at `impedance`, which is the spec's
    impedance: float
    known: np.ndarray  # (port, port): which S-parameters were measured; the others are 0
    wild: int = 0  # how many of the file's points are left out
    notes: tuple[str, ...] = ()  # on how the file was read
    files: str = ""  # the names alone, and the digest of the bytes: see `mbpf.history.Cut`
    sha256: str = ""

    def swapped(self) -> "Measurement":
        return replace(self, s=self.s[:, ::-1, ::-1], known=self.known[::-1, ::-1])

    def at(self, points: np.ndarray) -> "Measurement":
        return replace(self, f=self.f[points], s=self.s[points])


def checked(sweep: Sweep, name: str, goal: Goal) -> Measurement:
    """Returns one file's sweep at the design's impedance, with the file's own ports. Raises `Fault`."""
    _check_coverage(np.unique(sweep.f), goal)
    wild = impossible(sweep.s)
    if wild.mean() > MOST_WILD:
        raise Fault(
            f"{wild.sum()} of its {len(wild)} points have no finite value or an |S| above 2, and no filter "
            "has gain. Check the calibration, and that the line with # names the right format: RI, MA or DB."
        )
    f, s = _merged(sweep.f[~wild], sweep.s[~wild])
    known, notes = _known(s), list(sweep.notes)
    if not known.all(axis=0).any():
        raise Fault("S11 or S21 is the same at every frequency. Measure both, with their phases.")
    if len(known) == 2 and known[0, 0] and np.mean(s[:, 0, 0] == s[:, 1, 1]) > 1 - MOST_WILD:
        known[:, 1] = False  # it would pass for a measurement behind the other connector
        notes.append(
            "S22 is a copy of S11, as from an analyser that measures one direction, and is left out."
        )
    impedance = goal.spec.impedance
    if not np.allclose(sweep.reference, impedance):
        from skrf.network import renormalize_s

        if not known.all():
            raise Fault(
                f"its reference is not the design's {impedance:g} ohm, and converting it takes all the "
                "S-parameters. Measure in both directions."
            )
        s = renormalize_s(s, np.tile(sweep.reference, (len(f), 1)), impedance)
    return Measurement(name, f, s * known, impedance, known, int(wild.sum()), tuple(notes))


def _merged(f: Floats, s: Complexes) -> tuple[Floats, Complexes]:
    """Sorted, with the mean of the points that segments of the sweep share."""
    rising, index, counts = np.unique(f, return_inverse=True, return_counts=True)
    means = np.zeros((len(rising), *s.shape[1:]), complex)
    np.add.at(means, index, s / counts[index, None, None])
    apart = np.abs(s - means[index]).max(axis=(1, 2))[counts[index] > 1]
    if len(apart) > MOST_WILD * len(f) and np.median(apart) > _REPEATS:
        raise Fault("it holds sweeps of the same frequencies that disagree. Save one sweep to a file.")
    return rising, means


def _known(s: Complexes) -> np.ndarray:
    """An analyser that drives one port only fills the other's columns with a constant, or with its noise."""
    usual = np.median(s.real, axis=0) + 1j * np.median(s.imag, axis=0)
    driven = (np.median(np.abs(s), axis=0) > _NOISE_FLOOR).any(axis=0)
    return (np.mean(s != usual, axis=0) > MOST_WILD) & driven


def fitted_span(goal: Goal) -> tuple[float, float]:
    """Returns the range of frequency that a fit looks at, wherever the file covers it.

    A lowpass shows its laminate best at its transmission zeros, which lie in its stopband.
    """
    spec, (low, high) = goal.spec, goal.band
    first = 0.1 * spec.bands[0].high if spec.lowpass else 0.8 * low
    if spec.kind == "lowpass filter":
        return first, min(goal.sweep[1], 3 * high)
    return first, 1.2 * high


def _check_coverage(f: Floats, goal: Goal) -> None:
    low, high = goal.band
    needed = max(2 * goal.order, 5)
    step = min(band.width for band in goal.spec.bands) / max(20, 2 * needed)
    if goal.spec.lowpass:
        low = _OF_A_LOWPASS * goal.spec.bands[0].high
    first, last = fitted_span(goal)
    fix = f"Measure from {first:.3g} to {last:.3g} GHz, in steps of {1e3 * step:.2g} MHz or less."
    if f[0] > low * (1 + _SLACK) or f[-1] < high * (1 - _SLACK):
        raise Fault(
            f"it runs from {f[0]:g} to {f[-1]:g} GHz, which does not cover the bands "
            f"({low:g} to {high:g} GHz). {fix}"
        )
    for number, band in enumerate(goal.spec.bands, 1):
        count = np.count_nonzero(np.abs(f - band.center) <= band.width / 2 + _SLACK * band.center)
        if count < needed:
            raise Fault(
                f"too few points in band {number} ({band.low:g}-{band.high:g} GHz): "
                f"{count}, where {needed} are needed. {fix}"
            )
