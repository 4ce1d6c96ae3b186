"""The colours of a chart's curves, and the spec's limits and bands as a chart marks them."""

import math
from collections.abc import Iterable

import numpy as np

from mbpf.outputs.report.chart import INK, PASSBAND, SPURIOUS, LimitLine, Range, Series, Zone
from mbpf.requirements.limits import Limit
from mbpf.requirements.measures import INSERTION_LOSS, RETURN_LOSS, Measure
from mbpf.result import Result

# By the port's index: S11, and then the transmission to each output. A limit has its curve's colour, darker.
COLOURS = ("#d9541e", "#1560a8", "#1e8a4c", "#8a3fb5", "#a88400")
_DARKER = ("#a3370a", "#0f4f9c", "#13733a", "#6f2a96", "#856800")
FLOOR = 60  # dB that a chart shows, unless a limit lies deeper


def term(to: int, driven: int) -> str:
    """Returns the name of an S-parameter, such as S31, from the indices of its ports."""
    return f"S{to + 1}{driven + 1}"


def passbands(result: Result) -> Zone:
    return Zone("Passband", PASSBAND, tuple((band.low, band.high) for band in result.spec.bands))


def unasked(result: Result, view: Range) -> tuple[Zone, ...]:
    """Returns the ranges in view that pass though the spec does not ask for them, if there are any."""
    parts = result.passbands.unasked if result.passbands else ()
    ranges = tuple((part.low, part.high) for part in parts if part.high > view[0] and part.low < view[1])
    return (Zone("Unasked", SPURIOUS, ranges),) if ranges else ()


def rejection(result: Result, stops: Iterable[Limit]) -> tuple[LimitLine, ...]:
    """Returns the lines of those stops that are from the common port."""
    return tuple(
        _line(stop, *_of_an_output(result, stop.ports[0], "Rejection limit", INK))
        for stop in stops
        if stop.bound > 0 and stop.ports[1] == 0
    )


def isolation(result: Result) -> tuple[LimitLine, ...]:
    lines = (_line(stop, "Isolation limit", INK) for stop in result.goal.lines if stop.key == "isolation")
    return tuple(dict.fromkeys(lines))


def return_loss(result: Result) -> tuple[LimitLine, ...]:
    return tuple(_line(limit, "Return loss limit", _DARKER[0]) for limit in _limits(result, RETURN_LOSS))


def insertion_loss(result: Result) -> tuple[LimitLine, ...]:
    """Returns the limits on loss that the spec states."""
    return tuple(
        _line(limit, *_of_an_output(result, limit.ports[0], "Loss limit", _DARKER[1]))
        for limit in _limits(result, INSERTION_LOSS)
        if not limit.implied
    )


def windows(
    result: Result, measure: Measure, curves: dict[int, Series], *, downwards: bool
) -> tuple[LimitLine, ...]:
    """Returns two lines in each band, as far apart as the curve of its port may vary.

    They are measured from the curve's top `downwards`, or else from its bottom up.
    """
    lines = []
    for limit in _limits(result, measure):
        if (curve := curves.get(limit.ports[0])) is None:
            continue
        drawn = np.isfinite(curve.y)
        y = np.interp(np.linspace(limit.low, limit.high, 201), curve.f[drawn], curve.y[drawn])
        levels = (y.max(), y.max() - limit.bound) if downwards else (y.min(), y.min() + limit.bound)
        label = f"Limit on {measure.name}"
        lines += [LimitLine(limit.low, limit.high, float(level), label) for level in levels]
    return tuple(lines)


def in_view(limits: Iterable[LimitLine], view: Range) -> tuple[LimitLine, ...]:
    return tuple(limit for limit in limits if limit.high >= view[0] and limit.low <= view[1])


def levels(limits: Iterable[LimitLine], floor: float = FLOOR) -> Range:
    """Returns the range of a chart in dB, which reaches 10 dB below its deepest limit."""
    deepest = max([floor, *(10 - limit.level for limit in limits)])
    return -10 * math.ceil(deepest / 10), 0.03 * deepest


def _of_an_output(result: Result, port: int, label: str, colour: str) -> tuple[str, str]:
    """Returns the label and colour of a limit. On a multiplexer they say which curve the limit is for."""
    return (label, colour) if result.spec.port_count == 2 else (f"{term(port, 0)} limit", _DARKER[port])


def _limits(result: Result, measure: Measure) -> list[Limit]:
    return [limit for limit in result.goal.band_limits if limit.measure is measure]


def _line(limit: Limit, label: str, colour: str) -> LimitLine:
    return LimitLine(limit.low, limit.high, -limit.bound, label, colour)
