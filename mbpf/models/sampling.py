"""Deviations within a spec's tolerances: at random, and at each limit."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mbpf.arrays import Floats
from mbpf.models.deviation import Deviation
from mbpf.requirements.drift import ROOM_TEMPERATURE
from mbpf.spec import Spec

# Seeds. A design is luckiest on the boards that tuned it and on those that chose it, so others give its odds.
REPORTED, TUNED_ON, CHOSEN_ON = 0, 1, 2
_COMMON = 2 / 3  # of `via_position` is the drill's registration; the rest is each hole's own
# The tolerances that are one number for a whole board, and their fields in a `Deviation`.
_SCALARS = {
    "er": "er",
    "height": "height",
    "etch": "etch",
    "model": "frequency",
    "via_diameter": "hole",
    "copper": "copper",
    "loss_tangent": "loss_tangent",
    "copper_loss": "copper_loss",
}


@dataclass(frozen=True)
class Batch:
    """Made boards, each at every temperature that it must work at."""

    deviations: tuple[Deviation, ...]  # board by board
    temperatures: int = 1

    def __len__(self) -> int:
        return len(self.deviations) // self.temperatures

    def worst(self, values: Floats) -> Floats:
        """For each board the least of its values, which are given for each of `deviations`."""
        return values.reshape(len(self), self.temperatures, *values.shape[1:]).min(axis=1)


def batch_of(spec: Spec, boards: list[Deviation]) -> Batch:
    """A board has to hold at both ends of the temperature range, where εr has drifted."""
    limits = spec.tolerances
    per_degree = spec.substrate.er * limits.er_drift * 1e-6
    drifts = sorted({per_degree * (end - ROOM_TEMPERATURE) for end in limits.temperature or ()}) or [0.0]
    return Batch(
        tuple(replace(board, er=board.er + drift) for board in boards for drift in drifts), len(drifts)
    )


def drawn(spec: Spec, vias: int, count: int, seed: int = REPORTED) -> list[Deviation]:
    """Return boards whose errors are independent, and uniform between their limits or over discs.

    A longer run starts with the same boards as a shorter one, and only the holes' own errors depend on
    `vias`.
    """
    return _drawn(tuple(_limits(spec).values()), spec.tolerances.via_position, vias, count, seed)


def _limits(spec: Spec) -> dict[str, float]:
    """Return the limit of each of `_SCALARS`, in the unit that a `Deviation` has for it."""
    limits = {key: getattr(spec.tolerances, key) for key in _SCALARS}
    return limits | {"loss_tangent": limits["loss_tangent"] * spec.substrate.loss_tangent}


@lru_cache(maxsize=32)
def _drawn(
    limits: tuple[float, ...], via_position: float, vias: int, count: int, seed: int
) -> list[Deviation]:
    radii = via_position * np.array([_COMMON] + [1 - _COMMON] * vias)
    # The errors that later releases added have streams of their own,
    # so that a design saved without them keeps its odds.
    shared, own, plating, losses = (
        np.random.default_rng([seed, part]).random((count, width))
        for part, width in enumerate((6, 2 * vias, 2, 2))
    )
    values = (np.array(limits) * (2 * np.hstack([shared[:, :4], plating, losses]) - 1)).tolist()
    polar = np.hstack([shared[:, 4:], own])
    holes = (radii * np.sqrt(polar[:, ::2]) * np.exp(2j * np.pi * polar[:, 1::2])).tolist()
    return [
        Deviation(**dict(zip(_SCALARS.values(), row, strict=True)), drill=drill, wander=tuple(wander))
        for row, (drill, *wander) in zip(values, holes, strict=True)
    ]


def at_limits(spec: Spec) -> dict[str, list[Deviation]]:
    """For each tolerance that is not 0, by its key, the boards that have it alone at its limit."""
    tolerances = spec.tolerances
    limits = {
        key: [Deviation(**{_SCALARS[key]: way * limit}) for way in (1, -1)]  # type: ignore[arg-type]
        for key, limit in _limits(spec).items()
    }
    limits |= {
        "via_position": [Deviation(drill=1j ** (k / 2) * tolerances.via_position) for k in range(8)],
        "temperature": list(batch_of(spec, [Deviation()]).deviations),
    }
    return {key: deviations for key, deviations in limits.items() if getattr(tolerances, key)}
