"""Pages whose cursor is in a list, and what can be done with a voice under it."""

from collections.abc import Iterator
from pathlib import Path

from fourop.core.errors import FouropError
from fourop.formats.contents import Entry
from fourop.library.favourites import Favourites
from fourop.storage.locations import working_folder
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.differences import Differences
from fourop.ui.dialogs.doubts import audition_if_clean, confirm_doubtful
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, confirm
from fourop.ui.kit.lists import ListView
from fourop.ui.page import Page, Voices


class ListPage(Page):
    scope = "list"

    @property
    def view(self) -> ListView:
        """The list that has the cursor."""
        raise NotImplementedError

    @action("enter", "Open, or edit the voice", "Go to")
    def choose(self) -> object:
        raise NotImplementedError

    @action("up k", "Move up", "Move")
    def up(self) -> None:
        self.view.move(-1)

    @action("down j", "Move down", "Move")
    def down(self) -> None:
        self.view.move(1)

    @action("pageup", "Up a screen", "Move")
    def page_up(self) -> None:
        self.view.move(-self.view.page)

    @action("pagedown", "Down a screen", "Move")
    def page_down(self) -> None:
        self.view.move(self.view.page)

    @action("home", "To the top", "Move")
    def top(self) -> None:
        self.view.go(0)

    @action("end", "To the bottom", "Move")
    def bottom(self) -> None:
        self.view.go(self.view.count - 1)


class Browsing:
    """What the user carries from one of these pages to another."""

    def __init__(self, context: Context) -> None:
        self.folder = self.search_folder = working_folder()
        self.favourites = Favourites()
        self.marked: Entry | None = None
        self.auditioning: bool | None = None
        self.export_folder: Path | None = None
        """Where an export last took the Files page."""

    def enter(self, folder: Path) -> None:
        """Looking at the favourites or an export is no reason to stop searching the collection."""
        self.folder = folder
        if folder not in (self.export_folder, self.favourites.path.parent):
            self.search_folder = folder


class BrowsingPage(ListPage):
    scope = "browse"

    @property
    def browsing(self) -> Browsing:
        return self.context.shared(Browsing)

    @property
    def entry(self) -> Entry | None:
        """The voice under the cursor."""
        raise NotImplementedError

    @property
    def selected(self) -> Entry:
        if entry := self.entry:
            return entry
        raise FouropError("There is no voice here: move to one first.")

    @property
    def reference(self) -> Entry:
        """What differences are shown against, unless a voice is marked."""
        return Entry(self.session.voice.value)

    @property
    def auditioning(self) -> bool:
        """By default only where the unit's own voice has been read, and so can be put back."""
        chosen = self.browsing.auditioning
        return not self.session.voice.blank if chosen is None else chosen

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        if self.entry:
            yield Voices.one(self.entry, "under the cursor")
        yield from super().voices_at_hand(several)

    def hear(self) -> None:
        if self.auditioning and (entry := self.entry):
            audition_if_clean(self.session, entry)

    def changed(self) -> None:
        """A file may have been written."""
        raise NotImplementedError

    def hidden(self) -> None:
        self.session.end_trial()

    def paint_badge(self, row: Area, voice: Voice, style: str, doubtful: bool) -> None:
        if doubtful:
            row.text(0, 0, "?", style or "error bold")
        elif self.browsing.marked and self.browsing.marked.voice == voice:
            row.text(0, 0, "=", style or "accent bold")
        elif voice in self.browsing.favourites:
            row.text(0, 0, "*", style or "warning bold")

    @action("a", "Audition as you move: on or off", "Listen")
    def audition(self) -> None:
        self.browsing.auditioning = not self.auditioning
        self.session.end_trial()
        self.hear()
        self.context.say(f"Audition is {'on' if self.auditioning else 'off'}.")

    @action("n", "Write notes about this voice", "Edit")
    async def notes(self) -> None:
        raise NotImplementedError

    @action("f", "Favourite: on or off", "Edit")
    async def favourite(self) -> None:
        entry, favourites = self.selected, self.browsing.favourites
        favourites.reload()
        if entry.voice not in favourites:
            await confirm_doubtful([entry], "Keep it")
            favourites.add(entry)
            self.context.say(f"Added {entry.title} to the favourites.")
        else:
            if self.in_favourites or favourites.entry_for(entry.voice).notes != entry.notes:
                question = f"The favourites may hold the only copy of {entry.title} or its notes."
                await confirm("Remove from the favourites?", f"{question} Remove it?")
            favourites.remove(entry.voice)
            self.context.say(f"Removed {entry.title} from the favourites.")
        if self.in_favourites:
            self.changed()

    @property
    def in_favourites(self) -> bool:
        """Whether the voice under the cursor is in the favourites file itself."""
        raise NotImplementedError

    @action("F", "Go to the favourites", "Go to")
    def favourites(self) -> None:
        self.browsing.favourites.reload()
        if not self.browsing.favourites:
            key = self.context.key_for("browse.favourite")
            raise FouropError(f"There are no favourites yet: press {key} on a voice.")
        self.context.pages.reveal(self.browsing.favourites.path)

    @action("s", "Find voices that sound like this", "Find")
    async def similar(self) -> None:
        await self.context.pages.find_by_timbre(self.selected)

    @action("p", "Find voices with similar settings", "Find")
    def related(self) -> None:
        self.context.pages.find_by_parameters(self.selected)

    @action("m", "Mark a voice to compare others with", "Find")
    def mark(self) -> None:
        self.browsing.marked = None if self.browsing.marked == self.selected else self.selected
        key = self.context.key_for("browse.differences")
        marked = f"Marked {self.selected.title}. Press {key} on another voice for the differences."
        self.context.say(marked if self.browsing.marked else "No voice is marked.")

    @action("d", "Compare with the marked or edited voice", "Find")
    async def differences(self) -> None:
        await Differences(self.session, self.browsing.marked or self.reference, self.selected)
        self.session.end_trial()
        self.hear()

    @action("+ =", "Collect it in the bank builder", "Edit")
    def collect(self) -> None:
        self.context.pages.collect(self.selected)
