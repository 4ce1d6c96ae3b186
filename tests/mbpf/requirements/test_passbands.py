"""True edges and hidden passbands, on ideal filters with known faults."""

import re

import numpy as np
import pytest

from mbpf.requirements.goal import goal_for
from mbpf.requirements.passbands import has_hidden_passband, passbands
from mbpf.spec import read_spec

THROUGH = np.array([[0, 1], [1, 0]])


def goal(bands="2.4-2.5 GHz", order=3, **keys):
    return goal_for(read_spec({"bands": bands, **keys}), order)


def leaking(leak):
    return lambda f: goal().ideal.s_parameters(f) + leak(f)[:, None, None] * THROUGH


def test_the_edges_are_the_butterworth_filters():
    asked = goal(response="butterworth", return_loss=3.0103)
    for (low, high), down in zip(passbands(asked, asked.ideal.s_parameters).edges[0], (3, 20), strict=True):
        assert high - low == pytest.approx(0.1 * (10 ** (down / 10) - 1) ** (1 / 6), rel=2e-3)
        assert low * high == pytest.approx(2.4 * 2.5, rel=1e-4)


@pytest.mark.parametrize("order", [2, 3, 8])
@pytest.mark.parametrize("bands", ["2.4-2.41", "0.95-2.15", "2-2.1, 2.45-2.65, 2.95-3.2", "0.43-0.44, 5-6"])
def test_an_ideal_filter_hides_nothing(bands, order):
    asked = goal(bands, order)
    assert not has_hidden_passband(asked, asked.ideal.s_parameters)


@pytest.mark.parametrize(
    ("response", "words", "covered"),
    [
        (leaking(lambda f: 1 / (1 + (f / 1.2) ** 12)), "also passes 0-1.3", 0.5),
        (leaking(lambda f: 0.3 / (1 + 2j * 400 * (f / 3.2137 - 1))), "(-10.5 dB)", 3.2137),
        (leaking(lambda f: 0.25 / (1 + (f / 2.4) ** 200)), "also passes 0-", 1),
        (goal("2.1-2.5 GHz").ideal.s_parameters, "Band 1 is far wider", 2.1),
    ],
)
def test_what_else_passes_is_warned_of_with_a_line_that_covers_it(response, words, covered):
    (warning,) = passbands(goal(), response).warnings(goal())
    assert words in warning
    ruled = goal(rejection=re.findall(r"[0-9]+ dB at [0-9.-]+ GHz", warning))
    assert any(line.low < covered < line.high for line in ruled.lines)
    assert not has_hidden_passband(ruled, response)


def test_a_leak_more_than_15_db_down_is_no_passband():
    assert not has_hidden_passband(goal(), leaking(lambda f: 0.16 / (1 + (f / 1.2) ** 12)))


def test_a_narrow_band_on_fr4_is_not_excused_its_width_by_the_room_that_yield_takes():
    asked = goal("863-876 MHz", substrate="FR-4", **{"yield": 0.8})
    assert not has_hidden_passband(asked, asked.ideal.s_parameters)
    (warning,) = passbands(asked, goal("800-945 MHz").ideal.s_parameters).warnings(asked)
    assert "far wider than the 0.863-0.876 GHz asked" in warning


TRANSVERTER = {"bands": "10.30-10.45 GHz", "return_loss": 12, "insertion_loss": 3.5, "yield": 0.8}
TRANSVERTER |= {"rejection": ["20 dB at 9936 MHz", "35 dB at 9504 MHz"], "order": 2, "fab": "pcbway"}
L_BAND = {"bands": "1350-1450 MHz", "vswr": 1.6, "insertion_loss": 3, "substrate": {"height": 0.813}}
L_BAND |= {"rejection": ["30 dB at 0-870 MHz", "20 dB at 1965 MHz", "30 dB at 2-5 GHz"], "order": 2}


@pytest.mark.parametrize("spec", [TRANSVERTER, L_BAND])
def test_all_that_a_tuned_board_passes_far_from_its_band_is_reported_and_in_its_sweep(run, spec):
    result = run(spec)
    (f, s), band = result.sweep, result.spec.bands[0]
    assert f[0] <= 0.001 and result.meets
    loss = -20 * np.log10(np.abs(s[:, 1, 0]))
    passing = f[(loss < 15) & (np.abs(f - band.center) > 0.4 * band.center)]
    lines = re.findall(r"dB at ([0-9.]+)-([0-9.]+) GHz", " ".join([*result.warnings, *result.remarks]))
    assert all(any(float(low) <= at <= float(high) for low, high in lines) for at in passing)
    (low, high), _ = result.passbands.edges[0]
    least = loss[(f >= band.low) & (f <= band.high)].min()
    assert np.interp([low, high], f, loss) == pytest.approx(least + 3, abs=0.2)
