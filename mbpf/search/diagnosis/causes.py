"""The limits that bind a filter which misses its spec, a sentence each."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mbpf.families import DEFAULT
from mbpf.families.orders import LOWEST_ZERO, best_q, least_loss
from mbpf.models import microstrip
from mbpf.requirements.drift import expected_shift
from mbpf.requirements.goal import Goal
from mbpf.requirements.limits import Stop
from mbpf.requirements.measures import FLATNESS, GROUP_DELAY, INSERTION_LOSS, Reflection
from mbpf.requirements.verdict import Finding, Verdict, judge, judge_line
from mbpf.result import Result
from mbpf.spec.board import MAX_BOARD_ORDER
from mbpf.spec.levels import complement

_LEAKAGE = 42.0  # dB; what passes an open board at this depth has gone around its resonators
_LOSSY = 4.0  # dB of insertion loss
_NARROW = 0.2  # of its centre: in a wider band, loss comes more from the lines' length than from resonance
_HALF_POWER = 3.0  # dB
THICK = 0.025  # of a wavelength in the dielectric


def causes(nearest: Result, *, in_circuit: bool) -> list[str]:
    """Return why `nearest` misses. `in_circuit` says whether the spec was missed in the circuit model too."""
    goal, verdict, placed = nearest.goal, nearest.verdict, nearest.placed
    assert placed is not None
    if verdict.meets:
        return [_tolerance_cause(goal)]
    missed = verdict.missed(goal)
    worst = {found.limit.measure: found for found in reversed(missed)}
    texts = [*loss_causes(goal, verdict, worst.get(INSERTION_LOSS)), *rejection_causes(nearest)]
    texts += [
        _variation_cause(goal, worst[measure]) for measure in (FLATNESS, GROUP_DELAY) if measure in worst
    ]
    if any(isinstance(measure, Reflection) for measure in worst) or not texts:
        texts += [*placed.causes(goal, verdict), *band_causes(goal, verdict, shorted=placed.shorted)]
        if not in_circuit:
            texts.append(
                "The circuit model meets the spec, but not the drawn board with its junctions and stray "
                "coupling."
            )
    return texts


def _tolerance_cause(goal: Goal) -> str:
    shift = 1e3 * expected_shift(goal.spec) * goal.band[1]
    return (
        "The tolerances bind: the nominal board holds the mask, but made boards stray from it. "
        f"The laminate alone moves the highest edge by up to {shift:.0f} MHz."
    )


def loss_causes(goal: Goal, verdict: Verdict, missed: Finding | None) -> Iterator[str]:
    """Yield why a band loses too much; nothing if it would hold its limit but for what it reflects."""
    if missed is None:
        return
    number = missed.limit.band or 0
    if not goal.matched and missed.limit.bound < _HALF_POWER:
        yield (
            f"The response binds: a {goal.spec.response.capitalize()} band's edges are its 3 dB points, so "
            "no laminate loses less than that there. insertion_loss is for the worst from edge to edge."
        )
        return
    if missed.value - complement(max(verdict.bands[number].return_loss, 1e-3)) <= missed.limit.bound:
        return
    band, q = goal.spec.bands[number], best_q(goal)
    what = (
        f"order {goal.order} in a band that is only {100 * band.width / band.center:.2g} % wide"
        if band.width < _NARROW * band.center
        else f"the length of line that order {goal.order} takes"
    )
    remedy = (
        "Most of the loss is in the dielectric, so it takes a laminate with a lower loss tangent."
        if q * goal.spec.substrate.loss_tangent > 0.5
        else "Most of the loss is in the copper: a thicker substrate or smoother foil lowers it."
    )
    yield (
        f"The laminate's loss binds: its lines have an unloaded Q of {q:.0f} at best, too little for "
        f"{what}. {remedy}"
    )


def _variation_cause(goal: Goal, missed: Finding) -> str:
    measure, number, q = missed.limit.measure, missed.limit.band or 0, best_q(goal)
    if not goal.spec.is_bandpass:
        return (
            f"Selectivity binds the {measure.name} in band {number + 1}, since it grows towards steep edges."
        )
    ideal = judge(goal, replace(goal.ideal, unloaded_q=q).s_parameters).bands[number].figures[measure.key]
    return (
        f"Selectivity binds the {measure.name}, which grows towards steep edges: in band {number + 1} the "
        f"ideal filter of order {goal.order}, with the laminate's Q of {q:.0f}, has {measure.said(ideal)}. "
        "Less takes a passband that is wider than the band, and so rejection that starts further out."
    )


def rejection_causes(result: Result) -> Iterator[str]:
    goal = result.goal
    for found in result.verdict.stops:
        line = found.stop
        if line.omega is not None or found.margin >= 0:
            continue
        # Only one row of resonators or stars has the lumped filter for its ideal.
        lumped = goal.spec.is_bandpass and result.layout.family != "channels"
        ideal = judge_line(goal, line, goal.ideal.s_parameters) if lumped else None
        if result.trial and found.attenuation > _LEAKAGE:
            yield (
                f"Leakage binds at {line}: about -{found.attenuation:.0f} dB gets from port to port by "
                "radiation and stray coupling, whatever the order. More takes a metal wall between the "
                "ports, or a second filter."
            )
        elif ideal is None:
            yield (
                f"The {line.subject} binds at {line}: this board gives {found.attenuation:.1f} dB at "
                f"{found.worst_at:.3g} GHz, and no filter with more sections did better within the other "
                "limits."
            )
        elif found.worst_at > LOWEST_ZERO * goal.band[1] and ideal.margin >= 0:
            yield (
                f"Higher resonances bind at {line}: the lines pass again near {found.worst_at:.3g} GHz, "
                f"by more than {'lowpass stubs' if result.layout.family == DEFAULT else 'traps'} can stop. "
                "The order is not the cause."
            )
        elif ideal.margin < 0:
            yield _selectivity_cause(goal, line, -ideal.margin)
        else:
            yield (
                f"The lines bind at {line}: the ideal filter of order {goal.order} holds it, but real lines "
                f"give only {found.attenuation:.1f} dB at {found.worst_at:.3g} GHz."
            )


def _selectivity_cause(goal: Goal, line: Stop, short: float) -> str:
    gap = min(max(line.low - band.high, band.low - line.high) for band in goal.spec.bands)
    opening = f"Selectivity binds at {line}, {1e3 * gap:.4g} MHz from a band"
    if goal.centred and gap < 2 * (shift := expected_shift(goal.spec) * line.low):
        return f"{opening}: the tolerances move that band's edge by ±{1e3 * shift:.0f} MHz."
    higher = (goal.at_order(order) for order in range(goal.order + 1, MAX_BOARD_ORDER + 1))
    enough = next((g for g in higher if judge_line(g, line, g.ideal.s_parameters).margin >= 0), None)
    needs = (
        f"It takes order {enough.order}, which loses about {least_loss(enough):.1f} dB"
        if enough
        else f"No order up to {MAX_BOARD_ORDER} holds it"
    )
    return f"{opening}: at order {goal.order} even the ideal filter is {short:.1f} dB short. {needs}."


def band_causes(goal: Goal, verdict: Verdict, *, shorted: bool = True) -> Iterator[str]:
    if (loss := max(band.insertion_loss for band in verdict.bands)) > _LOSSY:
        yield f"Loss binds: {loss:.1f} dB at a band's centre rounds the edges and fills the notches."
    if thickness(goal) > THICK:
        yield (
            f"The substrate binds: {goal.spec.substrate.height:g} mm is thick for {goal.band[1]:g} GHz, "
            f"so junctions and {'vias' if shorted else 'corners'} are a large part of each line."
        )
    if goal.spec.is_bandpass and goal.band[1] > 2 * goal.band[0]:
        yield "The span binds: over more than an octave, the lines' higher resonances fall among the bands."


def thickness(goal: Goal) -> float:
    substrate = goal.spec.substrate
    return substrate.height * goal.band[1] * math.sqrt(substrate.er) / microstrip.C0
