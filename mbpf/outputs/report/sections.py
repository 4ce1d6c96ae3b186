"""The sections of the report, and what each says."""

from base64 import b64encode
from collections.abc import Iterator, Sequence

from layout.writers import svg
from mbpf.outputs import tables
from mbpf.outputs.report import stackup
from mbpf.outputs.report.charts import delay_chart, isolation_chart, loss_chart, response_chart, wide_chart
from mbpf.outputs.report.markup import Markup, table, tag
from mbpf.outputs.report.plot import plot
from mbpf.outputs.tables import Table
from mbpf.requirements.goal import Goal
from mbpf.requirements.skirts import DEEPEST_SKIRT, SKIRT_ALLOWANCE
from mbpf.result import Result
from mbpf.studies.overlay import Overlay


def heading(result: Result, *, overlaid: bool) -> Markup:
    state = "missed" if not result.meets else "preview" if result.model == "circuit" else "met"
    source = "This design's figures are simulated, not measured."
    if overlaid:
        source += " Other curves are named in the legends."
    warnings = [tag("li", warning) for warning in result.warnings]
    verdict = tag(
        "div",
        tag("p", tag("strong", tables.verdict_line(result)), " ", source),
        tag("ul", *warnings) if warnings else "",
        class_=f"verdict {state}",
    )
    return tag("header", tag("h1", result.spec.name), verdict, facts(tables.summary(result)))


def facts(summary: Sequence[str]) -> Markup:
    lines = (line.partition(": ") for line in summary)
    return tag("dl", *(tag("div", tag("dt", subject), tag("dd", text)) for subject, _, text in lines))


def response(result: Result, overlay: Overlay | None) -> Markup:
    """Returns the whole response and its tables, with close views; a multiplexer has those per channel."""
    whole = plot(response_chart(result, overlay, whole_mask=True), "whole")
    close = [_close_views(result, overlay, None)] if result.spec.port_count == 2 else []
    figures = _tables(tables.band_table(result), tables.edge_table(result), tables.stop_table(result))
    return _section("Response", " ".join(_rules(result.goal)), whole, *close, figures)


def channels(result: Result, overlay: Overlay | None) -> Iterator[Markup]:
    """Yields a section for each output of a multiplexer, and one for the isolation between them."""
    spec = result.spec
    if spec.port_count == 2:
        return
    for port in range(1, spec.port_count):
        note = (
            f"{', '.join(map(str, spec.bands_of(port)))}. The return loss holds at port 1 and at this port."
        )
        yield _section(f"Channel to {spec.port_name(port)}", note, _close_views(result, overlay, port))
    limit = f"It must be {spec.isolation:g} dB or more in the bands of both." if spec.isolation else ""
    note = f"From one output to another. {limit or 'The spec sets no limit.'}"
    yield _section("Isolation", note, plot(isolation_chart(result, overlay), "isolation"))


def _close_views(result: Result, overlay: Overlay | None, port: int | None) -> Markup:
    suffix = f"-{port + 1}" if port else ""
    close = plot(response_chart(result, overlay, port=port), f"response{suffix}")
    return tag("div", close, plot(loss_chart(result, overlay, port=port), f"loss{suffix}"), class_="close")


def _rules(goal: Goal) -> Iterator[str]:
    """What the bands and the skirts are held to."""
    for measure in dict.fromkeys(limit.measure for limit in goal.band_limits):
        limits = [limit for limit in goal.band_limits if limit.measure is measure]
        bounds = [f"{limit.bound:.3g} {measure.unit}" for limit in limits]
        levels = (
            f"{bounds[0]} in each band"
            if bounds == bounds[:1] * len(goal.spec.bands)
            else ", ".join(
                f"{b} in band {(limit.band or 0) + 1}" for b, limit in zip(bounds, limits, strict=True)
            )
        )
        allowance = f", less an allowance of {limits[0].allowance:g} dB" if limits[0].allowance else ""
        yield f"The {measure.name} must be at {'least' if measure.at_least else 'most'} {levels}{allowance}."
    if any(skirt.implied for skirt in goal.skirts):
        yield (
            "Where there is no rejection line, S21 must pass below each mark on the implied skirts: "
            f"{SKIRT_ALLOWANCE:g} dB above the ideal filter's, and no deeper than {DEEPEST_SKIRT:g} dB."
        )


def further(extra: Sequence[Table], lines: Sequence[str]) -> Markup:
    return _section("Further results", "", *(tag("p", line) for line in lines), _tables(*extra))


def board(result: Result) -> Markup:
    picture = tag("figure", Markup(svg.render(result.board).decode()), class_="board")
    if result.method == "drawn":
        return _section("Board", "Top copper and vias, to scale, as they were read and simulated.", picture)
    note = "Top copper, to scale, with each part named as in the table and each port numbered."
    if result.layout.family == "stars":
        note += (
            " Stars count from the left. Lengths run along the centreline, from the hub's centre or a step "
            "to the centre of the vias or the open end."
        )
    comparison = [result.comparison] if result.comparison else []
    return _section("Board", note, picture, _tables(tables.dimension_table(result), *comparison))


def delay(result: Result) -> Markup:
    note = "From port to port, within the bands."
    if result.placed and result.spec.is_bandpass:
        note += " The board's includes its feeds and links, which the ideal circuit lacks."
    chart = delay_chart(result)
    if chart.limits:
        note += " It must stay between the two lines."
    return _section("Group delay", note, plot(chart, "delay"))


def wide_sweep(result: Result, overlay: Overlay | None) -> Markup:
    notes = {
        "fullwave": f"Lines pass again at their harmonics. Above {result.sweep[0][-1]:.2f} GHz the curve "
        "is an estimate from the circuit model, which leaves out hubs, bends and stray coupling.",
        "circuit": "Lines pass again at their harmonics. The circuit model only estimates where.",
        "ideal": "Lumped elements have no spurious passbands; lines or real parts will.",
    }
    if result.model == "fullwave" and len(result.beyond[0]) == 1:
        notes["fullwave"] = "All that was simulated."
    return _section("Wide sweep", notes[result.model], plot(wide_chart(result, overlay), "wide"))


def current(result: Result) -> Markup:
    if result.model != "fullwave":
        cause = "the circuit model has no fields" if result.placed else "the ideal circuit has no board"
        return _section("Currents", f"Not shown: {cause}. A board solved with --model fullwave has them.")
    from mbpf.outputs.report.currents import DEPTH, currents

    pictures, scale = currents(result)
    figures = []
    for number, (band, picture) in enumerate(zip(result.spec.bands, pictures, strict=True), 1):
        caption = f"Band {number}, at {band.center:g} GHz"
        image = tag(
            "img", src=f"data:image/png;base64,{b64encode(picture).decode()}", alt=f"Current: {caption}"
        )
        figures.append(tag("figure", image, tag("figcaption", caption)))
    bar = tag("i", style=f"background:linear-gradient(to right,{','.join(scale)})")
    note = "Surface current density with port 1 driven, on one scale for every band."
    key = tag("div", f"−{DEPTH} dB", bar, "0 dB", class_="scale")
    return _section("Currents", note, key, tag("div", *figures, class_="currents"))


def stack_up(result: Result) -> Markup:
    spec = result.spec
    values = _tables(stackup.material_table(spec), stackup.process_table(spec))
    return _section("Stack-up", "In section, not to scale.", stackup.layers(spec), values)


def circuit(result: Result) -> Markup:
    note = "The lumped circuit that the frequency transformation gives."
    if result.placed:
        note += " It is the ideal in the plots."
    return _section(
        "Ideal circuit", note, _tables(tables.transform_table(result), *tables.circuit_tables(result))
    )


def _section(title: str, note: str, *content: Markup) -> Markup:
    return tag("section", tag("h2", title), tag("p", note, class_="note") if note else "", *content)


def _tables(*contents: Table) -> Markup:
    return tag("div", *(table(content) for content in contents if content.rows), class_="tables")
