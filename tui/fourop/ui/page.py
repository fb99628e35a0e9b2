"""What a page is."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fourop.core.text import counted
from fourop.editing.document import Document, redo_earliest, undo_latest
from fourop.formats.contents import Entry
from fourop.ui.context import Context
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.assignments import Vocabulary
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option


class Voices(NamedTuple):
    """Something that can be exported."""

    name: str
    entries: Sequence[Entry]

    @classmethod
    def one(cls, entry: Entry, where: str) -> Option["Voices"]:
        name = entry.voice.name.strip()
        return Option(cls(name, [entry]), name, where)

    @classmethod
    def several(cls, name: str, entries: Sequence[Entry], text: str) -> Option["Voices"]:
        return Option(cls(name, entries), text, counted(len(entries), "voice"))


class Page(Actor):
    scope = "edit"
    hints: tuple[tuple[str, str], ...] = ()
    """For the foot of the screen: action ids, with spaces between, and a word for them."""

    least_height = 0
    """The rows that it cannot do without. The row of sub-tabs gives way to them."""

    typing = False
    """Whether letters go to a line on the page, rather than to actions."""

    ending = ""
    """Of the files that `save` and `save_to` write. Without one, `:w` saves the voice."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.session = context.session

    @property
    def documents(self) -> list[Document[Any]]:
        """What undo acts on."""
        return [self.session.voice]

    @property
    def vocabulary(self) -> Vocabulary | None:
        """The names that the `:` line takes here, if they are not the TX81Z's."""
        return None

    def paint(self, area: Area) -> None:
        raise NotImplementedError

    def describe(self) -> str:
        """A line of plain words about what is under the cursor."""
        return ""

    def intercept(self, key: str) -> bool:
        """Take a key ahead of every action, as a page with a line to type in must."""
        return False

    def pasted(self, text: str) -> None:
        """Text has been pasted into the terminal."""

    def typed(self, key: str) -> object:
        """Handle a key that no action has claimed."""
        return None

    async def before_sounding(self) -> None:
        """Wait for anything that `sound` needs."""

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        """Sound the test note, or a chord on it."""
        self.session.hear_voice()
        self.session.play(intervals, seconds)

    def strike(self, note: int, down: bool) -> bool:
        """Take one of the piano's keys, which otherwise goes to the unit."""
        return False

    async def prepare_voices(self) -> None:
        """Finish anything that `voices_at_hand` would otherwise have to leave out."""

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        voice = self.session.voice
        yield Voices.one(Entry(voice.value, doubt=voice.source.doubt), "being edited")

    async def load(self, path: Path) -> None:
        """Open a file that belongs here."""
        raise NotImplementedError

    async def save(self) -> None:
        raise NotImplementedError

    async def save_to(self, path: Path | None) -> None:
        """With no path, ask for one."""
        raise NotImplementedError

    async def save_draft(self, document: Document[Any]) -> None:
        """Save one of the session's drafts that names this page."""
        raise NotImplementedError

    def changed(self) -> None:
        """A file may have been written."""

    def shown(self) -> None:
        """The page has come to the front."""

    def hidden(self) -> None:
        """Another page is about to."""

    def close(self) -> None:
        """The editor is ending: stop any thread."""

    @action("u ctrl+z", "Undo", "Edit")
    def undo(self) -> None:
        self._retrace(undo_latest, "Undid", "Back to", "Nothing to undo.")

    @action("ctrl+r ctrl+y", "Redo", "Edit")
    def redo(self) -> None:
        self._retrace(redo_earliest, "Redid", "Forward to", "Nothing to redo.")

    def _retrace(
        self, move: Callable[[list[Document[Any]]], str | None], did: str, went: str, stuck: str
    ) -> None:
        sources = {document: document.source for document in self.documents}
        label = move(self.documents)
        for document, source in sources.items():
            if document.source is not source:
                name = (
                    getattr(document.value, "name", "")
                    or document.source.label
                    or "where you started"
                )
                self.context.say(f"{went} {name}.")
                return
        self.context.say(f"{did} {label}." if label else stuck)
