from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mbpf.models.sampling import at_limits, batch_of, drawn
from mbpf.spec import Tolerances, read_spec

LIMITS = Tolerances(er=0.05, height=0.04, etch=0.01, via_position=0.06, copper=0.01, via_diameter=0.04)
SPEC = read_spec({"bands": [[2, 3]]}).model_copy(update={"tolerances": LIMITS})


@pytest.mark.parametrize("key", ["er", "height", "etch", "copper", "copper_loss"])
def test_errors_are_uniform_within_their_limits(key):
    shares = np.array([getattr(board, key) for board in drawn(SPEC, 3, 2000)]) / getattr(LIMITS, key)
    assert np.abs(shares).max() <= 1
    assert stats.kstest(shares, "uniform", (-1, 2)).pvalue > 0.01


def test_holes_stay_within_the_limit_and_move_mostly_together():
    shifts = np.array([board.drill + np.array(board.wander) for board in drawn(SPEC, 3, 2000)])
    assert 0.9 * LIMITS.via_position < np.abs(shifts).max() <= LIMITS.via_position
    assert np.corrcoef(shifts[:, 0].imag, shifts[:, 1].imag)[0, 1] == pytest.approx(0.8, abs=0.03)


def test_all_barrels_of_a_board_are_one_size_and_no_error_follows_another():
    errors = np.array([(d.hole, d.copper, d.er, d.height, d.etch, d.frequency) for d in drawn(SPEC, 3, 2000)])
    assert np.abs(errors[:, 0]).max() == pytest.approx(LIMITS.via_diameter, rel=0.01)
    assert np.corrcoef(errors.T) == pytest.approx(np.eye(6), abs=0.07)


def test_the_loss_tangent_varies_by_its_share_and_leaves_the_other_errors_as_they_were():
    boards = drawn(SPEC, 3, 500)
    most = max(abs(board.loss_tangent) for board in boards)
    assert most == pytest.approx(LIMITS.loss_tangent * SPEC.substrate.loss_tangent, rel=0.01)
    before = SPEC.model_copy(
        update={"tolerances": LIMITS.model_copy(update={"loss_tangent": 0, "copper_loss": 0})}
    )
    assert drawn(before, 3, 500) == [replace(board, loss_tangent=0, copper_loss=0) for board in boards]


def test_a_longer_run_starts_with_the_same_boards():
    assert drawn(SPEC, 3, 50)[:20] == drawn(SPEC, 3, 20)


def test_a_tolerance_of_zero_has_no_limits_to_try():
    spec = read_spec({"bands": [[2, 3]], "tolerances": {"etch": 0, "loss_tangent": 0}})
    assert set(at_limits(spec)) == {
        "er",
        "height",
        "via_position",
        "model",
        "copper",
        "via_diameter",
        "copper_loss",
    }


def test_our_own_error_is_a_shift_of_up_to_half_a_per_cent():
    assert np.abs([board.frequency for board in drawn(SPEC, 3, 2000)]).max() == pytest.approx(0.005, rel=0.01)


def test_a_board_is_judged_at_both_ends_of_the_temperature_range():
    spec = read_spec({"bands": [[2, 3]], "substrate": "RO3010", "tolerances": {"temperature": [-40, 85]}})
    boards = drawn(spec, 0, 3)
    batch = batch_of(spec, boards)
    drifts = [(deviation.er - boards[0].er) / spec.substrate.er for deviation in batch.deviations[:2]]
    assert drifts == pytest.approx([-395e-6 * 62, 395e-6 * 63])  # the maker's -395 ppm/°C, from 23 °C
    assert batch.worst(np.array([1, -1, 2, 3, 5, 4])).tolist() == [-1, 2, 4]
