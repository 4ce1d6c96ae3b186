"""The coupling matrices, the quick model and the model by differences, each beside something independent."""

from dataclasses import replace

import numpy as np
import pytest

from mbpf.board.solving import solve_as_made, solve_board
from mbpf.families import family_named
from mbpf.families.coupled.couplings import couplings_for
from mbpf.families.coupled.synthesis import outlined, synthesised, with_traps
from mbpf.models.deviation import Deviation
from mbpf.requirements.goal import goal_for
from mbpf.simulator import decibels
from mbpf.spec import read_spec
from mbpf.synthesis.network import scattering
from mbpf.tuning.field_model import FieldModel


def start(name, order, **keys):
    spec = {"bands": ["2.9-3.1 GHz"], "order": order, "return_loss": 15, "structure": name}
    goal = goal_for(read_spec(spec | {"substrate": {"name": "RO4003C", "height": 0.813}} | keys), order)
    return goal, synthesised(goal, outlined(family_named(name).templates[0], goal, order, 1.5))


def passband(f, s):
    """Its centre and its root mean square width."""
    power = np.abs(s[:, 1, 0]) ** 2
    centre = np.average(f, weights=power)
    return centre, np.sqrt(np.average((f - centre) ** 2, weights=power))


def test_the_couplings_are_the_textbook_ones():
    """Hong and Lancaster, section 5.2.2: five poles, 0.1 dB of ripple, a bandwidth of 20 % at 2 GHz."""
    half = np.hypot(1, 0.1)
    spec = read_spec({"bands": [[2 * (half - 0.1), 2 * (half + 0.1)]], "order": 5, "ripple": 0.1})
    found = couplings_for(goal_for(spec, 5), 5, cross_coupled=False)
    assert found.external_q == pytest.approx(5.734, abs=0.002)
    assert np.diag(found.coefficients, 1) == pytest.approx([0.160, 0.122, 0.122, 0.160], abs=0.001)


@pytest.mark.parametrize("order", [2, 3, 5])
def test_one_row_of_resonators_passes_two_bands(order):
    goal = goal_for(read_spec({"bands": ["1.2-1.24 GHz", "1.54-1.6 GHz"], "order": order}), order)
    found = couplings_for(goal, 2 * order, cross_coupled=False)

    def loss(f, row):
        return decibels(
            scattering(found.matrix, (f / found.centre - found.centre / f) / found.width)[:, row, 0]
        )

    assert 20 <= loss(np.linspace([1.2, 1.54], [1.24, 1.6], 50).ravel(), 0).min() + 0.01 < 22
    assert loss(np.array([1.39]), 1) > 3 * order - 5
    k = np.diag(found.coefficients, 1)
    assert k[::2].min() > k[1::2].max()


@pytest.mark.parametrize(("name", "order"), [("interdigital", 3), ("hairpin", 3), ("open-loop", 4)])
def test_a_start_is_near_its_band_in_the_field_solver(name, order):
    (goal, layout), f = start(name, order), np.linspace(2.5, 3.5, 400)
    quick = layout.circuit_response(goal)(f)
    centre, width = passband(f, solve_board(goal, layout.draw()).s_parameters(f, 50))
    assert centre == pytest.approx(passband(f, quick)[0], rel=0.02) and centre == pytest.approx(3, rel=0.03)
    assert width == pytest.approx(passband(f, quick)[1], rel=0.2)
    assert np.linalg.svd(quick, compute_uv=False).max() < 1


def test_traps_stop_the_third_harmonic():
    goal, layout = start("interdigital", 2, rejection=["20 dB at 8-10 GHz"])
    f = np.linspace(8, 10, 300)
    plain = decibels(solve_board(goal, layout.draw()).s_parameters(f, 50)[:, 1, 0])
    trapped = with_traps(layout, [f[plain.argmin()]]).draw()
    assert plain.min() < 6
    assert decibels(solve_board(goal, trapped).s_parameters(f, 50)[plain.argmin(), 1, 0]) > 25


@pytest.fixture(scope="module")
def solved():
    goal, layout = start("interdigital", 3)
    board, f = layout.draw(), np.linspace(2.7, 3.3, 60)
    model = FieldModel(goal, board, solve_board(goal, board), layout.parameters(goal), layout.redrawn)
    return goal, layout, model, f


def columns(solution, f):
    return solution.s_parameters(f, 50)


def test_differences_foresee_a_fresh_solve_for_every_parameter(solved):
    goal, layout, model, f = solved
    here = model.at(f)(model.origin)
    assert here.s == pytest.approx(columns(model.solution, f), abs=1e-4)
    slopes = here.gradient(np.arange(len(f)))
    for number, own in enumerate(np.eye(len(model.origin))):
        x = model.origin + 0.4 * model.parameters[number].scale * own
        fresh = columns(solve_board(goal, layout.at(x, 6).draw()), f)
        # A new width also changes the cells of its two junctions, which a moved mesh keeps.
        share = 0.2 if model.parameters[number].name == "WT" else 0.05
        assert np.abs(model.at(f)(x).s - fresh).max() < 0.005 + share * np.abs(fresh - here.s).max()
        assert (model.at(f)(model.origin + 1e-7 * own).s - here.s) / 1e-7 == pytest.approx(
            slopes[..., number], abs=0.01
        )


@pytest.mark.parametrize(
    "errors",
    [
        {"er": 0.05},
        {"height": 0.04},
        {"etch": 0.02},
        {"copper": 0.01},
        {"hole": 0.05},
        {"drill": 0.03 + 0.05j},
        {"wander": (0.05j, 0j, -0.03j)},
        {"loss_tangent": 0.002},
        {"copper_loss": 0.5},
    ],
    ids=lambda errors: next(iter(errors)),
)
def test_differences_foresee_a_made_board(solved, errors):
    goal, _, model, f = solved
    deviation, nominal = Deviation(**errors), columns(model.solution, f)
    fresh, made = (
        columns(solve_as_made(goal, model.board, deviation), f),
        model.scaling(model.origin, [deviation]),
    )
    foreseen = model.spread(model.origin, f, made)[0]
    assert np.abs(fresh - nominal).max() > 0.01
    assert np.abs(foreseen - fresh).max() < 0.12 * np.abs(fresh - nominal).max()
    assert model.at(f, made.of(np.zeros(len(f), int)))(model.origin).s == pytest.approx(foreseen, abs=1e-4)


def test_etch_narrows_the_band_of_a_preview_as_it_does_in_the_field_solver():
    goal, layout = start("hairpin", 2, bands=["2.8-3.2 GHz"])
    f, etched, model = np.linspace(2.2, 3.8, 400), Deviation(etch=0.02), layout.model
    quick = model.spread(model.origin, f, model.scaling(model.origin, [Deviation(), etched]))
    field = [
        solve_as_made(goal, layout.draw(), d).s_parameters(f, 50) for d in (replace(etched, etch=0), etched)
    ]
    before, after = (passband(f, s)[1] for s in quick)
    assert after / before - 1 == pytest.approx(
        passband(f, field[1])[1] / passband(f, field[0])[1] - 1, rel=0.4
    )
    assert after < before
