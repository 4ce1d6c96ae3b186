"""Judges many boards, each made with its own errors, by the rules that judged the design."""

from collections.abc import Callable
from dataclasses import astuple, dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from mbpf.arrays import Floats
from mbpf.errors import SpecError
from mbpf.models.deviation import Deviation
from mbpf.models.sampling import Batch, at_limits, batch_of, drawn
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import mask_for
from mbpf.requirements.measures import return_losses
from mbpf.requirements.verdict import points_per_ripple
from mbpf.result import Result
from mbpf.simulator import decibels
from mbpf.spec.text import shown
from mbpf.studies.tolerance.grid import centres, grid_for, passbands
from mbpf.tuning.model import Model
from mbpf.tuning.tuner import points_at_risk

MAX_SAMPLES = 100_000
_BATCH = 400  # boards between two words of progress


@dataclass(frozen=True)
class Boards:
    """Figures of several boards, as (board, band) or (board,). A margin below 0 dB is a miss."""

    return_loss: Floats
    loss: Floats  # the worst insertion loss
    centre: Floats  # GHz, midway between the 3 dB edges; of a lowpass, its one edge
    band_margin: Floats
    stop_margin: Floats  # the least over the skirts and the rejection lines

    @property
    def margin(self) -> Floats:
        return np.minimum(self.band_margin.min(axis=1), self.stop_margin)


@dataclass(frozen=True)
class Yield:
    result: Result
    nominal: Boards  # the one board without errors
    sampled: Boards
    limits: dict[str, Boards]  # by the tolerance's key: the boards with it alone at its limit

    @property
    def share(self) -> float:
        """Of the sampled boards that meet the whole spec."""
        return float(np.mean(self.sampled.margin >= 0))

    @property
    def ranking(self) -> list[str]:
        """The tolerances' keys, from the one that costs the most margin."""
        return sorted(self.limits, key=lambda key: self.limits[key].margin.min())

    def shifts(self, boards: Boards) -> Floats:
        """How far each passband has moved, in GHz."""
        return boards.centre - self.nominal.centre


def check_samples(samples: object) -> None:
    if not (isinstance(samples, int | np.integer) and 1 <= samples <= MAX_SAMPLES):
        cause = f"--yield takes 1 to {MAX_SAMPLES} samples, not {shown(samples)}."
        raise SpecError(f"{cause} 1000 is a good number.")


def monte_carlo(result: Result, samples: int, progress: Callable[[str], None]) -> Yield:
    """Seeded: the same design gives the same figures."""
    check_samples(samples)
    spec, vias = result.spec, len(result.board.vias)
    boards = drawn(spec, vias, samples)
    with threadpool_limits(1):
        model, x = result.tunable
        measure, parts = _measurer(result.goal, model, x), []
        for start in range(0, samples, _BATCH):
            progress(f"Yield: {start} of {samples} boards")
            parts.append(astuple(measure(batch_of(spec, boards[start : start + _BATCH]))))
        alone = {
            key: measure(Batch(tuple(limits)))
            for key, limits in at_limits(spec).items()
            if result.layout.shorted or not key.startswith("via_")
        }
        sampled = Boards(*map(np.concatenate, zip(*parts, strict=True)))
        return Yield(result, measure(Batch((Deviation(),))), sampled, alone)


def _measurer(goal: Goal, model: Model, x: Floats) -> Callable[[Batch], Boards]:
    whole, ranges = mask_for(goal, points_per_ripple(goal)), passbands(goal, lambda f: model.at(f)(x).s)
    grid, ports = grid_for(goal, ranges), list(goal.spec.band_ports)
    inside = np.array([(grid >= band.low) & (grid <= band.high) for band in goal.spec.bands])
    mask = whole.at(points_at_risk(whole, whole.margins(model.at(whole.f)(x).s)))
    bands = [mask.band == number for number in range(len(ranges))]
    nominal = centres(grid, model.at(grid)(x).s[:, ports, 0].T, ranges)

    def measure(batch: Batch) -> Boards:
        made = model.scaling(x, batch.deviations)
        s, through = model.spread(x, mask.f, made), model.spread(x, grid, made)[..., ports, 0].mT
        margins, matches = batch.worst(mask.margins(s)), batch.worst(return_losses(mask.terms(s)))
        found = np.array([centres(grid, s21, ranges) for s21 in through]).reshape(len(batch), -1, len(ranges))
        farthest = np.abs(found - nominal).argmax(axis=1, keepdims=True)  # of the temperatures
        return Boards(
            return_loss=np.column_stack([matches[:, band].min(axis=1) for band in bands]),
            loss=-batch.worst(-np.where(inside, decibels(through), 0).max(axis=2)),
            centre=np.take_along_axis(found, farthest, axis=1)[:, 0],
            band_margin=np.column_stack([margins[:, band].min(axis=1) for band in bands]),
            stop_margin=margins[:, ~mask.in_band].min(axis=1, initial=np.inf),
        )

    return measure
