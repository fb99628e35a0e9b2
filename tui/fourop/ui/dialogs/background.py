"""Work done on a thread while the user carries on."""

import threading
import time
from collections.abc import Callable
from functools import partial

from fourop.core.errors import FouropError
from fourop.core.progress import CancelledError, Progress
from fourop.ui.context import Context

_SECONDS_BETWEEN_REPORTS = 0.25
_SECONDS_TO_STOP = 2


class Background:
    """One piece of work. Unless it is cancelled, `finished` follows on the interface's thread."""

    def __init__(
        self,
        context: Context,
        title: str,
        work: Callable[[Progress], object],
        finished: Callable[[], object],
    ) -> None:
        self.progress = Progress(self._moved)
        self.busy = True
        self._context, self._work, self._finished = context, work, finished
        self._reported = time.monotonic()
        self._thread = threading.Thread(target=self._run, name=title, daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self.progress.cancel()
        self.busy = False

    def stop(self) -> None:
        self.cancel()
        self._thread.join(_SECONDS_TO_STOP)

    def _run(self) -> None:
        try:
            self._work(self.progress)
        except CancelledError:
            pass
        except FouropError as error:
            self._context.post(partial(self._context.complain, error))
        finally:
            if not self.progress.cancelled:
                self._context.post(self._finish)

    def _moved(self, progress: Progress) -> None:
        now = time.monotonic()
        if now - self._reported >= _SECONDS_BETWEEN_REPORTS and not progress.cancelled:
            self._reported = now
            self._context.post(lambda: None)  # Repaints the progress.

    def _finish(self) -> object:
        self.busy = False
        return self._finished()
