"""One picture of a result: its verdict, the board to scale, the whole response, and the bands close up."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.text import Text

from layout.artwork import corners, finished_holes, mounting_holes, outline, solid_copper
from layout.board import Board
from layout.callouts import place_names
from layout.label import label_polygons
from mbpf.outputs.report.canvas import Format, blank, encoded, printable, styled
from mbpf.outputs.report.chart import GRID, INK, MUTED, SPREAD, SPREAD_OPACITY, Chart, tick_step, ticks
from mbpf.outputs.report.charts import delay_chart, isolation_chart, loss_chart, response_chart
from mbpf.outputs.report.marks import term
from mbpf.outputs.tables import summary, verdict_line
from mbpf.result import Result
from mbpf.studies.overlay import Overlay

Box = tuple[float, float, float, float]  # left, bottom, width and height, in inches

_WIDTH, _HEIGHT, _DPI = 12.0, 8.4, 110
_CLOSE = 3.0  # inches of that height, for the close views
_LONG = 3.0  # a board of this aspect, or longer, goes above the chart
_POINTS_PER_PIXEL = 0.9
_TITLE_ROOM = 5.5  # inches, for the name and again for the verdict


def poster(result: Result, overlay: Overlay | None, kind: Format) -> bytes:
    with blank(_WIDTH, _HEIGHT, _DPI) as figure:
        _draw(figure, result, overlay)
        return encoded(figure, kind)


def pyplot_figure(result: Result, overlay: Overlay | None) -> Figure:
    """The same picture, in a figure that `pyplot.show` and a notebook know of."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=(_WIDTH, _HEIGHT), dpi=_DPI, facecolor="white", layout="none")
    with styled():
        _draw(figure, result, overlay)
    return figure


def _draw(figure: Figure, result: Result, overlay: Overlay | None) -> None:
    board = result.board if result.placed or result.method == "drawn" else None
    above = board is not None and board.width > _LONG * board.height
    tall = min(11.3 * board.height / board.width, 2.6) if board and above else 0
    height = _HEIGHT + (tall + 0.5 if above else 0)
    figure.set_size_inches(_WIDTH, height)
    _heading(figure, result, height)
    left = 6.25 if board and not above else 0.95
    axes = _axes(figure, (left, _CLOSE + 0.65, 11.65 - left, 3.8))
    _legend(axes, _chart(axes, response_chart(result, overlay, whole_mask=True)))
    _close_views(figure, result, overlay)
    if board:
        _board(figure, board, (0.35, _CLOSE + 4.9, 11.3, tall) if above else (0.35, _CLOSE + 0.65, 4.8, 3.6))


def _close_charts(result: Result, overlay: Overlay | None) -> dict[str, Chart]:
    """Returns the close views by their titles. The delay is among them if the spec limits it."""
    spec = result.spec
    if spec.port_count == 2:
        one = len(spec.bands) == 1
        charts = {
            "The band, close up" if one else "The bands, close up": response_chart(result, overlay),
            "Its loss" if one else "Their loss": loss_chart(result, overlay),
        }
    else:
        charts = {}
        for port in range(1, spec.port_count):
            title = f"To {printable(spec.port_name(port), 24)}; {term(port, port)} is pale"
            charts[title] = response_chart(result, overlay, port=port)
        charts["Isolation"] = isolation_chart(result, overlay)
    return charts | ({"Group delay": delay_chart(result)} if any(spec.levels("group_delay")) else {})


def _close_views(figure: Figure, result: Result, overlay: Overlay | None) -> None:
    """Draws the close views side by side along the bottom."""
    charts = _close_charts(result, overlay)
    pitch = 11.55 / len(charts)
    for number, (title, chart) in enumerate(charts.items()):
        axes = _axes(figure, (0.95 + number * pitch, 0.65, pitch - 0.85, _CLOSE - 0.95))
        handles = _chart(axes, chart, most_ticks=round(1.5 * pitch))
        if title == "Isolation":  # its curves are in no other chart
            curves = handles[: len(chart.series)]
            style = {"fontsize": 7.5, "frameon": False, "handlelength": 1, "columnspacing": 0.7}
            axes.legend(handles=curves, ncols=1 if overlay else 3, loc="upper left", **style)
        _shrink(axes.set_title(title, loc="left", size=9, color=MUTED, pad=4), pitch - 0.4)


def _axes(figure: Figure, box: Box) -> Axes:
    left, bottom, width, height = np.divide(box, np.tile(figure.get_size_inches(), 2))
    return figure.add_axes((left, bottom, width, height))


def _heading(figure: Figure, result: Result, height: float) -> None:
    inches = figure.dpi_scale_trans
    name = printable(result.spec.name, 60, bold=True)
    title = figure.text(0.35, height - 0.47, name, size=17, weight="bold", transform=inches)
    _shrink(title, _TITLE_ROOM)
    facts = printable(summary(result)[0].partition(": ")[2], 70)
    facts = facts[:1].upper() + facts[1:]
    if result.placed:
        facts += f", on {result.spec.substrate.height:g} mm {printable(result.spec.substrate.name, 30)}"
    figure.text(0.35, height - 0.76, facts, color=MUTED, transform=inches)
    colour = "#b3261e" if not result.meets else "#946200" if result.model == "circuit" else "#1e7a3c"
    verdict = verdict_line(result).removesuffix(".").partition(":")[0]
    said = figure.text(
        11.65, height - 0.47, verdict, color=colour, weight="bold", ha="right", transform=inches
    )
    _shrink(said, _TITLE_ROOM)
    worst = f"; worst return loss {result.verdict.return_loss:z.1f} dB" if result.goal.matched else ""
    worst += f", yield {100 * result.odds.share:.3g} %" if result.odds and result.goal.centred else ""
    figure.text(11.65, height - 0.76, f"Simulated{worst}", color=MUTED, ha="right", transform=inches)


def _shrink(text: Text, inches: float) -> None:
    """Makes a text smaller if it is wider than this."""
    text.set_fontsize(float(text.get_fontsize()) / max(text.get_window_extent().width / _DPI / inches, 1))


def _chart(axes: Axes, chart: Chart, most_ticks: int = 10) -> list[Artist]:
    """Returns what its legend would list."""
    bottom, top = chart.y_range
    zones: list[Artist] = []
    for zone in chart.zones:
        spans = [(low, high - low) for low, high in zone.ranges]
        shaded = axes.broken_barh(spans, (bottom, top - bottom), color=zone.colour, linewidth=0, zorder=0)
        shaded.set_label(zone.label)
        zones.append(shaded)
    handles: list[Artist] = []
    for rank, line in enumerate(chart.series):
        handles += axes.plot(
            line.f,
            line.y,
            "--" if line.dashed else "-",
            color=line.colour,
            linewidth=_POINTS_PER_PIXEL * line.width,
            label=printable(line.caption, 26),
            zorder=3 - rank / len(chart.series),
        )
    shades = [
        axes.fill(*shade.outline, color=shade.colour, alpha=SPREAD_OPACITY, linewidth=0, label=SPREAD)[0]
        for shade in chart.spread
    ]
    handles += shades[:1]
    for (label, colour), limits in chart.kinds_of_limit.items():
        spans_f = [f for limit in limits for f in (limit.low, limit.high, np.nan)]
        spans_y = [y for limit in limits for y in (limit.level, limit.level, np.nan)]
        lines = axes.plot(
            spans_f, spans_y, lw=2.4, solid_capstyle="butt", label=label, color=colour, zorder=4
        )
        points = np.array([(limit.low, limit.level) for limit in limits if limit.low == limit.high])
        # Marker 7 is a triangle whose tip is on the point.
        style = {"ls": "", "marker": 7, "ms": 5, "mew": 0, "zorder": 4}
        tips = axes.plot(*points.reshape(-1, 2).T, label=label, color=colour, **style)  # type: ignore[arg-type]
        handles += tips if len(points) == len(limits) else lines
    axes.set_xticks(*zip(*ticks(chart.f_range, most_ticks), strict=True))
    axes.set_yticks(*zip(*ticks(chart.y_range), strict=True))
    axes.set(
        xlim=chart.f_range, ylim=chart.y_range, xlabel="Frequency (GHz)", ylabel=chart.unit, axisbelow=True
    )
    axes.grid(color=GRID, linewidth=0.6)
    return handles + zones[1:]  # the passbands need no name


def _legend(axes: Axes, handles: list[Artist]) -> None:
    """Draws the legend above the chart, in as many columns as fit, and lowers the chart's top to suit."""
    box = axes.get_position()
    for columns in range(min(len(handles), 8), 0, -1):
        legend = axes.legend(
            handles=handles,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            fontsize=8.5 if len(handles) <= 12 else 7.5,
            frameon=False,
            borderaxespad=0.1,
            columnspacing=1.1,
            handlelength=1.5,
            handletextpad=0.5,
            labelspacing=0.25,
        )
        if legend.get_window_extent().width <= 1.03 * axes.bbox.width:
            break
    taken = legend.get_window_extent().height / axes.figure.bbox.height
    axes.set_position((box.x0, box.y0, box.width, box.height - taken))


def _board(figure: Figure, board: Board, box: Box) -> None:
    left, bottom, width, height = box
    scale = min(width / board.width, height / board.height)  # inches to the mm
    size = board.width * scale, board.height * scale
    axes = _axes(figure, (left + (width - size[0]) / 2, bottom + (height - size[1]) / 2, *size))
    axes.set(xlim=(0, board.width), ylim=(0, board.height))
    axes.set_axis_off()
    layers = (([outline(board)], "#f1ecdf"), (solid_copper(board), "#c4762c"), (label_polygons(board), MUTED))
    for shapes, colour in layers:
        axes.add_collection(PolyCollection([corners(s) for s in shapes], facecolors=colour, linewidths=0))
    for via in (*finished_holes(board), *mounting_holes(board)):
        axes.add_patch(Circle((via.x, via.y), via.diameter / 2, color=INK, linewidth=0))
    for name in place_names(board, 7.5 / 72 / scale):
        axes.text(name.x, name.y, name.text, size=72 * scale * name.size, ha="center", va="center_baseline")

    for number, port in enumerate(board.ports, start=1):
        x, side = (port.x + 0.05 / scale, "left") if port.x else (-0.05 / scale, "right")
        axes.text(x, port.y, str(number), weight="bold", ha=side, va="center_baseline")

    bar, below = tick_step(board.width, 10), -0.22 / scale
    axes.plot([0, bar], [below, below], color=MUTED, linewidth=1, marker="|", clip_on=False)
    length = axes.text(bar + 0.1 / scale, below, f"{bar:g} mm", color=MUTED, size=9, va="center")
    extent = f"{board.width:.1f} × {board.height:.1f} mm"
    overall = axes.text(board.width, below, extent, color=MUTED, size=9, va="center", ha="right")
    # Under a narrow board there is no room for both, and the size stands out to the right.
    if (overlap := length.get_window_extent().x1 - overall.get_window_extent().x0 + 0.2 * figure.dpi) > 0:
        overall.set_x(board.width + overlap / figure.dpi / scale)
