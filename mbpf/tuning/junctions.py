"""What a change of width does at a junction, which the surrogate's scaling of whole lines leaves out.

A line that widens takes copper from around its hub or its step, and so acts as if it and its neighbours were
shorter. The factors are lengths per width, fitted to fresh solves on εr 2.2 to 11.2. They only make tuning take
fewer solves: no reported figure depends on them.
"""

import numpy as np

from mbpf.arrays import Floats
from mbpf.simulator import Evaluation, Simulator, vector
from mbpf.tuning.placing import Placed

_STUB_AT_HUB = -0.37  # for a shorted stub itself, and for the arms that fan out beside any stub
_LINE_AT_HUB = -1.0  # for a branch's thin line
_AFTER_A_STEP = -0.05


def with_junctions(simulator: Simulator, placed: Placed) -> Simulator:
    """The simulator of the placed board, with those changes of length added to each change of width."""
    here = vector(placed.chain)
    count = len(here) // 2
    widths, lengths = np.split(np.exp(here), 2)
    mapping = np.eye(len(here))
    mapping[count:, :count] = np.clip(_shortening(placed) * widths / lengths[:, None], -0.5, 0)

    def evaluate(x: Floats) -> Evaluation:
        s, gradient = simulator(here + mapping @ (x - here))
        return Evaluation(s, lambda: gradient() @ mapping)

    return evaluate


def _shortening(placed: Placed) -> Floats:
    """The change in each line's length, by row, per change in each line's width."""
    chain = placed.chain
    factors = np.zeros((len(chain.lines),) * 2)
    index = {(line.star, line.name): i for i, line in enumerate(chain.lines)}
    for star, slots in zip(chain.stars, placed.plan.slots, strict=True):
        firsts = [index[arm.lines[0].star, arm.lines[0].name] for arm in star]
        for arm, slot, i in zip(star, slots, firsts, strict=True):
            if len(arm.lines) > 1:
                factors[i, i], factors[i + 1, i + 1] = _LINE_AT_HUB, _AFTER_A_STEP
                continue
            beside = [j for j, other in zip(firsts, slots, strict=True) if other.side == slot.side]
            factors[beside, i] = _STUB_AT_HUB
            factors[i, i] = _STUB_AT_HUB if arm.vias else 0
    return factors
