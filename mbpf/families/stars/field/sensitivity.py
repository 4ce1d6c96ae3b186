"""A solved board as a model of its lines' dimensions and of made boards, with gradients by reciprocity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from layout.board import Board
from mbpf.arrays import Complexes, Floats, Indices
from mbpf.board.solving import solve_as_made
from mbpf.families.stars.board.placed import Placed
from mbpf.families.stars.circuit.model import PAIRS
from mbpf.families.stars.field.junctions import as_lengths
from mbpf.families.stars.field.replica import FieldReplica
from mbpf.families.stars.field.surrogate import Surrogate, surrogate_for
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.traces import Scaling, Traces, traces_of
from mbpf.families.stars.vector import vector
from mbpf.models import microstrip
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave import Solution
from mbpf.requirements.goal import Goal
from mbpf.simulator import Evaluation, Simulator, two_port
from mbpf.spec import Spec
from mbpf.tuning.descent import Bounds, Conditions, descend

_THICKER = 0.05  # of the height: about a laminate's tolerance
_LESS_ETCHED = 0.01  # mm: about a process's tolerance
_STIFFNESS = 1e-4  # holds still the factors that a response says little about
_CALIBRATION_HOLDS = 0.3  # while no ln(width) or ln(length) has changed by more
_NUDGE = 1e-5  # of ln(width), for the line formulas' slopes


@dataclass(frozen=True)
class SolvedStars:
    """Exact at the solved dimensions, `origin`. Each line is scaled as a whole; the feeds stay."""

    goal: Goal
    placed: Placed
    board: Board
    surrogate: Surrogate
    traces: Traces
    origin: Floats
    mapping: Floats  # from a change of the dimensions to what it acts as, with the hubs' and steps' part
    calibration: Floats  # (height or etch, 3, trace): what each ln(factor) lacks in the line model, per mm
    calibrated_at: Floats | None = None  # the `origin` of the board that was solved for it
    solves: int = 0
    doubt: float = math.inf  # boards that one step left 16 dB short have met their specs

    @property
    def step_work(self) -> float:
        """The surrogate has more windows the further the mask reaches."""
        goal = self.goal
        return (
            2e-4
            * len(self.placed.chain.lines) ** 2.5
            * (1 + goal.centred)
            * goal.sweep[1]
            / goal.band[1]
            / 1.5
        )

    def at(self, f: Floats, made: Scaling | None = None) -> Simulator:
        solve, count = self.surrogate.at(f, made.lines if made else None), len(self.origin) // 2
        buried = (self.surrogate.lengths - self.surrogate.exposed)[:count]

        def evaluate(x: Floats) -> Evaluation:
            x = self._acting(x)
            here = self._factors(x)
            s, slopes = solve(here)

            def gradient(points: Indices) -> Complexes:
                by_factor, lengths = slopes(points)[..., :count], np.exp(x[count:])
                per_width = (
                    np.log(self._factors(x + np.repeat([_NUDGE, 0], count)) / here)[:, :count] / _NUDGE
                )
                by_length = by_factor.sum(axis=2) * lengths / (lengths - buried)
                return np.concatenate([(by_factor * per_width).sum(axis=2), by_length], axis=2) @ self.mapping

            return Evaluation(two_port(*s), lambda points: two_port(*gradient(points)))

        return evaluate

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> Scaling:
        widths, lengths = self._sizes(x)
        exposed = np.maximum(self.surrogate.exposed + lengths - self.surrogate.lengths, lengths / 3)
        traces = replace(self.traces, widths=widths, lengths=exposed)
        made = traces.scaling(deviations, self.surrogate.solution.substrate)
        lacking = np.tensordot([(d.height, d.etch) for d in deviations], self.calibration, 1)
        return replace(made, lines=made.lines * np.exp(lacking))

    def spread(self, x: Floats, f: Floats, made: Scaling) -> Complexes:
        s = self.surrogate.spread(f, self._factors(self._acting(x)) * made.lines)
        return np.moveaxis(two_port(*s.swapaxes(0, 1)), 3, 1)

    def calibrated(self, before: "SolvedStars | None" = None) -> "SolvedStars":
        """Matched to fresh solves with another height and another etch, which also change hubs and vias."""
        if self.calibrated_at is not None:
            return self
        if before and before._calibration_serves(self):
            return replace(self, calibration=before.calibration, calibrated_at=before.calibrated_at)
        height = _THICKER * self.goal.spec.substrate.height
        etch = -min(_LESS_ETCHED, 0.2 * self.goal.spec.process.min_gap)
        lacking = self._lacking(Deviation(height=height)) / height, self._lacking(Deviation(etch=etch)) / etch
        return replace(self, calibration=np.array(lacking), calibrated_at=self.origin, solves=2)

    def replica(self, f: Floats) -> FieldReplica:
        return FieldReplica(self, self.surrogate, f)

    def _calibration_serves(self, other: "SolvedStars") -> bool:
        return (
            self.calibrated_at is not None
            and self.placed.plan.slots == other.placed.plan.slots
            and bool(np.abs(self.calibrated_at - other.origin).max() < _CALIBRATION_HOLDS)
        )

    def _lacking(self, deviation: Deviation) -> Floats:
        """What must be added to each ln(factor) of the line model to give this made board's response."""
        goal = self.goal
        f = np.hstack([goal.in_bands(4), goal.ideal.transform.frequencies([-2, -1.4, 1.4, 2])]).ravel()
        f = np.clip(f, *goal.sweep)
        wanted = solve_as_made(goal, self.board, deviation).s_parameters(f, goal.spec.impedance)[:, *PAIRS].T
        guess = replace(self, calibration=0 * self.calibration).scaling(self.origin, [deviation]).lines[0]
        solve, every, count = self.surrogate.at(f), np.arange(len(f)), guess[:2].size

        def changes(x: Floats) -> Floats:
            """`x` is for the inductances and capacitances. The resistances stay."""
            return np.vstack([x.reshape(2, -1), np.zeros_like(guess[2])])

        held = np.sqrt(_STIFFNESS / count) * np.linalg.norm(solve(guess)[1](every)[:, :, :2]) * np.eye(count)

        def conditions(x: Floats) -> Conditions:
            s, slopes = solve(guess * np.exp(changes(x)))

            def gradients() -> tuple[Complexes, Floats]:
                return np.vstack([slopes(every)[:, :, :2].reshape(s.size, -1), held]), np.empty((0, count))

            return Conditions(np.append(s - wanted, held @ x), 0.0, np.empty(0), gradients)

        ones = np.ones(count)
        return changes(descend(conditions, 0 * ones, Bounds(-ones, ones, ones), steps=4, enough=0)[0])

    def _acting(self, x: Floats) -> Floats:
        return self.origin + self.mapping @ (x - self.origin)

    def _sizes(self, x: Floats) -> tuple[Floats, Floats]:
        """Every trace's width and length. A drawn line may be longer than the chain says."""
        count, surrogate = len(x) // 2, self.surrogate
        longer = np.exp(x[count:]) - np.exp(self.origin[count:])
        widths = np.append(np.exp(x[:count]), surrogate.widths[count:])
        return widths, surrogate.lengths + np.pad(longer, (0, len(widths) - count))

    def _factors(self, x: Floats) -> Floats:
        return self.surrogate.factors(*self._sizes(x))


def board_model(goal: Goal, placed: Placed, board: Board, solution: Solution) -> SolvedStars:
    """It is roughly right about height and etch, until it is `calibrated`."""
    count = len(placed.chain.lines)
    surrogate = surrogate_for(solution, board, goal.spec.impedance, goal.ideal.transform.f0)
    traces, calibration = (
        traces_of(placed.chain, placed.frame.rules, board),
        np.zeros((2, 3, len(board.traces))),
    )
    calibration[0, 0, :count] = _by_vias(goal.spec, placed.chain, surrogate.exposed[:count])
    return SolvedStars(
        goal, placed, board, surrogate, traces, vector(placed.chain), as_lengths(placed), calibration
    )


def _by_vias(spec: Spec, chain: Chain, lengths: Floats) -> Floats:
    """A via's inductance grows faster with the height than its line's: by this, in ln(factor) per mm."""
    widths, vias = np.array([line.width for line in chain.lines]), np.array(chain.vias)
    heights = spec.substrate.height * np.array([1, 1 + _THICKER])
    lines = [microstrip.per_length(widths, replace(spec.substrate, height=h))[0] * lengths for h in heights]
    ends = [
        (vias > 0) / np.maximum(vias, 1) * microstrip.goldfarb_pucel(spec.process.barrel, h) for h in heights
    ]
    before, after = np.log1p(np.divide(ends, lines))
    return (after - before) / np.diff(heights)
