"""What the families of filters that are built from parts share: their saved entry and their costs."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated, TypeVar

from pydantic import ConfigDict, Field
from shapely.errors import GEOSException

from mbpf.families.family import Candidate, Family, Miss, Pending, Search
from mbpf.families.parts.draft import WORTH_SOLVING, PartsDraft, economised
from mbpf.families.parts.layout import PartsLayout
from mbpf.spec import Spec
from mbpf.spec.entry import Entry, Whole
from mbpf.spec.fault import Fault
from mbpf.tuning.draft import Draft

_KEEPS_ITS_TURN = 0.3  # of a cost: a board that is being tuned goes on unless it is a tenth of a dB short
_AREA_PER_COST = 1.2  # the factor of area that costs 1 in the queue, which is about what an order more adds
_PER_DB_SHORT = 4.0  # the cost of each dB of a draft's `shortfall`
_DISCOURAGEMENT, _MOST_SHORT = 0.4, 4.0  # its cost for what the draft leads on to, and the most dB that count
_FOR_THE_YIELD = 0.9  # dB that a draft needs on its widened mask, for its made boards to have their yield

_Layout = TypeVar("_Layout", bound=PartsLayout)


class PartsEntry(Entry):
    model_config = ConfigDict(extra="forbid")

    order: Annotated[Whole, Field(ge=1)]
    mm: dict[str, Annotated[float, Field(ge=0.001, le=5000)]]


class PartsFamily(Family):
    name: str

    @abstractmethod
    def cause(self, spec: Spec) -> str | None:
        """Return why the family cannot serve this spec, as a clause that follows its name; None if it may."""

    def why_not(self, spec: Spec) -> str | None:
        return (cause := self.cause(spec)) and f"structure: {self.name} {cause}."

    def why_no_board(self, search: Search) -> str:
        drafts = [draft for draft in search.unplaced or search.nearest[:1] if isinstance(draft, PartsDraft)]
        if not drafts:
            return "No board of this structure comes near the mask. Use structure: auto."
        layout = min((draft.tuned for draft in drafts), key=lambda layout: layout.area)
        advice = "Lower the limits under process, or use a thicker substrate."
        if not layout.broken_rule():
            advice = "Raise max_size, or use a substrate of higher εr."
        return f"No {layout.family} board can be made. {layout.fault()} {advice}"


def cost_of(area: float) -> float:
    """Return the cost in the queue of a board of this many mm²."""
    return math.log(area) / math.log(_AREA_PER_COST)


def shortfall(draft: Draft) -> float:
    """Return the dB by which a draft falls short of one whose board is likely to meet the spec."""
    return max(_FOR_THE_YIELD * draft.goal.centred - draft.margin, 0)


def discouraged(cost: float, draft: Draft) -> float:
    """Return the cost of something to try next, raised for how far the draft that leads to it fell short."""
    return cost + _DISCOURAGEMENT * min(shortfall(draft), _MOST_SHORT)


def finished(draft: PartsDraft, search: Search) -> PartsDraft:
    """Return a tuned draft as it would be built, and tell the search of it."""
    return noted(economised(draft, search.budget), search)


def noted(draft: PartsDraft, search: Search) -> PartsDraft:
    """Show the draft, and keep it if it misses the mask or `max_size`."""
    search.note(draft)
    if draft.margin < 0 and draft.tuned.outline(draft.goal).overrun(draft.tuned.model.origin) < 0:
        search.unplaced.append(draft)
    elif draft.margin < 0:
        search.misses.append(Miss(draft.tuned.order, draft.stubs, draft.margin, draft.worst_at, False, draft))
    return draft


def entries_for(
    draft: PartsDraft, search: Search, others: Callable[[float, float], Iterable[Pending]]
) -> Iterable[Candidate | Pending]:
    """Return the draft as a candidate, if it is worth a field solve.

    `others` gives what to try if the board fails, from the GHz at which it does and the cost to exceed.
    """
    if draft.margin < WORTH_SOLVING:
        return ()
    cost = cost_of(draft.tuned.area) - draft.tuned.head_start + _PER_DB_SHORT * shortfall(draft)
    if (layout := draft.layout()) is None:
        search.unplaced += [draft] * (draft.margin >= 0)
        return others(draft.worst_at, cost)
    return [
        Candidate(draft.goal, layout, cost, draft, alternatives=lambda at: others(at, cost + _KEEPS_ITS_TURN))
    ]


def checked(layout: _Layout, names: Iterable[str]) -> _Layout:
    """Return a saved layout, perhaps edited, if it has just these dimensions and they make a board.

    Raises `Fault`.
    """
    names = list(names)
    for name in sorted(layout.mm.keys() - set(names)):
        raise Fault(f"this filter has no such dimension. Use {', '.join(names)}.", "mm", name)
    for name in sorted(set(names) - layout.mm.keys()):
        raise Fault("this key is missing. Put it back.", "mm", name)
    layout = replace(layout, mm={name: layout.mm[name] for name in names})
    try:
        found = layout.fault()
    except (ZeroDivisionError, ValueError, GEOSException):
        found = "A line is too short for its width."
    if found:
        raise Fault(f"these make no board. {found} Undo the edit, or make it smaller.")
    return layout
