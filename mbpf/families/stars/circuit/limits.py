"""The widths and lengths that make a sound star, within what the process allows."""

import numpy as np

from mbpf.board.frame import frame_for
from mbpf.families.stars.circuit.lines import StarWidths
from mbpf.models import microstrip
from mbpf.models.widths import sound_widths
from mbpf.requirements.goal import Goal
from mbpf.simulator import RESOLUTION
from mbpf.spec import Spec

LOWPASS_ASPECT = 0.45  # a lowpass stub's width over its length, beyond which it is a patch and not a line


def usable_widths(goal: Goal, share: float = 1.0) -> StarWidths:
    """The widths that are sound at these frequencies, and that leave room between the stars.

    The widest is cut to `share` of that, for a board whose arms would not fit otherwise.
    """
    spec, sound = goal.spec, sound_widths(goal)
    substrate, f0, (narrowest, widest) = spec.substrate, sound.f0, sound.range
    if goal.order > 1:
        pitch = 0.9 * microstrip.quarter_wave(narrowest, substrate, f0) / np.ceil(len(spec.bands) / 2)
        widest = min(widest, max(pitch - 2 * substrate.height, pitch / 2))
    widest = min(max(widest * share, 3 * narrowest), sound.widest)
    return StarWidths(spec, f0, narrowest, round(float(widest), RESOLUTION))


def hub_widest(allowed: StarWidths) -> float:
    """A stub wider than this would bury the other lines that leave its hub."""
    share = 0.14 if len(allowed.spec.bands) > 1 else 0.2
    return min(
        allowed.widest, share * microstrip.quarter_wave(allowed.narrowest, allowed.spec.substrate, allowed.f0)
    )


def shortest_stub(spec: Spec, hub: float) -> float:
    """From a hub whose widest line is `hub` to the vias of a stub that has room for them."""
    frame = frame_for(spec)
    return frame.pad + 2 * frame.notch + hub / 3


def link_excess(goal: Goal, allowed: StarWidths, link: float) -> float:
    """How far, in nepers, the admittance of the widest link is above one that leaves the hubs small.

    A link wider than the feeds buries the lines that leave its hubs, and is a narrow-band inverter.
    """
    modest = allowed.nearest((0.9 if len(goal.passbands) > 1 else 1.5) / goal.spec.impedance)
    return max(float(np.log(link / modest)), 0.0)
