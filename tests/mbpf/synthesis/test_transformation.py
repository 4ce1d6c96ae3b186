"""The transformation, on seeded random bands from 0.1 % to more than an octave wide."""

import numpy as np
import pytest

from mbpf.errors import SpecError
from mbpf.synthesis import transform

TRIPLE = [(2.0, 2.1), (2.45, 2.65), (2.95, 3.2)]


def random_bands(count, rng):
    """Each width and each gap is drawn on a log scale, up to a limit that is itself drawn."""
    steps = np.exp(rng.uniform(np.log(1e-3), rng.uniform(np.log(0.01), np.log(2)), 2 * count))
    return (10 ** rng.uniform(-2, 1.5) * np.cumprod(1 + steps)).reshape(-1, 2)


def by_definition(found, f):
    """Ω from f0, b0, fk and bk alone, which `Transform.omega` does not use."""

    def detuning(resonance):
        return (f - resonance) * (f + resonance) / (f * resonance)

    branches = sum(1 / (b * detuning(fk)) for fk, b in zip(found.fk, found.bk, strict=True))
    return found.b0 * detuning(found.f0) - branches


@pytest.mark.parametrize("count", range(1, 33))
def test_every_edge_lands_on_minus_or_plus_one(count):
    rng = np.random.default_rng(count)
    for _ in range(4):
        bands = random_bands(count, rng)
        found = transform(bands)
        assert np.abs(by_definition(found, bands) - [-1, 1]).max() < 1e-9
        assert np.abs(found.omega(bands) - [-1, 1]).max() < 1e-9
        assert np.all((bands[:-1, 1] < found.fk) & (found.fk < bands[1:, 0]))
        assert min(found.b0, *found.bk, 1) > 0


@pytest.mark.parametrize("count", [1, 2, 7, 32])
def test_omega_is_the_defining_sum_and_frequencies_inverts_it(count):
    found = transform(random_bands(count, np.random.default_rng(count)))
    omega = np.array([-40, -2, -1, -0.3, 0, 0.8, 1, 4, 40])
    f = found.frequencies(omega)
    assert np.all(np.diff(f.ravel()) > 0)
    np.testing.assert_allclose(f[:, [2, 6]], found.bands, rtol=1e-13)
    for values in found.omega(f), by_definition(found, f):
        np.testing.assert_allclose(values, np.tile(omega, (count, 1)), rtol=1e-6, atol=1e-9)


def test_one_band_is_the_classic_bandpass_transformation():
    found = transform([(4, 9)])
    assert (found.f0, found.b0, found.fk, found.bk) == (6, 1.2, (), ())


def test_the_poles_are_large_and_finite():
    found = transform(TRIPLE)
    omega = np.abs(found.omega([0, *found.fk]))
    assert np.all(np.isfinite(omega) & (omega > 1e11))


def test_the_order_of_the_bands_does_not_matter():
    assert transform(TRIPLE[::-1]) == transform(TRIPLE)


@pytest.mark.parametrize(
    ("bands", "message"),
    [
        ([], "at least one band"),
        ([(2, 1)], "lower one first"),
        ([(2, 2)], "lower one first"),
        ([(0, 1)], "positive"),
        ([(1, np.inf)], "positive"),
        ([(np.nan, 1)], "positive"),
        ([(1, 2), (2, 3)], "touch or overlap"),
        ([(1, 4), (2, 3)], "touch or overlap"),
    ],
)
def test_bad_bands_are_refused(bands, message):
    with pytest.raises(SpecError, match=message):
        transform(bands)
