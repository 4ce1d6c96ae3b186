from dataclasses import replace

import numpy as np
import pytest
from tolerance import analysed, made, quiet, tuned

from mbpf.errors import SpecError
from mbpf.requirements.goal import goal_for
from mbpf.spec import Spec
from mbpf.studies.measured import Correction, Measurement, read_measurement, summary
from mbpf.studies.measured.fit import fit
from mbpf.studies.measured.wild import off_the_curve

SMOOTH = {"substrate": {"roughness": 0}}


def fitted(result, network, known=((True, True), (True, True))):
    known = np.array(known)
    return fit(result, Measurement("board.s2p", network.f / 1e9, network.s * known, 50, known), quiet)


@pytest.mark.long
def test_a_far_off_rough_board_behind_long_cables():
    # Two bands, since one alone hardly tells the height from the connectors' capacitance.
    first = tuned({"bands": [[2.0, 2.1], [2.45, 2.65]], "order": 2, "return_loss": 15} | SMOOTH)
    designed = first.spec.substrate
    substrate = replace(designed, er=0.95 * designed.er, height=1.05 * designed.height, roughness=0.002)
    found = fitted(first, analysed(first, made(first, substrate, 0.02), (1.3, -0.2)))
    assert found.deviation.er == pytest.approx(-0.05 * designed.er, abs=0.015)
    assert found.deviation.height == pytest.approx(0.05 * designed.height, abs=0.01)
    assert found.deviation.etch == pytest.approx(0.02, abs=0.004)
    assert found.deviation.loss_tangent > 0.001
    assert found.delays == pytest.approx([1.3, -0.2], abs=0.002)
    assert found.misfit < 0.005


def test_one_direction_is_enough(first, network):
    found = fitted(first, network, ((True, False), (True, False)))
    assert found.deviation.er == pytest.approx(0.02 * first.spec.substrate.er, abs=0.01)
    assert found.delays == pytest.approx([0.062, 0.071], abs=0.002)


def test_swapped_ports_and_mismatched_connectors_are_found_on_a_lopsided_board(first):
    chain = first.placed.chain
    links = (replace(chain.links[0], width=1.3 * chain.links[0].width), *chain.links[1:])
    lopsided = replace(first, placed=replace(first.placed, chain=replace(chain, links=links)), trial=None)
    found = fitted(lopsided, analysed(lopsided, lopsided.response, launch=0.05).flipped())
    assert found.swapped
    assert found.launches == pytest.approx([0.05, 0.05], abs=0.015)
    assert found.delays == pytest.approx([0.062, 0.071], abs=0.002)
    assert found.misfit < 0.004


@pytest.mark.parametrize(
    ("bands", "order"), [([[2.3, 2.6]], 3), ([[2.4, 2.48]], 2), ([[2.0, 2.1], [2.45, 2.65]], 3)]
)
def test_another_filter_is_refused(first, bands, order):
    other = goal_for(Spec.model_validate({"bands": bands}), order).ideal.s_parameters
    with pytest.raises(SpecError, match="not a measurement of this filter"):
        fitted(first, analysed(first, other))


@pytest.mark.parametrize("name", ["line-100mm.s2p", "stepped.s2p"])
def test_a_measured_line_is_read_and_refused(measured, name):
    wide = tuned({"bands": [[2.2, 2.6]], "order": 2, "return_loss": 15}, "circuit")
    measurement = read_measurement(measured / name, wide)
    assert measurement.f[0] == pytest.approx(0.02)
    with pytest.raises(SpecError, match="not a measurement of this filter"):
        fit(wide, measurement, quiet)


@pytest.mark.parametrize("known", [((True, True), (True, True)), ((True, False), (True, False))])
def test_a_thru_with_a_length_and_wild_points_do_not_move_the_fit(first, network, known):
    spoilt, centre = network.copy(), np.searchsorted(network.f, 2.44e9)
    spoilt.s *= np.exp(2j * np.pi * network.f[:, None, None] * 130e-12 * (1 - np.eye(2)))
    wild = [200, centre - 9, centre, centre + 1, centre + 2]
    spoilt.s[wild, [0, 1, 0, 0, 0], 0] += [0.3, -0.5j, 0.9, 0.8j, 0.15]
    found = fitted(first, spoilt, known)
    assert found.deviation.er == pytest.approx(0.02 * first.spec.substrate.er, abs=0.003)
    assert found.misfit < 0.004
    assert found.delays.sum() + found.thru == pytest.approx(0.062 + 0.071 - 0.130, abs=0.003)
    assert found.thru == pytest.approx(-0.130 if np.all(known) else 0, abs=0.001)
    assert found.cleaned.f.tolist() == np.delete(network.f / 1e9, wild).tolist()
    text = " ".join(summary(Correction(first, found.cleaned, found, first)))
    assert "5 wild points are left out" in text
    assert ("130 ps less delay" in text) == np.all(known)


@pytest.mark.parametrize("points", [61, 201, 20001])
def test_neither_noise_nor_a_wrong_model_makes_wild_points(points):
    f = np.linspace(2, 3, points)
    designed, shifted = (
        goal_for(Spec.model_validate({"bands": [band]}), 3).ideal.s_parameters(f).reshape(-1, 4)
        for band in ([2.4, 2.6], [2.41, 2.63])
    )
    noise = 0.02 * np.random.default_rng(1).normal(size=(points, 4, 2)) @ [1, 1j]
    assert not off_the_curve(f, designed - shifted + noise, 0.2 / 6).any()
