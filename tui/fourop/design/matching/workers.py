"""Doing a search's jobs on every core, in processes that run this module."""

import pickle
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import IO, Self

from fourop.core.errors import FouropError
from fourop.core.processes import give_way, start_worker
from fourop.design.matching.climbing import Climber, Job, Problem, Scored
from fourop.storage.files import reason

_PATIENCE = 0.05

Done = dict[int, list[Scored]]
"""By each job's place in the list."""


class Workers:
    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._count = problem, count
        self._waiting: SimpleQueue[tuple[int, Job] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[int, list[Scored]] | None] = SimpleQueue()
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        try:
            for _ in range(self._count):
                self._start()
        except OSError as error:
            self._stack.close()
            raise FouropError(f"Cannot start matching: {reason(error)}.") from error
        return self

    def __exit__(self, *error: object) -> None:
        for _ in range(self._count):
            self._waiting.put(None)
        self._stack.close()

    def doing(self, jobs: Sequence[Job]) -> Iterator[Done]:
        """What is done so far, many times a second, until all is."""
        for numbered in enumerate(jobs):
            self._waiting.put(numbered)
        done: Done = {}
        while len(done) < len(jobs):
            with suppress(Empty):
                if (answer := self._answers.get(timeout=_PATIENCE)) is None:
                    raise FouropError("Matching stopped unexpectedly: try again.")
                done[answer[0]] = answer[1]
            yield done

    def _start(self) -> None:
        self._stack.enter_context(suppress(BrokenPipeError))
        process = self._stack.enter_context(start_worker(__name__))
        pipes = (process.stdin, process.stdout)
        thread = threading.Thread(target=self._feed, args=pipes, name="Matching", daemon=True)
        thread.start()
        self._stack.callback(thread.join)
        self._stack.callback(process.kill)

    def _feed(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        try:
            _send(self._problem, requests)
            while numbered := self._waiting.get():
                _send(numbered[1], requests)
                self._answers.put((numbered[0], pickle.load(replies)))
        except (OSError, EOFError, pickle.UnpicklingError):
            self._answers.put(None)


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    give_way()
    climber = Climber(pickle.load(sys.stdin.buffer))
    with suppress(EOFError):
        while True:
            _send(climber.do(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
