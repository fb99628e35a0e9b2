"""Measuring timbres on every core, in processes that run this module.

A worker reads packed voices from one pipe and writes their timbres to another.
"""

import sys
import threading
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

from fourop.core.errors import FouropError
from fourop.core.processes import cores, give_way, start_worker
from fourop.core.progress import Progress
from fourop.sound import timbre
from fourop.storage.files import reason
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

# Starting a worker takes about as long as rendering this many voices.
_FEWEST_VOICES_EACH = 4
_SECONDS_BETWEEN_BATCHES = 0.1

Measured = tuple[int, bytes]


def measured(
    numbers: Sequence[int], record: Callable[[int], bytes], progress: Progress
) -> Generator[list[Measured], None, None]:
    """Batches of voices' numbers and timbres, roughly in the order given. Close it after use."""
    waiting: SimpleQueue[int] = SimpleQueue()
    for number in numbers:
        waiting.put(number)
    answers: SimpleQueue[Measured] = SimpleQueue()
    workers: list[_Worker] = []
    try:
        while len(workers) < min(cores(), len(numbers) / _FEWEST_VOICES_EACH):
            workers.append(_Worker(waiting, record, answers))
        left = len(numbers)
        while left:
            progress.check()
            time.sleep(_SECONDS_BETWEEN_BATCHES)
            if batch := [answers.get() for _ in range(answers.qsize())]:
                left -= len(batch)
                yield batch
            if any(worker.failed for worker in workers):
                raise FouropError("Comparing sounds stopped unexpectedly: search again to go on.")
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    def __init__(
        self,
        waiting: SimpleQueue[int],
        record: Callable[[int], bytes],
        answers: SimpleQueue[Measured],
    ) -> None:
        self.failed = False
        self._waiting, self._record, self._answers = waiting, record, answers
        try:
            self._process = start_worker(__name__)
        except OSError as error:
            raise FouropError(f"Cannot start comparing sounds: {reason(error)}.") from error
        self._thread = threading.Thread(target=self._feed, name="Timbres", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._process.kill()
        self._thread.join()
        with suppress(OSError), self._process:
            pass

    def _feed(self) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            while True:
                number = self._waiting.get_nowait()
                requests.write(self._record(number))
                requests.flush()
                if len(reply := replies.read(timbre.SIZE)) < timbre.SIZE:
                    raise BrokenPipeError
                self._answers.put((number, reply))
        except Empty:
            pass
        except OSError:
            self.failed = True


def _serve() -> None:
    give_way()
    while record := sys.stdin.buffer.read(PACKED_SIZE):
        sys.stdout.buffer.write(timbre.of_voice(Voice.from_packed(record)))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
