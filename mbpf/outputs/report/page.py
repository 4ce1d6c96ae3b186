"""The report: one HTML file that needs nothing else."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence
from importlib.resources import files

from mbpf.outputs.report import sections
from mbpf.outputs.report.markup import Markup, tag
from mbpf.outputs.tables import Table
from mbpf.result import Result
from mbpf.studies.overlay import Overlay


def html(
    result: Result, *, overlay: Overlay | None = None, extra: Sequence[Table] = (), lines: Sequence[str] = ()
) -> bytes:
    """The report, with the `lines` and `extra` tables of any further study under the response."""
    style, script = (
        Markup((files("mbpf.outputs.report") / name).read_text("utf-8"))
        for name in ("page.css", "readout.js")
    )
    digest = b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),  # or the browser asks for one
        tag("title", f"{result.spec.name}: filter report"),
        tag("style", style),
    )
    response = sections.response(result, overlay)  # first, since simulating a saved design may add warnings
    parts = [
        sections.heading(result, overlaid=bool(overlay and overlay.curves)),
        response,
        *sections.channels(result, overlay),
    ]
    if extra or lines:
        parts.append(sections.further(extra, lines))
    drawn = result.method == "drawn"
    if result.placed or drawn:
        parts.append(sections.board(result))
    parts += [sections.delay(result), sections.wide_sweep(result, overlay), sections.current(result)]
    if result.placed or drawn:
        parts.append(sections.stack_up(result))
    if result.spec.is_bandpass and not drawn:
        parts.append(sections.circuit(result))
    body = tag("body", tag("main", *parts), tag("script", script))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".encode()
