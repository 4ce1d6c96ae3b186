"""Turns a design into what the page shows: the report's own plots, board and tables, and a few figures."""

from dataclasses import replace
from functools import partial
from typing import Any

from layout.writers import svg
from mbpf.api import Design
from mbpf.families import family_named
from mbpf.outputs import tables
from mbpf.outputs.formats import OTHER_FORMATS, fitting
from mbpf.outputs.report import marks, sections
from mbpf.outputs.report.chart import PASSBAND, Chart, LimitLine, Range, Zone
from mbpf.outputs.report.charts import delay_chart, isolation_chart, loss_chart, response_chart, wide_chart
from mbpf.outputs.report.markup import table, tag
from mbpf.outputs.report.plot import plot
from mbpf.page.wording import for_the_page
from mbpf.result import Result
from mbpf.spec import Rejection, Spec

View = dict[str, Any]  # JSON

_HEADROOM = 1.15  # times the highest limit: a plot of the mask leaves room to drag that limit up
# These lines of the summary stand beside the board, and the rest below it.
_BESIDE_THE_BOARD = ("Ports", "Default rejection", "Made boards", "Structure", "First spurious")


def response_plots(design: Design, axes: tuple[Range, Range] | None = None) -> dict[str, str]:
    """Returns the response to the ends of the mask, and close up if that differs. `axes` hold it still."""
    chart = partial(response_chart, design._result, design._extras.overlay)
    if axes:
        held = plot(replace(chart(whole_mask=True), f_range=axes[0], y_range=axes[1]), "response")
        return {"response": held, "close": held}
    close = chart()
    ends = [*close.f_range, *(f for line in design.spec.rejection for f in (line.low, line.high))]
    if (min(ends), max(ends)) == close.f_range:
        return {"response": plot(close, "response")}
    all_of_it = replace(chart(whole_mask=True), f_range=(min(ends), max(ends)))
    return {"response": plot(all_of_it, "response"), "close": plot(close, "close")}


def mask_plots(spec: Spec, axes: tuple[Range, Range] | None = None) -> dict[str, str]:
    """Returns a plot of the limits alone, for a lowpass or a multiplexer, which has no lumped circuit."""
    limits = [_rejection_limit(spec, line) for line in spec.rejection]
    for key, label in (("return_loss", "Return loss limit"), ("insertion_loss", "Loss limit")):
        levels = zip(spec.bands, spec.levels(key), strict=True)
        colour = marks.COLOURS[0] if key == "return_loss" else marks.COLOURS[1]
        limits += [LimitLine(band.low, band.high, -level, label, colour) for band, level in levels if level]
    f_range, y_range = axes or ((0, _HEADROOM * max(limit.high for limit in limits)), marks.levels(limits))
    passbands = Zone("Passband", PASSBAND, tuple((band.low, band.high) for band in spec.bands))
    drawn = plot(Chart("Level", "dB", f_range, y_range, (), (passbands,), tuple(limits)), "response")
    return {"response": drawn, "close": drawn} if axes else {"response": drawn}


def _rejection_limit(spec: Spec, line: Rejection) -> LimitLine:
    if spec.port_count == 2:
        return LimitLine(line.low, line.high, -line.at_least, "Rejection limit")
    label = f"{marks.term(line.port, 0)} limit"
    return LimitLine(line.low, line.high, -line.at_least, label, marks.COLOURS[line.port])


def glimpse(design: Design) -> View:
    """Returns the view of a board on the way to the result."""
    result = design._result
    return {
        "model": design.model,
        "filter": f"{design.spec.name} {design.spec.structure} {[str(band) for band in design.spec.bands]}",
        "figures": _figures(design),
        "plots": response_plots(design),
        "board": svg.render(design.board).decode() if result.placed else "",
    }


def whole(design: Design) -> View:
    """Returns the view of a result, with every plot, the verdict, the warnings and the tables."""
    result, extras, view = design._result, design._extras, glimpse(design)
    charts = {
        "loss": loss_chart(result, extras.overlay),
        "wide": wide_chart(result, extras.overlay),
        "delay": delay_chart(result),
    }
    if design.spec.port_count > 2:
        charts["isolation"] = isolation_chart(result, extras.overlay)
    view["documents"] = fitting(OTHER_FORMATS, design.spec)
    view["plots"] |= {name: plot(chart, name) for name, chart in charts.items()}
    if result.comparison and len(result.comparison.rows) > 1:
        view["plots"]["structures"] = table(result.comparison)
    found = [*extras.tables, tables.band_table(result), tables.edge_table(result), tables.stop_table(result)]
    found += [tables.dimension_table(result)] if result.placed else tables.circuit_tables(result)
    view["meets"], view["verdict"] = design.meets_spec, tables.verdict_line(result)
    substrate = design.spec.substrate
    what = result.placed.description if result.placed else f"order {design.order}"
    view["about"] = f"{what}, {substrate.name} {substrate.height:g} mm"
    view["warnings"] = [for_the_page(text) for text in design.warnings]
    summary = tables.summary(result)
    first = [line for subject in _BESIDE_THE_BOARD for line in summary if line.startswith(subject)]
    view["facts"] = sections.facts(first)
    view["details"] = tag(
        "div",
        *(tag("p", line) for line in extras.lines),
        sections.facts([line for line in summary if line not in first]),
        tag("div", *map(table, found), class_="tables"),
    )
    return view


def structures(chosen: Design, shown: Design) -> View:
    """Returns the Structures tab of a design under `structure: auto`, with the board `shown` marked."""
    cards = [
        {"structure": name, "outcome": outcome, "shown": name == shown.structure}
        | (_card(result) if result else {"serves": not family_named(name).why_not(chosen.spec)})
        for name, outcome, result in chosen._result.rivals
    ]
    return {"rivals": cards, "isRival": shown is not chosen}


def _card(result: Result) -> View:
    board, odds = result.board, result.odds if result.verdict.meets else None
    figures = {
        "Board": f"{board.width:.1f} × {board.height:.1f} mm",
        "Area": f"{board.width * board.height:.0f} mm²",
        "Worst loss": f"{result.verdict.worst_loss:.2f} dB",
        "Yield": f"{100 * odds.share:.3g} %" if odds else "–",
    }
    picture = svg.render(board, annotate=False).decode()
    return {"figures": figures, "picture": picture, "size": (board.width, board.height)}


def _figures(design: Design) -> dict[str, str]:
    measure = "Mid-band loss" if design.bands[0].worst_insertion_loss_db is None else "Worst loss"
    figures = {
        "Return loss": f"{min(band.return_loss_db for band in design.bands):z.1f} dB",
        measure: f"{_loss(design):z.2f} dB",
        "Order": str(design.order),
    }
    if design.model != "ideal":
        figures["Board"] = f"{design.board.width:.1f} × {design.board.height:.1f} mm"
    if design.odds is not None:
        figures["Yield"] = f"{100 * design.odds:.3g} %"
    return figures


def _loss(design: Design) -> float:
    return max(band.worst_insertion_loss_db or band.insertion_loss_db for band in design.bands)
