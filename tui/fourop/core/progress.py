"""How slow work reports its progress, and how it is asked to stop."""

from collections.abc import Callable

from fourop.core.errors import FouropError


class CancelledError(FouropError):
    """The user stopped the work, at a point where stopping does no harm."""


class Progress:
    """Shared between the thread that works and the one that watches."""

    def __init__(self, watcher: Callable[["Progress"], object] = lambda _: None) -> None:
        self.text = ""
        self.share: float | None = None
        """From 0 to 1, once it is known."""
        self.cancelled = False
        self._watcher = watcher

    def report(self, share: float, text: str = "") -> None:
        self.share, self.text = max(0.0, min(1.0, share)), text or self.text
        self._watcher(self)

    def part(self, done: int, count: int, label: str = "") -> "Progress":
        """For the next of `count` equal pieces of the work. It stops at a report if cancelled."""

        def pass_on(part: Progress) -> None:
            self.check()
            text = ", ".join(filter(None, (label, part.text)))
            self.report((done + (part.share or 0)) / count, text)

        return Progress(pass_on)

    def cancel(self) -> None:
        self.cancelled = True

    def check(self) -> None:
        """Call this wherever it is safe to stop."""
        if self.cancelled:
            raise CancelledError("Cancelled.")
