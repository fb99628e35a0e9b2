"""Doing jobs on every core, in processes that run this module.

A worker is sent what to do, then jobs, and None if it should hurry. It answers each job with any
number of `(share, None)`, then `(None, result)`. It ends as soon as its input does.
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Generic, Self, TypeVar

from fourop.core.errors import FouropError
from fourop.core.processes import give_way, start_worker
from fourop.core.progress import Progress
from fourop.storage.files import reason

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
Doer = Callable[[_Job, Progress], _Result]

_PATIENCE = 0.05


class Workers(Generic[_Job, _Result]):
    def __init__(self, hire: Callable[[], Doer[_Job, _Result]], count: int, task: str) -> None:
        """`hire` is pickled, and called once in each process. `task` is for messages."""
        self._hire, self._count, self._task = hire, count, task
        self._waiting: SimpleQueue[tuple[int, _Job] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[int, _Result] | None] = SimpleQueue()
        self._stack = ExitStack()
        self._requests: list[IO[bytes]] = []
        self._winding_up = False
        self.shares: list[float] = []
        """How far each job has got, by its own reports. It is 1 once done."""

    def __enter__(self) -> Self:
        try:
            for _ in range(self._count):
                self._start()
        except OSError as error:
            self.__exit__()
            raise FouropError(f"{self._task} cannot start: {reason(error)}.") from error
        return self

    def __exit__(self, *error: object) -> None:
        for _ in range(self._count):
            self._waiting.put(None)
        self._stack.close()

    def doing(self, jobs: Sequence[_Job]) -> Iterator[dict[int, _Result]]:
        """What is done so far, by each job's place, many times a second until all is."""
        self.shares = [0] * len(jobs)
        for numbered in enumerate(jobs):
            self._waiting.put(numbered)
        done: dict[int, _Result] = {}
        expected = len(jobs)
        while len(done) < expected:
            with suppress(Empty):
                if (answer := self._answers.get(timeout=_PATIENCE)) is None:
                    raise FouropError(f"{self._task} stopped unexpectedly: try again.")
                done[answer[0]], self.shares[answer[0]] = answer[1], 1
            yield done
            with suppress(Empty):
                while self._winding_up and self._waiting.get_nowait():
                    expected -= 1

    def wind_up(self) -> None:
        """Cancel the progress of the jobs that have begun, and begin no more."""
        if not self._winding_up:
            self._winding_up = True
            for pipe in self._requests:
                with suppress(OSError):  # Its own thread reports a worker that has died.
                    _send(None, pipe)

    def _start(self) -> None:
        self._stack.enter_context(suppress(BrokenPipeError))
        process = self._stack.enter_context(start_worker(__name__))
        assert process.stdin, "it was started with pipes"
        self._requests.append(process.stdin)
        pipes = (process.stdin, process.stdout)
        thread = threading.Thread(target=self._feed, args=pipes, name=self._task, daemon=True)
        thread.start()
        self._stack.callback(thread.join)
        self._stack.callback(process.kill)

    def _feed(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        try:
            _send(self._hire, requests)
            while numbered := self._waiting.get():
                place, job = numbered
                _send(job, requests)
                share, result = pickle.load(replies)
                while share is not None:
                    self.shares[place] = share
                    share, result = pickle.load(replies)
                self._answers.put((place, result))
        except (OSError, EOFError, pickle.UnpicklingError):
            self._answers.put(None)


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    progress = Progress(lambda now: _send((now.share, None), replies))
    received: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                if (request := pickle.load(requests)) is None:
                    progress.cancel()
                else:
                    received.put(request)
        finally:
            os._exit(0)  # The job in hand could take an hour, and nobody wants it now.

    give_way()
    threading.Thread(target=listen, daemon=True).start()
    try:
        do = received.get()()
        while True:
            _send((None, do(received.get(), progress)), replies)
    finally:
        os._exit(1)  # A usual exit would abort, as the other thread holds the input's lock.


if __name__ == "__main__":
    # On Windows, loading numpy can hang while another thread waits on standard input itself.
    own_input = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    _serve(own_input, sys.stdout.buffer)
