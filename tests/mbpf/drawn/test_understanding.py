"""Units, layers, vias, frames and ports: each is found, or doubted with the option that settles it."""

import re
from dataclasses import astuple

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import affinity

from layout.artwork import without_holes
from mbpf import SpecError
from mbpf.drawn import Expected, read_choices, read_drawing

FRAME = [(0, -10), (24, -10), (24, 16), (0, 16)]


def read(path, **choices):
    return read_drawing(path, choices=read_choices(**choices))


def doubted(drawing, pattern):
    return re.search(pattern, "\n".join(drawing.doubts))


@pytest.fixture
def shape_file(klayout_file, stubs):
    """A GDS of Shapely polygons in mm: those of the copper, then those of other layers by their numbers."""

    def write(*copper, **others):
        def draw(layout, top, _):
            for name, shapes in ({"l1": copper} | others).items():
                for shape in shapes:
                    top.shapes(layout.layer(int(name[1:]), 0)).insert(stubs.polygon(shape))

        return klayout_file(draw, line=False)

    return write


class TestUnit:
    @pytest.mark.parametrize("stated", [0, 6], ids=["none", "ezdxf's metres"])
    @pytest.mark.parametrize("metric", [0, 1])
    @pytest.mark.parametrize(
        ("size", "name"), [(1, "mm"), (25.4, "inches"), (0.0254, "mils"), (1e-3, "µm"), (1e3, "metres")]
    )
    def test_one_that_is_not_stated_is_found(self, dxf_file, stubs, size, name, metric, stated):
        def draw(space):
            space.doc.header["$MEASUREMENT"] = metric
            stubs.polyline(space, unit=size)

        drawing = stubs.check(read(dxf_file(draw, line=False, units=stated)))
        assert f"Unit: {name}, judged by the size and the feeds at 2.5 GHz" in drawing.account
        assert (len(drawing.notes), drawing.doubts) == (1, ())

    def test_the_feeds_decide_where_the_size_would_mislead(self, dxf_file, stubs):
        """At 433 MHz, 24 inches is nearer to a wavelength than 24 mm."""
        path = dxf_file(stubs.polyline, line=False, units=0)
        stubs.check(read_drawing(path, expected=Expected(0.433, 410)))

    @pytest.mark.parametrize(("code", "size"), [(1, 25.4), (5, 10), (9, 0.0254), (13, 1e-3)])
    def test_one_that_is_stated_is_taken(self, dxf_file, stubs, code, size):
        drawing = stubs.check(read(dxf_file(lambda s: stubs.polyline(s, unit=size), line=False, units=code)))
        assert (drawing.unit.reason, drawing.notes) == ("as the file states", ())

    def test_a_wrong_one_is_never_silent_and_the_advice_mends_it(self, dxf_file, shape_file, stubs):
        tiny = dxf_file(lambda space: stubs.polyline(space, unit=25.4), line=False)
        assert doubted(read(tiny), r"0.013 wavelengths at 2.5 GHz.*--unit in it is 24 mm")
        stubs.check(read(tiny, unit="inch"))
        huge = dxf_file(stubs.polyline, line=False, units=1)
        with pytest.raises(SpecError, match="--unit mm it is 24 mm"):
            read(huge)
        stubs.check(read(huge, unit="mm"))
        small = shape_file(affinity.scale(stubs.shape, 1 / 25.4, 1 / 25.4, origin=(0, 0)))
        stubs.check(read(small, unit="mil"))


class TestLayers:
    @pytest.mark.parametrize("name", ["BLACK", "2", "Слой 1", "F.Cu"])
    def test_a_lone_layer_is_the_copper(self, dxf_file, stubs, name):
        drawing = stubs.check(read(dxf_file(lambda space: stubs.polyline(space, name), line=False)))
        assert (drawing.layers.copper, drawing.vias, drawing.doubts) == ((name,), (), ())

    def test_a_stub_on_the_default_layer_is_named(self, dxf_file):
        path = dxf_file(lambda s: s.add_solid([(3, 0), (5, 0), (3, 9), (5, 9)], {"layer": "here"}))
        path.write_text(path.read_text().replace("here", "0"))
        assert doubted(read(path), "shapes on '0' are ignored.*--copper-layer")
        both = read(path, copper_layer="toplayer, 0")
        assert (both.copper[0].area, both.doubts) == (approx(22 + 2 * 8.45), ())

    @pytest.mark.parametrize("layer", [3, 4, 10])
    def test_a_ground_plane_is_not_solved(self, shape_file, stubs, layer):
        path = shape_file(shapely.Polygon(FRAME), **{f"l{layer}": [stubs.shape]})
        with pytest.raises(SpecError, match=f"26 mm wide.*ground plane.* {layer}/0.*--copper-layer"):
            read(path)
        for name in (f"{layer}/0", layer, (layer, 0), [f"L{layer}D0"]):
            assert doubted(stubs.check(read(path, copper_layer=name)), "1/0 are ignored")

    def test_of_several_unknown_layers_none_is_guessed(self, shape_file, stubs):
        path = shape_file(l10=[stubs.shape], l9=[shapely.Point(15, -5).buffer(0.3)])
        with pytest.raises(SpecError, match=r"on 9/0, 10/0\. .*--copper-layer"):
            read(path)
        with pytest.raises(SpecError, match=r"--hole-layer: the layer '8' has no shapes.* 9/0, 10/0"):
            read(path, copper_layer=10, hole_layer=8)
        drawing = stubs.check(read(path, hole_layer=9))
        assert "Vias: 1 of 0.6 mm, at (15.000, -5.000) mm" in drawing.account

    def test_a_cell_is_chosen(self, klayout_file, stubs):
        path = klayout_file(lambda layout, _, c: layout.create_cell("new").shapes(c).insert(stubs.polygon()))
        stubs.check(read(path, cell="new"))
        with pytest.raises(SpecError, match=r"no cell 'old'.*'new'"):
            read(path, cell="old")

    @pytest.mark.parametrize("kind", ["polyline", "lines", "roomy", "wide", "doubled", "filled"])
    def test_the_boards_edge_on_the_coppers_layer_is_no_copper(self, dxf_file, stubs, kind):
        def draw(space):
            stubs.lines(space)
            grown = shapely.Polygon(FRAME).buffer(2 if kind == "roomy" else 0.05).exterior.coords
            if kind == "lines":
                stubs.lines(space, FRAME)
            elif kind == "filled":
                space.add_hatch().paths.add_polyline_path(FRAME)
            elif kind != "roomy":
                space.add_lwpolyline(FRAME, close=True, dxfattribs={"const_width": 0.1 * (kind == "wide")})
            if kind in ("roomy", "doubled"):
                space.add_lwpolyline(grown)

        assert doubted(stubs.check(read(dxf_file(draw, line=False))), "frame from .* the board's edge")

    def test_a_stitched_pour_round_the_filter_is_no_frame(self, dxf_file, stubs):
        def draw(space):
            stubs.polyline(space)
            for shape in (shapely.box(-3, -12, 27, 18), shapely.box(-0.5, -8, 24.5, 14)):
                space.add_lwpolyline(shape.exterior.coords)
            for x, y in np.ndindex(4, 2):
                space.add_circle((8 * x, 26 * y - 10), 0.2, {"layer": "Drill"})

        drawing = read(dxf_file(draw, line=False), ports=[(0, 0), (24, 0)])
        assert sum(piece.area for piece in drawing.copper) == approx(900 - 550 + stubs.shape.area)
        assert (len(drawing.vias), drawing.doubts) == (8, ())

    def test_a_ring_with_short_feeds_is_no_frame(self, dxf_file):
        def draw(space):
            for radius in (20, 19):
                space.add_circle((0, 0), radius)
            for x in (-22.2, 20.2):
                space.add_solid([(x, -0.55), (x + 2, -0.55), (x, 0.55), (x + 2, 0.55)])

        drawing = read(dxf_file(draw, line=False))
        assert sum(piece.area for piece in drawing.copper) == approx(39 * np.pi + 4.4, abs=0.01)
        assert not drawing.doubts


class TestVias:
    @pytest.mark.parametrize("kind", ["circle", "padded", "hatch's hole", "over a hatch"])
    def test_a_drill_in_the_copper_is_a_via_until_the_user_says_otherwise(self, dxf_file, stubs, kind):
        def draw(space):
            if "hatch" in kind:
                (paths := space.add_hatch().paths).add_polyline_path(stubs.corners)
            else:
                stubs.lines(space)
            if kind == "hatch's hole":
                paths.add_edge_path().add_arc((15, -5.5), 0.3)
            else:
                space.add_circle((15, -5.5), 0.3)
            if kind == "padded":
                space.add_circle((15, -5.5), 0.5)

        path = dxf_file(draw, line=False)
        found, told = read(path), read(path, hole_layer="TopLayer")
        for drawing in (found, told):
            assert [astuple(via) for via in stubs.check(drawing).vias] == [approx((15, -5.5, 0.6), abs=1e-3)]
        assert doubted(found, r"read as vias.*\(15.000, -5.500\).*--hole-layer none")
        assert not told.doubts
        assert not read(path, hole_layer="none").vias

    def test_beside_a_layer_of_holes_such_a_circle_is_only_doubted(self, dxf_file):
        def draw(space):
            space.add_circle((5, 0), 0.3)
            space.add_circle((9, 0), 0.3, {"layer": "Drill"})

        drawing = read(path := dxf_file(draw))
        assert [via.x for via in drawing.vias] == [9]
        assert doubted(drawing, r"not read as vias.*\(5.000, 0.000\)")
        assert sorted(via.x for via in read(path, hole_layer=["Drill", "TopLayer"]).vias) == [5, 9]

    def test_a_hole_off_the_copper_is_left_out(self, shape_file, stubs):
        drawing = stubs.check(read(shape_file(stubs.shape, l2=[shapely.Point(3, 8).buffer(1.6)])))
        assert not drawing.vias
        assert doubted(drawing, r"off the copper.*\(3.000, 8.000\)")

    def test_a_plane_on_the_holes_layer_is_no_via(self, shape_file, stubs):
        path = shape_file(stubs.shape, l2=[shapely.box(0, -12, 24, 12)])
        with pytest.raises(SpecError, match=r"which no via is.*--hole-layer none"):
            read(path)
        assert doubted(stubs.check(read(path, hole_layer="none")), "2/0 are ignored")


def track(*points, width=1.1, cap="flat"):
    return shapely.LineString(points).buffer(width / 2, cap_style=cap, join_style="mitre")


def places(drawing):
    return [value for port in drawing.ports for value in astuple(port)]


class TestPorts:
    @pytest.mark.parametrize("angle", [90, 30, -45])
    @pytest.mark.parametrize("etch", [0, 0.02])
    def test_a_turned_drawing_has_its_feeds_as_ports(self, shape_file, stubs, angle, etch):
        drawing = read_drawing(shape_file(affinity.rotate(stubs.shape, angle, origin=(0, 0))), etch)
        far, width = 24 * np.exp(1j * np.radians(angle)), 1.1 - 2 * etch
        assert places(drawing) == approx([0, 0, width, far.real, far.imag, width], abs=1e-4)
        assert np.angle(drawing.turn, deg=True) == approx(-angle, abs=1e-3)
        (upright,) = read_drawing(shape_file(stubs.shape), etch).copper
        (copper,) = drawing.copper
        assert affinity.rotate(copper, -angle, origin=(0, 0)).hausdorff_distance(upright) < 1e-4
        assert doubted(drawing, "1.100 mm wide.*--ports")

    @pytest.mark.parametrize("cap", ["flat", "round"])
    @pytest.mark.parametrize(
        "line",
        [[(0, 0), (15, 0), (15, 12)], [(0, 0), (15, 0), (15, 9), (0, 9)], [(0, 0), (0, 5), (15, 5), (15, 0)]],
        ids=["on adjacent sides", "both at the left", "both at the bottom"],
    )
    def test_feeds_on_any_sides(self, shape_file, line, cap):
        drawing = read(shape_file(track(*line, cap=cap), track((7, 0), (7, 20), width=0.4)))
        for end, (tip, before) in zip(drawing.feeds, (line[:2], line[:-3:-1]), strict=True):
            way = complex(*tip) - complex(*before)
            assert end.facing == way / abs(way)
            assert (end.middle, end.width) == approx(
                (complex(*tip) + (cap == "round") * 0.55 * end.facing, 1.1)
            )

    @pytest.mark.parametrize("width", [0.3, 1.1, 2.9, 6])
    def test_a_round_end_of_any_width_and_any_number_of_chords(self, shape_file, width):
        for chords in (3, 4, 7, 8, 16, 32, 33, 64, 180):
            cap = 15 + width / 2 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, chords + 1))
            line = shapely.Polygon([(point.real, point.imag) for point in (*cap, *-cap)])
            tip, drawing = cap.real.max(), read(shape_file(line))
            assert places(drawing) == approx([-tip, 0, width, tip, 0, width], abs=2e-3), chords
            assert drawing.copper[0].area == approx(2 * tip * width, rel=2e-3)

    @pytest.mark.parametrize("angle", [0, 90])
    @pytest.mark.parametrize("ground", ["lands", "lands at one end", "pour", "pour that closes the ends"])
    def test_grounded_copper_may_reach_past_the_feeds(self, shape_file, stubs, ground, angle):
        if "pour" in ground:
            bare = shapely.box(3, -8, 21, 14) | track((-0.5, 0), (24.5, 0), width=3)
            reach = 2 if "closes" in ground else 0.4
            lands = shapely.get_parts(shapely.box(-reach, -10, 24 + reach, 16) - bare)
            lands = [part for land in lands for part in without_holes(land)]
        else:
            lands = [shapely.box(x, y, x + 3.2, y + 1.1) for x in (-0.6, 21.4) for y in (-2.6, 1.5)]
            lands = lands[:2] if "one end" in ground else lands
        holes = [shapely.Point(x, y).buffer(0.2) for x in (1.5, 22.5) for y in (-2, 2)]
        copper, holes = (
            [affinity.rotate(each, angle, origin=(0, 0)) for each in some]
            for some in ([stubs.shape, *lands], holes)
        )
        far = 24 * 1j ** (angle // 90)
        assert places(read(shape_file(*copper, l2=holes))) == approx([0, 0, 1.1, far.real, far.imag, 1.1])

    @pytest.mark.parametrize("miss", [0, 0.3, -0.3])
    def test_feeds_are_added_where_the_user_says(self, shape_file, miss):
        bare = track((0.3, 8), (0.3, 0), (9.7, 0), (9.7, -7), width=0.6) | shapely.box(0, -0.55, 10, 0.55)
        with pytest.raises(SpecError, match=r"feeds may be missing.*--ports"):
            read(path := shape_file(bare))
        drawing = read(path, ports=[(miss, 0), (10 - miss, 0)])
        assert places(drawing) == approx([-3.63, 0, 1.1, 13.63, 0, 1.1])
        assert (drawing.copper[0] ^ (bare | track((-3.63, 0), (13.63, 0)))).area < 1e-4
        assert "A 50 Ω feed is added" in drawing.notes[0]

    def test_a_feed_joins_a_patch_or_a_disc_over_its_own_width(self, shape_file):
        bare = shapely.box(0, -4, 6, 4) | track((0, 0), (12, 0), width=0.3) | shapely.Point(12, 0).buffer(2)
        drawing = read(shape_file(bare), ports=[(0, 1), (14, 0)])
        assert places(drawing) == approx([-3.63, 1, 1.1, 17.63, 0, 1.1], abs=1e-3)
        assert (
            drawing.copper[0] ^ (bare | track((-3.63, 1), (1, 1)) | track((13, 0), (17.63, 0)))
        ).area < 0.01

    def test_a_stub_may_reach_further_than_a_feed(self, shape_file):
        drawing = read(shape_file(track((0, 0), (20, 0)), track((8, 0), (8, 5), (-4, 5), width=0.4)))
        assert places(drawing) == approx([0, 0, 1.1, 20, 0, 1.1])
        assert doubted(drawing, r"not at \(-4.000, 5.000\) mm \(0.400 mm wide\)")

    def test_four_like_ends_are_doubted_until_the_outline_or_the_user_decides(self, shape_file):
        cross = track((-9, 0), (9, 0)), track((0, -12), (0, 12))
        assert doubted(read(shape_file(*cross)), r"also the end .*\(0.000, 12.000\).*--ports")
        framed = read(shape_file(*cross, l3=[shapely.box(-11, -12, 11, 12)]))
        assert (places(framed), framed.doubts) == (approx([0, -12, 1.1, 0, 12, 1.1]), ())
        told = read(shape_file(*cross), ports=[(9.2, 0.3), (0, 12)])
        assert (places(told), told.doubts) == (approx([9, 0, 1.1, 0, 12, 1.1]), ())

    def test_a_wide_end_of_a_filter_is_a_port_with_a_doubt(self, shape_file):
        drawing = read(shape_file(track((0, 0), (20, 0)), shapely.box(-6, -5, 0, 5)))
        assert doubted(drawing, r"10.000 mm wide at \(-6.000, 0.000\).*--ports adds one")

    def test_a_land_may_have_its_via_at_its_very_end(self, shape_file):
        lands = [shapely.box(0, y, 4, y + 1.2) for y in (-3, 2)]
        holes = [shapely.Point(place).buffer(0.2) for place in ((0.4, -2.4), (3, 2.6))]
        assert places(read(shape_file(track((0, 0), (20, 0)), *lands, l2=holes))) == approx(
            [0, 0, 1.1, 20, 0, 1.1]
        )

    def test_ports_that_are_unlike_feeds_are_doubted(self, shape_file):
        assert doubted(
            read(shape_file(track((0, 0), (20, 0), width=3))), "3.000 mm wide.* 50 Ω feed is 1.100"
        )

    @pytest.mark.parametrize(
        ("ports", "words"),
        [
            ([(0, 0), (22, 0)], r"no line ends at \(22.000.* \(24.000, 0.000\)"),
            ([0, 0, 0.1, 0], "two different"),
            ([0, 0, 24, 0, 8, 12.55], "3 places are given, and the spec has 2 ports"),
        ],
    )
    def test_a_place_must_be_an_end(self, shape_file, stubs, ports, words):
        with pytest.raises(SpecError, match=words):
            read(shape_file(stubs.shape), ports=ports)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("unit", value) for value in ("furlong", "", 25.4)),
        *(("ports", value) for value in ("left", [0, 0, 1], [(0, 0), (1, np.nan)], {})),
        *(("copper_layer", value) for value in ("", [], 1.5)),
        ("hole_layer", "a,,b"),
    ],
)
def test_a_bad_option_is_named(key, value):
    with pytest.raises(SpecError, match=f"^--{key.replace('_', '-')}"):
        read_choices(**{key: value})
