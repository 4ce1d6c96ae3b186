"""One run of the command: check everything, then design, show and write."""

import os
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from mbpf import outputs
from mbpf.api import Design, design, simulate
from mbpf.cli import INTERRUPTED, streams, terminal
from mbpf.cli.arguments import DRAWING_OPTIONS
from mbpf.errors import BoardError, MbpfError
from mbpf.outputs import Extras
from mbpf.outputs.saved import is_saved, read_saved
from mbpf.result import Result
from mbpf.search import pipeline
from mbpf.spec import Spec, read_spec
from mbpf.spec.cautions import cautions
from mbpf.spec.text import shown_path

MISSED = 1  # the exit code of --strict


def run(arguments: Namespace) -> int:
    if arguments.board is not None:
        return _own_board(arguments)
    if arguments.samples is not None:
        from mbpf.studies.tolerance.montecarlo import check_samples

        check_samples(arguments.samples)
    board = arguments.method != "ideal"
    source = _saved(arguments) if is_saved(arguments.source) else read_spec(arguments.source, board=board)
    board = board if isinstance(source, Spec) else source.placed is not None
    _check_flags(arguments, source, board)
    inputs = [path for path in (arguments.source, *(arguments.measured or ())) if path]
    spec = source if isinstance(source, Spec) else source.spec
    targets = outputs.targets_for(arguments.output, inputs, board=board, spec=spec)
    made = None
    try:
        made = _work(arguments, source)
        if arguments.samples is not None:
            made = made.simulate_yield(arguments.samples, progress=streams.say).design
    except BoardError as error:
        for doubt in cautions(source) if isinstance(source, Spec) else ():  # one may be the true cause
            streams.say(f"Warning: {doubt}")
        raise BoardError(f"{shown_path(arguments.source)}: {error}") from None
    except KeyboardInterrupt as interrupt:
        if made:
            kept = "the finished design", made._result, made._extras
        elif correction := getattr(interrupt, "correction", None):
            from mbpf.studies import measured

            found = Extras(tuple(measured.tables(correction)), (), correction.overlay)
            kept = "the best second cut so far", correction.second, found
        elif isinstance(interrupt, pipeline.Interrupted):
            kept = "the best board so far", interrupt.best, Extras()
        else:
            raise
        taken = [str(target) for target in targets if os.path.exists(target.real)]
        streams.say(f"Interrupted. {_salvage(*kept, arguments.output, taken)}")
        return INTERRUPTED
    return _finish(made, arguments, inputs)


def _own_board(arguments: Namespace) -> int:
    others = {
        "--method": arguments.method,
        "--model circuit": arguments.model if arguments.model == "circuit" else None,
        "--yield": arguments.samples,
        "--measured": arguments.measured,
    }
    for flag, value in others.items():
        if value is not None:
            raise MbpfError(
                f"--board solves your copper as it is drawn, in the field solver. Leave out {flag}."
            )
    inputs = [arguments.source, arguments.board]
    source = arguments.source
    spec = read_saved(source).spec if is_saved(source) else read_spec(source, board=False)
    outputs.targets_for(arguments.output, inputs, board=False, drawn=True, spec=spec)
    options = {key: getattr(arguments, key) for key in DRAWING_OPTIONS}
    made = simulate(arguments.source, arguments.board, progress=streams.say, **options)
    return _finish(made, arguments, inputs)


def _finish(made: Design, arguments: Namespace, inputs: list[str]) -> int:
    result, extras = made._result, made._extras
    terminal.show(result, extras)
    written = outputs.write(result, arguments.output, inputs, extras)
    if written:
        streams.say(f"Wrote {_listed(written)}")
    terminal.warn(result)
    return MISSED if arguments.strict and not result.meets else 0


def _saved(arguments: Namespace) -> Result:
    name = shown_path(arguments.source)
    if arguments.method:
        raise MbpfError(f"{name}: a saved design keeps its dimensions. Leave out --method, or give a spec.")
    result = read_saved(arguments.source)
    if not arguments.model:
        return result
    if result.placed is None:
        raise MbpfError(f"{name}: this is an ideal circuit, with no board to simulate. Leave out --model.")
    return replace(result, goal=result.goal.freed(), model=arguments.model, notes=(), known_figures=None)


def _check_flags(arguments: Namespace, source: Spec | Result, board: bool) -> None:
    if arguments.measured is not None and isinstance(source, Spec):
        raise MbpfError(
            f"{shown_path(arguments.source)}: --measured corrects a board that was cut, and this is a spec. "
            "Give the saved design (.json) of that board."
        )
    for flag, value in (("--yield", arguments.samples), ("--measured", arguments.measured)):
        if value is not None and not board:
            raise MbpfError(f"{flag} needs a board, and --method ideal gives none. Use --method tuned.")


def _work(arguments: Namespace, source: Spec | Result) -> Design:
    if isinstance(source, Spec):
        given = {key: value for key in ("method", "model") if (value := getattr(arguments, key))}
        made = design(arguments.source, progress=streams.say, **given)
    else:
        made = Design(source)
    if arguments.measured is not None:
        # A two-port takes one file. As with any flag that is repeated, the last one counts.
        files = arguments.measured if made.spec.port_count > 2 else arguments.measured[-1]
        made = made.second_cut(files, progress=streams.say)
    result = made._result
    if result.model == "fullwave" and not (result.known_figures or result.known_solution):
        streams.say("Simulating the board in the field solver")
    if arguments.samples is not None:
        _ = result.figures  # so that the design is finished, and Ctrl-C during the study can keep it
    return made


def _salvage(what: str, best: Result, extras: Extras, paths: list[str], taken: list[str]) -> str:
    """Show the board of an unfinished run, write it where it replaces nothing, and say which."""
    try:
        outputs.check_rules(best)
        terminal.show(best, extras)
        terminal.warn(best)
        if not paths:
            return f"The tables show {what}."
        if taken:
            return f"{what.capitalize()} is shown but not written, since {taken[0]} exists."
        return f"Wrote {what} to {_listed(outputs.write(best, paths, extras=extras))}"
    except MbpfError as error:
        return str(error)


def _listed(files: list[Path]) -> str:
    return ", ".join(shown_path(str(file)) for file in files)
