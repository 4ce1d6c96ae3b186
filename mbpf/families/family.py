"""What the search asks of a family of filter.

Family ──▶ Draft ──▶ Candidate, with a Layout ──▶ Board ──▶ SolvedModel ──▶ the Layout, `moved`
           circuit model                          field solver
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from mbpf.requirements.goal import Goal
from mbpf.spec import Spec
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft
from mbpf.tuning.layout import Layout

if TYPE_CHECKING:
    from mbpf.tuning.field import Trial


class Miss(NamedTuple):
    """A structure that was tried and left."""

    order: int
    stubs: int
    margin: float
    at: float  # GHz
    in_field: bool  # or else in the circuit model
    draft: Draft | None = None


@dataclass(frozen=True)
class Candidate:
    """A board to tune in the field solver."""

    goal: Goal
    layout: Layout
    cost: float  # see `mbpf.search.queue`
    draft: Draft | None = None
    near: bool = False  # if it is in tune already, so that its first step need not aim for the circuit model
    # What else to try, given the GHz at which it has least to spare. It is asked after every solve.
    alternatives: "Callable[[float], Iterable[Pending]]" = lambda at: ()

    def missed(self, margin: float, at: float, *, in_field: bool = True) -> Miss:
        return Miss(
            self.layout.order, self.layout.stubs, margin, at, in_field, self.draft if in_field else None
        )


@dataclass(frozen=True)
class Pending:
    """Candidates that take work to make. That is done when nothing in the queue costs less, and only once."""

    cost: float
    entries: "Iterator[Candidate | Pending]"


@dataclass
class Search:
    """What a family and the driver share while they work on one spec."""

    spec: Spec
    budget: Budget  # the family charges its own work to it
    seen: Callable[[Draft], None] = lambda draft: None  # to call with each draft, for showing
    below: float = math.inf  # mm²: the search ends at the first candidate whose board is no smaller
    free: bool = False  # whether the gaps that have no rejection line may pass, or else hold their skirts
    # The family adds the drafts that miss, and the driver each candidate that it leaves.
    misses: list[Miss] = field(default_factory=list)
    unplaced: list[Draft] = field(default_factory=list)  # that hold the mask, but fit no board
    drafts: list[Draft] = field(default_factory=list)  # all that were tuned
    solved: "dict[str, Trial]" = field(default_factory=dict)  # each family's best solved board

    def note(self, draft: Draft) -> None:
        """Keep a draft that was just tuned, and show it."""
        self.drafts.append(draft)
        self.seen(draft)

    @property
    def nearest(self) -> list[Draft]:
        """The drafts that missed in the circuit model, best first."""
        drafts = (miss.draft for miss in self.misses if miss.draft and not miss.in_field)
        return sorted(drafts, key=lambda draft: -draft.margin)


class Family(Protocol):
    def why_not(self, spec: Spec) -> str | None:
        """Why it cannot serve this spec, as a whole message for the user; None if it may. It is quick."""

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        """A list enters the queue whole. An iterator is asked for one more whenever the queue is empty."""

    def candidates_of(self, first: Candidate) -> list[Candidate | Pending]:
        """This candidate, whose draft was reached from an easier spec, and other boards for that draft."""
        return [first]

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[Layout, tuple[str, ...]]:
        """A saved `Layout.entry`, perhaps edited, and a sentence for anything that had to be changed.

        Raises `Fault`, with the path of keys inside the entry.
        """

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        """One that holds this goal, if a few starts find it. The diagnosis checks its advice with this."""
        return None

    def why_no_board(self, search: Search) -> str:
        """The message for a search that gave no candidate, and no draft that fits a board."""
        return "No board of this structure keeps the design rules and max_size. Use structure: auto."
