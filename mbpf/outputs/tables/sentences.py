"""What a result is, and whether it meets its spec, in a few lines."""

from collections.abc import Iterator

from mbpf.families import DEFAULT, others_that_serve
from mbpf.outputs.tables.ordering import ordering, port_grounds
from mbpf.result import WIDE_SWEEP, ModelName, Result
from mbpf.studies.drawn import Drawn
from mbpf.tuning.odds import Odds

_GOOD_ODDS = 0.9

MODEL_NAMES: dict[ModelName, str] = {
    "fullwave": "field solver",
    "circuit": "circuit model",
    "ideal": "ideal lumped circuit",
}
_METHODS = {
    "tuned": "tuned",
    "direct": "direct (quarter-wave lines, not tuned)",
    "reference": "reference (the spec's dimensions, not tuned)",
    "ideal": "ideal (no board)",
}


def summary(result: Result) -> list[str]:
    """Lines of the form `Subject: facts`. The substrate's name in them is the user's text."""
    if isinstance(result, Drawn):
        return _drawn(result)
    spec, count = result.spec, len(result.spec.bands)
    order = f"order {result.goal.order}" + (" (auto)" if spec.order == "auto" else "")
    bands = f"{count} bands" if count > 1 else "1 band"
    what = f"{bands}, {spec.response.capitalize()}" if spec.is_bandpass else spec.kind.removesuffix(" filter")
    lines = [
        f"Filter: {what}, {order}, {spec.impedance:g} Ω ports",
        *_channels(result),
        f"Method: {_METHODS[result.method]}",
        f"Model: {MODEL_NAMES[result.model]}" + (" (a preview)" if result.model == "circuit" else ""),
    ]
    if result.placed is None:
        return lines
    lines += [f"Structure: {result.choice}"] if result.choice else []
    lines += _smaller(result)
    lines += [_substrate(result), _board(result), f"First spurious passband: {_spurious(result)}"]
    lines += result.remarks
    lines += [f"Made boards: {_odds(result, result.odds)}"] if result.odds else []
    lines += port_grounds(spec, result.board)
    fit_to_order = result.meets and result.model == "fullwave" and not result.provisional
    return [*lines, *(ordering(spec, result.board) if fit_to_order else ())]


def _channels(result: Result) -> Iterator[str]:
    """Yields the bands of each port of a multiplexer, and the rejection that they got by default."""
    spec = result.spec
    if spec.port_count == 2:
        return
    outputs = range(1, spec.port_count)
    passes = (
        f"{spec.port_name(port)} passes {' and '.join(map(str, spec.bands_of(port)))}" for port in outputs
    )
    yield f"Ports: port 1 is the common one; {'; '.join(passes)}"
    chosen = []
    for port in outputs:
        if stops := [stop for stop in result.goal.lines if stop.key == "channels" and stop.ports[0] == port]:
            chosen.append(f"{stops[0].at_least:g} dB to port {port + 1} at {' and '.join(map(str, stops))}")
    if chosen:
        yield f"Default rejection: {'; '.join(chosen)}. A channel's own rejection line replaces its default"


def _smaller(result: Result) -> list[str]:
    """For tuned stars, if their spec is one that another family serves."""
    if (result.method, result.spec.structure) != ("tuned", DEFAULT):
        return []
    others = ", ".join(others_that_serve(result.spec, DEFAULT))
    return [
        f"Worth trying: structure: auto, which compares {others}; they often take half the area or less"
    ] * bool(others)


def _drawn(result: Drawn) -> list[str]:
    return [
        *result.drawing.account,
        f"Model: {MODEL_NAMES[result.model]}, {result.solution.mesh.unknowns} unknowns, "
        f"{result.spec.impedance:g} Ω ports",
        _substrate(result),
        _board(result),
    ]


def verdict_line(result: Result) -> str:
    where = f"in the {MODEL_NAMES[result.model]}" + (
        " of the version that saved it" if result.outdated else ""
    )
    if result.meets and isinstance(result, Drawn) and result.drawing.doubts:
        return f"Meets the spec {where}, if the drawing was read as you meant it: see the warnings."
    if result.meets:
        nominal = "" if result.goal.centred or not result.placed else ", on the nominal board"
        return f"Meets the spec {where}" + (
            ", which is a preview." if result.model == "circuit" else f"{nominal}."
        )
    if result.verdict.meets and result.displaced:
        return f"MISSES the spec {where}: a passband lies beside its band."
    if result.verdict.meets and isinstance(result, Drawn):
        return f"MISSES the spec {where}: the copper holds the mask, but the board is larger than max_size."
    if result.verdict.meets and result.odds is None:
        return f"Unfinished {where}: the nominal board holds the mask, but its yield was not computed."
    if result.verdict.meets:
        return f"MISSES the spec {where}: the nominal board holds the mask, but too few made boards do."
    if not (missed := result.verdict.missed(result.goal)):  # an old saved design lacks the figure
        return f"MISSES the spec {where}."
    others = {1: "", 2: "; one more limit is missed"}.get(
        len(missed), f"; {len(missed) - 1} more limits are missed"
    )
    return f"MISSES the spec {where}: {missed[0]}{others}."


def _odds(result: Result, odds: Odds) -> str:
    text = f"{100 * odds.share:.3g} % of {odds.count} within the tolerances hold the spec"
    if wanted := result.spec.yield_:
        return f"{text}, where {100 * wanted:g} % is asked"
    if odds.share >= _GOOD_ODDS or not result.verdict.meets:
        return text
    lines = "" if result.spec.rejection else ", with a rejection line for each frequency that must be stopped"
    return f"{text}. For a design that is centred on them, add yield: {100 * _GOOD_ODDS:g} %{lines}"


def _substrate(result: Result) -> str:
    substrate = result.spec.substrate
    design = " (the design Dk)" if substrate.process_er else ""
    return (
        f"Substrate: {substrate.name}, εr {substrate.er:g}{design}, tan δ {substrate.loss_tangent:g}, "
        f"{substrate.height:g} mm, {1000 * substrate.copper:g} µm copper"
    )


def _board(result: Result) -> str:
    board = result.board
    return f"Board: {board.width:.1f} × {board.height:.1f} mm, {len(board.vias)} vias"


def _spurious(result: Result) -> str:
    spurious = result.figures.spurious
    if spurious is None:
        return f"none found up to {WIDE_SWEEP * result.goal.band[1]:.1f} GHz"
    span = "-".join(dict.fromkeys(f"{f:.2f}" for f in (spurious.low, spurious.high)))
    if spurious.model == result.model:
        return f"{span} GHz"
    return f"about {span} GHz ({MODEL_NAMES[spurious.model]})"
