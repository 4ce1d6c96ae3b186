"""From a chain and its plan to the board: one copper polygon, vias, feeds and connector lands."""

from dataclasses import replace

import shapely
from shapely import Geometry, Polygon

from layout.board import GRID, Board, Point, Trace, Via
from layout.frame import Frame
from layout.launch import landing, launch_for
from layout.mounting import mounting_band, with_mounting_holes
from layout.outline import LABEL_HEIGHT, Path
from layout.shapes import strip, without_needles
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.geometry.plan import Plan
from mbpf.families.stars.geometry.route import route
from mbpf.families.stars.geometry.routing import Routing

_OVERLAP = 1e-3  # by which a narrow line runs on into a wider one, so that rounding cannot part them


def draw(chain: Chain, plan: Plan, frame: Frame) -> Board:
    """Return the board, not yet checked against the design rules."""
    board, spine, arms, launches = _parts(chain, plan, frame, route(chain, plan, frame))
    axis = board.ports[0].y
    # A wide arm that leans would poke through the links.
    clipped = [piece & shapely.box(0, axis, board.width, board.height * above) for piece, above in arms]
    return with_mounting_holes(replace(board, copper=_merged([*spine, *clipped, *launches], frame)), frame)


def sketch(chain: Chain, plan: Plan, frame: Frame, routing: Routing) -> Board:
    """Return the board with its lines still overlapping, which is several times quicker to draw."""
    board, spine, arms, launches = _parts(chain, plan, frame, routing)
    return replace(board, copper=shapely.multipolygons([*spine, *(piece for piece, _ in arms), *launches]))


def _parts(
    chain: Chain, plan: Plan, frame: Frame, routing: Routing
) -> tuple[Board, list[Polygon], list[tuple[Polygon, bool]], list[Polygon]]:
    """Return the board without its copper, and the copper of the feeds and links, the arms and the launches.

    Each piece of an arm comes with whether that arm stands above the links.
    """
    paths = [[point - routing.corner for point in path] for path in routing.paths]
    width, height = _rounded(complex(*routing.size) - 2j * mounting_band(frame))
    axis = round(-routing.corner.imag, 6)
    feeds = [[axis * 1j, paths[0][0]], [paths[len(chain.links) - 1][-1], width + axis * 1j]]
    traces = [(line.name, line.star, line.width) for line in chain.lines]
    traces += [("feed", 0, chain.feed_width)] * 2

    links = [(link.width, path) for link, path in zip(chain.links, paths, strict=False)]
    launch = launch_for(frame, chain.feed_width, tapered=plan.packed)
    ends = [landing(launch, frame, x, axis) for x in (0, width)]
    left = [complex(ends[0].feed_start, axis), feeds[0][1]]
    right = [feeds[1][0], complex(ends[1].feed_start, axis)]
    spine = _in_a_row([(chain.feed_width, left), *links, (chain.feed_width, right)], frame)
    vias, arms, rest = [], [], iter(paths[len(chain.links) :])
    for arm in chain.arms:
        lines = [(line.width, next(rest)) for line in arm.lines]
        last_width, (*_, before, end) = lines[-1]
        pieces = _in_a_row(lines, frame)
        if arm.vias:
            heading, across = (end - before) / abs(end - before), max(last_width, arm.vias * frame.pad)
            heading_end = heading * (frame.pad / 2 + (3 * GRID if heading.real else 0))
            pieces.append(strip([end - heading_end, end + heading_end], across, across))
            vias += [end + 1j * heading * across * ((i + 0.5) / arm.vias - 0.5) for i in range(arm.vias)]
        arms += [(piece, end.imag > axis) for piece in pieces]

    board = Board(
        width=width,
        height=height,
        copper=Polygon(),
        vias=tuple(Via(*_rounded(centre), frame.rules.via_diameter) for centre in vias)
        + ends[0].vias
        + ends[1].vias,
        ports=(ends[0].port, ends[1].port),
        traces=tuple(
            Trace(*trace, tuple(map(_rounded, path)))
            for trace, path in zip(traces, paths + feeds, strict=True)
        ),
        lands=ends[0].lands + ends[1].lands,
        rules=frame.rules,
        name=frame.name,
        label=frame.label,
        label_box=(1, 1, width - 1, 1 + LABEL_HEIGHT) if frame.label else None,
    )
    return board, spine, arms, [*ends[0].copper, *ends[1].copper]


def _in_a_row(lines: list[tuple[float, Path]], frame: Frame) -> list[Polygon]:
    shapes = []
    for i, (width, path) in enumerate(lines):
        path = list(path)
        for neighbour, end, inner in ((i - 1, 0, 1), (i + 1, -1, -2)):
            if 0 <= neighbour < len(lines) and lines[neighbour][0] >= width:
                path[end] += _OVERLAP * (path[end] - path[inner]) / abs(path[end] - path[inner])
        shapes.append(strip(path, width, frame.rules.min_width))
    return shapes


def _merged(shapes: list[Polygon], frame: Frame) -> Geometry:
    copper = shapely.union_all(shapely.make_valid(shapes), grid_size=GRID).simplify(2 * GRID)
    if not isinstance(copper, Polygon):
        return copper
    return shapely.set_precision(shapely.make_valid(without_needles(copper, frame.notch)), GRID)


def _rounded(point: complex) -> Point:
    return round(point.real, 6), round(point.imag, 6)
