"""A chain on its board, and how it stays there while its dimensions change."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from layout.board import Board
from layout.frame import ANY_SIZE, Frame, Size, within
from layout.launch import Launch, launch_for
from mbpf.arrays import Floats
from mbpf.families.stars.board import folds, hubs
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.geometry.draw import draw, sketch
from mbpf.families.stars.geometry.place import Preferences, drawable, plans, refolded
from mbpf.families.stars.geometry.plan import Plan
from mbpf.families.stars.geometry.route import route
from mbpf.families.stars.geometry.routing import Routing
from mbpf.families.stars.vector import vector, with_vector
from mbpf.simulator import RESOLUTION
from substrates import Substrate

_STEP_SHARES = (1, 0.7, 0.4, 0.2, 0.1)
_SQUEEZES = (0.95, 0.89, 0.82, 0.74)  # of the gap, for a board that tuning has made too large
_MOST_PASSES = 7  # each leaves about a quarter of the error in a folded length
_WORTH_IT = 0.975  # of the area, for new meanders that only save area
_TRIED = 3  # plans that are drawn and checked before a placement is given up
_SPARE = 0.96  # of each side of a box, which leaves tuning room to widen and lengthen the stubs
_MOST_STRETCH = (0.35, 3)  # of a line's length, or in substrate heights if that is more


@dataclass(frozen=True)
class Placed:
    """A chain as it is drawn, with a plan under which it keeps the design rules and fits `box`."""

    chain: Chain
    plan: Plan
    frame: Frame
    substrate: Substrate
    box: Size = ANY_SIZE
    preferences: Preferences = field(
        default=Preferences(), compare=False
    )  # for a new plan; kept to where possible
    widest: tuple[float, ...] = field(
        default=(), compare=False
    )  # that tuning should make each line, if known

    @cached_property
    def routing(self) -> Routing:
        return route(self.chain, self.plan, self.frame)

    @property
    def launch(self) -> Launch:
        return launch_for(self.frame, self.chain.feed_width, tapered=self.plan.packed)

    @cached_property
    def unfolded(self) -> Chain:
        """The straight lines between ideal hubs that act like the drawn ones: the circuit model's chain."""
        return _with_lengths(self.chain, _lengths(self.chain) - self._lost_in_folds - self._lost_at_hubs)

    def draw(self) -> Board:
        return draw(self.chain, self.plan, self.frame)

    def redrawn(self, x: Floats) -> Board:
        """Return the board for these dimensions. Its feeds and margins stay, since those change in steps."""
        chain, own = self.chain.resized(*np.exp(x).reshape(2, -1).tolist()), self.routing
        moved = route(chain, self.plan, self.frame)
        size = moved.size[0] + 2 * (own.feed - moved.feed), own.size[1]
        return sketch(
            chain, self.plan, self.frame, replace(moved, feed=own.feed, corner=own.corner, size=size)
        )

    def is_drawable(self) -> bool:
        return drawable(self.chain, self.plan, self.frame, self.box)

    def acting_as(self, unfolded: Chain) -> "Placed":
        """Return this plan with each line longer than in `unfolded`, by what its folds and hubs take."""
        placed = replace(self, chain=unfolded)
        for _ in range(_MOST_PASSES):
            chain = _with_lengths(unfolded, _lengths(unfolded) + placed._lost_in_folds + placed._lost_at_hubs)
            if chain == placed.chain:
                break
            placed = replace(placed, chain=chain)
        return placed

    def moved(self, x: Floats, *, replan: bool) -> "Placed":
        """Return the placement with these drawn dimensions, or as near to them as still makes a board."""
        here = vector(self.chain)
        for share in _STEP_SHARES:
            moved = replace(self, chain=with_vector(self.chain, here + share * (x - here)))
            options = self._refolding(moved) if replan and share == 1 else moved._kept_within()
            if found := next((option for option in options if option.is_drawable()), None):
                return found
            # A line that is as short as its place allows would block the step, unless it gives way.
            if (stretched := _stretched(moved)) and stretched.is_drawable():
                return stretched
        return self

    def refolded(self, unfolded: Chain) -> Iterator["Placed"]:
        """Yield placements with the same arms, and meanders that suit the drawn lengths, the best first."""
        box = self._preferred
        for spare in dict.fromkeys(((_SPARE * box[0], _SPARE * box[1]), box)):
            for plan in refolded(self.chain, self.plan, self.frame, replace(self.preferences, box=spare))[:2]:
                placed = _stretched(replace(self, plan=plan).acting_as(unfolded))
                if placed and within(placed.routing.size, box):
                    yield placed

    def _refolding(self, moved: "Placed") -> Iterator["Placed"]:
        """Yield ways to draw `moved`, which may have new meanders. Each arm stays where it is."""
        area = math.prod(moved.routing.size)
        if self.plan.packed and area > self.preferences.growth * math.prod(self.routing.size):
            yield from (
                p for p in moved.refolded(moved.unfolded) if math.prod(p.routing.size) < _WORTH_IT * area
            )
        yield from (p for p in moved._kept_within() if within(p.routing.size, self._preferred))
        if self.plan.packed:
            yield from moved.refolded(moved.unfolded)
        yield moved

    @cached_property
    def _lost_in_folds(self) -> Floats:
        lines = zip(self.chain.lines, self.routing.paths, strict=True)
        return np.array([folds.shortening(path, line.width, self.substrate) for line, path in lines])

    @property
    def _lost_at_hubs(self) -> Floats:
        if not self.plan.packed:
            return np.zeros(len(self.chain.lines))
        return hubs.shortenings(self.chain, self.plan.slots, self.substrate)

    def _kept_within(self) -> Iterator["Placed"]:
        """Yield this placement. If it has outgrown its box, first yield one with narrower gaps."""
        if self.plan.packed and not within(self.routing.size, self._preferred):
            for squeeze in _SQUEEZES:
                plan = replace(self.plan, gap=round(max(squeeze * self.plan.gap, 2 * self.frame.notch), 3))
                tighter = replace(self, plan=plan).acting_as(self.unfolded)
                if within(tighter.routing.size, self._preferred):
                    yield tighter
                    break
        yield self

    @property
    def _preferred(self) -> Size:
        return min(self.preferences.box[0], self.box[0]), min(self.preferences.box[1], self.box[1])


def at_gap(
    chain: Chain, frame: Frame, substrate: Substrate, gap: float, preferences: Preferences
) -> Placed | None:
    """Return the best placement with this gap, which acts like `chain` if it is for tuning, else draws it."""
    drawn = chain
    for _ in range(2):  # the lengths that one plan adds may call for another arrangement
        best: dict[object, Plan] = {}
        for plan in plans(drawn, frame, max(gap, 2 * frame.notch), preferences):
            best.setdefault(plan.slots if preferences.tuning else plan, plan)
        tried = [
            Placed(chain, plan, frame, substrate, preferences.box, preferences) for plan in best.values()
        ][:_TRIED]
        for placed in tried:
            options = placed.acting_as(chain).refolded(chain) if preferences.tuning else [placed]
            if found := next((option for option in options if option.is_drawable()), None):
                return replace(found, widest=_widest(found))
        if not (tried and preferences.tuning):
            break
        drawn = tried[0].acting_as(chain).chain
    return None


def _widest(placed: Placed) -> tuple[float, ...]:
    """Return how wide tuning may make each line. A folded one pushes its neighbours aside with every leg."""
    room = placed.preferences.widening * placed.frame.fringe
    return tuple(
        line.width + (room / 2 if meander.turns else room)
        for line, meander in zip(placed.chain.lines, placed.plan.meanders, strict=True)
    )


def _stretched(placed: Placed) -> Placed | None:
    """Lengthen the lines that are too short for their places. Return None if one would change too much."""
    share, heights = _MOST_STRETCH
    longest = [
        line.length + max(share * line.length, heights * placed.frame.fringe) for line in placed.chain.lines
    ]
    for _ in longest:
        lengths = [line.length for line in placed.chain.lines]
        # One at a time, since a link that grows makes room for the links after it too.
        short = next((i for i, least in enumerate(placed.routing.shortest) if lengths[i] < least), None)
        if short is None:
            break
        lengths[short] = placed.routing.shortest[short] + 10**-RESOLUTION
        if lengths[short] > longest[short]:
            return None
        placed = replace(placed, chain=_with_lengths(placed.chain, lengths))
    return placed


def _lengths(chain: Chain) -> Floats:
    return np.array([line.length for line in chain.lines])


def _with_lengths(chain: Chain, lengths: Iterable[float]) -> Chain:
    return chain.resized(
        (line.width for line in chain.lines), (round(max(n, 0.01), RESOLUTION) for n in lengths)
    )
