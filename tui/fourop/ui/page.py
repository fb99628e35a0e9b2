"""What a page is, and the list of them."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from fourop.editing.document import Document, redo_earliest, undo_latest
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.canvas import Area

if TYPE_CHECKING:
    from fourop.ui.command_line import Vocabulary
    from fourop.ui.shell import Shell


class Tab(NamedTuple):
    name: str
    """Its class is `NamePage`, in `pages/NAME.py` or `pages/NAME/page.py`."""
    under: str = ""
    """For a page with no tab of its own, the tab that it is reached from."""

    @property
    def title(self) -> str:
        return self.name.capitalize()

    def load(self) -> type["Page"]:
        package = {"nitro": "nitro.ui", "sampler": "tx16w.ui"}.get(self.name)
        module = importlib.import_module(f"fourop.{package or f'ui.pages.{self.name}'}")
        if hasattr(module, "__path__"):
            module = importlib.import_module(f"{module.__name__}.page")
        page: type[Page] = getattr(module, f"{self.title}Page")
        return page


TABS = [
    Tab(name) for name in ("voice", "performance", "utility", "tuning", "panel", "files", "song")
]
PAGES = [
    *TABS,
    Tab("search", under="files"),
    Tab("banks", under="files"),
    Tab("monitor", under="panel"),
    Tab("nitro", under="files"),
    Tab("sampler", under="files"),
]


class Page(Actor):
    scope = "edit"
    hints: tuple[tuple[str, str], ...] = ()
    """For the foot of the screen: action ids, with spaces between, and a word for them."""

    typing = False
    """Whether letters go to a line on the page, rather than to actions."""

    ending = ""
    """Of the files that `save` and `save_to` write. Without one, `:w` saves the voice."""

    def __init__(self, shell: "Shell") -> None:
        self.shell = shell
        self.session = shell.session

    @property
    def documents(self) -> list[Document[Any]]:
        """What undo acts on."""
        return [self.session.voice]

    @property
    def vocabulary(self) -> "Vocabulary | None":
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

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        """Sound the test note, or a chord on it."""
        self.session.hear_voice()
        self.session.play(intervals, seconds)

    def strike(self, note: int, down: bool) -> bool:
        """Take one of the piano's keys, which otherwise goes to the unit."""
        return False

    async def load(self, path: Path) -> None:
        """Open a file that `opening.page_for` has found to belong here."""
        raise NotImplementedError

    async def save(self) -> None:
        raise NotImplementedError

    async def save_to(self, path: Path | None) -> None:
        """With no path, ask for one."""
        raise NotImplementedError

    async def save_draft(self, document: Document[Any]) -> None:
        """Save one of the session's drafts that names this page."""
        raise NotImplementedError

    def shown(self) -> None:
        """The page has come to the front."""

    def hidden(self) -> None:
        """Another page is about to."""

    def close(self) -> None:
        """The editor is ending: stop any thread."""

    @action("u ctrl+z", "Undo")
    def undo(self) -> None:
        label = undo_latest(self.documents)
        self.shell.say(f"Undid {label}." if label else "Nothing to undo.")

    @action("ctrl+r ctrl+y", "Redo")
    def redo(self) -> None:
        label = redo_earliest(self.documents)
        self.shell.say(f"Redid {label}." if label else "Nothing to redo.")
