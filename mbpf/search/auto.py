"""`structure: auto`: the smallest board that meets the spec among all families.

All families but the stars wait in one queue, in the order of their boards' areas. The stars come after them,
and only if they could be smaller: they are mostly the largest, and the slowest to find.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mbpf.errors import BoardError
from mbpf.families import DEFAULT, families_for, family_named
from mbpf.families.family import Candidate, Family, Pending, Search
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal, has_implied_skirts
from mbpf.search.designer import Designer, Found, Interrupted
from mbpf.spec import Spec
from mbpf.tuning.budget import SEARCH, Budget
from mbpf.tuning.draft import Draft
from mbpf.tuning.layout import Layout

# Of a search's budget: what the other families may take before the stars, and what the stars get even then.
_SHARE = 0.65
_SHRINKING = 0.85  # of its first area, which is about the least that tuning leaves of a board of stars


@dataclass(frozen=True)
class _Several(Family):
    """Families whose costs are all by area, searched as one."""

    families: Sequence[Family]

    def why_not(self, spec: Spec) -> None:
        return None

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        return [entry for family in self.families for entry in family.candidates(search)]

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        return next(filter(None, (family.draft(goal, budget) for family in self.families)), None)

    def why_no_board(self, search: Search) -> str:
        return self.families[0].why_no_board(search)

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[Layout, tuple[str, ...]]:
        raise NotImplementedError("A saved design names the one family that reads it.")


def smallest(spec: Spec, designer: Designer) -> list[Found]:
    """Return the searches that were made, with the one to go with first.

    If none meets the spec, that is the one that came nearest. Raises `BoardError` if no family can serve the
    spec, and `Interrupted` on Ctrl-C.
    """
    refusals = {name: family_named(name).why_not(spec) for name in families_for(spec)}
    names = [name for name, why in refusals.items() if not why]
    if not names:
        raise BoardError(f"No structure serves this spec. {' '.join(filter(None, refusals.values()))}")
    free, budget, searches = bool(spec.rejection) or not spec.is_bandpass, Budget(SEARCH), []
    if others := [name for name in names if name != DEFAULT]:
        designer.progress(f"Tuning in the circuit model: {', '.join(others)}")
        with budget.lent(SEARCH * (_SHARE if DEFAULT in names else 1)) as share:
            several = _Several(list(map(family_named, others)))
            searches.append(designer.search(several, spec, share, free=free, ease=DEFAULT not in names))
    best = next((found.result for found in searches if found.result and found.result.meets), None)
    if DEFAULT in names and not (best and best.layout.area < least_area_of_stars(spec)):
        budget.left = max(budget.left, _SHARE * SEARCH)
        free = free and has_implied_skirts(spec)  # or else they get the very search that they get alone
        below = best.layout.area / _SHRINKING if best else math.inf
        try:
            designer.progress(f"Tuning in the circuit model: {DEFAULT}")
            searches.append(designer.search(family_named(DEFAULT), spec, budget, below, free=free))
        except KeyboardInterrupt:
            if best is None:
                raise
            raise Interrupted(replace(best, provisional=True)) from None
    return sorted(searches, key=_rank)


def least_area_of_stars(spec: Spec) -> float:
    """Return the mm² below which no board of stars has been seen for such bands.

    That is a square of the lowest band's quarter wave with its margins, and more for more than two bands.
    """
    side = microstrip.quarter_wave(2 * spec.substrate.height, spec.substrate, spec.bands[0].center)
    return (side + 2 * spec.process.edge_margin) ** 2 * math.sqrt(max(len(spec.bands) / 2, 1))


def _rank(found: Found) -> tuple[int, float]:
    """Rank a board that meets the spec by its area, and then any other by how near it comes."""
    if result := found.result:
        return (0, result.layout.area) if result.meets else (1, -result.verdict.margin)
    nearest = [] if found.search.unplaced else found.search.nearest
    return (2, -nearest[0].margin) if nearest else (3, 0)
