"""Where everything goes on the Search page: the query, the list, and the chosen voice."""

from fourop.core.text import counted
from fourop.ui.kit.canvas import Area, Click, shorten
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.paths import short_path
from fourop.ui.kit.plot import bar
from fourop.ui.pages.search.indexing import Indexing
from fourop.ui.pages.search.results import ResultsPage
from fourop.ui.pictures.summary import paint_entry

_EXAMPLE = "words, alg=5 op1.ar>20 controls:BC plays:dx100"
_WIDE = 120


class SearchLayout:
    def __init__(self, page: ResultsPage, on_query: Click, on_skipped: Click) -> None:
        self.page, self._on_query, self._on_skipped = page, on_query, on_skipped

    def paint(self, area: Area) -> None:
        page = self.page
        self._paint_query(area.part(1, 0, area.width - 2, 1))
        width = area.width * 9 // 16
        frame = area.part(0, 1, width)
        inside = frame.box(self._heading(), "line" if page.typing else "accent")
        page.view.paint(inside, self._paint_hit)
        self._paint_status(frame.part(2, frame.height - 1, width - 4))
        if entry := page.entry:
            paint_entry(area.part(width, 1).box(entry.title), entry)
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
        if page.index.count:
            return "Nothing matches."
        keys = " then ".join(map(page.context.key_for, ("search.back", "search.folder")))
        keys = keys if page.typing else page.context.key_for("search.folder")
        return f"There are no voices under this folder. Press {keys} to choose another."

    def _paint_query(self, row: Area) -> None:
        page = self.page
        row.on(self._on_query)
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
            x = _paint_progress(row, "Rendering", like.rendering)
            row.text(x, 0, f" {key_for('search.back')} stops ", "dim")
        elif like and like.paused:
            row.text(
                0, 0, f" Rendering stopped: {key_for('search.refresh')} carries on ", "warning"
            )
        elif page.index.skipped:
            key = key_for("search.skipped")
            row.text(0, 0, f" {page.skipped_summary}: {key} says why ", "warning")
            row.on(self._on_skipped)

    def _paint_hit(self, row: Area, index: int, style: str) -> None:
        page = self.page
        hit = page.hits[index]
        page.paint_badge(row, hit.voice, style)
        wide = row.canvas.width >= _WIDE
        pending = page.like is not None and not page.copies_of and not page.like.has_ranked(hit)
        ink = style or "dim" * pending
        x = row.text(1, 0, f"{hit.name:11}", ink or "bold") if wide else 1
        title = hit.title if not wide or hit.title != hit.name else ""
        room = 30 if wide else 20
        row.text(x, 0, shorten(title, room), ink)
        if hit.copies > 1 and not page.copies_of:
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
