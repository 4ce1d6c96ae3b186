import numpy as np
import pytest

from mbpf.requirements.goal import goal_for
from mbpf.simulator import two_port
from mbpf.spec import Spec
from mbpf.studies.tolerance.grid import centres, grid_for, passbands


def test_centres_follow_a_scaled_response():
    goal = goal_for(Spec.model_validate({"bands": [[2.0, 2.1], [2.45, 2.65]]}), 3)
    ranges = passbands(goal, goal.ideal.s_parameters)
    f = grid_for(goal, ranges)
    before, after = (centres(f, goal.ideal.s_parameters(f / k)[:, 1, 0], ranges) for k in (1, 1.01))
    assert before == pytest.approx([2.05, 2.55], abs=0.03)
    assert np.abs(after - 1.01 * before).max() < 2e-4


def test_a_lowpass_is_followed_by_its_one_edge():
    def butterworth(f, cutoff=3.0):
        return two_port(0 * f, 1 / np.sqrt(1 + (f / cutoff) ** 10), 0 * f)

    goal = goal_for(Spec(bands="DC-2.5 GHz", rejection="20 dB at 5 GHz"), 5)
    ranges = passbands(goal, butterworth)
    f = grid_for(goal, ranges)
    assert centres(f, butterworth(f, 3.03)[:, 1, 0], ranges) == pytest.approx([3.03], abs=0.003)


def test_a_centre_is_found_where_the_skirts_are_too_gentle_to_fall_3_db():
    f = np.linspace(2, 3, 201)
    assert centres(f, 1 / (1 + 0.5j * (f - 2.43)), np.array([[2, 3]])) == pytest.approx([2.43], abs=1e-3)
