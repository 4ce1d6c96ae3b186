"""Files are written whole, all together, and as any other program would write them."""

import errno
import os
import signal
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from mbpf.errors import MbpfError
from mbpf.outputs.storing import store
from mbpf.outputs.targets import targets_for


def put(*paths):
    store([(target, b"new") for target in targets_for(paths, [], board=True)])


def fail_at(monkeypatch, name, call, action):
    """Run `action` before this call, counted from 1, of `os.<name>`."""
    real, calls = getattr(os, name), []

    def counted(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            action()
        return real(*arguments)

    monkeypatch.setattr(os, name, counted)


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize(("action", "error"), [(disk_full, MbpfError), (ctrl_c, KeyboardInterrupt)])
def test_a_failure_while_writing_changes_nothing(action, error, monkeypatch, snapshot):
    Path("a.gds").write_text("old")
    before = snapshot()
    fail_at(monkeypatch, "fsync", 4, action)
    with pytest.raises(error):
        put("a.gds", "new/deep/")
    assert snapshot() == before


def test_ctrl_c_while_renaming_waits_for_the_last_file(monkeypatch, snapshot):
    handler = signal.getsignal(signal.SIGINT)
    fail_at(monkeypatch, "replace", 2, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        put("a.gds", "b.gds", "c.gds")
    assert list(snapshot().values()) == [b"new"] * 3
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_failed_rename_says_what_was_written_and_leaves_no_litter(monkeypatch):
    Path("b.gds").write_text("old")
    fail_at(monkeypatch, "replace", 2, disk_full)
    with pytest.raises(MbpfError, match=r"b\.gds: cannot be written .* only a\.gds"):
        put("a.gds", "b.gds")
    assert {name: Path(name).read_text() for name in os.listdir()} == {"a.gds": "new", "b.gds": "old"}


def test_modes_follow_the_umask_or_the_earlier_file():
    Path("private.gds").touch(0o600)
    umask = os.umask(0o027)
    try:
        put("private.gds", "new.gds")
    finally:
        os.umask(umask)
    assert [stat.S_IMODE(os.stat(name).st_mode) for name in ("private.gds", "new.gds")] == [0o600, 0o640]


def test_links_are_followed_and_kept():
    Path("elsewhere").mkdir()
    Path("link.gds").symlink_to("elsewhere/real")
    put("link.gds")
    assert Path("link.gds").is_symlink()
    assert Path("elsewhere/real").read_text() == "new"


def test_the_longest_name_can_be_written_from_any_thread():
    name = "x" * 251 + ".gds"
    with ThreadPoolExecutor() as pool:
        pool.submit(put, name).result()
    assert os.listdir() == [name]
