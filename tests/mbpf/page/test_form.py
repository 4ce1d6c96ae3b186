"""A field changes the spec's text, and the text fills the fields."""

import json
import re
from difflib import ndiff

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import mbpf
from mbpf import examples
from mbpf.page.changes import changed
from mbpf.page.form import FIELDS, defaults, fields
from mbpf.page.opening import holding, opened, upload
from mbpf.page.tree import value_at
from mbpf.spec import read_spec

TEXT = """\
# A heading.
Bands:
  - 2.40-2.50 GHz  # ISM
  - center: 5.5 GHz
    bandwidth: 10 %

# How many resonators.
order: 3   # or auto
substrate:
    name: RO4003C  # in stock
    height: 0.813 mm
"""
LINE = {"from": "3 GHz", "to": "4 GHz", "at_least": "30 dB"}


def spec(text):
    return read_spec(upload("spec.yaml", text))


@pytest.mark.parametrize(
    ("path", "value", "lines"),
    [
        (("order",), "4", ["- order: 3   # or auto", "+ order: 4   # or auto"]),
        (("order",), None, ["- order: 3   # or auto", "+ order:   # or auto"]),
        (("yield",), "90 %", ["+ yield: 90 %"]),
        (("bands", 0), ["2.4", "2.6"], ["-   - 2.40-2.50 GHz  # ISM", "+   - 2.4-2.6 GHz  # ISM"]),
        (("bands", 1), None, ["-   - center: 5.5 GHz", "-     bandwidth: 10 %"]),
        (("bands", 2), ["7 GHz", "8 GHz"], ["+   - [7 GHz, 8 GHz]"]),
        (("substrate", "copper"), "1 oz", ["+     copper: 1 oz"]),
        (("rejection", 0), LINE, ["+ rejection:", "+   - {from: 3 GHz, to: 4 GHz, at_least: 30 dB}"]),
    ],
)
def test_a_field_changes_its_own_lines_alone(path, value, lines):
    difference = ndiff(TEXT.splitlines(), changed(TEXT, path, value).splitlines())
    assert [line for line in difference if line[0] in "+-"] == lines


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"bands": [[2.4, 2.5]], "label": "a: b", "substrate": "RO4350B"}, indent="\t"),
        "bands: [2,4 GHz, 2,5 GHz]\nsubstrate: {er: 3,55, height: 1 mm}\nripple: 0.1",
        "bands: 2400-2500 MHz\norder:\nrejection: {from: 1, to: 2, at_least: 10}\n...\n",
        "bands:\n- &one [2.4, 2.5]\nprocess: {min_width: &least 0.2 mm, min_gap: *least}\n",
        "band: [2400 MHz, 2500 MHz]\nVSWR: 1.5\nrejection: 30 dB at 900 MHz; 20 dB below 500 MHz\n",
        "\u200bbands:\xa0[[2.4, 2.5]]\nlabel: |\n  two\n  lines\n",
    ],
)
def test_any_way_of_writing_keeps_its_other_values(text):
    wanted = spec(text).to_mapping()
    wanted["bands"].append([5, 6])
    wanted["rejection"].append(LINE)
    wanted["process"]["min_width"], wanted["return_loss"] = 0.3, 12
    text = changed(text, ("bands", 1), ["5", "6"])
    text = changed(text, ("rejection", len(wanted["rejection"]) - 1), LINE)
    text = changed(changed(text, ("process", "min_width"), "0,3 mm"), ("return_loss",), "12")
    for key in ("er_frequency", "loss_tangent"):  # which follow the bands
        wanted["substrate"][key] = getattr(spec(text).substrate, key)
    assert spec(text) == read_spec(wanted)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from(["", TEXT, *map(examples.text, examples.names())]),
    st.sampled_from([name for name in FIELDS if name not in ("substrate.name", "substrate.er")]),
    st.text("ab1 :#,-[]{}'\"\\*&!|>%~滤", min_size=1, max_size=8) | st.sampled_from(["null", "~", "- a"]),
)
def test_whatever_is_typed_comes_back_and_changes_no_other_field(text, name, typed):
    before, text = fields(text), changed(text, tuple(name.split(".")), typed)
    before["values"][name] = typed
    assert fields(text) == before
    assert isinstance(YAML(typ="safe").load(text), dict)


def test_another_laminate_brings_its_own_values_and_keeps_the_height():
    own = "bands: 2-3\nsubstrate: {er: 4.1, loss_tangent: 0.01, height: 30 mil, copper: 1 oz}\n"
    text = changed(own, ("substrate", "name"), "RO4350B")
    rogers = spec(text).substrate
    assert (rogers.er, rogers.loss_tangent, rogers.height, rogers.copper) == (3.66, 0.0031, 0.762, 0.035)
    assert "# Was custom: {er: 4.1, loss_tangent: 0.01}" in text


@pytest.mark.parametrize(
    ("before", "path", "value", "after"),
    [
        (
            "bands: 2.4-2.5, 5.1-5.8 GHz # a",
            ("bands", 1),
            {"to": "5.9 GHz"},
            "bands: 2.4-2.5, 5.1-5.9 GHz # a",
        ),
        (
            "bands:\n  L1: 1560-1590 MHz # a",
            ("bands", 0),
            {"to": "1.6 GHz"},
            "bands:\n  L1: 1560-1600 MHz # a",
        ),
        (
            "bands:\n- L1 1.5-1.6 # a",
            ("bands", 0),
            {"from": "2"},
            "bands:\n- {name: L1, from: 2, to: 1.6 GHz} # a",
        ),
        (
            "bands:\n- name: a # b\n  center: 2 # c\n  bw: 0.2",
            ("bands", 0),
            {"to": "2.2"},
            "bands:\n- name: a # b\n  from: 1.9 GHz # c\n  to: 2.2",
        ),
        (
            "bands: [[1, 2], # a\n  [3, 4]]",
            ("bands", 2),
            ["5", "6"],
            "bands: [[1, 2], # a\n  [3, 4], [5, 6]]",
        ),
        (
            "rejection:\n  3-4 GHz: 30 dB # a",
            ("rejection", 0),
            {"to": "5 GHz"},
            "rejection:\n  3-5 GHz: 30 dB # a",
        ),
        ("rejection: # a\n  - 30 dB at 1 GHz", ("rejection", 0), None, "rejection: # a"),
        ("vswr: 1.5 # a\norder: 2", ("return_loss",), "12", "return_loss: 12 # a\norder: 2"),
        ("substrate: FR-4 # a", ("substrate", "height"), "1", "substrate: {name: FR-4, height: 1} # a"),
        ("max_size: smallest", ("max_size",), "[60 mm, 50 mm]", "max_size: [60 mm, 50 mm]"),
        ('{"order": 2, // a\n "name": "b"}', ("name",), "c", '{"order": 2, // a\n "name": "c"}'),
        (
            "```yaml\norder: 2 # a\n```\nEnjoy!",
            ("yield",),
            "90 %",
            "```yaml\norder: 2 # a\nyield: 90 %\n```\nEnjoy!",
        ),
    ],
)
def test_names_comments_and_the_way_of_writing_stay(before, path, value, after):
    assert changed(before, path, value).rstrip("\n") == after


@pytest.mark.parametrize("name", examples.names())
def test_no_edit_of_an_example_loses_a_comment_or_moves_another_cell(name):
    text = examples.text(name)
    for key in ("bands", "rejection"):
        for index, row in enumerate(fields(text)[key][:2]):
            for typed in (f"{row['numbers'][1] + 0.001:.6g} GHz", "x"):
                after = changed(text, (key, index), {"to": typed})
                assert re.findall("#.*", after) == re.findall("#.*", text)
                after = changed(after, (key, index), {"to": row["cells"][1]})
                assert spec(after) == spec(text)


def test_rows_show_each_form_of_a_band_and_one_that_is_wrong():
    rows = fields("bands: [1710-1880 MHz, {center: 2.5, bandwidth: 8 %}, [3 GHz, x]]")["bands"]
    assert [row["cells"] for row in rows] == [
        ["1710 MHz", "1880 MHz"],
        ["2.4 GHz", "2.6 GHz"],
        ["3 GHz", "x"],
    ]
    assert [row["numbers"] for row in rows] == [[1.71, 1.88], [2.4, 2.6], None]


def test_a_line_in_a_data_sheets_words_fills_its_row_and_keeps_the_comments():
    text = "bands: 2-3  # mine\nrejection:\n  - > 30 dB @ DC-900 MHz\n"
    assert fields(text)["rejection"][0]["cells"] == ["0", "900 MHz", "30 dB"]
    assert changed(text, ("order",), "4") == text + "order: 4\n"


def test_a_text_that_is_not_yaml_has_no_fields_and_is_left_alone():
    assert fields("bands: [2, 3") is None
    assert changed("bands: [2, 3", ("order",), "4") == "bands: [2, 3"


def test_the_text_of_a_saved_design_is_its_whole_spec(request):
    path = request.config.rootpath / "tests" / "data" / "saved_v1.json"
    text = opened(path)["text"]
    assert spec(text) == mbpf.load(path).spec
    assert "conductivity" not in text


@pytest.mark.parametrize("more", ["", "substrate: FR-4\nfab: jlcpcb\n", "substrate: JLC04161H-7628\n"])
def test_typing_a_fields_placeholder_gives_the_value_that_it_had(more):
    text = f"bands: 2-3\n{more}"
    for name, value in defaults(text).items():
        if value and name != "substrate.name":
            path = tuple(name.split("."))
            before, after = (spec(one).to_mapping() for one in (text, changed(text, path, value)))
            assert value_at(after, path) == value_at(before, path), name


@pytest.mark.parametrize(
    ("text", "added"),
    [
        (TEXT, "    er: 3.6\n    source: a fit\n"),
        ("bands: 2-3  # mine\n", "substrate:\n  name: RO4003C\n  er: 3.6\n  source: a fit\n"),
    ],
)
def test_a_second_cut_changes_the_fitted_values_alone(text, added):
    fitted = spec(text).to_mapping()
    fitted["substrate"] |= {"er": 3.6, "process_er": None, "source": "a fit"}
    assert holding(upload("spec.yaml", text), read_spec(fitted)) == text + added


@pytest.mark.parametrize(
    "text", ["substrate: {name: RO4003C, height: 1 mm}\n", "substrate: { height: 1 mm, name: RO4003C }\n"]
)
def test_a_field_that_is_cleared_and_typed_again_leaves_the_text_as_it_was(text):
    cleared = changed(text, ("substrate", "height"), None)
    assert YAML(typ="safe").load(cleared) == {"substrate": {"name": "RO4003C", "height": None}}
    assert changed(cleared, ("substrate", "height"), "1 mm") == text
