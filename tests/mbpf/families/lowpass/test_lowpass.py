"""The lowpass family. `test_every_family.py` has what it shares with the others."""

import json

import numpy as np
import pytest
import skrf
from scipy import signal

import mbpf
from layout import drc
from mbpf.board.solving import solve_as_made, solve_board
from mbpf.families.lowpass.ladder import ORDERS
from mbpf.families.lowpass.prototype import prototype
from mbpf.families.lowpass.search import starts
from mbpf.models.deviation import Deviation
from mbpf.requirements.goal import goal_for
from mbpf.simulator import decibels
from mbpf.spec import read_spec

MASK = {
    "bands": ["DC-2 GHz"],
    "return_loss": 15,
    "rejection": ["25 dB at 3.2-6 GHz"],
    "substrate": {"name": "RO4003C", "height": 0.813},
}


def preview(**keys):
    return mbpf.design(MASK | keys, model="circuit")


@pytest.mark.parametrize("order", [3, 5, 7])
def test_the_prototype_comes_near_scipys_elliptic_filter(order):
    """No filter of an order rejects more over an endless stopband than the elliptic one."""
    ripple = -10 * np.log10(1 - 10**-1.9)
    zeros, poles, gain = signal.ellip(order, ripple, 35, 1, analog=True, output="zpk")
    omega = np.geomspace(1, 10, 5000)
    start = omega[np.argmax(decibels(signal.freqs_zpk(zeros, poles, gain, omega)[1]) >= 35)]
    spec = read_spec(
        MASK | {"bands": ["0-1 GHz"], "rejection": [f"35 dB at {start:.4f}-{8 * start:.4f} GHz"]}
    )
    found = prototype(goal_for(spec, order), order // 2, 1.0)
    assert -2 < found.margin < 0.3
    assert found.zeros[0] == pytest.approx(np.abs(zeros).min(), rel=0.06)


@pytest.mark.parametrize("order", ORDERS)
def test_every_start_keeps_the_design_rules_and_passes_its_band(order):
    goal = goal_for(read_spec(MASK), order)
    for layout in starts(goal):
        assert layout.fault() is None and not layout.draw().vias
        assert decibels(layout.circuit_response(goal)(np.linspace(0.01, 1.8, 30))[:, 1, 0]).max() < 3


@pytest.mark.parametrize("substrate", [("RO4003C", 0.813), ("RO3010", 0.635)])
def test_the_circuit_model_agrees_with_the_field_solver(substrate):
    goal = goal_for(read_spec(MASK | {"substrate": dict(zip(("name", "height"), substrate, strict=True))}), 5)
    layout, band, stop = next(starts(goal)), np.linspace(0.01, 2, 20), np.linspace(2.5, 4, 151)
    solved, model = solve_board(goal, layout.draw()), layout.circuit_response(goal)
    assert np.abs(solved.s_parameters(band, 50) - model(band)).max() < 0.04
    zeros = [stop[np.abs(s[:, 1, 0]).argmin()] for s in (solved.s_parameters(stop, 50), model(stop))]
    assert zeros[0] == pytest.approx(zeros[1], rel=0.03)


def test_a_steeper_mask_takes_more_arms():
    easy, steep = preview(), preview(rejection=["40 dB at 2.6-5 GHz"])
    assert easy.meets_spec and steep.meets_spec
    assert easy._result.layout.order < steep._result.layout.order


def test_a_draft_is_centred_so_that_a_preview_has_its_yield():
    design = preview(**{"yield": "90 %"})
    assert design.meets_spec and design.odds >= 0.9


def test_max_size_squeezes_the_board():
    free = preview().board
    squeezed = preview(max_size=[round(1.4 * free.width, 1), round(0.9 * free.height, 1)])
    assert squeezed.meets_spec and squeezed.board.height < 0.91 * free.height


def test_an_even_order_is_told_the_next_odd_one():
    with pytest.raises(mbpf.BoardError, match="write order: 5"):
        preview(order=4)


def test_too_low_an_order_is_a_miss_with_advice():
    design = preview(order=3)
    assert not design.meets_spec and any("order: auto" in warning for warning in design.warnings)


def test_a_saved_neck_that_is_wider_than_its_patch_is_refused(designs, tmp_path):
    designs("lowpass").write(path := tmp_path / "a.json")
    saved = json.loads(path.read_text(encoding="utf-8"))
    saved["dimensions"]["mm"]["WN2"] = saved["dimensions"]["mm"]["WP2"] + 0.5
    path.write_text(json.dumps(saved), encoding="utf-8")
    with pytest.raises(mbpf.SpecError, match="neck of arm 2"):
        mbpf.load(path)


def test_a_second_cut_meets_the_mask_on_the_laminate_that_was_measured(designs, tmp_path):
    design, made = designs("lowpass"), Deviation(er=0.15, etch=0.015)
    first, f = design._result, np.linspace(0.05, 10, 400)
    s = solve_as_made(first.goal, design.board, made).s_parameters(f, 50)
    skrf.Network(f=f, f_unit="GHz", s=s).write_touchstone(tmp_path / "made")
    second = design.second_cut(tmp_path / "made.s2p")
    assert second.meets_spec
    assert second._result.spec.substrate.er == pytest.approx(first.spec.substrate.er + made.er, abs=0.06)


def test_a_diplexer_passes_dc_beside_a_row_of_hairpins_and_reopens(tmp_path):
    keys = {"channels": [{"bands": ["0-960 MHz"]}, {"bands": ["2400-2484 MHz"]}], "return_loss": 12}
    design = mbpf.design(keys | {"substrate": MASK["substrate"]}, model="circuit")
    assert design.meets_spec and not design.board.vias and drc.check(design.board) == []
    assert abs(design.network.s[0, 1, 0]) > 0.99
    design.write(tmp_path / "a.json")
    assert mbpf.load(tmp_path / "a.json").board.copper == design.board.copper
