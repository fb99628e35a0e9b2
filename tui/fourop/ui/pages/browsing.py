"""What can be done with the voice under the cursor, on any page that lists voices."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

from fourop.core.errors import FouropError
from fourop.formats.contents import Entry
from fourop.library.favourites import Favourites
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import confirm
from fourop.ui.pages.listing import ListPage

if TYPE_CHECKING:
    from fourop.tx81z.voice import Voice
    from fourop.ui.pages.banks.page import BanksPage
    from fourop.ui.pages.files import FilesPage
    from fourop.ui.pages.search.page import SearchPage


@dataclass
class Desk:
    """What the user carries from one of these pages to another."""

    favourites: Favourites = field(default_factory=Favourites)
    marked: Entry | None = None
    auditioning: bool | None = None


class BrowsingPage(ListPage):
    scope = "browse"
    desk: Desk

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
        chosen = self.desk.auditioning
        return not self.session.voice.blank if chosen is None else chosen

    @property
    def files_page(self) -> "FilesPage":
        return cast("FilesPage", self.shell.page_named("files"))

    @property
    def search_page(self) -> "SearchPage":
        return cast("SearchPage", self.shell.page_named("search"))

    def hear(self) -> None:
        if self.auditioning and (entry := self.entry):
            self.session.audition(entry.voice)

    def changed(self) -> None:
        """A file may have been written."""
        raise NotImplementedError

    def hidden(self) -> None:
        self.session.end_trial()

    def paint_badge(self, row: Area, voice: "Voice", style: str) -> None:
        if self.desk.marked and self.desk.marked.voice == voice:
            row.text(0, 0, "=", style or "accent bold")
        elif voice in self.desk.favourites:
            row.text(0, 0, "*", style or "warning bold")

    @action("a", "Audition voices as the cursor moves: on or off")
    def audition(self) -> None:
        self.desk.auditioning = not self.auditioning
        self.session.end_trial()
        self.hear()
        self.shell.say(f"Audition is {'on' if self.auditioning else 'off'}.")

    @action("n", "Edit the voice's notes")
    async def notes(self) -> None:
        raise NotImplementedError

    @action("f", "Favourite: on or off")
    async def favourite(self) -> None:
        entry, favourites = self.selected, self.desk.favourites
        favourites.reload()
        if entry.voice not in favourites:
            favourites.add(entry)
            self.shell.say(f"Added {entry.title} to the favourites.")
        else:
            if self.in_favourites or favourites.entry_for(entry.voice).notes != entry.notes:
                question = f"The favourites may hold the only copy of {entry.title} or its notes."
                await confirm("Remove?", f"{question} Remove it?")
            favourites.remove(entry.voice)
            self.shell.say(f"Removed {entry.title} from the favourites.")
        if self.in_favourites:
            self.changed()

    @property
    def in_favourites(self) -> bool:
        """Whether the voice under the cursor is in the favourites file itself."""
        raise NotImplementedError

    @action("F", "Go to the favourites")
    def favourites(self) -> None:
        self.desk.favourites.reload()
        if not self.desk.favourites:
            key = self.shell.key_for("browse.favourite")
            raise FouropError(f"There are no favourites yet: press {key} on a voice.")
        self.shell.show("files")
        self.files_page.reveal(self.desk.favourites.path)

    @action("s", "Find voices that sound like this one")
    async def similar(self) -> None:
        await self.search_page.rank_by_timbre(self.selected)

    @action("p", "Find voices with parameters like this one's")
    def related(self) -> None:
        self.search_page.rank_by_parameters(self.selected)

    @action("m", "Mark the voice, to show differences against: on or off")
    def mark(self) -> None:
        self.desk.marked = None if self.desk.marked == self.selected else self.selected
        key = self.shell.key_for("browse.differences")
        marked = f"Marked {self.selected.title}. Press {key} on another voice for the differences."
        self.shell.say(marked if self.desk.marked else "No voice is marked.")

    @action("d", "Differences from the marked voice, or from the one being edited")
    async def differences(self) -> None:
        from fourop.ui.differences import Differences

        await Differences(self.session, self.desk.marked or self.reference, self.selected)
        self.session.end_trial()
        self.hear()

    @action("+ =", "Add the voice to the bank builder")
    def collect(self) -> None:
        cast("BanksPage", self.shell.page_named("banks")).add(self.selected)
