"""The limits of a row of stars that may keep its bands from the spec, a sentence each."""

from collections.abc import Iterator

import numpy as np

from mbpf.families.stars.board.placed import Placed
from mbpf.families.stars.board.placing import placed_for
from mbpf.families.stars.circuit.limits import usable_widths
from mbpf.families.stars.circuit.lines import process_lines
from mbpf.families.stars.geometry.chain import Chain
from mbpf.requirements.goal import Goal


def width_causes(goal: Goal, chain: Chain) -> Iterator[str]:
    usable, process = usable_widths(goal), process_lines(goal.spec, goal.ideal.transform.f0)
    if names := _lines_at(chain, usable.narrowest):
        limit = (
            "process.min_width" if usable.narrowest == process.narrowest else "the line models' least width"
        )
        yield f"The narrowest line binds: {names} at {limit}, {usable.narrowest:g} mm."
    if names := _lines_at(chain, usable.widest):
        limit = (
            "process.max_width"
            if usable.widest == process.widest
            else "the most that higher modes and the stars' spacing allow"
        )
        yield f"The widest line binds: {names} at {limit}, {usable.widest:g} mm."


def size_causes(goal: Goal, placed: Placed) -> Iterator[str]:
    """Yield the size that the board has without `max_size`, if that key has folded it or crowded its arms."""
    box = goal.spec.size_limit
    free = box and placed_for(goal.spec.model_copy(update={"max_size": None}), placed.unfolded, tuning=True)
    if box and free and np.any(np.greater(free.routing.size, box)):
        width, height = np.ceil(free.routing.size)  # upwards, or it might print like max_size
        yield (
            f"The size binds: max_size leaves {placed.plan.gap:.2g} mm between the arms. Without it the "
            f"board takes about {width:.0f} x {height:.0f} mm."
        )


def _lines_at(chain: Chain, width: float) -> str:
    """Return the names of the lines that have this width."""
    return ", ".join(
        dict.fromkeys(f"W{line.name}" for line in chain.lines if abs(line.width / width - 1) < 0.01)
    )
