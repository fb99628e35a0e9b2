"""The Search page: a query, the voices under a folder that match it, and the chosen one."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.errors import FileError, FouropError, ParameterError
from fourop.core.text import counted
from fourop.editing.document import Source
from fourop.editing.voice_files import source_of
from fourop.library.contents import Contents, Entry, open_contents
from fourop.library.index import Hit, Index
from fourop.ui.indexing import Indexing, Likeness
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Reader, wrap
from fourop.ui.kit.line import Line
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path, short_path
from fourop.ui.kit.work import Work
from fourop.ui.notes import annotate_copy, edit_notes
from fourop.ui.pages.browsing import BrowsingPage
from fourop.ui.pictures.plot import bar
from fourop.ui.pictures.summary import paint_entry

if TYPE_CHECKING:
    from fourop.ui.shell import Shell

_EDITING_KEYS = {"space", "left", "right", "home", "end", "backspace", "delete"}
_EDITING_KEYS |= {"ctrl+u", "ctrl+k", "ctrl+w"}
_EXAMPLE = "words, alg=5 op1.ar>20 controls:BC plays:dx100"
_WIDE = 120
_NEAR = 100
_MOST_SKIPPED_LISTED = 500


class SearchPage(BrowsingPage):
    scope = "search"
    _typing_hints = (
        ("list.up list.down", "hear"),
        ("list.choose", "edit"),
        ("search.results search.back", "leave the query, for more keys"),
    )
    _list_hints = (
        ("search.query", "query"),
        ("browse.similar", "sounds like"),
        ("search.recording", "like a WAV"),
        ("search.copies", "copies"),
        ("browse.differences", "diff"),
        ("browse.favourite", "favourite"),
        ("browse.notes", "notes"),
        ("browse.collect", "to bank"),
        ("browse.mark", "mark"),
        ("browse.related", "like by parameters"),
        ("search.locate", "show file"),
        ("search.folder", "folder"),
        ("search.back", "back"),
    )

    def __init__(self, shell: "Shell") -> None:
        super().__init__(shell)
        self.desk = self.files_page.desk
        self.root = self._followed = self.files_page.folder
        self._indexing: Indexing | None = None
        self._refresh_again = False
        self._index = Index(self.root)
        self._line = Line(limit=200)
        self._results = ListView(self.hear, self.choose)
        self._hits: Sequence[Hit] = []
        self._like: Likeness | None = None
        self._copies_of: Hit | None = None
        self._place_before_copies = 0
        self._grouped = self.typing = True
        self._trouble = ""

    @property
    def view(self) -> ListView:
        return self._results

    @property
    def busy(self) -> bool:
        return self._reading or (self._like is not None and self._like.busy)

    @property
    def _reading(self) -> bool:
        return self._indexing is not None and self._indexing.busy

    @property
    def hit(self) -> Hit | None:
        return self._hits[self._results.index] if self._hits else None

    @property
    def entry(self) -> Entry | None:
        return hit.entry() if (hit := self.hit) else None

    @property
    def reference(self) -> Entry:
        return (self._like and self._like.entry) or super().reference

    @property
    def in_favourites(self) -> bool:
        return self._chosen.path == self.desk.favourites.path

    def shown(self) -> None:
        folder = self.files_page.folder
        # Looking at the favourites is no reason to stop searching the collection.
        if folder not in (self._followed, self.desk.favourites.path.parent):
            self._followed = folder
            self._cover(folder)
        self.desk.favourites.reload()
        self.query()
        self.changed()

    def changed(self) -> None:
        # A refresh that is under way may already have passed the file that changed.
        self._refresh_again = self._reading
        if not self._reading:
            self._indexing = Indexing(self.shell, self._index.refresh, self._refreshed)

    def rank_by_parameters(self, entry: Entry) -> None:
        self._rank(Likeness(entry.title, entry))

    async def rank_by_timbre(self, model: Entry | Path) -> None:
        """Against a voice, or the recording in a file."""
        self._rank(await Work("Listening", partial(Likeness.by_timbre, model)))

    def close(self) -> None:
        if self._like and self._like.rendering:
            self._like.rendering.stop()
        if self._indexing:
            self._indexing.stop()

    def intercept(self, key: str) -> bool:
        line = self._line
        if not self.typing or key == "?" or not (len(key) == 1 or key in _EDITING_KEYS):
            return False
        if key == "right" and line.caret == len(line.text):
            return False
        before = line.text
        line.key(key)
        if line.text != before:
            self._search_afresh()
        return True

    def pasted(self, text: str) -> None:
        self._focus(typing=True)
        self._line.insert(text)
        self._search_afresh()

    def paint(self, area: Area) -> None:
        self._paint_query(area.part(1, 0, area.width - 2, 1))
        width = area.width * 9 // 16
        frame = area.part(0, 1, width)
        inside = frame.box(self._heading(), "line" if self.typing else "accent")
        self._results.paint(inside, self._paint_hit)
        self._paint_status(frame.part(2, frame.height - 1, width - 4))
        if entry := self.entry:
            paint_entry(area.part(width, 1).box(entry.title), entry)
        else:
            area.part(width, 1).box()
            inside.part(1, 0).lines(wrap(self._why_empty(), inside.width - 2), "dim")

    def describe(self) -> str:
        if self._trouble or not (hit := self.hit):
            return self._trouble
        copies = f", one of {hit.copies:,} that sound the same" if hit.copies > 1 else ""
        return f"{hit.name.strip()} is voice {hit.index + 1} of {hit.file}{copies}."

    def choose(self) -> None:
        hit = self._chosen
        if hit.member:
            source = Source(hit.voice, f"{Path(hit.member).name} #{hit.index + 1} (in a zip)")
        else:
            source = source_of(hit.path, self._contents_of(hit), hit.index)
        self.session.open_voice(source)
        self.shell.show("voice")

    async def notes(self) -> None:
        hit = self._chosen
        if hit.member:
            await annotate_copy(self.shell, self.selected, "A zip file is never changed.")
        else:
            self._contents_of(hit)
            await edit_notes(self.shell, hit.path, hit.index)
        self.changed()

    @action("/ i left h", "Type in the query")
    def query(self) -> None:
        self._line = Line(self._line.text, self._line.limit)
        self._focus(typing=True)

    @action("right", "Leave the query line, so that letters are commands")
    def results(self) -> None:
        self._focus(typing=False)
        self.hear()

    @action("escape backspace", "Back: out of the query, the copies, rendering or the likeness")
    def back(self) -> None:
        if self.typing:
            self.results()
        elif self._copies_of:
            self._copies_of = None
            self._search(self._place_before_copies)
            self.hear()
        elif self._like and self._like.busy and self._like.ranking:
            self._like.paused = True
            self._like.cancel()
        elif self._like:
            self._like.cancel()
            self._like = None
            self._search_afresh()
        else:
            self.shell.show("files")

    @action("c", "List the copies of this voice")
    def copies(self) -> None:
        if self._copies_of:
            self.back()
        else:
            self._copies_of, self._place_before_copies = self._chosen, self._results.index
            self._search()

    @action("G", "Group duplicates: on or off")
    def group(self) -> None:
        self._grouped = not self._grouped
        self._search_afresh()
        self.shell.say("Duplicates are grouped." if self._grouped else "Every copy is listed.")

    @action("L", "Show the voice's file on the Files page")
    def locate(self) -> None:
        hit = self._chosen
        self.shell.show("files")
        self.files_page.reveal(hit.path, hit.index)
        self._followed = self.files_page.folder

    @action("g", "Choose the folder to search")
    async def folder(self) -> None:
        folder = await ask_path("Search in:", f"{short_path(self.root)}/")
        if not folder.is_dir():
            raise FileError(f"{short_path(folder)} is not a folder: choose one that is.")
        self._cover(folder)
        self.changed()

    @action("w", "Find voices that sound like a WAV or AIFF file")
    async def recording(self) -> None:
        await self.rank_by_timbre(await ask_path("Sounds like the recording:"))

    @action("r", "Look for new and changed files, and carry on rendering")
    def refresh(self) -> None:
        if self._like:
            self._like.paused = False
        self.changed()

    @action("x", "List the files that were skipped")
    async def skipped(self) -> None:
        if not (skipped := self._index.skipped):
            self.shell.say("No files were skipped.")
            return
        rows = [("", f"{file}: {reason}") for file, reason in skipped[:_MOST_SKIPPED_LISTED]]
        if more := len(skipped) - len(rows):
            rows.append(("", f"And {more:,} more."))
        await Reader(f"{counted(len(skipped), 'file')} skipped", rows)

    @property
    def _chosen(self) -> Hit:
        if hit := self.hit:
            return hit
        raise FouropError("No voice is listed: change the query or the folder.")

    def _contents_of(self, hit: Hit) -> Contents:
        contents = open_contents(hit.path)
        if list(contents.records[hit.index : hit.index + 1]) != [hit.voice.packed]:
            self.changed()
            raise FileError(f"{hit.path.name} has changed, and is being read again: try once more.")
        return contents

    def _focus(self, typing: bool) -> None:
        self.typing = typing
        self.hints = self._typing_hints if typing else self._list_hints

    def _cover(self, folder: Path) -> None:
        if self._indexing:
            self._indexing.stop()
        if like := self._like:
            like.cancel()
            self._like = Likeness(like.title, like.entry, like.example)
        self.root, self._index, self._hits = folder, Index(folder), []
        self._search_afresh()

    def _rank(self, like: Likeness) -> None:
        if self._like:
            self._like.cancel()
        self._like = like
        self.shell.show("search")
        self._line.set("")
        self._focus(typing=False)
        self._search_afresh()
        if not self._reading:
            like.rank(self.shell, self._index, self._update)

    def _search_afresh(self) -> None:
        self._copies_of = None
        self.session.end_trial()
        self._search()

    def _refreshed(self) -> None:
        if self._copies_of:
            nearest = self._index.search("", self._copies_of.voice)
            self._copies_of = nearest[0] if nearest and not nearest[0].distance else None
        self._update()
        if self._like:
            self._like.rank(self.shell, self._index, self._update)
        if self._refresh_again:
            self.changed()

    def _update(self) -> None:
        """The voices or their order have changed. The cursor keeps to its voice, if it is near."""
        before, at = self.hit, self._results.index
        self._search(at)
        if before and at:
            near = range(max(0, at - _NEAR), min(len(self._hits), at + _NEAR))
            for index in sorted(near, key=lambda index: abs(index - at)):
                hit = self._hits[index]
                if (hit.file, hit.index) == (before.file, before.index):
                    self._results.reset(len(self._hits), index)
                    break

    def _search(self, cursor: int = 0) -> None:
        """A filter that is only half typed leaves the last results in place."""
        self._trouble = ""
        try:
            if self._copies_of:
                self._hits = self._index.copies(self._copies_of)
            else:
                like = self._like.order if self._like else None
                self._hits = self._index.search(self._line.text, like, self._grouped)
        except ParameterError as error:
            self._trouble = str(error)
        self._results.reset(len(self._hits), cursor)

    def _heading(self) -> str:
        count = len(self._hits)
        if self._copies_of:
            return f"{count:,} of {self._copies_of.title.strip()}"
        if self._like:
            return f"{'Sounds' if self._like.example else 'Parameters'} like {self._like.title}"
        found = counted(count, "sound" if self._grouped else "voice")
        return f"{found} in {counted(self._index.count, 'voice')}" if self._grouped else found

    def _why_empty(self) -> str:
        if self._reading:
            return "Reading the files…"
        if self._index.count:
            return "Nothing matches."
        keys = " then ".join(map(self.shell.key_for, ("search.back", "search.folder")))
        keys = keys if self.typing else self.shell.key_for("search.folder")
        return f"There are no voices under this folder. Press {keys} to choose another."

    def _paint_query(self, row: Area) -> None:
        row.on(self.query)
        place = shorten(short_path(self.root), row.width // 4, keep_end=True)
        end = row.right(0, f"in {place}", "dim")
        x = row.text(0, 0, "Search ", "accent bold" if self.typing else "dim")
        room = row.part(x, 0, end - x - 1)
        if not self._line.text:
            room.text(2 * self.typing, 0, _EXAMPLE, "dim")
        if self.typing and not self.shell.flow.dialog:
            self._line.paint(room)
        else:
            room.text(0, 0, self._line.text)

    def _paint_status(self, row: Area) -> None:
        like, key_for = self._like, self.shell.key_for
        if self._indexing and self._reading:
            _paint_progress(row, "Indexing", self._indexing)
        elif like and like.rendering and like.busy:
            x = _paint_progress(row, "Rendering", like.rendering)
            row.text(x, 0, f" {key_for('search.back')} stops ", "dim")
        elif like and like.paused:
            row.text(
                0, 0, f" Rendering stopped: {key_for('search.refresh')} carries on ", "warning"
            )
        elif count := len(self._index.skipped):
            key = key_for("search.skipped")
            row.text(0, 0, f" {counted(count, 'file')} skipped: {key} lists them ", "warning")
            row.on(self.skipped)

    def _paint_hit(self, row: Area, index: int, style: str) -> None:
        hit = self._hits[index]
        self.paint_badge(row, hit.voice, style)
        wide = row.canvas.width >= _WIDE
        pending = self._like is not None and not self._copies_of and not self._like.has_ranked(hit)
        ink = style or "dim" * pending
        x = row.text(1, 0, f"{hit.name:11}", ink or "bold") if wide else 1
        title = hit.title if not wide or hit.title != hit.name else ""
        room = 30 if wide else 20
        row.text(x, 0, shorten(title, room), ink)
        if hit.copies > 1 and not self._copies_of:
            row.part(x + room, 0, 5).right(0, f"x{min(hit.copies, 999)}", style or "accent")
        x += room + 6
        if wide and pending:
            x = row.text(x, 0, "   not yet  ", ink)
        elif wide and hit.distance is not None:
            x = row.text(x, 0, f"{hit.distance:>5} away  ", style or "dim")
        place = f"{hit.file} #{hit.index + 1}"
        row.text(x, 0, shorten(place, row.width - x, keep_end=True), style or "dim")


def _paint_progress(row: Area, title: str, work: Indexing) -> int:
    share = work.progress.share or 0
    x = row.text(0, 0, f" {title} {share:4.0%} ", "accent")
    return row.text(x, 0, bar(share, 12), "accent on surface")
