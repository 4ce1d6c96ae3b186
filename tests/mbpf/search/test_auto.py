"""`structure: auto`, in the circuit model."""

import pytest

import mbpf
from mbpf.outputs import tables
from mbpf.search.designer import Interrupted

MASK = {
    "bands": ["2.4-2.5 GHz"],
    "return_loss": 14,
    "rejection": ["25 dB at 0-1.8 GHz", "25 dB at 3.2-4 GHz"],
    "order": "auto",
}
# At 10 GHz margins and vias take most of a board, so stars may be the smallest, and are tried too.
SMALL_STARS = MASK | {"bands": ["10-10.5 GHz"], "rejection": ["20 dB at 0-8 GHz", "20 dB at 13 GHz"]}


def preview(spec, structure, **more):
    return mbpf.design(spec | {"structure": structure}, model="circuit", **more)


def area(design):
    return design.board.width * design.board.height


def test_it_is_the_smallest_of_the_families_and_says_what_each_reached(tmp_path):
    chosen = preview(MASK, "auto")
    each = {name: area(preview(MASK, name)) for name in ("stars", "interdigital", "hairpin", "open-loop")}
    assert chosen.meets_spec and area(chosen) == min(each.values()) < each["stars"] / 2
    rows = chosen._result.comparison.rows
    assert [row[0] for row in rows] == [*each, "channels"]
    assert [row[0] for row in rows if row[-1] == "chosen"] == [min(each, key=each.get)]
    chosen.write(tmp_path / "a.json")
    again = mbpf.load(tmp_path / "a.json")
    assert again.structures == chosen.structures and again.structure == min(each, key=each.get)
    hairpin = next(row for row in again.structures if row.structure == "hairpin")
    assert hairpin.width_mm * hairpin.height_mm == pytest.approx(each["hairpin"], rel=0.02) and hairpin.odds


def test_it_is_the_stars_own_board_where_nothing_else_serves():
    spec = {"bands": ["2.4-2.5 GHz", "5.2-5.8 GHz"], "order": 2, "response": "bessel"}
    chosen, stars = preview(spec, "auto"), preview(spec, "stars")
    assert chosen.board.copper == stars.board.copper
    assert "times apart" in chosen._result.comparison.rows[1][-1]
    assert not any("structure: auto" in line for line in tables.summary(stars._result))


def test_a_summary_of_stars_names_the_families_that_are_worth_trying():
    (line,) = [line for line in tables.summary(preview(MASK, "stars")._result) if "structure: auto" in line]
    assert "interdigital" in line


def test_ctrl_c_keeps_the_board_that_a_family_has_met_the_spec_with():
    def progress(text):
        if text.endswith("stars"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        preview(SMALL_STARS, "auto", progress=progress)
    assert stopped.value.best.layout.family == "interdigital"
