"""A drawing that cannot be simulated gets one message, with the place of the fault."""

import klayout.db as db
import pytest

from mbpf import SpecError
from mbpf.drawn import read_drawing


def polygon(*points):
    return lambda space: space.add_lwpolyline(points, close=True)


def hole(x, y):
    return lambda space: space.add_circle((x, y), 0.3, {"layer": "DrillPlated"})


def own_block(space):
    space.doc.blocks.new("loop").add_blockref("loop", (1, 0))
    space.add_blockref("loop", (0, 0))


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (
            lambda s: s.add_lwpolyline([(4, 2), (4, 5), (6, 5), (6, 2)]),
            ["open", "(4.000, 2.000)", "(6.000, 2.000)"],
        ),
        (hole(0.3, 0), ["far left", "(0.000, 0.000)", "shorts"]),
        (polygon((20, -0.55), (21, 0), (20, 0.55)), ["far right", "(21.000, 0.000)", "pointed"]),
        (polygon((0, -0.55), (-0.3, 0.55), (0, 0.55)), ["far left", "slanted"]),
        (polygon((0, 3), (5, 3), (5, 4), (0, 4)), ["2 ends", "(0.000, 0.000)", "(0.000, 3.500)"]),
        (lambda s: s.add_circle((22, 0), 1.5), ["far right", "(23.500, 0.000)", "curved"]),
        (polygon((5, 5), (5000, 5), (5000, 6)), ["5000 mm long", "(5000.000, 6.000)", "1000 mm"]),
        (
            lambda s: s.add_ellipse((9, 0), (1, 0), 0.2, dxfattribs={"layer": "DrillPlated"}),
            ["(9.000, 0.000)", "round"],
        ),
        (own_block, ["'loop' holds itself"]),
    ],
)
def test_faults_in_a_dxf(dxf_file, draw, words):
    with pytest.raises(SpecError) as caught:
        read_drawing(dxf_file(draw))
    assert all(word in str(caught.value) for word in ["mine.dxf: ", *words]), caught.value


def missing_cell(layout, top, _):
    ghost = layout.create_cell("ghost")
    ghost.ghost_cell = True
    top.insert(db.DCellInstArray(ghost.cell_index(), db.DVector(3000, 0)))


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (missing_cell, "'ghost' is placed, but is not in the file"),
        (
            lambda layout, _, c: layout.create_cell("old").shapes(c).insert(db.DBox(0, 0, 9, 9)),
            "2 top cells.*--cell",
        ),
        (
            lambda _, top, c: top.shapes(c).insert(db.DPath([db.DPoint(1000, 2000), db.DPoint()], 0)),
            r"\(1.000, 2.000\)",
        ),
    ],
)
def test_faults_in_a_gds(klayout_file, draw, words):
    with pytest.raises(SpecError, match=words):
        read_drawing(klayout_file(draw))
