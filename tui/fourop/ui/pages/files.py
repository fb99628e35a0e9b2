"""The Files page: a folder, the voices in the chosen file, and the notes on the chosen voice."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from fourop.core.addons import addons, load
from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.dx7.dumps import Dx7Entry
from fourop.editing.dx7_voices import name_of
from fourop.editing.voice_files import source_of
from fourop.formats.contents import Contents, Entry, open_contents
from fourop.formats.kinds import kind_of
from fourop.formats.waves import is_wave
from fourop.storage.files import read_file
from fourop.storage.folders import Item, is_folder, list_folder
from fourop.storage.locations import demo_folder
from fourop.ui.context import Context
from fourop.ui.dialogs.doubts import open_voice
from fourop.ui.dialogs.notes import annotate_copy, edit_notes
from fourop.ui.dialogs.restoring import send_file
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker, wrap
from fourop.ui.kit.lists import ListView, PaintRow
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.page import Voices
from fourop.ui.pages.browsing import BrowsingPage
from fourop.ui.pictures.summary import paint_entry
from fourop.ui.previews.preview import Preview

# Larger files are read on Enter, so that the cursor never drags.
_LARGEST_PREVIEW = 1 << 20
_CATEGORY_HINT = ("files.category", "category")
_DX7_HINTS = (
    ("list.choose", "edit"),
    ("browse.original", "original"),
    ("browse.collect", "collect"),
    ("files.back", "back"),
    ("app.note", "play"),
    ("files.send", "convert and send"),
    ("browse.favourite", "favourite"),
    ("browse.audition", "audition"),
    ("browse.similar", "sounds like"),
    ("files.go", "go to"),
)
_WAVE_HINTS = (
    ("files.back", "back"),
    ("app.note", "play"),
    ("files.match", "match"),
    ("files.send", "to TX16W"),
    ("files.receive", "from TX16W"),
    ("browse.similar", "sounds like"),
    ("files.sampler-ports", "TX16W ports"),
    ("files.go", "go to"),
)


class FilesPage(BrowsingPage):
    scope = "files"
    hints: tuple[tuple[str, str], ...] = (
        ("list.choose", "open"),
        ("files.back", "back"),
        ("browse.collect", "collect"),
        ("files.send", "send"),
        ("files.go", "go to"),
        ("browse.favourite", "favourite"),
        ("browse.notes", "notes"),
        ("files.demo", "demo"),
        ("browse.audition", "audition"),
        ("app.note", "play"),
        ("browse.similar", "sounds like"),
        ("browse.differences", "compare"),
        ("app.export", "export"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._files = ListView(self._preview, self.choose, self._focus_files)
        self._voices = ListView(self.hear, self.choose, self._focus_voices)
        self._in_file = False
        self._items: list[Item] = []
        self._contents: Contents | None = None
        self._other: Preview | None = None
        self._trouble = ""

    @property
    def view(self) -> ListView:
        return self._voices if self._in_file else self._files

    @property
    def item(self) -> Item | None:
        return self._items[self._files.index] if self._items else None

    @property
    def originals(self) -> Sequence[Dx7Entry]:
        return self._other.originals if self._other else ()

    @property
    def dx7(self) -> Dx7Entry | None:
        return self.originals[self._voices.index] if self.originals else None

    @property
    def entry(self) -> Entry | None:
        if dx7 := self.dx7:
            return self.converting.entry(dx7)
        contents = self._contents
        return contents.entries[self._voices.index] if contents and contents.entries else None

    @property
    def in_favourites(self) -> bool:
        return self.item is not None and self.item.path == self.browsing.favourites.path

    def reveal(self, path: Path, voice: int = 0) -> None:
        if is_folder(path):
            self._enter(path)
        else:
            self._enter(path.parent, path)
            self._read()
            self._voices.reset(self._voices.count, voice)
            self._focus_voices()

    def voices_at_hand(self, several: bool) -> Iterator[Option[Voices]]:
        if several and self.item and self._contents and self._contents.entries[1:]:
            path = self.item.path
            yield Voices.several(path.stem, open_contents(path).entries, f"All of {path.name}")
        yield from super().voices_at_hand(several)

    async def load(self, path: Path) -> None:
        self.context.pages.show("files")
        self.reveal(path)
        if contents := self._contents if self._in_file else None:
            for warning in (*contents.errors, *contents.warnings):
                self.context.warn(warning)
        for warning in self._other.warnings if self._other else ():
            self.context.warn(warning)

    def shown(self) -> None:
        """The folder and the file may have changed since they were last seen."""
        self.browsing.favourites.reload()
        self.changed()

    def changed(self) -> None:
        item, in_file, voice = self.item, self._in_file, self._voices.index
        self._enter(self.browsing.folder, item.path if item else None)
        if in_file and item == self.item:
            self._read()
            self._voices.reset(self._voices.count, voice)
            self._focus_voices()

    def paint(self, area: Area) -> None:
        width = max(22, area.width // 4)
        place = shorten(short_path(self.browsing.folder), width - 4, keep_end=True)
        files = area.part(0, 0, width).box(place, "line" if self._in_file else "accent")
        self._files.paint(files, self._paint_file, not self._in_file)
        title = self.item.path.name if self.item and (self._contents or self._other) else ""
        if dx7 := self.dx7:
            self._paint_list(area.part(width, 0, width + 4), title, self._paint_original)
            self.paint_dx7(area.part(2 * width + 4, 0), dx7, convert=self._in_file)
            return
        if self._other:
            self._other.paint(area.part(width, 0).box(title))
            return
        if self.entry is None:
            self._paint_advice(area.part(width, 0).box(title))
            return
        self._paint_list(area.part(width, 0, width + 4), title, self._paint_voice)
        if category := self.entry.category:
            edge = area.part(width + 1, area.height - 1, width + 2)
            edge.text(0, 0, f" {shorten(str(category), width, keep_end=True)} ", "accent")
        paint_entry(area.part(2 * width + 4, 0).box(self.entry.title), self.entry)

    def describe(self) -> str:
        audition = f"Audition is {'on' if self.auditioning else 'off'}."
        if (other := self._other) and self.originals:
            about = f"This is {other.noun}: the unit is sent conversions. {audition}"
            return other.warnings[0] if other.warnings else about
        if self._other:
            return self._other.describe()
        if not (contents := self._contents):
            return str(self.browsing.folder)
        troubles = [*contents.errors, *contents.warnings]
        return troubles[0] if troubles else f"This is {contents.description}. {audition}"

    async def choose(self) -> None:
        if not (item := self.item):
            return
        if item.is_folder:
            self._enter(item.path, self.browsing.folder)
        elif self._in_file and self.originals:
            await self.converting.edit(item.path, self.originals, self._voices.index)
        elif self._in_file and self._contents:
            await open_voice(self.session, source_of(item.path, self._contents, self._voices.index))
            self.context.pages.show("voice")
        else:
            await self.context.pages.open(item.path)

    def hear(self) -> None:
        if self._in_file:
            super().hear()

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        self._read()
        if intervals and self._other and (wave := self._other.wave()):
            self.context.speaker.play_wave(wave)
        else:
            super().sound(intervals, seconds)

    async def notes(self) -> None:
        entry = await self.selected()
        if self.dx7:
            await annotate_copy(self.context, entry, "A DX7 file is never changed.")
        elif self.item:
            await edit_notes(self.context, self.item.path, self._voices.index)
        self.changed()

    async def similar(self) -> None:
        self._read()
        if self.item and self._other and self._other.recording:
            await self.context.pages.find_by_timbre(self.item.path)
        else:
            await super().similar()

    @action("Q", "Match this recording", "Create", instead_of="app.match")
    async def match(self) -> None:
        self._read()
        if self.item and self._other and self._other.recording:
            await self.context.pages.match(self.item.path)
        else:
            self.context.pages.show("match")

    @action("right l", "Into the folder or file", "Move")
    def forward(self) -> None:
        if self.item and is_folder(self.item.path):
            self._enter(self.item.path, self.browsing.folder)
        elif not self._in_file:
            self._read()
            self._focus_voices()
            self.hear()

    @action("left h backspace", "Back to the files, or up a folder", "Move")
    def back(self) -> None:
        if self._in_file:
            self._focus_files()
        else:
            self._enter(self.browsing.folder.parent, self.browsing.folder)

    @action("c", "Go to a category", "Go to")
    async def category(self) -> None:
        runs = self._categories()
        options = [Option(run.start, name, counted(len(run), "voice")) for name, run in runs]
        here = next(at for at, (_, run) in enumerate(runs) if self._voices.index in run)
        self._go_to_voice(await Picker("Categories", options, here))

    @action("}", "Next category", "Go to")
    def next_category(self) -> None:
        starts = (run.start for _, run in self._categories() if run.start > self._voices.index)
        self._go_to_voice(min(starts, default=self._voices.index))

    @action("{", "Previous category", "Go to")
    def previous_category(self) -> None:
        starts = (run.start for _, run in self._categories() if run.start < self._voices.index)
        self._go_to_voice(max(starts, default=0))

    @action("g", "Go to a file or folder", "Go to", instead_of="unit.choose")
    async def go(self) -> None:
        await self.context.pages.open(
            await ask_path("Go to:", f"{short_path(self.browsing.folder)}/")
        )

    @action("S", "Send to the unit (a wave: to a TX16W)", "MIDI")
    async def send(self) -> None:
        if not self.item or self.item.is_folder:
            return
        sender = next((addon.send_wave for addon in addons() if addon.send_wave), None)
        if sender and is_wave(read_file(self.item.path)):
            await load(sender)(self.context, self.item.path)
            return
        self._read()
        self.stop_hearing()
        await (self._other.send() if self._other else send_file(self.context, self.item.path))

    @action("D", "Go to the demo files", "Go to")
    def demo(self) -> None:
        self.reveal(demo_folder() / "voices.txt")

    def _categories(self) -> list[tuple[str, range]]:
        """Each in turn, with its voices."""
        self._read()
        blocks = self._contents.archive.voices if self._contents and self._contents.archive else []
        if not any(block.category for block in blocks):
            raise FouropError("There are no categories here: they are headings in an archive.")
        runs, start = [], 0
        for category, members in groupby(block.category for block in blocks):
            end = start + len(list(members))
            runs.append((str(category or "No category"), range(start, end)))
            start = end
        return runs

    def _go_to_voice(self, index: int) -> None:
        self._focus_voices()
        self._voices.reset(self._voices.count, index)
        self.hear()

    def _enter(self, folder: Path, at: Path | None = None) -> None:
        self._items, self._in_file = list_folder(folder, at), False
        self.browsing.enter(folder)
        paths = [item.path for item in self._items]
        self._files.reset(len(paths), paths.index(at) if at in paths else 1)
        self._preview()

    def _preview(self) -> None:
        self.hints = FilesPage.hints
        self._contents, self._other, self._trouble = None, None, ""
        if self.item and self.item.size > _LARGEST_PREVIEW:
            self._trouble = "This is a large file. Press Enter to read it."
        else:
            self._read()

    def _read(self) -> None:
        if self.item and not self.item.is_folder and not (self._contents or self._other):
            try:
                if kind := kind_of(data := read_file(self.item.path)):
                    self._other = load(kind.preview)(self.context, self.item.path, data)
                    self.hints = _WAVE_HINTS if kind.wave else self.hints
                    if self.originals:
                        self._voices.reset(len(self.originals))
                        self.hints = _DX7_HINTS
                    return
                self._contents = open_contents(self.item.path)
                self._voices.reset(len(self._contents.entries))
                if (archive := self._contents.archive) and any(v.category for v in archive.voices):
                    self.hints = (*self.hints[:4], _CATEGORY_HINT, *self.hints[4:])
            except FouropError as error:
                self._trouble = str(error)

    def _focus_files(self) -> None:
        self._in_file = False
        self.stop_hearing()

    def _focus_voices(self) -> None:
        self._in_file = bool(self.dx7 or self.entry)

    def _paint_file(self, row: Area, index: int, style: str) -> None:
        item = self._items[index]
        ink = "modulator" if item.is_folder else ""
        row.text(1, 0, shorten(item.name, row.width - 1), style or ink)

    def _paint_list(self, area: Area, title: str, paint_row: PaintRow) -> None:
        inside = area.box(title, "accent" if self._in_file else "line")
        self._voices.paint(inside, paint_row, self._in_file)

    def _paint_number(self, row: Area, index: int, style: str) -> int:
        return row.text(1, 0, f"{index + 1:>{len(str(self._voices.count))}} ", style or "dim")

    def _paint_original(self, row: Area, index: int, style: str) -> None:
        original = self.originals[index]
        self.paint_badge(row, original, style, bool(original.doubt))
        row.text(self._paint_number(row, index, style), 0, name_of(original), style)
        row.right(0, "DX7", style or "modulator", margin=1)

    def _paint_voice(self, row: Area, index: int, style: str) -> None:
        assert self._contents
        self.paint_badge(
            row, self._contents.entries[index].voice, style, index in self._contents.doubts
        )
        x = self._paint_number(row, index, style)
        entries = self._contents.entries
        x = row.text(x, 0, shorten(entries[index].title, row.width - x), style)
        category = entries[index].category
        if category and (not index or category != entries[index - 1].category):
            name = shorten(category.subcategory or category.name, max(1, row.width - x - 1))
            row.part(x + 1, 0).right(0, name, style or "accent")

    def _paint_advice(self, area: Area) -> None:
        demo = self.context.key_for("files.demo")
        text = self._trouble or f"Choose a bank or an archive, or press {demo} for the demo voices."
        if self._contents:
            text = f"This is {self._contents.description}, with no voices in it."
        area.part(1, 0).lines(wrap(text, area.width - 2), "dim")
