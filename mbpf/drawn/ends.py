"""The ends of lines in the copper, any of which could be a port. Points and directions are x + jy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from layout.artwork import pieces
from layout.board import Port, Via
from mbpf.arrays import Complexes
from mbpf.drawn.shapes import at

LEVEL = 0.01  # mm by which the corners of one straight end may differ
_NARROWEST = 0.02  # mm
_SQUARE = np.radians(3)  # by which a corner may miss a right angle, or two sides miss being parallel
_TAPER = np.radians(31)  # of each side, at an end that faces along x or y
_SIDE = 0.4  # widths: the least length of the two sides that lead to a round end
_CAP_FILL = 0.65  # of its box: an arc fills 0.67 to 0.79, and a point 0.5


@dataclass(frozen=True)
class End:
    middle: complex
    facing: complex  # of length 1, away from the copper
    width: float
    cap: float = 0.0  # how far back from its tip a round or chamfered end is sure to have its full width

    @property
    def port(self) -> Port:
        return Port(self.middle.real, self.middle.imag, self.width)

    @property
    def place(self) -> str:
        return at(self.middle.real, self.middle.imag)

    def seen(self, points: Complexes) -> Complexes:
        """Returns how far the points lie ahead of the end, plus j times how far to its left."""
        return (points - self.middle) / self.facing

    def box(self, back: float, front: float, wider: float = 0.0) -> Polygon:
        """Returns a rectangle from `back` to `front` ahead of the end, and `wider` than it on each side."""
        side = 1j * (self.width / 2 + wider)
        corners = self.middle + self.facing * np.array([back - side, front - side, front + side, back + side])
        return Polygon(np.column_stack([corners.real, corners.imag]))


def points_of(shape: Geometry) -> Complexes:
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def line_ends(copper: Geometry, vias: Sequence[Via]) -> list[End]:
    """Returns the ends that have at least half their width of line behind them, and no via in that."""
    holes = shapely.MultiPoint([(via.x, via.y) for via in vias])
    found = []
    for piece in pieces(copper):
        shapely.prepare(piece)
        exact = points_of(piece)
        for rough in _ends(points_of(piece.exterior.simplify(LEVEL / 2))[:-1]):
            end = _fitted(rough, exact)
            behind = end.box(-LEVEL - end.width / 2, -LEVEL, -0.499 * end.width)
            if piece.covers(behind) and not end.box(-end.width / 2, 0).intersects(holes):
                found.append(end)
    # The flat tip of a chamfered end looks like the end of a taper too.
    tips = {np.round(end.middle, 2) for end in found if end.cap}
    return [end for end in found if end.cap or np.round(end.middle, 2) not in tips]


def squared(copper: Geometry, end: End) -> Geometry:
    """Returns the copper with this end made one straight edge, at its tip."""
    if end.cap:
        copper = shapely.MultiPolygon(pieces(copper | end.box(-end.cap, 0)))
    points = points_of(copper)
    seen = end.seen(points)
    level = (np.abs(seen.real) <= LEVEL) & (np.abs(seen.imag) <= end.width / 2 + 1e-6)
    points[level] -= seen.real[level] * end.facing
    moved = shapely.transform(copper, lambda _: np.column_stack([points.real, points.imag]))
    return shapely.make_valid(moved, method="structure", keep_collapsed=False)


def _ends(ring: Complexes) -> Iterator[End]:
    """Yields the ends of an outline that has the copper on its left.

    Edge i starts at vertex i, and turn i is at that vertex.
    """
    edges, count = np.roll(ring, -1) - ring, len(ring)
    turns = np.angle(edges / np.roll(edges, 1))
    # Twice round the outline: how far it has turned left by each edge, and how often it has turned right.
    turned, rights = np.cumsum(np.tile(turns.clip(0), 2)), np.cumsum(np.tile(turns < 0, 2))
    for first in np.flatnonzero(turns > 0):
        width, corners = abs(edges[first]), turns[[first, (first + 1) % count]]
        facing = snapped(-1j * edges[first] / width, LEVEL / width)
        slack = _TAPER if facing**4 == 1 else _SQUARE
        if width > _NARROWEST and (np.abs(corners - np.pi / 2) < slack).all():
            yield End(ring[first] + edges[first] / 2, facing, width)
            continue
        # A round end: left turns from one side to another that runs back. That side is the longest such edge,
        # since a fine arc's last chords run nearly the same way.
        half_turn = turned[first] - turns[first] + np.pi
        back = np.arange(*np.searchsorted(turned, [half_turn - _SQUARE, half_turn + _SQUARE]))
        back = back[(rights[back] == rights[first]) & (back > first + 1)]
        if len(back):
            last = back[np.abs(edges[back % count]).argmax()]
            if abs(edges[first - 1]) > _SIDE * abs(ring[last % count] - ring[first]):
                yield from _round_end(ring[np.arange(first - 1, last + 2) % count])


def _round_end(run: Complexes) -> Iterator[End]:
    """Yields the end if its cap is blunt enough. `run` has the two sides as its first and its last edge."""
    sides = run[1] - run[0], run[-2] - run[-1]
    facing = snapped(sum(sides) / abs(sum(sides)), _SQUARE / 3)
    cap = run[1:-1] / facing
    tip, back, width = cap.real.max(), cap.real.min(), np.ptp(cap.imag)
    area = Polygon(np.column_stack([cap.real, cap.imag])).area
    shaped = tip - back < 0.6 * width and area > _CAP_FILL * width * (tip - back)
    if shaped and width > _NARROWEST and min(map(abs, sides)) > _SIDE * width:
        yield End(facing * complex(tip, cap.imag.min() + width / 2), facing, width, tip - back + width / 4)


def snapped(direction: complex, angle: float) -> complex:
    """Returns the direction, put along x or y if it is within this angle of that."""
    axis = complex(round(direction.real), round(direction.imag))
    return axis if abs(axis) == 1 and abs(direction - axis) <= angle else complex(direction)


def _fitted(end: End, points: Complexes) -> End:
    """Returns the end fitted to the copper's own vertices, since it was found on a simplified outline."""
    seen = end.seen(points)
    near = (
        (seen.real >= -end.cap - LEVEL) & (seen.real <= LEVEL) & (np.abs(seen.imag) <= end.width / 2 + LEVEL)
    )
    low, high = seen.imag[near].min(), seen.imag[near].max()
    middle = end.middle + end.facing * complex(seen.real[near].max(), (low + high) / 2)
    return End(complex(middle), end.facing, float(high - low), end.cap)
