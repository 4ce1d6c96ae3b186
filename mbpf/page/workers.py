"""The server's side of the worker processes: one for each tab, and none left when the server ends."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue
from typing import Any, Self

from mbpf.errors import MbpfError
from mbpf.page.worker import CANCEL, STOP

Event = dict[str, Any]

_MOST_TABS = 4  # then a closed tab's worker makes room, or else the one that has been idle longest
_HEARTBEAT = 0.25  # s; only by writing to a browser does the server learn that it has left
_STOPPING = "The server is stopping."
_ENDED = "The solver's process ended, perhaps for lack of memory. Lower the order, or try again."


class Worker:
    def __init__(self) -> None:
        # In a group of its own, which the terminal's Ctrl-C does not reach; with the server's modules, and
        # none from the working folder.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "mbpf.page.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._lock = threading.RLock()
        self._numbers = count(1)
        self._waiting: dict[int, SimpleQueue[Event | None]] = {}
        self._designing: int | None = None
        self._closed = False
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def run(self, job: str, *arguments: object, alone: bool = True) -> Generator[Event]:
        """The events of a job of `Bench`, with an empty one at each heartbeat.

        A job that runs `alone` cancels the last such job. Closing the generator cancels this one.
        """
        events: SimpleQueue[Event | None] = SimpleQueue()
        with self._lock:
            number = next(self._numbers)
            self._waiting[number] = events
            if alone:
                self._interrupt(self._designing, CANCEL)
                self._designing = number
            self._write(number, job, arguments)
        try:
            while True:
                try:
                    event = events.get(timeout=_HEARTBEAT)
                except Empty:
                    if not self.alive:
                        yield {
                            "error": {"message": _STOPPING if self._closed else _ENDED},
                            "gone": self._closed,
                        }
                        return
                    event = {}
                if event is None:
                    return
                yield event
        finally:
            self._interrupt(number, CANCEL)
            self._waiting.pop(number, None)

    def stop(self) -> None:
        """End the design in hand, with its best board as the result."""
        self._interrupt(self._designing, STOP)

    def close(self) -> None:
        """Ends the process. A job in hand then tells its tab that the server has stopped."""
        self._closed = True
        self._process.kill()
        self._process.wait()
        with self._lock, suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()

    def _interrupt(self, number: int | None, how: str) -> None:
        if number in self._waiting:
            self._write(number, how, ())

    def _write(self, *message: object) -> None:
        assert self._process.stdin
        with self._lock, suppress(OSError, ValueError):  # it has ended, which `run` reports
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                number, event = pickle.load(replies)
                if events := self._waiting.get(number):
                    events.put(event)


class Workers:
    def __init__(self) -> None:
        self._by_tab: dict[str, Worker] = {}  # the latest last
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            for worker in self._by_tab.values():
                worker.close()

    def of(self, tab: str) -> Worker:
        """The tab's worker, started if need be."""
        with self._lock:
            if self._closed:
                raise MbpfError(_STOPPING)
            worker = self._by_tab.pop(tab, None)
            if worker is None or not worker.alive:
                self._make_room()
                worker = Worker()
            self._by_tab[tab] = worker
            return worker

    def left(self, tab: str) -> None:
        """Its worker is the first to make room. It stays until then, since the tab may only be reloading."""
        with self._lock:
            if tab in self._by_tab:
                self._by_tab = {tab: self._by_tab[tab]} | self._by_tab

    def _make_room(self) -> None:
        if len(self._by_tab) >= _MOST_TABS:
            idle = next((tab for tab, worker in self._by_tab.items() if not worker.busy), None)
            if idle is None:
                raise MbpfError(f"{_MOST_TABS} other tabs are at work. Stop one of them, or wait.")
            self._by_tab.pop(idle).close()
