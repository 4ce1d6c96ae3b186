"""The price of each choice under `structure: auto`: what every family reached, and what would halve
the board.
"""

from collections.abc import Sequence
from dataclasses import replace

from mbpf.families import DEFAULT, families_for, family_named
from mbpf.families.family import Candidate, Search
from mbpf.families.parts.family import shortfall
from mbpf.requirements.verdict import judge
from mbpf.result import Result, Rival
from mbpf.search.auto import least_area_of_stars
from mbpf.search.designer import Designer, Found
from mbpf.search.diagnosis.trades import tightest_on
from mbpf.search.levels import suspects
from mbpf.search.queue import Queue
from mbpf.table import Table
from mbpf.tuning.budget import Budget

_HEADER = ("Structure", "Board (mm)", "Area (mm²)", "Worst loss (dB)", "Yield (%)", "Outcome")
_A_LOOK = 1.0  # of the budget, for a first draft of a family that the search never came to
_HALVING = 6.0  # of the budget, for finding and checking the easing that halves a board
_MOST_EASING = 4.0  # dB


def rivals(chosen: Result, searches: Sequence[Found]) -> tuple[Rival, ...]:
    """Return what each family reached, or why it was left."""
    spec, found = chosen.spec, []
    for name in families_for(spec):
        if name == chosen.layout.family:
            found.append(Rival(name, "chosen" if chosen.meets else _shortfall(chosen), chosen))
        elif why := family_named(name).why_not(spec):
            found.append(
                Rival(name, why.removeprefix(f"structure: {name} ").split(". ")[0].rstrip("."), None)
            )
        elif result := _best_of(name, [each.search for each in searches]):
            model = "" if result.model == "fullwave" else ", in the circuit model"
            larger = (
                "meets the spec, but is larger"
                if result.layout.area > chosen.layout.area
                else "meets the spec"
            )
            found.append(Rival(name, (larger if result.meets else _shortfall(result)) + model, result))
        elif name == DEFAULT and chosen.meets and chosen.layout.area < (least := least_area_of_stars(spec)):
            found.append(Rival(name, f"not drafted: such boards take over {least:.0f} mm²", None))
        else:
            found.append(Rival(name, "fits no board within max_size and the design rules", None))
    return tuple(found)


def comparison(found: Sequence[Rival]) -> Table:
    """Return the table of the rivals' figures."""
    return Table("Structures", _HEADER, tuple((r.structure, *_figures(r.result), r.outcome) for r in found))


def halving(chosen: Result, searches: Sequence[Found], designer: Designer) -> str:
    """Return a sentence if a level that is eased a little gives a board of half the area, and else "".

    The nearest draft of that size is tuned with each of its likeliest levels eased in full. If it then holds,
    it is tuned in the field solver, and the value that is offered is the tightest that this board meets.
    """
    budget, quiet = Budget(_HALVING), replace(designer, watch=None, label="With an eased level, field solve")
    half = chosen.layout.area / 2
    near = (
        d
        for found in searches
        for d in found.search.nearest
        if d.family != DEFAULT and d.margin > -_MOST_EASING
    )
    if (draft := next((d for d in near if (layout := d.layout()) and layout.area <= half), None)) is None:
        return ""
    for level in suspects(draft.goal, judge(draft.goal, draft.response)):
        value = level.eased(level.weight * _MOST_EASING)
        eased = draft.retuned(replace(draft.goal, spec=level.set(chosen.spec, value)), budget)
        if level.measure.unit != "dB" or shortfall(eased) or not (layout := eased.layout()) or budget.spent:
            continue
        result = quiet.best_of([Candidate(eased.goal, layout, 0)], Search(eased.goal.spec, budget))
        if result and result.meets and result.layout.area <= half:
            value = (result.trial and tightest_on(result.solved.against(draft.goal), level)) or value
            width, height = result.layout.size
            return (
                f"With {level.said(draft.goal, value)}, structure: {layout.family} meets the spec on "
                f"{width:.0f} × {height:.0f} mm, which is at most half of this board."
            )
    return ""


def _best_of(name: str, searches: Sequence[Search]) -> Result | None:
    """Return the family's best solved board, or else its smallest draft that holds, or else its nearest."""
    if trial := next((search.solved[name] for search in searches if name in search.solved), None):
        return Result(trial.goal, "tuned", "fullwave", trial.placed, trial=trial)
    drafts = [draft for search in searches for draft in search.drafts if draft.family == name]
    if name != DEFAULT and not drafts:
        look = Search(searches[0].spec, Budget(_A_LOOK), free=searches[0].free)
        next(iter(Queue(family_named(name).candidates(look), look)), None)
        drafts = look.drafts
    for draft in sorted(drafts, key=lambda draft: -min(draft.margin, 0)):
        if layout := draft.layout():
            return Result(draft.goal, "tuned", "circuit", layout)
    return None


def _figures(result: Result | None) -> tuple[str, ...]:
    if result is None:
        return "", "", "", ""
    (width, height), odds = result.layout.size, result.odds if result.verdict.meets else None
    share = f"{100 * odds.share:.3g}" if odds else ""
    return f"{width:.1f} × {height:.1f}", f"{width * height:.0f}", f"{result.verdict.worst_loss:.2f}", share


def _shortfall(result: Result) -> str:
    if not (missed := result.verdict.missed(result.goal)):
        return "too few made boards hold the mask"
    limit, stops = missed[0].limit, {found.stop: found for found in result.verdict.stops}
    at = stops[limit].worst_at if limit.band is None else result.verdict.bands[limit.band].worst_at  # type: ignore[index]
    by = limit.measure.said(max(-limit.spare(missed[0].value), 10.0**-limit.measure.places))
    return f"misses its {limit.measure.name} by {by} at {at:.3g} GHz"
