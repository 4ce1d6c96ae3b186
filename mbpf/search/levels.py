"""The levels that can be traded: those of the bands, each rejection line's, and the yield."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from mbpf.requirements.goal import Goal
from mbpf.requirements.measures import ATTENUATION, INSERTION_LOSS, OF_BANDS, RETURN_LOSS, Measure
from mbpf.requirements.verdict import Verdict
from mbpf.spec import Spec
from mbpf.spec.bands import own_levels

_POOREST_MATCH = 6.0  # dB; below this it is hardly a passband
_LEAST_REJECTION = 1.0  # dB
_LEAST_YIELD = 0.05
_MOST_VARIATION = 30  # times the one asked: as much as any filter has, of a limit that was meant
_HALVINGS = 8
_SUSPECTS = 3  # levels that are tried for a trade


@dataclass(frozen=True)
class Level:
    key: str  # the field of `Spec`
    asked: float
    loosest: float  # that is worth offering
    step: float  # that an offer is rounded to
    weight: float = 1.0  # dB of margin for each of its units
    line: int = 0  # which, if it is a rejection line's
    bands: tuple[int, ...] = ()  # those that it holds for, if it is one of `OF_BANDS`

    @property
    def measure(self) -> Measure:
        return next((measure for measure in OF_BANDS if measure.key == self.key), ATTENUATION)

    def set(self, spec: Spec, value: float) -> Spec:
        if self.key == "rejection":
            lines = list(spec.rejection)
            lines[self.line] = replace(lines[self.line], at_least=value)
            return spec.model_copy(update={"rejection": tuple(lines)})
        if not self._among_several(spec):
            return spec.model_copy(update={self.key: value})
        looser, now = min if self.measure.at_least else max, spec.levels(self.key)
        for band in self.bands:  # those that ask for less keep their own
            spec = spec.with_level(self.key, looser(value, now[band] or value), band)
        return spec

    def said(self, goal: Goal, value: float) -> str:
        """As it is written in a spec, with what was asked."""
        if self.key == "yield_":
            return f"yield: {100 * value:g} % in place of {100 * self.asked:g}"
        if self.key == "rejection":
            return f"at_least: {value:g} dB for {goal.lines[self.line]} in place of {self.asked:g}"
        name = f"{self.key}: {value:.4g} {self.measure.unit}"
        if not self._among_several(goal.spec):
            return f"{name} in place of {self.asked:.4g}"
        before, after = goal.spec.levels(self.key), self.set(goal.spec, value).levels(self.key)
        changed = (f"band {n + 1} in place of {before[n]:.4g}" for n in self.bands if before[n] != after[n])
        return f"{name} for {' and for '.join(changed)}"

    def _among_several(self, spec: Spec) -> bool:
        """Whether any band has a level of its own for this key."""
        return any(self.key in own_levels(band) for band in spec.bands)

    def cost(self, value: float) -> float:
        return self.weight * abs(value - self.asked)

    def shortfall(self, verdict: Verdict) -> float:
        """The dB of margin by which a nominal board misses it."""
        if self.key == "rejection":
            return -[stop for stop in verdict.stops if stop.stop.omega is None][self.line].margin
        values = (verdict.bands[band].figures[self.key] for band in self.bands)
        way = -1 if self.measure.at_least else 1
        return max((way * self.weight * (value - self.asked) for value in values), default=0.0)

    def eased(self, by: float) -> float:
        """Looser by at least `by` dB of margin, on a whole step."""
        steps = math.ceil(by / self.weight / self.step)
        return self._stepped(min(steps, self._steps))

    def tightest(self, holds: Callable[[float], bool], *, may_hold_as_asked: bool = False) -> float | None:
        """The value nearest to the one asked that `holds`, by bisection; None if none does."""
        fails, works = 0, self._steps
        if not holds(self.loosest):
            return None
        for _ in range(_HALVINGS):
            if works - fails > 1:
                # Small trades are the more common, and the ones worth knowing exactly.
                middle = min(max(round(math.sqrt((fails + 1) * works)), fails + 1), works - 1)
                fails, works = (fails, middle) if holds(self._stepped(middle)) else (middle, works)
        return self.asked if may_hold_as_asked and not fails and holds(self.asked) else self._stepped(works)

    @property
    def _steps(self) -> int:
        return max(math.ceil(abs(self.loosest - self.asked) / self.step), 1)

    def _stepped(self, steps: int) -> float:
        if steps >= self._steps:
            return self.loosest
        return round(self.asked + math.copysign(steps * self.step, self.loosest - self.asked), 6)


def levels(goal: Goal) -> list[Level]:
    """All but the yield."""
    spec = goal.spec
    found = [level for measure in OF_BANDS for level in _band_levels(goal, measure)]
    found += [
        Level("rejection", line.at_least, _LEAST_REJECTION, 1.0, line=number)
        for number, line in enumerate(spec.rejection)
        if line.at_least > _LEAST_REJECTION
    ]
    return found


def _band_levels(goal: Goal, measure: Measure) -> Iterator[Level]:
    """One for all the bands together; and where they have their own, one for each too."""
    bounds = {limit.band or 0: limit.bound for limit in goal.band_limits if limit.measure is measure}
    apart = len(bounds) > 1 and any(measure.key in own_levels(band) for band in goal.spec.bands)
    groups = [(band,) for band in bounds if apart] + ([tuple(bounds)] if bounds else [])
    for bands in groups:
        asked = (max if measure.at_least else min)(bounds[band] for band in bands)
        if measure is RETURN_LOSS:
            loosest, step = min(_POOREST_MATCH, asked), 0.5
        elif measure is INSERTION_LOSS:
            loosest, step = round(max(3 * asked, 10), 1), 0.1
        else:
            loosest, step = _MOST_VARIATION * asked, 10.0 ** math.floor(math.log10(asked / 2))
        if loosest != asked:
            yield Level(measure.key, asked, loosest, step, measure.weight(asked), bands=bands)


def suspects(goal: Goal, verdict: Verdict) -> list[Level]:
    """The few levels that a nominal board misses by most, or comes nearest to missing."""
    return sorted(levels(goal), key=lambda level: -level.shortfall(verdict))[:_SUSPECTS]


def yield_level(spec: Spec) -> list[Level]:
    """None or one. Five per cent of the boards count as a dB."""
    if not spec.yield_ or spec.yield_ <= _LEAST_YIELD:
        return []
    return [Level("yield_", spec.yield_, _LEAST_YIELD, 0.05, 20.0)]
