from dataclasses import replace

import numpy as np
import pytest
from reference import network

from layout.board import Rules
from mbpf.families.stars.circuit.model import Circuit
from mbpf.families.stars.geometry.chain import Arm, Chain, Line, Role
from mbpf.families.stars.traces import traces_of
from mbpf.families.stars.vector import vector
from mbpf.models.deviation import Deviation
from substrates import Substrate


def star(number):
    """Every kind of arm, and no two stars alike."""
    return (
        Arm((Line("0", number, 1.5, 5 + number),), 1),
        Arm((Line("T", number, 1.2, 11 - number),), 0, Role.TAP),
        Arm((Line("J1", number, 0.12, 19), Line("1", number, 3.8, 17 + number)), 3, Role.BRANCH),
        Arm((Line("J2", number, 0.2, 15), Line("2", number, 3, 29)), 0, Role.BRANCH),
    )


LINKS = (Line("01", 0, 0.5, 18), Line("12", 0, 0.15, 19), Line("23", 0, 0.7, 16))
BOARD = Substrate("board", er=3.55, height=0.508, loss_tangent=0.0027)
CIRCUIT = Circuit(Chain(LINKS, (star(1), star(2)), 1.1), BOARD, 50, 0.6, feed_length=3)
F = np.linspace(1, 5, 81)


def test_scikit_rf_joins_the_same_lines_into_the_same_response():
    assert CIRCUIT.s_parameters(F) == pytest.approx(
        network.s_parameters(CIRCUIT, F, our_lines=True), abs=1e-6
    )


def test_the_tuners_simulator_is_the_same_circuit():
    found = CIRCUIT.at(F, (0.1, 4))(vector(CIRCUIT.chain)).s
    assert found == pytest.approx(CIRCUIT.s_parameters(F), abs=1e-4)


def test_the_gradients_are_exact():
    simulator, x = CIRCUIT.at(F, (0.1, 4)), vector(CIRCUIT.chain)
    differences = [(simulator(x + step).s - simulator(x - step).s) / 2e-7 for step in 1e-7 * np.eye(len(x))]
    assert simulator(x).gradient(np.arange(len(F))) == pytest.approx(
        np.stack(differences, axis=3), rel=1e-5, abs=1e-6
    )


def test_a_made_board_is_the_circuit_on_its_own_substrate():
    deviation = Deviation(er=0.05, frequency=0.002)
    made = traces_of(CIRCUIT.chain, Rules()).scaling([Deviation(), deviation], BOARD)
    afresh = replace(CIRCUIT, substrate=deviation.substrate(BOARD)).s_parameters(F / 1.002)
    nominal, found = CIRCUIT.spread(F, made)
    assert nominal == pytest.approx(CIRCUIT.s_parameters(F), abs=1e-3)
    assert np.abs(found - afresh).mean() < 0.1 * np.abs(nominal - afresh).mean()

    simulator, x = CIRCUIT.at(F, (0.1, 4), made.of(np.ones(len(F), int))), vector(CIRCUIT.chain)
    assert simulator(x).s == pytest.approx(found, abs=1e-3)
    step = 1e-7 * np.random.default_rng(0).normal(size=len(x))
    difference = (simulator(x + step).s - simulator(x - step).s)[::7] / 2
    assert simulator(x).gradient(np.arange(0, len(F), 7)) @ step == pytest.approx(
        difference, rel=1e-4, abs=1e-12
    )


def test_a_launch_is_two_more_links_with_no_arms_between():
    launched = replace(CIRCUIT, feed_length=0, launch=((2.5, 4.0), (1.8, 1.0)))
    pads = Line("a", 0, 2.5, 4), Line("b", 0, 1.8, 1)
    chain = Chain((*pads, *LINKS, *pads[::-1]), ((), (), star(1), star(2), (), ()), 1.1)
    assert launched.s_parameters(F) == pytest.approx(
        replace(CIRCUIT, chain=chain, feed_length=0).s_parameters(F)
    )


def gains(circuit, f):
    return np.linalg.svd(circuit.s_parameters(f), compute_uv=False)


def test_without_loss_all_power_comes_out():
    assert gains(CIRCUIT.lossless(), F) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("keys", [{"er": 4.5, "height": 1.6, "copper": 0.035}, {"er": 1}, {"height": 3.2}])
def test_it_is_finite_and_passive_from_0_to_20_ghz(keys):
    found = gains(replace(CIRCUIT, substrate=replace(BOARD, **keys)), np.linspace(0, 20, 801))
    assert np.all(found < 1 + 1e-9)


def test_flat_copper_still_has_conductor_loss():
    flat = replace(CIRCUIT, substrate=replace(BOARD, copper=0, loss_tangent=0))
    assert gains(flat, F).min() < 0.95


@pytest.mark.parametrize("deviation", [Deviation(loss_tangent=0.002), Deviation(copper_loss=0.3)])
def test_a_lossier_board_loses_what_the_circuit_on_its_own_substrate_does(deviation):
    smooth = replace(BOARD, roughness=0)
    lossier = replace(
        deviation.substrate(smooth), conductivity=smooth.conductivity / (1 + deviation.copper_loss) ** 2
    )
    circuit = replace(CIRCUIT, substrate=smooth)
    made = circuit.spread(F, traces_of(CIRCUIT.chain, Rules()).scaling([deviation], smooth))[0]
    nominal, found, afresh = (
        np.mean(1 - np.sum(np.abs(s[:, 0]) ** 2, axis=1))
        for s in (circuit.s_parameters(F), made, replace(CIRCUIT, substrate=lossier).s_parameters(F))
    )
    assert found - nominal == pytest.approx(afresh - nominal, rel=0.05)
