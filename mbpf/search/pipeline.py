"""From a spec to its result, by each method."""

from dataclasses import replace
from typing import Literal

from threadpoolctl import threadpool_limits

from mbpf.cautions import HEAVY_LOSS, unlimited_loss
from mbpf.errors import BoardError, SpecError
from mbpf.families import AUTO, DEFAULT, families_for, family_named, others_that_serve
from mbpf.families.family import Search
from mbpf.families.orders import untuned_goal
from mbpf.requirements.goal import has_implied_skirts
from mbpf.requirements.zeros import misplaced_zeros
from mbpf.result import Method, ModelName, Result, Stopped
from mbpf.search.auto import smallest
from mbpf.search.choice import choice
from mbpf.search.designer import Designer, Found, Interrupted, Progress, Watch
from mbpf.search.diagnosis import diagnosed
from mbpf.search.least import with_less_loss
from mbpf.search.rivals import comparison, halving, rivals
from mbpf.spec import Spec, read_spec
from mbpf.tuning.budget import SEARCH, Budget

__all__ = ["Interrupted", "Progress", "Watch", "run"]

_WITH_SKIRTS = 0.45  # of the budget, for a board with skirts that the spec's own lines do not ask for


def run(
    spec: Spec, method: Method, model: ModelName, progress: Progress, watch: Watch | None = None
) -> Result:
    """For a spec that was read with `board`, unless the method is "ideal".

    `watch` is shown the boards on the way. Raises `BoardError`, and `Interrupted` on Ctrl-C.
    """
    with threadpool_limits(1):  # the matrices are small, and threads only get in each other's way
        if method != "tuned" and not spec.is_bandpass:
            raise SpecError(
                f"--method {method} is for bandpass filters, and this is a {spec.kind}. Leave it out."
            )
        if method == "ideal":
            return Result(untuned_goal(spec, board=False), method, "ideal", None)
        if method != "tuned":
            return _untuned(spec, method, model)
        designer = Designer(model, progress, watch)
        if spec.structure != AUTO:
            return finished(search_family(spec.structure, spec, designer), designer)
        searches = smallest(spec, designer)
        result = finished(searches[0], designer)
        return _with_rivals(result, searches, designer) if spec.is_bandpass else result


def search_family(name: str, spec: Spec, designer: Designer) -> Found:
    """Search one family, with the gaps between the bands stopped if that meets the spec, and else free.

    Raises `BoardError` if the family cannot serve the spec, and names those that can.
    """
    if name not in families_for(spec):
        raise BoardError(f"structure: {name} does not make a {spec.kind}. Leave structure out.")
    family, budget = family_named(name), Budget(SEARCH)
    if why := family.why_not(spec):
        able = [f"structure: {other}" for other in others_that_serve(spec, name)]
        raise BoardError(f"{why} This spec can be made with {' or with '.join(able)}." if able else why)
    designer.progress("Tuning in the circuit model")
    if spec.is_bandpass and not spec.rejection:
        return designer.search(family, spec, budget, free=False)
    if not has_implied_skirts(spec):
        # Lines bound every band. The stars keep their passbands narrow even so; the others lose less if not.
        return designer.search(family, spec, budget, free=name != DEFAULT)
    with budget.lent(_WITH_SKIRTS * SEARCH) as share:
        found = designer.search(family, spec, share, free=False, ease=False)
    found = replace(found, result=found.result and found.result.as_written())
    if found.result and found.result.meets:
        return found
    designer.progress("Tuning in the circuit model, with the gaps that have no rejection line left free")
    return designer.search(family, spec, budget, free=True)


def finished(found: Found, designer: Designer) -> Result:
    """Return the search's result, with why its structure was chosen or else with the diagnosis.

    Raises `BoardError` if the search gave no board.
    """
    search = found.search
    if (result := found.result or _nearest_draft(search)) is None:
        raise BoardError(found.family.why_no_board(search))
    if not result.holds:
        nearest = diagnosed(result, found.eased, designer, search.budget)
        structure = nearest.layout.description if nearest.layout.family != DEFAULT else ""
        return replace(nearest, choice=structure, known_figures=nearest.figures)
    if search.spec.least_loss or unlimited_loss(result.goal, result.verdict) > HEAVY_LOSS:
        result = with_less_loss(result, designer)
    notes = misplaced_zeros(result.goal.ideal, result.response) if search.spec.zeros else []
    why = choice(result.layout, search.misses, search.spec.order == "auto")
    chosen = replace(result, choice=why, notes=(*result.notes, *notes))
    try:
        _ = chosen.figures  # while the threads are limited
    except KeyboardInterrupt:
        raise Interrupted(replace(chosen, provisional=True)) from None
    return chosen


def _with_rivals(result: Result, searches: list[Found], designer: Designer) -> Result:
    result = replace(result, known_figures=result.figures)
    try:
        found, advice = rivals(result, searches), halving(result, searches, designer) if result.meets else ""
        table, why = comparison(found), f"{result.choice} {advice}".strip()
    except KeyboardInterrupt:
        raise Interrupted(replace(result, provisional=True)) from None
    return replace(result, rivals=found, comparison=table, choice=why)


def _untuned(spec: Spec, method: Literal["direct", "reference"], model: ModelName) -> Result:
    from mbpf.families.stars.family import untuned

    if spec.structure not in (DEFAULT, AUTO):
        raise SpecError(
            f"--method {method} draws stars, not {spec.structure}. Leave it out, or the structure."
        )
    if method == "reference" and (hole := spec.reference.get("via_diameter")):
        keys = spec.to_mapping()
        spec = read_spec(keys | {"process": keys["process"] | {"via_diameter": hole}})
    goal = untuned_goal(spec, board=True).freed()
    layout, clamps = untuned(goal, method)
    note = f"--method {method} does not tune. Leave it out for a board that is tuned to the spec."
    return Result(goal, method, model, layout, (*clamps, note))


def _nearest_draft(search: Search) -> Result | None:
    """For when no structure was worth a field solve."""
    for draft in [] if search.unplaced else search.nearest:
        if layout := draft.layout():
            return Result(draft.goal, "tuned", "circuit", layout, stopped=Stopped.EXHAUSTED)
    return None
