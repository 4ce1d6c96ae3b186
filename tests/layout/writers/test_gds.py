"""GDSII, read back with KLayout. The other formats are compared with this one."""

import math
from dataclasses import replace

import klayout.db as kdb
import pytest
import shapely

from layout.board import GRID
from layout.writers import gds


def test_units_cell_and_layers(small_board, read_layout):
    layout = read_layout(gds.render(small_board), ".gds")
    assert layout.dbu == pytest.approx(0.001)
    assert [cell.name for cell in layout.each_cell()] == ["demo"]
    assert sorted(map(str, layout.layer_infos())) == ["1/0", "2/0", "3/0", "4/0"]


def test_copper_is_the_boards_grown_by_the_etch(etched_board, gds_layer, region):
    finished = region(shape.exterior.coords for shape in (etched_board.copper, *etched_board.lands))
    # The ends at the board's edge stay there, whichever way the etch goes.
    for x in (0, 30_000_000):
        finished += finished.transformed(kdb.Trans(kdb.Trans.M90, 2 * x, 0))
    wanted = finished.merged().sized(round(etched_board.rules.etch / GRID)) & gds_layer(etched_board, 3)
    found = gds_layer(etched_board, 1)
    assert found.count() == 5
    assert (found ^ wanted).sized(-3).is_empty()


def test_outline_and_holes_ignore_the_etch(etched_board, gds_layer):
    assert list(gds_layer(etched_board, 3).each()) == [kdb.Polygon(kdb.Box(0, 0, 30_000_000, 20_000_000))]
    for via, hole in zip(etched_board.vias, gds_layer(etched_board, 2).each(), strict=True):
        centre = kdb.Point(round(via.x / GRID), round(via.y / GRID))
        radii = [abs(edge.distance(centre)) * GRID for edge in hole.each_edge()]
        assert radii == pytest.approx([via.diameter / 2] * len(radii), abs=5e-4)
        assert hole.area() * GRID**2 == pytest.approx(math.pi * via.diameter**2 / 4, rel=2e-3)


def test_a_polygon_of_many_vertices_stays_whole(small_board, gds_layer):
    disc = shapely.Point(15, 10).buffer(5, quad_segs=250)
    (polygon,) = gds_layer(replace(small_board, copper=disc, lands=()), 1).each()
    assert polygon.num_points() == 1000


def test_the_label_is_never_copper(small_board, gds_layer):
    plain = replace(small_board, label="")
    assert not gds_layer(small_board, 4).is_empty()
    assert gds_layer(plain, 4).is_empty()
    assert (gds_layer(small_board, 1) ^ gds_layer(plain, 1)).is_empty()


def test_awkward_text(awkward_board, read_layout):
    assert read_layout(gds.render(awkward_board), ".gds").top_cell().name == "a_b_c_amp_1_1_X_frac"
