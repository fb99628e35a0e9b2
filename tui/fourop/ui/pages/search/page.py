"""The Search page: a query, the voices under a folder that match it, and the chosen one."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import NoReturn

from fourop.core.errors import FileError, FouropError
from fourop.core.text import counted
from fourop.dx7.dumps import Dx7Entry
from fourop.editing.block_files import sources_in
from fourop.editing.document import Source
from fourop.editing.voice_files import source_of
from fourop.formats.contents import Contents, Entry, open_contents
from fourop.formats.dx7_files import read_dx7
from fourop.library.catalogue import Hit
from fourop.library.filters import asks_for_dx7, category_key
from fourop.storage.files import read_file
from fourop.storage.folders import is_folder
from fourop.tx81z.categories import Category
from fourop.tx81z.performance import Performance
from fourop.ui.context import Context
from fourop.ui.dialogs.background import Background
from fourop.ui.dialogs.doubts import confirm_source, open_voice
from fourop.ui.dialogs.notes import annotate_copy, edit_notes
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker, Reader, wrap
from fourop.ui.kit.line import Line
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.plot import bar
from fourop.ui.kit.work import Work
from fourop.ui.pages.search.indexing import Similarity
from fourop.ui.pages.search.results import ResultsPage
from fourop.ui.pictures.summary import paint_entry, paint_performance

_EXAMPLE = "words, alg=5 op1.ar>20 controls:BC plays:dx100"
_WIDE = 120
_EDITING_KEYS = {"space", "left", "right", "home", "end", "backspace", "delete"}
_EDITING_KEYS |= {"ctrl+u", "ctrl+k", "ctrl+w"}
_MOST_SKIPPED_LISTED = 500


class SearchLayout:
    def __init__(self, page: "SearchPage") -> None:
        self.page = page

    def paint(self, area: Area) -> None:
        page = self.page
        self._paint_query(area.part(1, 0, area.width - 2, 1))
        width = area.width * 9 // 16
        frame = area.part(0, 1, width)
        inside = frame.box(self._heading(), "line" if page.typing else "accent")
        page.view.paint(inside, self._paint_hit)
        self._paint_status(frame.part(2, frame.height - 1, width - 4))
        if dx7 := page.dx7:
            page.paint_dx7(area.part(width, 1), dx7)
        elif entry := page.entry:
            paint_entry(area.part(width, 1).box(entry.title), entry)
        elif (hit := page.hit) and (performance := hit.performance):
            inside = area.part(width, 1).box(f"Performance {hit.name}")
            doubt = wrap(f"Doubtful. {hit.doubt}", inside.width - 2) if hit.doubt else []
            inside.part(1, 0).lines(doubt, "error")
            paint_performance(inside.part(0, len(doubt)), performance)
        else:
            area.part(width, 1).box()
            inside.part(1, 0).lines(wrap(self._why_empty(), inside.width - 2), "dim")

    def _heading(self) -> str:
        page = self.page
        count = len(page.hits)
        if page.copies_of:
            return f"{count:,} of {page.copies_of.title.strip()}"
        if page.like:
            return f"{'Sounds' if page.like.example else 'Parameters'} like {page.like.title}"
        found = counted(count, "sound" if page.grouped else "voice")
        return f"{found} in {counted(page.index.count, 'voice')}" if page.grouped else found

    def _why_empty(self) -> str:
        page = self.page
        if page.reading:
            return "Reading the files…"
        if page.index.dx7_left_out:
            return f"Nothing for the TX81Z matches. {self._left_out()}."
        if page.index.count:
            return "Nothing matches."
        keys = " then ".join(map(page.context.key_for, ("search.back", "search.folder")))
        keys = keys if page.typing else page.context.key_for("search.folder")
        return f"There are no voices under this folder. Press {keys} to choose another."

    def _left_out(self) -> str:
        key, count = self.page.context.key_for("search.include"), self.page.index.dx7_left_out
        return f"{key} includes {counted(count, 'DX7 file')}"

    def _paint_query(self, row: Area) -> None:
        page = self.page
        row.on(page.query)
        place = shorten(short_path(page.root), row.width // 4, keep_end=True)
        end = row.right(0, f"in {place}", "dim")
        x = row.text(0, 0, "Search ", "accent bold" if page.typing else "dim")
        room = row.part(x, 0, end - x - 1)
        if not page.line.text:
            room.text(2 * page.typing, 0, _EXAMPLE, "dim")
        if page.typing and not page.context.flow.dialog:
            page.line.paint(room)
        else:
            room.text(0, 0, page.line.text)

    def _paint_status(self, row: Area) -> None:
        page = self.page
        like, key_for = page.like, page.context.key_for
        if page.indexing and page.reading:
            _paint_progress(row, "Indexing", page.indexing)
        elif like and like.rendering and like.busy:
            x = _paint_progress(row, "Comparing sounds", like.rendering)
            row.text(x, 0, f" {key_for('search.back')} stops ", "dim")
        elif like and like.paused:
            row.text(
                0, 0, f" Comparing stopped: {key_for('search.refresh')} carries on ", "warning"
            )
        elif page.index.skipped:
            key = key_for("search.skipped")
            row.text(0, 0, f" {page.skipped_summary}: {key} says why ", "warning")
            row.on(page.skipped)
        elif like and page.index.dx7:
            row.text(0, 0, " DX7 voices are not ranked ", "dim")
        elif page.index.dx7_left_out and not like:
            row.text(0, 0, f" {self._left_out()} ", "dim")
            row.on(page.include)

    def _paint_hit(self, row: Area, index: int, style: str) -> None:
        page = self.page
        hit = page.hits[index]
        if hit.performance:
            row.text(0, 0, "?" if hit.doubt else "+", style or "accent bold")
        else:
            page.paint_badge(row, hit.dx7 or hit.voice, style, bool(hit.doubt))
        wide = row.canvas.width >= _WIDE
        pending = page.like is not None and not page.copies_of and not page.like.has_ranked(hit)
        ink = style or "dim" * pending
        x = row.text(1, 0, f"{hit.name:11}", ink or "bold")
        about = hit.title if hit.title != hit.name else str(hit.category)
        if hit.copies > 1 and not page.copies_of:
            row.part(x, 0, 4).right(0, f"x{min(hit.copies, 999)}", style or "accent")
        x += 5
        if hit.dx7:
            end = row.text(x, 0, "DX7 ", style or "modulator")
            x = x if wide else end
        if wide:
            row.text(x, 0, shorten(about, 30), ink)
            x += 31
        elif about and not page.copies_of:  # The line below the list names the file.
            row.text(x, 0, shorten(about, row.width - x), ink)
            return
        if wide and pending:
            x = row.text(x, 0, "   waiting  ", ink)
        elif wide and hit.distance is not None:
            x = row.text(x, 0, f"{hit.distance:>5} apart ", style or "dim")
        place = f"{hit.file} {'' if hit.performance else '#'}{hit.number}"
        row.text(x, 0, shorten(place, row.width - x, keep_end=True), style or "dim")


def _paint_progress(row: Area, title: str, work: Background) -> int:
    share = work.progress.share or 0
    x = row.text(0, 0, f" {title} {share:4.0%} ", "accent")
    return row.text(x, 0, bar(share, 12), "accent on surface")


class SearchPage(ResultsPage):
    scope = "search"
    _typing_hints = (
        ("list.up list.down", "hear"),
        ("list.choose", "edit"),
        ("search.results", "results"),
        ("search.include", "DX7 files"),
    )
    _list_hints = (
        ("list.choose", "edit"),
        ("search.query", "search"),
        ("browse.collect", "collect"),
        ("browse.similar", "sounds like"),
        ("browse.favourite", "favourite"),
        ("search.recording", "like a WAV"),
        ("search.copies", "copies"),
        ("search.category", "category"),
        ("browse.differences", "compare"),
        ("browse.notes", "notes"),
        ("browse.related", "similar settings"),
        ("search.locate", "show file"),
        ("search.folder", "folder"),
        ("search.include", "DX7 files"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._followed = self.root
        self._place_before_copies = 0
        self.typing = True

    @property
    def in_favourites(self) -> bool:
        return self._chosen.path == self.browsing.favourites.path

    def shown(self) -> None:
        if (folder := self.browsing.search_folder) != self._followed:
            self._followed = folder
            self.cover(folder)
        self.browsing.favourites.reload()
        self.query()
        self.changed()

    def include_dx7(self, wanted: bool) -> None:
        super().include_dx7(wanted)
        self._choose_hints()

    def rank_by_parameters(self, entry: Entry) -> None:
        self._rank(Similarity(entry.title, entry))

    async def rank_by_timbre(self, model: Entry | Path) -> None:
        """Against a voice, or the recording in a file."""
        self._rank(await Work("Analysing the recording", partial(Similarity.by_timbre, model)))

    def intercept(self, key: str) -> bool:
        line = self.line
        if not self.typing or key == "?" or not (len(key) == 1 or key in _EDITING_KEYS):
            return False
        if key == "right" and line.caret == len(line.text):
            return False
        before = line.text
        line.key(key)
        if line.text != before:
            self.search_afresh()
        return True

    def pasted(self, text: str) -> None:
        self._focus(typing=True)
        self.line.insert(text)
        self.search_afresh()

    def paint(self, area: Area) -> None:
        SearchLayout(self).paint(area)

    def describe(self) -> str:
        if self.trouble or not (hit := self.hit):
            return self.trouble
        copies = f", one of {hit.copies:,} that sound the same" if hit.copies > 1 else ""
        noun = "performance" if hit.performance else "DX7 voice" if hit.dx7 else "voice"
        return f"{hit.name.strip()} is {noun} {hit.index + 1} of {hit.file}{copies}."

    async def choose(self) -> None:
        hit = self._chosen
        if performance := hit.performance:
            await self._open_performance(hit, performance)
            return
        if dx7 := hit.dx7:
            await self._open_dx7(hit, dx7)
            return
        if hit.member:
            source = Source(hit.voice, f"{Path(hit.member).name} #{hit.index + 1} (in a zip)")
            source.doubt = hit.doubt
        else:
            source = source_of(hit.path, self._contents_of(hit), hit.index)
        await open_voice(self.session, source)
        self.context.pages.show("voice")

    async def notes(self) -> None:
        hit, entry = self._chosen, await self.selected()
        if hit.dx7:
            await annotate_copy(self.context, entry, "A DX7 file is never changed.")
        elif hit.member:
            await annotate_copy(self.context, entry, "A zip file is never changed.")
        else:
            self._contents_of(hit)
            await edit_notes(self.context, hit.path, hit.index)
        self.changed()

    @action("/ left h", "Type a search", "Find", instead_of="app.search")
    def query(self) -> None:
        self.line = Line(self.line.text, self.line.limit)
        self._focus(typing=True)

    @action("right", "Stop typing and go to the results", "Move")
    def results(self) -> None:
        self._focus(typing=False)
        self.hear()

    @action("escape backspace", "Go back a step", "Move", instead_of="app.back")
    def back(self) -> None:
        if self.typing:
            self.results()
        elif self.copies_of:
            self.copies_of = None
            self.search(self._place_before_copies)
            self.hear()
        elif self.like and self.like.busy and self.like.ranking:
            self.like.paused = True
            self.like.cancel()
        elif self.like:
            self.like.cancel()
            self.like = None
            self.search_afresh()
        else:
            self.context.pages.back()

    @action("#", "List the copies of this voice", "Find")
    def copies(self) -> None:
        if self.copies_of:
            self.back()
        else:
            self.copies_of, self._place_before_copies = self._chosen, self.view.index
            self.search()

    @action("c", "Narrow to a category", "Find")
    async def category(self) -> None:
        sizes: Counter[Category] = Counter()
        for category, count in self.index.categories().items():
            sizes.update(dict.fromkeys(filter(None, {category, Category(category.name)}), count))
        if not sizes:
            raise FouropError("There are no categories here: they are headings in an archive.")
        options = [Option(each, str(each), counted(sizes[each], "voice")) for each in sorted(sizes)]
        chosen = await Picker("Categories", options)
        kept = [term for term in self.line.text.split() if not term.startswith("category:")]
        self.line.set(" ".join([*kept, f"category:{category_key(chosen)}"]))
        self.search_afresh()
        self.hear()

    @action("ctrl+g", "Group duplicates: on or off", "View")
    def group(self) -> None:
        self.grouped = not self.grouped
        self.search_afresh()
        self.context.say("Duplicates are grouped." if self.grouped else "Every copy is listed.")

    @action("ctrl+d", "Include DX7 files: on or off", "View")
    def include(self) -> None:
        self.line.set(
            " ".join(term for term in self.line.text.split(" ") if not asks_for_dx7(term))
        )
        self.include_dx7(not self.index.dx7)
        self.search_afresh()
        self.context.say(f"DX7 files are {'included' if self.index.dx7 else 'left out'}.")

    @action("L", "Show its file on the Files page", "Find")
    def locate(self) -> None:
        hit = self._chosen
        self.context.pages.reveal(hit.path, 0 if hit.performance else hit.index)
        self._followed = self.browsing.search_folder

    @action("g", "Go to another folder", "Find", instead_of="unit.choose")
    async def folder(self) -> None:
        folder = await ask_path("Search in:", f"{short_path(self.root)}/")
        if not is_folder(folder):
            raise FileError(f"{short_path(folder)} is not a folder: choose one that is.")
        self.cover(folder)
        self.changed()

    @action("ctrl+f", "Find voices like a WAV or AIFF file", "Find")
    async def recording(self) -> None:
        await self.rank_by_timbre(await ask_path("Sounds like the recording:"))

    @action("R", "Rescan the folder", "Find")
    def refresh(self) -> None:
        if self.like:
            self.like.paused = False
        self.changed()

    @action("ctrl+e", "List the files that were skipped", "View")
    async def skipped(self) -> None:
        if not (skipped := self.index.skipped):
            self.context.say("Nothing was skipped.")
            return
        rows = [("", each.in_words()) for each in skipped[:_MOST_SKIPPED_LISTED]]
        if more := len(skipped) - len(rows):
            rows.append(("", f"And {more:,} more."))
        await Reader(self.skipped_summary, rows)

    @property
    def _chosen(self) -> Hit:
        if hit := self.hit:
            return hit
        raise FouropError("No voice is listed: change the search or the folder.")

    async def _open_performance(self, hit: Hit, performance: Performance) -> None:
        path = hit.path / (hit.member or "")
        sources = sources_in(path, open_contents(path), performance.kind)
        same = [each for each in sources if each.index >= hit.index and each.saved == performance]
        if not same:
            self._has_changed(path)
        await confirm_source(same[0], "Open and send it")
        await self.context.pages.open_performance(same[0])

    def _contents_of(self, hit: Hit) -> Contents:
        contents = open_contents(hit.path)
        if list(contents.records[hit.index : hit.index + 1]) != [hit.voice.packed]:
            self._has_changed(hit.path)
        return contents

    async def _open_dx7(self, hit: Hit, dx7: Dx7Entry) -> None:
        path = hit.path / (hit.member or "")
        originals = read_dx7(read_file(path), path.name).entries
        if hit.index >= len(originals) or originals[hit.index].voice.packed != dx7.voice.packed:
            self._has_changed(path)
        await self.converting.edit(path, originals, hit.index)

    def _has_changed(self, path: Path) -> NoReturn:
        self.changed()
        raise FileError(f"{path.name} has changed, and is being read again: try once more.")

    def _focus(self, typing: bool) -> None:
        self.typing = typing
        self._choose_hints()

    def _choose_hints(self) -> None:
        first, *rest = self._typing_hints if self.typing else self._list_hints
        self.hints = (first, *[("browse.original", "original")] * self.index.dx7, *rest)

    def _rank(self, like: Similarity) -> None:
        if self.like:
            self.like.cancel()
        self.like = like
        self.context.pages.show("search")
        self.line.set("")
        self._focus(typing=False)
        self.search_afresh()
        if not self.reading:
            like.rank(self.context, self.index, self.update)
