"""Drawn copper from the command and from Python."""

import json
import re
from dataclasses import astuple, replace
from pathlib import Path

import klayout.db as db
import numpy as np
import pytest
import shapely
import skrf
from numpy.testing import assert_allclose
from shapely import affinity

import mbpf
from mbpf.cli import main
from mbpf.cli.arguments import parse
from mbpf.drawn import read_drawing
from mbpf.models import microstrip
from mbpf.studies.drawn import expected_by

SPEC = {"bands": [[2.2, 2.8]], "order": 2, "return_loss": 15}


def split_line(gap):
    def draw(_, top, copper):
        top.shapes(copper).insert(db.DBox(0, -550, 10000, 550))
        top.shapes(copper).insert(db.DBox(10000 + gap, -550, 20000, 550))

    return draw


def at_the_origin(drawing):
    """A KiCad board lies on a sheet."""
    x, y = drawing.outline[:2]
    return replace(
        drawing,
        copper=[affinity.translate(piece, -x, -y) for piece in drawing.copper],
        vias=[replace(via, x=via.x - x, y=via.y - y) for via in drawing.vias],
        feeds=[replace(end, middle=end.middle - complex(x, y)) for end in drawing.feeds],
    )


def test_our_own_files_give_our_own_response(tmp_path):
    """With the lands of a connector beside each feed, a label, and an etch to take off again."""
    spec = SPEC | {"connector": "SMA", "label": "A1", "process": {"etch": 0.02}}
    design = mbpf.design(spec, method="direct")
    for path in design.write(tmp_path / "ours.gds", tmp_path / "ours.zip"):
        assert_allclose(mbpf.simulate(spec, path).network.s, design.network.s, atol=0.005)


@pytest.mark.parametrize("structure", ["interdigital", "open-loop"])
def test_our_own_islands_read_back_as_the_same_copper(tmp_path, structure):
    process = {"etch": 0.015}
    spec = {"bands": [[2.4, 2.5]], "order": 4, "structure": structure, "process": process, "connector": "SMA"}
    design = mbpf.design(spec | {"label": "A1", "mounting_holes": "M2"}, model="circuit")
    ours, spec = design.board, design.spec
    assert ours.island_count > 1
    for path in design.write(*(tmp_path / f"ours.{suffix}" for suffix in ("gds", "dxf", "zip", "kicad_pcb"))):
        drawing = read_drawing(path, spec.process.etch, expected=expected_by(spec))
        assert (len(drawing.copper), drawing.doubts) == (len(ours.polygons), ())
        drawing = at_the_origin(drawing)
        assert (
            shapely.MultiPolygon(drawing.copper).hausdorff_distance(shapely.MultiPolygon(ours.polygons))
            < 1e-3
        )
        assert_allclose([astuple(p) for p in drawing.ports], [astuple(p) for p in ours.ports], atol=1e-3)
        barrels = (
            (round(v.x, 3), round(v.y, 3), v.diameter + spec.process.drill_oversize) for v in drawing.vias
        )
        assert_allclose(
            sorted(barrels), sorted(np.round([astuple(v) for v in ours.vias], 3).tolist()), atol=2e-3
        )


def test_a_turned_drawing_has_the_same_response_and_its_islands_are_no_lands(klayout_file, stubs):
    def drawn(angle):
        def draw(_, top, copper):
            for shape in (stubs.polygon(), db.DPolygon(db.DBox(18000, 1000, 22000, 1500))):
                top.shapes(copper).insert(db.DCplxTrans(1, angle, False, 0, 0) * shape)

        return mbpf.simulate(SPEC, klayout_file(draw, line=False))

    upright, turned = drawn(0), drawn(90)
    assert_allclose(turned.network.s, upright.network.s, atol=0.002)
    assert [(island.nets, island.land) for island in turned.board.islands] == [
        (("PORT1", "PORT2"), False),
        ((), False),
    ]


@pytest.mark.parametrize("angle", [90, 45])
def test_a_line_whose_second_port_faces_another_way(klayout_file, stubs, angle):
    """Either port may be the one that is turned to face left, and a mitred bend is nearly a plain line."""
    far = 12 + 12 * np.exp(1j * np.radians(angle))
    line = shapely.LineString([(0, 0), (12, 0), (far.real, far.imag)]).buffer(0.55, cap_style=2, join_style=3)
    path = klayout_file(lambda _, top, copper: top.shapes(copper).insert(stubs.polygon(line)), line=False)
    places = [(0, 0), (far.real, far.imag)]
    one, other = (mbpf.simulate(SPEC, path, ports=places[::way]) for way in (1, -1))
    assert_allclose(one.network.s, other.network.s[:, ::-1, ::-1], atol=0.003)
    gamma = microstrip.line(1.1, one.spec.substrate, one.network.f / 1e9).gamma
    assert_allclose(one.network.s[:, 1, 0], np.exp(-24 * gamma), atol=0.08)
    assert one.network.s11.s_db.max() < -25


def test_a_plain_line_is_that_of_the_line_model(klayout_file):
    made = mbpf.simulate(SPEC, klayout_file())
    network = made.network
    gamma = microstrip.line(1.1, made.spec.substrate, network.f / 1e9).gamma
    assert_allclose(network.s[:, 1, 0], np.exp(-20 * gamma), atol=0.01)
    assert (made.meets_spec, made.method, made.dimensions) == (True, "drawn", ())
    for study in (made.simulate_yield, lambda: made.second_cut("measured.s2p")):
        with pytest.raises(mbpf.BoardError, match="no dimensions"):
            study()


@pytest.mark.parametrize(
    ("gap", "words"),
    [(3000, "nothing passes.* 3.000 mm at .11.500, "), (20, "0.020 mm at .10.010, .*min_gap")],
)
def test_a_break_in_the_line_is_never_silent(klayout_file, gap, words):
    warnings = mbpf.simulate(SPEC, klayout_file(split_line(gap), line=False)).warnings
    assert re.search(words, "\n".join(warnings))


def test_a_drawing_with_too_many_unknowns_is_refused_before_it_is_meshed(klayout_file, monkeypatch):
    monkeypatch.delattr("mbpf.models.fullwave.solver.build_mesh")

    def sheet(_, top, copper):
        top.shapes(copper).insert(db.DBox(5000, -450e3, 900e3, 450e3))
        top.shapes(copper).insert(db.DBox(900e3, -550, 905e3, 550))

    with pytest.raises(mbpf.BoardError, match=r"mine\.gds: too large"):
        mbpf.simulate(SPEC, klayout_file(sheet))


@pytest.fixture
def shapes_file(klayout_file, stubs):
    def write(copper, holes=()):
        def draw(layout, top, _):
            for number, shapes in ((1, copper), (2, holes)):
                for shape in shapes:
                    top.shapes(layout.layer(number, 0)).insert(stubs.polygon(shape))

        return klayout_file(draw, line=False)

    return write


def test_a_pour_that_is_too_large_is_cropped_behind_its_first_vias(shapes_file, monkeypatch):
    """The stub is shorted into the pour, so the filter and the pour are one island."""
    line, stub = shapely.box(0, -0.55, 12, 0.55), shapely.box(5.5, 0, 6.5, 4)
    pours = [shapely.box(0, 3, 12, 14), shapely.box(0, -12, 12, -1.05)]
    holes = [shapely.Point(x, y).buffer(0.2) for x in (2, 6, 10) for y in (4, 8, 12, -2, -6, -10)]
    path = shapes_file([line, stub, *pours], holes)
    whole = mbpf.simulate(SPEC, path)
    assert "cropped" not in " ".join(whole.warnings)
    monkeypatch.setattr("mbpf.models.fullwave.solver.MAX_UNKNOWNS", whole._result.solution.mesh.unknowns - 1)
    cropped = mbpf.simulate(SPEC, path)
    assert re.search("pour is cropped .* 6 of the 18 vias", " ".join(cropped.warnings))
    assert_allclose(cropped.network.interpolate(whole.network.frequency).s, whole.network.s, atol=0.01)


def test_a_diplexers_ports_are_numbered_by_their_bands(shapes_file):
    """Each arm has an open stub that stops the other's band, a quarter wave from the junction."""
    spec = {"channels": [{"bands": [[3.95, 4.05]]}, {"bands": [[5.95, 6.05]]}], "return_loss": 10}
    line, common = shapely.box(-15, -0.55, 12, 0.55), shapely.box(-0.55, -6, 0.55, 0)
    path = shapes_file([line, common, shapely.box(-11.6, 0, -11, 11.5), shapely.box(7.2, 0, 7.8, 7.7)])
    found = mbpf.simulate(spec, path)
    places = [(0, -6), (12, 0), (-15, 0)]
    assert [(port.x, port.y) for port in found._result.drawing.ports] == places
    told = mbpf.simulate(spec, path, ports=places)
    assert_allclose(told.network.s, found.network.s, atol=1e-6)
    low, high = np.abs(told._result.response(np.array([4.0, 6.0]))[:, 1:, 0])
    assert low[0] > 0.7 > 0.2 > low[1]
    assert high[1] > 0.7 > 0.2 > high[0]


@pytest.mark.parametrize(("size", "meets"), [("20 x 2 mm", True), ("19 x 10 mm", False)])
def test_max_size_is_judged(klayout_file, size, meets):
    made = mbpf.simulate(SPEC | {"max_size": size}, klayout_file())
    assert made.meets_spec == meets
    assert ("The copper alone is 20.00 × 1.10 mm, and max_size is 19 × 10 mm." in made.warnings) != meets


@pytest.fixture
def command(tmp_path, monkeypatch, klayout_file):
    monkeypatch.chdir(tmp_path)
    mask = {"name": "<b>mine</b>", "rejection": [{"from": 3.5, "to": 4, "at_least": 20}]}
    (tmp_path / "spec.yaml").write_text(json.dumps(SPEC | mask))
    klayout_file()
    return lambda line: main(["spec.yaml", "--board", "mine.gds", *line.split()])


def test_the_command_judges_by_the_mask_and_writes_every_format(command, tmp_path, capsys):
    assert command("-o out/ -o model.py --strict") == 1
    out, err = capsys.readouterr()
    assert "Port 2: at (20.000, 0.000) mm, 1.100 mm wide" in out
    assert re.match("Copper: .*\nUnit: .*\nLayers: .*\nVias: .*\nPort 1: .*\nPort 2: .*\nSimulating", err)
    assert "Rejection at 3.5-4 GHz" in err
    assert "Skirts" not in out
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".html", ".png", ".s2p", ".svg"]
    assert skrf.Network(tmp_path / "out/filter.s2p").s21.s_db.min() > -0.5
    page = (tmp_path / "out/filter.html").read_text("utf-8")
    assert "as drawn in mine.gds" in page
    assert "<b>mine" not in page


def test_the_options_reach_the_reading_and_a_doubt_reaches_the_verdict(command, klayout_file, capsys):
    def draw(layout, top, _):
        top.shapes(layout.layer(10, 0)).insert(db.DBox(-10, -0.55, 0, 0.55))

    klayout_file(draw)
    (path := Path("spec.yaml")).write_text(json.dumps(SPEC))
    assert command("--copper-layer 10 --hole-layer none --unit mm --ports 0 0 -10 0 --cell top") == 0
    out, err = capsys.readouterr()
    assert "Port 2: at (-10.000, 0.000) mm" in out
    assert "Meets the spec in the field solver, if the drawing was read as you meant it" in out
    assert "Warning: The copper is read from 10/0, and the shapes on 1/0 are ignored" in err
    assert main([str(path), "--unit", "mm"]) == 2
    assert "--board FILE" in capsys.readouterr().err


def test_the_command_writes_a_diplexers_three_ports(command, shapes_file):
    Path("spec.yaml").write_text(
        json.dumps({"channels": [{"bands": [[2, 2.1]]}, {"bands": [[3, 3.1]]}], "return_loss": 10})
    )
    shapes_file([shapely.box(-5, -0.55, 5, 0.55), shapely.box(-0.55, -5, 0.55, 0)])
    assert command("--ports 0 -5 -5 0 5 0 -o tee.s3p") == 0
    # Three like lines that meet: a third is reflected, and two thirds pass to each other port.
    assert_allclose(np.abs(skrf.Network("tee.s3p").s[0]), 2 / 3 - np.eye(3) / 3, atol=0.03)


@pytest.mark.parametrize("numbers", ["0 0 -10 0", "0 0 -10 0 5 5.5"])
def test_the_specs_name_may_follow_the_ports(numbers):
    arguments = parse(["--board", "a.gds", "--ports", *numbers.split(), "spec.yaml"])
    assert (arguments.source, arguments.ports) == ("spec.yaml", list(map(float, numbers.split())))


@pytest.mark.parametrize(
    "line",
    ["--yield 10", "--method direct", "--model circuit", "--measured a.s2p", "-o mine.gds", "-o a.json"],
)
def test_what_needs_dimensions_is_refused(command, tmp_path, capsys, line):
    before = (tmp_path / "mine.gds").read_bytes()
    assert command(line) == 2
    assert capsys.readouterr().err.startswith("Error: ")
    assert (tmp_path / "mine.gds").read_bytes() == before
