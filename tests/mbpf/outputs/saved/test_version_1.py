"""Files that format version 1 wrote. Every later version must open them whole."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
from shapely import LineString

import mbpf
from mbpf.outputs.saved import dumps, is_saved, read_saved
from mbpf.outputs.tables import verdict_line
from substrates.houses import houses


@pytest.mark.parametrize("name", ["saved_v1.json", "saved_v1_ideal.json"])
def test_it_opens_with_its_own_figures(data, name):
    document, result = json.loads((data / name).read_text()), read_saved(data / name)
    assert result.known_figures, "the fingerprint fails: the format, or the drawing of a plan, has changed"
    assert (result.model, list(result.notes)) == (document["model"], document["notes"])
    assert [band.return_loss for band in result.verdict.bands] == [
        b["return_loss_db"] for b in document["bands"]
    ]
    assert result.goal.ideal.links == pytest.approx(document["circuit"]["link_inverters_s"])


def test_the_folded_board_is_drawn_with_the_saved_dimensions(data):
    document, board = (
        json.loads((data / "saved_v1.json").read_text()),
        read_saved(data / "saved_v1.json").board,
    )
    arms = [arm for star in document["dimensions"]["stars"] for arm in star["arms"]]
    lines = document["dimensions"]["links"] + [line for arm in arms for line in arm["lines"]]
    assert any("fold" in line for line in lines)
    assert {"width_mm": board.width, "height_mm": board.height} == document["board"]
    assert len(board.vias) == sum(arm["vias"] for arm in arms)
    for line, trace in zip(lines, board.traces[:-2], strict=True):
        assert (trace.name, trace.width) == (line["name"], line["width_mm"])
        assert LineString(trace.path).length == pytest.approx(line["length_mm"], abs=1e-4)


def test_exporting_solves_nothing_and_imports_nothing_slow(data):
    script = (
        "import sys; from mbpf.outputs.saved import dumps, read_saved;"
        "from mbpf.outputs.report import Overlay;"
        "result = read_saved(sys.argv[1]); dumps(result); result.warnings;"
        "print(sorted({'scipy', 'matplotlib', 'skrf', 'mbpf.models.fullwave'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, data / "saved_v1.json"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.parametrize(("name", "height_tolerance"), [("etched", 0.0762), ("wide-feed", 0.1575)])
def test_a_design_of_release_0_1_0_keeps_its_copper_and_values(data, tmp_path, name, height_tolerance):
    path = data / "saved_0.1.0" / f"{name}.json"
    saved, result = json.loads(path.read_text())["spec"], read_saved(path)
    assert result.known_figures, "the fingerprint fails: the format, or the drawing of a plan, has changed"
    for key, value in saved.items():
        found = result.spec.to_mapping()[key]
        assert ({inner: found[inner] for inner in value} if isinstance(value, dict) else found) == value
    substrate, tolerances = result.spec.substrate, result.spec.tolerances
    assert (substrate.roughness, substrate.finish, substrate.lid) == (0, "bare", None)
    assert (tolerances.height, tolerances.model, tolerances.temperature) == (height_tolerance, 0, None)
    assert (tolerances.copper, tolerances.via_diameter, result.spec.process.drill_oversize) == (0, 0, 0)

    (tmp_path / "again.json").write_bytes(dumps(result))
    again = read_saved(tmp_path / "again.json")
    assert again.known_figures and again.spec == result.spec and again.board == result.board


def test_an_older_solvers_verdict_is_not_shown_as_todays(data, tmp_path):
    old = read_saved(data / "saved_coupled" / "hairpin.json")
    (tmp_path / "again.json").write_bytes(dumps(old))
    document = json.loads((tmp_path / "again.json").read_text())
    assert (document["version"], document["solved_by"]) == (mbpf.__version__, None)
    for result in (old, read_saved(tmp_path / "again.json")):
        (warning,) = [text for text in result.cautions if "solver of an older version" in text]
        assert f"--model {old.model}" in warning and "of the version that saved it" in verdict_line(result)
        assert (result.spec.tolerances.loss_tangent, result.spec.tolerances.copper_loss) == (0, 0)
    (tmp_path / "today.json").write_text(json.dumps(document | {"solved_by": mbpf.__version__}))
    assert not any("solver of" in text for text in read_saved(tmp_path / "today.json").cautions)


def test_a_design_saved_today_takes_nothing_from_later_data_files(run, tmp_path, monkeypatch):
    keys = {"bands": "2.2-2.6", "order": 2, "fab": "jlcpcb", "substrate": "RO4350B", "lid": 8}
    result = run(keys | {"tolerances": {"temperature": [-40, 85]}}, "ideal", "ideal")
    (tmp_path / "today.json").write_bytes(b"// reviewed\n" + dumps(result))
    later = replace(
        result.spec.house, copper=0.05, finish="bare", process={"via_ring": 1}, tolerances={"etch": 1}
    )
    monkeypatch.setitem(houses(), "jlcpcb", later)
    monkeypatch.setattr("mbpf.spec.substrate.materials", tuple)
    assert is_saved(tmp_path / "today.json")
    assert read_saved(tmp_path / "today.json").spec == result.spec
