"""What a drawing shows but is no copper, and large drawings of simple copper, are read rightly or doubted."""

import gdstk
import numpy as np
import pytest
import shapely
from pytest import approx

from mbpf import SpecError
from mbpf.drawn import read_choices, read_drawing

BOX = [(7, 11), (11, 11), (11, 14), (7, 14)]  # round the tip of a stub


def area(drawing):
    return sum(piece.area for piece in drawing.copper)


@pytest.mark.parametrize(("style", "filled"), [(0, 64 - 36 + 16 - 4), (1, 64 - 36), (2, 64)])
def test_a_hatchs_style_says_which_loops_are_filled(dxf_file, style, filled):
    def draw(space):
        hatch = space.add_hatch()
        for half in (2, 4, 1, 3):
            hatch.paths.add_polyline_path(shapely.Point(10, 6).buffer(half, cap_style=3).exterior.coords)
        hatch.dxf.hatch_style = style

    assert area(read_drawing(dxf_file(draw))) == approx(22 + filled)


def raised_block(space):
    space.doc.blocks.new("lid").add_lwpolyline(BOX, close=True, dxfattribs={"elevation": 2})
    space.add_blockref("lid", (0, 0, 3))


def dashed_block(space):
    space.doc.blocks.new("box").add_lwpolyline(BOX, close=True, dxfattribs={"linetype": "BYBLOCK"})
    space.add_blockref("box", (0, 0), {"linetype": "HIDDEN2"})


def own_line_type(space):
    space.doc.linetypes.add("Hilfslinie", [0.6, 0.5, -0.1])
    space.add_line((-3, 0), (27, 0), {"linetype": "Hilfslinie"})


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (lambda s: s.add_lwpolyline(BOX, close=True, dxfattribs={"elevation": 5}), "elevation of 5 mm"),
        (lambda s: s.add_3dface([(x, y, -0.8) for x, y in BOX]), "elevation of -0.8 mm"),
        (raised_block, "elevation of 5 mm"),
        (
            lambda s: s.add_lwpolyline(BOX, close=True, dxfattribs={"linetype": "DASHED"}),
            "line type 'DASHED'",
        ),
        (dashed_block, "line type 'HIDDEN2'"),
        (own_line_type, "line type 'Hilfslinie'"),
    ],
)
def test_construction_is_left_out_and_named(dxf_file, stubs, extra, words):
    path = dxf_file(lambda space: (stubs.polyline(space), extra(space)), line=False)
    (doubt,) = stubs.check(read_drawing(path)).doubts
    assert words in doubt


def test_naming_the_layer_keeps_what_is_dashed(dxf_file):
    path = dxf_file(lambda s: s.add_lwpolyline(BOX, close=True, dxfattribs={"linetype": "DASHED"}))
    drawing = read_drawing(path, choices=read_choices("TopLayer"))
    assert area(drawing) == approx(22 + 12)
    assert "read as copper that may not be" in drawing.doubts[0]


def test_a_dashed_line_that_closes_the_contour_is_kept(dxf_file, stubs):
    def draw(space):
        stubs.lines(space)
        space[3].dxf.linetype = "DASHED"

    assert "'DASHED'" in stubs.check(read_drawing(dxf_file(draw, line=False))).doubts[0]


def test_thick_copper_that_is_all_raised_and_dashed_is_plain_copper(dxf_file, stubs):
    def draw(space):
        for elevation in (0.8, 0.835):
            stubs.polyline(space).update_dxf_attribs({"elevation": elevation, "linetype": "DASHED"})

    assert not stubs.check(read_drawing(dxf_file(draw, line=False))).doubts


def test_a_crossed_solid_is_read_as_its_quadrilateral(dxf_file):
    drawing = read_drawing(dxf_file(lambda space: space.add_solid(BOX)))
    assert area(drawing) == approx(22 + 12)
    assert "SOLIDs list their corners in an order" in drawing.doubts[0]


@pytest.mark.parametrize("placed", ["missing", "spare"])
def test_a_broken_cell_matters_only_if_it_is_used(tmp_path, stubs, dxf_file, placed):
    library = gdstk.Library(unit=1e-3)
    library.new_cell("spare").add(gdstk.Reference(placed))
    library.new_cell("board").add(gdstk.Polygon(stubs.corners, 1))
    library.write_gds(path := tmp_path / "a.gds")

    def draw(space):
        stubs.polyline(space)
        space.doc.blocks.new("spare").add_blockref(placed, (0, 0))

    for each in (path, dxf_file(draw, line=False)):
        assert not stubs.check(read_drawing(each)).doubts
        with pytest.raises(SpecError, match=f"'{placed}'"):
            read_drawing(each, choices=read_choices(cell="spare"))


def test_copper_that_is_switched_off_is_read_with_its_holes(dxf_file):
    def draw(space):
        for name in ("TopLayer", "DrillPlated"):
            space.doc.layers.add(name).off()
        space.add_circle((10, 0), 0.3, {"layer": "DrillPlated"})
        space.add_circle((10, 9), 2, {"layer": "notes"})

    drawing = read_drawing(dxf_file(draw))
    assert (area(drawing), len(drawing.vias)) == (approx(22), 1)
    assert "frozen or off" in drawing.doubts[0]


def triangles(shape, side):
    return shapely.get_parts(shapely.constrained_delaunay_triangles(shape.segmentize(side)))


@pytest.mark.parametrize("kind", ["triangles", "shrunken triangles", "strips", "overlapping", "other layers"])
def test_many_shapes_that_merge_into_simple_copper(tmp_path, stubs, kind):
    others = []
    if "triangles" in kind:
        parts = triangles(stubs.shape, 0.007 if kind == "triangles" else 0.2)
        parts = shapely.buffer(parts, -2e-4 * (kind != "triangles"), join_style="mitre", mitre_limit=1e3)
    elif kind == "other layers":
        parts = [stubs.shape]
        others = [gdstk.rectangle((0, 0), (1, 1), 10 + number % 300) for number in range(110_000)]
    else:
        width = 0.002 if kind == "strips" else 0.3
        left = np.arange(0, 24, 0.002 if kind == "strips" else 0.02)
        parts = shapely.get_parts(shapely.box(left, -9, left + width, 20) & stubs.shape)
    library = gdstk.Library(unit=1e-3)
    polygons = [gdstk.Polygon(shapely.get_coordinates(part), 1) for part in parts if part.area]
    library.new_cell("a").add(*polygons, *others)
    library.write_gds(path := tmp_path / "a.gds")
    (copper,) = read_drawing(path).copper
    assert copper.hausdorff_distance(stubs.shape) < 2e-3


def test_a_mesh_drawn_as_bare_lines(tmp_path, stubs):
    rings = shapely.get_coordinates(triangles(stubs.shape, 0.02)).reshape(-1, 4, 2)
    lines = [
        f"0 LINE 8 TopLayer 10 {r[i, 0]} 20 {r[i, 1]} 11 {r[i + 1, 0]} 21 {r[i + 1, 1]}"
        for r in rings
        for i in range(3)
    ]
    assert len(lines) > 12_000
    head = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES"
    (path := tmp_path / "a.dxf").write_text(" ".join([head, *lines, "0 ENDSEC 0 EOF"]).replace(" ", "\n"))
    stubs.check(read_drawing(path))
