"""Each format, and each way in which programs write it, gives the same copper."""

import gzip
import math
import random
import re

import gdstk
import numpy as np
import pytest
import shapely
from pytest import approx

from mbpf import SpecError
from mbpf.drawn import read_choices, read_drawing


@pytest.fixture
def layout_file(klayout_file, stubs):
    return lambda suffix=".gds", **options: klayout_file(
        lambda _, top, copper: top.shapes(copper).insert(stubs.polygon()), suffix, line=False, **options
    )


@pytest.mark.parametrize("suffix", [".gds", ".oas", ".txt", ".dxf"])
def test_a_format_is_known_by_its_content_packed_or_not(layout_file, stubs, tmp_path, suffix):
    data, path = layout_file(suffix).read_bytes(), tmp_path / "no suffix"
    for content in (data, gzip.compress(data)):
        path.write_bytes(content)
        assert not stubs.check(read_drawing(path)).doubts


def test_text_gds_without_dates_or_closing_points_and_with_flat_port_marks(stubs, tmp_path):
    """As QucsStudio writes it."""

    def boundary(layer, points):
        pairs = "\r\n".join(f"{round(1000 * x)}: {round(1000 * y)}" for x, y in points)
        return f"BOUNDARY\r\nLAYER {layer}\r\nDATATYPE 0\r\nXY {pairs}\r\nENDEL\r\n\r\n"

    marks = [
        boundary(3, [(x - 0.5, y), (x + 0.5, y), (x + 0.5, y), (x - 0.5, y)]) for x, y in ((0, 0), (24, 1))
    ]
    head = "HEADER\nBGNLIB\nLIBNAME A\nUNITS 0.001 1e-6\nBGNSTR\nSTRNAME odd\n"
    (path := tmp_path / "a.gds").write_text(
        head + "".join(marks) + boundary(1, stubs.corners) + "ENDSTR\nENDLIB"
    )
    assert not stubs.check(read_drawing(path)).doubts
    path.write_text(path.read_text().replace("LAYER 1", "LAYER one"))
    with pytest.raises(SpecError, match="LAYER on line 26"):
        read_drawing(path)


def test_oasis_circles_and_repetitions(tmp_path):
    library = gdstk.Library()
    cell = library.new_cell("top").add(gdstk.rectangle((0, -550), (20000, 550), layer=1))
    stub, hole = gdstk.rectangle((3000, 0), (5000, 9000), layer=1), gdstk.ellipse((4000, 8000), 300, layer=2)
    stub.repetition = hole.repetition = gdstk.Repetition(x_offsets=[3000, 10000])
    cell.add(stub, hole)
    library.write_oas(path := tmp_path / "a.oas", circle_tolerance=1, validation="crc32")
    drawing = read_drawing(path)
    assert drawing.copper[0].area == approx(22 + 3 * 2 * 8.45)
    assert sorted((via.x, via.diameter) for via in drawing.vias) == [
        approx((x, 0.6), abs=1e-3) for x in (4, 7, 14)
    ]


def test_a_layer_with_a_high_number(klayout_file, stubs):
    def draw(layout, top, _):
        top.shapes(layout.layer(40000, 7)).insert(stubs.polygon())

    assert stubs.check(read_drawing(klayout_file(draw, line=False))).layers.copper == ("40000/7",)


REWRITES = {
    "decimal commas": lambda text: re.sub(r"(?m)^(-?\d+)\.(\d+)$", r"\1,\2", text).encode(),
    "no subclass markers": lambda text: re.sub(r"(?m)^100\nAcDb\w+\n", "", text).encode(),
    "entities alone": lambda text: (
        b"0\nSECTION\n2\n" + re.search(r"(?s)ENTITIES\n.*?ENDSEC", text)[0].encode()
    ),
    "comment first": lambda text: f"999\nmade by µCAD\n{text}".encode("cp1252"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "text after the end": lambda text: f"{text}\n{'sent from my plotter ' * 20}\n".encode(),
}


@pytest.mark.parametrize("rewrite", REWRITES.values(), ids=REWRITES)
def test_dxf_as_programs_write_it(dxf_file, stubs, rewrite):
    def draw(space):
        stubs.polyline(space).dxf.color = 1
        space.add_hatch().paths.add_polyline_path(stubs.corners)
        space.add_open_spline([*stubs.corners, stubs.corners[0]], degree=1)

    path = dxf_file(draw, line=False)
    path.write_bytes(rewrite(path.read_text()))
    stubs.check(read_drawing(path))


def test_a_number_is_never_cut_short(dxf_file, stubs):
    path = dxf_file(stubs.polyline, line=False)
    path.write_text(path.read_text().replace("12.55", "12'55"))
    with pytest.raises(SpecError, match="12'55' stands where a number must"):
        read_drawing(path)


@pytest.mark.parametrize("hatched", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3, 5])
def test_a_spline_keeps_its_corners(dxf_file, stubs, degree, hatched):
    """Straight pieces of any degree, with a knot of full multiplicity at each corner."""
    ring = np.array([*stubs.corners, stubs.corners[0]])
    along = np.arange(12 * degree + 1) / degree
    controls = np.column_stack([np.interp(along, range(13), values) for values in ring.T]).tolist()
    knots = [0, *np.repeat(range(13), degree).tolist(), 12]

    def draw(space):
        if hatched:
            edges = space.add_hatch().paths.add_edge_path()
            edges.add_spline(control_points=controls, knot_values=knots, degree=degree)
        else:
            space.add_open_spline(controls, degree, knots)

    stubs.check(read_drawing(dxf_file(draw, line=False)))


def test_rational_and_closed_splines(dxf_file):
    square = [
        (10 + 2 * x, 5 + 2 * y)
        for x, y in ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
    ]

    def circle(space):  # exact, by Piegl and Tiller's example 7.2
        weights = [1, math.sqrt(0.5)] * 4 + [1]
        space.add_rational_spline([*square, square[0]], weights, 2, [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4])

    def periodic(space):  # four parabolas, each of which leaves a third of its corner's triangle
        space.add_spline().set_closed([(x, y, 0) for x, y in square[1::2]], degree=2)

    for draw, area in ((circle, 4 * math.pi), (periodic, 16 - 4 * 2 / 3)):
        assert sum(piece.area for piece in read_drawing(dxf_file(draw)).copper) == approx(
            22 + area, abs=0.005
        )


def test_a_mesh_of_faces(dxf_file, stubs):
    triangles = [
        list(t.exterior.coords)[:3] for t in shapely.constrained_delaunay_triangles(stubs.shape).geoms
    ]
    for draw in (
        lambda s: s.add_polyface().append_faces(triangles),
        lambda s: list(map(s.add_3dface, triangles)),
    ):
        stubs.check(read_drawing(dxf_file(draw, line=False, version="R12")))


def test_blocks_are_placed_where_ezdxf_explodes_them(dxf_file):
    def draw(space):
        inner, outer = space.doc.blocks.new("Inner", (1, 2)), space.doc.blocks.new("Outer", (-1, 0.5))
        inner.add_lwpolyline([(1, 2), (2, 2), (1, 2.5)], close=True)
        outer.add_blockref("INNER", (0.3, 0.2), {"rotation": 20, "yscale": -1}).grid((2, 2), (1.5, 2))
        space.add_blockref(
            "outer", (-9, 6), {"rotation": 50, "xscale": 1.2, "yscale": 1.2, "extrusion": (0, 0, -1)}
        )

    def exploded(space):
        draw(space)
        (placed,), (array,) = space.query("INSERT"), space.doc.blocks["Outer"]
        for copy in array.multi_insert():
            for part in copy.virtual_entities():
                space.add_entity(part.transform(placed.matrix44()))
        space.delete_entity(placed)

    ours, theirs = (shapely.MultiPolygon(read_drawing(dxf_file(each)).copper) for each in (draw, exploded))
    assert len(ours.geoms) == 5
    assert ours.hausdorff_distance(theirs) < 1e-5


def test_what_a_cad_program_does_not_show_is_left_out(dxf_file, stubs):
    def draw(space):
        document, extra = space.doc, [(3, 0), (4, 0), (4, 9), (3, 9)]
        stubs.polyline(space, "mine")
        document.layers.add("Frozen").freeze()
        document.layers.add("Off").off()
        document.blocks.new("stub").add_lwpolyline(extra, close=True, dxfattribs={"layer": "MINE"})
        space.add_blockref("stub", (0, 0), {"layer": "FROZEN"})
        document.layers.get("0").freeze()
        space.add_blockref("stub", (0, 0), {"layer": "zero"})
        space.add_blockref("stub", (0, 0), {"layer": "mine", "invisible": 1})
        space.add_lwpolyline(extra, close=True, dxfattribs={"layer": "mine", "invisible": 1})
        space.add_lwpolyline(extra, close=True, dxfattribs={"layer": "Off"})
        document.paperspace().add_lwpolyline(extra, close=True, dxfattribs={"layer": "mine"})

    path = dxf_file(draw, line=False)
    path.write_text(path.read_text().replace("\nzero\n", "\n0\n"))  # which `dxf_file` would have moved
    drawing = stubs.check(read_drawing(path))
    assert "Layers: copper on 'mine'; frozen or off: '0', 'Frozen', 'Off'" in drawing.account
    assert "invisible are left out: 2" in " ".join(drawing.notes)
    asked = read_drawing(path, choices=read_choices("mine,off"))
    assert asked.copper[0].area == approx(stubs.shape.area + 8.45)


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"AC1032\0\0\0", "DWG"),
        (b"G04 x*\nD10*", "Gerber"),
        (b"(footprint (", "KiCad"),
        (b"hello", "no drawing"),
    ],
)
def test_another_format_is_named_and_not_called_damaged(tmp_path, start, name):
    (path := tmp_path / "a.dxf").write_bytes(start)
    with pytest.raises(SpecError, match=f"this is .*{name}.* the copper as DXF"):
        read_drawing(path)


@pytest.mark.parametrize("suffix", [".gds", ".dxf", ".txt", ".oas", ".gds.gz"])
def test_a_file_that_is_cut_short_is_refused(layout_file, suffix):
    path = layout_file(suffix)
    whole = path.read_bytes()
    for length in random.Random(1).sample(range(20, len(whole) - 10), 20):
        path.write_bytes(whole[:length])
        with pytest.raises(SpecError, match="damaged"):
            read_drawing(path)
