"""A chart in the page. Its curves stretch to any width while its text keeps its size, as no image's can.

The curves are written in MHz and the chart's own unit, and the pointer's readout takes its figures from them.
"""

from collections.abc import Iterator

import numpy as np

from mbpf.outputs.report.chart import GRID, SPREAD, SPREAD_OPACITY, Chart, Series, ticks
from mbpf.outputs.report.markup import Markup, tag


def plot(chart: Chart, name: str) -> Markup:
    (left, right), (bottom, top) = chart.f_range, chart.y_range

    def across(f: float) -> str:
        return f"left:{(f - left) / (right - left):.3%}"

    def down(y: float) -> str:
        return f"top:{(top - y) / (top - bottom):.3%}"

    picture = tag(
        "svg",
        tag("g", *_shapes(chart), transform="scale(1 -1)"),
        viewBox=f"{_mhz(left)} {-top:g} {_mhz(right - left)} {top - bottom:g}",
        preserveAspectRatio="none",
        role="img",
        aria_label=f"{chart.quantity} against frequency",
    )
    points = (p for p in chart.limits if p.low == p.high and left <= p.low <= right)
    area = tag(
        "div",
        picture,
        *(tag("span", text, class_="x", style=across(f)) for f, text in ticks(chart.f_range)),
        *(tag("span", text, class_="y", style=down(y)) for y, text in ticks(chart.y_range)),
        *(
            tag("span", class_="point", style=f"{across(p.low)};{down(p.level)};border-top-color:{p.colour}")
            for p in points
        ),
        tag("span", chart.unit, class_="unit"),
        class_="area",
        data_unit=chart.unit,
    )
    legend = tag("div", *_legend(chart), class_="legend")
    return tag("figure", legend, area, tag("div", "Frequency (GHz)", class_="axis"), class_="chart", id=name)


def _shapes(chart: Chart) -> Iterator[Markup]:
    (left, right), (bottom, top) = chart.f_range, chart.y_range
    places = 2 if top - bottom > 10 else 3  # or a close view shows steps
    for zone in chart.zones:
        boxes = (f"M{_mhz(low)},{bottom:g}V{top:g}H{_mhz(high)}V{bottom:g}Z" for low, high in zone.ranges)
        yield tag("path", d="".join(boxes), fill=zone.colour, stroke=zone.colour)
    grid = [f"M{_mhz(f)},{bottom:g}V{top:g}" for f, _ in ticks(chart.f_range)]
    grid += [f"M{_mhz(left)},{y:g}H{_mhz(right)}" for y, _ in ticks(chart.y_range)]
    yield tag("path", d="".join(grid), stroke=GRID)
    for shade in chart.spread:
        around = _path(Series(SPREAD, *shade.outline, shade.colour), places)
        yield tag("path", d=f"{around}Z", fill=shade.colour, fill_opacity=SPREAD_OPACITY, class_="spread")
    for line in reversed(chart.series):
        yield tag(
            "path",
            d=_path(line, places),
            fill="none",
            stroke=line.colour,
            stroke_width=line.width,
            stroke_dasharray="5 3" if line.dashed else "none",
            data_label=line.label,
        )
    for (_, colour), limits in chart.kinds_of_limit.items():
        mask = (f"M{_mhz(limit.low)},{limit.level:g}H{_mhz(limit.high)}" for limit in limits)
        yield tag("path", d="".join(mask), stroke=colour, stroke_width=3, class_="mask")


def _path(line: Series, places: int) -> str:
    finite = np.isfinite(line.y)
    starts = finite & ~np.append(False, finite[:-1])
    points = zip(starts[finite].tolist(), line.f[finite].tolist(), line.y[finite].tolist(), strict=True)
    return "".join(f"{'M' if start else ' '}{_mhz(f)},{y:z.{places}f}" for start, f, y in points)


def _legend(chart: Chart) -> Iterator[Markup]:
    def entry(label: str, style: str = "", kind: str = "") -> Markup:
        return tag("span", tag("i", style=style, class_=kind), label)

    for line in chart.series:
        yield entry(line.caption, f"border-top:2px {'dashed' if line.dashed else 'solid'} {line.colour}")
    for shade in chart.spread[:1]:
        yield entry(SPREAD, f"border-top:12px solid {shade.colour};opacity:{SPREAD_OPACITY}")
    for (label, colour), limits in chart.kinds_of_limit.items():
        if any(limit.low < limit.high for limit in limits):
            yield entry(label, f"border-top:4px solid {colour}")
    if any(limit.low == limit.high for limit in chart.limits):
        yield entry("Limit at one frequency", kind="point")
    for zone in chart.zones:
        yield entry(zone.label, f"border-top:12px solid {zone.colour}")


def _mhz(f: float) -> str:
    return f"{1000 * f:.8g}"
