"""Bringing an index up to date on a thread, while the user is already searching it."""

import threading
import time
from collections.abc import Callable
from functools import partial

from fourop.core.errors import FouropError
from fourop.core.progress import CancelledError, Progress
from fourop.library.index import Index

_SECONDS_BETWEEN_REPORTS = 0.25
_SECONDS_TO_STOP = 2


class Indexing:
    """One refresh. `finished` and `failed` are called on the interface's thread."""

    def __init__(
        self,
        index: Index,
        post: Callable[[Callable[[], object]], None],
        finished: Callable[[], object],
        failed: Callable[[FouropError], object],
    ) -> None:
        self.progress = Progress(self._moved)
        self.busy = True
        self._index, self._post, self._finished, self._failed = index, post, finished, failed
        self._reported = time.monotonic()
        self._thread = threading.Thread(target=self._run, name="Indexing", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self.progress.cancel()
        self._thread.join(_SECONDS_TO_STOP)
        self.busy = False

    def _run(self) -> None:
        try:
            self._index.refresh(self.progress)
        except CancelledError:
            pass
        except FouropError as error:
            self._post(partial(self._failed, error))
        finally:
            if not self.progress.cancelled:
                self._post(self._finish)

    def _moved(self, progress: Progress) -> None:
        now = time.monotonic()
        if now - self._reported >= _SECONDS_BETWEEN_REPORTS and not progress.cancelled:
            self._reported = now
            self._post(lambda: None)  # Repaints the progress.

    def _finish(self) -> None:
        self.busy = False
        self._finished()
