"""The stars' parameters: every line's width, then every line's length, and how far each may move."""

import math
from collections.abc import Sequence

import numpy as np

from mbpf.families.stars.board.placed import Placed
from mbpf.families.stars.circuit.limits import LOWPASS_ASPECT, hub_widest
from mbpf.families.stars.circuit.lines import StarWidths
from mbpf.families.stars.geometry.chain import Chain, Role
from mbpf.tuning.descent import Bounds
from mbpf.tuning.model import Parameter

_WIDTH_STEP, _LENGTH_STEP = 0.3, 0.05  # changes of ln(width) and ln(length) that disturb a response alike
_SHORTEST = 0.05  # mm


def chain_parameters(chain: Chain, allowed: StarWidths, shortest: Sequence[float]) -> list[Parameter]:
    """Return a chain's parameters, within the usable widths and the lengths that can be drawn."""
    at_hub = [True] * len(chain.links) + [line is arm.lines[0] for arm in chain.arms for line in arm.lines]
    # The outer links approach the port impedance, however wide that makes them.
    hub = max(hub_widest(allowed), min(1.3 * chain.feed_width, allowed.widest))
    widest = [hub if starts_there else allowed.widest for starts_there in at_hub]
    for arm, own in zip(chain.arms, chain.arm_lines, strict=True):
        if arm.role is Role.LOWPASS:
            widest[own[0]] = min(hub, LOWPASS_ASPECT * arm.lines[0].length)
    widths, lengths = [], []
    for line, most, least, starts_there in zip(chain.lines, widest, shortest, at_hub, strict=True):
        width, name = line.width, line.name + (f" of star {line.star}" if line.star else "")
        # A wide line takes the shape of a hub or a step with it as it changes, which is only roughly known.
        scale = _WIDTH_STEP / math.hypot(
            1, width / ((2 if starts_there else 5) * allowed.spec.substrate.height)
        )
        widths.append(Parameter(f"W{name}", width, min(allowed.narrowest, width), max(most, width), scale))
        least = max(least, _SHORTEST)
        lengths.append(Parameter(f"L{name}", line.length, least, math.inf, _LENGTH_STEP, resonant=True))
    return widths + lengths


def board_parameters(placed: Placed, allowed: StarWidths) -> list[Parameter]:
    """Return the parameters of a drawn board, whose lines must keep to its plan and to their rows of vias."""
    chain, count = placed.chain, len(placed.chain.lines)
    found = chain_parameters(chain, allowed, placed.routing.shortest)
    for i, (width, vias) in enumerate(zip(found[:count], chain.vias, strict=True)):
        low = max(width.low, min(vias * placed.frame.pad, width.value)) if vias > 1 else width.low
        high = min(width.high, max(placed.widest[i], width.value)) if placed.widest else width.high
        found[i] = width._replace(low=low, high=high)
    return found


def width_range(bounds: Bounds) -> tuple[float, float]:
    count = len(bounds.low) // 2
    return float(np.exp(bounds.low[:count].min())), float(np.exp(bounds.high[:count].max()))
