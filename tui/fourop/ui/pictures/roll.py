"""A piano roll: keys down the side, bars across, and lanes for what takes no time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from fourop.core.display import PITCH_CLASSES, note_name
from fourop.core.midi import MIDDLE_C
from fourop.song.timeline import Mark, MarkKind, Note, Timeline
from fourop.ui.kit.canvas import CURSOR, Area, shorten

KEYBOARD_WIDTH = 7
_SYMBOLS = "123456789ABCDEFG"


def voice_symbol(voice: int) -> str:
    return _SYMBOLS[voice % len(_SYMBOLS)]


def voice_colour(voice: int) -> str:
    return f"series{voice % 8 + 1}"


class Span(NamedTuple):
    start: int
    end: int


@dataclass
class Window:
    """The part of a song that is in sight."""

    step: int
    """Ticks to a column."""
    start: int = 0
    top: int = 84
    fold: int = 1
    """Keys to a row: 1, or 2 drawn in half blocks."""
    columns: int = 72
    rows: int = 16

    @property
    def end(self) -> int:
        return self.start + self.step * self.columns

    @property
    def bottom(self) -> int:
        return self.top - self.rows * self.fold + 1

    def column(self, tick: int) -> int:
        return (tick - self.start) // self.step

    def row(self, key: int) -> int:
        return (self.top - key) // self.fold

    def across(self, start: int, end: int) -> range:
        """The columns in sight that a span covers; however short, it has one."""
        first = self.column(start)
        return range(max(0, first), min(self.columns, max(first + 1, self.column(end))))

    def turn_to(self, tick: int, timeline: Timeline) -> None:
        """Turn to the page that holds `tick`, which redraws far less than scrolling would."""
        if self.start <= tick < self.end:
            return
        width = self.end - self.start
        wanted = tick if tick >= self.end else max(0, tick - width // 2)
        bar = timeline.bar_at(wanted)
        start = bar.start if (bar.end - bar.start) * 2 <= width else wanted
        self.start = start - start % self.step

    def reach(self, key: int) -> None:
        self.scroll(max(0, key - self.top) + min(0, key - self.bottom))

    def scroll(self, keys: int) -> None:
        self.top = min(127, max(self.top + keys, self.top - self.bottom))

    def frame(self, notes: Iterable[Note]) -> None:
        """Centre on these notes, folding the keys if they would not fit otherwise."""
        keys = {note.key for note in notes} or {MIDDLE_C}
        self.fold = 1 if max(keys) - min(keys) < self.rows else 2
        self.centre((max(keys) + min(keys)) // 2)

    def centre(self, key: int) -> None:
        self.scroll(key + self.rows * self.fold // 2 - self.top)


@dataclass
class Roll:
    timeline: Timeline
    window: Window
    voice: int = 0
    """Drawn in front of the others."""
    silent: Collection[int] = ()
    playhead: int | None = None

    def paint(self, area: Area) -> None:
        window, grid = self.window, area.part(KEYBOARD_WIDTH, 0)
        notes = list(self.timeline.notes_between(window.start, window.end))
        notes.sort(key=lambda note: (note.voice == self.voice, note.voice not in self.silent, note))
        self._paint_keyboard(area)
        self._paint_grid(grid)
        for note in notes:
            self.paint_note(grid, note, self._ink(note.voice) + " reverse" * self._sounds(note))
        for note in notes:
            if not window.bottom <= note.key <= window.top:
                y, arrow = (0, "▴") if note.key > window.top else (window.rows - 1, "▾")
                grid.text(window.column(note.start), y, arrow, self._ink(note.voice))

    def paint_note(self, grid: Area, note: Note, style: str) -> None:
        """Its voice's symbol marks where it is struck."""
        window = self.window
        body = "━" if window.fold == 1 else "▀▄"[(window.top - note.key) % 2]
        columns, y = window.across(note.start, note.end), window.row(note.key)
        grid.text(columns.start, y, body * len(columns), style)
        grid.text(window.column(note.start), y, voice_symbol(note.voice), f"{style} bold")

    def paint_ruler(self, row: Area, cursor: int, loop: Span | None) -> None:
        window, ruler = self.window, row.part(KEYBOARD_WIDTH, 0)
        if loop:
            columns = window.across(*loop)
            ruler.text(columns.start, 0, "═" * len(columns), "accent")
        free = 0
        for x, is_bar in self._lines():
            if is_bar and x >= free:
                number = self.timeline.bar_at(window.start + (x + 1) * window.step - 1).number
                if x + len(str(number)) <= ruler.width:
                    free = ruler.text(x, 0, str(number), "bold") + 1
        if not ruler.canvas.characters[ruler.top][ruler.left + self._clipped(cursor)].isdigit():
            ruler.text(window.column(cursor), 0, "▾", "accent")
        # A line down the roll would cost a slow connection every row at every move.
        if self.playhead is not None:
            ruler.text(window.column(self.playhead), 0, "▼", "good reverse bold")

    def paint_lane(
        self, row: Area, label: str, kinds: Collection[MarkKind], cursor: int | None
    ) -> None:
        """Tempo belongs to every voice; other marks show for the voice in front."""
        row.text(0, 0, label, "dim")
        lane, free = row.part(KEYBOARD_WIDTH, 0), 0
        for mark in self.timeline.marks_between(self.window.start, self.window.end):
            if mark.kind in kinds and (mark.voice == self.voice or mark.kind is MarkKind.TEMPO):
                chosen = (mark.voice, mark.cell) == (self.voice, cursor)
                text, x = _mark_text(mark), max(free, self.window.column(mark.tick))
                if chosen:  # However crowded the lane, the cursor must be seen.
                    x = min(x, lane.width - len(text))
                style = CURSOR if chosen else voice_colour(mark.voice)
                free = lane.text(x, 0, shorten(text, lane.width - x), style) + 1

    def _clipped(self, tick: int) -> int:
        return max(0, min(self.window.columns - 1, self.window.column(tick)))

    def _sounds(self, note: Note) -> bool:
        """Only in the voice in front, so that a dense song costs no more to show."""
        now = -1 if self.playhead is None else self.playhead
        return note.voice == self.voice and note.start <= now < note.end

    def _ink(self, voice: int) -> str:
        return "line" if voice in self.silent else voice_colour(voice)

    def _lines(self) -> Iterable[tuple[int, bool]]:
        """The columns in which a beat starts, and whether a bar does."""
        window = self.window
        bar = self.timeline.bar_at(window.start)
        for x, tick in enumerate(range(window.start, window.end, window.step)):
            if (last := tick + window.step - 1) >= bar.end:
                bar = self.timeline.bar_at(last)
            if bar.start >= tick:
                yield x, True
            elif (bar.start - tick) % bar.beat < window.step <= bar.beat // 2:
                yield x, False

    def _keys_in(self, y: int) -> range:
        upper = self.window.top - y * self.window.fold
        return range(upper, upper - self.window.fold, -1)

    def _paint_grid(self, grid: Area) -> None:
        plain, at_c = [" "] * self.window.columns, ["┄"] * self.window.columns
        for x, is_bar in self._lines():
            plain[x], at_c[x] = "│┼" if is_bar else "·┄"
        for y in range(grid.height):
            has_c = any(key % 12 == 0 for key in self._keys_in(y))
            grid.text(0, y, "".join(at_c if has_c else plain), "line")

    def _paint_keyboard(self, area: Area) -> None:
        for y in range(area.height):
            keys = self._keys_in(y)
            if keys[0] < 0:
                break
            upper, lower = ("#" not in PITCH_CLASSES[key % 12] for key in (keys[0], keys[-1]))
            area.text(3, y, " ▄▀█"[2 * upper + lower] * 2 + "█", "dim")
            for key in keys:
                if key % 12 == 0:
                    area.text(0, y, note_name(key), "bold" if key == MIDDLE_C else "dim")


def _mark_text(mark: Mark) -> str:
    return f"{mark.text}bpm" if mark.kind is MarkKind.TEMPO else shorten(mark.text, 12)


def duration(timeline: Timeline, tick: int) -> str:
    return "{}:{:02}".format(*divmod(round(timeline.seconds_at(tick)), 60))


def paint_preview(area: Area, timeline: Timeline) -> None:
    """A song's words and its opening bars."""
    bars = timeline.bar_count
    facts = f"{len(timeline.notes)} notes, {bars} bars, {duration(timeline, timeline.length)}"
    area.text(0, 0, shorten(timeline.title, area.right(0, facts, "dim") - 1), "bold")
    words = [line for line in timeline.annotation if line.strip() not in ("", timeline.title)][:3]
    area.part(0, 1).lines(words, "dim")
    body = area.part(0, len(words) + 1)
    step = max(1, timeline.ticks_a_quarter // 4)
    window = Window(step, columns=body.width - KEYBOARD_WIDTH, rows=body.height)
    window.turn_to(timeline.notes[0].start if timeline.notes else 0, timeline)
    window.frame(timeline.notes_between(window.start, window.end))
    Roll(timeline, window).paint(body)
