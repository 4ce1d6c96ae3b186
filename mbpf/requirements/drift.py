"""How far a band moves on made boards, and how sharp a resonance the laminate allows."""

import math
from collections.abc import Sequence

import numpy as np

from mbpf.spec import Spec

ROOM_TEMPERATURE = 23.0  # °C at which laminates' εr is stated

_MU0 = 4e-7 * math.pi  # H/m
# The share by which a band moves, per share of εr and of the height, for lines of 30 to 100 ohm.
_SHIFT_BY_ER, _SHIFT_BY_HEIGHT = 0.45, 0.04

Edges = tuple[float, float]  # GHz


def expected_shift(spec: Spec) -> float:
    """Return the share of its frequency that a band stays within on the spec's `yield` of made boards.

    For nine boards of ten and independent uniform errors, that is about the root sum of squares of the
    errors' limits. Temperature is not left to chance, and adds in full.
    """
    limits, substrate = spec.tolerances, spec.substrate
    by_chance = math.hypot(
        _SHIFT_BY_ER * limits.er / substrate.er,
        _SHIFT_BY_HEIGHT * limits.height / substrate.height,
        limits.model,
    )
    farthest = max((abs(degrees - ROOM_TEMPERATURE) for degrees in limits.temperature or ()), default=0)
    return by_chance * (spec.yield_ or 0.9) / 0.9 + _SHIFT_BY_ER * abs(limits.er_drift) * 1e-6 * farthest


def line_q(spec: Spec, f: float) -> float:
    """Return the unloaded Q of parallel plates, which a wide line comes near.

    See Pozar, Microwave Engineering, 4th ed., sections 3.2 and 6.2.
    """
    return 1 / (spec.substrate.loss_tangent + skin_depth(spec, f) / spec.substrate.height)


def skin_depth(spec: Spec, f: float) -> float:
    """Return the copper's skin depth in mm at `f` GHz."""
    return 1e3 / math.sqrt(math.pi * f * 1e9 * _MU0 * spec.substrate.conductivity)


def widened(bands: Sequence[Edges], guard: float, shift: float) -> list[Edges]:
    """Move each edge out by `guard` GHz, and then by the share `shift`, but by a third of a gap at most."""
    edges = np.maximum(np.array(bands) + guard * np.array([-1, 1]), 0)
    gaps = np.diff(np.concatenate([[0], edges.ravel(), [np.inf]]))[::2]
    room = np.column_stack([gaps[:-1], gaps[1:]]) / 3
    return [(low, high) for low, high in (edges + np.minimum(shift * edges, room) * [-1, 1]).tolist()]
