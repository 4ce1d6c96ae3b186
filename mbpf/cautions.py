"""What to know before making a board, whether or not it meets its spec."""

import numpy as np

from mbpf.board.frame import WORK_AREA
from mbpf.models import microstrip
from mbpf.models.enclosure import box_warnings
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.tuning.layout import Layout

HEAVY_LOSS = 6.0  # dB at which three quarters of the power are lost: few would accept that unasked
_THICKEST = 0.05  # of a wavelength in the dielectric, as for the bands in `microstrip.range_warnings`
_SAME_REFLECTION, _SAME_LOSS = 0.01, 0.1  # of |S11|, and dB: less than a measurement would show


def cautions(goal: Goal, placed: Layout, verdict: Verdict, preview: bool) -> list[str]:
    spec, widths = goal.spec, np.array(placed.widths)
    texts = microstrip.range_warnings(widths, spec.substrate, goal.band[1], placed.feed_width)
    texts += _beyond_the_models(goal) * all("too thick" not in text for text in texts)
    feed = float(microstrip.line(placed.feed_width, spec.substrate, goal.centre).impedance)
    if abs(feed / spec.impedance - 1) > 0.02:
        texts.append(
            f"The feeds have {feed:.1f} ohm, not {spec.impedance:g}: they cannot be narrower than "
            f"{placed.feed_width:g} mm. The figures include them."
            if placed.feed_width < spec.process.min_width + 1e-3
            else f"The {placed.feed_width:g} mm feeds have {feed:.1f} ohm, not {spec.impedance:g}."
        )
    if verdict.meets and (loss := unlimited_loss(goal, verdict)) > HEAVY_LOSS:
        texts.append(
            f"A band loses up to {loss:.1f} dB, which the spec does not limit. Wider bands, a lower "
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
            "These figures are a preview from line models, which leave out junctions, bends and stray "
            "coupling. The real board will be far worse: cut only one that was tuned with --model fullwave."
        )
    return texts


def unlimited_loss(goal: Goal, verdict: Verdict) -> float:
    """Return the worst loss in the bands that have no limit on it; at the centre, if their edges
    are 3 dB down.
    """
    bands = zip(verdict.bands, goal.spec.levels("insertion_loss"), strict=True)
    return max(
        ((goal.matched and b.worst_loss) or b.insertion_loss for b, limit in bands if not limit), default=0
    )


def _beyond_the_models(goal: Goal) -> list[str]:
    """Return a warning if a rejection line reaches frequencies for which the substrate is too thick."""
    substrate = goal.spec.substrate
    highest = _THICKEST * microstrip.C0 / (substrate.height * np.sqrt(substrate.er))
    if not (beyond := [str(line) for line in goal.lines if line.high > highest]):
        return []
    return [
        f"The substrate is too thick for the rejection at {' and '.join(beyond)}: above {highest:.3g} GHz, "
        f"{substrate.height:g} mm is over {_THICKEST:g} of a wavelength in it, and radiation and surface "
        "waves leave the models' range. Do not rely on the figures there, or use a thinner substrate."
    ]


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
