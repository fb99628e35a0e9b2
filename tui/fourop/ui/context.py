"""What a page or an action is given: the session, notices, dialogs and a way to other pages."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from fourop.core.errors import FouropError
from fourop.editing.document import Source
from fourop.editing.session import Session
from fourop.formats.contents import Entry
from fourop.sound.audio.speaker import Speaker
from fourop.storage.replaced import DAYS_KEPT
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection
from fourop.ui.kit.actions import Binding
from fourop.ui.kit.flow import Flow, Post
from fourop.ui.kit.theme import Theme

T = TypeVar("T")


class Notice(NamedTuple):
    text: str
    style: str


class Navigator(Protocol):
    """What one page may ask of the others, without knowing them."""

    current_name: str

    @property
    def bindings(self) -> list[Binding]: ...

    def bindings_for(self, scope: str) -> list[Binding]: ...

    def show(self, name: str) -> None: ...

    def back(self) -> None:
        """From a page with no tab of its own, to the tab that was showing before."""

    async def open(self, path: Path) -> None:
        """On whichever page suits it."""

    async def match(self, path: Path) -> None:
        """Design a voice from the recording in this file."""

    def reveal(self, path: Path, voice: int = 0) -> None:
        """On the Files page."""

    async def find_by_timbre(self, model: Entry | Path) -> None: ...

    def find_by_parameters(self, model: Entry) -> None: ...

    async def open_performance(self, source: Source[Any]) -> None: ...

    def collect(self, entry: Entry) -> None:
        """Add it to the bank builder."""


class Context:
    pages: Navigator
    theme: Theme

    def __init__(self, settings: Settings, connection: Connection, post: Post) -> None:
        self.settings, self.session = settings, Session()
        self.connection = connection.resolved(settings)
        self.post = post
        """From any thread: run a function on the interface's, then repaint."""
        self.flow = Flow(self.complain, post)
        self.notices: list[Notice] = []
        self.speaker = Speaker(lambda text: post(partial(self.say, text, "dim")), settings.audio)
        self.on_close: list[Callable[[], object]] = []
        """For what no page owns, to stop its threads and processes."""
        self._shared: dict[object, object] = {}

    def shared(self, make: Callable[["Context"], T]) -> T:
        """This editor's only instance of a class, made when it is first wanted."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return cast(T, self._shared[make])

    def say(self, text: str, style: str = "good") -> None:
        """Show a message until the next key."""
        self.notices.append(Notice(text, style))

    def warn(self, text: str) -> None:
        self.say(text, "warning")

    def complain(self, error: FouropError) -> None:
        self.say(str(error), "error")

    def say_saved(self, text: str, replaced: object) -> None:
        self.say(f"{text} {self.way_back('the old one')}" if replaced else text)

    def way_back(self, what: str) -> str:
        return f"{self.key_for('app.get-back')} brings {what} back within {DAYS_KEPT} days."

    def key_for(self, id: str) -> str:
        """The key to name in a message; failing that, the way by the command line."""
        bindings = self.pages.bindings_for(id.partition(".")[0])
        labels = (each.label for each in bindings if each.action.id == id)
        return next(labels, "") or f":{id}"
