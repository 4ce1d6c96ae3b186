"""The picture, read back as XML."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
import shapely
from matplotlib.textpath import TextPath

from layout.callouts import place_names
from layout.writers import svg


def parse(board, **options):
    return ElementTree.fromstring(svg.render(board, **options))


def rings(path):
    contours = [contour.lstrip("M").split() for contour in path.get("d").split("Z")[:-1]]
    return [[(float(x), -float(y)) for x, y in (p.split(",") for p in contour)] for contour in contours]


def test_shapes_match_the_gds(etched_board, region, matches_gds):
    picture = parse(etched_board, annotate=False)
    for path, number in zip(picture.findall("{*}path"), (3, 1, 4), strict=True):
        assert matches_gds(region(rings(path)), etched_board, number)
    holes = [[float(hole.get(key)) for key in ("cx", "cy", "r")] for hole in picture.findall("{*}circle")]
    assert holes == [[via.x, -via.y, via.diameter / 2] for via in etched_board.vias]


def test_true_size(small_board):
    assert parse(small_board, annotate=False).get("viewBox") == "0 -20 30 20"
    picture = parse(small_board)
    *_, width, height = picture.get("viewBox").split()
    assert (picture.get("width"), picture.get("height")) == (f"{width}mm", f"{height}mm")


def test_names_scale_and_tooltips(small_board):
    picture = parse(small_board)
    texts = {text.text for text in picture.findall("{*}text")}
    assert texts == {"01", "12", "0", "J1", "1", "2", "5 mm", "30.0 × 20.0 mm"}
    tips = [title.text for title in picture.findall("{*}polyline/{*}title")]
    assert "Star 1: WJ1 = 0.100 mm, LJ1 = 8.657 mm" in tips


def test_each_port_has_its_number_beside_it(three_port_board):
    texts = {text.text: text for text in parse(three_port_board).findall("{*}text")}
    for number, port in enumerate(three_port_board.ports, start=1):
        x, y = (float(texts[str(number)].get(key)) for key in "xy")
        assert not 0 < x < 20 and abs(complex(x - port.x, y + port.y)) < 0.5


@pytest.mark.parametrize(("width", "height"), [(8.1, 120.5), (20, 160), (2, 30), (120, 8)])
def test_the_scale_bar_and_the_size_do_not_overprint(three_port_board, width, height):
    *_, length, size = parse(replace(three_port_board, width=width, height=height)).findall("{*}text")
    # DejaVu Sans is wider than Helvetica, and stands in for it on Linux.
    runs = [
        TextPath((0, 0), t.text, size=100).get_extents().x1 / 100 * float(t.get("font-size"))
        for t in (length, size)
    ]
    assert float(length.get("x")) + runs[0] < float(size.get("x")) - runs[1]


def test_a_name_lies_on_a_wide_line_and_beside_a_narrow_one(small_board):
    places = {name.text: shapely.Point(name.x, name.y) for name in place_names(small_board, 0.5)}
    assert small_board.copper.contains(places["0"])
    assert 0.2 < small_board.copper.distance(places["J1"]) < 1


def test_awkward_text_adds_no_markup(awkward_board, small_board):
    picture = parse(replace(awkward_board, name=f'"><script/>{awkward_board.name}'))
    assert picture.find("{*}title").text.startswith('"><script/>../a "b" \\ <c>&amp; ) *% =1+1')
    shape = [[(node.tag, node.keys()) for node in tree.iter()] for tree in (picture, parse(small_board))]
    assert shape[0] == shape[1]
