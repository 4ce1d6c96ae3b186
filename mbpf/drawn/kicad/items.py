"""The shapes of KiCad's tracks, graphics, pads and zones, in the syntax of KiCad 5 and of all since."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from mbpf.drawn import figures, limits
from mbpf.drawn.kicad.tree import Node
from mbpf.drawn.shapes import Shape

GRAPHICS = ("line", "arc", "circle", "rect", "poly", "curve")  # after gr_ on a board, and fp_ in a footprint
_CURVE_CHORDS = 64  # of a Bézier curve
_CORNERS = {"top_left": -1 + 1j, "top_right": 1 + 1j, "bottom_left": -1 - 1j, "bottom_right": 1 - 1j}


def path(item: Node) -> list[complex]:
    """Returns the centreline of a track or a graphic."""
    kind, start, end = item.kind.split("_")[-1], item["start"].point, item["end"].point
    if kind == "arc" and item["mid"]:
        return _arc_through(start, item["mid"].point, end)
    if kind == "arc":  # KiCad 5 gives the centre, the start and the clockwise angle
        return [*figures.arc(end, start, -math.radians(item["angle"].number()))]
    if kind == "circle":
        return [*figures.arc_between(end, end, item["center"].point, clockwise=False)]
    if kind == "rect":
        return [start, complex(end.real, start.imag), end, complex(start.real, end.imag), start]
    if kind == "poly":
        corners = _points(item)
        return corners + corners[:1]
    if kind == "curve" and len(controls := _points(item)) == 4:
        t = np.linspace(0, 1, _CURVE_CHORDS + 1)
        return [*np.dot(controls, [math.comb(3, k) * t**k * (1 - t) ** (3 - k) for k in range(4)])]
    return [start, end]


def drawn(item: Node) -> Iterator[Shape]:
    """Yields the copper of a track or a graphic: its line, and what that encloses if it is filled."""
    points, kind = path(item), item.kind.split("_")[-1]
    width = (item["stroke"] or item)["width"].number()
    if item["fill"]:
        filled = bool({"yes", "solid"} & {*item["fill"].words})
    else:  # KiCad 5 fills every polygon, and a circle that has no line
        filled = kind == "poly" or (kind in ("circle", "rect") and not width)
    if filled:
        yield Shape(figures.area(points))
    if width and len(points) > 1:
        yield figures.track(points, width)


def pad_copper(pad: Node) -> Iterator[Geometry]:
    """Yields a pad's copper about its own origin, before it is turned."""
    form, width, height = (*pad.words, "", "", "")[2], pad["size"].number(0), pad["size"].number(1)
    if form == "custom":
        form = (*pad["options"]["anchor"].words, "circle")[0]
        for item in pad["primitives"].all(*(f"gr_{kind}" for kind in GRAPHICS)):
            yield from (shape.figure for shape in drawn(item))
    if form == "circle":
        yield figures.disc(0, width)
    elif form == "oval":
        yield figures.oval(width, height)
    elif form == "trapezoid":
        dx, dy = pad["rect_delta"].number(0), pad["rect_delta"].number(1)
        yield figures.area(
            [
                complex(x * (width - y * dy), y * (height - x * dx)) / 2
                for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
            ]
        )
    else:
        yield _rectangular(pad, width, height, pad["roundrect_rratio"].number() if form == "roundrect" else 0)


def _rectangular(pad: Node, width: float, height: float, roundness: float) -> Geometry:
    """Returns a rectangle with its corners rounded or chamfered, each by a share of the shorter side."""
    short = min(width, height)
    radius, cut = min(roundness, 0.4999) * short, pad["chamfer_ratio"].number() * short
    figure = figures.rounded(figures.rectangle(width - 2 * radius, height - 2 * radius), radius)
    for way in (_CORNERS[word] for word in pad["chamfer"].words if word in _CORNERS and cut):
        corner = complex(way.real * width, way.imag * height) / 2
        figure |= shapely.MultiPoint([(0, 0), (corner.real, corner.imag)]).envelope
        figure -= figures.area([corner, corner - way.real * cut, corner - 1j * way.imag * cut])
    return figure


def hole(drill: Node) -> Geometry:
    """Returns the hole or the slot of a `(drill …)`, about the origin."""
    first = int("oval" in drill.words)
    return figures.oval(drill.number(first), drill.number(first + 1) or drill.number(first))


def zone_copper(zone: Node, layer: str, stroked: bool) -> Iterator[Shape]:
    """Yields a zone's fill on one layer. Older files store a fill that is yet to be `stroked` with a pen."""
    pen = zone["min_thickness"].number() if stroked and zone["filled_areas_thickness"].words != ["no"] else 0
    for fill in zone.all("filled_polygon"):
        if fill["layer"].words in ([], [layer]):
            (figure,) = limits.valid([figures.area(_points(fill))])
            yield Shape(figures.rounded(figure, pen / 2) if pen else figure)


def _points(item: Node) -> list[complex]:
    points = []
    for each in item["pts"]:
        points += path(each) if each.kind == "arc" else [each.point]
        limits.check(len(points), limits.MAX_POINTS, "points")
    return points


def _arc_through(start: complex, middle: complex, end: complex) -> list[complex]:
    a, b = middle - start, end - start
    turn = (a.conjugate() * b).imag  # twice the area of the three points' triangle; positive if anticlockwise
    if not b:
        return [*figures.arc_between(start, end, start + a / 2, clockwise=False)]
    if abs(turn) < 1e-9:
        return [start, end]
    centre = start + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * turn)
    return [*figures.arc_between(start, end, centre, clockwise=turn < 0)]
