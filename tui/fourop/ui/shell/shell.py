"""The editor without a terminal: keys and clicks go in, and a canvas comes out."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from fourop.core.errors import FouropError
from fourop.editing.journal import Journal
from fourop.storage.settings import Settings, recall
from fourop.transfers.connection import Connection
from fourop.ui.context import Context
from fourop.ui.dialogs.hearing import Hearing
from fourop.ui.kit.canvas import Canvas, Hotspot, Pull
from fourop.ui.kit.dialogs import Question
from fourop.ui.kit.flow import Cancelled, Dialog
from fourop.ui.kit.theme import Theme
from fourop.ui.kit.work import Job, Work
from fourop.ui.page import Page
from fourop.ui.shell.app_actions import AppActions
from fourop.ui.shell.chrome import (
    SMALLEST,
    Chrome,
    paint_dialog_hints,
    paint_messages,
    paint_too_small,
)
from fourop.ui.shell.connecting import Connecting
from fourop.ui.shell.keymap import keymap_problems
from fourop.ui.shell.navigation import Pages
from fourop.ui.shell.recovery import Recovery
from fourop.ui.shell.unit_actions import UnitActions

# Longer than the gaps in a burst of typing.
_SECONDS_OF_QUIET = 0.4


class Host(Protocol):
    def post(self, function: Callable[[], object]) -> None:
        """From any thread: pass `function` to `Shell.run` on the interface's, then repaint."""

    def leave(self) -> None: ...


class Shell:
    host: Host

    def __init__(
        self, settings: Settings, connection: Connection, path: Path | None = None
    ) -> None:
        context = self.context = Context(settings, connection, lambda call: self.host.post(call))
        self.session, self.flow = context.session, context.flow
        self.pages = context.pages = Pages(context)
        self.journal = Journal(
            self.session.drafts, lambda error: context.post(partial(context.complain, error))
        )
        self.connecting = Connecting(context)
        self._chrome = Chrome(self.pages, self.connecting)
        self._app_actions = AppActions(
            context, self.pages, self.journal, self._quit, lambda: self.paint(*self._size)
        )
        self.pages.actors += [self._app_actions, UnitActions(context), self.connecting]
        self.pages.actors.append(context.shared(Hearing))
        self._quitting = False
        self._path = path
        self._question: Question | None = None
        self._quiet_from = 0.0
        self._size = SMALLEST
        self._pressed: Hotspot | None = None
        self._pressed_in: object = None
        self._pointer = (0, 0)
        self._closing = threading.Lock()

    def prepare(self, host: Host, colour_system: str | None) -> None:
        self.host, context, settings = host, self.context, self.context.settings
        context.theme = Theme(None, colour_system)
        try:
            if name := settings.theme or recall("theme", ""):
                context.theme = Theme(name, colour_system)
        except FouropError as error:
            place = f"{settings.place_of('theme')}: " if settings.theme else ""
            context.warn(f"{place}{error}")

    def start(self) -> None:
        settings = self.context.settings
        for problem in (*settings.problems, *keymap_problems(settings)):
            self.context.warn(problem)
        self.run(self._begin)

    async def _begin(self) -> None:
        abandoned, others = self.journal.start()
        if others:
            self.context.warn("Another fourop is running. Each keeps its own unsaved work.")
        try:
            await self.connecting.start()
        except FouropError as error:
            self.context.complain(error)
        except Cancelled:
            self.context.warn("Stopped looking for the unit.")
        if self._path:
            try:
                with self.session.holding_back(), suppress(Cancelled):
                    await self.pages.open(self._path)
            except FouropError as error:
                self.context.complain(error)
        if abandoned:
            await Recovery(self.context, self.pages, self.journal).offer(abandoned)

    def _quit(self) -> None:
        """Leave on purpose: whatever is still unsaved is discarded."""
        self._quitting = True
        self.host.leave()

    def close(self) -> None:
        """Any thread may call this. A write to the unit that is under way is let finish."""
        with self._closing:
            with suppress(FouropError):
                self.journal.write()
            if isinstance(job := self.flow.dialog, Job):
                job.wait()
            for page in list(self.pages.loaded.values()):
                page.close()
            for close in self.context.on_close:
                close()
            with suppress(FouropError):
                self.session.close()
            self.context.shared(Hearing).close()
            self.context.speaker.close()
            self.journal.close(discard=self._quitting)

    @property
    def page(self) -> Page:
        return self.pages.current

    @property
    def shown_dialog(self) -> Dialog[Any] | None:
        """Brief work is not shown until it has proved slow, or the screen would flicker."""
        shown = (each for each in self.flow.dialogs if not (isinstance(each, Work) and each.unseen))
        return next(reversed([*shown]), None)

    def run(self, function: Callable[[], object]) -> None:
        """For what happens by itself, rather than at a key or a click."""
        self._act(function, prompted=False)
        self._catch_up()

    def _catch_up(self) -> None:
        while self.flow.typed_ahead and not isinstance(self.flow.dialog, Work):
            self.paint(*self._size)
            self._dispatch(self.flow.typed_ahead.popleft())

    def keys_can_arrive(self) -> None:
        """Any that were typed during start-up are about to, so the keyboard is not quiet."""
        self._quiet_from = time.monotonic()

    def key(self, key: str) -> None:
        dialog = self.flow.dialog
        if isinstance(dialog, Work):
            self._quiet_from = time.monotonic()
            if key not in dialog.cancel_keys:
                self.flow.typed_ahead.append(key)
                return
            self.flow.typed_ahead.clear()
        self.context.notices.clear()
        self._pressed = None
        self._dispatch(key)
        self._catch_up()

    def paste(self, text: str) -> None:
        dialog, line = self.flow.dialog, " ".join(text.split())
        self._act(partial(dialog.paste if dialog else self.page.pasted, line))

    def press(self, x: int, y: int) -> None:
        spots = (spot for spot in self._spots_at(x, y) if spot.click or spot.drag or spot.release)
        self._pressed, self._pointer = next(spots, None), (x, y)
        self._pressed_in = self.flow.dialog
        if self._pressed:
            self.context.notices.clear()
            if self._pressed.click:
                self._act(self._pressed.click)

    def drag(self, x: int, y: int) -> bool:
        """Returns whether anything is being dragged."""
        spot, (last_x, last_y) = self._pressed, self._pointer
        if (
            not (spot and spot.drag)
            or (x, y) == self._pointer
            or self.flow.dialog is not self._pressed_in
        ):
            return False
        self._pressed, self._pointer = spot._replace(release=None), (x, y)
        pull = Pull(x - spot.area.left, y - spot.area.top, x - last_x, y - last_y)
        self._act(partial(spot.drag, pull))
        return True

    def release(self) -> None:
        spot, self._pressed = self._pressed, None
        if spot and spot.release and not self.flow.dialog:
            self._act(spot.release)

    def wheel(self, x: int, y: int, turn: int) -> None:
        if wheel := next((spot.wheel for spot in self._spots_at(x, y) if spot.wheel), None):
            self.context.notices.clear()
            self._act(partial(wheel, turn))

    def paint(self, width: int, height: int, hurried: bool = False, mouse: bool = False) -> Canvas:
        canvas = Canvas(width, height, hurried, mouse)
        screen = canvas.area
        if width < SMALLEST[0] or height < SMALLEST[1]:
            self.paint(*SMALLEST)  # Pages find their way about by where things were painted.
            paint_too_small(screen)
            self._size = width, height
            return canvas
        self._size = width, height
        top = self._chrome.paint_tabs(screen)
        self.page.paint(screen.part(0, top, height=height - top - 2))
        paint_messages(screen, self.page)
        if dialog := self.shown_dialog:
            canvas.hotspots.clear()
            paint_dialog_hints(screen, dialog)
            dialog.paint(screen)
        else:
            self._chrome.paint_hints(screen)
        if self.flow.dialog is not dialog:
            canvas.hotspots.clear()
        return canvas

    def _spots_at(self, x: int, y: int) -> list[Hotspot]:
        return list(self.paint(*self._size, mouse=True).hotspots_at(x, y))

    def _dispatch(self, key: str) -> None:
        self._act(partial(self._deliver, key))

    def _act(self, function: Callable[[], object], prompted: bool = True) -> None:
        self.flow.run(function)
        self.journal.schedule_write()
        question = self.flow.dialog
        if isinstance(question, Question) and question is not self._question:
            self._question = question
            if question.surprise or not prompted:
                self.flow.run(partial(self._hold_back, question))

    async def _hold_back(self, question: Question) -> None:
        """Hide a question until the keyboard is quiet: keys typed blind were not meant for it."""
        self._quiet_from = time.monotonic()
        while (left := self._quiet_from + _SECONDS_OF_QUIET - time.monotonic()) > 0:
            with suppress(Cancelled):
                await Work("One moment", partial(time.sleep, left))
        if self.flow.typed_ahead:
            self.flow.typed_ahead.clear()
            question.hints += "  What you typed before this question was ignored."

    def _deliver(self, key: str) -> object:
        if dialog := self.flow.dialog:
            dialog.key(key)
            return None
        if self.page.intercept(key):
            return None
        if binding := next((each for each in self.pages.bindings if key in each.keys), None):
            return binding()
        # Ctrl-C is a way out that no keymap can take away.
        return self._app_actions.quit() if key == "ctrl+c" else self.page.typed(key)
