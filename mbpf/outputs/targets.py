"""From the paths that a user gives to the files to write, with every problem found before the work."""

import os
import stat
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mbpf.errors import MbpfError
from mbpf.outputs.formats import BOARD_FORMATS, DRAWN_FORMATS, OTHER_FORMATS, fitting, why_not
from mbpf.spec import Spec
from mbpf.spec.text import shown, shown_path

STEM = "filter"  # of the files in a folder; fixed, so that no text in a spec steers where a file goes


@dataclass(frozen=True)
class Target:
    path: Path  # as the user gave it
    real: Path  # absolute, with links followed
    in_folder: bool  # whether the user named its folder, which is then made if need be

    @property
    def extension(self) -> str:
        return self.path.suffix.lower()

    def __str__(self) -> str:
        return shown_path(str(self.path))


def targets_for(
    paths: Sequence[str | os.PathLike[str]],
    inputs: Sequence[str],
    *,
    board: bool,
    drawn: bool = False,
    spec: Spec | None = None,
) -> list[Target]:
    """The files that `paths` stand for, for a result with or without a `board`, or for `drawn` copper.

    Without a `spec`, they are those of a bandpass filter. Changes nothing on disk.
    """
    targets = [target for path in paths for target in _expanded(path, board, drawn, spec)]
    to_make = {folder for target in targets if target.in_folder for folder in target.real.parents}
    for number, target in enumerate(targets):
        try:
            _check_file(target, inputs)
            _check_folder(target, to_make)
        except OSError as error:
            raise MbpfError(refusal(target, error)) from None
        if target.real in to_make or any(_same(target.real, other.real) for other in targets[:number]):
            raise MbpfError(f"{target}: two of the outputs go to this place. Give it once.")
    return targets


def refusal(target: Target, error: OSError) -> str:
    """Why a file cannot be written, and what to do."""
    # Windows denies access to a file that another program has open, as a spreadsheet does with a .csv.
    in_use = isinstance(error, PermissionError) and os.path.isfile(target.real)
    fix = "If it is open in another program, close it; or choose" if in_use else "Choose"
    return f"{target}: cannot be written ({error.strerror or error}). {fix} another path."


def scratch_in(folder: Path) -> Path:
    """An unused name. Not `tempfile`'s, which on Windows takes a refusal for a clash and tries on and on."""
    return folder / f".mbpf-{os.urandom(8).hex()}.tmp"


def _expanded(path: str | os.PathLike[str], board: bool, drawn: bool, spec: Spec | None) -> Iterator[Target]:
    if not isinstance(path, str | os.PathLike) or "\0" in (text := os.fsdecode(path)) or not text:
        raise MbpfError(f"Output: {shown(path)} is no path. Give a file, like filter.gds, or a folder.")
    known: tuple[str, ...] = DRAWN_FORMATS if drawn else BOARD_FORMATS + OTHER_FORMATS
    known = fitting(known, spec) if spec else known
    if os.path.isdir(text) or text.endswith(("/", os.sep)):
        for extension in known if board or drawn else OTHER_FORMATS:
            if extension == ".py":  # only by name, since a folder may hold the user's own filter.py
                continue
            file = Path(text, STEM + extension)
            yield Target(file, Path(os.path.realpath(file)), in_folder=True)
        return
    target = Target(Path(text), Path(os.path.realpath(text)), in_folder=False)
    if spec and (misfit := why_not(target.extension, spec)):
        raise MbpfError(f"{target}: {misfit}")
    if drawn and target.extension not in known:
        raise MbpfError(f"{target}: --board simulates your copper, and writes only {' '.join(known)}.")
    if target.extension not in known:
        cause = f"{shown(target.path.suffix)} is no known extension" if target.extension else "no extension"
        raise MbpfError(f"{target}: {cause}. Use one of {' '.join(known)}, or end a folder's name with /.")
    if target.extension in BOARD_FORMATS and not (board or drawn):
        raise MbpfError(
            f"{target}: --method ideal gives the lumped circuit, which has no board. "
            f"Use --method tuned, or one of {' '.join(OTHER_FORMATS)}."
        )
    yield target


def _check_file(target: Target, inputs: Sequence[str]) -> None:
    try:
        mode = os.stat(target.real).st_mode
    except FileNotFoundError:
        return
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
        raise MbpfError(f"{target}: this is {kind}, and is never replaced. Choose another path.")
    if any(_same(target.real, Path(source)) for source in inputs):
        raise MbpfError(f"{target}: this is an input, and is never overwritten. Choose another path.")
    if not os.access(target.real, os.W_OK):
        raise MbpfError(f"{target}: this file is read-only. Make it writable, or choose another path.")
    os.close(os.open(target.real, os.O_WRONLY))  # changes nothing, but fails if another program holds it


def _check_folder(target: Target, to_make: set[Path]) -> None:
    folder = next((folder for folder in target.real.parents if folder.exists()), target.real.parent)
    if folder != target.real.parent and target.real.parent not in to_make:
        raise MbpfError(f"{target}: its folder does not exist. Create it first.")
    for name in target.real.relative_to(folder).parts:
        (folder / name).exists()  # raises for a name that is too long
    # Permission bits do not tell of network shares, full disks or what the superuser may not do.
    probe = scratch_in(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


def _same(one: Path, other: Path) -> bool:
    """By name, or as two hard links to one file."""
    return one == other or (os.path.exists(one) and os.path.exists(other) and one.samefile(other))
