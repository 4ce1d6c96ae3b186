"""Templates as a `Family`: which specs they serve, their candidates, and their saved entry.

Opening a saved design loads none of the search.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from mbpf.families.coupled import taps
from mbpf.families.coupled.counts import counts_for, why_not_plan
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.row import Row
from mbpf.families.coupled.template import THIN, Template
from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.parts.family import PartsEntry, PartsFamily, checked
from mbpf.families.parts.layout import FEED, SIDE
from mbpf.requirements.goal import Goal
from mbpf.requirements.plan import STRICT, free_plans
from mbpf.spec import Spec
from mbpf.spec.entry import Whole
from mbpf.spec.fault import Fault
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft

_ALIKE = 1e-3  # by which two zeros may differ and still be a symmetric pair


class _Entry(PartsEntry):
    """Designs from before 0.2.0 have neither of these keys."""

    count: Annotated[Whole, Field(ge=1)] | None = None
    shape: str = "straight"


@dataclass(frozen=True)
class Coupled(PartsFamily):
    templates: tuple[Template, ...]  # the usual one, and then any that are shorter

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.templates[0].name

    def cause(self, spec: Spec) -> str | None:
        template, zeros = self.templates[0], sorted(spec.zeros)
        plan = next(free_plans(spec)) if spec.rejection else STRICT
        if cause := why_not_plan(template, spec, plan):
            return cause
        if spec.response in ("bessel", "gaussian"):
            return f"has two halves that are alike, and a {spec.response} filter's differ"
        if not template.cross_coupled and (zeros or spec.response == "elliptic"):
            return "has no cross coupling, which transmission zeros need"
        if any(abs(low / high + 1) > _ALIKE for low, high in zip(zeros, zeros[::-1], strict=True)):
            return "makes its zeros in pairs, one on each side of the band, like zeros: [-2, 2]"
        if not counts_for(template, spec, plan):
            passbands = len(plan.passbands or spec.bands)
            counts = counts_for(template, spec.model_copy(update={"order": "auto"}), plan)
            if not (orders := [str(count // passbands) for count in counts if count % passbands == 0]):
                return f"makes {template.counts[-1] - 2} zeros at the most"
            listed = " or ".join(filter(None, (", ".join(orders[:-1]), orders[-1])))
            return f"takes order {listed} here, not {spec.order}: write order: {orders[0]}"
        return None

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        from mbpf.families.coupled.search import Choices

        return Choices(self.templates, search).first()

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        from mbpf.families.coupled.search import Choices

        spec = goal.spec.model_copy(update={"order": goal.order})
        search = Search(spec, budget, free=not goal.plan.skirts)
        return None if self.why_not(spec) else Choices(self.templates, search).quick_draft(goal)

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[CoupledLayout, tuple[str, ...]]:
        saved, shapes = _Entry.read(entry), {template.shape: template for template in self.templates}
        if (template := shapes.get(saved.shape)) is None:
            raise Fault(f"this structure has no such shape. Use {' or '.join(shapes)}.", "shape")
        if (count := saved.count or saved.order * len(spec.bands)) not in template.counts:
            cause = f"{template.name} has no row of {count} {template.noun}."
            raise Fault(f"{cause} Put back what was saved.", "count" if saved.count else "order")
        row = Row(template, count, spec, spec.bands[0].center)
        names = [*row.names(), FEED, THIN, "LT1", SIDE]
        for number in range(1, min(taps.traps_in(saved.mm), taps.MOST_TRAPS) + 1):
            names += [taps.STUB, f"LT{number}", f"{taps.TRAP}{number}"]
        layout = CoupledLayout(spec, saved.mm, template, saved.order, count)
        return checked(layout, dict.fromkeys(names)), ()
