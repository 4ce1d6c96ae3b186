"""What a spec asks of a response, as a list of limits."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from mbpf.arrays import Floats
from mbpf.requirements.drift import Edges, expected_shift, widened
from mbpf.requirements.limits import Limit, Stop
from mbpf.requirements.measures import CENTRE_MATCH, OF_BANDS, RETURN_LOSS, SHAPE
from mbpf.requirements.plan import FREE, STRICT, Plan, band_edges
from mbpf.requirements.skirts import bands_below, ideal_filter, skirts_of
from mbpf.spec import Spec
from mbpf.synthesis import Lumped

RETURN_LOSS_ALLOWANCE = 0.2  # dB below the spec's: about what a finer mesh changes. None under `yield`
SHAPE_ALLOWANCE = 1.0  # dB either side of the ideal S21, for Bessel and Gaussian
CENTRE_RETURN_LOSS = 10.0  # dB where Ω = 0, for Bessel and Gaussian
NEAR_DC = 1e-3  # GHz, where sweeps start
# dB that a channel without a rejection line holds in the other channels' bands: 1 % of the power goes astray.
CHANNEL_REJECTION = 20.0


@dataclass(frozen=True)
class Goal:
    """A spec, with the order and the plan of the filter that is to meet it."""

    spec: Spec
    order: int  # resonators to a passband, which also sets how closely a band is sampled
    plan: Plan = STRICT
    capacitances: tuple[float, ...] | None = None  # pF, of the ideal filter, where the spec gives none

    @property
    def matched(self) -> bool:
        """Whether the bands are judged by return loss, or else by the shape of S21."""
        return self.spec.response not in ("bessel", "gaussian")

    @property
    def centred(self) -> bool:
        """Whether the design is for made boards, and not for the nominal one alone."""
        return self.spec.yield_ is not None

    @property
    def return_loss(self) -> float:
        """The least return loss that meets the spec, in a band that has no level of its own."""
        return self.spec.return_loss - (0 if self.centred else RETURN_LOSS_ALLOWANCE)

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The mask: all that a response is tuned for and judged by."""
        return (*self.band_limits, *self.stops)

    @cached_property
    def band_limits(self) -> tuple[Limit, ...]:
        limits = []
        for number, (band, port) in enumerate(zip(self.spec.bands, self.spec.band_ports, strict=True)):
            limit = partial(Limit, band.low, band.high, band=number, ports=(port, 0))
            if not self.matched:
                limits.append(limit(SHAPE_ALLOWANCE, measure=SHAPE, implied=True))
                limits.append(limit(CENTRE_RETURN_LOSS, measure=CENTRE_MATCH, implied=True))
            for measure in OF_BANDS:
                bound, match = self.spec.levels(measure.key)[number], measure is RETURN_LOSS
                if bound is not None and (self.matched or not match):
                    allowance = RETURN_LOSS_ALLOWANCE if match and not self.centred else 0.0
                    limits.append(limit(bound, measure=measure, allowance=allowance))
        return tuple(limits)

    @cached_property
    def lines(self) -> tuple[Stop, ...]:
        """The ranges that must be stopped. The spec's own rejection lines come first, in their order."""
        written = (
            Stop(line.low, line.high, line.at_least, ports=(line.port, 0)) for line in self.spec.rejection
        )
        return (*written, *_between_channels(self.spec))

    @cached_property
    def skirts(self) -> tuple[Stop, ...]:
        """The single points beside the bands, which made boards are not held to."""
        spec = self.spec
        needed = self.plan.skirts or spec.zeros or spec.stopband
        return skirts_of(spec, self.plan, self.ideal) if needed and spec.is_bandpass else ()

    @property
    def stops(self) -> tuple[Stop, ...]:
        return (*self.skirts, *self.lines)

    def gap(self, stop: Stop) -> int:
        """Return how many bands lie below this stop."""
        return bands_below(self.spec, stop.low)

    @cached_property
    def passbands(self) -> list[Edges]:
        """The passbands to build: the plan's, wider by the guard and, under `yield`, the expected shift."""
        shift = expected_shift(self.spec) if self.centred else 0
        return widened(self.plan.passbands or band_edges(self.spec), self.spec.guard, shift)

    @property
    def band(self) -> Edges:
        """From the lowest edge to the highest. A lowpass has only its upper edge."""
        first, last = self.spec.bands[0], self.spec.bands[-1]
        return first.low or first.high, last.high

    @property
    def centre(self) -> float:
        """The frequency at which a line's impedance is stated."""
        return math.sqrt(math.prod(self.band))

    @property
    def sweep(self) -> Edges:
        """From near DC to 1.5 times the highest edge, and over every stop."""
        low, high = self.band
        return min(NEAR_DC, low / 100), max([1.5 * high, *(stop.high for stop in self.stops)])

    def in_bands(self, per_ripple: int) -> Floats:
        """Return frequencies across each of `passbands`, as (passband, point), crowded at the edges."""
        count, (low, high) = per_ripple * max(self.order, 2), np.array(self.passbands).T[:, :, None]
        f = (low + high - (high - low) * np.cos(np.pi * np.arange(count + 1) / count)) / 2
        return np.maximum(f, self.sweep[0])

    def rounded(self, f: float, way: Callable[[float], float] = round) -> str:
        """Return `f` in GHz, to a twentieth of a band's width or better, and more coarsely far from
        a band.
        """
        scale = min(max(band.width, abs(f - band.center) / 2) for band in self.spec.bands)
        places = 1 - math.floor(math.log10(scale / 2))
        return f"{way(round(f * 10**places, 6)) / 10**places:.{max(places, 0)}f}" if f else "0"

    def changed(self, **keys: object) -> "Goal":
        """Return the goal with other values for these fields of the spec."""
        return replace(self, spec=self.spec.model_copy(update=keys))

    def at_order(self, order: int) -> "Goal":
        return Goal(self.spec, order, self.plan)

    def freed(self) -> "Goal":
        """Return the goal without implied skirts, if the spec has a rejection line to stand in for them."""
        return replace(self, plan=replace(self.plan, skirts=False)) if self.spec.rejection else self

    @cached_property
    def ideal(self) -> Lumped:
        """The lumped filter that starts and skirts are taken from, and that Bessel bands must follow.

        Only a spec that `is_bandpass` has one.
        """
        given = self.spec.capacitances if len(self.passbands) == len(self.spec.bands) else None
        return ideal_filter(self.spec, self.order, self.passbands, given or self.capacitances)

    def lossless(self) -> Lumped:
        return replace(self.ideal, unloaded_q=None)


def goal_for(spec: Spec, order: int) -> Goal:
    """Return the goal in which every band has a passband of its own, with skirts if it is a bandpass."""
    return Goal(spec, order, STRICT if spec.is_bandpass else FREE)


def has_implied_skirts(spec: Spec) -> bool:
    """Return whether any side of a band has no rejection line, so that freeing the gaps makes a
    difference.
    """
    return any(skirt.implied for skirt in goal_for(spec, max(len(spec.zeros), 2)).skirts)


def _between_channels(spec: Spec) -> Iterator[Stop]:
    """Yield the rejection of each channel that has no line of its own, and then the isolation."""
    outputs, bands = range(1, spec.port_count), list(zip(spec.bands, spec.band_ports, strict=True))
    for port in (port for port in outputs if all(line.port != port for line in spec.rejection)):
        for band in (band for band, own in bands if own != port):
            yield Stop(band.low, band.high, CHANNEL_REJECTION, key="channels", ports=(port, 0))
    for first, second in combinations(outputs, 2):
        for band in (band for band, own in bands if own in (first, second)):
            if spec.isolation:
                yield Stop(band.low, band.high, spec.isolation, key="isolation", ports=(second, first))
