"""The prototypes, against `scipy.signal` where it has them and against their definitions elsewhere."""

from math import factorial

import numpy as np
import pytest
from scipy import optimize, signal

from mbpf.errors import SpecError
from mbpf.synthesis import RESPONSES, prototype

ORDERS = range(1, 16)
OMEGA = np.linspace(-4, 4, 161)


def ripple(return_loss):
    return -10 * np.log10(1 - 10 ** (-return_loss / 10))


def assert_s21(lowpass, zpk, scale=1.0):
    """S21 is scipy's transfer function, phase included, but for the inverters' constant turn."""
    expected = signal.freqs_zpk(*zpk, OMEGA * scale)[1]
    found = lowpass.s_parameters(OMEGA)[:, 1, 0]
    turn = found[80] / expected[80]
    np.testing.assert_allclose(found, expected * turn / abs(turn), rtol=1e-7, atol=1e-11)


@pytest.mark.parametrize("order", ORDERS)
def test_chebyshev(order):
    for return_loss in 3, 20, 40:
        assert_s21(prototype("chebyshev", order, return_loss), signal.cheb1ap(order, ripple(return_loss)))


@pytest.mark.parametrize("order", ORDERS)
def test_butterworth_has_the_return_loss_at_its_edges(order):
    lowpass = prototype("butterworth", order, 20)
    assert_s21(lowpass, signal.buttap(order), scale=99 ** (-0.5 / order))
    assert np.abs(lowpass.s_parameters([-1, 1])[:, 0, 0]) == pytest.approx([0.1, 0.1])


@pytest.mark.parametrize("order", ORDERS)
def test_bessel(order):
    assert_s21(prototype("bessel", order, 20), signal.besselap(order, norm="mag"))


@pytest.mark.parametrize("order", ORDERS)
def test_gaussian_is_the_cut_series(order):
    def power(x):
        return sum(x**k / factorial(k) for k in range(order + 1))

    edge = optimize.brentq(lambda x: power(x) - 2, 0, 2, xtol=1e-15)
    s21 = prototype("gaussian", order, 20).s_parameters(OMEGA)[:, 1, 0]
    np.testing.assert_allclose(np.abs(s21) ** -2, power(edge * OMEGA**2), rtol=1e-9)


@pytest.mark.parametrize("order", ORDERS)
def test_elliptic(order):
    for return_loss, stopband in (20, 60), (30, 100):
        lowpass = prototype("elliptic", order, return_loss, stopband=stopband)
        assert_s21(lowpass, signal.ellipap(order, ripple(return_loss), stopband))


@pytest.mark.parametrize("order", ORDERS)
def test_prescribed_zeros_give_the_generalised_chebyshev_function(order):
    rng = np.random.default_rng(order)
    for count in {1, (order + 1) // 2, order}:
        zeros = rng.uniform(1.05, 5, count) * rng.choice([-1, 1], count)
        lowpass = prototype("chebyshev", order, 20, zeros)
        inverse, omega = np.pad(1 / zeros, (0, order - count)), np.linspace(-1, 1, 101)[:, None]
        chebyshev = np.cos(np.arccos(np.clip((omega - inverse) / (1 - omega * inverse), -1, 1)).sum(axis=1))
        s = np.abs(lowpass.s_parameters(omega))
        np.testing.assert_allclose(s[:, 0, 0] / s[:, 1, 0], np.abs(chebyshev) / np.sqrt(99), atol=1e-9)
        assert np.abs(lowpass.s_parameters(zeros)[:, 1, 0]).max() < 1e-9
        assert lowpass.g is None


@pytest.mark.parametrize(
    ("order", "g"),
    [(3, [1, 1.0316, 1.1474, 1.0316, 1]), (4, [1, 1.1088, 1.3062, 1.7704, 0.8181, 1.3554])],
)
def test_the_textbook_ladders_of_a_tenth_of_a_db(order, g):
    return_loss = ripple(0.1)  # the relation is its own inverse
    assert prototype("chebyshev", order, return_loss).g == pytest.approx(g, abs=1e-4)


@pytest.mark.parametrize("response", RESPONSES)
def test_only_bessel_and_gaussian_ignore_the_return_loss(response):
    loose, tight = (prototype(response, 4, return_loss, stopband=40) for return_loss in (10, 30))
    assert loose.matched == (response not in ("bessel", "gaussian"))
    assert (loose != tight) == loose.matched
    edges = np.abs(loose.s_parameters([-1, 1])[:, 0, 0]) ** 2
    assert edges == pytest.approx([0.1 if loose.matched else 0.5] * 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("cauer", 3, 20), "Choose from chebyshev"),
        (("chebyshev", 0, 20), "at least 1"),
        (("bessel", 16, 20), "Above order 15"),
        (("chebyshev", 3, 0), "return loss is 0 dB"),
        (("chebyshev", 3, np.nan), "return loss is nan"),
        (("butterworth", 3, 20, [2]), "has no zeros"),
        (("chebyshev", 1, 20, [-2, 2]), "order of at least 2"),
        (("chebyshev", 3, 20, [0.5]), "cannot be placed"),
        (("chebyshev", 3, 20, [np.inf]), "cannot be placed"),
        (("elliptic", 3, 20), "needs its `stopband`"),
        (("elliptic", 3, 20, (), 0.01), "above the passband ripple"),
        (("elliptic", 15, 20, (), 1), "zero on the band edge"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    with pytest.raises(SpecError, match=message):
        prototype(*arguments)
