"""A ladder's first dimensions, from its ideal filter.

Each section and each arm is given the reactance that a Chebyshev ladder's element has at the cutoff, and each
neck then tunes its patch to one of the zeros. That is only near the ideal filter, and tuning does the rest.
"""

import math
from collections.abc import Sequence

import numpy as np

from mbpf.families.lowpass.junctions import Arm, arm_lengths
from mbpf.families.lowpass.ladder import SECTION, WIDTH, Ladder, arm_names
from mbpf.families.lowpass.layout import LowpassLayout
from mbpf.families.lowpass.prototype import Prototype
from mbpf.families.parts.layout import frame_dimensions
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.synthesis.ladders import chebyshev

_LONGEST_SECTION = (
    0.85  # the sine of its electrical length at the cutoff: a longer line adds little reactance
)
_LEAST_LEFT = 0.3  # of a capacitor, when the capacitance of the sections beside it has been taken off
_ASPECT = 2.0  # a patch's width over its length: wide patches make a narrow board
_WIDEST_PATCH = 0.4  # of a wavelength at the top of the mask, for at a half a patch resonates across
_NECK_ANGLES = np.radians(np.linspace(1, 45, 45))  # at the zero; a longer neck leaves next to no patch
_ROUNDS = 4  # in which an arm's lengths and its junctions' corrections settle


def synthesised(goal: Goal, ideal: Prototype, zeros: Sequence[float], width: float) -> LowpassLayout:
    """Return a ladder on a line of this width, whose arms have these zeros, in GHz from the input on."""
    spec, ladder = goal.spec, Ladder(2 * len(zeros) + 1, goal.spec)
    mm = {WIDTH: width, **frame_dimensions(goal)}
    line = microstrip.line(width, spec.substrate, ideal.cutoff)
    g = chebyshev(ladder.count, ideal.epsilon)[1 : ladder.count + 1]
    # A line of the angle θ is a series reactance Z sin θ between two susceptances tan(θ/2) / Z.
    angles = np.arcsin(np.minimum(g[::2] * spec.impedance / line.impedance, _LONGEST_SECTION))
    beside = np.tan(angles / 2) / line.impedance
    susceptances = np.maximum(
        g[1::2] / spec.impedance - beside[:-1] - beside[1:], _LEAST_LEFT * g[1::2] / spec.impedance
    )
    sections = angles / line.beta
    wavelength = microstrip.C0 / goal.sweep[1] / math.sqrt(spec.substrate.er)
    for number, (susceptance, zero) in enumerate(zip(susceptances, zeros, strict=True), 1):
        room = 1.2 * sections[number - 1 : number + 1].min()
        arm = _arm(ladder, width, susceptance, ideal.cutoff, zero, min(room, _WIDEST_PATCH * wavelength))
        sections[number - 1 : number + 1] += arm_lengths(arm, spec.substrate).shortening
        mm |= dict(zip(arm_names(number), arm, strict=True))
    sections[0] -= mm[arm_names(1).patch_width] / 2
    sections[-1] -= mm[arm_names(ladder.arms).patch_width] / 2
    mm |= {f"{SECTION}{number}": max(length, ladder.shortest) for number, length in enumerate(sections, 1)}
    layout = LowpassLayout(spec, mm, ladder.count)
    return LowpassLayout(spec, {name: mm[name] for name in layout.names()}, ladder.count).within_bounds()


def _arm(ladder: Ladder, width: float, susceptance: float, cutoff: float, zero: float, widest: float) -> Arm:
    """Return the arm that resonates at the zero, and that has this susceptance at the cutoff if it can.

    The neck is as thin as the line, unless even the shortest such neck has too much inductance.
    """
    substrate, ratio = ladder.spec.substrate, zero / cutoff
    area = (
        susceptance
        / (2 * np.pi * cutoff)
        * (1 - ratio**-2)
        * substrate.height
        / microstrip.EPS0
        / substrate.er
    )
    patch_width = max(min(math.sqrt(_ASPECT * area) - substrate.height, widest), 4 * width, substrate.height)
    patch_inductance, patch_capacitance = microstrip.per_length(patch_width, substrate)
    for neck_width in np.geomspace(width, patch_width / 2, 5):
        # A neck of the angle θ at the zero resonates with a susceptance of cot θ / Z.
        line = microstrip.line(neck_width, substrate, zero)
        at_cutoff = _NECK_ANGLES / ratio + np.arctan(1 / (ratio * np.tan(_NECK_ANGLES)))
        angle = np.interp(-np.arctan(susceptance * line.impedance), -at_cutoff, _NECK_ANGLES)
        patch = 1 / (np.tan(angle) * line.impedance * 2 * np.pi * zero * patch_capacitance)
        # A third of the patch's own inductance counts in the resonance.
        neck = (
            angle / line.beta - patch * patch_inductance / 3 / microstrip.per_length(neck_width, substrate)[0]
        )
        arm = Arm(neck_width, ladder.shortest, patch_width, patch)
        for _ in range(_ROUNDS):
            acting = arm_lengths(arm, substrate)
            arm = arm._replace(
                neck_length=max(arm.neck_length + neck - acting.neck, ladder.shortest),
                patch_length=max(arm.patch_length + patch - acting.patch, substrate.height),
            )
        if arm.neck_length > ladder.shortest:
            break
    return Arm(*map(float, arm))
