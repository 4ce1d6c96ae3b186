"""How much work a search may do.

Work is counted, never timed, so that a spec's board does not depend on the machine's speed. Its unit is about
0.7 s of one core.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SEARCH = 110.0  # for the spec itself
EASING = 12.0  # of that, for approaching it from easier specs
LEAST_LOSS = 40.0  # after the spec is met, for `insertion_loss: least`
DIAGNOSIS = 35.0  # after a miss, for the trade and its check
CHANGES = 8.0  # and for checking other changes: all together about two minutes


@dataclass
class Budget:
    left: float

    @property
    def spent(self) -> bool:
        return self.left <= 0

    @contextmanager
    def lent(self, work: float) -> "Iterator[Budget]":
        """Give a task a budget of its own, and charge this one with what the task uses."""
        share = Budget(work)
        try:
            yield share
        finally:
            self.charge(work - share.left)

    def charge(self, work: float) -> None:
        self.left -= work


def solve_work(unknowns: int) -> float:
    """Return what one field solve takes from the budget."""
    return 0.3 + 2.4 * (unknowns / 4000) ** 1.6
