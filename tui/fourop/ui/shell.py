"""The editor without a terminal: keys and clicks go in, and a canvas comes out."""

import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from fourop.core.errors import FouropError
from fourop.editing.journal import Journal
from fourop.editing.session import Session
from fourop.sound.audio.speaker import Speaker
from fourop.storage.replaced import DAYS_KEPT
from fourop.storage.settings import Settings, recall
from fourop.transfers.connection import Connection
from fourop.ui.chrome import SMALLEST, Notice, paint_foot, paint_tabs, paint_too_small
from fourop.ui.connecting import Connecting
from fourop.ui.general import General
from fourop.ui.kit.actions import Actor, Binding, bind, key_label
from fourop.ui.kit.canvas import Canvas, Hotspot
from fourop.ui.kit.dialogs import Question
from fourop.ui.kit.flow import Cancelled, Dialog, Flow
from fourop.ui.kit.work import Job, Work
from fourop.ui.memory import Memory
from fourop.ui.opening import open_path
from fourop.ui.page import PAGES, TABS, Page
from fourop.ui.theme import Theme

# Longer than the gaps in a burst of typing.
_SECONDS_OF_QUIET = 0.4


class Host(Protocol):
    def post(self, function: Callable[[], object]) -> None:
        """From any thread: pass `function` to `Shell.run` on the interface's, then repaint."""

    def leave(self) -> None: ...


class Shell:
    host: Host
    theme: Theme

    def __init__(
        self, settings: Settings, connection: Connection, path: Path | None = None
    ) -> None:
        self.settings, self.session = settings, Session()
        self.flow = Flow(self.complain, lambda function: self.host.post(function))
        self.notices: list[Notice] = []
        self.speaker = Speaker(
            lambda notice: self.host.post(partial(self.say, notice, "dim")), settings.audio
        )
        self.connecting = Connecting(self, connection)
        self.memory = Memory(self)
        self.actors: list[Actor] = [General(self), self.memory, self.connecting]
        """Those whose actions work on every page."""
        self.tab = TABS[0].name
        self.journal = Journal(
            self.session.drafts, lambda e: self.host.post(partial(self.complain, e))
        )
        self._quitting = False
        self._path = path
        self._pages: dict[str, Page] = {}
        self._bindings: dict[Page, list[Binding]] = {}
        self._typed_ahead: deque[str] = deque()
        self._question: Question | None = None
        self._quiet_from = 0.0
        self._canvas = Canvas(*SMALLEST)
        self._closing = threading.Lock()

    def prepare(self, host: Host, colour_system: str | None) -> None:
        self.host = host
        self.theme = Theme(None, colour_system)
        try:
            if name := self.settings.theme or recall("theme", ""):
                self.theme = Theme(name, colour_system)
        except FouropError as error:
            place = f"{self.settings.place_of('theme')}: " if self.settings.theme else ""
            self.warn(f"{place}{error}")

    def start(self) -> None:
        for problem in self.settings.problems:
            self.warn(problem)
        if self.settings.keys:
            from fourop.ui.keymap import keymap_problems

            for problem in keymap_problems(self.settings):
                self.warn(problem)
        self.run(self._begin)

    async def _begin(self) -> None:
        abandoned, others = self.journal.start()
        if others:
            self.warn("Another fourop is running. Each keeps its own unsaved work.")
        try:
            await self.connecting.start()
        except FouropError as error:
            self.complain(error)
        except Cancelled:
            self.warn("Stopped looking for the unit.")
        if self._path:
            try:
                with self.session.holding_back(), suppress(Cancelled):
                    await open_path(self, self._path)
            except FouropError as error:
                self.complain(error)
        if abandoned:
            from fourop.ui.recovery import offer_recovery

            await offer_recovery(self, abandoned)

    def quit(self) -> None:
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
            for page in list(self._pages.values()):
                page.close()
            with suppress(FouropError):
                self.session.close()
            self.speaker.close()
            self.journal.close(discard=self._quitting)

    @property
    def page(self) -> Page:
        return self.page_named(self.tab)

    @property
    def shown_dialog(self) -> Dialog[Any] | None:
        """Brief work is not shown until it has proved slow, or the screen would flicker."""
        shown = (each for each in self.flow.dialogs if not (isinstance(each, Work) and each.unseen))
        return next(reversed([*shown]), None)

    @property
    def lit_tab(self) -> str:
        return next(tab.under or tab.name for tab in PAGES if tab.name == self.tab)

    def page_named(self, name: str) -> Page:
        if name not in self._pages:
            self._pages[name] = next(tab for tab in PAGES if tab.name == name).load()(self)
        return self._pages[name]

    def show(self, name: str) -> Page:
        if name != self.tab:
            self.page.hidden()
            self.tab = name
            self.page.shown()
        return self.page

    @property
    def bindings(self) -> list[Binding]:
        if self.page not in self._bindings:
            self._bindings[self.page] = bind([self.page, *self.actors], self.settings.keys)
        return self._bindings[self.page]

    def key_for(self, id: str) -> str:
        """The key to name in a message; failing that, the way by the command line."""
        keys = (key for each in self.bindings if each.action.id == id for key in each.keys)
        return key_label(next(keys, "")) or f":{id}"

    def way_back(self, what: str) -> str:
        return f"{self.key_for('app.get-back')} gets {what} back for {DAYS_KEPT} days."

    def say_saved(self, text: str, replaced: object) -> None:
        self.say(f"{text} {self.way_back('the old one')}" if replaced else text)

    def say(self, text: str, style: str = "good") -> None:
        """Show a message until the next key."""
        self.notices.append(Notice(text, style))

    def warn(self, text: str) -> None:
        self.say(text, "warning")

    def complain(self, error: FouropError) -> None:
        self.say(str(error), "error")

    def run(self, function: Callable[[], object]) -> None:
        """For what happens by itself, rather than at a key or a click."""
        self._act(function, prompted=False)
        while self._typed_ahead and not isinstance(self.flow.dialog, Work):
            self.paint(self._canvas.width, self._canvas.height)
            self._dispatch(self._typed_ahead.popleft())

    def key(self, key: str) -> None:
        dialog = self.flow.dialog
        if isinstance(dialog, Work):
            self._quiet_from = time.monotonic()
            if key not in dialog.cancel_keys:
                self._typed_ahead.append(key)
                return
            self._typed_ahead.clear()
        self.notices.clear()
        self._dispatch(key)

    def paste(self, text: str) -> None:
        dialog, line = self.flow.dialog, " ".join(text.split())
        self._act(partial(dialog.paste if dialog else self.page.pasted, line))

    def click(self, x: int, y: int) -> None:
        if click := next((spot.click for spot in self._spots_at(x, y) if spot.click), None):
            self.notices.clear()
            self._act(click)

    def wheel(self, x: int, y: int, turn: int) -> None:
        if wheel := next((spot.wheel for spot in self._spots_at(x, y) if spot.wheel), None):
            self.notices.clear()
            self._act(partial(wheel, turn))

    def paint(self, width: int, height: int, hurried: bool = False) -> Canvas:
        canvas = self._canvas = Canvas(width, height, hurried)
        screen = canvas.area
        if width < SMALLEST[0] or height < SMALLEST[1]:
            self.paint(*SMALLEST)  # Pages find their way about by where things were painted.
            paint_too_small(screen)
            return canvas
        paint_tabs(screen, self)
        self.page.paint(screen.part(0, 1, height=height - 3))
        paint_foot(screen, self)
        if dialog := self.shown_dialog:
            canvas.hotspots.clear()
            dialog.paint(screen)
        if self.flow.dialog is not dialog:
            canvas.hotspots.clear()
        return canvas

    def _spots_at(self, x: int, y: int) -> list[Hotspot]:
        return list(self._canvas.hotspots_at(x, y))

    def _dispatch(self, key: str) -> None:
        self._act(partial(self._deliver, key))

    def _act(self, function: Callable[[], object], prompted: bool = True) -> None:
        self.flow.run(function)
        self.journal.stir()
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
        if self._typed_ahead:
            self._typed_ahead.clear()
            question.hints += "  What you typed before this question was ignored."

    def _deliver(self, key: str) -> object:
        if dialog := self.flow.dialog:
            dialog.key(key)
            return None
        if self.page.intercept(key):
            return None
        if binding := next((each for each in self.bindings if key in each.keys), None):
            return binding()
        # Ctrl-C is a way out that no keymap can take away.
        return General(self).quit() if key == "ctrl+c" else self.page.typed(key)
