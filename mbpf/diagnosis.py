"""Why a spec is missed, and changes to it that work in the circuit model."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

import numpy as np

from layout.chain import Chain
from mbpf import microstrip
from mbpf.circuit.limits import usable_lines
from mbpf.circuit.lines import circuit_for, process_lines
from mbpf.errors import MbpfError
from mbpf.goal import Goal, goal_for
from mbpf.order import MAX_BOARD_ORDER, ideal_margin
from mbpf.spec import read_spec
from mbpf.tuning.placing import Placed, placed_for
from mbpf.tuning.rough import rough_designs
from mbpf.verdict import Verdict, judge_line

Change = tuple[str, dict[str, Any]]  # as it is said, and the spec's keys that it replaces

_LOSSY = 4.0  # dB of insertion loss
_THICK = 0.025  # of a wavelength in the dielectric
_SUGGESTIONS = 2


def diagnose(goal: Goal, placed: Placed, verdict: Verdict, in_circuit: Verdict) -> tuple[str, ...]:
    """Sentences on the limits that bind this chain, and on what to change.

    `verdict` is the one that misses, and `in_circuit` what the circuit model could reach.
    """
    chain = placed.chain
    only_lines = all(band.margin >= 0 for band in verdict.bands) and verdict.margin < -2
    causes = list(_rejection_causes(goal, verdict)) + (
        [] if only_lines else list(_causes(goal, chain, verdict))
    )
    if in_circuit.meets:
        causes.append(
            f"The circuit model meets the spec with {in_circuit.margin:.1f} dB to spare, which the drawn board's "
            "hubs and stray coupling take away."
        )
    if cramped := _cramped(goal, placed):
        causes.append(cramped)
    needed = max(0.2, min(in_circuit.margin + 0.2, 0.9))
    working = (text for text, keys in _changes(goal, chain, verdict) if _works(goal, keys, needed))
    if found := list(islice(working, _SUGGESTIONS)):
        return (*causes, f"This change meets the spec in the circuit model: {'; so does '.join(found)}.")
    return (*causes, "No single change that was tried meets the spec in the circuit model.")


def _cramped(goal: Goal, placed: Placed) -> str | None:
    """The size that the board has without `max_size`, if that key has folded it or crowded its arms."""
    if goal.spec.max_size is None:
        return None
    free = placed_for(goal.spec.model_copy(update={"max_size": None}), placed.chain, tuning=True)
    if free is None or np.all(np.less_equal(free.routing.size, goal.spec.max_size)):
        return None
    width, height = free.routing.size
    return (
        f"The size binds: max_size folds the lines and leaves {placed.plan.gap:.2g} mm between the arms. Without it "
        f"the board takes about {width:.0f} x {height:.0f} mm."
    )


def _at(chain: Chain, width: float) -> str:
    """The names of the lines that have this width."""
    return ", ".join(
        dict.fromkeys(f"W{line.name}" for line in chain.lines if abs(line.width / width - 1) < 0.01)
    )


def _thickness(goal: Goal) -> float:
    substrate = goal.spec.substrate
    return substrate.height * goal.band[1] * math.sqrt(substrate.er) / microstrip.C0


def _rejection_causes(goal: Goal, verdict: Verdict) -> Iterator[str]:
    if (short := -ideal_margin(goal)) > 0:
        yield f"The order binds: the ideal filter of order {goal.order} is itself {short:.1f} dB short of a line."
        return
    for result in verdict.stops:
        if result.stop.omega is None and result.margin < 0 and result.worst_at > 1.1 * goal.band[1]:
            yield (
                f"Higher resonances bind: the lines pass again near {result.worst_at:.3g} GHz. A lowpass filter "
                "after this one would hold that rejection line."
            )


def _causes(goal: Goal, chain: Chain, verdict: Verdict) -> Iterator[str]:
    usable, process = usable_lines(goal), process_lines(goal.spec, goal.ideal.transform.f0)
    if names := _at(chain, usable.narrowest):
        limit = (
            "process.min_width" if usable.narrowest == process.narrowest else "the line models' least width"
        )
        yield f"The narrowest line binds: {names} at {limit}, {usable.narrowest:g} mm."
    if names := _at(chain, usable.widest):
        limit = (
            "process.max_width"
            if usable.widest == process.widest
            else "the most that higher modes and the stars' spacing allow"
        )
        yield f"The widest line binds: {names} at {limit}, {usable.widest:g} mm."
    if (loss := max(band.insertion_loss for band in verdict.bands)) > _LOSSY:
        yield f"Loss binds: {loss:.1f} dB at a band's centre rounds the edges and fills the notches."
    if _thickness(goal) > _THICK:
        yield (
            f"The substrate binds: {goal.spec.substrate.height:g} mm is thick for {goal.band[1]:g} GHz, so hubs and "
            "vias are a large part of each line."
        )
    if goal.band[1] > 2 * goal.band[0]:
        yield "The span binds: over more than an octave, the lines' higher resonances fall among the bands."


def _changes(goal: Goal, chain: Chain, verdict: Verdict) -> Iterator[Change]:
    """Those that keep most of what was asked come first."""
    spec, now = goal.spec, goal.spec.to_mapping()
    process, substrate = spec.process, spec.substrate

    def within(section: str, key: str, value: float, unit: str = " mm") -> Change:
        value = float(f"{value:.3g}")
        return f"{section}.{key}: {value:g}{unit}", {section: {**now[section], key: f"{value}{unit}"}}

    lines = [result for result in verdict.stops if result.stop.omega is None]
    if any(result.margin < 0 for result in lines):
        enough = (
            n for n in range(goal.order + 1, MAX_BOARD_ORDER + 1) if ideal_margin(goal_for(spec, n)) > 0
        )
        yield from ((f"order: {order}", {"order": order}) for order in islice(enough, 1))
        yield from _less_rejection(goal)
    if _thickness(goal) > _THICK:
        yield within("substrate", "height", substrate.height * min(0.5, 0.8 * _THICK / _thickness(goal)))
    if verdict.margin > -12:
        if _at(chain, process.min_width):
            yield within("process", "min_width", process.min_width / 2)
        if _at(chain, process.max_width):
            yield within("process", "max_width", 2 * process.max_width)
        if substrate.loss_tangent > 0.005:
            yield within("substrate", "loss_tangent", 0.003, "")
        if _thickness(goal) < _THICK / 2:
            yield within("substrate", "height", 2 * substrate.height)
    lower = math.floor(spec.return_loss + 1.5 * verdict.margin - 1.5)
    if goal.matched and lower >= 6:
        yield f"return_loss: {lower} dB", {"return_loss": lower}
    if spec.guard:
        yield "guard: 0", {"guard": 0}
    for order in dict.fromkeys((2, 3) if goal.order == 1 else (goal.order - 1, min(goal.order, 2))):
        if order != goal.order:
            yield f"order: {order}", {"order": order}
    for i, (low, high) in enumerate(pairwise(spec.bands)):
        if high.low - low.high < 0.25 * min(low.width, high.width):
            joined = [*now["bands"][:i], f"{low.low}-{high.high} GHz", *now["bands"][i + 2 :]]
            yield f"joining bands {i + 1} and {i + 2}", {"bands": joined}
    if len(spec.bands) > 1:
        yield "leaving out the highest band", {"bands": now["bands"][:-1]}
        yield "leaving out the lowest band", {"bands": now["bands"][1:]}
    else:
        band = spec.bands[0]
        width = float(np.clip(band.width, 0.05 * band.center, 0.4 * band.center))
        if width != band.width:
            edges = [float(f"{band.center + way * width / 2:.4g}") for way in (-1, 1)]
            yield f"a band of {edges[0]:g}-{edges[1]:g} GHz", {"bands": [f"{edges[0]}-{edges[1]} GHz"]}


def _less_rejection(goal: Goal) -> Iterator[Change]:
    """The rejection lines as the filter holds them when it is tuned without them."""
    free = goal_for(goal.spec.model_copy(update={"rejection": (), "order": goal.order}), goal.order)
    response = circuit_for(goal.spec, next(rough_designs(free, tries=2)).chain).s_parameters
    kept, texts = [], []
    for stop in (stop for stop in goal.stops if stop.omega is None):
        level = min(stop.at_least, math.floor(judge_line(goal, stop, response).attenuation - 1))
        if level >= 3:
            kept.append({"from": f"{stop.low} GHz", "to": f"{stop.high} GHz", "at_least": level})
        if level < stop.at_least:
            texts.append(
                f"{level} dB of rejection at {stop}" if level >= 3 else f"no rejection line at {stop}"
            )
    if texts:
        yield " and ".join(texts), {"rejection": kept, "order": goal.order}


def _works(goal: Goal, keys: dict[str, Any], needed: float) -> bool:
    given = goal.spec.to_mapping() | {"order": goal.order, "tolerances": None, "capacitances": None}
    try:
        spec = read_spec(given | keys)
    except MbpfError:  # the change leaves a key's range
        return False
    rough = next(rough_designs(goal_for(spec, int(spec.order)), tries=3))
    return rough.verdict.margin >= needed and placed_for(spec, rough.chain, tuning=True) is not None
