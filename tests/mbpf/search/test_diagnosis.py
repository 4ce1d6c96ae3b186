"""Each cause of a miss is named, and each change that is offered works when the user makes it."""

import re

import pytest

from mbpf.models import fullwave
from mbpf.outputs.tables import verdict_line
from mbpf.requirements.verdict import judge
from mbpf.result import Stopped
from mbpf.search import pipeline
from mbpf.search.diagnosis.causes import band_causes, causes
from mbpf.search.levels import Level
from mbpf.spec import read_spec

ONE = {"bands": [[2.2, 2.6]], "order": 2, "return_loss": 15}
TWO = {"bands": [[2.0, 2.2], [2.6, 2.85]], "order": 2, "return_loss": 16}
MASK = {"bands": [[2.4, 2.5]], "order": 2, "return_loss": 12, "yield": 0.9}
MASK |= {"rejection": ["20 dB at 2.0-2.1 GHz", "20 dB at 2.8-2.9 GHz"]}


def said(result):
    return " ".join(result.warnings)


def test_a_hopeless_spec_is_explained_without_a_field_solve(run, monkeypatch):
    monkeypatch.setattr(fullwave, "solve", None)
    spec = TWO | {"process": {"min_width": 1, "max_width": 1.05}}
    result = run(spec, model="fullwave")
    assert result.model == "circuit" and not result.meets and result.stopped is Stopped.EXHAUSTED
    assert re.search(r"Band \d \(.*\) has [\d.]+ dB of return loss, [\d.]+ dB short", said(result))
    assert "The widest line binds" in said(result) and "at process.max_width" in said(result)
    assert "The narrowest line binds" in said(result) and "at process.min_width" in said(result)
    assert "field solver was not run" in said(result)

    key, value = re.search(r"circuit model: process\.(\w+): ([\d.]+) mm", said(result)).groups()
    assert run(spec | {"process": spec["process"] | {key: float(value)}}).meets


@pytest.mark.long
def test_a_line_out_of_reach_leaves_the_bands_whole_and_names_a_level_and_an_order_that_work(run):
    line = {"from": 2.8, "to": 3.0, "at_least": 40}
    spec = ONE | {"rejection": [line]}
    result = run(spec)
    assert result.verdict.return_loss >= 14.8 and "Selectivity binds at 2.8-3 GHz" in said(result)
    level = float(
        re.search(r"The trade: write at_least: ([\d.]+) dB for 2.8-3 GHz in place of 40", said(result))[1]
    )
    assert result.verdict.stops[-1].attenuation >= level
    assert run(spec | {"rejection": [line | {"at_least": level}]}).meets
    order = int(re.search(r"circuit model: order: (\d)", said(result))[1])
    assert run(spec | {"order": order}).meets


@pytest.mark.long
def test_a_loss_that_the_laminate_forbids_is_traded(run):
    spec = {"bands": [[2.4, 2.5]], "order": 2, "return_loss": 14, "substrate": "FR-4", "insertion_loss": 1}
    result = run(spec)
    assert "The laminate's loss binds" in said(result) and "over the 1 dB asked" in said(result)
    loss = float(re.search(r"write insertion_loss: ([\d.]+) dB", said(result))[1])
    assert run(spec | {"insertion_loss": loss}).meets


@pytest.mark.long
def test_a_limit_on_loss_that_rules_out_the_needed_order_is_the_level_to_trade(run, example):
    result = run(example("gps-mask", insertion_loss=0.5))
    assert all(stop.margin >= 0 for stop in result.verdict.stops) and "Selectivity" not in said(result)
    loss = float(re.search(r"The trade: write insertion_loss: ([\d.]+) dB", said(result))[1])
    assert run(example("gps-mask", insertion_loss=loss)).meets


def test_no_skirt_beside_a_rejection_line_costs_any_loss(run):
    spec = {"bands": [[2.4, 2.5]], "order": 2, "return_loss": 12, "insertion_loss": 1.2}
    assert run(spec | {"rejection": ["15 dB at 1.8-1.9 GHz", "15 dB at 3.1-3.2 GHz"]}).meets


FR4 = {"fab": "jlcpcb", "substrate": {"name": "FR-4", "height": 1.524}}
TRANSVERTER = FR4 | {"bands": "1270-1320 MHz", "return_loss": 12, "insertion_loss": 5}


def test_a_skirt_on_the_side_without_a_line_leaves_room_for_the_loss_that_is_asked(run):
    result = run(TRANSVERTER | {"rejection": ["20 dB at 1152 MHz", "40 dB at 1008 MHz"]})
    assert result.meets and [skirt.omega for skirt in result.goal.skirts] == [2]


def test_a_skirt_that_binds_is_named_with_lines_that_work_and_no_weight_is_shown():
    lines = []
    result = pipeline.run(read_spec(TRANSVERTER), "tuned", "circuit", lines.append)
    assert "An implied skirt binds" in said(result) and "laminate" not in said(result)
    assert f"{result.verdict.worst_loss - 5:.2f} dB over the 5 dB asked" in verdict_line(result)
    assert any("for a relaxed spec, with insertion_loss" in line for line in lines)
    spec = read_spec(TRANSVERTER | {"rejection": re.findall(r"\d+ dB at [\d.]+ GHz", result.notes[0])})
    assert pipeline.run(spec, "tuned", "circuit", print).meets


@pytest.mark.long
def test_a_wide_bands_loss_is_traded_at_a_higher_order_than_the_nearest_drafts(run):
    spec = FR4 | {"bands": "950-2150 MHz", "impedance": 75, "return_loss": 12, "insertion_loss": 2}
    spec |= {"rejection": ["25 dB at 5-700 MHz", "20 dB at 2400-2500 MHz"], "order": "auto", "yield": 0.8}
    result = run(spec)
    assert "The trade: write insertion_loss" in said(result) and "the length of line" in said(result)


def test_one_bands_own_level_is_traded_alone(run):
    result = run(TWO | {"return_loss": 10, "insertion_loss": [3, 0.2], "rejection": "10 dB at 2.4 GHz"})
    assert re.search(r"write insertion_loss: [\d.]+ dB for band 2 in place of 0.2\.", said(result))


def test_flatness_and_group_delay_are_tuned_for(run):
    spec = {"bands": "2.3-2.6 GHz", "return_loss": 14, "rejection": "25 dB at 1.9 & 3.1 GHz"}
    free, flat = run(spec), run(spec | {"flatness": 0.2, "group_delay": 0.25})
    assert flat.meets and not judge(flat.goal, free.response).meets


def test_ctrl_c_in_the_diagnosis_keeps_the_solved_board_and_claims_no_yield():
    def progress(line):
        if line.startswith("Field solve") and line.endswith("(relaxed spec)"):
            raise KeyboardInterrupt

    spec = read_spec(MASK | {"insertion_loss": 0.3})
    with pytest.raises(pipeline.Interrupted) as caught:
        pipeline.run(spec, "tuned", "fullwave", progress)
    best = caught.value.best
    assert (best.model, best.spec, best.odds) == ("fullwave", spec, None)
    assert "The yield was not computed" in said(best) and "of insertion loss" in verdict_line(best)


def test_harmonics_are_not_blamed_on_the_order(run):
    result = run(ONE | {"order": 3, "rejection": [{"from": 6, "to": 9, "at_least": 30}]}, "direct")
    texts = " ".join(causes(result, in_circuit=True))
    assert "Higher resonances bind at 6-9 GHz" in texts and "Selectivity" not in texts


@pytest.mark.parametrize(
    ("cause", "keys"),
    [
        ("Loss binds", {"bands": [[2.0, 2.05], [2.4, 2.45]], "substrate": "FR-4"}),
        ("The span binds", {"bands": [[2, 2.3], [4.5, 5]]}),
        ("The substrate binds", {"bands": [[5, 6]], "substrate": {"height": 0.813}}),
        ("The size binds", {"max_size": [17, 30]}),
    ],
)
def test_each_limit_is_named_where_it_binds_and_not_elsewhere(run, cause, keys):

    def named(own):
        result = run(ONE | {"bands": [[2, 3]]} | own, "direct")
        goal, placed = result.goal, result.placed
        return " ".join([*band_causes(goal, result.verdict), *placed.causes(goal, result.verdict)])

    assert cause in named(keys) and cause not in named({})


@pytest.mark.long
def test_a_yield_out_of_reach_gives_the_odds_the_costliest_tolerance_and_a_change(run):
    spec = MASK | {"tolerances": {"er": 0.35}}
    result = run(spec)
    assert result.verdict.meets and not result.meets and 0.1 < result.odds.share < 0.9
    assert f"The yield is {100 * result.odds.share:.3g} %, where 90 % is asked" in said(result)
    assert "The tolerances bind" in said(result) and "costs most is tolerances.er: 0.35" in said(result)
    lower = float(re.search(r"write yield: ([\d.]+) %", said(result))[1])
    assert run(spec | {"yield": lower}).meets


@pytest.mark.long
def test_leakage_is_told_from_selectivity_and_the_board_holds_the_level_offered(run, monkeypatch):
    monkeypatch.setattr("mbpf.search.pipeline.SEARCH", 3)
    spec = {"bands": [[4.8, 5.2]], "order": 3, "return_loss": 12, "substrate": {"height": 0.813}}
    result = run(spec | {"rejection": [{"from": 7.5, "to": 8, "at_least": 100}]}, model="fullwave")
    assert result.stopped is Stopped.BUDGET and "its budget of work was spent" in said(result)
    assert "Leakage binds" in said(result)
    level = float(re.search(r"write at_least: ([\d.]+) dB", said(result))[1])
    assert result.model == "fullwave" and result.verdict.stops[-1].attenuation >= level > 40
    assert all(band.margin >= 0 for band in result.verdict.bands)


@pytest.mark.parametrize("limit", [39.5, 33, 12.2, 1])
def test_bisection_ends_on_a_value_that_holds_within_a_tenth_of_the_trade(limit):
    found = Level("rejection", 40, 1, 1).tightest(lambda value: value <= limit)
    assert 0 <= limit - found <= 1 + 0.1 * (40 - limit)
