"""KiCad boards, in the syntax of KiCad 5 and of later releases, and KiCad's DXF plots."""

import math
from dataclasses import astuple
from itertools import pairwise

import pytest
import shapely
from pytest import approx

from mbpf import SpecError
from mbpf.drawn import Expected, read_choices, read_drawing
from substrates import Substrate

SQUARE = "(pts (xy 10 5) (xy 12 5) (xy 12 7) (xy 10 7))"
DOT = math.pi * 0.1**2  # mm², of the two round ends of a line of 0.2 mm


@pytest.fixture
def board(tmp_path):
    """Writes a board with a 20 mm line at y = 20."""

    def write(items="", top="F.Cu"):
        (path := tmp_path / "a.kicad_pcb").write_text(
            f'(kicad_pcb (version 20171130) (net 1 /D[0];it\'s) (net 2 "a (b)")\n'
            f"\t(layers (0 {top} signal) (1 In1.Cu power) (31 B.Cu signal) (44 Edge.Cuts user))\n"
            f"\t(segment (start 0.55 20) (end 19.45 20) (width 1.1) (layer {top}) (tstamp 5A0B)){items})"
        )
        return path

    return write


def pad(text, turn=0):
    """A footprint at (11, 6) with one pad, 2 mm along its own x."""
    kind, rest = text.split(" ", 1)
    return f"(footprint a (at 11 6 {turn}) (pad 1 smd {kind} (at 2 0 {turn}) (layers F.Cu) {rest}))"


@pytest.mark.parametrize(
    ("item", "area", "centre"),
    [
        (f"(gr_poly {SQUARE} (layer F.Cu) (width 0.2))", 4 + 0.8 + DOT, (11, 6)),
        (f'(gr_poly {SQUARE} (stroke (width 0.2)) (fill no) (layer "F.Cu"))', 1.6 - 0.04 + DOT, (11, 6)),
        ("(gr_rect (start 10 5) (end 12 7) (layer F.Cu) (width 0) (fill solid))", 4, (11, 6)),
        ("(gr_circle (center 11 6) (end 12 6) (layer F.Cu) (width 0.2))", 0.4 * math.pi, (11, 6)),
        (
            "(gr_arc (start 11 6) (end 13 6) (angle 180) (layer F.Cu) (width 0.2))",
            0.4 * math.pi + DOT,
            (11, 7.24),
        ),
        ("(arc (start 13 6) (mid 11 8) (end 9 6) (width 0.2) (layer F.Cu))", 0.4 * math.pi + DOT, (11, 7.24)),
        (
            "(gr_poly (pts (arc (start 9 6) (mid 11 4) (end 13 6))) (layer F.Cu) (fill yes))",
            2 * math.pi,
            (11, 5.15),
        ),
        (
            "(gr_curve (pts (xy 9 6) (xy 10 6) (xy 12 6) (xy 13 6)) (layer F.Cu) (width 0.2))",
            0.8 + DOT,
            (11, 6),
        ),
        (f"(zone (layer F.Cu) (min_thickness 0.2) (filled_polygon {SQUARE}))", 4 + 0.8 + DOT, (11, 6)),
        (
            "(zone (layers F&B.Cu) (min_thickness 0.2) (filled_areas_thickness no) (filled_polygon "
            f"(layer F.Cu) {SQUARE}) (filled_polygon (layer B.Cu) (pts (xy 0 0) (xy 30 0) (xy 9 30))))",
            4,
            (11, 6),
        ),
        (
            "(module a (at 11 6 90) (fp_line (start 1 0) (end 3 0) (layer F.Cu) (width 0.2)))",
            0.4 + DOT,
            (11, 4),
        ),
        (pad("rect (size 2 1)", 90), 2, (11, 4)),
        (pad("oval (size 2 1) (drill (offset 1 0))", 90), 1 + math.pi / 4, (11, 3)),
        (pad("roundrect (size 2 1) (roundrect_rratio 0.25)"), 2 - (4 - math.pi) / 16, (13, 6)),
        (pad("roundrect (size 2 2) (chamfer_ratio 0.5) (chamfer top_left)"), 3.5, (13.095, 6.095)),
        (pad("trapezoid (size 2 2) (rect_delta 0 1)"), 4, (13, 6.167)),
        (
            pad(
                "custom (size 1 1) (options (anchor rect)) "
                "(primitives (gr_rect (start 0 -0.5) (end 2.5 0.5)))",
                90,
            ),
            3,
            (11, 3),
        ),
    ],
)
def test_each_item_has_its_area_and_its_place(board, item, area, centre):
    shape = min(read_drawing(board(item)).copper, key=shapely.area)
    assert shape.area == approx(area, abs=0.01)
    assert (shape.centroid.x, -shape.centroid.y) == approx(centre, abs=0.01)


def test_only_plated_holes_from_the_top_are_vias(board):
    items = """(net_class Default "" (via_drill 0.4))
    (via (at 5 20) (size 0.8) (layers Front B.Cu))
    (via blind (at 7 20) (size 0.8) (drill 0.3) (layers In1.Cu B.Cu))
    (module a (at 10 20 180) (pad 1 thru_hole circle (at -2 0) (size 1 1) (drill 0.6) (layers *.Cu))
      (pad "" np_thru_hole circle (at 0 9) (size 3 3) (drill 3) (layers *.Cu)))"""
    drawing = read_drawing(board(items, top="Front"))
    assert sorted(map(astuple, drawing.vias)) == [approx((5, -20, 0.4)), approx((12, -20, 0.6))]
    assert len(drawing.copper) == 1


def test_a_zone_that_was_never_filled_is_doubted(board):
    assert "not filled" in read_drawing(board(f"(zone (layer F.Cu) (polygon {SQUARE}))")).doubts[0]
    assert not read_drawing(
        board(f"(zone (layer F.Cu) (keepout (tracks allowed)) (polygon {SQUARE}))")
    ).doubts


@pytest.mark.parametrize("y", [20, -20])
def test_ports_may_have_the_editors_y_or_the_plots(board, y):
    drawing = read_drawing(board(), choices=read_choices(ports=[(20, y), (0, y)]))
    assert [end.middle for end in drawing.feeds] == approx([20 - 20j, -20j])


def test_a_stack_up_that_is_not_the_specs_is_doubted(board):
    path = board(
        "(setup (stackup (layer F.Mask (type mask) (thickness 0.01) (epsilon_r 3.3))"
        "(layer F.Cu (type copper) (thickness 0.035))"
        "(layer d (type core) (thickness 1.51) (epsilon_r 4.5))))"
    )

    def doubts(er, height):
        return read_drawing(
            path, expected=Expected(substrate=Substrate("x", er, height, copper=0.035))
        ).doubts

    assert not doubts(4.5, 1.5)
    assert (
        "1.51 mm and εr 4.5, and the spec has a dielectric of 0.508 mm and εr 3.66" in doubts(3.66, 0.508)[0]
    )


@pytest.mark.parametrize("damage", [lambda text: text[:-1], lambda text: text.replace("19.45", "x")])
def test_a_damaged_board_is_refused(board, damage):
    (path := board()).write_text(damage(path.read_text()))
    with pytest.raises(SpecError, match="KiCad file is damaged"):
        read_drawing(path)


@pytest.mark.parametrize("outline", [None, (0, -10, 24, 16)])
@pytest.mark.parametrize("mark", [0.6, 0.35], ids=["drills at their size", "small drill marks"])
def test_a_dxf_plot_needs_no_option(dxf_file, stubs, outline, mark):
    """KiCad plots the copper and its drills in black, and the outline and the drills' marks in white."""

    def draw(space):
        stubs.polyline(space, "BLACK")
        space.add_circle((15, -5.5), 0.3, {"layer": "BLACK"})
        space.add_circle((15, -5.5), mark / 2, {"layer": "WHITE"})
        corners = shapely.box(*outline).exterior.coords if outline else []
        for start, end in pairwise(corners):
            space.add_line(start, end, {"layer": "WHITE"})

    drawing = stubs.check(read_drawing(dxf_file(draw, line=False)))
    assert [astuple(via) for via in drawing.vias] == [approx((15, -5.5, 0.6), abs=1e-3)]
    assert (drawing.outline, drawing.doubts) == (outline, ())
