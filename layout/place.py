"""Chooses a plan: which arm goes where, how far apart, and what is folded to fit a box."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from layout import drc
from layout.chain import Chain
from layout.draw import draw
from layout.plan import Fold, Frame, Plan, Slot
from layout.route import Routing, fold_pitch, route

Size = tuple[float, float]

ANY_SIZE = (math.inf, math.inf)
_GAPS = (
    (8, 6.5, 5, 3.5),
    (2.5,),
    (1.7,),
    (1.1,),
    (0.6,),
)  # in substrate heights; the first tier that fits wins
_SWINGS = (1, 1.6, 2.5, 4, 7)  # a serpentine's width, in widths of the widest line and a gap
_MOST_ON_A_SIDE = 5


def place(chain: Chain, frame: Frame, box: Size = ANY_SIZE, slack: float = 0.1) -> Plan | None:
    """The smallest board within `box` that keeps the rules, folded no more than needed; None if there is none.

    Every line may shrink by the share `slack` of its length without a new plan.
    """
    tiers = [[max(gap * frame.fringe, 2 * frame.notch) for gap in tier] for tier in _GAPS]
    order = [(tier, False) for tier in tiers]
    if box != ANY_SIZE:  # a fold is better than a very tight gap
        order = order[:2] + [(tier[-1:], True) for tier in tiers[:3]] + order[2:] + [(tiers[3], True)]
    for gaps, folding in order:
        found: list[tuple[float, int, Plan]] = []
        for slots in _arrangements(chain):
            for plan in (
                plan for gap in gaps for plan in _plans(chain, frame, slots, gap, box, slack, folding)
            ):
                routing = route(chain, plan, frame)
                if _within(routing.size, box) and _roomy(chain, plan, routing, slack):
                    found.append(
                        (math.prod(routing.size) * _awkwardness(chain, plan, frame), len(found), plan)
                    )
                    break
        for *_, plan in sorted(found):
            if not drc.check(draw(chain, plan, frame)):
                return plan
    return None


def drawable(chain: Chain, plan: Plan, frame: Frame, box: Size = ANY_SIZE) -> bool:
    """Whether these dimensions still make a board under this plan."""
    routing = route(chain, plan, frame)
    long_enough = all(
        line.length > least - 1e-3 for line, least in zip(chain.lines, routing.shortest, strict=True)
    )
    return long_enough and _within(routing.size, box) and not drc.check(draw(chain, plan, frame))


def _within(size: Size, box: Size) -> bool:
    return size[0] <= box[0] and size[1] <= box[1]


def _awkwardness(chain: Chain, plan: Plan, frame: Frame) -> float:
    """What a plan's area is multiplied by for its wide arms that lean, and so bury their neighbours."""
    factor = 1.0
    for star, slots in zip(chain.stars, plan.slots, strict=True):
        for arm, slot in zip(star, slots, strict=True):
            if 2 * slot.position + 1 != sum(other.side == slot.side for other in slots):
                factor += 0.25 * max(arm.lines[0].width / frame.fringe - 2, 0) / len(chain.stars)
    return factor


def _roomy(chain: Chain, plan: Plan, routing: Routing, slack: float) -> bool:
    """Whether every line has its slack. A link between stars has it once they are a gap apart."""
    for number, (line, least) in enumerate(zip(chain.lines, routing.shortest, strict=True)):
        spare = slack * line.length
        if 0 < number < len(chain.links) - 1:
            spare = min(spare, 0.5 * plan.gap)
        if line.length - spare < least - 1e-9:
            return False
    return True


def _arrangements(chain: Chain) -> Iterator[tuple[tuple[Slot, ...], ...]]:
    """Ways to share a star's arms between its sides.

    Every star has its arms in the same order, so that the arms that face each other across two stars resonate
    at different frequencies and couple little.
    """
    star = chain.stars[len(chain.stars) // 2]
    arms = sorted(range(len(star)), key=lambda i: -sum(line.length for line in star[i].lines))
    uppers = [arms[:count] for count in range(len(arms), (len(arms) - 1) // 2, -1)]
    uppers += [[*upper[:-1], arms[-1]] for upper in uppers if 1 < len(upper) < len(arms)]
    for upper, alternate in product(uppers, (False, True)[: len(chain.stars)]):
        if len(upper) > _MOST_ON_A_SIDE:
            continue
        slots: dict[int, Slot] = {}
        for side, row in ((1, upper), (-1, [i for i in arms if i not in upper])):
            # Stubs that start at the hub are wide or short, and do best in the middle, where they run straight.
            row = sorted(row, key=lambda i: (len(star[i].lines), star[i].lines[0].length))
            row = row[1::2][::-1] + row[::2]
            slots |= {i: Slot(side, position) for position, i in enumerate(row)}
        yield tuple(
            tuple(
                replace(slots[i], side=slots[i].side * (-1) ** (alternate * number)) for i in range(len(star))
            )
            for number in range(len(chain.stars))
        )


def _plans(
    chain: Chain,
    frame: Frame,
    slots: tuple[tuple[Slot, ...], ...],
    gap: float,
    box: Size,
    slack: float,
    folding: bool,
) -> Iterator[Plan]:
    plain = _unbent(chain, Plan(slots, (Fold(),) * len(chain.lines), round(gap, 3)), frame, slack)
    if not folding:
        yield plain
        return
    widest = max(line.width for line in chain.lines)
    swings = [widest, *(factor * (widest + gap) for factor in _SWINGS)]
    for swing, side in product(swings, (1, -1)):
        plan = _with_hairpins(chain, plain, frame, box[0], side, slack)
        plan = _with_serpentines(chain, plan, frame, box[1], swing, slack)
        yield _with_hairpins(chain, plan, frame, box[0], side, slack)


def _unbent(chain: Chain, plan: Plan, frame: Frame, slack: float) -> Plan:
    """The plan, with the stubs that are too short to reach their columns left straight."""
    shortest = iter(route(chain, plan, frame).shortest[len(chain.links) :])
    slots = []
    for star, own in zip(chain.stars, plan.slots, strict=True):
        cramped = [[line.length * (1 - slack) < next(shortest) for line in arm.lines] for arm in star]
        slots.append(
            tuple(replace(slot, bent=short != [True]) for slot, short in zip(own, cramped, strict=True))
        )
    return replace(plan, slots=tuple(slots))


def _with_hairpins(chain: Chain, plan: Plan, frame: Frame, width: float, side: int, slack: float) -> Plan:
    """The plan with links folded to bring the board down to `width`: the outer ones, then all."""
    count = len(chain.links)

    def folded(savings: dict[int, float]) -> Plan:
        links = (Fold(2, round(side * savings[i] / 2, 3)) if i in savings else Fold() for i in range(count))
        return replace(plan, folds=(*links, *plan.folds[count:]))

    least = route(chain, folded(dict.fromkeys(range(count), 2.0)), frame).shortest
    most = [link.length * (1 - slack) - least[i] + 2.0 - 0.01 for i, link in enumerate(chain.links)]
    best = folded({})
    for chosen, share in product(((0, count - 1), range(count)), (0.25, 0.4, 0.55, 0.7, 0.85, 1)):
        if route(chain, best, frame).size[0] <= width:
            break
        best = folded(
            {i: share * most[i] for i in chosen if share * most[i] > 4 * chain.links[i].width + plan.gap}
        )
    return best


def _with_serpentines(
    chain: Chain, plan: Plan, frame: Frame, height: float, swing: float, slack: float
) -> Plan:
    """The plan with the tallest arms folded, a turn at a time, until the board is no taller than `height`."""
    lines, arms, first = chain.lines, [], len(chain.links)
    for count in (len(arm.lines) for star in chain.stars for arm in star):
        arms.append(range(first, first + count))
        first += count

    while (routing := route(chain, plan, frame)).size[1] > height:
        folds = list(plan.folds)
        tips = [routing.paths[arm[-1]][-1].imag for arm in arms]
        for side in (1, -1):
            tallest = [
                arm
                for arm, tip in zip(arms, tips, strict=True)
                if side * tip > max(side * y for y in tips) - 1
            ]
            turned = {}
            for arm in tallest:
                for i in arm:
                    line, across = lines[i], round(swing - lines[i].width, 3)
                    pitch = fold_pitch(line.width, plan.gap)
                    # The first turn also widens the column, which lengthens the way to it.
                    needed = across + pitch + (0 if folds[i].turns else pitch)
                    if across > 2.5 * line.width and routing.shortest[i] + needed < line.length * (1 - slack):
                        turned[i] = Fold(folds[i].turns + 1, across)
                        break
            if len(turned) == len(tallest):
                folds = [turned.get(i, fold) for i, fold in enumerate(folds)]
        if tuple(folds) == plan.folds:
            break
        plan = replace(plan, folds=tuple(folds))
    return plan
