"""The formats, by extension. A writer is loaded only when it is needed, since most are slow to import."""

import re
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from mbpf.errors import MbpfError
from mbpf.outputs.saved import dumps
from mbpf.outputs.spreadsheet import csv_file
from mbpf.outputs.stackup import stackup_for
from mbpf.outputs.tables import Table
from mbpf.outputs.touchstone import touchstone
from mbpf.result import Result
from mbpf.spec import Spec
from mbpf.synthesis.spice import netlist

if TYPE_CHECKING:
    from mbpf.outputs.report import Overlay

BOARD_FORMATS = (".gds", ".dxf", ".zip", ".kicad_mod", ".kicad_pcb", ".py")
OTHER_FORMATS = (".s2p", ".csv", ".json", ".cir", ".svg", ".png", ".html")
DRAWN_FORMATS = (".s2p", ".svg", ".png", ".html", ".py")  # for the user's own copper
TOUCHSTONE = (".s2p", ".s3p", ".s4p", ".s5p")  # in the lists above, .s2p stands for the one that fits


def fitting(formats: tuple[str, ...], spec: Spec) -> tuple[str, ...]:
    """Returns those formats that a design of this spec has, with the Touchstone extension for its ports."""
    own = (f".s{spec.port_count}p" if each == ".s2p" else each for each in formats)
    return tuple(each for each in own if not why_not(each, spec))


def why_not(extension: str, spec: Spec) -> str | None:
    """Returns why this kind of filter has no file of this extension, and what to write instead; or None."""
    right = f".s{spec.port_count}p"
    if re.fullmatch(r"\.s([0-9]+|n)p", extension) and extension != right:
        return f"a {spec.kind} has {spec.port_count} ports, so its Touchstone file ends in {right}."
    if extension == ".cir" and not spec.is_bandpass:
        return f"a {spec.kind} has no lumped circuit to write for SPICE. Use its S-parameters, in {right}."
    return None


@dataclass(frozen=True)
class Extras:
    """What a yield analysis or a measurement adds to the report."""

    tables: tuple[Table, ...] = ()
    lines: tuple[str, ...] = ()
    overlay: "Overlay | None" = None


NO_EXTRAS = Extras()


def render(extension: str, result: Result, extras: Extras = NO_EXTRAS) -> bytes:
    """The content of the file with this extension, which is one of the formats above."""
    if cause := why_not(extension, result.spec):
        raise MbpfError(f"{extension}: {cause}")
    try:
        if extension in BOARD_FORMATS or (extension == ".svg" and result.placed):
            return _geometry(extension, result)
        return _document(extension, result, extras)
    except OSError as error:  # some libraries work through temporary files
        raise MbpfError(
            f"The {extension} file cannot be made ({error.strerror or error}). Nothing was written. "
            "Check the folder for temporary files."
        ) from None


def _geometry(extension: str, result: Result) -> bytes:
    if extension == ".py":
        from mbpf.outputs.openems import openems_script

        board = result.board
        return openems_script(result.spec, board.polygons, board.vias, board.ports)
    writer = import_module("layout.writers." + ("gerber" if extension == ".zip" else extension[1:]))
    if extension in (".zip", ".kicad_mod", ".kicad_pcb"):
        return writer.render(result.board, stackup_for(result.spec))
    return writer.render(result.board)


def _document(extension: str, result: Result, extras: Extras) -> bytes:
    match extension:
        case _ if extension in TOUCHSTONE:
            return touchstone(result)
        case ".csv":
            return csv_file(result)
        case ".json":
            return dumps(result)
        case ".cir":
            return netlist(result.goal.ideal, result.spec.name).encode("ascii")
    from mbpf.outputs import report

    if extension == ".svg":
        return report.svg_plot(result)
    if extension == ".png":
        return report.png(result, overlay=extras.overlay)
    return report.html(result, overlay=extras.overlay, extra=extras.tables, lines=extras.lines)
