"""Tuning on the drawn board: solve it, tune its surrogate, draw it again, until a fresh solve meets the goal."""

from collections.abc import Iterator

from mbpf.arrays import Floats
from mbpf.circuit.lines import Lines, circuit_for
from mbpf.goal import Goal
from mbpf.simulator import PAIRS, vector
from mbpf.tuning.bounds import bounds_for
from mbpf.tuning.placing import Placed
from mbpf.tuning.sensitivity import board_simulator
from mbpf.tuning.solving import Solved, solved
from mbpf.tuning.tuner import Mask, fit, fit_frequencies, mask_for, minimax
from mbpf.verdict import Verdict

MAX_SOLVES = 12
_REACHES = (0.03, 0.1, 0.3, 1, 3, 7)  # in the steps of `bounds_for`
_AIM = 0.8  # dB to spare
_ENOUGH = 0.12  # dB that the surrogate must promise for a longer step to be needless


def rounds(goal: Goal, placed: Placed, lines: Lines, *, near: bool = False) -> Iterator[Solved]:
    """Each board as it is solved, until one meets the goal or they stop getting better.

    The chain comes from the circuit model, or if `near`, from a board that was tuned for nearly this goal.
    """
    here = solved(goal, placed)
    mask, best, stale = mask_for(goal), here.verdict, 0
    yield here
    for count in range(1, MAX_SOLVES):
        if _finished(goal, best, stale):
            return
        if count == 1 and not near:
            x = _step(here, lines, mask, _like_the_circuit(goal, here, lines), _REACHES[-2:])
        else:
            mask = mask.refined(here.verdict) if here.verdict.margin > -3 else mask
            x = _step(here, lines, mask, vector(here.placed.chain), _REACHES)
        moved = here.placed.moved(x, replan=count < 4)
        if moved == here.placed:
            return
        here = solved(goal, moved)
        yield here
        stale = 0 if here.verdict.margin > best.margin + 0.05 else stale + 1
        best = max(best, here.verdict, key=lambda verdict: verdict.margin)


def _like_the_circuit(goal: Goal, here: Solved, lines: Lines) -> Floats:
    """Dimensions that give the board the response that its chain has in the circuit model."""
    chain, f = here.placed.chain, fit_frequencies(goal)
    wanted = circuit_for(goal.spec, chain).s_parameters(f)[:, *PAIRS].T
    simulator = board_simulator(here, goal.spec.impedance, f)
    bounds = bounds_for(chain, lines, 3, here.placed.routing.shortest)
    return fit(simulator, wanted, goal.order, vector(chain), bounds, steps=12)


def _step(here: Solved, lines: Lines, mask: Mask, x: Floats, reaches: tuple[float, ...]) -> Floats:
    """The shortest step that promises nearly as much as any: the surrogate's error grows with its length."""
    simulator = board_simulator(here, mask.goal.spec.impedance, mask.f)
    shortest, options = here.placed.routing.shortest, []
    for reach in reaches:
        bounds = bounds_for(here.placed.chain, lines, reach, shortest)
        x, promised = minimax(simulator, mask, x, bounds, aim=_AIM, steps=(25, 12, 12))
        options.append((promised, x))
        if promised > _ENOUGH:
            break
    most = max(promised for promised, _ in options)
    least = min(most / 2, _ENOUGH) if most > 0 else most - 0.1
    return next(x for promised, x in options if promised >= least)


def _finished(goal: Goal, verdict: Verdict, stale: int) -> bool:
    """The allowance on return loss is used only when another round did no better."""
    in_full = not goal.matched or verdict.return_loss >= goal.spec.return_loss
    return (verdict.meets and (in_full or stale > 0)) or stale >= 4
