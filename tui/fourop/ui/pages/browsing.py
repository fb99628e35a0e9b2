"""Pages whose cursor is in a list, and what can be done with a voice under it."""

from collections.abc import Iterator
from pathlib import Path

from fourop.core.errors import FouropError
from fourop.dx7.dumps import Dx7Entry
from fourop.editing.dx7_voices import name_of
from fourop.formats.contents import Entry
from fourop.library.favourites import Favourites
from fourop.storage.locations import working_folder
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.converting import Converting
from fourop.ui.dialogs.differences import Differences
from fourop.ui.dialogs.doubts import audition_if_clean, confirm_doubtful
from fourop.ui.dialogs.piano import Piano
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.dialogs import Option, confirm
from fourop.ui.kit.lists import ListView
from fourop.ui.page import Page, Voices
from fourop.ui.pictures.conversion import paint_conversion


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
    _awaited: Dx7Entry | None = None
    """A DX7 voice that would have been auditioned, had its conversion been ready."""

    @property
    def converting(self) -> Converting:
        return self.context.shared(Converting)

    @property
    def browsing(self) -> Browsing:
        return self.context.shared(Browsing)

    @property
    def entry(self) -> Entry | None:
        """The voice under the cursor. For a DX7's, its conversion once that is ready."""
        raise NotImplementedError

    @property
    def dx7(self) -> Dx7Entry | None:
        """The DX7 voice under the cursor."""
        raise NotImplementedError

    async def prepare_voices(self) -> None:
        if dx7 := self.dx7:
            await self.converting.wait_for(dx7)
            self._hear_awaited()

    async def selected(self) -> Entry:
        await self.prepare_voices()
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
            yield Voices.one(self.entry, "converted, " * bool(self.dx7) + "under the cursor")
        yield from super().voices_at_hand(several)

    def hear(self) -> None:
        self._awaited = None
        if self.auditioning and (entry := self.entry):
            audition_if_clean(self.session, entry)
        elif self.dx7 in self.converting.failures:
            self.session.end_trial()
        elif self.auditioning and (dx7 := self.dx7):
            # The last voice stays on the unit meanwhile, which saves putting one back in between.
            self._awaited = dx7
            self.converting.want(dx7, self._hear_awaited)

    def stop_hearing(self) -> None:
        self._awaited = None
        self.session.end_trial()

    async def before_sounding(self) -> None:
        if self._awaited and self._awaited == self.dx7:
            self._awaited = None
            if not (entry := await self.selected()).doubt:
                self.session.try_out(entry.voice)

    def _hear_awaited(self) -> None:
        # A dialog may be writing to the unit, or trying out voices of its own.
        undisturbed = isinstance(self.context.flow.dialog, Piano | None)
        if self._awaited and self._awaited == self.dx7 and undisturbed:
            self.hear()

    def paint_dx7(self, area: Area, dx7: Dx7Entry, convert: bool = True) -> None:
        """Painting is what asks for a conversion, so none is made for a voice out of sight."""
        converting, status = self.converting, "Move into the file to convert and hear its voices."
        if convert and not converting.known(dx7):
            converting.want(dx7, self._hear_awaited)
            status = converting.failures.get(dx7, "Converting…")
        inside = area.box(f"DX7 voice {name_of(dx7)}")
        paint_conversion(inside, dx7, converting.known(dx7), status)

    def hidden(self) -> None:
        self.stop_hearing()

    def paint_badge(self, row: Area, voice: Voice | Dx7Entry, style: str, doubtful: bool) -> None:
        if doubtful:
            row.text(0, 0, "?", style or "error bold")
        elif isinstance(voice, Dx7Entry):
            if converted := self.converting.known(voice):
                self.paint_badge(row, converted.voice, style, doubtful)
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

    @action("ctrl+o '", "Play the DX7 original here", "Listen")
    async def original(self) -> None:
        if not (dx7 := self.dx7):
            raise FouropError("There is no DX7 voice here: move to one first.")
        await self.converting.play_original(dx7)
        self._hear_awaited()

    @action("n", "Write notes about this voice", "Edit")
    async def notes(self) -> None:
        raise NotImplementedError

    @action("f", "Favourite: on or off", "Edit")
    async def favourite(self) -> None:
        entry, favourites = await self.selected(), self.browsing.favourites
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
        await self.context.pages.find_by_timbre(await self.selected())

    @action("p", "Find voices with similar settings", "Find")
    async def related(self) -> None:
        self.context.pages.find_by_parameters(await self.selected())

    @action("m", "Mark a voice to compare others with", "Find")
    async def mark(self) -> None:
        entry = await self.selected()
        self.browsing.marked = None if self.browsing.marked == entry else entry
        key = self.context.key_for("browse.differences")
        marked = f"Marked {entry.title}. Press {key} on another voice for the differences."
        self.context.say(marked if self.browsing.marked else "No voice is marked.")

    @action("d", "Compare with the marked or edited voice", "Find")
    async def differences(self) -> None:
        entry = await self.selected()
        await Differences(self.session, self.browsing.marked or self.reference, entry)
        self.session.end_trial()
        self.hear()

    @action("+ =", "Collect it in the bank builder", "Edit")
    async def collect(self) -> None:
        self.context.pages.collect(await self.selected())
