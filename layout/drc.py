"""The design-rule check, on the polygons that are written."""

from collections.abc import Iterator
from itertools import combinations

import shapely
from shapely import Geometry, Polygon

from layout.artwork import finished_holes, outline, pieces, top_copper
from layout.board import Board, port_net
from layout.connectors import SMA_PITCH
from layout.mounting import least_width
from layout.narrows import TOLERANCE, narrow_copper, narrow_gaps


def check(board: Board) -> list[str]:
    """One sentence for each broken rule, with its place; empty if the board can be made."""
    # Distances mean nothing on shapes that cross themselves or each other.
    return list(_shapes(board)) or [
        violation
        for rule in (_nets, _ports, _widths, _gaps, _vias, _margin, _label, _screws)
        for violation in rule(board)
    ]


def _shapes(board: Board) -> Iterator[str]:
    named = [("The filter's copper", board.copper), *(("A connector land", land) for land in board.lands)]
    for name, shape in named:
        if shape.is_empty:
            yield f"{name} is empty."
        elif not shape.is_valid:
            yield f"{name} is not a valid polygon: {shapely.is_valid_reason(shape)}."
    if board.copper.is_valid and not board.copper.is_empty:
        yield from _topology(board)
    for one, other in combinations([shape for _, shape in named if shape.is_valid], 2):
        if one.intersects(other):
            yield f"A connector land touches other copper {_on(one.intersection(other))}."


def _topology(board: Board) -> Iterator[str]:
    parts = shapely.get_parts(board.copper)
    found = f"The filter's copper is in {len(parts)} piece{'s' * (len(parts) != 1)}"
    loops = [Polygon(ring) for part in parts for ring in part.interiors]
    if len(parts) > board.island_count:
        yield f"{found}, not {board.island_count}; the smallest is {_on(min(parts, key=shapely.area))}."
    elif len(parts) < board.island_count:
        yield f"{found}, not {board.island_count}: lines touch that should be apart."
    elif len(loops) > board.loop_count:
        for loop in sorted(loops, key=shapely.area)[: len(loops) - board.loop_count]:
            yield f"The filter's copper closes a loop round the area {_on(loop)}: lines touch."
    elif len(loops) < board.loop_count:
        yield f"The filter's copper closes {len(loops)} of its {board.loop_count} loops."


def _nets(board: Board) -> Iterator[str]:
    islands = board.islands
    for number, port in enumerate(board.ports, start=1):
        if not any(port_net(number) in island.nets for island in islands if not island.land):
            yield f"No feed reaches port {number} {_at(port.x, port.y)}."


def _ports(board: Board) -> Iterator[str]:
    for (first, one), (second, other) in combinations(enumerate(board.ports, start=1), 2):
        if one.x == other.x and (apart := abs(one.y - other.y)) < SMA_PITCH - TOLERANCE:
            yield (
                f"Ports {first} and {second} are {_mm(apart)} apart on one edge; "
                f"connectors side by side need {_mm(SMA_PITCH)}."
            )


def _widths(board: Board) -> Iterator[str]:
    limit = board.rules.min_width
    for width, x, y in narrow_copper(board.polygons, limit):
        shape = f"is {_mm(width)} wide" if width > TOLERANCE else "comes to a sharp point"
        yield f"Copper {shape} {_at(x, y)}; the minimum width is {_mm(limit)}."


def _gaps(board: Board) -> Iterator[str]:
    limit, etch = board.rules.min_gap, board.rules.etch
    finished = board.polygons
    # A gap that growing closes altogether leaves no edges to measure afterwards.
    closed = [gap for gap in narrow_gaps(finished, 2 * etch + 2 * TOLERANCE) if gap.distance > TOLERANCE]
    for gap, x, y in closed:
        yield f"A gap of {_mm(gap)} {_at(x, y)} closes when the copper grows by the etch of {_mm(etch)}."
    if closed:
        return
    grown = top_copper(board)
    if len(grown) != len(finished) or sum(len(piece.interiors) for piece in grown) != board.loop_count:
        yield f"Allowing for the etch of {_mm(etch)}, the copper inside the outline breaks up or joins up."
    for one, other in combinations(grown, 2):
        if one.intersects(other):
            yield f"Grown by the etch, two pieces of copper touch {_on(one.intersection(other))}."
    after = " after growing by the etch" if etch else ""
    for gap, x, y in narrow_gaps(grown, limit):
        shape = f"is {_mm(gap)} wide" if gap > TOLERANCE else "narrows to a sharp wedge"
        yield f"A gap {shape} {_at(x, y)}{after}; the minimum gap is {_mm(limit)}."


def _vias(board: Board) -> Iterator[str]:
    if not (holes := finished_holes(board)):
        return
    limit = board.rules.via_ring
    copper = shapely.MultiPolygon(board.polygons)
    centres = shapely.points([(via.x, via.y) for via in holes])
    depths = shapely.distance(centres, copper.boundary)
    for via, depth, inside in zip(holes, depths, shapely.contains(copper, centres), strict=True):
        ring = depth - via.diameter / 2
        if not inside or ring < -TOLERANCE:
            yield f"The via {_at(via.x, via.y)} is not wholly on copper."
        elif ring < limit - TOLERANCE:
            yield f"The via {_at(via.x, via.y)} has a ring of {_mm(ring)}; the minimum is {_mm(limit)}."

    limit = max(limit, board.rules.via_spacing)
    reach = max(via.diameter for via in holes) + limit
    for i, j in sorted(shapely.STRtree(centres).query(centres, "dwithin", reach).T.tolist()):
        one, other = holes[i], holes[j]
        wall = centres[i].distance(centres[j]) - (one.diameter + other.diameter) / 2
        if i < j and wall < limit - TOLERANCE:
            state = f"are {_mm(wall)} apart" if wall > 0 else "overlap"
            yield (
                f"The holes {_at(one.x, one.y)} and {_at(other.x, other.y)} {state}; "
                f"the minimum between holes is {_mm(limit)}."
            )


def _margin(board: Board) -> Iterator[str]:
    edge = outline(board)
    copper = shapely.MultiPolygon(board.polygons)
    for stray in _beyond(copper, edge):
        yield f"Copper lies outside the board's outline {_on(stray)}."

    margin = board.rules.edge_margin
    feed_widths = [trace.width for trace in board.traces if trace.name == "feed"]
    allowed = [edge.buffer(-margin, join_style="mitre")]
    for port in board.ports:
        half = max([port.width, *feed_widths]) / 2
        allowed.append(shapely.box(port.x - margin, port.y - half, port.x + margin, port.y + half))
    for stray in _beyond(board.copper, shapely.union_all(allowed)):
        if edge.intersects(stray):
            yield (
                f"Copper {_on(stray)} is {_mm(stray.distance(edge.exterior))} from the board's edge; "
                f"the minimum is {_mm(margin)}."
            )


def _label(board: Board) -> Iterator[str]:
    if board.label and board.label_box:
        box = shapely.box(*board.label_box)
        if _beyond(box, outline(board)):
            yield f"The label {_on(box)} runs off the board."
        if any(box.intersection(shape).area > 0 for shape in top_copper(board)):
            yield f"The label {_on(box)} lies over copper."


def _screws(board: Board) -> Iterator[str]:
    if board.mounting_holes and board.width < (least := least_width(board.rules.screw)) - TOLERANCE:
        yield f"The board is {_mm(board.width)} wide, and the washers of two screws need {_mm(least)}."


def _beyond(shape: Geometry, region: Geometry) -> list[Polygon]:
    return pieces(shape.difference(region.buffer(TOLERANCE, join_style="mitre")))


def _mm(length: float) -> str:
    return f"{round(length, 6):g} mm"


def _at(x: float, y: float) -> str:
    return f"at ({x:.3f}, {y:.3f})"


def _on(shape: Geometry) -> str:
    point = shape.representative_point()
    return _at(point.x, point.y)
