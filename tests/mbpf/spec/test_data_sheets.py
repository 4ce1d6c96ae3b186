"""Limits as data sheets print them, and what board houses really deliver."""

import pytest

from mbpf.errors import SpecError
from mbpf.spec import read_spec
from mbpf.spec.cautions import cautions


def spec(**keys):
    return read_spec({"bands": ["2400-2484 MHz", "2.9-3.0 GHz"]} | keys)


@pytest.mark.parametrize(
    ("key", "text", "levels"),
    [
        ("insertion_loss", "2/3 dB", (2, 3)),
        ("insertion_loss", "1.5dB/2.5dB max.", (1.5, 2.5)),
        ("insertion_loss", "≤ 2/3 dB @ 25°C", (2, 3)),
        ("insertion_loss", "½ dB", (0.5, 0.5)),
        ("insertion_loss", "1.2 dB typ./2 dB max.", (2, 2)),
        ("return_loss", "15/12 dB", (15, 12)),
        ("flatness", "+/-0.2/0.3 dB", (0.4, 0.6)),
        ("group_delay", "500/800 ps", (0.5, 0.8)),
        *(
            ("insertion_loss", f"2.2 dB max. {condition}", (2.2, 2.2))
            for condition in (
                "@ 25°C",
                "@25℃",
                "at +25 °C",
                "(25 C)",
                "(Ta = 25 deg C)",
                "at room temperature",
                "in BW",
            )
        ),
        ("insertion_loss", "1.8 dB typ. @ 25°C, 2.2 dB max. @ 25°C", (2.2, 2.2)),
    ],
)
def test_levels(key, text, levels):
    found = spec(**{key: text})
    assert (found.levels(key), found.tolerances.temperature) == (levels, None)


def test_slashes_and_conditions_in_bands_and_rejection_lines():
    found = spec(
        bands=[{"from": 2.4, "to": 2.5, "IL": "2.5 max. @ -40 to +85°C", "name": "25 C"}],
        rejection=["30/40 dB at 1.8/3.5 GHz", "20 dB min. @ 4-5 GHz, 25°C"],
    )
    assert [(line.low, line.at_least) for line in found.rejection] == [(1.8, 30), (3.5, 40), (4, 20)]
    assert (found.levels("insertion_loss"), found.tolerances.temperature) == ((2.5,), (-40, 85))
    assert spec(bands="2-3", insertion_loss="1/2 dB").insertion_loss == 0.5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"insertion_loss": "2/3/4 dB"}, "neither one level nor one for each band"),
        ({"bands": "2-3", "insertion_loss": "2/3 dB"}, "neither one level nor one for each band"),
        ({"rejection": "30/40 dB at 4 GHz"}, "2 levels for 1"),
        ({"insertion_loss": "2.2 dB @ 25°C, 2.5 dB @ -40~85°C"}, "several temperatures"),
    ],
)
def test_what_can_be_read_two_ways_is_refused(keys, message):
    with pytest.raises(SpecError, match=message):
        spec(**keys)


@pytest.mark.parametrize(("fab", "width", "gap"), [("jlcpcb", 0.16, 0.16), ("pcbway", 0.152, 0.178)])
def test_a_houses_limits_follow_the_copper(fab, width, gap):
    heavy = {"fab": fab, "substrate": {"name": "FR-4", "copper": "2 oz"}}
    found = spec(**heavy)
    assert (found.process.min_width, found.process.min_gap, cautions(found)) == (width, gap, [])
    assert spec(fab=fab, substrate="FR-4").process.min_gap == 0.1
    (warning,) = cautions(spec(**heavy, process={"min_gap": 0.1}))
    assert f"needs {gap} mm or more in 70 µm of copper" in warning


def test_fine_lines_in_heavy_copper_get_a_warning_without_a_house():
    (warning,) = cautions(spec(substrate={"copper": "2 oz"}))
    assert "lines and gaps of 0.15 mm or more" in warning
    assert not cautions(spec(substrate={"copper": "2 oz"}, process={"min_gap": 0.16, "min_width": 0.16}))


@pytest.mark.parametrize("height", [None, 0.63])
def test_jlcpcbs_fr4_takes_in_its_published_and_its_measured_figures(height):
    found = spec(fab="jlcpcb", substrate={"name": "FR-4", "height": height})
    sheet, limits = found.substrate, found.tolerances
    assert sheet.er - limits.er < 4.5 and sheet.er + limits.er > 4.82
    assert sheet.loss_tangent * (1 - limits.loss_tangent) == pytest.approx(0.015)


def test_frequencies_that_differ_by_their_point_are_two_keys(tmp_path):
    (tmp_path / "a.yaml").write_text("bands: 2-3\nrejection:\n  1.8 GHz: 30 dB\n  18 GHz: 20 dB\n")
    assert [line.low for line in read_spec(tmp_path / "a.yaml").rejection] == [1.8, 18]


def test_a_custom_laminate_is_asked_for_its_er():
    with pytest.raises(SpecError, match=r"substrate\.er: your own laminate needs its er"):
        spec(substrate={"name": "custom", "height": 1})
