"""The filter as a KiCad footprint: each port has the pad of its number, and the next number is ground.

The filter's islands are drawn shapes, not pads: a resonator is no ground pad even if a via shorts it. KiCad
lets such shapes touch pads, or join them, only in a net tie. The file has KiCad 6's format, which marks a net
tie by its tags. The origin is the board's lower left corner; KiCad's y axis points down.
"""

from collections.abc import Iterator

import shapely
from shapely import Polygon

from layout.artwork import (
    corners,
    finished_holes,
    grown,
    mask_opening,
    mounting_holes,
    outline,
    pieces,
    without_holes,
)
from layout.board import GROUND, Board, Point, port_net
from layout.label import label_polygons
from layout.stackup import Stackup
from layout.text import decimal, identifier

HEADER = "(version 20211014) (generator mbpf_layout)"

_PAD_LENGTH = 1.0  # mm of each feed
_POUR_CLEARANCE = 5  # heights of the dielectric: the usual rule for ground that leaves a microstrip alone
_GROUND_RULE = "Keep the ground plane whole on the layer beneath, and other copper away on this one."
_FONT = "(effects (font (size 1 1) (thickness 0.15)))"


def ground_pad(board: Board) -> int:
    """Returns the number of the ground's pads and net: 3 on a two-port, 4 on a diplexer."""
    return len(board.ports) + 1


def nets(board: Board) -> dict[int, str]:
    """Returns the name of each net by its number, which is also the number of its pads."""
    ground = ground_pad(board)
    return {number: port_net(number) for number in range(1, ground)} | {ground: GROUND}


def render(board: Board, stackup: Stackup | None = None) -> bytes:
    """The footprint as a library file."""
    return f"{footprint(board, stackup)}\n".encode("ascii")


def footprint(board: Board, stackup: Stackup | None, at: Point | None = None) -> str:
    """The footprint for a library or, given its place `at` on a sheet, for a board, with its pads on nets."""
    name = identifier(board.name)
    middle = board.width / 2
    drawn = grown(board, board.rules.etch)
    items = [
        f'(footprint "{name}" {HEADER if at is None else f"(at {decimal(at[0])} {decimal(at[1])})"}',
        '(layer "F.Cu")',
        f'(descr "Microstrip filter. {_advice(stackup)}")',
        '(tags "net tie microstrip filter")',
        "(attr exclude_from_pos_files exclude_from_bom)",
        f"(clearance {decimal(board.rules.min_gap)})",
        "(zone_connect 2)",  # solid: thermal spokes would add inductance to every short
        f'(fp_text reference "{"REF**" if at is None else "FL1"}" (at {_xy(middle, board.height + 1.5)})'
        f' (layer "F.Fab") {_FONT})',
        f'(fp_text value "{name}" (at {_xy(middle, -1.5)}) (layer "F.Fab") {_FONT})',
        f'(fp_text user "{_GROUND_RULE}" (at {_xy(middle, -3.5)}) (layer "Cmts.User") {_FONT})',
        f'(fp_poly {points(outline(board))} (layer "F.CrtYd") (width 0.05) (fill none))',
    ]
    layers = {
        "F.Cu": without_holes(drawn.copper),
        "F.Mask": mask_opening(board),
        "F.SilkS": label_polygons(board),
    }
    for layer, polygons in layers.items():
        items += [f'(fp_poly {points(shape)} (layer "{layer}") (width 0) (fill solid))' for shape in polygons]
    for number, pad in _pads(drawn):
        net = "" if at is None else f' (net {number} "{nets(board)[number]}")'
        items.append(f'(pad "{number}" {pad}{net})')
    for hole in mounting_holes(board):
        size = decimal(hole.diameter)
        shape = f"(at {_xy(hole.x, hole.y)}) (size {size} {size}) (drill {size})"
        items.append(f'(pad "" np_thru_hole circle {shape} (layers "*.Cu" "*.Mask"))')
    # Unlike its other parts, a footprint's zones are stored in the sheet's coordinates.
    items += _keep_outs(board, stackup, at or (0, 0))
    return "\n  ".join(items) + "\n)"


def _advice(stackup: Stackup | None) -> str:
    if stackup is None:
        return _GROUND_RULE
    laminate = f"{decimal(stackup.height)} mm of {identifier(stackup.material)}"
    return f"{_GROUND_RULE} It is tuned for {laminate} and {decimal(1000 * stackup.copper)} um of copper."


def _keep_outs(board: Board, stackup: Stackup | None, at: Point) -> Iterator[str]:
    """Without them a pour floods between the arms, or a track cuts the ground, and KiCad's check is clean."""
    whole, height = outline(board), stackup.height if stackup else 0
    clear = whole.union(board.copper.envelope.buffer(_POUR_CLEARANCE * height, join_style="mitre")).envelope
    yield _keep_out("No pour near the filter", "F.Cu", clear, at, {"copperpour"})
    # The user's own tracks must reach the pads, and their round ends overhang them.
    doors = [shapely.Point(port.x, port.y).buffer(_PAD_LENGTH + port.width).envelope for port in board.ports]
    for part in without_holes(whole.difference(shapely.union_all(doors))):
        yield _keep_out("No tracks among the lines", "F.Cu", part, at, {"tracks", "vias"})
    # The plane shields the layers below it, which stay free.
    plane = "In1.Cu" if stackup and stackup.inner else "B.Cu"
    yield _keep_out("Whole ground beneath the filter", plane, whole, at, {"tracks", "vias"})


def _keep_out(name: str, layer: str, shape: Polygon, at: Point, barred: set[str]) -> str:
    kinds = ("tracks", "vias", "pads", "copperpour", "footprints")
    rules = " ".join(f"({kind} {'not_allowed' if kind in barred else 'allowed'})" for kind in kinds)
    return (
        f'(zone (net 0) (net_name "") (layer "{layer}") (name "{name}") (hatch edge 0.5)'
        f" (connect_pads (clearance 0)) (min_thickness 0.1) (keepout {rules})"
        f" (fill (thermal_gap 0.5) (thermal_bridge_width 0.5)) (polygon {points(shape, *at)}))"
    )


def points(polygon: Polygon, dx: float = 0, dy: float = 0) -> str:
    """A polygon as KiCad's list of points, moved by (dx, dy) in KiCad's axes."""
    return "(pts" + "".join(f"\n    (xy {_xy(x + dx, y - dy)})" for x, y in corners(polygon)) + ")"


def _pads(board: Board) -> Iterator[tuple[int, str]]:
    """Each pad's number and description, on a board that has grown by its etch. Pads add no copper."""
    rules, ground = board.rules, ground_pad(board)
    for number, port in enumerate(board.ports, start=1):
        half = port.width / 2
        end = shapely.box(port.x - _PAD_LENGTH, port.y - half, port.x + _PAD_LENGTH, port.y + half)
        pad = max(pieces(board.copper.intersection(end)), key=shapely.area)
        yield number, _surface_pad(pad)
        if not board.vias:  # nothing else would put the ground plane on its net
            yield ground, _surface_pad(pad, side="B")
    for land in board.lands:
        yield ground, _surface_pad(land)
    for via in finished_holes(board):
        size = decimal(via.diameter + 2 * max(rules.via_ring + rules.etch, 0))
        shape = f"(at {_xy(via.x, via.y)}) (size {size} {size}) (drill {decimal(via.diameter)})"
        yield ground, f'thru_hole circle {shape} (layers "*.Cu" "*.Mask")'


def _surface_pad(shape: Polygon, side: str = "F") -> str:
    anchor = shape.representative_point()
    size = decimal(anchor.distance(shape.exterior))
    return (
        f'smd custom (at {_xy(anchor.x, anchor.y)}) (size {size} {size}) (layers "{side}.Cu" "{side}.Mask")'
        " (options (clearance outline) (anchor circle))"
        f" (primitives (gr_poly {points(shape, -anchor.x, anchor.y)} (width 0) (fill yes)))"
    )


def _xy(x: float, y: float) -> str:
    return f"{decimal(x)} {decimal(-y)}"
