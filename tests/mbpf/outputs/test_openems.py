"""The exported script, as far as it goes without openEMS. The solver's tests hold a recorded run."""

import ast
import runpy
import subprocess
import sys
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import shapely
import skrf
from reference.openems import section

import mbpf
from layout.board import Port
from mbpf.errors import BoardError
from mbpf.outputs import targets_for
from mbpf.outputs.openems import openems_script, script
from mbpf.spec import read_spec

NAME = '"""); import os; os.abort() # </Material>\n'
SPEC = {"name": NAME, "bands": [[5, 6], [7, 8.2]], "order": 2, "substrate": "RO4003C", "lid": "4 mm"}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    design = mbpf.design(SPEC, method="direct", model="circuit")
    return design.board, design.write(tmp_path_factory.mktemp("openems") / "filter.py")[0]


def test_the_script_stands_alone_and_holds_none_of_the_users_text(exported):
    text = exported[1].read_text("utf-8")
    assert "os.abort" not in text
    nodes = list(ast.walk(ast.parse(text)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {"numpy"}


def test_the_model_has_the_boards_copper_vias_and_lid(exported):
    board, path = exported
    subprocess.run([sys.executable, "-I", path, "--model-only"], check=True, capture_output=True)
    model = ET.parse(path.with_name("filter-openems") / "port2/model.xml")
    corners = [
        [float(p.get(axis)) for p in box for axis in "XY"]
        for box in model.iterfind(".//ConductingSheet/*/Box")
    ]
    stepped = shapely.union_all(shapely.box(*np.transpose(corners))) & shapely.box(
        0, 0, board.width, board.height
    )
    assert stepped.geom_type == "Polygon"
    assert stepped.hausdorff_distance(board.copper) < 2 * runpy.run_path(path)["BOARD"]["cell"]
    posts = [(float(post[0].get("X")), float(post[0].get("Y"))) for post in model.iter("Cylinder")]
    assert np.array(posts) == pytest.approx(np.array([(via.x, via.y) for via in board.vias]), abs=1e-3)
    assert model.find(".//BoundaryCond").get("zmax") == "PEC"
    assert float(model.find(".//ZLines").text.split(",")[-1]) == pytest.approx(4.508)


@pytest.mark.parametrize("name", ["0.12 mm", "0.12 mm gap"])
@pytest.mark.parametrize("copper", [0, 0.035])
def test_edges_lie_where_they_are_drawn(name, copper):
    """Beside an edge 8 µm away, which takes the mesh line. On that line, Z0 would be nearly 3 % low."""
    beta, impedance = np.abs(section.errors(name, copper)).max(axis=0)
    assert beta < 0.0015 and impedance < 0.012


@pytest.mark.parametrize("diameter", [4, 7, 12])
@pytest.mark.parametrize("through", [0, 0.3, 0.5])
def test_a_via_has_the_inductance_of_its_round_post(diameter, through):
    """In cells, on a mesh that grows away from it as the script's does."""
    fine = np.arange(-diameter / 2, diameter / 2 + 1)
    x, y = (script.graded([-4 * diameter, at, 4 * diameter], fine, 1, 12) for at in (through, 2 * through))
    u, v, radius = script.post((0, 0, diameter), x, y)
    nodes = np.hypot(x[:, None] - u, y - v) < radius
    assert section.acting_radius(x, y, nodes) == pytest.approx(diameter / 2, abs=0.08)


def test_the_cell_resolves_a_slot_within_one_island():
    slotted = shapely.box(0, -1, 10, 4) - shapely.box(5, 1, 5.1, 4)
    text = openems_script(read_spec(SPEC), [slotted], [], [Port(0, 0, 2), Port(10, 0, 2)])
    assert b'"cell": 0.04,' in text


def test_a_port_that_is_not_at_the_far_side_is_refused():
    bent = shapely.box(0, -0.5, 10, 0.5) | shapely.box(9, 0, 10, 8)
    with pytest.raises(BoardError, match="or at its far right"):
        openems_script(read_spec(SPEC), [bent], [], [Port(0, 0, 1), Port(9.5, 8, 1)])


def test_each_of_three_ports_is_driven_from_its_own_side(tmp_path):
    fork = shapely.box(0, 2.5, 4, 3.5) | shapely.box(3, 0, 8, 6) - shapely.box(4, 1, 8, 5)
    ports = [Port(0, 3, 1), Port(8, 5.5, 1), Port(8, 0.5, 1)]
    spec = read_spec({"channels": ["DC-3 GHz", "5-6 GHz"]})
    (tmp_path / "fork.py").write_bytes(openems_script(spec, [fork], [], ports))
    board = runpy.run_path(tmp_path / "fork.py")["BOARD"]
    for number, port in enumerate(ports):
        model = script.model(board, 0.3, number)
        source = model.find(".//Properties/Excitation//P1")
        assert float(source.get("Y")) == port.y - 0.5 and (float(source.get("X")) > 8) == bool(port.x)
        assert model.find(f".//ProbeBox[@Name='i{number}a']").get("Weight") == ("-1" if port.x else "1")


@pytest.mark.parametrize("count", [2, 3, 5])
def test_scikit_rf_reads_the_scripts_response(tmp_path, count):
    s = np.random.default_rng(count).normal(size=(2, count, count, 2)) @ [1, 1j]
    runs = [np.array([np.tile(np.eye(count)[k], (2, 1)), s[:, :, k]]) for k in range(count)]
    board = {"name": "a", "impedance": 50, "ports": [None] * count}
    (path := tmp_path / f"a.s{count}p").write_text(script.touchstone(board, np.array([1, 2]), runs))
    assert skrf.Network(path).s == pytest.approx(s, abs=1e-5)


def test_without_openems_the_script_says_what_to_install(exported):
    done = subprocess.run([sys.executable, exported[1]], env={"PATH": ""}, capture_output=True, text=True)
    assert done.returncode == 1
    assert "apt install openems" in done.stderr


def test_a_folder_gets_no_script_since_it_may_hold_the_users_own(tmp_path):
    assert ".py" not in [target.extension for target in targets_for([tmp_path], [], board=True)]
