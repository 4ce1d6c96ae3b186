"""Which ends of the copper are the ports: those that the user names, or those that look like feeds."""

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

import numpy as np
import shapely
from shapely import Geometry

from layout.board import Point, Via
from mbpf.drawn.ends import LEVEL, End, line_ends, points_of
from mbpf.drawn.feeds import added_feed
from mbpf.drawn.limits import MAX_SIDE
from mbpf.drawn.shapes import Box, Remarks, at
from mbpf.drawn.units import Expected
from mbpf.errors import SpecError

Ends = tuple[End, ...]

_FEED = 0.25  # in the logarithm of the width: a line within it has the ports' impedance, to about 15 %
_PAD = 1.1  # the same for an end that may be a connector's pad: three times
_REACH = 0.5  # mm, beyond half its width, by which the user may miss an end
_LANDS = 3.0  # mm, beyond an end's own width, within which a connector's lands lie to each side of it
_MOST_LISTED = 6


def given_ports(
    copper: Geometry, vias: Sequence[Via], places: Sequence[Point], expected: Expected, remarks: Remarks
) -> tuple[Geometry, Ends]:
    """Returns the ends at these places, and the copper with a feed added wherever no line ends."""
    if len(places) != expected.ports:
        raise SpecError(
            f"--ports: {len(places)} places are given, and the spec has {expected.ports} ports: a common one "
            "and one for each of its channels. Give an x and a y for each."
        )
    ends, found, points = line_ends(copper, vias), [], [complex(*place) for place in places]
    for point in points:
        nearest = sorted(ends, key=lambda end: abs(end.middle - point))
        end = next((end for end in nearest[:1] if abs(end.middle - point) <= end.width / 2 + _REACH), None)
        unfed = end is None or is_unfed(end, expected)
        if unfed and (added := added_feed(copper, point, point - sum(points) / len(points), expected.feed)):
            copper, end, length = added
            remarks.notes.append(
                f"A {expected.impedance:g} Ω feed is added at {at(point.real, point.imag)}. It is "
                f"{length:.3g} mm long, and its port is at {end.place}."
            )
        if end is None:
            others = f" The nearest ends are {_listed(nearest[:3])}." if nearest else ""
            raise SpecError(
                f"--ports: no line ends at {at(point.real, point.imag)}, straight or round and clear of "
                f"vias, and no edge of the copper there has room for a feed.{others}"
            )
        if end in found:
            raise SpecError(f"--ports: two places are the end at {end.place}. Give two different ends.")
        found.append(end)
    return copper, tuple(found)


def found_ports(
    copper: Geometry, vias: Sequence[Via], outline: Box | None, expected: Expected, remarks: Remarks
) -> Ends:
    """Returns the ends at the far left and right, unless others are plainly more like feeds."""
    ends, points, count = line_ends(copper, vias), points_of(copper.convex_hull), expected.ports
    holes = shapely.MultiPoint([(via.x, via.y) for via in vias])
    grounded = shapely.MultiPolygon([piece for piece in shapely.get_parts(copper) if piece.intersects(holes)])
    shapely.prepare([copper, grounded])
    outermost = _without_lands([e for e in ends if e.seen(points).real.max() <= LEVEL], grounded)
    left, right = ([end for end in outermost if end.facing == facing] for facing in (-1, 1))
    across = (left[0], right[0]) if len(left) == len(right) == 1 and count == 2 else None
    say = f"To choose the ports, give --ports {' '.join(f'X{n} Y{n}' for n in range(1, count + 1))}, in mm."

    def like_feeds(some: Iterable[End], within: float = _FEED) -> list[End]:
        return [end for end in some if expected.feed_misfit(end.width) < within]

    def with_a_way_out(some: Iterable[End]) -> list[End]:
        far = np.ptp(points.real) + np.ptp(points.imag)
        return [end for end in some if not copper.intersects(end.box(2 * LEVEL, far))]

    at_edge = [end for end in outermost if _on(outline, end)]
    if len(at_edge) == count and (
        len(like_feeds(at_edge)) == count or _in_order(at_edge) == across or count > 2
    ):
        return _in_order(at_edge)
    feeds = like_feeds(outermost)
    if across and len(like_feeds(across)) == 2:
        # Ends that lie level with others are a row of resonators.
        rivals = [e for e in feeds if e not in across and sum(o.facing == e.facing for o in outermost) == 1]
        if rivals:
            remarks.doubts.append(
                f"The ports are taken at the far left and right, but as wide as a feed is also the end "
                f"{_listed(rivals)}. {say}"
            )
        return across
    # A connector's lands, or a pour, may reach further than the feed that lies between them.
    launches = [end for end in like_feeds(ends, _PAD) if _is_launch(end, grounded)]
    if len(open_launches := with_a_way_out(launches)) == count:
        return _in_order(open_launches)
    # A stub may reach further than a feed, which then only has a clear way out. A pour may close even that.
    clear = _without_lands(with_a_way_out(ends), grounded)
    for some in (like_feeds(open_launches), feeds, like_feeds(clear), like_feeds(launches)):
        if chosen := _only(some, count):
            others = [end for end in dict.fromkeys([*like_feeds(clear), *left, *right]) if end not in chosen]
            remarks.doubts.append(
                f"The ports are taken {_listed(chosen, ' and ')}, since these ends are as wide as a "
                f"{expected.impedance:g} Ω feed"
                + (f"; not {_listed(others)}." if others else ".")
                + f" {say}"
            )
            return chosen
    if across:
        return across
    say += " For a filter without feeds, give the places where they should join it, and they are added."
    if ends:
        say += f" Lines end {_listed(sorted(ends, key=lambda end: expected.feed_misfit(end.width)))}."
    if count > 2:
        raise SpecError(
            f"the spec has {count} ports, and the copper has {len(feeds)} outer ends like feeds. {say}"
        )
    side, level = ("left", left) if len(left) != 1 else ("right", right)
    if level:
        raise SpecError(f"the copper has {len(level)} ends at the far {side}: {_listed(level)}. {say}")
    tips = points[np.abs(points.real - (points.real.min() if side == "left" else points.real.max())) < 1e-9]
    tip = at(tips[0].real, (tips.imag.min() + tips.imag.max()) / 2)
    raise SpecError(
        f"the copper at the far {side}, at {tip}, is no clear port: it is pointed, slanted, curved, the side "
        f"of a line or of a frame, or a via shorts it. Its feeds may be missing. {say}"
    )


def is_unfed(end: End, expected: Expected) -> bool:
    """Returns whether an end is so wide that it is the side of a patch, of which a feed meets only a part."""
    return bool(np.log(end.width / expected.feed) > _PAD)


def unlike_feeds(ports: Ends, outline: Box | None, expected: Expected) -> list[End]:
    """Returns the ports that are too wide or too narrow for the spec's impedance."""
    return [end for end in ports if expected.feed_misfit(end.width) > (_PAD if _on(outline, end) else _FEED)]


def _listed(ends: Sequence[End], between: str = ", ") -> str:
    texts = [f"at {end.place} ({end.width:.3f} mm wide)" for end in ends[:_MOST_LISTED]]
    return between.join(texts) + (" …" if len(ends) > _MOST_LISTED else "")


def _on(outline: Box | None, end: End) -> bool:
    edge = shapely.box(*outline).exterior if outline else None
    return edge is not None and edge.distance(shapely.Point(end.middle.real, end.middle.imag)) < 5 * LEVEL


def _only(ends: list[End], count: int) -> Ends | None:
    """Returns the ends if they are so many. Of more than two, it returns the only two that face apart."""
    if len(ends) == count:
        return _in_order(ends)
    if count > 2 or len(ends) > 2 * _MOST_LISTED:
        return None
    pairs = [(a, b) for a, b in combinations(ends, 2) if abs(a.facing + b.facing) < 0.01]
    return _in_order(pairs[0]) if len(pairs) == 1 else None


def _in_order(ends: Iterable[End]) -> Ends:
    """Port 1 is the one that faces more to the left; then the lower, then the one further left."""
    return tuple(
        sorted(ends, key=lambda e: (round(e.facing.real, 2), round(e.middle.imag, 3), e.middle.real))
    )


def _without_lands(ends: list[End], grounded: Geometry) -> list[End]:
    """Returns the ends without a connector's lands, which lie to both sides of a feed and have vias."""
    lands = set()
    for facing in {end.facing for end in ends}:
        row = sorted((end for end in ends if end.facing == facing), key=lambda e: (e.middle / e.facing).imag)
        on_ground = {end for end in row if grounded.intersects(end.box(-end.width / 2, 0))}
        for land, feed in (*pairwise(row), *pairwise(row[::-1])):
            # In a longer row, grounded ends beside each other are those of resonators.
            if land in on_ground and (len(row) <= 3 or feed not in on_ground):
                level = land.seen(points_of(grounded & land.box(-_REACH, 0, MAX_SIDE))).imag
                offset = land.seen(np.array(feed.middle)).imag
                if (level * np.sign(offset) > abs(offset) + feed.width / 2 + LEVEL).any():
                    lands.add(land)
    return [end for end in ends if end not in lands]


def _is_launch(end: End, grounded: Geometry) -> bool:
    """Returns whether grounded copper lies to both sides of an end, and equally far from it."""
    depth = max(end.cap, end.width / 2)
    beside = end.box(-depth - LEVEL, -depth, end.width + _LANDS)
    if not grounded.intersects(beside):
        return False
    offsets = end.seen(points_of(grounded & beside)).imag
    left, right = (side[side > end.width / 2 + LEVEL] for side in (offsets, -offsets))
    return bool(len(left) and len(right) and abs(left.min() - right.min()) < 5 * LEVEL)
