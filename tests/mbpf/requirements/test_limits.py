"""The list of limits, their measures against scikit-rf, and the gradients that the tuner is given."""

import numpy as np
import pytest
import skrf

from mbpf.requirements.goal import goal_for
from mbpf.requirements.mask import mask_for
from mbpf.requirements.verdict import judge
from mbpf.simulator import Evaluation
from mbpf.spec import read_spec
from mbpf.tuning.minimax import _conditions

BANDS = [[2.0, 2.1], [2.45, 2.65]]
ALL = {"insertion_loss": [3, None], "flatness": 0.3, "group_delay": [4, 2], "rejection": "20 dB at 3-4 GHz"}


def goal(**keys):
    return goal_for(read_spec({"bands": BANDS, **keys}), 3)


def test_the_mask_lists_each_limit_with_its_origin():
    limits = goal(return_loss=[15, 12], **ALL).limits
    assert [(limit.measure.key, limit.low, limit.bound) for limit in limits if not limit.implied] == [
        ("return_loss", 2.0, 15),
        ("insertion_loss", 2.0, 3),
        ("flatness", 2.0, 0.3),
        ("group_delay", 2.0, 4),
        ("return_loss", 2.45, 12),
        ("flatness", 2.45, 0.3),
        ("group_delay", 2.45, 2),
        ("rejection", 3, 20),
    ]
    assert all(limit.high < 2.45 for limit in limits if limit.implied)


@pytest.mark.parametrize("response", ["chebyshev", "bessel"])
def test_flatness_and_group_delay_are_scikit_rfs(response):
    lossy = goal(response=response, unloaded_q=150).ideal.s_parameters
    for edges, band in zip(BANDS, judge(goal(response=response), lossy).bands, strict=True):
        f = np.linspace(*edges, 4001)
        s21 = skrf.Network(frequency=skrf.Frequency.from_f(f, unit="GHz"), s=lossy(f)).s21
        assert band.figures["flatness"] == pytest.approx(np.ptp(s21.s_db), rel=2e-3)
        assert band.figures["group_delay"] == pytest.approx(1e9 * np.ptp(s21.group_delay.real), rel=5e-3)


def test_each_band_is_judged_by_its_own_level_and_a_miss_is_said_in_its_own_unit():
    lossy = goal(return_loss=15, unloaded_q=150).ideal.s_parameters
    delay = judge(goal(), lossy).bands[1].figures["group_delay"]
    asked = goal(return_loss=[14, 10], group_delay=[50, 0.5])
    verdict = judge(asked, lossy)
    assert [band.margin >= 0 for band in verdict.bands] == [True, False]
    assert verdict.misses(asked)[0] == (
        f"Band 2 (2.45-2.65 GHz) has {delay:.2f} ns of group delay variation, "
        f"{delay - 0.5:.2f} ns over the 0.5 ns asked."
    )


def test_a_lone_point_on_another_board_is_measured_from_that_boards_band():
    mask = mask_for(goal(return_loss=3, group_delay=1))
    boards = [goal(return_loss=level).ideal.s_parameters(mask.f) for level in (20, 10)]
    points = mask.with_centres(np.array([0, len(mask.f)]))
    margins = mask.at(points).margins(np.vstack(boards)[points])[np.isin(points, [0, len(mask.f)])]
    assert len(points) < mask.in_band.sum()
    assert margins == pytest.approx([mask.margins(s)[0] for s in boards], rel=0.05)


@pytest.mark.parametrize("response", ["chebyshev", "gaussian"])
def test_the_tuners_gradients_are_those_of_its_conditions(response):
    asked, rng = goal(response=response, unloaded_q=150, **ALL), np.random.default_rng(1)
    mask = mask_for(asked)
    s = asked.ideal.s_parameters(mask.f) * np.exp(0.01 * mask.f)[:, None, None]
    by_log = np.multiply.outer(np.sin(9 * mask.f), rng.normal(size=(2, 2, 2, 2)) @ [1, 1j])

    def conditions(x):
        moved = s * np.exp(by_log @ x)
        return _conditions(
            lambda _: Evaluation(moved, lambda at: (moved[..., None] * by_log)[at]), mask, 1, None, 0, x
        )

    here, step = conditions(np.zeros(2)), np.array([1e-8, -2e-8])
    by_phasor, by_overshoot = here.gradients()
    assert conditions(step).phasors - here.phasors == pytest.approx(by_phasor @ step, rel=1e-3, abs=1e-12)
    assert conditions(step).overshoots - here.overshoots == pytest.approx(
        by_overshoot @ step, rel=1e-3, abs=1e-12
    )
