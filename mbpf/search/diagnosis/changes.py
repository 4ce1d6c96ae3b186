"""Changes to a spec that may let it be met, and their check in the circuit model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

import numpy as np

from mbpf.board.frame import frame_for
from mbpf.errors import MbpfError
from mbpf.families.family import Family
from mbpf.families.orders import ideal_margin
from mbpf.requirements.goal import Goal
from mbpf.result import Result
from mbpf.search.diagnosis.causes import THICK, thickness
from mbpf.search.diagnosis.stock import finest, height_near, laminate_with_less_loss
from mbpf.search.easing import SPARE
from mbpf.spec import read_spec
from mbpf.spec.board import MAX_BOARD_ORDER
from mbpf.tuning.budget import Budget
from mbpf.tuning.odds import limit_margins

_WITHIN_REACH = -12.0  # dB; no change of process or laminate makes up for more

Change = tuple[str, dict[str, Any]]  # as it is said, and the spec's keys that it replaces


def changes_for(result: Result, margin: float, *, of_the_mask: bool) -> Iterator[Change]:
    """Yield changes that can be bought, with those first that keep most of what was asked.

    `margin` is the best that was had for the spec.
    """
    goal, verdict = result.goal, result.verdict
    spec, now, widths = goal.spec, goal.spec.to_mapping(), np.array(result.layout.widths)
    process, substrate = spec.process, spec.substrate

    def of_process(**values: float) -> Change:
        text = " with ".join(f"process.{key}: {value:.3g} mm" for key, value in values.items())
        return text, {"process": now["process"] | {key: f"{value:.3g} mm" for key, value in values.items()}}

    def of_height(wanted: float) -> Iterator[Change]:
        if height := height_near(spec, float(f"{wanted:.3g}")):
            tolerances = now["tolerances"] | {"height": spec.tolerances.height * height / substrate.height}
            keys = {"substrate": now["substrate"] | {"height": f"{height} mm"}, "tolerances": tolerances}
            yield f"substrate.height: {height:g} mm", keys

    if spec.order != "auto" and not spec.is_bandpass:
        yield "order: auto", {"order": "auto"}
    elif spec.order != "auto" and (verdict.meets or ideal_margin(goal) < 0):
        enough = (n for n in range(goal.order + 1, MAX_BOARD_ORDER + 1) if ideal_margin(goal.at_order(n)) > 0)
        yield from ((f"order: {order}", {"order": order}) for order in islice(enough, 1))
    if verdict.meets:
        for key in islice((key for key in limit_margins(goal, *result.tunable) if key != "temperature"), 1):
            for value in (float(f"{getattr(spec.tolerances, key) / by:.2g}") for by in (2, 4, 8)):
                yield tolerance_said(key, value), {"tolerances": {**now["tolerances"], key: value}}
    if thickness(goal) > THICK:
        yield from of_height(substrate.height * min(0.5, 0.8 * THICK / thickness(goal)))
    if margin > _WITHIN_REACH:
        if result.layout.shorted and np.isclose(widths, frame_for(spec).pad, rtol=0.01).any():
            via = {key: min(finest(spec, key), getattr(process, key)) for key in ("via_diameter", "via_ring")}
            yield of_process(**via)
        if (
            np.isclose(widths, process.min_width, rtol=0.01).any()
            and finest(spec, "min_width") < process.min_width
        ):
            yield of_process(min_width=max(finest(spec, "min_width"), process.min_width / 2))
        if np.isclose(widths, process.max_width, rtol=0.01).any():
            yield of_process(max_width=2 * process.max_width)
        if other := laminate_with_less_loss(spec):
            keys = {"name": other[0], "height": f"{other[1]} mm", "copper": now["substrate"]["copper"]}
            yield (
                f"substrate: {{name: {other[0]}, height: {other[1]:g} mm}}",
                {"substrate": keys, "tolerances": {}},
            )
        if thickness(goal) < THICK / 2:
            yield from of_height(2 * substrate.height)
    if of_the_mask and spec.is_bandpass:
        yield from _of_the_mask(goal)


def _of_the_mask(goal: Goal) -> Iterator[Change]:
    spec, now = goal.spec, goal.spec.to_mapping()
    if spec.guard:
        yield "guard: 0", {"guard": 0}
    for order in dict.fromkeys((2, 3) if goal.order == 1 else (goal.order - 1, min(goal.order, 2))):
        if order != goal.order:
            yield f"order: {order}", {"order": order}
    for i, (low, high) in enumerate(pairwise(spec.bands)):
        if high.low - low.high < 0.25 * min(low.width, high.width):
            joined = [*spec.bands[:i], replace(low, high=high.high), *spec.bands[i + 2 :]]
            yield f"joining bands {i + 1} and {i + 2}", {"bands": joined}
    if len(spec.bands) > 1:
        yield "leaving out the highest band", {"bands": now["bands"][:-1]}
        yield "leaving out the lowest band", {"bands": now["bands"][1:]}
    else:
        band = spec.bands[0]
        width = float(np.clip(band.width, 0.05 * band.center, 0.4 * band.center))
        if width != band.width:
            edges = [float(f"{band.center + way * width / 2:.4g}") for way in (-1, 1)]
            yield (
                f"a band of {edges[0]:g}-{edges[1]:g} GHz",
                {"bands": [replace(band, low=edges[0], high=edges[1])]},
            )


def tolerance_said(key: str, value: Any) -> str:
    """Return a tolerance as it is written in a spec."""
    if key == "temperature":
        return f"tolerances.temperature: {value[0]:g} to {value[1]:g} °C"
    share = dict.fromkeys(("model", "loss_tangent", "copper_loss"), f"{100 * value:.3g} %")
    amount = {"er": f"{value:.3g}", **share}.get(key, f"{1e3 * value:.3g} um")
    return f"tolerances.{key}: {amount}"


def works(family: Family, goal: Goal, keys: dict[str, Any], budget: Budget) -> bool:
    """Return whether the spec with these keys is met in the circuit model, by a structure that fits
    on a board.
    """
    try:
        spec = read_spec(goal.spec.to_mapping() | {"order": goal.order, "capacitances": None} | keys)
    except MbpfError:  # the change leaves a key's range
        return False
    draft = family.draft(
        Goal(spec, goal.order if spec.order == "auto" else spec.order, goal.plan.for_spec(spec)), budget
    )
    return draft is not None and draft.margin >= SPARE and draft.layout() is not None
