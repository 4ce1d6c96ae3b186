"""The filter as a KiCad footprint: pads 1 and 2 are the ports, and pad 3 is ground.

One piece of copper joins all three, so the footprint is a net tie. The file has KiCad 6's format, which marks
a net tie by its tags. The origin is the board's lower left corner; KiCad's y axis points down.
"""

from collections.abc import Iterator

import shapely
from shapely import Polygon

from layout.artwork import corners, mask_opening, outline, pieces, top_copper
from layout.board import Board, Point
from layout.label import label_polygons
from layout.text import decimal, identifier

HEADER = "(version 20211014) (generator mbpf_layout)"
GROUND = 3
NETS = {1: "PORT1", 2: "PORT2", GROUND: "GND"}  # by pad number

_PAD_LENGTH = 1.0  # mm of each feed
_FONT = "(effects (font (size 1 1) (thickness 0.15)))"


def render(board: Board) -> bytes:
    """The footprint as a library file."""
    return f"{footprint(board)}\n".encode("ascii")


def footprint(board: Board, at: Point | None = None) -> str:
    """The footprint for a library or, given its place `at` on a sheet, for a board, with its pads on nets."""
    name = identifier(board.name)
    middle = board.width / 2
    copper, *lands = top_copper(board)
    items = [
        f'(footprint "{name}" {HEADER if at is None else f"(at {decimal(at[0])} {decimal(at[1])})"}',
        '(layer "F.Cu")',
        '(descr "Microstrip filter. Needs a solid ground plane on the next layer.")',
        '(tags "net tie microstrip filter")',
        "(attr exclude_from_pos_files exclude_from_bom)",
        f"(clearance {decimal(board.rules.min_gap)})",
        "(zone_connect 2)",  # solid: thermal spokes would add inductance to every short
        f'(fp_text reference "{"REF**" if at is None else "FL1"}" (at {_xy(middle, board.height + 1.5)})'
        f' (layer "F.Fab") {_FONT})',
        f'(fp_text value "{name}" (at {_xy(middle, -1.5)}) (layer "F.Fab") {_FONT})',
        f'(fp_poly {points(outline(board))} (layer "F.CrtYd") (width 0.05) (fill none))',
    ]
    layers = {"F.Cu": [copper], "F.Mask": mask_opening(board), "F.SilkS": label_polygons(board)}
    for layer, polygons in layers.items():
        items += [f'(fp_poly {points(shape)} (layer "{layer}") (width 0) (fill solid))' for shape in polygons]
    for number, pad in _pads(board, copper, lands):
        net = "" if at is None else f' (net {number} "{NETS[number]}")'
        items.append(f'(pad "{number}" {pad}{net})')
    return "\n  ".join(items) + "\n)"


def points(polygon: Polygon, dx: float = 0, dy: float = 0) -> str:
    """A polygon as KiCad's list of points, moved by (dx, dy) in KiCad's axes."""
    return "(pts" + "".join(f"\n    (xy {_xy(x + dx, y - dy)})" for x, y in corners(polygon)) + ")"


def _pads(board: Board, copper: Polygon, lands: list[Polygon]) -> Iterator[tuple[int, str]]:
    """Each pad's number and description. Pads lie within the copper, so they add nothing to its shape."""
    rules = board.rules
    for number, port in enumerate(board.ports, start=1):
        half = port.width / 2 + rules.etch
        end = shapely.box(port.x - _PAD_LENGTH, port.y - half, port.x + _PAD_LENGTH, port.y + half)
        yield number, _surface_pad(max(pieces(copper.intersection(end)), key=shapely.area))
    for land in lands:
        yield GROUND, _surface_pad(land)
    for via in board.vias:
        size = decimal(via.diameter + 2 * max(rules.via_ring + rules.etch, 0))
        shape = f"(at {_xy(via.x, via.y)}) (size {size} {size}) (drill {decimal(via.diameter)})"
        yield GROUND, f'thru_hole circle {shape} (layers "*.Cu" "*.Mask")'


def _surface_pad(shape: Polygon) -> str:
    anchor = shape.representative_point()
    size = decimal(anchor.distance(shape.exterior))
    return (
        f'smd custom (at {_xy(anchor.x, anchor.y)}) (size {size} {size}) (layers "F.Cu" "F.Mask")'
        " (options (clearance outline) (anchor circle))"
        f" (primitives (gr_poly {points(shape, -anchor.x, anchor.y)} (width 0) (fill yes)))"
    )


def _xy(x: float, y: float) -> str:
    return f"{decimal(x)} {decimal(-y)}"
