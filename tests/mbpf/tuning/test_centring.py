"""Designs for made boards.

Fresh solves check the odds. Those boards are sampled and etched by the benchmark's own code, and use no
surrogate; but the field solver and the verdict are the product's, so this is no check of either.
"""

import numpy as np
import pytest
from masks import fresh_passes
from threadpoolctl import threadpool_limits

from mbpf.models.sampling import CHOSEN_ON
from mbpf.outputs.report.charts import response_chart
from mbpf.outputs.tables import summary
from mbpf.requirements.verdict import judge_line
from mbpf.result import Stopped
from mbpf.studies.tolerance import monte_carlo

MASK = {"bands": [[2.4, 2.5]], "order": 2, "return_loss": 14, "insertion_loss": 2.4}
MASK |= {"rejection": ["25 dB at 0-1.8 GHz", "20 dB at 3.1-3.3 GHz", "25 dB at 4.8-7.5 GHz"]}


@pytest.fixture(scope="module")
def centred(run):
    with threadpool_limits(1):
        yield run(MASK | {"yield": 0.9}, model="fullwave")


def test_fresh_solves_of_made_boards_bear_the_yield_out(centred):
    assert centred.meets and centred.stopped is Stopped.MET and centred.odds.share >= 0.9
    assert fresh_passes(centred, 16) >= 13  # fewer have a chance of under 7 % even at 90 %


def test_without_a_yield_the_odds_fall_short_and_the_summary_says_what_to_write(run):
    plain = run(MASK, model="fullwave")
    assert plain.meets and plain.odds.share < 0.9
    assert plain.odds.share == pytest.approx(monte_carlo(plain, 200, print).share, abs=0.1)
    assert "add yield: 90 %" in summary(plain)[-1]


def test_the_yield_study_counts_the_same_boards(centred):
    assert monte_carlo(centred, centred.odds.count, print).share == pytest.approx(
        centred.odds.share, abs=0.005
    )


def test_the_loss_limit_is_tuned_for(run):
    free = run(MASK | {"insertion_loss": None})
    limit = round(free.verdict.worst_loss - 0.15, 2)
    assert run(MASK | {"insertion_loss": limit}).verdict.worst_loss <= limit


def test_a_temperature_range_costs_yield_until_it_is_designed_for(run):
    spec = MASK | {
        "yield": 0.9,
        "substrate": "RO3010",
        "insertion_loss": None,
        "rejection": MASK["rejection"][:2],
    }
    limits = {"er": 0.05, "temperature": [-40, 85]}
    indoor, outdoor = run(spec | {"tolerances": {"er": 0.05}}), run(spec | {"tolerances": limits})
    assert indoor.meets and outdoor.meets
    moved = type(indoor)(outdoor.goal, "tuned", "circuit", indoor.placed)
    assert moved.odds.share < 0.5


def test_the_verdict_on_a_line_is_that_of_a_sweep_in_steps_of_100_khz(centred):
    line = centred.goal.lines[-1]
    dense = np.abs(centred.response(np.linspace(line.low, line.high, 27_001))[:, 1, 0])
    found = judge_line(centred.goal, line, centred.response)
    assert found.attenuation == pytest.approx(-20 * np.log10(dense.max()), abs=0.01)


def test_the_chart_draws_the_mask_and_the_spread_around_the_nominal_curve(centred):
    chart = response_chart(centred, None)
    assert {-14, -2.4, -25, -20} <= {limit.level for limit in chart.limits}
    shade, curve = chart.spread[0], chart.series[0]
    nominal = np.interp(shade.f, curve.f, curve.y)
    assert np.mean((shade.low - 0.1 <= nominal) & (nominal <= shade.high + 0.1)) > 0.95
    assert np.max(shade.high - shade.low) > 1


def test_the_reported_odds_are_not_those_that_chose_the_design(centred):
    chosen, reported = centred.trial.counted(CHOSEN_ON).odds, centred.odds
    assert chosen.margin != reported.margin and chosen.share == pytest.approx(reported.share, abs=0.06)
