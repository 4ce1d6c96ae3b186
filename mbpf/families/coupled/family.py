"""A template as a `Family`: which specs it serves, its candidates, and its saved entry.

Opening a saved design loads none of the search.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import ConfigDict, Field
from shapely.errors import GEOSException

from mbpf.families.coupled import feeds
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.synthesis import outlined, with_traps
from mbpf.families.coupled.template import TAP, WIDTH, Template
from mbpf.families.family import Candidate, Family, Pending, Search
from mbpf.requirements.goal import Goal, goal_for
from mbpf.spec import Spec
from mbpf.spec.entry import Entry, Whole
from mbpf.spec.fault import Fault
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft

_ALIKE = 1e-3  # by which two zeros may differ and still be a symmetric pair


class _Entry(Entry):
    model_config = ConfigDict(extra="forbid")

    order: Annotated[Whole, Field(ge=1)]
    mm: dict[str, Annotated[float, Field(ge=0.001, le=5000)]]


@dataclass(frozen=True)
class Coupled(Family):
    template: Template

    def why_not(self, spec: Spec) -> str | None:
        cause = self._cause(spec)
        return cause and f"structure: {self.template.name} {cause}."

    def _cause(self, spec: Spec) -> str | None:
        template, zeros = self.template, sorted(spec.zeros)
        if cause := template.why_not(spec):
            return cause
        if spec.response in ("bessel", "gaussian"):
            return f"has two halves that are alike, and a {spec.response} filter's differ"
        if not template.cross_coupled and (zeros or spec.response == "elliptic"):
            return "has no cross coupling, which transmission zeros need"
        if any(abs(low / high + 1) > _ALIKE for low, high in zip(zeros, zeros[::-1], strict=True)):
            return "makes its zeros in pairs, one on each side of the band, like zeros: [-2, 2]"
        if not template.orders_for(spec):
            orders = [*map(str, template.orders_for(spec.model_copy(update={"order": "auto"})))]
            if not orders:
                return f"makes {template.orders[-1] - 2} zeros at the most"
            listed = " or ".join(filter(None, (", ".join(orders[:-1]), orders[-1])))
            return f"takes order {listed} here, not {spec.order}: write order: {orders[0]}"
        return None

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        from mbpf.families.coupled.search import Choices

        return Choices(self.template, search).first()

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        from mbpf.families.coupled.search import Choices

        spec = goal.spec.model_copy(update={"order": goal.order})
        return None if self.why_not(spec) else Choices(self.template, Search(spec, budget)).quick_draft(goal)

    def why_no_board(self, search: Search) -> str:
        from mbpf.families.coupled.draft import CoupledDraft

        draft = (search.unplaced or search.nearest)[0]
        assert isinstance(draft, CoupledDraft)
        return (
            f"No {self.template.name} board can be made. {draft.tuned.fault()} Raise max_size, use a "
            "substrate of higher εr, or lower the limits under process."
        )

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[CoupledLayout, tuple[str, ...]]:
        saved, any_order = _Entry.read(entry), spec.model_copy(update={"order": "auto"})
        if saved.order not in self.template.orders_for(any_order):
            raise Fault(f"{self.template.name} has no order {saved.order}. Put back what was saved.", "order")
        traps = [spec.bands[-1].high] * min(feeds.traps_in(saved.mm), feeds.MOST_TRAPS)
        names = with_traps(
            outlined(self.template, goal_for(any_order, saved.order), spec.substrate.height), traps
        ).mm
        for name in sorted(saved.mm.keys() - names.keys()):
            raise Fault(f"this filter has no such dimension. Use {', '.join(names)}.", "mm", name)
        for name in sorted(names.keys() - saved.mm.keys()):
            raise Fault("this key is missing. Put it back.", "mm", name)
        layout = CoupledLayout(self.template, spec, saved.order, {name: saved.mm[name] for name in names})
        try:
            fault = layout.fault()
        except (ZeroDivisionError, ValueError, GEOSException):
            fault = f"A line is too short for its width, {WIDTH}."
        lowest, highest = self.template.tap_range(layout.mm, layout.frame)
        if not (fault or lowest <= layout.mm[TAP] <= highest):
            fault = f"The tap lies off its line, which takes {TAP} up to {highest:.3f} mm."
        if fault:
            raise Fault(f"these make no board. {fault} Undo the edit, or make it smaller.")
        return layout, ()
