"""The process that does one tab's jobs in turn, so that the server stays quick and outlives a failed solve.

Pickles arrive on standard input: `(number, method of Bench, arguments)`, or `(number, STOP or CANCEL, ())`.
Events leave on standard output as `(number, event)`, and `(number, None)` ends a job. A job is stopped as
the command is, by a `KeyboardInterrupt`, so it keeps its best board. The process ends when its input does.
"""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from queue import SimpleQueue
from types import FrameType
from typing import Any, BinaryIO

from mbpf.errors import OUT_OF_MEMORY, MbpfError

STOP, CANCEL = "stop", "cancel"  # after STOP the result is still wanted

_RETRY = 0.05  # s, between two attempts to interrupt a job


class _Worker:
    def __init__(self) -> None:
        self.jobs: SimpleQueue[tuple[int, str, tuple[Any, ...]]] = SimpleQueue()
        self.events: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self.running: int | None = None
        self.to_interrupt: set[int] = set()
        self.cancelled: set[int] = set()

    def listen(self, requests: BinaryIO) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                number, name, arguments = pickle.load(requests)
                if name == CANCEL:
                    self.cancelled.add(number)
                if name in (STOP, CANCEL):
                    self.to_interrupt.add(number)
                else:
                    self.jobs.put((number, name, arguments))
        os._exit(0)

    def answer(self, replies: BinaryIO) -> None:
        """In a thread of its own, where no interrupt can cut a message in two."""
        with suppress(OSError):
            while True:
                pickle.dump(self.events.get(), replies)
                replies.flush()

    def nudge(self) -> None:
        while True:
            time.sleep(_RETRY)
            if self.running in self.to_interrupt:
                _thread.interrupt_main()

    def interrupt(self, _signal: int, frame: FrameType | None) -> None:
        """Once for each request, and never within an import, which could leave a library half loaded."""
        importing = any("importlib" in caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        if self.running is not None and self.running in self.to_interrupt and not importing:
            self.to_interrupt.discard(self.running)
            raise KeyboardInterrupt

    def unraisable(self, lost: Any) -> None:
        """Python drops an interrupt that lands in a finaliser or a callback from C, so it is sent again."""
        if not issubclass(lost.exc_type, KeyboardInterrupt):
            sys.__unraisablehook__(lost)
        elif self.running is not None:
            self.to_interrupt.add(self.running)

    def work(self) -> None:
        from mbpf.page.bench import Bench

        number = 0
        bench = Bench(lambda event: self.events.put((number, event)), lambda: number not in self.cancelled)
        while True:
            number, name, arguments = self.jobs.get()
            if number not in self.cancelled:
                self.events.put((number, self.outcome(number, getattr(bench, name), arguments)))
            self.events.put((number, None))

    def outcome(self, number: int, job: Any, arguments: tuple[Any, ...]) -> dict[str, Any]:
        from mbpf.page.wording import refusal

        try:
            try:
                self.running = number
                return job(*arguments)
            finally:
                self.running = None
        except KeyboardInterrupt:
            self.running = None  # the interrupt may have come just before the line above
            return {"stopped": True}
        except MbpfError as error:
            return {"error": refusal(error)}
        except MemoryError:
            return {"error": refusal(MbpfError(OUT_OF_MEMORY.capitalize()))}
        except Exception as error:
            if number not in self.cancelled:  # a library may turn the interrupt into an error of its own
                traceback.print_exc()
            return {"error": {"message": f"mbpf-layout failed with {error!r}. Its terminal says more."}}


def main() -> None:
    # Libraries that print, or that look at standard input as they load, must not touch the messages.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    worker = _Worker()
    signal.signal(signal.SIGINT, worker.interrupt)
    sys.unraisablehook = worker.unraisable
    for task, arguments in ((worker.listen, [requests]), (worker.answer, [replies]), (worker.nudge, [])):
        threading.Thread(target=task, args=arguments, daemon=True).start()
    worker.work()


if __name__ == "__main__":
    main()
