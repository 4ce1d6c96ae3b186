"""The one queue, in which everything that may still be tried for a spec waits. The cheapest goes first.

A cost of 1 stands for about a fifth more area. The stars count it in orders, since an order adds about that
much, and the other families take it from the board's area. A family adds to the cost for whatever makes a
board less likely to hold the mask, and the driver adds to it for a predicted miss.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from itertools import count

from mbpf.families.family import Candidate, Pending, Search


class Queue:
    def __init__(self, entries: Iterable[Candidate | Pending], search: Search) -> None:
        self._search, self._arrivals, self._started = search, count(), False
        self._heap: list[tuple[float, int, Candidate | Pending]] = []
        self._later = entries if isinstance(entries, Iterator) else iter(())
        for entry in () if entries is self._later else entries:
            self.add(entry)

    @property
    def least_cost(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def add(self, entry: Candidate | Pending, surcharge: float = 0.0) -> None:
        """Of equal costs, the one that came first goes first."""
        heapq.heappush(self._heap, (entry.cost + surcharge, next(self._arrivals), entry))

    def __iter__(self) -> Iterator[Candidate]:
        """It ends when nothing is left, when the budget is spent, or at a board beyond `Search.below`.

        Whatever the budget, it goes on until there is something to show: a board, or a draft that missed.
        """
        search = self._search
        while not (search.budget.spent and self._started):
            ready = bool(self._heap) and isinstance(self._heap[0][2], Candidate)
            if search.budget.spent and search.misses and not ready:
                return
            entry = heapq.heappop(self._heap)[2] if self._heap else next(self._later, None)
            if isinstance(entry, Pending):
                for made in entry.entries:
                    self.add(made)
            elif entry is None or entry.layout.area >= search.below:
                return
            else:
                self._started = True
                yield entry
