"""Tuning on the drawn board: solve it, tune its surrogate, draw it again, until a fresh solve meets the goal."""

from collections.abc import Iterator

import numpy as np

from mbpf.arrays import Floats
from mbpf.circuit.lines import Lines, circuit_for
from mbpf.goal import Goal
from mbpf.simulator import PAIRS, vector, with_vector
from mbpf.tuning.bounds import board_bounds
from mbpf.tuning.placing import Placed
from mbpf.tuning.sensitivity import board_simulator
from mbpf.tuning.solving import Solved, solved
from mbpf.tuning.tuner import Mask, fit, fit_frequencies, mask_for, minimax
from mbpf.verdict import Verdict

MAX_SOLVES = 14
_REACHES = (0.03, 0.1, 0.3, 1, 3, 7)  # in the steps of `bounds_for`
_AIM = 0.8  # dB to spare
_ENOUGH = 0.12  # dB that the surrogate must promise for a longer step to be needless


def rounds(goal: Goal, placed: Placed, lines: Lines, *, near: bool = False) -> Iterator[Solved]:
    """Each board as it is solved, until one meets the goal or they stop getting better.

    The chain comes from the circuit model, or if `near`, from a board that was tuned for nearly this goal.
    """
    here = solved(goal, placed)
    mask, best, promises = mask_for(goal), here.verdict, list[float]()
    yield here
    for count in range(1, MAX_SOLVES):
        if _in_full(goal, best) or _stalled(promises):
            return
        if count == 1 and not near:
            x, promised = _step(here, lines, mask, _like_the_circuit(goal, here, lines), _REACHES[-2:])
        else:
            mask = mask.refined(here.verdict) if here.verdict.margin > -3 else mask
            x, promised = _step(here, lines, mask, vector(here.placed.chain), _REACHES)
        moved = here.placed.moved(x, replan=count < 5)
        if moved == here.placed:
            return
        here = solved(goal, moved)
        yield here
        if best.meets:  # the allowance on return loss is used only after one more round
            return
        best = max(best, here.verdict, key=lambda verdict: verdict.margin)
        promises.append(promised)


def _like_the_circuit(goal: Goal, here: Solved, lines: Lines) -> Floats:
    """Dimensions that give the board the response that its chain has in the circuit model."""
    chain, f = here.placed.chain, fit_frequencies(goal)
    wanted = circuit_for(goal.spec, chain).s_parameters(f)[:, *PAIRS].T
    simulator = board_simulator(here, goal.spec.impedance, f)
    bounds = board_bounds(here.placed, lines, 3)
    return fit(simulator, wanted, goal.order, vector(chain), bounds, steps=12)


def _step(
    here: Solved, lines: Lines, mask: Mask, x: Floats, reaches: tuple[float, ...]
) -> tuple[Floats, float]:
    """The shortest step that promises nearly as much as any, for the surrogate's error grows with it."""
    simulator = board_simulator(here, mask.goal.spec.impedance, mask.f)
    options = []
    for reach in reaches:
        bounds = board_bounds(here.placed, lines, reach)
        x, promised = minimax(simulator, mask, x, bounds, aim=_AIM, steps=(25, 12, 12))
        options.append((promised, x, bounds))
        if promised > _ENOUGH:
            break
    most = max(option[0] for option in options)
    least = min(most / 4, _ENOUGH) if most > 0 else most - 0.1
    promised, x, bounds = next(option for option in options if option[0] >= least)
    if here.verdict.margin < -1:
        return x, promised

    # A micron is a hundredth of a thin line, so the lengths make up for the rounding of the widths.
    x, is_length = vector(with_vector(here.placed.chain, x)), np.arange(len(x)) >= len(x) // 2
    bounds = bounds._replace(low=np.where(is_length, bounds.low, x), high=np.where(is_length, bounds.high, x))
    return minimax(simulator, mask, x, bounds, aim=min(_AIM, promised + 0.25), steps=(10, 10))


def _in_full(goal: Goal, verdict: Verdict) -> bool:
    return verdict.meets and (not goal.matched or verdict.return_loss >= goal.spec.return_loss)


def _stalled(promises: list[float]) -> bool:
    """Whether three rounds in a row have promised a clear miss, and no less of one than before."""
    return len(promises) > 4 and max(promises[-3:]) < min(-0.2, max(promises[1:-3]) + 0.3)
