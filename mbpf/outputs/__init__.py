"""A result as files: where they go, what they hold, and writing them all or not at all."""

import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from layout import drc
from mbpf.errors import BoardError
from mbpf.outputs.formats import NO_EXTRAS, Extras, render
from mbpf.outputs.storing import store
from mbpf.outputs.targets import targets_for
from mbpf.result import Result

__all__ = ["Extras", "check_rules", "targets_for", "write"]

# A board is checked when it is made and again when it is written.
_violations = lru_cache(maxsize=1)(drc.check)


def check_rules(result: Result) -> None:
    """Raises `BoardError` if the result has a board that breaks a design rule."""
    if result.placed and (broken := _violations(result.board)):
        more = f" ({len(broken) - 1} more places do too.)" if len(broken) > 1 else ""
        raise BoardError(
            f"The board breaks a design rule, and is not written. {broken[0]}{more} "
            "Change the dimensions, or the limits under process."
        )


def write(
    result: Result,
    paths: Sequence[str | os.PathLike[str]],
    inputs: Sequence[str] = (),
    extras: Extras = NO_EXTRAS,
) -> list[Path]:
    """Write each file or folder of `paths`, none of which may be one of `inputs`. Returns the files."""
    targets = targets_for(
        paths, inputs, board=result.placed is not None, drawn=result.method == "drawn", spec=result.spec
    )
    check_rules(result)
    store([(target, render(target.extension, result, extras)) for target in targets])
    return [target.path for target in targets]
