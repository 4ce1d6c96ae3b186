"""The KiCad footprint and board, read back with gerbonara."""

from dataclasses import replace

import pytest
import shapely
from gerbonara.cad.kicad.footprints import Footprint
from gerbonara.cad.kicad.sexp import parse_sexp

from layout.writers import kicad_mod, kicad_pcb


def load(board):
    return Footprint.load(kicad_mod.render(board).decode())


def rings(footprint, layer):
    return [[(p.x, -p.y) for p in shape.pts] for shape in footprint.polygons if shape.layer == layer]


def pad_ring(pad):
    (shape,) = pad.primitives.polygons
    return [(pad.at.x + p.x, -pad.at.y - p.y) for p in shape.pts]


def children(node, *path):
    """The lists reached from an S-expression by these keywords."""
    nodes = [node]
    for key in path:
        nodes = [item for each in nodes for item in each if isinstance(item, list) and str(item[0]) == key]
    return nodes


def test_copper_and_label_match_the_gds(etched_board, region, matches_gds):
    footprint = load(etched_board)
    copper = rings(footprint, "F.Cu")
    for pad in footprint.pads:
        copper.append(shapely.Point(pad.at.x, -pad.at.y).buffer(pad.size.x / 2).exterior.coords)
        if pad.primitives:
            copper.append(pad_ring(pad))
    assert matches_gds(region(copper), etched_board, 1)
    assert matches_gds(region(rings(footprint, "F.SilkS")), etched_board, 4)


def test_a_net_tie_with_two_ports_and_grounded_vias(small_board):
    footprint = load(small_board)
    assert footprint.tags.startswith("net tie")
    left, right, *ground = footprint.pads
    assert (left.number, right.number, {pad.number for pad in ground}) == ("1", "2", {"3"})
    assert shapely.Polygon(pad_ring(left)).bounds == pytest.approx((0, 7.45, 1, 8.55))
    assert shapely.Polygon(pad_ring(right)).bounds == pytest.approx((29, 7.45, 30, 8.55))
    holes = [(pad.at.x, -pad.at.y, pad.drill.diameter) for pad in ground if pad.drill]
    assert holes == [(via.x, via.y, via.diameter) for via in small_board.vias]


def test_the_board_holds_the_footprint_on_its_nets(etched_board, stackup):
    pcb = parse_sexp(kicad_pcb.render(etched_board, stackup).decode())
    library = parse_sexp(kicad_mod.render(etched_board).decode())
    assert children(pcb, "footprint", "fp_poly") == children(library, "fp_poly")
    pads = children(pcb, "footprint", "pad")
    assert [pad[:-1] for pad in pads] == children(library, "pad")
    assert {(pad[1], pad[-1][2]) for pad in pads} == {("1", "PORT1"), ("2", "PORT2"), ("3", "GND")}


def test_each_of_three_ports_has_its_pad_and_net(three_port_board, stackup):
    pcb = parse_sexp(kicad_pcb.render(three_port_board, stackup).decode())
    wanted = [(1, "PORT1"), (2, "PORT2"), (3, "PORT3"), (4, "GND")]
    assert [(int(pad[1]), pad[-1][2]) for pad in children(pcb, "footprint", "pad")] == wanted
    assert [tuple(net[1:]) for net in children(pcb, "net")][1:] == wanted
    assert children(pcb, "zone", "net")[0][1] == 4
    assert [-pad.at.y for pad in load(three_port_board).pads[:3]] == [9, 15, 3]


def barred(footprint, layer, kind, origin=(0, 0)):
    """Where the footprint's keep-outs bar this kind of thing, in the board's axes."""
    shapes = []
    for zone in children(footprint, "zone"):
        ((_, found),), ((_, rule),) = children(zone, "layer"), children(zone, "keepout", kind)
        if (found, str(rule)) == (layer, "not_allowed"):
            corners = children(zone, "polygon", "pts", "xy")
            shapes.append(shapely.Polygon([(x - origin[0], origin[1] - y) for _, x, y in corners]))
    return shapely.union_all(shapes)


@pytest.mark.parametrize("on_a_board", [False, True])
def test_pours_and_tracks_are_kept_out_but_the_ports_and_the_plane_are_free(on_a_board, small_board, stackup):
    thick = replace(stackup, height=1.524)
    if on_a_board:
        (footprint,) = children(parse_sexp(kicad_pcb.render(small_board, thick).decode()), "footprint")
        origin = children(footprint, "at")[0][1:]
    else:
        footprint, origin = parse_sexp(kicad_mod.render(small_board, thick).decode()), (0, 0)
    whole = shapely.box(0, 0, 30, 20)
    pours, tracks = (barred(footprint, "F.Cu", kind, origin) for kind in ("copperpour", "tracks"))
    assert pours.covers(whole) and pours.exterior.distance(small_board.copper) == pytest.approx(5 * 1.524)
    assert tracks.covers(shapely.box(3, 0, 27, 20))
    assert tracks.disjoint(shapely.LineString([(-5, 8), (0.5, 8)]).buffer(0.55))
    assert barred(footprint, "B.Cu", "tracks", origin).equals(whole)
    assert barred(footprint, "B.Cu", "copperpour", origin).is_empty
    assert any("ground plane whole" in text[2] for text in children(footprint, "fp_text"))


def test_outline_ground_plane_and_stackup(small_board, stackup):
    pcb = parse_sexp(kicad_pcb.render(small_board, stackup).decode())
    ((_, x0, y0),) = children(pcb, "footprint", "at")
    assert children(pcb, "setup", "aux_axis_origin")[0][1:] == [x0, y0]

    def polygon(node):
        return shapely.Polygon([(x - x0, y0 - y) for _, x, y in children(node, "pts", "xy")])

    (edge,) = [node for node in children(pcb, "gr_poly") if children(node, "layer")[0][1] == "Edge.Cuts"]
    (fill,) = children(pcb, "zone", "filled_polygon")
    assert polygon(edge).equals(shapely.box(0, 0, 30, 20))
    assert polygon(fill).equals(polygon(edge))
    assert not polygon(fill).exterior.is_ccw  # or KiCad finds the vias unconnected
    assert children(pcb, "zone", "net_name")[0][1] == "GND"
    layers = ("setup", "stackup", "layer")
    assert [node[1] for node in children(pcb, *layers, "thickness")] == [0, 0.0175, 0.508, 0.0175, 0]
    assert children(pcb, *layers, "epsilon_r")[0][1] == 3.55


def test_awkward_text(awkward_board, stackup):
    safe = "a_b_c_amp_1_1_X_frac"
    assert load(awkward_board).name == safe
    pcb = parse_sexp(kicad_pcb.render(awkward_board, replace(stackup, material=awkward_board.name)).decode())
    assert children(pcb, "title_block", "title")[0][1] == safe
    assert children(pcb, "setup", "stackup", "layer", "material")[0][1] == safe
