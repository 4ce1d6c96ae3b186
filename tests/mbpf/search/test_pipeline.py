"""What the pipeline chooses, refuses and advises."""

import re

import pytest

from mbpf.errors import BoardError, SpecError

ONE = {"bands": [[2.2, 2.6]], "order": 2, "return_loss": 15}
TWO = {"bands": [[2.0, 2.2], [2.6, 2.85]], "order": 2, "return_loss": 16}


def said(result):
    return " ".join(result.warnings)


def test_a_rejection_line_is_tuned_for(run):
    line = {"from": 3.2, "to": 3.6, "at_least": 20}
    plain, asked = run(ONE), run(ONE | {"rejection": [line]})
    f, s = plain.sweep
    assert abs(s[(f >= 3.2) & (f <= 3.6), 1, 0]).max() > 0.1
    f, s = asked.sweep
    assert asked.verdict.meets and abs(s[(f >= 3.2) & (f <= 3.6), 1, 0]).max() < 0.1


@pytest.mark.parametrize("method", ["tuned", "ideal"])
def test_order_auto_is_the_lowest_that_holds_the_lines_and_the_skirts(run, method):
    spec = ONE | {"order": "auto", "rejection": [{"from": 2.9, "to": 3.2, "at_least": 32}]}
    result = run(spec, method)
    assert result.verdict.meets and result.goal.skirts
    lower = run(spec | {"order": result.goal.order - 1}, method)
    assert not (lower.verdict.meets and lower.goal.skirts)


def test_the_first_spurious_passband_of_quarter_wave_stubs_is_reported(run):
    spurious = run({"bands": [[2, 3]], "order": 3}).figures.spurious
    assert 4 < spurious.low < 7.5


def test_an_untuned_board_is_folded_as_far_as_its_size_needs(run):
    board = run({"bands": [[2, 3]], "order": 2, "max_size": [35, 30]}, "direct").board
    assert board.width <= 35 and board.height <= 30


def test_thin_copper_is_no_concern_on_a_board_without_holes(run, example):
    thin = {"fab": None, "substrate": {"name": "RO4003C", "height": 0.305, "copper": "17.5 um"}}
    without, with_holes = run(example("qo100-mask", **thin)), run(ONE | thin)
    assert "plated holes" in said(with_holes) and "plated holes" not in said(without)


def test_a_box_that_resonates_inside_the_mask_is_pointed_out(run):
    spec = ONE | {"rejection": [{"from": 4, "to": 12, "at_least": 10}]}
    assert "box" in said(run(spec | {"lid": 5})) and "box" not in said(run(spec))


def test_a_band_at_30_ghz_is_not_silently_off(run):
    assert "too thick for 30.5 GHz" in said(run({"bands": [[30, 30.5]], "order": 2}))


def test_heavy_loss_and_a_large_board_are_pointed_out(run):
    assert "A band loses" in said(run({"bands": [[2.4, 2.44]], "substrate": "FR-4", "return_loss": 12}))
    assert "larger than a 305 x 229 mm panel" in said(
        run(ONE | {"bands": [["50 MHz", "70 MHz"]], "process": {"edge_margin": "100 mm"}})
    )


def test_max_size_is_kept_or_a_size_that_works_is_named(run):
    with pytest.raises(BoardError, match="does not fit 12 x 9 mm") as refusal:
        run(ONE | {"max_size": [12, 9]})
    size = [int(side) for side in re.search(r"\[(\d+) mm, (\d+) mm\]", str(refusal.value)).groups()]
    board, free = run(ONE | {"max_size": size}).board, run(ONE).board
    assert board.width <= size[0] < free.width and board.height <= size[1]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"zeros": [-2.2, 2.2], "order": 4}, "cross coupling"),
        ({"response": "elliptic"}, "cross coupling"),
        ({"order": 9}, "at most 8"),
        ({"bands": [[1 + i / 5, 1.1 + i / 5] for i in range(9)]}, "at most 8"),
        ({"bands": [["10 MHz", "11 MHz"]]}, "Check the unit"),
    ],
)
def test_a_spec_without_a_board_points_to_the_ideal_method(run, keys, cause):
    with pytest.raises(SpecError, match=f"{cause}.*--method ideal"):
        run(ONE | keys)
    assert run(ONE | keys, "ideal").verdict.meets


def test_lines_too_short_for_the_process_give_no_board(run):
    with pytest.raises(BoardError, match="No board keeps the design rules"):
        run({"bands": [["500 GHz", "600 GHz"]]}, "direct")
