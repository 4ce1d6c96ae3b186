"""The Python interface, as a script uses it."""

import json
import subprocess
import sys

import numpy as np
import pytest
import skrf

import mbpf

SPEC = {"name": "../up/x", "bands": [[2.2, 2.8]], "order": 2, "return_loss": 15, "impedance": 60}


@pytest.fixture(scope="module")
def preview():
    return mbpf.design(SPEC, model="circuit")


def test_importing_loads_nothing_slow():
    code = "import sys, mbpf, mbpf.cli; print(*{'numpy', 'pydantic', 'rich', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_exported_name_exists_and_no_other():
    assert all(getattr(mbpf, name) for name in mbpf.__all__)
    assert not hasattr(mbpf, "run")
    assert issubclass(mbpf.SpecError, mbpf.MbpfError)


def test_the_default_is_a_board_tuned_in_the_field_solver():
    steps = []
    made = mbpf.design(SPEC, progress=steps.append)
    assert (made.method, made.model, made.order, made.meets_spec) == ("tuned", "fullwave", 2, True)
    assert steps
    assert made.network["2.2-2.8ghz"].s11.s_db.max() < -14.8


def test_the_figures_are_those_of_the_network(preview):
    (band,) = preview.bands
    assert (band.low_ghz, band.high_ghz) == (2.2, 2.8)
    inside = preview.network["2.2-2.8ghz"]
    assert band.return_loss_db == pytest.approx(-inside.s11.s_db.max(), abs=0.05)
    assert band.insertion_loss_db == pytest.approx(-inside["2.5ghz"].s21.s_db.item(), abs=0.01)
    assert np.all(inside.z0 == 60)
    assert any("preview" in warning for warning in preview.warnings)


def test_the_network_is_the_callers_own(preview):
    network = preview.network
    network.s[:] = 0
    assert np.abs(preview.network.s).max() > 0.9
    assert network.name == "up_x"


def test_a_saved_design_comes_back_the_same_and_is_not_overwritten(preview, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [path.name for path in preview.write("a.json", tmp_path / "a.s2p")] == ["a.json", "a.s2p"]
    loaded = mbpf.load("a.json")
    assert (loaded.spec, loaded.board, loaded.model) == (preview.spec, preview.board, "circuit")
    np.testing.assert_allclose(loaded.network.s, skrf.Network("a.s2p").s, atol=1e-8)
    saved = json.loads((tmp_path / "a.json").read_text())["bands"][0]
    assert vars(loaded.bands[0]) == pytest.approx(
        {key: saved[key] for key in vars(loaded.bands[0])}, abs=0.01
    )
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(mbpf.MbpfError, match="is an input"):
        loaded.write(tmp_path / "a.json")
    with pytest.raises(mbpf.SpecError, match=r"mbpf\.load"):
        mbpf.design(tmp_path / "a.json")


def test_a_path_a_mapping_and_a_spec_give_one_design(tmp_path):
    path = tmp_path / "spec.json"
    path.write_text(json.dumps(SPEC))
    boards = [mbpf.design(s, method="direct", model="circuit").board for s in (path, SPEC, mbpf.Spec(**SPEC))]
    assert boards[0] == boards[1] == boards[2]


def test_the_ideal_circuit_has_a_response_and_no_board():
    ideal = mbpf.design(SPEC, method="ideal")
    assert (ideal.model, ideal.meets_spec, ideal.warnings) == ("ideal", True, ())
    assert ideal.network.is_lossless()
    with pytest.raises(mbpf.BoardError, match="no board"):
        _ = ideal.board


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tune"}, "method: 'tune' is unknown. Did you mean tuned"),
        ({"model": "full-wave"}, "Did you mean fullwave"),
        ({"model": "ideal"}, "Use one of: fullwave, circuit"),
        ({"model": None}, "model: nothing is unknown"),
    ],
)
def test_a_wrong_choice_is_named(options, message):
    with pytest.raises(mbpf.SpecError, match=message):
        mbpf.design(SPEC, **options)


def test_arguments_of_the_wrong_kind_get_a_message(preview):
    for call in (lambda: mbpf.design(3), lambda: mbpf.load(SPEC), lambda: preview.write(["a.gds"])):
        with pytest.raises(mbpf.MbpfError, match="Give"):
            call()
