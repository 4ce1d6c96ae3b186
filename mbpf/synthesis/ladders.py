"""Element values g0 … g(M+1) of the all-pole lowpass prototypes.

`epsilon` is |S11/S21| at Ω = ±1.
"""

from math import comb, factorial

import numpy as np
from numpy.polynomial import polynomial as poly

from mbpf.arrays import Floats
from mbpf.synthesis.roots import bisect


def chebyshev(order: int, epsilon: float) -> Floats:
    """Equal ripple. An even order ends in an unequal load, which the last inverter absorbs."""
    spread = np.arcsinh(1 / epsilon)
    gamma = np.sinh(spread / order)
    a = _half_sines(order)
    g = [1.0, 2 * a[0] / gamma]
    for k in range(1, order):
        g.append(4 * a[k - 1] * a[k] / ((gamma**2 + np.sin(k * np.pi / order) ** 2) * g[-1]))
    return np.array([*g, 1.0 if order % 2 else np.tanh(spread / 2) ** -2])


def butterworth(order: int, epsilon: float) -> Floats:
    """Maximally flat magnitude."""
    return np.array([1.0, *(2 * _half_sines(order) * epsilon ** (1 / order)), 1.0])


def bessel(order: int) -> Floats:
    """Maximally flat delay, 3 dB down at Ω = ±1. 1/S21 is the reverse Bessel polynomial."""
    terms = [comb(order, k) * factorial(2 * order - k) * 2**k for k in range(order + 1)]
    # Integers keep the alternating sums of |1/S21|² exact.
    power = [
        sum(
            (-1) ** (m + k) * terms[k] * terms[2 * m - k] for k in range(order + 1) if 0 <= 2 * m - k <= order
        )
        for m in range(order + 1)
    ]
    return _ladder(np.array([term / power[0] for term in power]))


def gaussian(order: int) -> Floats:
    """Gaussian magnitude, 3 dB down at Ω = ±1. |1/S21|² is the series of exp(Ω²), cut after Ω^(2M)."""
    return _ladder(np.array([1 / factorial(k) for k in range(order + 1)]))


def _half_sines(order: int) -> Floats:
    return np.sin((np.arange(order) + 0.5) * np.pi / order)


def _ladder(power: Floats) -> Floats:
    """Darlington synthesis of |1/S21|² = Σ power[k] Ω^(2k), power[0] = 1, rescaled to 3 dB at Ω = 1."""
    order = len(power) - 1
    half_power = bisect(lambda x: poly.polyval(x, power), 2.0, 0.0, 1 / power[1])
    power = power * half_power ** np.arange(order + 1)
    poles = _hurwitz(power)
    reflection = np.append(0.0, _hurwitz(power[1:]))
    # The input admittance is (poles + reflection) / (poles - reflection); expand it about infinity.
    upper, lower = poles + reflection, (poles - reflection)[:-1]
    g = []
    for _ in range(order):
        g.append(upper[-1] / lower[-1])
        upper, lower = lower, (upper - g[-1] * np.append(0.0, lower))[:-2]
    return np.array([1.0, *g, 1.0])


def _hurwitz(power: Floats) -> Floats:
    """The monic polynomial in s, with its roots on the left, whose |·|² at s = jΩ is `power` to a factor."""
    return poly.polyfromroots(-np.sqrt(-poly.polyroots(power).astype(complex))).real
