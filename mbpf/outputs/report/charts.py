"""The charts of a result. Those that take a `port` show that one output of a multiplexer, close up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, cycle

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.outputs.report import marks
from mbpf.outputs.report.chart import SPURIOUS, Chart, Range, Series, Shade, Zone, tick_step
from mbpf.outputs.report.marks import COLOURS, term
from mbpf.requirements.measures import FLATNESS, GROUP_DELAY
from mbpf.result import Result
from mbpf.simulator import Response, decibels
from mbpf.spec import Band
from mbpf.studies.overlay import Overlay

_OWN_MATCH = "#f0b08a"  # S22, S33 …
_IDEAL_S21, _IDEAL_S11 = "#7fa6cc", "#b9a79c"
_ISOLATION = ("#0e7c86", "#b0306a", "#6b7d1f", "#5a5fd0", "#b8860b", "#5d6875")
_OVERLAID = (("#111111", "#9c1f6b"), ("#1a9a8a", "#8f7ad6"), ("#6b7d1f", "#b8860b"))  # S21, S11
_THIN = 1.1  # pixels
_MOST_OVERLAID = 2000  # points of one curve
_NEAR = 1.0  # spans of the skirts, within which a rejection line is in the close view
_SKIRTS = 4  # the close view reaches this Ω of the outer passbands, which is 1.5 widths beyond their edges
_CHANNEL_FLOOR = 40  # dB, in the close view of one channel


def response_chart(
    result: Result, overlay: Overlay | None, *, whole_mask: bool = False, port: int | None = None
) -> Chart:
    """Returns the bands and their skirts close up; or with `whole_mask`, all from DC to the sweep's end."""
    spec, goal = result.spec, result.goal
    view = (0.0, float(result.sweep[0][-1])) if whole_mask else _close_view(result, port)
    (f, s), outputs = _sampled(result, view), _outputs(result, port)
    series = [_through(result, f, s, each) for each in outputs]
    series.append(_level("S11", f, s[:, 0, 0], COLOURS[0]))
    series += _overlaid(overlay, view, [(each, 0) for each in (*outputs, 0)])
    if result.placed and len(outputs) == 1:
        (own,) = outputs
        series.append(_level(term(own, own), f, s[:, own, own], _OWN_MATCH, _THIN))
    # A centred design follows its mask, and not the ideal filter.
    if result.placed and spec.is_bandpass and not goal.centred:
        ideal = goal.ideal.s_parameters(f)
        series += [
            _level("S21, ideal", f, ideal[:, 1, 0], _IDEAL_S21, _THIN, dashed=True),
            _level("S11, ideal", f, ideal[:, 0, 0], _IDEAL_S11, _THIN, dashed=True),
        ]
    stops = [stop for stop in goal.stops if stop.ports[0] in outputs]
    limits = (*marks.rejection(result, stops), *marks.return_loss(result), *marks.insertion_loss(result))
    limits = marks.in_view(limits, view) if port else limits
    zones = marks.passbands(result), *marks.unasked(result, view)
    depth = marks.levels(limits, _CHANNEL_FLOOR if port else marks.FLOOR)
    spread = _spread(result, view, (*outputs, 0))
    return Chart("Level", "dB", view, depth, tuple(series), zones, limits, spread)


def loss_chart(result: Result, overlay: Overlay | None, *, port: int | None = None) -> Chart:
    """Returns the top of the response, where tenths of a dB can be seen."""
    close, outputs = response_chart(result, overlay, port=port), _outputs(result, port)
    bands = _bands(result, port)
    low, high = bands[0].low, bands[-1].high
    view = max(low - 0.1 * (high - low), close.f_range[0]), min(high + 0.1 * (high - low), close.f_range[1])
    flatness = marks.windows(result, FLATNESS, dict(zip(outputs, close.series, strict=False)), downwards=True)
    limits = marks.in_view((*marks.insertion_loss(result), *flatness), view)
    depth = max(1.5 * result.verdict.worst_loss, *(-1.2 * limit.level for limit in limits), 1)
    names = tuple(term(each, 0) for each in outputs)
    return replace(
        close,
        f_range=view,
        y_range=(-depth, 0.03 * depth),
        series=tuple(line for line in close.series if line.label.startswith(names)),
        zones=close.zones[:1],
        limits=limits,
        spread=close.spread[:-1],
    )


def isolation_chart(result: Result, overlay: Overlay | None) -> Chart:
    """Returns the transmission between each two outputs of a multiplexer."""
    view = _close_view(result, None)
    f, s = _sampled(result, view)
    paths = [(to, driven) for driven, to in combinations(_outputs(result, None), 2)]
    series = [
        _level(term(*path), f, s[:, *path], colour) for path, colour in zip(paths, _ISOLATION, strict=False)
    ]
    series += _overlaid(overlay, view, paths)
    limits = marks.isolation(result)
    return Chart("Level", "dB", view, marks.levels(limits), tuple(series), (marks.passbands(result),), limits)


def delay_chart(result: Result) -> Chart:
    """Returns the group delay in each band. Outside them little passes, and it spikes at every zero."""
    crowded = (1 - np.cos(np.linspace(0, np.pi, max(6 * result.goal.order, 60) + 1))) / 2  # at the edges
    curves = {}
    for port in _outputs(result, None):
        # The delay of a lowpass is level near DC, where a difference of phases would reach below the sweep.
        edges = np.array([(band.low or 0.02 * band.high, band.high) for band in _bands(result, port)])
        rows = edges[:, :1] + np.diff(edges) * crowded
        f = np.column_stack([rows, rows[:, -1]]).ravel()
        delays = _delays(result.response, rows, port)
        curves[port] = Series(term(port, 0), f, delays, COLOURS[port], note=_channel_name(result, port))
    series = list(curves.values())
    if result.placed and result.spec.is_bandpass:
        ideal = _delays(result.goal.ideal.s_parameters, rows, 1)
        series.append(Series("S21, ideal", f, ideal, _IDEAL_S21, _THIN, dashed=True))
    limits = marks.windows(result, GROUP_DELAY, curves, downwards=False)
    values = np.concatenate([*(line.y for line in series), [limit.level for limit in limits]])
    low, high = min(float(np.nanmin(values)), 0), 1.05 * float(np.nanmax(values))
    step = tick_step(high - low, 8)
    y_range = step * math.floor(low / step), step * math.ceil(high / step)
    first, last = result.spec.bands[0].low, result.spec.bands[-1].high
    view = max(first - 0.05 * (last - first), 0.0), last + 0.05 * (last - first)
    return Chart("Group delay", "ns", view, y_range, tuple(series), (marks.passbands(result),), limits)


def wide_chart(result: Result, overlay: Overlay | None) -> Chart:
    """Returns the transmission to each output, to beyond the third harmonic."""
    (f, s), (far_f, far_s) = result.sweep, result.beyond
    view, outputs, series = (0.0, float(far_f[-1])), _outputs(result, None), []
    for port in outputs:
        name, near, far, colour = term(port, 0), s[:, port, 0], far_s[:, port, 0], COLOURS[port]
        if result.model != "fullwave":
            series.append(_level(name, np.append(f, far_f[1:]), np.append(near, far[1:]), colour))
            continue
        series.append(_level(f"{name}, field solver", f, near, colour))
        if len(far_f) > 1:
            series.append(_level(f"{name}, circuit-model estimate", far_f, far, colour, _THIN, dashed=True))
    series += _overlaid(overlay, view, [(port, 0) for port in outputs])
    zones = [marks.passbands(result)]
    if spurious := result.figures.spurious:
        zones.append(Zone("First spurious passband", SPURIOUS, ((spurious.low, spurious.high),)))
    limits, spread = marks.rejection(result, result.goal.lines), _spread(result, view, outputs)
    return Chart("Level", "dB", view, marks.levels(limits, 80), tuple(series), tuple(zones), limits, spread)


def _outputs(result: Result, port: int | None) -> Sequence[int]:
    return (port,) if port else range(1, result.spec.port_count)


def _bands(result: Result, port: int | None) -> tuple[Band, ...]:
    return result.spec.bands_of(port) if port else result.spec.bands


def _channel_name(result: Result, port: int) -> str:
    return result.spec.channel_names[port - 1] if result.spec.channel_names else ""


def _close_view(result: Result, port: int | None) -> Range:
    """Returns a range past the outer skirts, and into each rejection line near them, within the sweep."""
    goal, bands = result.goal, _bands(result, port)
    own = [(band.low, band.high) for band in bands] if port else goal.passbands
    first, last = _skirts(*own[0])[0], _skirts(*own[-1])[1]
    span = last - first
    points = [skirt.low for skirt in goal.skirts if skirt.implied]
    low, high = min([first, *(f - span / 30 for f in points)]), max([last, *(f + span / 30 for f in points)])
    for line in () if port else result.spec.rejection:
        if line.high > first - _NEAR * span and line.low < last + _NEAR * span:
            low, high = min(low, line.high - 0.1 * span), max(high, line.low + 0.1 * span)
    f = result.sweep[0]
    return float(max(low, f[0])) if bands[0].low else 0.0, float(min(high, f[-1]))


def _skirts(low: float, high: float) -> Range:
    """Returns where Ω = ±`_SKIRTS` for one passband. A lowpass is shown to half as far again as its edge."""
    if low <= 0:
        return 0.0, 1.5 * high
    half = _SKIRTS * (high - low) / 2
    middle = math.sqrt(low * high + half**2)
    return middle - half, middle + half


def _sampled(result: Result, view: Range) -> tuple[Floats, Complexes]:
    """Returns the sweep within the view, with more points, since it is coarse on a narrow filter's skirts."""
    f, s = result.sweep
    inside, added = (f > view[0]) & (f < view[1]), np.linspace(max(view[0], f[0]), view[1], 201)
    f, first = np.unique(np.concatenate([f[inside], added]).round(9), return_index=True)
    return f, np.concatenate([s[inside], result.response(added)])[first]


def _spread(result: Result, view: Range, ports: Sequence[int]) -> tuple[Shade, ...]:
    """Returns the range over made boards of the S-parameter from port 1 to each of these ports."""
    if (spread := result.spread) is None:
        return ()
    seen = (spread.f >= view[0]) & (spread.f <= view[1])
    seen = seen | np.append(seen[1:], False) | np.append(False, seen[:-1])  # so that it reaches the frame
    return tuple(
        Shade(spread.f[seen], spread.low[port, seen], spread.high[port, seen], COLOURS[port])
        for port in ports
    )


def _through(result: Result, f: Floats, s: Complexes, port: int) -> Series:
    return replace(_level(term(port, 0), f, s[:, port, 0], COLOURS[port]), note=_channel_name(result, port))


def _level(
    label: str, f: Floats, s: Complexes, colour: str, width: float = 1.8, *, dashed: bool = False
) -> Series:
    return Series(label, f, -decibels(s), colour, width, dashed)


def _overlaid(overlay: Overlay | None, view: Range, paths: Sequence[tuple[int, int]]) -> Iterator[Series]:
    """Yields the overlay's curves of these S-parameters, where they were measured in either direction."""
    for curve, (through, back) in zip(overlay.curves if overlay else (), cycle(_OVERLAID)):
        inside = np.flatnonzero((curve.f >= view[0]) & (curve.f <= view[1]))
        kept = inside[:: 1 + len(inside) // _MOST_OVERLAID]
        for to, driven in paths:
            s = next((s for s in (curve.s[kept, to, driven], curve.s[kept, driven, to]) if s.any()), None)
            if s is not None:
                label = f"{term(to, driven)}, {curve.label}"
                yield _level(label, curve.f[kept], s, back if to == driven else through, 1.2)


def _delays(response: Response, rows: Floats, port: int) -> Floats:
    """Returns -dφ/dω to a port in ns, at each band's row of frequencies, with a NaN after each row."""
    step = 1e-4 * (rows[:, -1:] - rows[:, :1])
    below, above = (response((rows + way * step).ravel())[:, port, 0].reshape(rows.shape) for way in (-1, 1))
    delays = np.angle(below * above.conj()) / (4 * np.pi * step)
    return np.column_stack([delays, np.full(len(rows), np.nan)]).ravel()
