"""Judges a response against its goal. Levels are dB of loss; a margin below 0 is a miss."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.requirements.goal import Goal
from mbpf.requirements.grids import across_band, along_line
from mbpf.requirements.limits import Limit, Stop
from mbpf.requirements.mask import dips, mask_at
from mbpf.requirements.measures import CENTRE_MATCH, INSERTION_LOSS, MEASURED, OF_BANDS, RETURN_LOSS, SHAPE
from mbpf.simulator import Response, decibels

_POINTS_PER_RIPPLE = 20  # leaves a ripple's peak within 0.03 dB
_SPURIOUS = 10.0  # dB below the weakest passband
_HIDDEN = 4.0  # dB; a resonance between two points of `along_line` is 3 dB above them at the most
_ZOOM = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class BandResult:
    low: float
    high: float
    insertion_loss: float  # at the band's centre
    margin: float  # weighted, as the mask's are
    worst_at: float  # GHz
    # The worst from edge to edge, by each measure's key. A design that an older version saved lacks some.
    figures: Mapping[str, float] = field(hash=False)

    @property
    def return_loss(self) -> float:
        return self.figures[RETURN_LOSS.key]

    @property
    def worst_loss(self) -> float | None:
        return self.figures.get(INSERTION_LOSS.key)

    @property
    def shape_error(self) -> float | None:
        """From the ideal S21; only Bessel and Gaussian are judged by it."""
        return self.figures.get(SHAPE.key)


@dataclass(frozen=True)
class Finding:
    """How a response fares against one limit, in that limit's own unit."""

    limit: Limit
    value: float
    names_port: bool = False  # whether the filter has several outputs to tell apart

    @property
    def margin(self) -> float:
        """Weighted, as the mask's are: for ranking, not for showing."""
        return self.limit.spare(self.value) * self.limit.measure.weight(self.limit.bound)

    def __str__(self) -> str:
        """The limit and the real shortfall, as a clause."""
        limit, measure = self.limit, self.limit.measure
        by = measure.said(max(abs(self.value - limit.bound), 10.0**-measure.places))
        value, origin = measure.said(self.value), "implied" if limit.implied else "asked"
        way = "short of" if measure.at_least else "over"
        short = f"{by} {way} the {limit.bound:.3g} {measure.unit} {origin}"
        if limit.band is not None:
            band = f"band {limit.band + 1} ({limit.low:g}-{limit.high:g} GHz)"
            return f"{band} has {value} of {measure.name}, {short}"
        subject = limit.subject if isinstance(limit, Stop) else measure.name
        to_port = f" to port {limit.ports[0] + 1}" if self.names_port and not limit.ports[1] else ""
        return f"{subject}{to_port} at {limit} is {value}, {short}"


@dataclass(frozen=True)
class StopResult:
    stop: Stop
    attenuation: float  # the least over the stop
    worst_at: float

    @property
    def margin(self) -> float:
        return self.attenuation - self.stop.at_least


@dataclass(frozen=True)
class Verdict:
    """On one board."""

    bands: tuple[BandResult, ...]
    stops: tuple[StopResult, ...]

    @property
    def worst(self) -> BandResult | StopResult:
        parts: list[BandResult | StopResult] = [*self.bands, *self.stops]
        return min(parts, key=lambda part: part.margin)

    @property
    def margin(self) -> float:
        return self.worst.margin

    @property
    def meets(self) -> bool:
        return self.margin >= 0

    @property
    def return_loss(self) -> float:
        return min(band.return_loss for band in self.bands)

    @property
    def worst_loss(self) -> float:
        return max(band.worst_loss or band.insertion_loss for band in self.bands)

    def findings(self, goal: Goal) -> list[Finding]:
        """One for each limit: those of the bands, the skirts, and then the rejection lines."""
        found: list[Finding] = []
        for limit in goal.band_limits:
            band = self.bands[limit.band or 0]
            if (value := band.figures.get(limit.measure.key)) is not None:
                found.append(Finding(limit, value))
        several = goal.spec.port_count > 2
        return found + [Finding(stop.stop, stop.attenuation, several) for stop in self.stops]

    def missed(self, goal: Goal) -> list[Finding]:
        """The worst first."""
        return sorted((found for found in self.findings(goal) if found.margin < 0), key=lambda f: f.margin)

    def needs_no_allowance(self, goal: Goal) -> bool:
        """Whether it holds every bound as that was written."""
        return all(found.limit.spare(found.value) >= found.limit.allowance for found in self.findings(goal))

    def misses(self, goal: Goal) -> list[str]:
        """A sentence for each limit that is missed, but one for all the skirts, and one for the stopband."""
        groups: dict[object, list[Finding]] = {}
        for found in (found for found in self.findings(goal) if found.margin < 0):
            limit = found.limit
            together = isinstance(limit, Stop) and limit.omega is not None and limit.key != "zeros"
            groups.setdefault("points" if together else limit, []).append(found)
        texts = []
        for group in groups.values():
            worst = min(group, key=lambda found: found.margin)
            others = f", and is the worst of {len(group)} such points" if len(group) > 1 else ""
            text = f"{str(worst)[0].upper()}{str(worst)[1:]}{others}."
            if worst.limit.implied and worst.limit.band is None:
                text += (
                    " The skirts are not in your spec: they keep the ideal filter's selectivity on a side "
                    "that has no rejection line. To replace them, add to rejection what you need there, "
                    f"such as {' and '.join(self._lines_held(goal))}."
                )
            texts.append(text)
        return texts

    def _lines_held(self, goal: Goal) -> Iterator[str]:
        """For each side or gap where a skirt is missed, a line at its worst point that holds."""
        missed = [stop for stop in self.stops if stop.stop.implied and stop.margin < 0]
        worst = {goal.gap(stop.stop): stop for stop in sorted(missed, key=lambda stop: -stop.margin)}
        for _, stop in sorted(worst.items()):
            level = math.floor(stop.attenuation) or max(math.floor(10 * stop.attenuation) / 10, 0.1)
            yield f"{level:g} dB at {goal.rounded(stop.worst_at)} GHz"


def judge(goal: Goal, response: Response) -> Verdict:
    """Return how a response fares against every limit, on a finer grid than the tuner's."""
    per_ripple = points_per_ripple(goal)
    passes = [across_band(goal, (band.low, band.high), per_ripple) for band in goal.spec.bands]
    mask = mask_at(goal, passes, [np.array([skirt.low]) for skirt in goal.skirts])
    s = response(mask.f)
    margins, terms = mask.margins(s), mask.terms(s)
    losses, bands = decibels(terms[1]), []
    for number, band in enumerate(goal.spec.bands):
        own, figures = np.flatnonzero(mask.band == number), {}
        for measure in OF_BANDS if goal.matched else MEASURED:
            where = own[mask.centre[own]] if measure is CENTRE_MATCH else own
            values = measure.values(mask.points(measure, where), terms[:, where])
            figures[measure.key] = float(values.min() if measure.at_least else values.max())
        worst, middle = own[np.argmin(margins[own])], np.interp(band.center, mask.f[own], losses[own])
        bands.append(
            BandResult(
                band.low, band.high, float(middle), float(margins[worst]), float(mask.f[worst]), figures
            )
        )
    skirts = zip(goal.skirts, losses[mask.on_skirt].tolist(), strict=True)
    stops = [StopResult(skirt, level, skirt.low) for skirt, level in skirts]
    return Verdict(tuple(bands), (*stops, *(judge_line(goal, line, response) for line in goal.lines)))


def judge_line(goal: Goal, stop: Stop, response: Response) -> StopResult:
    """Return the least attenuation, from a grid that no resonance can slip through and a look at
    each peak.
    """

    def loss(f: Floats) -> Floats:
        return decibels(response(f)[:, *stop.ports])

    f = along_line(goal, stop.low, stop.high)
    levels = loss(f)
    peaks = np.flatnonzero(dips(levels) & (levels < levels.min() + _HIDDEN))
    at, least = closer(loss, f, peaks)
    return StopResult(stop, float(least.min()), float(at[least.argmin()]))


def closer(loss: Callable[[Floats], Floats], f: Floats, peaks: Indices) -> tuple[Floats, Floats]:
    """Return where the loss is least between the neighbours of each of these points of `f`, and that loss."""
    low, high = f[np.maximum(peaks - 1, 0)], f[np.minimum(peaks + 1, len(f) - 1)]
    for _ in range(2):
        f = low[:, None] + (high - low)[:, None] * _ZOOM
        levels = loss(f.ravel()).reshape(f.shape)
        best, step = f[np.arange(len(f)), levels.argmin(axis=1)], (high - low) * _ZOOM[1]
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return best, levels.min(axis=1)


def least_loss_to_an_output(s: Complexes) -> Floats:
    """Return the loss from port 1 to whichever other port gets most, at each frequency."""
    return decibels(np.abs(s[:, 1:, 0]).max(axis=1))


def first_spurious(f: Floats, s: Complexes, verdict: Verdict) -> tuple[float, float] | None:
    """Return the lowest range of `f`, apart from the bands, that passes within 10 dB of the weakest band."""
    passes = least_loss_to_an_output(s) < max(band.insertion_loss for band in verdict.bands) + _SPURIOUS
    edges = np.flatnonzero(np.diff(np.concatenate([[False], passes, [False]]))).reshape(-1, 2)
    for low, high in f[edges - np.array([0, 1])].tolist():
        if not any(low <= band.high and high >= band.low for band in verdict.bands):
            return low, high
    return None


def points_per_ripple(goal: Goal) -> int:
    """Return how closely a verdict sweeps the bands. A low order gets as many points as order 4."""
    return round(_POINTS_PER_RIPPLE * max(1, 4 / max(goal.order, 2)))
