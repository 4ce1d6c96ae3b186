"""The verdict, on ideal filters that are bent in known ways."""

import re
from dataclasses import replace

import numpy as np
import pytest

from mbpf.requirements.goal import goal_for
from mbpf.requirements.verdict import first_spurious, judge, judge_line
from mbpf.simulator import two_port
from mbpf.spec import read_spec

BANDS = np.array([[2.0, 2.1], [2.45, 2.65]])


def goal(bands=BANDS, order=3, **keys):
    return goal_for(read_spec({"bands": np.asarray(bands).tolist(), **keys}), order)


def test_the_skirts_follow_the_chebyshev_polynomial():
    stops = goal().stops
    assert [stop.omega for stop in stops] == [-2, 2, 4, -4, -2, 2]
    levels = [10 * np.log10(1 + (4 * stop.omega**3 - 3 * stop.omega) ** 2 / 99) - 3.2 for stop in stops]
    assert [stop.at_least for stop in stops] == pytest.approx(levels)


@pytest.mark.parametrize(("return_loss", "meets"), [(20, True), (19.81, True), (19.79, False)])
def test_return_loss_may_be_a_fifth_of_a_decibel_short(return_loss, meets):
    verdict = judge(goal(), goal(return_loss=return_loss).ideal.s_parameters)
    assert verdict.return_loss == pytest.approx(return_loss, abs=1e-3)
    assert verdict.meets == meets


def test_return_loss_cannot_be_bought_with_wider_bands():
    verdict = judge(goal(), goal(BANDS + np.array([-0.02, 0.02])).ideal.s_parameters)
    assert verdict.return_loss > 19.99 and not verdict.meets
    assert verdict.misses(goal())[0].startswith("The skirt at")


def test_a_narrow_leak_in_a_rejection_line_is_found():
    asked = goal(rejection=[{"from": 3.5, "to": 6, "at_least": 30}])

    def leaky(f):
        return asked.ideal.s_parameters(f) + (0.1 / (1 + 1j * (f - 4.7013) / 0.002))[:, None, None] * [
            [0, 1],
            [1, 0],
        ]

    assert judge(asked, asked.ideal.s_parameters).meets
    line = judge(asked, leaky).stops[-1]
    assert (line.worst_at, line.attenuation) == pytest.approx((4.7013, 20), abs=0.3)


@pytest.mark.parametrize(("leak", "meets"), [(0.008, True), (0.012, False)])
def test_an_implied_skirt_asks_for_40_db_at_the_most(leak, meets):
    asked = goal(order=8)
    verdict = judge(asked, lambda f: asked.ideal.s_parameters(f) + leak * np.array([[0, 1], [1, 0]]))
    assert {stop.at_least for stop in asked.stops} == {40}
    assert verdict.meets == meets


def test_the_worst_loss_is_at_an_edge_and_can_be_limited():
    lossy = goal(unloaded_q=150).ideal.s_parameters
    edges = -20 * np.log10(np.abs(lossy(BANDS.ravel())[:, 1, 0])).reshape(2, 2).max(axis=1).min()
    band = judge(goal(), lossy).bands[1]
    assert band.worst_loss > band.insertion_loss and band.worst_loss >= edges - 1e-9
    worst = judge(goal(), lossy).worst_loss
    for limit, meets in ((worst + 0.01, True), (worst - 0.01, False)):
        asked = goal(return_loss=15, insertion_loss=limit)
        assert all(band.margin >= 0 for band in judge(asked, lossy).bands) == meets
    assert "of insertion loss" in judge(asked, lossy).misses(asked)[0]


def test_a_line_replaces_the_skirts_of_its_side_and_under_yield_the_others_are_widened():
    line = {"rejection": [{"from": 2.22, "to": 2.26, "at_least": 20}]}
    plain, centred = goal(**line), goal(**line, **{"yield": 0.9})
    assert [skirt.omega for skirt in plain.skirts] == [skirt.omega for skirt in centred.skirts] == [-2, 2]
    assert centred.skirts[0].low < 0.995 * plain.skirts[0].low
    assert centred.skirts[1].low > 1.005 * plain.skirts[-1].low
    assert centred.return_loss == 20


def test_a_missed_skirt_is_owned_up_to_with_lines_that_replace_it():
    wide = goal(BANDS + np.array([-0.02, 0.02])).ideal.s_parameters
    (miss,) = judge(goal(), wide).misses(goal())
    assert "not in your spec" in miss
    lines = re.findall(r"[0-9.]+ dB at [0-9.]+ GHz", miss)
    assert len(lines) == 3 and judge(goal(rejection=lines), wide).meets


@pytest.mark.parametrize("zero", [1.9, 2, 2.05])
def test_a_skirt_on_a_transmission_zero_asks_no_more_than_a_lossy_filter_has(zero):
    keys = {"bands": [[2.4, 2.5]], "order": 4, "zeros": [-zero, zero]}
    verdict = judge(goal(**keys), goal(**keys, unloaded_q=150).ideal.s_parameters)
    assert all(20 < stop.stop.at_least < stop.attenuation for stop in verdict.stops)


def test_a_board_that_can_have_zeros_is_held_to_them_and_to_its_stopband():
    def loops(**keys):
        return goal([[2.4, 2.5]], 4, structure="auto", **keys)

    zeros, elliptic = loops(zeros=[-3, 3]), loops(response="elliptic", stopband=30)
    for asked in (zeros, elliptic):
        lossy = judge(asked, replace(asked.ideal, unloaded_q=150).s_parameters)
        assert all(stop.margin >= 0 for stop in lossy.stops)
    (miss,) = judge(zeros, loops(zeros=[-3, 2]).ideal.s_parameters).misses(zeros)
    assert miss.startswith("The zero at 2.604 GHz (Ω = +3)")
    (miss,) = judge(elliptic, loops(response="elliptic", stopband=25).ideal.s_parameters).misses(elliptic)
    assert miss.startswith("The stopband at") and "not in your spec" not in miss


@pytest.mark.parametrize("seed", range(20))
def test_no_resonance_as_sharp_as_the_laminate_allows_is_missed(seed):
    """Among broad lobes that are nearly as high; RO4003C's lines have a Q below 300."""
    asked, rng = goal(rejection=[{"from": 3.5, "to": 12, "at_least": 30}]), np.random.default_rng(seed)
    at, turn = rng.uniform(3.5, 12), np.exp(2j * np.pi * rng.random())

    def response(f):
        s21 = 0.02 * np.sin(5 * f) + 0.045 * turn / (1 + 2j * 400 * (f / at - 1))
        return s21[:, None, None] * np.array([[0, 1], [1, 0]])

    dense = -20 * np.log10(np.abs(response(np.linspace(3.5, 12, 200_001))[:, 1, 0]).max())
    assert judge_line(asked, asked.lines[0], response).attenuation == pytest.approx(dense, abs=0.02)


def test_the_first_spurious_passband_is_the_lowest_that_was_not_asked_for():
    f = np.linspace(1, 8, 1401)
    s21 = goal([*BANDS, [4, 4.2], [6, 6.3]]).ideal.s_parameters(f)[:, 1, 0]
    low, high = first_spurious(f, two_port(0 * s21, s21, 0 * s21), judge(goal(), goal().ideal.s_parameters))
    assert 3.7 < low < 4 and 4.2 < high < 4.5
