"""From a spec to what a house gets: its form, the holes, four layers and the mounting holes."""

import io
import json
import zipfile
from dataclasses import replace

import pytest
import shapely
from gerbonara import ExcellonFile, GerberFile
from gerbonara.cad.kicad.footprints import Footprint

from layout.board import Rules
from layout.drc import check
from layout.frame import Frame
from layout.mounting import SCREWS, with_mounting_holes
from layout.writers import gerber, kicad_mod
from mbpf import SpecError, design
from mbpf.outputs.stackup import stackup_for
from mbpf.outputs.tables import summary
from mbpf.outputs.tables.ordering import ordering, port_grounds
from mbpf.spec import read_spec


def spec(**keys):
    return read_spec({"bands": "2.4-2.5"} | keys)


def package(board, stackup):
    archive = zipfile.ZipFile(io.BytesIO(gerber.render(board, stackup)))
    return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.mark.parametrize(
    ("fab", "substrate", "words"),
    [
        ("jlcpcb", {"name": "RO4350B", "height": 0.762}, ["PCB Thickness: 0.9 mm", "usual 0.2 mm"]),
        ("jlcpcb", {"name": "FR-4", "copper": "2 oz"}, ["Layers: 2; PCB Thickness: 1.6 mm", "Weight: 2 oz"]),
        ("jlcpcb", {"name": "FR-4", "height": 1.47, "source": "fitted"}, ["PCB Thickness: 1.6 mm"]),
        ("jlcpcb", {"name": "FR-4", "height": 1.524}, ["not known to sell", "must be 1.524 mm"]),
        (None, "JLC04161H-7628", ["at JLCPCB, pick", "Layers: 4", "Stackup: JLC04161H-7628"]),
        ("pcbway", "FR-4", ["Immersion silver", "must be 1.51 mm"]),
        ("oshpark", {"name": "FR-4", "height": 0.711}, ["2oz 0.8mm", "usual 0.381 mm"]),
    ],
)
def test_the_summary_and_the_note_give_the_form_and_the_remark(small_board, fab, substrate, words):
    asked = spec(fab=fab, substrate=substrate)
    lines = " ".join(ordering(asked, small_board))
    note = " ".join(package(small_board, stackup_for(asked))["README.txt"].split())
    assert [each for each in words if each not in lines or each.replace(";", "") not in note] == []
    assert "Assumed in the simulation, and not ordered" in note


def test_the_barrel_is_simulated_and_the_finished_hole_is_written(tmp_path):
    keys = {"bands": "2.4-2.6", "order": 2, "fab": "pcbway"}
    drilled, exact = (
        design(keys | {"process": {"drill_oversize": more}}, method="direct", model="circuit")
        for more in (None, 0)
    )
    assert {via.diameter for via in drilled.board.vias} == {0.725}
    files = package(drilled.board, stackup_for(drilled.spec))
    assert {hole.tool.diameter for hole in ExcellonFile.from_string(files["DrillPlated.drl"]).objects} == {
        0.6
    }
    pads = Footprint.load(kicad_mod.render(drilled.board).decode()).pads
    assert {(pad.drill.diameter, pad.size.x) for pad in pads if pad.drill} == {(0.6, 0.9)}
    assert not any(line.startswith("To order") for line in summary(drilled._result))  # it is a preview
    assert drilled.board.rules.pad == pytest.approx(exact.board.rules.pad)


def test_holes_keep_the_houses_spacing(small_board):
    board = replace(small_board, vias=(*small_board.vias, replace(small_board.vias[1], x=3.5)))
    assert check(board) == []
    (fault,) = check(replace(board, rules=Rules(via_spacing=0.279)))
    assert "are 0.2 mm apart" in fault


@pytest.mark.parametrize("substrate", ["JLC04161H-7628", {"name": "RO4350B", "height": 0.254, "layers": 4}])
def test_on_four_layers_the_plane_is_the_first_inner_one(small_board, substrate):
    stackup = stackup_for(spec(substrate=substrate))
    zones = Footprint.load(kicad_mod.render(small_board, stackup).decode()).zones
    assert {zone.layer for zone in zones} == {"F.Cu", "In1.Cu"}
    job = json.loads(package(small_board, stackup)["Stackup.gbrjob"])
    coppers = [file["FileFunction"] for file in job["FilesAttributes"] if "Copper" in file["FileFunction"]]
    assert coppers == ["Copper,L1,Top", "Copper,L2,Inr", "Copper,L3,Inr", "Copper,L4,Bot"]
    assert job["MaterialStackup"][1]["Thickness"] == stackup.height
    assert sum(layer["Thickness"] for layer in job["MaterialStackup"]) == pytest.approx(1.6, abs=0.02)


@pytest.mark.parametrize("screw", SCREWS.values(), ids=SCREWS)
@pytest.mark.parametrize("height", [0.2, 1.524])
def test_washers_are_on_the_board_and_clear_of_the_fields(small_board, stackup, screw, height):
    rules = Rules(screw=screw)
    board = with_mounting_holes(replace(small_board, rules=rules), Frame(rules, height))
    washers = shapely.MultiPoint(board.mounting_holes).buffer(screw.washer / 2)
    assert check(board) == [] and len(washers.geoms) == 4
    assert shapely.box(0, 0, board.width, board.height).contains(washers)
    assert washers.distance(board.copper) >= 5 * height
    files = package(board, stackup)
    drills = ExcellonFile.from_string(files["DrillUnplated.drl"]).objects
    assert [(hole.x, hole.y, hole.tool.diameter) for hole in drills] == [
        (*centre, screw.hole) for centre in board.mounting_holes
    ]
    regions = GerberFile.from_string(files["BottomLayer.gbl"]).objects
    plane = shapely.union_all([shapely.Polygon(region.outline) for region in regions])
    assert plane.distance(shapely.MultiPoint(board.mounting_holes)) > screw.hole / 2 + 0.381
    assert plane.area > board.width * board.height - washers.area


@pytest.mark.parametrize(("structure", "order"), [("stars", 1), ("interdigital", 2)])
def test_a_small_board_grows_to_hold_its_screws(structure, order):
    keys = {"bands": "14-15", "order": order, "return_loss": 10, "structure": structure}
    bare, board = (
        design(keys | {"substrate": {"height": 0.305}, "mounting_holes": screw}, model="circuit").board
        for screw in ("none", "m3")
    )
    assert bare.width < 15 <= board.width < 15.1 and len(board.mounting_holes) == 4 and check(board) == []


def test_an_unknown_screw_is_refused():
    with pytest.raises(SpecError, match="Name the screw: M2 or M3"):
        spec(mounting_holes=True)


def test_the_user_and_not_the_house_is_told_of_vias_that_the_files_lack(island_board, small_board):
    asked = spec(substrate="JLC04161H-7628")
    note = package(island_board, stackup_for(asked))["README.txt"]
    assert "Add no copper" in " ".join(note.split()) and "vias beside" not in note
    assert "vias beside" in "".join(port_grounds(asked, island_board))
    assert not [*port_grounds(asked, small_board), *port_grounds(spec(), island_board)]
