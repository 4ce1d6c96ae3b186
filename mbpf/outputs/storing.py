"""Puts finished files on disk so that a failure or an interrupt leaves the earlier ones whole."""

import os
import shutil
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from mbpf.errors import MbpfError
from mbpf.outputs.targets import Target


def store(files: Sequence[tuple[Target, bytes]]) -> None:
    """Write every file beside its target, and only then rename them all."""
    written: list[Target] = []
    with ExitStack() as undo:
        try:
            drafts = []
            for target, data in files:
                _make_folders(target.real.parent, undo)
                drafts.append((target, _draft(target.real, data, undo)))
            with _signals_held():
                for target, draft in drafts:
                    os.replace(draft, target.real)
                    written.append(target)
                undo.pop_all()
        except OSError as error:
            outcome = f"Written: only {', '.join(map(str, written))}" if written else "No file was changed"
            raise MbpfError(f"{target}: cannot be written ({error.strerror}). {outcome}.") from None


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for step in reversed([folder, *folder.parents]):
        if not step.exists():
            undo.callback(_remove, step)
            step.mkdir(exist_ok=True)


def _draft(real: Path, data: bytes, undo: ExitStack) -> Path:
    """A new file with the mode of the one that it will replace, or else with the usual one."""
    draft = real.with_name(f".mbpf-{os.urandom(8).hex()}.tmp")
    undo.callback(_remove, draft)
    with open(draft, "xb") as file:
        with suppress(OSError):  # there is no earlier file, or the disk keeps no modes
            shutil.copymode(real, draft)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())  # a network disk may only now say that it is full
    return draft


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill, so that old and new files are never left side by side."""
    if threading.current_thread() is not threading.main_thread():  # where Python handles no signals
        yield
        return
    caught: list[int] = []
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is not None]
    handlers = [signal.signal(number, lambda got, _: caught.append(got)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
