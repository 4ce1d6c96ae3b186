"""What to know before making a board, whether or not it meets its spec."""

import numpy as np

from mbpf.board.frame import WORK_AREA
from mbpf.models import microstrip
from mbpf.models.enclosure import box_warnings
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.tuning.layout import Layout

_HEAVY_LOSS = 6.0  # dB
_SAME_REFLECTION, _SAME_LOSS = 0.01, 0.1  # of |S11|, and dB: less than a measurement would show


def cautions(goal: Goal, placed: Layout, verdict: Verdict, preview: bool) -> list[str]:
    spec, widths = goal.spec, np.array(placed.widths)
    texts = microstrip.range_warnings(widths, spec.substrate, goal.band[1], placed.feed_width)
    feed = float(microstrip.line(placed.feed_width, spec.substrate, goal.centre).impedance)
    if abs(feed / spec.impedance - 1) > 0.02:
        texts.append(
            f"The feeds have {feed:.1f} ohm, not {spec.impedance:g}: they cannot be narrower than "
            f"{placed.feed_width:g} mm. The figures include them."
            if placed.feed_width < spec.process.min_width + 1e-3
            else f"The {placed.feed_width:g} mm feeds have {feed:.1f} ohm, not {spec.impedance:g}."
        )
    if (
        verdict.meets
        and not spec.insertion_loss
        and (loss := max(band.insertion_loss for band in verdict.bands)) > _HEAVY_LOSS
    ):
        texts.append(
            f"A band loses {loss:.1f} dB at its centre, which the spec does not limit. Wider bands, a lower "
            "order, or a thicker substrate with less loss would lower it."
        )
    width, height = placed.size
    if not spec.size_limit and (max(width, height) > WORK_AREA[0] or min(width, height) > WORK_AREA[1]):
        texts.append(
            f"At {width:.0f} x {height:.0f} mm the board is larger than a {WORK_AREA[0]:g} x "
            f"{WORK_AREA[1]:g} mm panel. A substrate of higher εr makes it smaller."
        )
    ranges = [(band.low, band.high) for band in spec.bands] + [(line.low, line.high) for line in goal.lines]
    texts += box_warnings(spec.substrate, width, height, ranges)
    if preview:
        texts.append(
            "These figures are a preview from line models, which leave out hubs, bends and stray coupling. "
            "The real board will be far worse: cut only one that was tuned with --model fullwave."
        )
    return texts


def differences(saved: Verdict, now: Verdict) -> list[str]:
    """A warning if a saved design's figures are not those that this version's models give for its board."""
    pairs = list(zip(saved.bands, now.bands, strict=False))
    reflection = max(abs(10 ** (-a.return_loss / 20) - 10 ** (-b.return_loss / 20)) for a, b in pairs)
    loss = max(abs(a.insertion_loss - b.insertion_loss) for a, b in pairs)
    if reflection < _SAME_REFLECTION and loss < _SAME_LOSS and (now.meets or not saved.meets):
        return []
    return [
        "The tables and the verdict are as they were saved, but the plots and S-parameters are simulated "
        f"afresh, and differ: {now.return_loss:.1f} dB of return loss where {saved.return_loss:.1f} was "
        f"saved, and up to {now.worst_loss:.2f} dB of loss. By them the board "
        f"{'holds' if now.meets else 'MISSES'} the mask. Design from the spec again for one set of figures."
    ]
