"""Centrelines: where each line of a chain runs under a plan.

       ▓▓   ┃   ▓▓
       ▓▓   ┃   ▓▓      columns, `Plan.gap` apart
        │   ┃   │
         ╲  ┃  ╱        the fan
    ━━━━────╋──────     the links, along y = 0

Points are x + jy. The first link starts at 0.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

from layout.chain import Arm, Chain, Line
from layout.plan import Fold, Frame, Plan, Slot

Path = list[complex]

LABEL_HEIGHT = 3.0
_TIGHTEST = 0.5  # of the plan's gap: how close tuning may bring the lines of two stars
_FOLD_GAP = 0.7  # of the plan's gap: between the legs of a fold


@dataclass(frozen=True)
class Routing:
    paths: list[Path]  # in the order of `Chain.lines`
    shortest: list[float]  # the least length at which each line can be drawn so
    feed: float  # the length of each feed
    corner: complex  # the outline's lower left
    size: tuple[float, float]


@dataclass(frozen=True)
class _Column:
    offset: float  # from the hub, along x
    width: float
    lean: float  # of the arm as it leaves the hub: from the vertical, towards +x
    entry: float  # how far along the arm its column begins


def fold_pitch(width: float, gap: float) -> float:
    """From one leg of a fold to the next."""
    return width + _FOLD_GAP * gap


def route(chain: Chain, plan: Plan, frame: Frame) -> Routing:
    folds = iter(plan.folds[len(chain.links) :])
    arm_folds = [[[next(folds) for _ in arm.lines] for arm in star] for star in chain.stars]
    runs = [link.length - fold.saving for link, fold in zip(chain.links, plan.folds, strict=False)]
    starts = [0.0, *accumulate(runs)]

    arm_paths: list[Path] = []
    arm_shortest: list[float] = []
    reach = [{(side, way): 0.0 for side in (1, -1) for way in (1, -1)} for _ in starts]
    for number, (star, slots, folded) in enumerate(zip(chain.stars, plan.slots, arm_folds, strict=True), 1):
        spine = max(link.width for link in chain.links[number - 1 : number + 1])
        columns = _columns(star, slots, folded, spine, plan.gap, frame)
        for arm, slot, own, column in zip(star, slots, folded, columns, strict=True):
            paths, shortest = _arm(arm, slot, own, column, plan.gap, frame)
            arm_paths += [[starts[number] + complex(p.real, slot.side * p.imag) for p in q] for q in paths]
            arm_shortest += shortest
            for way in (1, -1):
                extent = way * column.offset + column.width / 2
                reach[number][slot.side, way] = max(reach[number][slot.side, way], extent)

    paths, shortest = [], []
    for number, (link, fold) in enumerate(zip(chain.links, plan.folds, strict=False)):
        behind = {side: reach[number][side, 1] for side in (1, -1)}
        ahead = {side: reach[number + 1][side, -1] for side in (1, -1)}
        path, least = _link(link, fold, behind, ahead, (number == 0, number == len(runs) - 1), plan.gap)
        paths.append([starts[number] + point for point in path])
        shortest.append(least)
    return _framed(chain, paths + arm_paths, shortest + arm_shortest, starts[-1], frame)


def fan(star: tuple[Arm, ...], slots: tuple[Slot, ...], side: int) -> tuple[list[int], float]:
    """The arms of one side from the left, and the place among them that stands upright.

    It is the middle, which may lie between two arms. A stub beside it takes it: stubs are wide, and one that
    leans buries its neighbours.
    """
    row = sorted((i for i, slot in enumerate(slots) if slot.side == side), key=lambda i: slots[i].position)
    if row and len(star[row[len(row) // 2]].lines) == 1:
        return row, len(row) // 2
    return row, (len(row) - 1) / 2


def _columns(
    star: tuple[Arm, ...],
    slots: tuple[Slot, ...],
    folds: list[list[Fold]],
    spine: float,
    gap: float,
    frame: Frame,
) -> list[_Column]:
    widths = [
        max(
            arm.vias * frame.pad,
            *(line.width + fold.swing for line, fold in zip(arm.lines, own, strict=True)),
        )
        for arm, own in zip(star, folds, strict=True)
    ]
    columns = {}
    for side in (1, -1):
        row, upright = fan(star, slots, side)
        if not row:
            continue
        ends = accumulate(widths[i] + gap for i in row)
        centres = [end - gap - widths[i] / 2 for i, end in zip(row, ends, strict=True)]
        middle = (centres[math.floor(upright)] + centres[math.ceil(upright)]) / 2
        step = math.pi / 2 if upright == 0.5 else math.pi / (2 * upright + 2)
        for place, (i, centre) in enumerate(zip(row, centres, strict=True)):
            lean, offset = step * (place - upright), centre - middle
            plain = len(star[i].lines) == 1 and not folds[i][0].turns  # nothing but a pad widens it
            clear = 2 * frame.notch if plain else _TIGHTEST * gap
            if lean and slots[i].bent:
                slant = offset / math.sin(lean)
                entry = slant + max(star[i].lines[0].width, spine / 2 + clear - slant * math.cos(lean))
            else:
                beside = max(spine, *(star[j].lines[0].width for j in row if j != i), 0)
                angle = min(step, math.pi / 2 - abs(lean))
                entry = (widths[i] / 2 * math.cos(angle) + beside / 2 + clear) / math.sin(angle)
            columns[i] = _Column(offset, widths[i], lean, entry)
    return [columns[i] for i in range(len(star))]


def _arm(
    arm: Arm, slot: Slot, folds: list[Fold], column: _Column, gap: float, frame: Frame
) -> tuple[list[Path], list[float]]:
    """An arm that points up from a hub at 0, and the least length of each of its lines."""
    heading = 1j * complex(math.cos(column.lean), -math.sin(column.lean))
    path, used, lead = [0j], 0.0, column.entry
    if column.lean and slot.bent:
        used = column.offset / math.sin(column.lean)
        path, heading = [0j, used * heading], 1j

    paths, shortest = [], []
    for line, fold in zip(arm.lines, folds, strict=True):
        least = lead
        if fold.turns:
            pitch = fold_pitch(line.width, gap)
            here = path[-1] + heading * (lead + line.width / 2 - used)
            path += _serpentine(here, heading, fold, pitch, outward=-1 if column.offset < 0 else 1)
            used = lead + line.width / 2 + fold.turns * pitch + fold.saving
            least = used + pitch - line.width / 2
        path.append(path[-1] + heading * (line.length - used))
        paths.append(path)
        shortest.append(least + (frame.pad / 2 if arm.vias and line is arm.lines[-1] else 0))
        path, used, lead = [path[-1]], 0.0, max(line.width, frame.notch)
    return paths, shortest


def _serpentine(start: complex, heading: complex, fold: Fold, pitch: float, outward: int) -> Path:
    path = [start]
    for turn in range(fold.turns):
        aside = -1j * outward * (-1) ** turn * fold.swing / 2
        path += [start + heading * (pitch * (turn + leg) + aside) for leg in (0, 1)]
    return [*path, start + heading * pitch * fold.turns]


def _link(
    link: Line,
    fold: Fold,
    behind: dict[int, float],
    ahead: dict[int, float],
    outer: tuple[bool, bool],
    gap: float,
) -> tuple[Path, float]:
    """A link from 0 along x, between stars whose arms reach so far towards it on each side."""
    run, clear = link.length - fold.saving, _TIGHTEST * gap
    between = max(behind[side] + ahead[side] for side in (1, -1)) + clear
    # A feed is wider than its link, and must start clear of the fan.
    least = min(between, 2 * gap + link.width) if any(outer) else between
    if not fold.turns:
        return [0j, complex(run)], least
    side, pitch = (1 if fold.swing > 0 else -1), fold_pitch(link.width, gap)
    before, after = (reach[side] + clear + link.width / 2 for reach in (behind, ahead))
    share = 0 if outer[0] else 1 if outer[1] else 0.5
    x = before + share * (run - before - pitch - after)
    hairpin = [x, x + 1j * fold.swing, x + pitch + 1j * fold.swing, x + pitch]
    return [0j, *map(complex, hairpin), complex(run)], max(least, before + pitch + after) + fold.saving


def _framed(chain: Chain, paths: list[Path], shortest: list[float], span: float, frame: Frame) -> Routing:
    """The outline round the paths, with feeds of equal length."""
    pads = [0.0] * len(chain.links)
    for arm in (arm for star in chain.stars for arm in star):
        pads += [0.0] * (len(arm.lines) - 1) + [arm.vias * frame.pad]
    corners = [1j * way * chain.feed_width / 2 for way in (1, -1)]
    for line, path, pad in zip(chain.lines, paths, pads, strict=True):
        corners += [p + (1 + 1j) * way * line.width / 2 for p in path[1:-1] for way in (1, -1)]
        heading = (path[-1] - path[-2]) / (abs(path[-1] - path[-2]) or 1)
        end = path[-1] + heading * (frame.pad / 2 if pad else 0)
        corners += [end + heading * 1j * way * max(line.width, pad) / 2 for way in (1, -1)]
    xs, ys = [p.real for p in corners], [p.imag for p in corners]

    border, feed = frame.margin, frame.margin + max(1.0, frame.fringe)
    bottom, top = min(ys) - frame.margin, max(ys) + frame.margin
    if lands := frame.connector:
        border = max(border, max(lands.ground_length, lands.signal_length) + 3 * frame.fringe)
        half = lands.ground_offset + lands.ground_width / 2 + 0.5
        bottom, top = min(bottom, -half), max(top, half)
    feed = _up(max(feed, border - min(xs), border + max(xs) - span))
    bottom = -_up(-bottom) - (LABEL_HEIGHT + 1 if frame.label else 0)
    return Routing(paths, shortest, feed, complex(-feed, bottom), (span + 2 * feed, _up(top) - bottom))


def _up(length: float) -> float:
    return math.ceil(length * 100 - 1e-6) / 100
