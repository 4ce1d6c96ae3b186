"""The label's polygons, and the user's text made safe."""

from dataclasses import replace

import pytest
import shapely

from layout.label import label_polygons
from layout.text import decimal, identifier, one_line


def ink(board, label):
    return shapely.union_all(label_polygons(replace(board, label=label)))


@pytest.mark.parametrize("label", ["I", "Triple band, rev B", "gÅ%&@", "W" * 80])
def test_ink_is_centred_and_fills_its_box_but_for_a_border(small_board, label):
    left, bottom, right, top = ink(small_board, label).bounds
    assert ((left + right) / 2, (bottom + top) / 2) == pytest.approx((15, 3), abs=1e-5)
    assert min(left - 9, bottom - 2) == pytest.approx(0.2, abs=1e-5)


def test_counters_stay_open_though_no_polygon_has_a_hole(small_board):
    polygons = label_polygons(replace(small_board, label="B8o"))
    assert all(polygon.is_valid and not polygon.interiors for polygon in polygons)
    letters = sorted(shapely.union_all(polygons).geoms, key=lambda letter: letter.bounds)
    assert [len(letter.interiors) for letter in letters] == [2, 2, 1]


def test_text_is_upright_and_not_mirrored(small_board):
    centre = ink(small_board, "L").centroid
    assert centre.x < 15 and centre.y < 3


def test_a_missing_glyph_is_a_question_mark(small_board):
    assert ink(small_board, "a滤").equals(ink(small_board, "a?"))


def test_markup_is_drawn_as_typed(small_board):
    assert len(ink(small_board, r"$\v$").geoms) == 4


@pytest.mark.parametrize("change", [{"label": ""}, {"label": " \n\x00"}, {"label_box": None}])
def test_nothing_to_draw(small_board, change):
    assert label_polygons(replace(small_board, **change)) == []


def test_one_line():
    assert one_line(" a\r\n\tb\x1b[0m\u202e\ud800e\u0301 ") == "a b [0m é"


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../a/b", "a_b"), ('Größe "2"', "Gro_e_2"), ("滤", "filter"), ("", "filter"), ("x" * 99, "x" * 32)],
)
def test_identifier(name, safe):
    assert identifier(name) == safe


def test_decimal():
    assert [decimal(value) for value in (100, 1.5, 1e-6, -1e-9)] == ["100", "1.5", "0.000001", "0"]
