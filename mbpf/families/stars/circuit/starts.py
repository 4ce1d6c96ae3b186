"""Dimensions for the tuner to start from.

Each hub should have the susceptance K Ω(f), with K = β0/b0 free. The branches are sized for its poles. The
main resonator then supplies what the branches and the links leave: a shorted stub, or, where that would be
too wide, a tapped one.

Starts are ranked by their misfit: the root mean square by which the hubs miss Ω in the bands, with a price
added for each choice that makes a board larger or less usual.
"""

from collections.abc import Iterator
from enum import Enum
from itertools import product
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Floats
from mbpf.families.stars.circuit.arms import Sizer, Sketch
from mbpf.families.stars.circuit.limits import link_excess
from mbpf.families.stars.circuit.lines import StarWidths, link_name
from mbpf.families.stars.geometry.chain import Chain
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal

_LEVELS = (1.0, 1.35, 1.9)  # K, over the least that the thinnest line allows
_TRAP_LEVELS = (1.0, 1.6, 2.5, 4.0)  # a trap is one line only, so K can go higher before that is too wide
_ANGLES = (90, 65, 48, 112)  # of a branch's line, in degrees; other than 90 moves its second short from 2 fk
_PRICE = 0.25  # the misfit in Ω that tuning takes out with ease, and the unit of the prices below
_WIDE_SPAN = 2.0  # highest edge over lowest, from which links are a quarter wave midway between those two


class Main(Enum):
    """A star's main resonator, with its price in size and in spurious passbands."""

    SHORTED = 0.0
    TAPPED = 1.0
    OPEN_PAIR = 2.0
    LONG_TAPPED = 2.5  # with half a wave more of open stub


class _Form(NamedTuple):
    """The choices that tuning cannot undo."""

    main: Main
    quarters: tuple[int, ...]  # how many quarter waves a branch's stub may have; none makes it a trap

    @property
    def price(self) -> float:
        return _PRICE * (self.main.value + 1.2 * min(max(self.quarters, default=2) - 1, 2.5))


class _Start(NamedTuple):
    misfit: float
    links: tuple[float, ...]
    stars: tuple[tuple[Sketch, ...], ...]


def starts(goal: Goal, allowed: StarWidths) -> Iterator[Chain]:
    """Starting points, the most promising first. Those of one form often tune alike, so forms take turns."""
    sizer, f = Sizer(allowed), goal.in_bands(2).ravel()
    samples = f, goal.ideal.transform.omega(f)
    ranked = []
    for form in _forms(goal):
        angles = _ANGLES if form.quarters and goal.ideal.transform.fk else _ANGLES[:1]
        choices = product(_LEVELS if form.quarters else _TRAP_LEVELS, angles)
        found = sorted(_start(goal, samples, sizer, form, level, angle) for level, angle in choices)
        ranked += [
            (start.misfit * (1 + 0.3 * turn) + _PRICE * turn, start) for turn, start in enumerate(found)
        ]
    for links, stars in dict.fromkeys(start[1:] for _, start in sorted(ranked)):
        yield allowed.chain(
            [allowed.line(link_name(i), 0, inverter, _link_centre(goal)) for i, inverter in enumerate(links)],
            [[sketch.arm(allowed, number) for sketch in star] for number, star in enumerate(stars, 1)],
        )


def _forms(goal: Goal) -> list[_Form]:
    branched = len(goal.passbands) > 1
    # A lone star needs the weakest branches of all, and has the room for their long stubs.
    longest = (1, 2, 3, 5, 7) if goal.order == 1 else (1, 2, 3)
    lengths = [tuple(range(1, most + 1)) for most in longest[: None if branched else 1]]
    forms = list(product((Main.SHORTED, Main.TAPPED, Main.LONG_TAPPED), lengths))
    if branched and _is_wide(goal):
        forms += [(Main.SHORTED, ()), (Main.TAPPED, ())]
    # With no path to ground a filter passes the lowest frequencies, so it can hold no line down there.
    if goal.centred and all(line.low > goal.band[0] / 2 for line in goal.lines):
        forms.append((Main.OPEN_PAIR, (2,) if branched else (1,)))
    return [_Form(*form) for form in forms]


def _is_wide(goal: Goal) -> bool:
    return goal.band[1] > _WIDE_SPAN * goal.band[0]


def _link_centre(goal: Goal) -> float:
    return sum(goal.band) / 2 if _is_wide(goal) else goal.ideal.transform.f0


def _start(
    goal: Goal, samples: tuple[Floats, Floats], sizer: Sizer, form: _Form, level: float, degrees: float
) -> _Start:
    transform, port, angle = goal.ideal.transform, 1 / goal.spec.impedance, np.radians(degrees)
    couplings = np.diag(goal.ideal.prototype.coupling, 1)
    least = [(sizer.thinnest / couplings[[0, -1]].min()) ** 2 / port, *(sizer.thinnest / couplings[1:-1])]
    weakest = sizer.weakest(angle, form.quarters[-1]).residue if form.quarters else 4 / np.pi * sizer.thinnest
    k = level * max([*least, *(bk * weakest for bk in transform.bk)])
    scales = np.sqrt([port, *[k] * goal.order, port])
    inverters = couplings * scales[1:] * scales[:-1]
    links = tuple(map(sizer.allowed.nearest, inverters))

    f, omega = samples
    wanted, branches = k * omega, []
    for number, (fk, bk) in enumerate(zip(transform.fk, transform.bk, strict=True), 1):
        branch = sizer.branch(k / bk, angle, form.quarters) if form.quarters else sizer.trap(k / bk)
        wanted -= branch.susceptance(f / fk)
        branches.append(branch.sketch(number, fk))

    besides = np.round(np.add(links[:-1], links[1:]), 9).tolist()
    mains = {
        beside: _main(sizer, form.main, f, wanted + beside / np.tan(np.pi / 2 * f / _link_centre(goal)))
        for beside in set(besides)
    }
    misfit = max(error for error, _ in mains.values()) / k
    misfit += 1.5 * link_excess(goal, sizer.allowed, inverters.max())
    misfit += form.price + _PRICE * (level - 1 + abs(degrees - 90) / 40)
    if goal.centred and form.main is not Main.OPEN_PAIR:
        misfit += _detuning_by_holes(goal, sizer.allowed)
    return _Start(misfit, links, tuple((*mains[beside][1], *branches) for beside in besides))


def _main(sizer: Sizer, main: Main, f: Floats, wanted: Floats) -> tuple[float, list[Sketch]]:
    if main is Main.SHORTED:
        return sizer.plain(f, wanted)
    if main is Main.OPEN_PAIR:
        return sizer.open_pair(f, wanted)
    return sizer.tapped(f, wanted, halves=int(main is Main.LONG_TAPPED))


def _detuning_by_holes(goal: Goal, allowed: StarWidths) -> float:
    """In the Ω of the narrowest band, when a quarter-wave stub's holes are at their tolerance."""
    spec = goal.spec
    share = spec.tolerances.via_position / microstrip.quarter_wave(allowed.widest, spec.substrate, allowed.f0)
    return 2 * share / min(band.width / band.center for band in spec.bands)
