from dataclasses import replace

import numpy as np
import pytest
from tolerance import made

from mbpf.models.deviation import Deviation
from mbpf.models.sampling import drawn
from mbpf.studies.tolerance.grid import grid_for, passbands


def in_the_circuit_model(result, f):
    model, x = replace(result, model="circuit").tunable
    return lambda deviation: model.spread(x, f, model.scaling(x, [deviation]))[0]


@pytest.fixture(scope="module")
def f(two_bands):
    return grid_for(two_bands.goal, passbands(two_bands.goal, two_bands.response))


@pytest.fixture(scope="module")
def replica(two_bands, f):
    return two_bands.solved.model.replica(f)


def test_without_errors_it_is_the_design(two_bands, f, replica):
    assert np.abs(replica(Deviation()) - two_bands.response(f)).max() < 1e-4
    preview = replace(two_bands, model="circuit")
    assert (
        np.abs(in_the_circuit_model(preview, f)(Deviation()) - preview.response(f)).max() < 1e-4
    )  # single precision


@pytest.mark.parametrize(
    "deviation",
    [
        Deviation(er=0.05),
        Deviation(height=-0.038),
        Deviation(etch=0.01),
        Deviation(drill=0.05j),
        Deviation(loss_tangent=0.005),
    ],
)
def test_it_foresees_four_fifths_of_the_change_in_a_fresh_solve(two_bands, f, replica, deviation):
    substrate = deviation.substrate(two_bands.spec.substrate)
    fresh = made(two_bands, substrate, deviation.etch, deviation.drill)(f)
    assert np.abs(replica(deviation) - fresh).max() < 0.2 * np.abs(two_bands.response(f) - fresh).max()


@pytest.mark.parametrize("deviation", [Deviation(hole=0.05), Deviation(copper=0.01)])
def test_it_foresees_what_barrel_and_copper_do(two_bands, f, replica, deviation):
    fresh = made(two_bands, deviation.substrate(two_bands.spec.substrate), wider=deviation.hole)(f)
    assert np.abs(replica(deviation) - fresh).max() < 0.15 * np.abs(two_bands.response(f) - fresh).max()


def test_the_circuit_model_moves_the_same_way(two_bands, f, replica):
    def moved(respond, deviation):
        before, after = (np.abs(respond(board)[:, 1, 0]) ** 2 for board in (Deviation(), deviation))
        return np.average(f, weights=after * (f < 2.25)) - np.average(f, weights=before * (f < 2.25))

    deviation = Deviation(er=0.05)
    assert moved(in_the_circuit_model(two_bands, f), deviation) == pytest.approx(
        moved(replica, deviation), rel=0.2
    )


def test_the_quick_form_for_many_boards_agrees(two_bands, f, replica):
    boards = drawn(two_bands.spec, len(two_bands.board.vias), 40)
    model = replica.model
    quick = model.spread(model.origin, f, model.scaling(model.origin, boards))
    assert max(np.abs(s - replica(board)).max() for s, board in zip(quick, boards, strict=True)) < 2e-3
