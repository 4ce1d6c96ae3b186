"""What holds for every registered family, each on a small spec of its own."""

import json
import re

import numpy as np
import pytest

import mbpf
from layout import drc
from mbpf.board.solving import solve_board
from mbpf.families import FAMILIES

# For each family a bundled example, and a spec that is quick to design in the circuit model.
EXAMPLES = {
    "stars": "narrow",
    "interdigital": "interdigital",
    "hairpin": "hairpin",
    "open-loop": "open-loop",
    "channels": "diplexer",
    "lowpass": "lowpass",
}
ONE_BAND = {"bands": ["2.4-2.5 GHz"], "order": 4, "rejection": ["20 dB at 0-2 GHz", "20 dB at 3 GHz"]}
PREVIEWS = {
    "channels": {"bands": ["1.5-1.6 GHz", "2.4-2.5 GHz"], "order": 3, "rejection": ["15 dB at 2 GHz"]},
    "lowpass": {"bands": ["0-1.5 GHz"], "rejection": ["20 dB at 2.6-4 GHz"]},
}

pytestmark = pytest.mark.parametrize("family", FAMILIES)


def test_the_example_is_met_and_reopens_with_the_same_copper(designs, family, tmp_path):
    design = designs(EXAMPLES[family])
    assert design.meets_spec and design.model == "fullwave" and design.structure == family
    assert drc.check(design.board) == []
    design.write(tmp_path / "a.json", tmp_path / "a.gds")
    again = mbpf.load(tmp_path / "a.json")
    again.write(tmp_path / "b.gds")
    assert (again.bands, again.dimensions, again.warnings) == (
        design.bands,
        design.dimensions,
        design.warnings,
    )
    assert (tmp_path / "a.gds").read_bytes() == (tmp_path / "b.gds").read_bytes()


def test_a_saved_design_without_its_dimensions_gets_one_message(designs, family, tmp_path):
    designs(EXAMPLES[family]).write(path := tmp_path / "a.json")
    saved = json.loads(path.read_text(encoding="utf-8"))
    path.write_text(json.dumps(saved | {"dimensions": {"family": family}}), encoding="utf-8")
    with pytest.raises(mbpf.SpecError, match="dimensions"):
        mbpf.load(path)


def test_the_circuit_model_is_passive_and_has_exact_gradients(designs, family):
    result = designs(EXAMPLES[family])._result
    model, f = result.layout.circuit_model(result.goal), result.goal.in_bands(2).ravel()[1:]
    simulator, x = model.at(f), model.origin
    s, gradient = simulator(x)
    assert np.linalg.svd(s, compute_uv=False).max() < 1 and s == pytest.approx(s.mT)
    step = 1e-6 * np.random.default_rng(0).normal(size=len(x))
    change = (simulator(x + step).s - simulator(x - step).s) / 2
    assert np.abs(gradient(np.arange(len(f))) @ step - change).max() < 0.01 * np.abs(change).max()


def test_the_field_model_foresees_a_fresh_solve_of_a_step(designs, family):
    result = designs(EXAMPLES[family])._result
    trial, f = result.solved, result.goal.in_bands(4).ravel()
    scales = np.array([parameter.scale for parameter in trial.parameters])
    x = trial.model.origin + 0.1 * scales * np.random.default_rng(1).uniform(0, 1, len(scales))
    fresh = solve_board(result.goal, result.layout.redrawn(x)).s_parameters(f, result.spec.impedance)
    assert np.abs(trial.model.at(f)(x).s - fresh).max() < 0.2 * np.abs(result.response(f) - fresh).max()


def test_the_yield_study_agrees_with_the_odds(designs, family):
    design = designs(EXAMPLES[family])
    assert design.simulate_yield(200).share == pytest.approx(design.odds, abs=0.05)


def test_a_preview_takes_a_connector_a_label_screws_and_a_lid(family, tmp_path):
    keys = {"connector": "SMA", "label": "RX", "mounting_holes": "M2", "process": {"etch": 0.01}}
    keys |= {
        "return_loss": 15,
        "structure": family,
        "substrate": {"name": "RO4003C", "height": 1.524, "lid": 8},
    }
    design = mbpf.design(PREVIEWS.get(family, ONE_BAND) | keys, model="circuit")
    assert design.meets_spec and len(design.board.lands) == len(design.board.mounting_holes) == 4
    design.write(tmp_path / "a.kicad_mod")
    pads = re.findall(r'\(pad "(\d)" smd', (tmp_path / "a.kicad_mod").read_text(encoding="ascii"))
    assert sorted(pads) == ["1", "2", "3", "3", "3", "3"]
