"""Band plans as users write them: free gaps, shared passbands, short strips and the outline as a limit."""

import numpy as np
import pytest

import mbpf
from layout import drc
from mbpf.requirements.plan import free_plans
from mbpf.spec import read_spec

CLOSE = {"bands": ["3.3-3.8 GHz", "3.85-4.2 GHz"], "return_loss": 12, "order": "auto"}
CLOSE |= {"rejection": ["20 dB at 2.4-2.5 GHz", "15 dB at 5.7-5.9 GHz"]}
WIFI = {"bands": ["2400-2484 MHz"], "return_loss": 12, "order": "auto", "fab": "laser"}
WIFI |= {"rejection": ["25 dB at 0-2000 MHz", "25 dB at 2900-3800 MHz"]}
WIFI |= {"substrate": {"name": "RO4350B", "height": 0.762}}


def preview(spec, **keys):
    return mbpf.design(spec | keys, model="circuit")


def test_only_bands_without_a_line_between_them_may_share_a_passband():
    spec = read_spec({"bands": "1.17-1.19, 1.21-1.24, 1.57-1.58 GHz", "rejection": "20 dB at 1.4 GHz"})
    shared, apart = free_plans(spec)
    assert [len(plan.passbands) for plan in (shared, apart)] == [2, 3]
    (low, high) = shared.passbands[1]
    assert 1.4 < low < 1.57 and high - low > 0.04 * 1.575  # too narrow to make, and so widened


def test_a_gap_without_a_line_passes_and_the_line_that_is_offered_stops_it(tmp_path):
    design = preview(CLOSE, structure="auto")
    assert design.meets_spec and [(b.low_ghz, b.high_ghz) for b in design.bands] == [(3.3, 3.8), (3.85, 4.2)]
    assert design.network["3.82-3.83ghz"].s_db[:, 1, 0].min() > -2
    (sentence,) = [text for text in design.warnings if "the gap between bands 1 and 2" in text]
    line = sentence.split("add to rejection: ")[1].rstrip(".")
    assert [len(p.passbands) for p in free_plans(read_spec(CLOSE | {"rejection": [line]}))] == [2]
    design.write(tmp_path / "a.json")
    assert mbpf.load(tmp_path / "a.json")._result.goal == design._result.goal


def test_a_named_structure_keeps_its_skirts_where_it_can_and_frees_them_where_not():
    apart = {"bands": ["2-2.1 GHz", "2.45-2.65 GHz"], "order": 2, "return_loss": 12}
    assert preview(apart, rejection=["20 dB at 1 GHz"])._result.goal.skirts
    freed = preview(CLOSE, structure="interdigital")
    assert freed.meets_spec and not freed._result.goal.skirts


def test_an_interdigital_filter_is_held_only_to_the_skirts_that_it_has():
    design = preview({"bands": ["3.3-3.5 GHz"], "return_loss": 16, "order": 4}, structure="interdigital")
    below, above = design._result.goal.skirts
    assert design.meets_spec and 5 < below.bound < above.bound


@pytest.mark.parametrize("structure", ["interdigital", "hairpin"])
def test_a_board_is_tuned_into_a_max_size_that_is_a_little_less_than_its_own(structure):
    free = preview(WIFI, structure=structure, max_size="smallest").board
    box = np.array([free.width, free.height]) - 0.01
    design = preview(WIFI, structure=structure, max_size=box.tolist())
    assert design.meets_spec and design.board.width <= box[0] and design.board.height <= box[1]


@pytest.mark.parametrize(
    ("side", "shape"), [(130, "2 strips"), (100, "stepped strips"), (70, "folded strips")]
)
def test_low_bands_take_the_strips_that_fit(example, side, shape):
    design = mbpf.design(example("folded", max_size=[side, side]), model="circuit")
    assert design.meets_spec and shape in design._result.layout.description
    assert max(design.board.width, design.board.height) <= side


def test_open_loops_that_are_wider_than_the_tapped_ones_widen_the_board():
    spec = {"bands": ["888-934 MHz"], "return_loss": 12, "order": 4, "fab": "laser", "structure": "open-loop"}
    spec |= {"rejection": ["18 dB at 774 MHz", "18 dB at 1048 MHz"]}
    board = preview(spec, substrate={"name": "RO3010", "height": 0.254}).board
    assert drc.check(board) == []


def test_a_channel_three_times_below_another_gets_stepped_strips():
    design = preview({"channels": ["1.76-1.86 GHz", "5.15-5.85 GHz"], "return_loss": 12, "isolation": 30})
    assert design.meets_spec and design.network.nports == 3
    assert np.abs(design.network["5.15-5.85ghz"].s[:, 2, 1]).max() < 10 ** (-30 / 20)
    assert "stepped" in design._result.layout.description


@pytest.mark.parametrize(
    ("keys", "method", "said"),
    [
        ({}, "direct", "for bandpass filters, and this is a diplexer"),
        ({"structure": "hairpin"}, "tuned", "Leave"),
    ],
)
def test_what_makes_no_sense_for_a_diplexer_is_said_in_one_line(keys, method, said):
    with pytest.raises(mbpf.MbpfError, match=said):
        mbpf.design({"channels": ["2.4-2.5 GHz", "5.2-5.8 GHz"]} | keys, method=method)


@pytest.mark.parametrize(("top", "warned"), [(8, False), (26, True)])
def test_a_rejection_line_beyond_the_models_range_is_warned_of(top, warned):
    spec = {"bands": ["2.4-2.5 GHz"], "rejection": [f"10 dB at 7-{top} GHz"], "substrate": {"height": 0.813}}
    design = mbpf.design(spec, method="direct", model="circuit")
    assert any("too thick for the rejection" in text for text in design.warnings) == warned
