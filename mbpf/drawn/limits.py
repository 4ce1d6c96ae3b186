"""The guard that every format's shapes pass, and the limits on what costs time and memory.

Each limit is checked before the work that it bounds. The limits lie above what any release has solved.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from mbpf.arrays import Floats, Indices
from mbpf.drawn.shapes import Shape
from mbpf.errors import SpecError

MAX_BYTES = 16 * 2**20  # also once unpacked
MAX_RECORDS = 1_600_000  # GDS records, DXF tags or KiCad words; 16 MB of plain rectangles has fewer
MAX_DEPTH = 66  # cells or blocks within each other
MAX_PLACEMENTS = 200_000  # of cells or blocks
# On one layer that is read, with every reference and curve expanded:
MAX_SHAPES = 70_000
MAX_POINTS = 500_000
MAX_CROSSINGS = 50_000  # of edges, since merging makes a corner of each
MAX_VIAS = 5000
# Of the merged copper:
MAX_CORNERS = 12_000  # four times the solver's limit, since a pour may yet be cropped
MAX_SIDE, SMALLEST_SIDE = 1000.0, 0.5  # mm, of the longer side

_FARTHEST = 1e6  # mm from the origin; beyond it the nanometre grid is lost in rounding
_SHARP = np.radians(40)  # a vertex that turns by less may be part of a curve
_MOST_PAIRS = 10_000_000  # of things whose boxes meet, since each pair must be tested
_PAIRS_AT_ONCE = 1_000_000  # about 100 MB while they are tested


class TooLarge(SpecError):
    """The drawing is over a limit, in whichever unit it is read."""


def exceeded(limit: int, things: str) -> TooLarge:
    return TooLarge(f"the drawing has more than {limit:,} {things}, the limit. Export the filter alone.")


def check(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise exceeded(limit, things)


def counted(shapes: Iterable[Shape]) -> list[Shape]:
    """Returns the shapes as a list, and stops reading them as soon as they are too many."""
    taken, points = [], 0
    for shape in shapes:
        taken.append(shape)
        check(len(taken), MAX_SHAPES, "shapes")
        check(points := points + shapely.get_num_coordinates(shape.figure), MAX_POINTS, "points")
    return taken


def guarded(shapes: Iterable[Shape], unit: float = 1.0) -> list[Shape]:
    """Returns the shapes, valid and scaled by `unit`. Raises `SpecError` if they are over a limit."""
    taken = counted(shapes)
    figures = np.array([shape.figure for shape in taken], object)
    if not (np.abs(shapely.get_coordinates(figures)) * unit < _FARTHEST).all():
        raise SpecError("a shape lies over a kilometre from the origin. Move it, or give the right --unit.")
    figures = valid(figures if unit == 1 else shapely.transform(figures, lambda xy: xy * unit))
    return [
        Shape(figure, shape.pen * unit, shape.elevation * unit, shape.line_type)
        for figure, shape in zip(figures, taken, strict=True)
    ]


def valid(figures: Sequence[Geometry] | np.ndarray) -> np.ndarray:
    """Returns the figures with each polygon that touches or crosses itself replaced by what it encloses."""
    mended, count = np.array(figures, object), 0
    broken = np.flatnonzero(~shapely.is_valid(mended))
    for figure in mended[broken]:
        if shapely.get_num_coordinates(figure) > 8:  # fewer edges cross too seldom to be worth counting
            count = count_crossings(edges_of(figure), count)
    mended[broken] = shapely.make_valid(mended[broken], method="structure", keep_collapsed=False)
    return mended


def edges_of(figures: Geometry | np.ndarray) -> Floats:
    """Returns the straight edges of lines and polygons, as (edges, 2 ends, x and y)."""
    parts = shapely.get_parts(figures)
    lines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1]])
    points, line = shapely.get_coordinates(lines, return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]


def close_pairs(figures: np.ndarray, others: np.ndarray) -> Iterator[tuple[Indices, Indices]]:
    """Yields, a batch at a time, the numbers of each figure and of the others whose boxes meet its box."""
    tree, pairs = shapely.STRtree(others), 0
    step = max(_PAIRS_AT_ONCE // (len(others) + 1), 8)
    for first in range(0, len(figures), step):
        one, other = tree.query(figures[first : first + step])
        check(pairs := pairs + len(one), _MOST_PAIRS, "pairs of edges that run over or close by each other")
        yield one + first, other


def count_crossings(edges: Floats, count: int = 0) -> int:
    """Returns `count` plus the places where these edges cross, and refuses a tangle.

    The number of edges alone does not bound the work of merging them, since n edges can cross n² times.
    """
    segments = shapely.linestrings(edges)
    start, end = (edges @ np.array([1, 1j])).T

    def straddles(one: Indices, other: Indices) -> np.ndarray:
        """Whether the ends of the other edge lie on opposite sides of this one's line."""
        turned = (end[one] - start[one]).conj()
        return (turned * (start[other] - start[one])).imag * (
            turned * (end[other] - start[one])
        ).imag < -1e-18

    for one, other in close_pairs(segments, segments):
        one, other = one[one < other], other[one < other]
        count += int(np.sum(straddles(one, other) & straddles(other, one)))
        check(count, MAX_CROSSINGS, "places where edges cross")
    return count


def check_corners(pieces: np.ndarray, limit: int = MAX_CORNERS) -> None:
    """Refuses copper with too many sharp corners. Each island or hole counts for three at the least."""
    check(3 * len(shapely.get_rings(pieces)), limit, "corners")
    spans = np.diff(edges_of(pieces) @ np.array([1, 1j])).ravel()
    check(np.sum(np.abs(np.angle(spans[1:] * spans[:-1].conj())) > _SHARP), limit, "corners")
