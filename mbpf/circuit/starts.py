"""Dimensions for the tuner to start from.

Each hub should have the susceptance K Ω(f), with K = β0/b0 free. The branches are sized for its poles. The main
resonator then supplies what the branches and the links leave: a shorted stub, or, where that would be too wide,
a tapped one (a short shorted stub beside an open one), which has any slope that is wanted.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from layout.chain import Arm, Chain, Line
from mbpf import microstrip
from mbpf.arrays import Floats
from mbpf.circuit.lines import Lines, link_name, process_lines
from mbpf.goal import Goal

_LEVELS = (1.0, 1.35, 1.9)  # K, over the least that the thinnest line allows
_ANGLES = (
    90,
    65,
    48,
    112,
)  # of a branch's line, in degrees; another than 90 moves its second short from 2 fk
_ACCEPTABLE = 0.25  # the misfit in Ω below which a plain stub is preferred to a tapped one


def usable_lines(goal: Goal, crowding: float = 1.0) -> Lines:
    """The widths that are sound at these frequencies, and that leave room between the stars."""
    spec, f0 = goal.spec, goal.ideal.transform.f0
    substrate, lines = spec.substrate, process_lines(spec, f0)
    # Thinner lines are lossy, and outside the range of the line models.
    narrowest = min(max(lines.narrowest, 0.1 * substrate.height, 1.5 * substrate.copper), lines.widest / 2)
    narrowest = max(narrowest, lines.narrowest)
    widest = min(microstrip.C0 / goal.band[1] / np.sqrt(substrate.er) / 7, 40 * substrate.height)
    if goal.order > 1:
        pitch = 0.9 * microstrip.quarter_wave(narrowest, substrate, f0) / np.ceil(len(spec.bands) / 2)
        widest = min(widest, max(pitch - 2 * substrate.height, pitch / 2))
    widest = min(max(min(widest, lines.widest) * crowding, 3 * narrowest), lines.widest)
    return replace(lines, narrowest=round(narrowest, 3), widest=round(float(widest), 3))


def starts(goal: Goal, lines: Lines) -> Iterator[Chain]:
    """Starting points, the most promising first."""
    angles = _ANGLES if goal.ideal.transform.fk else _ANGLES[:1]
    found = [
        (misfit + _ACCEPTABLE * (tapped + (level - 1) + abs(angle - 90) / 40), chain)
        for level, angle, tapped in product(_LEVELS, angles, (False, True))
        for misfit, chain in [_start(goal, lines, level, np.radians(angle), tapped)]
    ]
    for _, chain in sorted(found, key=lambda pair: pair[0]):
        yield chain


def _start(goal: Goal, lines: Lines, level: float, angle: float, tapped: bool) -> tuple[float, Chain]:
    """A chain, and the root mean square by which its hubs miss Ω in the bands."""
    transform, port = goal.ideal.transform, 1 / goal.spec.impedance
    couplings = np.diag(goal.ideal.prototype.coupling, 1)
    thinnest, stub = lines.admittance(1.15 * lines.narrowest), lines.admittance(0.85 * lines.widest)
    stub_angle = np.pi / 2 + np.arctan(thinnest / np.tan(angle) / stub)

    def slope(inverter: float) -> float:
        return (inverter * angle / np.sin(angle) ** 2 + stub * stub_angle / np.sin(stub_angle) ** 2) / 2

    k = level * max(
        (thinnest / couplings[[0, -1]].min()) ** 2 / port,
        *(thinnest / couplings[1:-1]),
        *(bk * (thinnest / np.sin(angle)) ** 2 / slope(thinnest) for bk in transform.bk),
    )
    scales = np.sqrt([port, *[k] * goal.order, port])
    links = [
        lines.line(link_name(i), 0, j, transform.f0)
        for i, j in enumerate(couplings * scales[1:] * scales[:-1])
    ]

    f = goal.in_bands(2).ravel()
    wanted = k * transform.omega(f)
    branches = []
    for number, (fk, bk) in enumerate(zip(transform.fk, transform.bk, strict=True), 1):
        inverter = thinnest
        for _ in range(8):
            inverter = lines.admittance(lines.width(np.sin(angle) * np.sqrt(k / bk * slope(inverter))))
        far = np.pi / 2 + np.arctan(inverter / np.tan(angle) / stub)
        near_tan, load = np.tan(angle * f / fk), -stub / np.tan(far * f / fk)
        wanted -= inverter * (load + inverter * near_tan) / (inverter - load * near_tan)
        branches.append(
            (lines.line(f"J{number}", 0, inverter, fk, angle), lines.line(f"{number}", 0, stub, fk, far))
        )

    stars, misfits = [], []
    for star in range(1, goal.order + 1):
        beside = sum(lines.admittance(link.width) for link in links[star - 1 : star + 1])
        rest = wanted + beside / np.tan(np.pi / 2 * f / transform.f0)
        misfit, arms = (_tapped if tapped else _plain)(lines, star, f, rest)
        arms += [lines.shorted(*(replace(line, star=star) for line in branch)) for branch in branches]
        stars.append([_less_its_end(arm, lines) for arm in arms])
        misfits.append(misfit / k)
    return max(misfits), lines.chain(links, stars)


def hub_widest(lines: Lines) -> float:
    """A stub wider than this would bury the other lines that leave its hub."""
    share = 0.14 if len(lines.spec.bands) > 1 else 0.2
    return min(lines.widest, share * microstrip.quarter_wave(lines.narrowest, lines.spec.substrate, lines.f0))


def _plain(lines: Lines, star: int, f: Floats, wanted: Floats) -> tuple[float, list[Arm]]:
    angles = np.radians(np.linspace(35, 150, 460))
    shapes = -1 / np.tan(angles[:, None] * f / lines.f0)
    limits = lines.admittance(lines.narrowest), lines.admittance(0.85 * hub_widest(lines))
    admittances = np.clip(shapes @ wanted / np.sum(shapes**2, axis=1), *limits)
    misfits = np.sqrt(np.mean((admittances[:, None] * shapes - wanted) ** 2, axis=1))
    best = np.argmin(misfits)
    return misfits[best], [lines.shorted(lines.line("0", star, admittances[best], lines.f0, angles[best]))]


def _tapped(lines: Lines, star: int, f: Floats, wanted: Floats) -> tuple[float, list[Arm]]:
    admittance = lines.admittance(0.55 * hub_widest(lines))
    shorted = np.radians(np.geomspace(4, 80, 300))[:, None]
    rest = wanted / admittance + 1 / np.tan(shorted * f / lines.f0)
    opened = np.maximum(np.mean(np.arctan(rest) * lines.f0 / f, axis=1, keepdims=True), np.radians(12))
    misfits = admittance * np.sqrt(np.mean((np.tan(opened * f / lines.f0) - rest) ** 2, axis=1))
    best = np.argmin(misfits)
    short, tail = (
        lines.line(name, star, admittance, lines.f0, a[best, 0])
        for name, a in (("0", shorted), ("T", opened))
    )
    return misfits[best], [lines.shorted(short), Arm((tail,), 0)]


def _less_its_end(arm: Arm, lines: Lines) -> Arm:
    """The arm, shortened by the length that its vias or its open end add."""
    *first, last = arm.lines
    substrate = lines.spec.substrate
    if arm.vias:
        via = microstrip.goldfarb_pucel(lines.spec.process.via_diameter, substrate.height) / arm.vias
        extra = via / microstrip.per_length(last.width, substrate)[0]
    else:
        extra = microstrip.open_end(last.width, substrate)
    shorter: Line = replace(last, length=max(last.length - float(extra), last.length / 2))
    return replace(arm, lines=(*first, shorter))
