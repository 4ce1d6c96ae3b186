"""The field model beside plain differences of fresh solves, on a board that belongs to no family."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity

from layout.board import Board, Port, Via
from mbpf.board.solving import solve_as_made, solve_board
from mbpf.errors import BoardError
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave.cells import measure
from mbpf.models.fullwave.integrals import mean_inverse_distance, side_slopes
from mbpf.models.sampling import drawn
from mbpf.requirements.goal import goal_for
from mbpf.spec import read_spec
from mbpf.tuning.field_model import FieldModel
from mbpf.tuning.model import Parameter

SIZES = {"stub": 14.2, "stub width": 1.5, "slant": 13.1, "slant width": 0.3, "gap": 0.4, "island": 29.3}
PARAMETERS = [Parameter(name, mm, 0.1, 50, 0.05 if mm > 5 else 0.3) for name, mm in SIZES.items()]
SPEC = {"bands": ["2.5-3.5 GHz"], "substrate": {"name": "RO4003C", "height": 0.508}, "lid": 4}
F = np.linspace(2.3, 3.7, 57)


def three_port(x):
    """A line with a shorted stub and a slanted open one, and a strip that couples it to a third port."""
    stub, stub_width, slant, slant_width, gap, island = np.exp(x)
    slanted = affinity.rotate(shapely.box(22, 20, 22 + slant, 20 + slant_width), -50, (22, 20))
    low = 20.55 + gap
    pieces = [
        shapely.box(0, 19.45, 40, 20.55),
        shapely.box(8 - stub_width / 2, 19.5 - stub, 8 + stub_width / 2, 20),
        slanted,
        shapely.box(40 - island, low, 40, low + 1.1),
    ]
    ports = Port(0, 20, 1.1), Port(40, 20, 1.1), Port(40, low + 0.55, 1.1)
    return Board(40, 30, shapely.union_all(pieces, grid_size=1e-6), (Via(8, 20.1 - stub, 0.5),), ports)


@pytest.fixture(scope="module")
def model():
    goal, board = goal_for(read_spec(SPEC), 2), three_port(np.log(list(SIZES.values())))
    return FieldModel(goal, board, solve_board(goal, board), PARAMETERS, three_port)


def error(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def test_it_is_exact_for_the_solved_board(model):
    assert model.at(F)(model.origin).s == pytest.approx(model.solution.s_parameters(F, 50), abs=1e-4)


@pytest.mark.parametrize("number", range(len(SIZES)), ids=list(SIZES))
def test_its_gradient_is_the_difference_of_two_fresh_solves(model, number):
    step = 0.05 * PARAMETERS[number].scale * np.eye(len(SIZES))[number]
    more, less = (solve_board(model.goal, three_port(model.origin + way * step)) for way in (1, -1))
    wanted = (more.s_parameters(F, 50) - less.s_parameters(F, 50)) / 2
    assert error(model.at(F)(model.origin).gradient(np.arange(len(F))) @ step, wanted) < 0.05


@pytest.mark.parametrize(
    "errors",
    [
        {"er": 0.02},
        {"height": 0.01},
        {"etch": 0.005},
        {"copper": 0.003},
        {"hole": 0.02},
        {"drill": 0.01 + 0.03j},
        {"loss_tangent": 0.001},
        {"copper_loss": 0.1},
    ],
    ids=lambda errors: next(iter(errors)),
)
def test_it_foresees_a_fresh_solve_of_a_made_board(model, errors):
    replica, deviation = model.replica(F), Deviation(**errors)
    fresh = solve_as_made(model.goal, model.board, deviation).s_parameters(F, 50)
    assert error(replica(deviation) - replica(Deviation()), fresh - model.solution.s_parameters(F, 50)) < 0.1


def test_its_gradient_is_that_of_its_own_response_away_from_the_solved_board(model):
    made = model.scaling(model.origin, drawn(model.goal.spec, 1, len(F)))
    simulator, x = model.at(F, made), model.origin + 0.03
    differences = [(simulator(x + step).s - simulator(x - step).s) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    assert error(simulator(x).gradient(np.arange(len(F))), np.stack(differences, axis=3)) < 1e-4


@pytest.mark.parametrize("count", [1, 100])
def test_many_made_boards_at_once_agree_with_each_alone(model, count):
    made, x = model.scaling(model.origin, drawn(model.goal.spec, 1, count)), model.origin + 0.01
    for board, s in list(enumerate(model.spread(x, F, made)))[::9]:
        assert s == pytest.approx(model.at(F, made.of(np.full(len(F), board)))(x).s, abs=1e-3)


def test_a_drawing_that_jumps_is_reported(model):
    def jumping(x):
        return three_port(x + 0.1 * (x != model.origin))

    with pytest.raises(BoardError, match="its shape jumps when stub changes"):
        replace(model, redraw=jumping).at(F)(model.origin + 0.01)


def test_the_closed_form_for_a_moving_side_is_the_difference_of_two_integrals():
    def cells(right):
        triangle = shapely.Polygon([(1, 0), (2.5, 0.4), (1, 1.3)])
        return measure(np.array([shapely.box(0, 0, right, 0.1), triangle]))

    first, second, here = np.array([0, 0]), np.array([0, 1]), cells(0.9)
    slopes, sides, others = side_slopes(here, first, second)
    moving = (here.start[sides].real == 0.9) & (here.end[sides].real == 0.9)
    more, less = (mean_inverse_distance(cells(0.9 + by), first, second) for by in (1e-5, -1e-5))
    # A cell's integral with itself changes twice, as the source and as the observer.
    found = np.bincount(others[moving], slopes[moving]) * [2, 1]
    assert found == pytest.approx((more - less) / 2e-5, rel=1e-5)
