"""Which structure the search picks for a mask, judged on scikit-rf's simulation of the chain."""

import numpy as np
import pytest
from reference import network

from layout import drc
from mbpf.families.stars.circuit.tunable import board_circuit
from mbpf.families.stars.geometry.chain import Role
from mbpf.outputs.saved import dumps, read_saved
from mbpf.outputs.tables import dimension_table, summary

pytestmark = pytest.mark.filterwarnings("ignore:Frequency values are not")

TWO = {"bands": [[2.0, 2.2], [2.6, 2.85]], "order": 2, "return_loss": 14}


def roles(result):
    return [arm.role for arm in result.placed.chain.arms]


def attenuation(result, low, high):
    circuit = board_circuit(result.spec, result.placed)
    s = network.s_parameters(circuit, np.linspace(low, high, 400), our_lines=True)
    return -20 * np.log10(np.abs(s[:, 1, 0]).max())


@pytest.fixture(scope="module")
def harmonics(run):
    return run(TWO | {"rejection": [{"from": 4, "to": 8.5, "at_least": 35}]})


def test_lowpass_stubs_hold_a_line_over_the_harmonics(run, harmonics):
    assert harmonics.meets and Role.LOWPASS in roles(harmonics)
    assert attenuation(harmonics, 4, 8.5) >= 35 > 10 > attenuation(run(TWO), 4, 8.5)
    assert drc.check(harmonics.board) == []


def test_they_are_left_out_where_no_line_needs_them(run):
    assert Role.LOWPASS not in roles(run(TWO | {"rejection": [{"from": 3.8, "to": 3.9, "at_least": 6}]}))


def test_they_are_listed_saved_and_explained(harmonics, tmp_path):
    assert "WSA1, LSA1" in [row[0] for row in dimension_table(harmonics).rows]
    (tmp_path / "filter.json").write_bytes(dumps(harmonics))
    opened = read_saved(tmp_path / "filter.json")
    assert opened.board.copper == harmonics.board.copper and opened.notes == harmonics.notes
    assert summary(opened) == summary(harmonics)
    assert "lowpass stubs. Order 2 without stubs misses at" in opened.choice


def test_the_written_sweep_covers_the_mask_and_holds_its_worst_point(harmonics):
    (f, s), line = harmonics.sweep, harmonics.verdict.stops[-1]
    assert f[-1] == 8.5
    assert -20 * np.log10(np.abs(s[f >= 4, 1, 0]).max()) == pytest.approx(line.attenuation, abs=1e-3)


def test_bands_that_span_three_to_one_get_traps(run, example):
    result = run(example("wifi6e-mask"))
    assert result.meets and Role.TRAP in roles(result) and Role.BRANCH not in roles(result)
    assert attenuation(result, 3.3, 3.8) >= 20


def test_resonators_have_no_vias_where_the_holes_would_decide(run, example):
    high = example("qo100-mask")
    # The same mask at a fifth of the frequency, where a hole's error is a fifth as much of a stub.
    lines = [
        {"from": line.low / 5, "to": line.high / 5, "at_least": line.at_least} for line in high.rejection
    ]
    low = example("qo100-mask", bands=[[2.06, 2.14]], rejection=lines, insertion_loss=None, order=3)
    results = run(high), run(low)
    assert all(result.meets for result in results)
    assert [bool(result.board.vias) for result in results] == [False, True]


@pytest.mark.long
def test_a_10_ghz_mask_whose_wide_outer_links_fail_on_the_board_is_still_met(run, example):
    assert run(example("qo100-mask"), model="fullwave").meets


def test_auto_counts_the_yield(run):
    spec = {"bands": [[2.4, 2.5]], "order": "auto", "return_loss": 14}
    spec |= {"rejection": ["20 dB at 2.1-2.2 GHz", "20 dB at 2.7-2.8 GHz"], "tolerances": {"er": 0.1}}
    nominal, centred = run(spec | {"yield": 0.05}), run(spec | {"yield": 0.9})
    assert nominal.meets and centred.meets
    assert centred.goal.order > nominal.goal.order
    assert f"rder {nominal.goal.order} misses at " in centred.choice
