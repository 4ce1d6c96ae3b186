"""What a response really passes: each band's true edges, and what gets through where the mask is silent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mbpf.arrays import Flags, Floats, Indices
from mbpf.requirements.goal import Goal
from mbpf.requirements.grids import along_line
from mbpf.requirements.mask import dips
from mbpf.requirements.verdict import Verdict, closer, least_loss_to_an_output
from mbpf.simulator import Response, decibels

EDGE_LEVELS = (3.0, 20.0)  # dB below a band's least loss
WITHIN = 15.0  # dB of the weakest band, from which something counts as passed

# In widths of a band, beyond its edge. Two resonators with 20 dB of return loss are 3 dB down at 0.65 and
# 15 dB down at 2.2, and more are steeper.
_FAR_WIDER = 1.5  # for the 3 dB edge
_FAR_WIDER_AT_LEAST = 0.8  # for the same, in widths of the passband that was built for the band
_HARMONIC = 1.7  # times the lowest edge, from which lines pass again by their nature: 2 f0, less a skirt
_RISE = 1.0  # dB by which S21 must come back up for its skirt to have ended
_BETWEEN_POINTS = 4.0  # dB; a resonance between two points of `along_line` is 3 dB above them at the most
_DRIFT = 0.03  # of its frequency, by which a line is widened: what it stops will move as the board is retuned
_BESIDE = 3.0  # dB by which a peak beside a band must top it, for the band to count as lying on a skirt
_OF_A_GAP = 0.42  # is left for the skirt on each side of a line that stops a whole gap

Range = tuple[float | None, float | None]  # GHz; None where S21 never falls so far within the sweep


@dataclass(frozen=True)
class Unasked:
    """A range that passes, though no band asks for it and no rejection line rules on it."""

    low: float
    high: float
    loss: float  # the least in it
    worst_at: float
    band: int | None = None  # the index of the band that it is a part of, if that is far wider than was asked


@dataclass(frozen=True)
class Passbands:
    edges: tuple[tuple[Range, ...], ...]  # of each band, at each of `EDGE_LEVELS`
    unasked: tuple[Unasked, ...]
    level: float  # dB of loss, below which a frequency counts as passed

    def warnings(self, goal: Goal) -> list[str]:
        """Return a sentence for what passes at DC or among the bands, with the lines that would stop it."""
        texts = self._far_wider(goal) if goal.plan.skirts else []
        if parts := [part for part in self.unasked if part.band is None and not _is_harmonic(goal, part)]:
            texts.append(
                f"The filter also passes {_listed(goal, parts)}, where the spec is silent. "
                f"{self._advice(goal, parts)}"
            )
        return texts

    def remarks(self, goal: Goal) -> list[str]:
        """Return lines for the summary: the harmonic passbands, and bands that were widened on purpose."""
        widened = [part for part in self.unasked if part.band is not None]
        texts = []
        if widened and not goal.plan.skirts and goal.spec.is_bandpass:
            ranges = dict.fromkeys(range_said(goal, self.edges[part.band or 0][0]) for part in widened)
            texts.append(
                f"Wider than asked: within {EDGE_LEVELS[0]:g} dB the filter passes {' and '.join(ranges)} "
                f"GHz. {self._advice(goal, widened)}"
            )
        if parts := [part for part in self.unasked if part.band is None and _is_harmonic(goal, part)]:
            texts.append(f"Harmonic passbands: {_listed(goal, parts)}. {self._advice(goal, parts)}")
        return texts

    def displaced(self, goal: Goal, verdict: Verdict) -> list[str]:
        """Return a sentence for each band whose passband peaks beside it, well above the band itself."""
        return [
            f"Band {part.band + 1} ({goal.spec.bands[part.band]}) lies on its passband's skirt: the peak is "
            f"at {goal.rounded(part.worst_at)} GHz, and {centre - part.loss:.1f} dB higher. The band is too "
            "narrow for this laminate's loss. Lower the order, or use a laminate with less loss."
            for part in self.unasked
            if part.band is not None
            and (centre := verdict.bands[part.band].insertion_loss) > part.loss + _BESIDE
        ]

    def _far_wider(self, goal: Goal) -> list[str]:
        return [
            f"Band {number + 1} is far wider than the {band} asked: within {EDGE_LEVELS[0]:g} dB it "
            f"passes {range_said(goal, self.edges[number][0])} GHz. {self._advice(goal, parts)}"
            for number, band in enumerate(goal.spec.bands)
            if (parts := [part for part in self.unasked if part.band == number])
        ]

    def _advice(self, goal: Goal, parts: list[Unasked]) -> str:
        level = 5 * math.ceil(self.level / 5)
        lines = (f"{level} dB at {_span(goal, *_line_over(goal, part))} GHz" for part in parts)
        return f"If that matters, add to rejection: {', '.join(dict.fromkeys(lines))}."


def has_hidden_passband(goal: Goal, response: Response) -> bool:
    """Return whether a response, which must hold over `goal.sweep`, passes anything that was not
    asked for.
    """
    return bool(passbands(goal, response).unasked)


def passbands(goal: Goal, response: Response) -> Passbands:
    """Return each band's true edges, and what else reaches an output."""
    f = _grid(goal)
    loss = least_loss_to_an_output(s := response(f))
    edges, least = [], []
    for points, port in zip(_inside(goal, f), goal.spec.band_ports, strict=True):
        own = decibels(s[:, port, 0])
        least.append(float(own[points].min()))
        edges.append(tuple(_edges(f, own, points, least[-1] + down) for down in EDGE_LEVELS))
    level = min(max(least), WITHIN) + WITHIN  # a band that hardly passes does not make everything a passband
    peaks = np.flatnonzero(dips(loss) & (loss < level + _BETWEEN_POINTS) & ~_near(goal, f, 0))
    if len(peaks):
        at, there = closer(lambda f: least_loss_to_an_output(response(f)), f, peaks)
        f, first = np.unique(np.append(f, at), return_index=True)
        loss = np.append(loss, there)[first]
    return Passbands(tuple(edges), tuple(_unasked(goal, f, loss, tuple(edges), level)), level)


def range_said(goal: Goal, edges: Range) -> str:
    """Return a range as text, such as `2.31-2.67`, `0-2.67`, or `2.31 to over 4.05` where it goes
    on past the sweep.
    """
    low, high = edges
    top = f" to over {goal.rounded(goal.sweep[1], math.floor)}" if high is None else f"-{goal.rounded(high)}"
    return f"{goal.rounded(low or 0)}{top}"


def _grid(goal: Goal) -> Floats:
    """Return a grid that no resonance can slip through, and that follows the narrowest band's skirts."""
    pieces = [along_line(goal, *goal.sweep)]
    for band in goal.spec.bands:
        pieces += [
            np.array([band.low, band.high]),
            band.center + band.width * np.sinh(np.linspace(-3, 3, 121)),
        ]
    return np.unique(np.clip(np.concatenate(pieces), *goal.sweep))


def _inside(goal: Goal, f: Floats) -> list[Indices]:
    return [np.flatnonzero((f >= band.low) & (f <= band.high)) for band in goal.spec.bands]


def _edges(f: Floats, loss: Floats, inside: Indices, level: float) -> Range:
    """Return the first crossings of `level`, outwards from the outermost points of a band that are
    within it.
    """
    within, beyond = inside[loss[inside] < level], np.flatnonzero(loss >= level)
    below, above = beyond[beyond < within[0]], beyond[beyond > within[-1]]

    def crossing(outer: int, inner: int) -> float:
        return float(np.interp(level, loss[[inner, outer]], f[[inner, outer]]))

    return (
        crossing(below[-1], below[-1] + 1) if len(below) else None,
        crossing(above[0], above[0] - 1) if len(above) else None,
    )


def _unasked(
    goal: Goal, f: Floats, loss: Floats, edges: tuple[tuple[Range, ...], ...], level: float
) -> Iterator[Unasked]:
    """Yield the gaps that pass whole, the parts of bands that are far wider, and the ranges that
    lie apart.
    """
    inside, ports = _inside(goal, f), goal.spec.band_ports
    silent = loss < level
    silent[np.concatenate(inside)] = False
    for line in goal.lines:
        silent &= (f < line.low) | (f > line.high) | (line.low == line.high)
    found: list[tuple[Indices, int | None]] = []
    for number, (below, above) in enumerate(pairwise(inside)):
        gap = np.arange(below[-1] + 1, above[0])
        if len(gap) and silent[gap].all():
            # Between two channels that is the crossover, which every multiplexer has.
            found += [(np.arange(below[-1], above[0] + 1), None)] * (ports[number] == ports[number + 1])
            silent[gap] = False
    silent &= ~_near(goal, f, 0)
    apart = silent & ~_skirts(loss, inside)
    if silent[0]:  # a skirt that still passes at DC has not ended
        apart[_runs(silent)[0]] = True
    for run in _runs(silent & ~_near(goal, f, _far_wider(goal))):
        for number, ((low, high), *_) in enumerate(edges):
            if ((f[run] > (low or 0)) & (f[run] < (high or np.inf))).any():
                found.append((run, number))
                apart[run] = False
                break
    found += [(run, None) for run in _runs(apart) if run[0] < len(f) - 1]  # the last point alone is no range
    for number, (points, ((low, high), *_)) in enumerate(zip(inside, edges, strict=True)):
        passband = np.flatnonzero((f > (low or 0)) & (f < (high or np.inf)))
        peak = passband[loss[passband] < loss[points].min() - _BESIDE]
        if len(peak) and not any(np.isin(peak, others).any() for others in inside):
            found = [entry for entry in found if entry[1] != number] + [(peak, number)]
    for run, band in sorted(found, key=lambda entry: entry[0][0]):
        worst = run[loss[run].argmin()]
        yield Unasked(float(f[run[0]]), float(f[run[-1]]), float(loss[worst]), float(f[worst]), band)


def _skirts(loss: Floats, inside: list[Indices]) -> Flags:
    """Return which points lie on a band's own skirts, which last until the response comes back up."""
    skirts = np.zeros(len(loss), dtype=bool)
    for points in inside:
        for outwards in (np.arange(points[0], -1, -1), np.arange(points[-1], len(loss))):
            deepest = np.maximum.accumulate(loss[outwards])
            ended = (loss[outwards] < deepest - _RISE) & (deepest > loss[points].min() + EDGE_LEVELS[0])
            skirts[outwards[np.cumsum(ended) == 0]] = True
    return skirts


def _is_harmonic(goal: Goal, part: Unasked) -> bool:
    """Return whether a range is a higher resonance, or the rise towards one at the end of the sweep."""
    return part.low > goal.band[1] and part.worst_at >= min(_HARMONIC * goal.band[0], goal.sweep[1])


def _gap_number(goal: Goal, part: Unasked) -> int | None:
    """Return the number, from 1, of the band below this range, if the range is the whole gap above it."""
    gaps = [(below.high, above.low) for below, above in pairwise(goal.spec.bands)]
    return gaps.index((part.low, part.high)) + 1 if (part.low, part.high) in gaps else None


def _listed(goal: Goal, parts: list[Unasked]) -> str:
    return " and ".join(
        f"the gap between bands {number} and {number + 1}"
        if (number := _gap_number(goal, part))
        else f"{_span(goal, part.low, part.high)} GHz (-{max(part.loss, 0):.1f} dB)"
        for part in parts
    )


def _runs(flags: Flags) -> list[Indices]:
    points = np.flatnonzero(flags)
    return np.split(points, np.flatnonzero(np.diff(points) > 1) + 1) if len(points) else []


def _far_wider(goal: Goal) -> Floats:
    """Return how far out each passband's 3 dB edges may lie, in widths of that passband."""
    shares = []
    for low, high in goal.passbands:
        own = [band for band in goal.spec.bands if low <= band.center <= high]
        shares.append((own[-1].high - own[0].low) / (high - low))
    return np.maximum(_FAR_WIDER * np.array(shares), _FAR_WIDER_AT_LEAST)


def _reaches(goal: Goal, widths: float | Floats) -> Floats:
    """Return each passband with so many widths more on each side, on a logarithmic scale, as
    (passband, end).
    """
    low, high = np.array(goal.passbands).T
    ratio = (high / np.where(low > 0, low, high / 2)) ** widths  # a lowpass is as steep as an octave band
    return np.column_stack([low / ratio, high * ratio])


def _near(goal: Goal, f: Floats, widths: float | Floats) -> Flags:
    low, high = _reaches(goal, widths).T
    return ((f[:, None] >= low) & (f[:, None] <= high)).any(axis=1)


def _line_over(goal: Goal, part: Unasked) -> tuple[float, float]:
    """Return the range of a line that stops this part: a little wider, but clear of the bands' skirts."""
    if _gap_number(goal, part):
        room = _OF_A_GAP * (part.high - part.low)
        return part.low + room, part.high - room
    starts, ends = _reaches(goal, _far_wider(goal)).T
    low = max([part.low * (1 - _DRIFT), *np.minimum(ends[starts < part.low], part.low)])
    high = min([part.high * (1 + _DRIFT), goal.sweep[1], *np.maximum(starts[ends > part.high], part.high)])
    return low, high


def _span(goal: Goal, low: float, high: float) -> str:
    return f"{goal.rounded(low if low > goal.sweep[0] else 0, math.floor)}-{goal.rounded(high, math.ceil)}"
