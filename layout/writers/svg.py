"""A picture of the board at true size. It has no ids and no style sheet, so a page can inline several.

One user unit is 1 mm, and the board's point (x, y) is the picture's (x, -y).
"""

import math
from collections.abc import Iterable, Iterator
from html import escape

from shapely import LineString, Polygon

from layout.artwork import corners, finished_holes, mounting_holes, outline, solid_copper
from layout.board import Board, Mark, Point, Trace
from layout.callouts import place_names
from layout.label import label_polygons
from layout.text import decimal, one_line

_SUBSTRATE = "#f3efe4"
_COPPER = "#d08a45"
_HOLE = "#2b2b2b"
_INK = "#27445f"
_INK_ON_COPPER = "#2e1a08"
_GREY = "#7a7f85"  # legible on a light page and on a dark one
_ADVANCE = 0.64  # a character's width in font sizes, in the widest of the fonts that may stand in
_BAR = 0.25  # the scale bar's greatest length, as a share of the board's width
_PORT_NUMBER = 1.4  # its size beside that of the other text


def render(board: Board, *, annotate: bool = True) -> bytes:
    """The board from above. Without `annotate` it fills the picture: no names, scale bar or border."""
    size = _font_size(board)
    border, footer = (1.6 * size, 2 * size) if annotate else (0, 0)
    width, height = decimal(board.width + 2 * border), decimal(board.height + 2 * border + footer)
    view = f"{decimal(-border)} {decimal(-board.height - border)} {width} {height}"
    name = escape(one_line(board.name))
    items = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="{view}"'
        f' role="img" aria-label="Board of {name}" font-family="Helvetica, Arial, sans-serif"'
        ' text-rendering="geometricPrecision">',
        f"<title>{name}</title>",
        _path([outline(board)], f'fill="{_SUBSTRATE}" stroke="{_GREY}" stroke-width="{size / 20:.3f}"'),
        _path(solid_copper(board), f'fill="{_COPPER}"'),
    ]
    if label := label_polygons(board):
        items.append(_path(label, f'fill="{_GREY}"'))
    items += [
        f'<circle cx="{decimal(via.x)}" cy="{decimal(-via.y)}" r="{decimal(via.diameter / 2)}"'
        f' fill="{_HOLE}"/>'
        for via in (*finished_holes(board), *mounting_holes(board))
    ]
    if annotate:
        for text, x, y, fitted, on_copper in place_names(board, size):
            items.append(_text(text, (x, y), fitted, _INK_ON_COPPER if on_copper else _INK, "middle"))
        items += [*_port_numbers(board, size), *_footer(board, size)]
    items += [_tooltip(_about(trace), trace.path, max(trace.width, size / 2)) for trace in board.traces]
    items += [_mark(mark, size) for mark in board.marks]  # last, since they lie over the lines
    return "\n".join([*items, "</svg>", ""]).encode()


def _font_size(board: Board) -> float:
    """Returns a size at which the scale bar, its length and the board's size fit side by side."""
    bar, words = _scale(board)
    characters = sum(map(len, words)) + 3  # with a space after the bar, and two between the texts
    return min(max(board.width, board.height) / 55, (board.width - bar) / (_ADVANCE * characters))


def _scale(board: Board) -> tuple[float, tuple[str, str]]:
    """Returns the scale bar's round length, and the texts of that length and of the board's size."""
    lengths = (step * 10.0**power for power in range(-2, 4) for step in (1, 2, 5))
    bar = max(length for length in lengths if length <= _BAR * board.width)
    return bar, (f"{bar:g} mm", f"{board.width:.1f} × {board.height:.1f} mm")


def _port_numbers(board: Board, size: float) -> Iterator[str]:
    """Yields each port's number, which stands in the border beside the end of its feed."""
    for number, port in enumerate(board.ports, start=1):
        outward = 1 if port.x else -1
        yield _text(
            str(number), (port.x + outward * 0.8 * size, port.y), _PORT_NUMBER * size, _GREY, "middle"
        )


def _footer(board: Board, size: float) -> Iterator[str]:
    """Yields the scale bar with its length, and the board's size."""
    bar, (length, extent) = _scale(board)
    y, tick = -2 * size, size / 3
    yield (
        f'<path d="M0 {-y - tick:.3f}v{2 * tick:.3f}m0 {-tick:.3f}h{bar:g}m0 {-tick:.3f}v{2 * tick:.3f}"'
        f' fill="none" stroke="{_GREY}" stroke-width="{size / 8:.3f}"/>'
    )
    yield _text(length, (bar + size / 2, y), size, _GREY, "start")
    yield _text(extent, (board.width, y), size, _GREY, "end")


def _about(trace: Trace) -> str:
    if trace.caption:
        return trace.caption
    width, length = f"{trace.width:.3f} mm", f"{LineString(trace.path).length:.3f} mm"
    if trace.name == "feed":
        return f"Feed: {width} wide, {length} long"
    return f"{f'Star {trace.star}: ' if trace.star else ''}W{trace.name} = {width}, L{trace.name} = {length}"


def _mark(mark: Mark, size: float) -> str:
    """Its ends are square, so that even the finest gap can be pointed at."""
    title = f"{mark.label}: {mark.name} = {math.dist(mark.start, mark.end):.3f} mm"
    return _tooltip(title, (mark.start, mark.end), size / 2, ends="square")


def _tooltip(title: str, path: Iterable[Point], width: float, ends: str = "butt") -> str:
    """An unseen stroke, wide enough to point at."""
    return (
        f'<polyline points="{_points(path)}" stroke-width="{width:.3f}" stroke-linecap="{ends}"'
        f' fill="none" stroke="none" pointer-events="stroke"><title>{escape(title)}</title></polyline>'
    )


def _text(text: str, centre: Point, size: float, colour: str, anchor: str) -> str:
    x, y = centre
    return (
        f'<text x="{x:.3f}" y="{0.36 * size - y:.3f}" font-size="{size:.3f}" fill="{colour}"'
        f' text-anchor="{anchor}">{escape(text)}</text>'
    )


def _path(polygons: Iterable[Polygon], paint: str) -> str:
    data = "".join(f"M{_points(corners(polygon))}Z" for polygon in polygons)
    return f'<path d="{data}" {paint}/>'


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{decimal(x)},{decimal(-y)}" for x, y in points)
