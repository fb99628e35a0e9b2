"""The Song page's picture, and moving about in it."""

from bisect import bisect_left, bisect_right
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fourop.core.display import note_name
from fourop.editing.document import Document
from fourop.song.cells import QUARTER, WHOLE, Cell, Event, Length, length_name
from fourop.song.lyra import Song, bpm
from fourop.song.playing import starts_of, timeline_of
from fourop.song.timeline import MarkKind, Note, Timeline
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area, shorten
from fourop.ui.kit.dialogs import Prompt, wrap
from fourop.ui.page import Page
from fourop.ui.pages.song.questions import whole_number
from fourop.ui.pictures.roll import (
    KEYBOARD_WIDTH,
    Roll,
    Span,
    Window,
    duration,
    voice_colour,
    voice_symbol,
)

_COLUMNS_A_QUARTER = (0.5, 1, 2, 4, 8, 16)
_PANEL_WIDTH = 30
_EVENTS = set(MarkKind) - {MarkKind.CONTROL}
_ONE_LANE = {"events": _EVENTS}
_THREE_LANES = {
    "tempo": {MarkKind.TEMPO},
    "level": {MarkKind.DYNAMIC},
    "events": _EVENTS - {MarkKind.TEMPO, MarkKind.DYNAMIC},
}


class MidiSong(NamedTuple):
    path: Path
    timeline: Timeline


class RollPage(Page):
    """The cursor is on a cell of a Lyra voice or a note of a MIDI part, or just past the last."""

    scope = "song"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.document = Document(Song.new())
        self.midi: MidiSong | None = None
        """While there is one, it is shown in place of the document."""
        self.timeline = timeline_of(self.document.value)
        self.window = Window(1)
        self.voice = self.index = 0
        self.anchor: int | None = None
        """The other end of the selection."""
        self.muted: frozenset[int] = frozenset()
        self.loop: Span | None = None
        self.following = True
        self.length: Length = (QUARTER, False, False)
        """Of the next note to be written."""
        self.entering = False
        """Whether the piano is open for writing notes."""
        self._zoom = _COLUMNS_A_QUARTER.index(4)
        self._starts = [0]
        self._framed_rows = 0

    @property
    def playhead(self) -> int | None:
        raise NotImplementedError

    @property
    def state(self) -> str:
        """A few words on how the song is being played."""
        raise NotImplementedError

    @property
    def tick(self) -> int:
        return self._starts[self.index]

    @property
    def selection(self) -> range:
        """Indexes of the selected cells, or else of the one under the cursor."""
        first, last = sorted((self.index, self.index if self.anchor is None else self.anchor))
        return range(first, min(last + 1, len(self._starts) - 1))

    @property
    def selected_time(self) -> Span:
        return Span(self._starts[self.selection.start], self._starts[self.selection.stop])

    @property
    def note(self) -> Note | None:
        """What sounds under the cursor."""
        notes = self.timeline.notes_between(self.tick, self.tick + 1)
        own = sorted(note for note in notes if note.voice == self.voice)
        if not self.selection:
            return None
        if self.midi:
            struck = [note for note in own if note.start == self.tick]
            place = self.index - bisect_left(self._starts, self.tick)
            return struck[place] if place < len(struck) else None
        return own[-1] if own and self.cell and self.cell.is_note else None

    @property
    def cell(self) -> Cell | None:
        """Under the cursor."""
        cells = () if self.midi else self.document.value.voices[self.voice]
        return cells[self.index] if self.index < len(cells) else None

    def begin(self) -> None:
        """Another song has been opened."""
        parts, notes = self.timeline.parts, self.timeline.notes
        self.muted = frozenset(voice for voice, part in enumerate(parts) if part.muted)
        self.voice = min((note.voice for note in notes), default=0)
        self.loop = self.anchor = None
        self.length = (QUARTER, False, False)
        self.window.start = self._framed_rows = 0
        self._set_zoom(self._zoom)
        self._measure_voice()
        self.go(0)

    def refresh(self) -> None:
        """The song has changed."""
        song, label = self.document.value, Path(self.document.source.label).stem
        self.timeline = self.midi.timeline if self.midi else timeline_of(song, label)
        self.voice = min(self.voice, max(0, len(self.timeline.parts) - 1))
        self._measure_voice()
        last = len(self._starts) - 1
        self.index = min(self.index, last)
        self.anchor = None if self.anchor is None else min(self.anchor, last)

    def go(self, index: int) -> None:
        self.index = max(0, min(index, len(self._starts) - 1))
        self.following = False
        self.window.turn_to(self.tick, self.timeline)
        if note := self.note:
            self.window.reach(note.key)
        if (cell := self.cell) and cell.length and not self.entering:
            self.length = (cell.length, cell.dotted and cell.length > WHOLE, cell.triplet)

    def go_to_tick(self, tick: int) -> None:
        """To the first thing that starts then, or else to what is sounding."""
        self.go(min(bisect_left(self._starts, tick), bisect_right(self._starts, tick) - 1))

    def describe(self) -> str:
        what = "the end"
        if self.midi and (note := self.note):
            what = f"{note_name(note.key)}, velocity {note.velocity}"
        elif self.cell:
            what = self.cell.describe()
            if self.cell.event is Event.TEMPO:
                what += f" ({bpm(self.document.value.master, self.cell.second):.0f} bpm)"
        elif not (self.midi or self.entering):
            piano, typing = map(self.context.key_for, ("song.piano", "song.type"))
            what += f". {piano} writes notes as you play them; {typing} types them"
        chosen = "" if self.anchor is None else f" {len(self.selection)} selected."
        part = self.timeline.parts[self.voice]
        named = f" ({shorten(part.name, 24)})" if part.name else ""
        return f"Part {voice_symbol(self.voice)}{named}: {what}.{chosen}"

    def paint(self, area: Area) -> None:
        self._paint_title(area.part(1, 0, area.width - 2, 1))
        if area.width >= 120 and area.height >= 28:
            self._paint_panel(area.part(area.width - _PANEL_WIDTH, 1))
            self._paint_roll(area.part(1, 1, area.width - _PANEL_WIDTH - 2), _THREE_LANES)
        else:
            parts = len(self.timeline.parts)
            width = (area.width - 1) // max(8, parts)
            for voice in range(parts):
                self._paint_voice(area.part(1 + voice * width, 1, width - 1, 1), voice)
            self._paint_roll(area.part(1, 2), _ONE_LANE)

    @action("left h", "Previous note", "Move")
    def left(self) -> None:
        self.go(self.index - 1)

    @action("right l", "Next note", "Move")
    def right(self) -> None:
        self.go(self.index + 1)

    @action("up k", "Previous part", "Move")
    def up(self) -> None:
        self._choose_voice(self.voice - 1)

    @action("down j", "Next part", "Move")
    def down(self) -> None:
        self._choose_voice(self.voice + 1)

    @action("{ shift+left", "Back a bar", "Go to")
    def previous_bar(self) -> None:
        self.go_to_tick(self.timeline.bar_at(self.tick - 1).start)

    @action("} shift+right", "Forward a bar", "Go to")
    def next_bar(self) -> None:
        self.go(bisect_left(self._starts, self.timeline.bar_at(self.tick).end))

    @action("home", "To the start", "Move")
    def start(self) -> None:
        self.go(0)

    @action("end", "To the end of the part", "Move")
    def end(self) -> None:
        self.go(len(self._starts))

    @action("g", "Go to a bar", "Go to", instead_of="unit.choose")
    async def bar(self) -> None:
        last = self.timeline.bar_at(self.timeline.length).number
        number = await Prompt("Go to bar: ", partial(whole_number, low=1, high=last))
        self.go_to_tick(self.timeline.bar_numbered(number).start)

    @action("K shift+up", "Show higher keys", "View")
    def scroll_up(self) -> None:
        self._scroll(2)

    @action("J shift+down", "Show lower keys", "View")
    def scroll_down(self) -> None:
        self._scroll(-2)

    @action(")", "Zoom in", "View")
    def zoom_in(self) -> None:
        self._set_zoom(self._zoom + 1)
        self.window.turn_to(self.tick, self.timeline)

    @action("(", "Zoom out", "View")
    def zoom_out(self) -> None:
        self._set_zoom(self._zoom - 1)

    @action("V", "Tall or compact piano roll", "View")
    def fold(self) -> None:
        window, note = self.window, self.note
        middle = note.key if note else (window.top + window.bottom) // 2
        window.fold = 3 - window.fold
        window.centre(middle)

    @action("v", "Start or end a selection", "Edit")
    def select(self) -> None:
        self.anchor = self.index if self.anchor is None else None

    def typed(self, key: str) -> None:
        if key == "escape":
            self.anchor = None

    def _measure_voice(self) -> None:
        if self.midi:
            starts = [note.start for note in self.timeline.notes if note.voice == self.voice]
            self._starts = [*starts, self.timeline.length]
        else:
            self._starts = starts_of(self.document.value.voices[self.voice])

    def _choose_voice(self, voice: int) -> None:
        tick, following, start = self.tick, self.following, self.window.start
        self.voice, self.anchor = voice % max(1, len(self.timeline.parts)), None
        self._measure_voice()
        self.go_to_tick(tick)
        if following and self.playhead is not None:  # Choosing a voice to mute keeps the place.
            self.following, self.window.start = True, start

    def _set_zoom(self, zoom: int) -> None:
        self._zoom, window = max(0, min(zoom, len(_COLUMNS_A_QUARTER) - 1)), self.window
        window.step = max(1, int(self.timeline.ticks_a_quarter / _COLUMNS_A_QUARTER[self._zoom]))
        window.start -= window.start % window.step

    def _scroll(self, turn: int) -> None:
        self.window.scroll(2 * turn)

    def _point_at(self, note: Note) -> None:
        self._choose_voice(note.voice)
        if self.midi:
            self.go_to_tick(note.start)
        else:
            self.go(note.cell)

    def _paint_title(self, row: Area) -> None:
        timeline, playhead = self.timeline, self.playhead
        tick = self.tick if playhead is None else playhead
        times = f"{duration(timeline, tick)}/{duration(timeline, timeline.length)}"
        bar = timeline.bar_at(self.tick)
        facts = "{}  {}/{}  {}".format(self.state, *timeline.bar_at(tick).metre, times).strip()
        place = f"bar {bar.number} beat {round(1 + (self.tick - bar.start) / bar.beat, 2):g}"
        writing = place if self.midi else f"{length_name(self.length)}  {place}"
        # The facts give way on a narrow screen, as a note cannot be written without the rest.
        facts = shorten(facts, row.width - len(writing) - 2)
        room = row.right(0, writing, "accent") - 2
        room = row.right(0, facts, "dim" if playhead is None else "good", row.width - room) - 2
        badge = " (MIDI)" if self.midi else " *" * self.document.modified
        title = shorten(timeline.title or "Untitled", max(1, room - len(badge))) + badge
        x = row.part(0, 0, max(0, room)).text(0, 0, title, "bold")
        if room - x > 8:
            row.text(x + 2, 0, shorten(" · ".join(self._words), room - x - 2), "dim")

    @property
    def _words(self) -> list[str]:
        lines = (line.strip() for line in self.timeline.annotation[:40])
        return [line for line in lines if line not in ("", self.timeline.title)]

    def _paint_voice(self, row: Area, voice: int) -> None:
        muted = voice in self.muted
        ink = "dim" if muted else voice_colour(voice)
        text = f"{voice_symbol(voice)}{'×' if muted else ' '}{self.timeline.parts[voice].label}"
        row.text(0, 0, text, f"{ink} reverse bold" if voice == self.voice else ink)
        row.on(partial(self._choose_voice, voice))

    def _paint_panel(self, area: Area) -> None:
        parts = self.timeline.parts
        voices = area.part(0, 0, height=len(parts) + 2).box("Parts")
        for voice, part in enumerate(parts):
            room = voices.right(voice, f"ch {part.channel + 1:>2}", "dim", margin=1) - 2
            self._paint_voice(voices.part(1, voice, room, 1), voice)
        notes = area.part(0, len(parts) + 2).box("About")
        notes.lines(wrap("\n".join(self._words), notes.width))

    def _paint_roll(self, area: Area, lanes: dict[str, set[MarkKind]]) -> None:
        window, playhead = self.window, self.playhead
        body = area.part(0, 1, height=area.height - 1 - len(lanes))
        window.columns, window.rows = body.width - KEYBOARD_WIDTH, body.height
        if self._framed_rows != window.rows:
            self._framed_rows = window.rows
            window.frame(self.timeline.notes)
        if playhead is not None and self.following:
            window.turn_to(playhead, self.timeline)
        roll = Roll(self.timeline, window, self.voice, self.muted, playhead)
        roll.paint_ruler(area, self.tick, self.loop)
        roll.paint(body)
        cell = self.index if self._on_event else None
        for y, (label, kinds) in enumerate(lanes.items(), 1 + body.height):
            roll.paint_lane(area.part(0, y, height=1), label, kinds, cell)
        self._paint_cursor(roll, body.part(KEYBOARD_WIDTH, 0))

    @property
    def _on_event(self) -> bool:
        return bool(self.cell and self.cell.is_event)

    def _paint_cursor(self, roll: Roll, grid: Area) -> None:
        window, chosen = self.window, self.selected_time
        grid.on(wheel=self._scroll)
        nearest = (window.top + window.bottom) // 2
        for note in sorted(self.timeline.notes_between(window.start, window.end)):
            columns = window.across(note.start, note.end)
            if window.bottom <= note.key <= window.top:
                spot = grid.part(columns.start, window.row(note.key), len(columns), 1)
                spot.on(partial(self._point_at, note))
                if note.voice == self.voice and note.start <= self.tick:
                    nearest = note.key
            selected = chosen.start <= note.start < chosen.end and self.anchor is not None
            if note.voice == self.voice and selected:
                roll.paint_note(grid, note, f"{voice_colour(note.voice)} reverse")
        under = self.note
        if under and self.midi:
            roll.paint_note(grid, under, CURSOR)
        elif not self._on_event:
            end = self._starts[min(self.index + 1, len(self._starts) - 1)]
            columns = window.across(self.tick, end)
            text = voice_symbol(self.voice) if under else "r" if end > self.tick else "+"
            y = window.row(under.key if under else nearest)
            grid.text(columns.start, y, text.ljust(len(columns))[: len(columns)], CURSOR)
