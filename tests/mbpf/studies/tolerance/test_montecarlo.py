from dataclasses import replace

import numpy as np
import pytest
from tolerance import quiet, tuned

from mbpf.errors import MbpfError
from mbpf.search import pipeline
from mbpf.spec import Tolerances
from mbpf.studies.tolerance import MAX_SAMPLES, monte_carlo, summary, tables


def with_tolerances(result, **limits):
    keys = ("er", "height", "etch", "via_position", "model", "loss_tangent", "copper_loss")
    tolerances = Tolerances(**dict.fromkeys(keys, 0) | limits)
    goal = result.goal.changed(tolerances=tolerances)
    return replace(result, goal=goal, trial=result.trial.against(goal))


@pytest.fixture(scope="module")
def odds(two_bands):
    return monte_carlo(two_bands, 100, quiet)


def test_without_tolerances_every_board_is_the_design(two_bands):
    found = monte_carlo(with_tolerances(two_bands), 3, quiet)
    assert found.sampled.margin == pytest.approx([two_bands.verdict.margin] * 3, abs=0.02)
    assert found.share == 1
    assert len(tables(found)) == 1
    assert "100.0 % of 3 boards" in summary(found)[0]


def test_the_spread_of_the_centres_is_that_of_the_speed_of_the_waves(two_bands):
    found = monte_carlo(with_tolerances(two_bands, er=0.05), 200, quiet)
    # f goes as εeff to the -1/2, and microstrip has 80 to 95 % of its electric energy in the substrate.
    filling = (found.shifts(found.sampled) / found.nominal.centre).std(axis=0) / (
        0.05 / 3.55 / 2 / np.sqrt(3)
    )
    assert np.all((filling > 0.75) & (filling < 1))
    assert found.ranking == ["er"]


def test_the_largest_tolerance_matters_most(two_bands):
    preview = replace(two_bands, model="circuit")
    found = monte_carlo(with_tolerances(preview, er=0.001, height=0.001, etch=0.03), 2, quiet)
    assert found.ranking[0] == "etch"
    assert "circuit model" in summary(found)[-1]


def test_a_run_repeats(two_bands, odds):
    assert np.array_equal(monte_carlo(two_bands, 100, quiet).sampled.margin, odds.sampled.margin)
    assert monte_carlo(two_bands, 30, quiet).sampled.margin == pytest.approx(
        odds.sampled.margin[:30], abs=0.03
    )


def test_the_text_gives_the_figures_and_advice(odds):
    text = " ".join(summary(odds))
    assert f"{100 * odds.share:.1f} % of 100 boards" in text
    assert f"{np.percentile(odds.sampled.return_loss.min(axis=1), 10):.1f} dB of return loss" in text
    assert "Add yield: 90 %" in text
    bands, limits = tables(odds)
    assert [row[0] for row in bands.rows] == ["2-2.1", "2.45-2.65"]
    assert [row[0] for row in limits.rows] == odds.ranking
    assert all(len(row) == len(table.header) for table in (bands, limits) for row in table.rows)


def test_a_guard_raises_the_share_that_holds_the_passbands(two_bands, odds):
    guarded = monte_carlo(tuned(two_bands.spec.to_mapping() | {"guard": "10 MHz"}), 100, quiet)
    before, after = (np.mean(run.sampled.band_margin.min(axis=1) >= 0) for run in (odds, guarded))
    assert after > before


@pytest.mark.parametrize("samples", [0, -5, MAX_SAMPLES + 1])
def test_the_number_of_samples_is_limited(two_bands, samples):
    with pytest.raises(MbpfError, match="--yield takes 1 to"):
        monte_carlo(two_bands, samples, quiet)


def test_the_ideal_circuit_has_no_yield(two_bands):
    with pytest.raises(MbpfError, match="no board"):
        monte_carlo(pipeline.run(two_bands.spec, "ideal", "ideal", quiet), 10, quiet)
