"""Running an action that stops to ask questions or to wait for a thread.

Actions are coroutines, but are resumed by the key that answers them rather than by an event loop.
Keys typed ahead over a slow line therefore always reach the dialog that they were meant for.
"""

from collections import deque
from collections.abc import Callable, Coroutine, Generator
from typing import Any, Generic, TypeVar, cast

from fourop.core.errors import FouropError
from fourop.ui.kit.canvas import Area

T = TypeVar("T")
Post = Callable[[Callable[[], object]], None]


class Cancelled(Exception):  # noqa: N818
    """The user backed out, which ends the action that was waiting."""


class Dialog(Generic[T]):
    """Takes over the keyboard while an action awaits it."""

    hints = "Enter accept  Esc cancel"
    flow: "Flow"

    def __await__(self) -> Generator["Dialog[T]", object, T]:
        return cast(T, (yield self))

    def opened(self) -> None:
        """Called once it is on the screen."""

    def paint(self, screen: Area) -> None:
        raise NotImplementedError

    def key(self, key: str) -> None:
        if key in ("escape", "ctrl+c"):
            self.cancel()

    def paste(self, text: str) -> None:
        """Pasted text is ignored unless there is a line to type it in."""

    def answer(self, value: T) -> None:
        self.flow.resume(self, value)

    def fail(self, error: BaseException) -> None:
        self.flow.resume(self, error)

    def cancel(self) -> None:
        self.fail(Cancelled())


class Flow:
    """The open dialogs, each with the action that waits for it."""

    def __init__(self, report: Callable[[FouropError], None], post: Post) -> None:
        self.post = post
        """Runs a function on the interface's thread, from any other."""
        self.typed_ahead: deque[str] = deque()
        """Keys that wait for their turn."""
        self._report = report
        self._waiting: dict[Dialog[Any], Coroutine[Any, Any, object]] = {}

    @property
    def dialog(self) -> Dialog[Any] | None:
        return next(reversed(self._waiting), None)

    @property
    def dialogs(self) -> list[Dialog[Any]]:
        """The topmost comes last."""
        return list(self._waiting)

    def run(self, function: Callable[[], object]) -> None:
        try:
            result = function()
        except FouropError as error:
            self._report(error)
        else:
            if isinstance(result, Coroutine):
                self._advance(result, None)

    def resume(self, dialog: Dialog[Any], outcome: object) -> None:
        if coroutine := self._waiting.pop(dialog, None):
            self._advance(coroutine, outcome)

    def _advance(self, coroutine: Coroutine[Any, Any, object], outcome: object) -> None:
        try:
            failed = isinstance(outcome, BaseException)
            dialog = (
                coroutine.throw(cast(Exception, outcome)) if failed else coroutine.send(outcome)
            )
        except (StopIteration, Cancelled):
            return
        except FouropError as error:
            self._report(error)
            return
        self._waiting[dialog] = coroutine
        dialog.flow = self
        dialog.opened()


async def carry_out(function: Callable[[], object]) -> None:
    """Run one action from inside another, whether or not it is a coroutine."""
    result = function()
    if isinstance(result, Coroutine):
        await result
