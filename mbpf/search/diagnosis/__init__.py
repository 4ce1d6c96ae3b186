"""For a spec that is missed: the nearest board, the cause, and changes that were checked to work.

The nearest board is the one that meets the spec with a single level relaxed. It is found by designing for
that relaxed spec, which is also the check of the trade.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from mbpf.families import family_named
from mbpf.families.family import Candidate, Search
from mbpf.requirements.verdict import judge
from mbpf.result import Result, Stopped
from mbpf.search.designer import Designer, Interrupted
from mbpf.search.diagnosis.causes import causes as causes_of
from mbpf.search.diagnosis.changes import changes_for, tolerance_said, works
from mbpf.search.diagnosis.skirts import skirt_cause
from mbpf.search.diagnosis.trades import board_trade, relaxed, tighter_tolerance, tightest_on
from mbpf.search.easing import Eased
from mbpf.search.levels import Level, levels
from mbpf.search.tightening import tightened
from mbpf.tuning.budget import CHANGES, DIAGNOSIS, Budget
from mbpf.tuning.odds import limit_margins

if TYPE_CHECKING:
    from mbpf.tuning.field import Trial

_TIGHT = 0.06  # of its value, by which a trade may be looser than the best that can be met
_SUGGESTIONS = 2
_ATTEMPTS = 2  # at a relaxed spec; the second is looser still
_FOR_MADE_BOARDS = 1.5  # dB by which a centred design's level is eased besides


def diagnosed(result: Result, eased: Sequence[Eased], designer: Designer, search: Budget) -> Result:
    """`result` is the search's best, and `eased` the trades that it found in the circuit model.

    Whatever the `search` budget is overdrawn by is taken from the diagnosis.
    """
    designer.progress("The spec is missed; looking for the nearest board, and for a change that meets it")
    budget, nearest = Budget(DIAGNOSIS + min(search.left, 0)), result
    try:
        nearest, trades = _after_solves(result, designer, budget) if result.trial else (result, [])
        if not trades and eased:
            nearest, trades = _designed_for(result, eased, designer, budget)
        in_circuit = bool(eased) or not result.trial  # whether it is missed there too
        skirts = skirt_cause(result, Budget(CHANGES / 2)) if in_circuit else []
        notes = [*(skirts or causes_of(nearest, in_circuit=in_circuit)), *trades]
        if nearest.verdict.meets and nearest.odds:
            notes += _about_the_yield(nearest)
        if not skirts:
            quick = bool(trades) and designer.model == "circuit"
            notes += _other_changes(nearest, result, needed=not trades, quick=quick)
        if nearest.model != designer.model:
            notes.append("The field solver was not run, as no tuning there could make up so much.")
        if result.stopped in (Stopped.BUDGET, Stopped.TOO_LARGE):
            notes.append(f"The search stopped because {result.stopped}.")
        final = replace(nearest, notes=(*result.notes, *notes), stopped=result.stopped)
        # A board that was designed for less may hold the spec all the same.
        final = replace(final, notes=result.notes, stopped=Stopped.MET) if nearest.meets else final
        _ = final.figures
    except KeyboardInterrupt as interrupt:
        if isinstance(interrupt, Interrupted):  # with a solved board for a relaxed spec
            solved = _as_asked(interrupt.best, result)
            nearest = (
                solved if not nearest.trial or solved.verdict.margin > nearest.verdict.margin else nearest
            )
        raise Interrupted(replace(nearest, provisional=True)) from None
    return final


def _after_solves(result: Result, designer: Designer, budget: Budget) -> tuple[Result, list[str]]:
    """The best board may miss one level only. If not, it is tuned on with the worst of them eased."""
    trial, goal = result.solved, result.goal
    found = board_trade(trial)
    if found is None and not trial.verdict.meets and (options := levels(goal)):
        # The minimax evens the misses out, and then the deepest level is the likeliest cause.
        level = max(options, key=lambda level: level.shortfall(trial.verdict) + 0.02 * level.asked)
        value = level.eased(-2 * trial.verdict.margin + 0.5 + _FOR_MADE_BOARDS * goal.centred)
        start = Candidate(relaxed(goal, level, value), trial.placed, goal.order, near=True)
        with _relaxing(designer, level.said(goal, value)):
            eased = designer.best_of([start], Search(start.goal.spec, budget))
        if eased and eased.meets:
            trial, found = eased.solved, (level, value)
    if found and found[0].key != "yield_":
        met = replace(result, placed=trial.placed, trial=trial).against(relaxed(goal, *found))
        trial, found = _tightest(met, result, *found, designer, budget)
    nearest = replace(result, placed=trial.placed, trial=trial)
    return nearest, [_trade(nearest, *found, "This very board then meets the spec")] if found else []


def _designed_for(
    result: Result, eased: Sequence[Eased], designer: Designer, budget: Budget
) -> tuple[Result, list[str]]:
    """Designs for a relaxed spec as the user would. A lower yield keeps the whole mask, and comes first."""
    lower = [trade for trade in eased if trade.level.key == "yield_"]
    others = [trade for trade in eased if trade not in lower]
    level, value, _ = (lower or others)[0]
    nearest, texts = result, []
    for _ in range(_ATTEMPTS):
        with _relaxing(designer, level.said(result.goal, value)):
            family = family_named(result.layout.family)
            found = designer.search(
                family, level.set(result.spec, value), budget, free=not result.goal.plan.skirts
            ).result
        if found and (found.meets or not nearest.trial):
            nearest = _as_asked(found, result)
        if found and found.meets:
            if found.trial and level.key != "yield_":
                trial, (_, value) = _tightest(found, result, level, value, designer, budget)
                nearest = replace(nearest, placed=trial.placed, trial=trial)
            texts = [_trade(nearest, level, value, "That was designed for, and this board meets it")]
        if texts or budget.spent or value == level.loosest:
            break
        value = level.eased(1.3 * level.cost(value) + 1)
    if lower and others:
        other = others[0].level.said(result.goal, others[0].value)
        texts.append(f"To keep the yield, write {other}. That meets the spec in the circuit model.")
    return nearest, texts


def _tightest(
    met: Result, asked: Result, level: Level, value: float, designer: Designer, budget: Budget
) -> "tuple[Trial, tuple[Level, float]]":
    """Return the board, judged by the user's spec, and the trade, once both are tuned as near it as can be.

    `met` meets the spec with the level at `value`.
    """
    goal = replace(met.goal, spec=asked.spec)
    value = min(value, tightest_on(met.solved.against(goal), level) or value, key=level.cost)
    with _relaxing(designer, f"{level.measure.name} as near to what was asked as can be"):
        near_enough = max(_TIGHT * value, level.step)
        met, value = tightened(
            met, lambda at: relaxed(goal, level, at), value, level.asked, near_enough, designer, budget
        )
    trial = met.solved.against(goal)
    return trial, (level, tightest_on(trial, level) or level.eased(level.cost(value)))


@contextmanager
def _relaxing(designer: Designer, change: str) -> Iterator[None]:
    """Marks every line of progress, so that no figure is taken for one of the user's own spec."""
    progress = designer.progress
    progress(f"Designing for a relaxed spec, with {change}")
    designer.progress = lambda line: progress(f"{line} (relaxed spec)")
    try:
        yield
    finally:
        designer.progress = progress


def _as_asked(found: Result, asked: Result) -> Result:
    """A board for a relaxed spec, judged by the user's own. A provisional one gets no odds."""
    goal = replace(found.goal, spec=asked.spec)
    if found.trial and found.provisional:
        trial = replace(found.trial, goal=goal, verdict=judge(goal, found.response), odds=None, reported=None)
        return replace(found, goal=goal, trial=trial)
    return found.against(goal)


def _trade(result: Result, level: Level, value: float, outcome: str) -> str:
    model = "field solver" if result.model == "fullwave" else "circuit model"
    return f"The trade: write {level.said(result.goal, value)}. {outcome} in the {model}."


def _about_the_yield(result: Result) -> Iterator[str]:
    if not (margins := limit_margins(result.goal, *result.tunable)):
        return
    key, tolerances = next(iter(margins)), result.spec.tolerances
    text = f"The tolerance that costs most is {tolerance_said(key, getattr(tolerances, key))}."
    if result.trial and (value := tighter_tolerance(result.solved, key)) is not None:
        text += f" With {tolerance_said(key, value)} this very board has the yield."
    yield text


def _other_changes(nearest: Result, best: Result, *, needed: bool, quick: bool) -> list[str]:
    """Changes of order, laminate or process; and if there is no trade, of the bands too.

    A preview that has its trade should be `quick`, and tries only another order.
    """
    changes, budget = changes_for(nearest, best.verdict.margin, of_the_mask=needed), Budget(CHANGES)
    changes = takewhile(lambda change: "order" in change[1], changes) if quick else changes
    family = family_named(nearest.layout.family)
    working = (
        text for text, keys in changes if not budget.spent and works(family, nearest.goal, keys, budget)
    )
    if found := list(islice(working, _SUGGESTIONS if needed else 1)):
        return [f"This change meets the spec in the circuit model: {'; so does '.join(found)}."]
    return ["No single change that was tried meets the spec."] if needed else []
