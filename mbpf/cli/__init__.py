"""The `mbpf-layout` command. Whatever is slow to import waits until the arguments are known to be good."""

from collections.abc import Sequence

import mbpf
from mbpf import examples
from mbpf._hidden import refuse_hidden_packages
from mbpf.cli import streams
from mbpf.cli.arguments import parse
from mbpf.errors import OUT_OF_MEMORY, HiddenPackageError, MbpfError

REFUSED, INTERRUPTED = 2, 130  # exit codes


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    try:
        return _dispatch(argv)
    except HiddenPackageError as error:
        streams.err(f"Error: {error}\n")
        return REFUSED
    except MbpfError as error:
        streams.say(f"Error: {error}")
        return REFUSED
    except MemoryError:
        streams.say(f"Error: {OUT_OF_MEMORY}")
        return REFUSED
    except KeyboardInterrupt:
        streams.say("Interrupted.")
        return INTERRUPTED


def _dispatch(argv: Sequence[str] | None) -> int:
    arguments = parse(argv)
    if arguments.version:
        streams.out(f"mbpf-layout {mbpf.__version__}\n")
        return 0
    if arguments.example:
        streams.out(examples.text(arguments.example), encoding="utf-8")  # a file, whatever the terminal
        return 0
    refuse_hidden_packages()
    if arguments.serve is not None:
        from mbpf.cli.serving import run_server

        return run_server(arguments)
    from mbpf.cli.job import run

    return run(arguments)
