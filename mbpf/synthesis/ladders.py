"""Element values g0 … g(M+1) of the all-pole lowpass prototypes.

`epsilon` is |S11/S21| at Ω = ±1.
"""

from fractions import Fraction
from math import comb, factorial
from typing import Any

import numpy as np
from numpy.polynomial import polynomial as poly
from numpy.typing import NDArray

from mbpf.arrays import Floats
from mbpf.synthesis.roots import bisect

Exact = NDArray[Any]  # polynomial coefficients as fractions, the constant first

REFINEMENTS = 4  # of a spectral factor; each gains about ten digits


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
    terms = [Fraction(comb(order, k) * factorial(2 * order - k) * 2**k) for k in range(order + 1)]
    poles = np.array(terms) / terms[0]
    return _ladder(_power(poles, poles))


def gaussian(order: int) -> Floats:
    """Gaussian magnitude, 3 dB down at Ω = ±1. |1/S21|² is the series of exp(Ω²), cut after Ω^(2M)."""
    return _ladder(np.array([Fraction(1, factorial(k)) for k in range(order + 1)]))


def _half_sines(order: int) -> Floats:
    return np.sin((np.arange(order) + 0.5) * np.pi / order)


def _ladder(power: Exact) -> Floats:
    """Darlington synthesis of |1/S21|² = Σ power[k] Ω^(2k), power[0] = 1, rescaled to 3 dB at Ω = 1.

    The continued fraction cancels about two digits for each order, so it runs on fractions.
    """
    poles = _hurwitz(power / power[-1])
    reflection = np.append(0, _hurwitz(power[1:] / power[-1]))
    # The input admittance is (poles + reflection) / (poles - reflection); expand it about infinity.
    upper, lower = poles + reflection, (poles - reflection)[:-1]
    g = []
    while lower.size:
        g.append(upper[-1] / lower[-1])
        upper, lower = lower, (upper - g[-1] * np.append(0, lower))[:-2]
    rounded = power.astype(float)
    edge = np.sqrt(bisect(lambda x: poly.polyval(x, rounded), 2.0, 0.0, 1 / rounded[1]))
    return np.array([1.0, *edge * np.array(g, dtype=float), 1.0])


def _hurwitz(power: Exact) -> Exact:
    """The monic polynomial in s with this `_power` and its roots on the left, refined by Newton's method."""
    roots = -np.sqrt(-poly.polyroots(power.astype(float)).astype(complex))
    start = poly.polyfromroots(roots).real
    jacobian = np.transpose([2 * _power(start, unit) for unit in np.eye(len(start))])[:-1, :-1]
    factor = np.array([Fraction(term) for term in start])
    for _ in range(REFINEMENTS):
        step = np.linalg.solve(jacobian, (power - _power(factor, factor))[:-1].astype(float))
        factor[:-1] += [Fraction(term) for term in step]
    return factor


def _power(first: Exact, second: Exact) -> Exact:
    """The coefficients in Ω² of Re first(jΩ) second(-jΩ)."""
    signs = (-1) ** np.arange(len(first))
    return np.convolve(first, signs * second)[::2] * signs
