"""The design-rule check, on the polygons that are written."""

from collections.abc import Iterator
from itertools import combinations

import shapely
from shapely import Geometry, Polygon

from layout.artwork import outline, pieces, top_copper
from layout.board import Board
from layout.narrows import TOLERANCE, narrow_copper, narrow_gaps


def check(board: Board) -> list[str]:
    """One sentence for each broken rule, with its place; empty if the board can be made."""
    # Distances mean nothing on shapes that cross themselves or each other.
    return list(_shapes(board)) or [
        violation for rule in (_widths, _gaps, _vias, _margin, _label) for violation in rule(board)
    ]


def _shapes(board: Board) -> Iterator[str]:
    named = [("The filter's copper", board.copper), *(("A connector land", land) for land in board.lands)]
    for name, shape in named:
        if shape.is_empty:
            yield f"{name} is empty."
        elif not shape.is_valid:
            yield f"{name} is not a valid polygon: {shapely.is_valid_reason(shape)}."
        elif not isinstance(shape, Polygon):
            parts = pieces(shape)
            smallest = min(parts, key=shapely.area, default=shape)
            yield f"{name} is in {len(parts)} pieces; the smallest is {_on(smallest)}."
        else:
            for hole in shape.interiors:
                yield f"{name} closes a loop round the area {_on(Polygon(hole))}: lines touch off their hub."
    for one, other in combinations([shape for _, shape in named if shape.is_valid], 2):
        if one.intersects(other):
            yield f"A connector land touches other copper {_on(one.intersection(other))}."


def _widths(board: Board) -> Iterator[str]:
    limit = board.rules.min_width
    for width, x, y in narrow_copper([board.copper, *board.lands], limit):
        shape = f"is {_mm(width)} wide" if width > TOLERANCE else "comes to a sharp point"
        yield f"Copper {shape} {_at(x, y)}; the minimum width is {_mm(limit)}."


def _gaps(board: Board) -> Iterator[str]:
    limit, etch = board.rules.min_gap, board.rules.etch
    finished = [board.copper, *board.lands]
    # A gap that growing closes altogether leaves no edges to measure afterwards.
    closed = [gap for gap in narrow_gaps(finished, 2 * etch + 2 * TOLERANCE) if gap.distance > TOLERANCE]
    for gap, x, y in closed:
        yield f"A gap of {_mm(gap)} {_at(x, y)} closes when the copper grows by the etch of {_mm(etch)}."
    if closed:
        return
    grown = top_copper(board)
    if len(grown) != len(finished) or any(piece.interiors for piece in grown):
        yield f"Allowing for the etch of {_mm(etch)}, the copper inside the outline breaks up or joins up."
    for one, other in combinations(grown, 2):
        if one.intersects(other):
            yield f"Grown by the etch, a land touches other copper {_on(one.intersection(other))}."
    after = " after growing by the etch" if etch else ""
    for gap, x, y in narrow_gaps(grown, limit):
        shape = f"is {_mm(gap)} wide" if gap > TOLERANCE else "narrows to a sharp wedge"
        yield f"A gap {shape} {_at(x, y)}{after}; the minimum gap is {_mm(limit)}."


def _vias(board: Board) -> Iterator[str]:
    if not board.vias:
        return
    limit = board.rules.via_ring
    copper = shapely.MultiPolygon([board.copper, *board.lands])
    centres = shapely.points([(via.x, via.y) for via in board.vias])
    depths = shapely.distance(centres, copper.boundary)
    for via, depth, inside in zip(board.vias, depths, shapely.contains(copper, centres), strict=True):
        ring = depth - via.diameter / 2
        if not inside or ring < -TOLERANCE:
            yield f"The via {_at(via.x, via.y)} is not wholly on copper."
        elif ring < limit - TOLERANCE:
            yield f"The via {_at(via.x, via.y)} has a ring of {_mm(ring)}; the minimum is {_mm(limit)}."

    reach = max(via.diameter for via in board.vias) + limit
    for i, j in sorted(shapely.STRtree(centres).query(centres, "dwithin", reach).T.tolist()):
        one, other = board.vias[i], board.vias[j]
        wall = centres[i].distance(centres[j]) - (one.diameter + other.diameter) / 2
        if i < j and wall < limit - TOLERANCE:
            state = f"are {_mm(wall)} apart" if wall > 0 else "overlap"
            yield (
                f"The holes {_at(one.x, one.y)} and {_at(other.x, other.y)} {state}; "
                f"the minimum between holes is {_mm(limit)}."
            )


def _margin(board: Board) -> Iterator[str]:
    edge = outline(board)
    copper = shapely.MultiPolygon([board.copper, *board.lands])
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


def _beyond(shape: Geometry, region: Geometry) -> list[Polygon]:
    return pieces(shape.difference(region.buffer(TOLERANCE, join_style="mitre")))


def _mm(length: float) -> str:
    return f"{round(length, 6):g} mm"


def _at(x: float, y: float) -> str:
    return f"at ({x:.3f}, {y:.3f})"


def _on(shape: Geometry) -> str:
    point = shape.representative_point()
    return _at(point.x, point.y)
