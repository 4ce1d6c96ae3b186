"""The connectors: each a delay (ns), then a capacitance (pF) of either sign at the board's edge."""

import numpy as np

from mbpf.arrays import Complexes, Floats

_LONGEST = 3.0  # ns either way: 60 cm of cable that the calibration left in, or took out too many
_STEPS = 16  # to a period
_MOST_STEPS = 1000


def launched(f: Floats, s: Complexes, launches: Floats, impedance: float) -> Complexes:
    """With a shunt capacitance at each port."""
    through = 1 / (1 + 1e-3j * np.pi * f[:, None] * launches * impedance)
    unit = np.eye(len(launches))
    back = (through - 1)[:, :, None] * unit
    return back + through[:, :, None] * np.linalg.solve(unit - s @ back, s) * through[:, None, :]


def delayed(f: Floats, s: Complexes, delays: Floats, thrus: Floats) -> Complexes:
    """Returns S behind each port's delay.

    `thrus` has a further delay for each pair of ports, in the order of `numpy.triu_indices`. That is what a
    calibration leaves in S21 and S12 alone, if it mistakes the length of its thru.
    """
    further = np.zeros((len(delays), len(delays)))
    further[np.triu_indices(len(delays), 1)] = thrus
    return s * np.exp(-2j * np.pi * f[:, None, None] * (delays[:, None] + delays + further + further.T))


def coarse_trips(f: Floats, model: Complexes, measured: Complexes) -> Floats:
    """Returns the delay that best lines up the phases of each S-parameter, as a symmetric matrix.

    Each has a near rival every period, so all are tried.
    """
    step = 1 / (_STEPS * f[-1])
    # Beyond this, a sweep in equal steps cannot tell one delay from another.
    longest = min(_LONGEST, 1 / (4 * np.quantile(np.diff(f), 0.1)))
    count = min(int(longest / step), _MOST_STEPS)
    trips = step * np.arange(-2 * count, 2 * count + 1)
    products = measured * model.conj()
    products = products + products.transpose(0, 2, 1)
    agreement = np.tensordot(np.exp(2j * np.pi * np.outer(trips, f)), products, axes=1).real
    return trips[agreement.argmax(axis=0)]


def delays_of(trips: Floats, known: np.ndarray) -> Floats:
    """Returns each port's delay, and then the thrus'.

    A port whose reflection was not measured takes the whole delay of a path to a port whose reflection was.
    """
    reflected, paths = known.diagonal(), known | known.T
    delays = np.where(reflected, trips.diagonal() / 2, 0.0)
    for port in np.flatnonzero(~reflected):
        for other in np.flatnonzero(paths[port] & reflected)[:1]:
            delays[port] = trips[port, other] - delays[other]
    thrus = (trips - delays[:, None] - delays)[np.triu_indices(len(delays), 1)]
    return np.concatenate([delays, thrus * has_thru(known)])


def has_thru(known: np.ndarray) -> np.ndarray:
    """Returns which pairs of ports can show a delay of their own: those with both reflections measured."""
    reflected = known.diagonal()
    return ((known | known.T) & reflected & reflected[:, None])[np.triu_indices(len(known), 1)]
