"""The figures of Y. Wu, E. Fourn, P. Besnier and C. Quendo, "Direct Synthesis of Multiband Bandpass Filters
With Generalized Frequency Transformation Methods", IEEE Trans. Microwave Theory Tech. 69(8), 3820-3831, 2021.

The three built filters are Chebyshev, of order 3 and 20 dB. Their L (nH) and C (pF) are from Tables I
(triple), III (quad) and V (quint). The errata are listed in docs/synthesis.md.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.signal import argrelmax, argrelmin

from mbpf.synthesis import lumped, prototype, transform


class Published(NamedTuple):
    bands: list[tuple[float, float]]
    f0: float
    b0: float
    fk: list[float]
    bk: list[float]
    inductances: list[float]
    capacitances: list[float]


PAPER = {
    "triple": Published(
        bands=[(2.0, 2.1), (2.45, 2.65), (2.95, 3.2)],
        f0=2.604,
        b0=4.735,
        fk=[2.191, 2.812],
        bk=[4.277, 5.818],
        inductances=[1.567, 1.689, 1.380],
        capacitances=[2.384, 3.124, 2.321],
    ),
    "quad": Published(
        bands=[(2.0, 2.08), (2.3, 2.4), (2.65, 2.8), (3.04, 3.2)],
        f0=2.573,
        b0=5.251,
        fk=[2.1435, 2.501, 2.951],  # f1 is misprinted as 2.146
        bk=[6.381, 5.697, 8.066],
        inductances=[1.586, 1.902, 1.603, 1.315],
        capacitances=[2.412, 2.892, 2.355, 2.211],
    ),
    "quint": Published(
        bands=[(2.0, 2.1), (2.3, 2.38), (2.6, 2.69), (2.88, 2.98), (3.2, 3.3)],
        f0=2.548,
        b0=5.421,
        fk=[2.178, 2.480, 2.797, 3.137],
        bk=[6.075, 5.735, 8.323, 10.05],
        inductances=[1.602, 1.874, 1.645, 1.388, 1.241],
        capacitances=[2.436, 2.850, 2.502, 2.333, 2.080],
    ),
}
ELLIPTIC_BANDS = [(3.0, 3.1), (3.3, 3.4), (3.6, 3.7), (3.9, 4.0), (4.2, 4.3)]


def built(name):
    paper = PAPER[name]
    return lumped(transform(paper.bands), prototype("chebyshev", 3, 20), 50, paper.capacitances)


@pytest.mark.parametrize("name", PAPER)
def test_the_transformation_matches_within_three_parts_in_ten_thousand(name):
    paper = PAPER[name]
    found = transform(paper.bands)
    printed = [paper.f0, paper.b0, *paper.fk, *paper.bk]
    assert [found.f0, found.b0, *found.fk, *found.bk] == pytest.approx(printed, rel=3e-4)


@pytest.mark.parametrize(("name", "misprints"), [("triple", []), ("quad", [1, 2]), ("quint", [4])])
def test_the_printed_capacitances_give_the_printed_inductances(name, misprints):
    wrong = ~np.isclose(built(name).inductances, PAPER[name].inductances, rtol=0, atol=0.0015)
    assert np.flatnonzero(wrong).tolist() == misprints


def test_the_three_inductances_that_differ():
    paper = PAPER["quad"]
    printed = 1e3 / (2 * np.pi * np.sqrt(1e3 * np.multiply(paper.inductances, paper.capacitances)))
    # The printed L1 and C1 resonate at the misprinted f1; L2 and C2 miss f2 = 2.501 GHz altogether.
    assert printed[1:3] == pytest.approx([2.146, 2.590], abs=5e-4)
    assert built("quad").inductances[1:3] == pytest.approx([1.906, 1.720], abs=1e-3)
    assert built("quint").inductances[4] == pytest.approx(1.238, abs=1e-3)  # printed as 1.241


@pytest.mark.parametrize(
    ("name", "jk", "j01", "j12"),
    [
        # By the paper's equations from its tables' C. The tables' own J do not follow from them.
        ("triple", [0.0091, 0.0076], 0.0139, 0.0085),
        ("quad", [0.0067, 0.0069, 0.0061], 0.0132, 0.0077),
        ("quint", [0.0068, 0.0070, 0.0060, 0.0054], 0.0130, 0.0074),
    ],
)
def test_the_inverters(name, jk, j01, j12):
    circuit = built(name)
    assert circuit.jk == pytest.approx(jk, abs=5e-5)
    assert circuit.links == pytest.approx([j01, j12, j12, j01], abs=5e-5)


@pytest.fixture(scope="module")
def elliptic():
    """The paper's five-band example: order 4, 23 dB, zeros at Ω = ±2.2."""
    return lumped(transform(ELLIPTIC_BANDS), prototype("elliptic", 4, 23, (-2.2, 2.2)), 50)


@pytest.mark.parametrize("band", ELLIPTIC_BANDS)
def test_the_elliptic_example_has_four_reflection_zeros_and_equal_ripple(elliptic, band):
    s11 = np.abs(elliptic.s_parameters(np.linspace(*band, 4001))[:, 0, 0])
    dips, peaks = s11[argrelmin(s11)], s11[argrelmax(s11)]
    assert len(dips) == 4
    assert dips.max() < 1e-3  # as deep as this grid can show
    assert -20 * np.log10([s11[0], *peaks, s11[-1]]) == pytest.approx([23] * 5, abs=1e-4)


def test_the_elliptic_example_has_a_transmission_zero_on_each_side_of_each_band(elliptic):
    f = np.linspace(2.5, 4.8, 23001)
    s21 = np.abs(elliptic.s_parameters(f)[:, 1, 0])
    zeros = elliptic.transform.frequencies([-2.2, 2.2])
    # The only other nulls are the transformation's own, one in each gap.
    expected = np.sort([*zeros.ravel(), *elliptic.transform.fk])
    (dips,) = argrelmin(s21)
    np.testing.assert_allclose(f[dips[s21[dips] < 0.9]], expected, atol=1e-4)
    assert np.abs(elliptic.s_parameters(expected)[:, 1, 0]).max() < 1e-12
    assert np.all(np.diff(np.column_stack([zeros[:, 0], ELLIPTIC_BANDS, zeros[:, 1]]).ravel()) > 0)


def test_the_elliptic_example_needs_one_negative_cross_coupling(elliptic):
    (cross,) = elliptic.cross
    assert (cross.first, cross.second) == (1, 4)
    assert cross.admittance < 0 < min(elliptic.links)
    assert elliptic.susceptances == (0, 0, 0, 0)
