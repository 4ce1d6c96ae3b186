"""Chains that are tuned in the circuit model and placed on a board, in the order in which to try them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from mbpf.errors import BoardError
from mbpf.goal import Goal
from mbpf.order import goals
from mbpf.spec import Spec
from mbpf.tuning.placing import Placed, placed_for, why_no_board
from mbpf.tuning.rough import Rough, rough_designs

_CROWDINGS = (1.0, 0.6, 0.35)  # of the widest line; thinner stubs leave more room, but tune less well
_ORDERS = 3  # that `order: auto` tries


@dataclass(frozen=True)
class Candidate:
    goal: Goal
    rough: Rough
    placed: Placed


def candidates(spec: Spec) -> Iterator[Candidate]:
    """Those that meet the spec in the circuit model, lowest order first, and then the nearest miss.

    Raises `BoardError` if none can be placed.
    """
    misses: list[Candidate] = []
    unplaced: list[Rough] = []
    met = False
    for goal in islice(goals(spec, board=True, tuned=True), _ORDERS):
        for candidate in _placed(goal, unplaced):
            if not candidate.rough.verdict.meets:
                misses.append(candidate)
                break
            met = True
            yield candidate
            if spec.order == "auto":  # if this one will not do, a higher order is the better hope
                break
    if misses:
        yield max(misses, key=lambda candidate: candidate.rough.verdict.margin)
    elif not met:
        chains = [rough.chain for rough in unplaced if rough.verdict.meets] or [unplaced[0].chain]
        raise BoardError(why_no_board(spec, chains))


def _placed(goal: Goal, unplaced: list[Rough]) -> Iterator[Candidate]:
    for crowding in _CROWDINGS:
        before = len(unplaced)
        for rough in rough_designs(goal, crowding=crowding):
            if placed := placed_for(goal.spec, rough.chain, tuning=True):
                yield Candidate(goal, rough, placed)
            else:
                unplaced.append(rough)
                if goal.spec.max_size or len(unplaced) >= before + 2:
                    break
        if len(unplaced) == before:
            return
