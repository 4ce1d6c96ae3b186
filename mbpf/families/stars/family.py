"""The stars as a family. Opening a saved design loads none of the search."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from mbpf.errors import BoardError
from mbpf.families.family import Candidate, Family, Pending, Search
from mbpf.families.stars.board.placing import placed_for, why_no_board
from mbpf.families.stars.circuit.direct import direct_chain, reference_chain
from mbpf.families.stars.layout import StarLayout
from mbpf.families.stars.saved.dimensions import Dimensions
from mbpf.families.stars.saved.placement import reopened
from mbpf.requirements.goal import Goal
from mbpf.spec import Spec
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft


class Stars(Family):
    def why_not(self, spec: Spec) -> str | None:
        from mbpf.families.stars.search.size import why_too_large

        if spec.zeros or (spec.response == "elliptic" and spec.order != 1):
            return "Finite transmission zeros need a cross coupling, which a row of stars lacks."
        return why_too_large(spec)

    def candidates(self, search: Search) -> list[Pending]:
        from mbpf.families.stars.search.candidates import entries

        return entries(search)

    def candidates_of(self, first: Candidate) -> list[Candidate | Pending]:
        from mbpf.families.stars.search.candidates import roomy
        from mbpf.families.stars.search.draft import StarDraft

        assert isinstance(first.draft, StarDraft)
        return [first, roomy(replace(first.draft, goal=first.goal), first.cost)]

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        from mbpf.families.stars.search.drafts import quick_draft

        return quick_draft(goal, budget)

    def why_no_board(self, search: Search) -> str:
        from mbpf.families.stars.search.draft import StarDraft

        drafts = search.unplaced or search.nearest[:1]
        return why_no_board(search.spec, [draft.chain for draft in drafts if isinstance(draft, StarDraft)])

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[StarLayout, tuple[str, ...]]:
        dimensions = Dimensions.read(entry)
        placed, changes = reopened(spec, dimensions.chain, dimensions.plan)
        return StarLayout.of(placed), changes


FAMILY = Stars()


def untuned(goal: Goal, method: Literal["direct", "reference"]) -> tuple[StarLayout, list[str]]:
    """The paper's quarter-wave lines, or the spec's `reference`; and a sentence for each clamped width."""
    chain, clamps = direct_chain(goal) if method == "direct" else (reference_chain(goal), [])
    if (placed := placed_for(goal.spec, chain, tuning=False)) is None:
        raise BoardError(why_no_board(goal.spec, [chain]))
    return StarLayout.of(placed), clamps
