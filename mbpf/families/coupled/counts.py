"""Which rows of resonators may serve a spec: their passbands, their counts and their widths."""

import math
from itertools import pairwise

from mbpf.board.frame import frame_for
from mbpf.families.coupled.template import Template
from mbpf.models import microstrip
from mbpf.requirements.plan import Plan, has_line_between
from mbpf.spec import Spec
from mbpf.spec.board import MAX_BOARD_ORDER

_THIN = 1.5  # substrate heights
_DISTINCT = 0.18  # ln of the least ratio between two widths that are both worth trying
_STOUTEST = 0.05  # wavelengths of width; beyond it a resonator is a patch, which radiates


def why_not_plan(template: Template, spec: Spec, plan: Plan) -> str | None:
    """Return why one row cannot have the plan's passbands, as a clause that follows the family's name."""
    bands, most = spec.bands, template.most_passbands
    if len(plan.passbands or bands) > most:
        return "takes one band" if most == 1 else f"takes up to {most} passbands"
    if (ratio := bands[-1].center / bands[0].center) > template.farthest_bands:
        return f"takes bands up to {template.farthest_bands:g} times apart, and these are {ratio:.2f} times"
    gaps = pairwise(bands)
    if plan.skirts and not all(has_line_between(spec, below.high, above.low) for below, above in gaps):
        return "needs a rejection line between its bands, for it has no zero there to hold the skirts"
    return None


def counts_for(template: Template, spec: Spec, plan: Plan) -> list[int]:
    """Return the counts of resonators that the spec allows. Zeros take two more than there are zeros."""
    passbands = len(plan.passbands or spec.bands)
    least = max(len(spec.zeros) + 2, 2 * passbands - 1)
    counts = [count for count in template.counts if least <= count <= MAX_BOARD_ORDER * passbands]
    return counts if spec.order == "auto" else [count for count in counts if count == spec.order * passbands]


def widths_for(template: Template, spec: Spec) -> list[float]:
    """Return the template's widths in mm, within what the process allows, in the order of trying."""
    least = max(1.5 * spec.process.min_width, frame_for(spec).pad * template.shorted)  # which holds a via
    wave = microstrip.C0 / spec.bands[-1].high / math.sqrt(spec.substrate.er)
    most = max(min(_STOUTEST * wave, spec.process.max_width), least)
    choices = list(template.widths)
    if spec.max_size:
        choices.sort()
    elif not any(spec.levels("insertion_loss")):  # then nothing would say that a thin line loses too much
        choices.sort(key=lambda heights: heights < _THIN)
    widths: list[float] = []
    for heights in choices:
        width = math.ceil(1e3 * min(max(heights * spec.substrate.height, least), most) - 1e-6) / 1e3
        if all(abs(math.log(width / other)) > _DISTINCT for other in widths):
            widths.append(width)
    return widths
