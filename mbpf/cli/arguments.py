"""The command line, and its help."""

import argparse
import contextlib
import re
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from mbpf import examples
from mbpf.errors import MbpfError

METHODS = ("tuned", "direct", "reference", "ideal")
MODELS = ("fullwave", "circuit")
PORT = 8450  # fixed, since a browser keeps the page's spec under its address
DRAWING_OPTIONS = ("copper_layer", "hole_layer", "unit", "ports", "cell")  # as `mbpf.simulate` names them

_USAGE = """%(prog)s SPEC [-o PATH]... [options]
       %(prog)s [SPEC] --serve [PORT]
       %(prog)s --example NAME"""
_EPILOG = """\
formats:
  .gds .dxf              the board, for a photomask or a laser
  .zip                   Gerber and Excellon, for a board house
  .kicad_mod .kicad_pcb  a KiCad footprint; a whole board
  .s2p .cir              the simulated response; the lumped circuit for SPICE
  .s3p .s4p .s5p         the response of a diplexer, triplexer or quadplexer
  .csv .json             the dimensions; the saved design
  .svg .png .html        the board; board and response; the report
  .py                    a script that solves the board in openEMS

to start:
  mbpf-layout --serve
or
  mbpf-layout --example gps-auto > spec.yaml
  mbpf-layout spec.yaml -o filter.gds -o filter.html

exit codes: 0 done; 1 spec missed, with --strict; 2 refused; 130 interrupted
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise MbpfError(f"{message[:300]}. See mbpf-layout --help.")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """`method` and `model` are None unless they are given, since a saved design brings its own."""
    parser = _parser(_port_numbers(sys.argv[1:] if argv is None else argv))
    arguments = parser.parse_args(argv)
    if arguments.example and any(value for key, value in vars(arguments).items() if key != "example"):
        raise MbpfError(
            "--example only prints a spec, and takes nothing else. "
            f"Run mbpf-layout --example {arguments.example} > spec.yaml, then mbpf-layout spec.yaml."
        )
    if arguments.serve is not None:
        _read_port(arguments)
    elif arguments.source is None and not (arguments.example or arguments.version):
        parser.error("Give a spec, or --serve. To get one, run mbpf-layout --example gps-auto > spec.yaml")
    for key in DRAWING_OPTIONS:
        if getattr(arguments, key) is not None and arguments.board is None:
            parser.error(f"--{key.replace('_', '-')} says how to read a drawing. Give that with --board FILE")
    return arguments


def _read_port(arguments: argparse.Namespace) -> None:
    word = arguments.serve
    if arguments.source is None and not re.fullmatch(r"[-+]?[0-9]+", word):  # --serve spec.yaml
        arguments.source, word = word, str(PORT)
    if not re.fullmatch(r"[0-9]{1,5}", word) or int(word) > 65535:
        raise MbpfError(f"--serve takes a port up to 65535, or 0 for any free one. The default is {PORT}.")
    others = (value for key, value in vars(arguments).items() if key not in ("serve", "source"))
    if any(value is not None and value is not False and value != [] for value in others):
        raise MbpfError("--serve takes a port and a spec, and nothing else. Solve and download on the page.")
    arguments.serve = int(word)


def _port_numbers(argv: Sequence[str]) -> int:
    """Returns how many numbers follow --ports. They are counted, since the spec's name may come next."""
    flags = [place for place, word in enumerate(argv) if len(word) > 2 and "--ports".startswith(word)]
    count = 0
    with contextlib.suppress(ValueError):
        for word in argv[flags[-1] + 1 :] if flags else ():
            float(word)
            count += 1
    return max(count, 4)


def _parser(port_numbers: int = 4) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mbpf-layout",
        usage=_USAGE,
        description="From the mask of a filter or diplexer to a microstrip board, ready to cut.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a later flag must not change what a script's abbreviation means
    )
    add = parser.add_argument
    add("source", nargs="?", metavar="SPEC", help="a spec (YAML or JSON), or a saved design (.json)")
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="PATH",
        help="a file in the format of its extension, or a folder/ for all but .py; may be repeated",
    )
    add(
        "--method",
        type=str.lower,
        choices=METHODS,
        metavar="METHOD",
        help="tuned (the default) meets the spec; direct draws untuned quarter-wave stars; reference "
        "draws the spec's reference dimensions; ideal is the lumped circuit, with no board",
    )
    add(
        "--model",
        type=str.lower,
        choices=MODELS,
        metavar="MODEL",
        help="fullwave (the default) uses the field solver; circuit is a quick preview from line models",
    )
    add("--strict", action="store_true", help="exit 1 if the mask or the yield is missed")
    add("--yield", type=int, dest="samples", metavar="N", help="simulate N made boards within the tolerances")
    add(
        "--measured",
        action="append",
        metavar="FILE",
        help="correct a saved design from a measured Touchstone file; for a multiplexer on a two-port "
        "analyser, repeat it for each file",
    )
    add("--serve", nargs="?", const=str(PORT), metavar="PORT", help=f"design in a browser, on port {PORT}")
    names = examples.names()
    add("--example", type=str.lower, choices=names, metavar="NAME", help=f"print a spec: {', '.join(names)}")
    add("--version", action="store_true", help="print the version")
    _add_own_board(parser.add_argument_group("your own copper").add_argument, port_numbers)
    return parser


def _add_own_board(add: Callable[..., object], port_numbers: int) -> None:
    add(
        "--board",
        metavar="FILE",
        help="simulate Gerber files (a zip or a folder), a KiCad board, DXF, GDS or OASIS against the spec",
    )
    add(
        "--copper-layer",
        action="append",
        metavar="NAME",
        help="its copper's layers, such as F.Cu or 10/0,11/0; by default TopLayer, 1/0, or the only one",
    )
    add(
        "--hole-layer",
        action="append",
        metavar="NAME",
        help="its vias' layers, or none; the copper's layer stands for the small circles inside the copper",
    )
    add("--unit", metavar="UNIT", help="the unit of its numbers: mm, in, mil, um, cm, m or nm")
    add(
        "--ports",
        type=float,
        nargs=port_numbers,
        metavar=tuple(f"{'XY'[each % 2]}{each // 2 + 1}" for each in range(port_numbers)),
        help="where each feed ends or is to be added, in the drawing's mm; give an X and a Y for each port",
    )
    add("--cell", metavar="NAME", help="the cell or block to read, if not the whole drawing")
