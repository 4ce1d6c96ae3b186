"""Chooses the box and the gap that a spec's board is placed with."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from layout.frame import ANY_SIZE, Size, within
from mbpf.board.frame import LOWEST_PRICE, WORK_AREA, frame_for
from mbpf.families.stars.board.placed import Placed, at_gap
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.geometry.place import Preferences, plans
from mbpf.spec import Spec

# Gaps between arms, in substrate heights. Coupling falls as the square of the gap.
_GAPS = (3.6, 2.9, 2.3, 1.8, 1.4, 1.0)  # the first, unless the board does not fit with it
_SAFE_GAP = 1.8  # the least that is used unasked, to keep within the lowest price or the work area
_SMALLEST_GAPS = (1.7, 2.2, 2.8)  # for max_size: smallest
_ROOMY_GAPS = (7, 10)
_NAMED_GAP = 2.3  # of the size that a refusal names
_NAMED_SPARE = 1.08  # times its sides, for another start and for tuning
_NAMED_RESHAPED = 1.25  # times its area, if that gives it the proportions of max_size
_LAST_GAP = 0.6  # for lines that are short beside a thick substrate

_SMALLEST = Preferences(turn_cost=0.03, growth=1.06, widening=0.7)
_USUAL = Preferences(turn_cost=0.18, free_area=1000)
_STRAIGHT = Preferences(turn_cost=50, widening=math.inf)


def placed_for(spec: Spec, chain: Chain, *, tuning: bool) -> Placed | None:
    """Return the chain on a board; None if it cannot be placed.

    For `tuning`, the board is compact and `Placed.unfolded` is the chain, but for any line that was too
    short for its place. Otherwise the lines are drawn as long as they are given, and folded only to fit.
    """
    safe = [gap for gap in _GAPS if gap >= _SAFE_GAP]
    # Each attempt is a box, the gaps to try in it, and whether wide lines may be folded.
    if limit := spec.size_limit:
        attempts = [(limit, safe, False), (limit, list(_GAPS), True)]
    else:
        attempts = [(LOWEST_PRICE, safe, False), (LOWEST_PRICE, safe[:2], True)] * tuning
        attempts += [(WORK_AREA, safe, False), (ANY_SIZE, [*_GAPS, _LAST_GAP], False)]
    for box, gaps, wide_folds in attempts:
        manner = replace(_USUAL if tuning else _STRAIGHT, wide_folds=wide_folds)
        if placed := _widest_gap(spec, chain, gaps, _preferences(spec, manner, box, tuning)):
            return replace(placed, box=limit or ANY_SIZE)
    # The plans with the fewest folds may all break a rule where one with more does not.
    return limit and _widest_gap(spec, chain, _GAPS, _preferences(spec, _SMALLEST, limit, tuning))


def tighter_placements(spec: Spec, chain: Chain) -> Iterator[Placed]:
    """Yield the boards for `max_size: smallest`, from the smallest that is worth tuning to roomier ones."""
    frame = frame_for(spec)
    for gap in _SMALLEST_GAPS:
        if placed := at_gap(chain, frame, spec.substrate, gap * frame.fringe, _preferences(spec, _SMALLEST)):
            yield placed


def roomier_placements(spec: Spec, chain: Chain) -> Iterator[Placed]:
    """Yield boards with less stray coupling: one with wider gaps, and one without folds, if those fit."""
    frame = frame_for(spec)
    for gap, manner in zip(_ROOMY_GAPS, (_USUAL, _STRAIGHT), strict=True):
        preferences = _preferences(spec, manner, spec.size_limit or ANY_SIZE)
        if placed := at_gap(chain, frame, spec.substrate, gap * frame.fringe, preferences):
            yield placed


def may_fit(spec: Spec, chain: Chain) -> bool:
    """Return whether the chain may fit `max_size`, at the narrowest gap and without the design rules."""
    frame = frame_for(spec)
    preferences = _preferences(spec, replace(_SMALLEST, wide_folds=True), spec.size_limit or ANY_SIZE)
    return bool(plans(chain, frame, max(_GAPS[-1] * frame.fringe, 2 * frame.notch), preferences))


def why_no_board(spec: Spec, chains: list[Chain]) -> str:
    """Return the message for chains of which none could be placed."""
    sizes = (_size_that_works(spec, chain) for chain in reversed(chains[-2:]))
    if (box := spec.size_limit) and (size := next(filter(None, sizes), None)):
        return (
            f"max_size: the board does not fit {box[0]:g} x {box[1]:g} mm. It does fit "
            f"max_size: [{size[0]} mm, {size[1]} mm], and max_size: smallest finds the least area. A "
            "substrate of higher εr, or a lower order, makes it smaller."
        )
    shortest = min(line.length for line in chains[0].lines)
    return (
        f"No board keeps the design rules: lines as short as {shortest:.2g} mm leave no room for their "
        f"widths, the {spec.process.via_diameter:g} mm vias and the gaps between the arms. Use a thinner "
        "substrate of lower εr, smaller values under process, or fewer bands."
    )


def _preferences(spec: Spec, manner: Preferences, box: Size = ANY_SIZE, tuning: bool = True) -> Preferences:
    return replace(manner, box=box, aligned=spec.yield_ is not None, tuning=tuning)


def _widest_gap(spec: Spec, chain: Chain, gaps: Sequence[float], preferences: Preferences) -> Placed | None:
    """Return the placement with the first of these gaps that fits, which is found by bisection."""
    frame = frame_for(spec)
    best, low, high, middle = None, 0, len(gaps), 0
    while low < high:
        if placed := at_gap(chain, frame, spec.substrate, gaps[middle] * frame.fringe, preferences):
            best, high = placed, middle
        else:
            low = middle + 1
        middle = (low + high) // 2
    return best


def _size_that_works(spec: Spec, chain: Chain) -> tuple[int, int] | None:
    """Return a size in whole millimetres with room for tuning, in about the proportions of `max_size`."""
    frame, box = frame_for(spec), spec.size_limit
    if box is None:
        return None
    for gap in (_NAMED_GAP * frame.fringe, _GAPS[-1] * frame.fringe):
        if free := at_gap(chain, frame, spec.substrate, gap, _preferences(spec, _SMALLEST)):
            scale = max(math.sqrt(_NAMED_RESHAPED * math.prod(free.routing.size) / math.prod(box)), 1)
            preferences = _preferences(spec, _SMALLEST, (scale * box[0], scale * box[1]))
            width, height = (at_gap(chain, frame, spec.substrate, gap, preferences) or free).routing.size
            size = math.ceil(_NAMED_SPARE * width), math.ceil(_NAMED_SPARE * height)
            return (math.ceil(_NAMED_SPARE * box[0]), size[1]) if within(size, box) else size
    return None
