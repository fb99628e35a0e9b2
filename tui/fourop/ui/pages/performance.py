"""The Performance page: eight instruments, and the keys that each plays."""

from functools import partial
from typing import Any

from fourop.core.errors import FouropError, ParameterError
from fourop.editing.block_files import write_dumps
from fourop.editing.document import Document
from fourop.formats.contents import Contents, open_contents
from fourop.formats.parts import ensemble_of, user_voices
from fourop.formats.picking import PerformanceEntry
from fourop.sound.stand_ins import stand_in_at
from fourop.storage.files import safe_name
from fourop.transfers import fetching
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import (
    HEADINGS,
    INITIAL_PERFORMANCES,
    INSTRUMENTS,
    Performance,
)
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.tuning import SCALES
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.performance_choice import play_instrument
from fourop.ui.dialogs.placing import send_ensemble
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.paths import ask_new_path
from fourop.ui.kit.plot import bar
from fourop.ui.kit.work import Job
from fourop.ui.pages.blocks import BlockPage
from fourop.ui.pages.fields import first_row_for
from fourop.ui.pictures.instruments import channel_lines, paint_notes, ranges_picture, voice_picture
from fourop.ui.pictures.lcd import paint_lcd

# In the order of the unit's pages: each column's whole word, and the width of its values.
_COLUMNS = {
    "notes": ("Notes", 5), "voice": ("Voice", -14), "channel": ("Channel", 4),
    "low": ("Lowest", 5), "high": ("Highest", 5), "detune": ("Detune", 3), "shift": ("Shift", 5),
    "volume": ("Volume", 3), "output": ("Output", 4), "lfo": ("LFO", 6),
    "microtune": ("Micro tune", 6),
}  # fmt: skip
_COMMON = {
    "assign": ("Assign", 4), "effect": ("Effect", 5), "microtune.key": ("Tuning key", 2),
    "microtune.table": ("Tuning table", 4),
}  # fmt: skip
_WORDS_WIDTH = 102
"""Of the grid with whole words, before its volume bars."""
_ROOMY, _TALL = 138, 32
_LIST_WIDTH, _NOTES_WIDTH = 19, 39
_FEWEST_VOICE_ROWS = 5
_LAYOUTS = {
    "SINGLE": "one voice, eight notes",
    "DUAL": "two voices layered",
    "SPLIT": "two voices, divided at C3",
    "MONO8": "eight voices, one note each",
    "POLY4": "four voices, two notes each",
}


class PerformancePage(BlockPage):
    scope = "performance"
    cursor = "inst1.voice"
    hints = (
        ("field.increase field.decrease", "change"),
        ("performance.previous performance.next", "step"),
        ("unit.choose", "choose"),
        ("unit.store", "store"),
        ("performance.voice", "edit voice"),
        ("performance.init", "init"),
        ("app.note", "play"),
        ("setup.open field.save", "open, save"),
        ("edit.undo", "undo"),
    )

    @property
    def documents(self) -> list[Document[Any]]:
        return [self.session.performance]

    @property
    def performance(self) -> Performance:
        return self.session.performance.value

    @property
    def instrument(self) -> int | None:
        return int(self.cursor[4]) if self.cursor.startswith("inst") else None

    def shown(self) -> None:
        async def read() -> None:
            await unit_memory.read_missing(self.context, self.documents)
            await unit_memory.read_memory(self.context, Kind.VMEM)
            await unit_memory.read_memory(self.context, Kind.PMEM)

        self.context.flow.run(read)

    def paint_fields(self, area: Area) -> None:
        if area.width >= _ROOMY:
            self._paint_stored(area)
            area = area.part(_LIST_WIDTH, 0)
        area = area.part(1, 0, area.width - 2)
        words, tall = area.width >= _WORDS_WIDTH + 6, area.height >= _TALL
        self._paint_title(area)
        self._paint_common(area.part(0, 1 + tall), words)
        top = 4 if tall else 2
        self._paint_grid(area.part(0, top), words)
        top += 9 + (area.height > 20)
        if tall:
            paint_lcd(area, self.session.twin)
        if tall and words:
            top += self._paint_sharing(area.part(0, top))
        else:
            x = area.text(area.width - 15 - 20 * tall, 1, "NOTES ", "dim")
            paint_notes(area.part(x, 1), self.performance, 1)
            ranges = ranges_picture(self.performance, area.width)
            if ranges.height <= area.height - top:
                area.part(0, top).paste(ranges)
            top += ranges.height
        self._paint_voice(area.part(0, top + (area.height - top > _FEWEST_VOICE_ROWS)))

    def describe(self) -> str:
        if self.cursor.endswith(".voice"):
            slot = self.performance[self.cursor]
            if other := stand_in_at(self.session.twin, slot):
                key, name = self.context.key_for("unit.presets"), self.session.name_in(slot)
                return f"{other.name} stands in for {name}. {key} fetches presets from a real unit."
        return super().describe()

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        self.session.hear_performance()
        play_instrument(self.session, self.performance, self.instrument, intervals, seconds)

    @action("]", "Next performance in the unit", "Go to")
    async def next(self) -> None:
        await self._step_through(1)

    @action("[", "Previous performance in the unit", "Go to")
    async def previous(self) -> None:
        await self._step_through(-1)

    @action("ctrl+d", "Discard its edits", "File")
    def discard(self) -> None:
        if not self.document.modified:
            raise ParameterError("This performance has no edits to discard.")
        self.document.change(self.document.source.saved, "discarding your edits")
        key = self.context.key_for("edit.undo")
        self.context.say(f"Back to the saved performance. {key} undoes that.")

    @action("v", "Edit this instrument's voice", "Go to")
    async def voice(self) -> None:
        if self.instrument is None:
            raise ParameterError("Move the cursor to an instrument's row first.")
        await unit_memory.select(self.context, self.performance[f"inst{self.instrument}.voice"])

    @action("i", "Start anew: single, dual, split…", "Edit")
    async def init(self) -> None:
        options = [Option(each, each.name, _LAYOUTS[each.name]) for each in INITIAL_PERFORMANCES]
        chosen = await Picker("Init performance", options)
        self.session.start_new(self.session.performance, chosen, "init")

    @action("r", "Rename", "Edit")
    async def rename(self) -> None:
        await self.enter_elsewhere("performance.name")

    @action("A", "Save with all its voices", "File")
    async def save_with_voices(self) -> None:
        performance = self.performance
        path = await ask_new_path("Save with voices as:", f"{safe_name(performance.name)}.syx")
        gather = partial(fetching.performance_with_voices, self.session.link, performance)
        old = write_dumps(path, await Job("Reading its voices", gather))
        self.session.performance.mark_saved(None, path.name)
        self.context.say_saved(f"Saved {performance.name} and its voices in {path.name}.", old)

    @action("I", "Send with the voices from its file", "MIDI")
    async def send_with_voices(self) -> None:
        source, performance = self.document.source, self.performance
        if not source.path:
            key = self.context.key_for("setup.open")
            raise FouropError(f"This has no file to take voices from: press {key} to open one.")
        contents = open_contents(source.path)
        ensemble = ensemble_of(PerformanceEntry(performance, source.doubt), contents)
        # An instrument that was given another voice here has one from the unit's own list.
        names = {number: f"inst{number}.voice" for number in ensemble.voices}
        kept = {
            n: v
            for n, v in ensemble.voices.items()
            if performance[names[n]] == source.saved[names[n]]
        }
        await send_ensemble(self.context, ensemble._replace(voices=kept))

    def opened(self, contents: Contents) -> str:
        if contents.entries and user_voices(self.performance):
            return f" ({self.context.key_for('performance.send-with-voices')} sends its voices)"
        return ""

    async def _step_through(self, by: int) -> None:
        slots, current = unit_memory.PERFORMANCES, self.session.twin.performance_slot
        index = min(0, by) if current is None else slots.index(current) + by
        await unit_memory.select(self.context, slots[index % len(slots)])

    def _paint_stored(self, area: Area) -> None:
        area.part(_LIST_WIDTH - 1, 0).lines(["│"] * area.height, "line")
        area.text(1, 0, "Performances", "bold")
        session, source = self.session, self.document.source
        current = None if source.path else source.slot
        edited, rows = session.performance_edits(), area.height - 1
        first = first_row_for(
            (current or FIRST_PERFORMANCE) - FIRST_PERFORMANCE,
            0,
            len(unit_memory.PERFORMANCES),
            rows,
        )
        for y, slot in enumerate(unit_memory.PERFORMANCES[first : first + rows], 1):
            style = "text on surface" if slot == current else ""
            label = f"{' ▸'[slot == current]}{slot_name(slot)} {session.name_in(slot)}"
            area.text(0, y, label.ljust(_LIST_WIDTH - 1), style)
            if slot in edited:
                area.text(_LIST_WIDTH - 3, y, "*", style or "warning")
            if area.canvas.mouse:
                area.part(0, y, _LIST_WIDTH - 1, 1).on(
                    partial(unit_memory.select, self.context, slot)
                )

    def _paint_title(self, area: Area) -> None:
        x = self.paint_title(area, "performance.name", self.session.twin.performance_slot)
        area.text(x, 0, shorten(self.origin, 58 - x), "dim")

    def _paint_common(self, area: Area, words: bool) -> None:
        x = 0
        for name, (word, width) in _COMMON.items():
            x = area.text(x, 0, word if words else self.performance.table[name].label, "dim")
            x = self.cell(area, x + 1, 0, name, -width) + 2
        if (preset := self.performance["microtune.table"] - 2) >= 0:
            area.text(x - 1, 0, SCALES[preset].name, "dim")

    def _paint_grid(self, area: Area, words: bool) -> None:
        performance, x = self.performance, 4
        sounding = performance.sounding
        for part, (word, width) in _COLUMNS.items():
            heading = word if words else HEADINGS[part]
            width = max(width, len(heading)) if width > 0 else width
            area.text(x, 0, heading.rjust(width).ljust(-width), "dim")
            for number in INSTRUMENTS:
                name = f"inst{number}.{part}"
                text = self.slot_text(performance[name]) if part == "voice" else ""
                self.cell(area, x, number, name, width, "" if number in sounding else "dim", text)
            x += abs(width) + 1 + words
            if part == "volume" and words:
                room = min(30, area.width - _WORDS_WIDTH)
                for number in sounding:
                    level = bar(performance[f"inst{number}.volume"] / 99, room)
                    area.text(x - 1, number, level, f"series{number}")
                x += room
        for number in INSTRUMENTS:
            mark = "●" if number in sounding else "·"
            area.text(0, number, f"{mark} {number}", f"series{number} bold")

    def _paint_sharing(self, area: Area) -> int:
        """Returns how many rows it took."""
        performance = self.performance
        keys, notes = (
            area.part(0, 0, area.width - _NOTES_WIDTH - 3),
            area.part(area.width - _NOTES_WIDTH, 0),
        )
        keys.text(0, 0, "Keys", "bold")
        keys.part(0, 2).paste(ranges_picture(performance, keys.width))
        x = notes.text(0, 0, "Notes", "bold")
        paint_notes(notes.part(x + 2, 0), performance, 4)
        notes.part(0, 2).lines(channel_lines(performance))
        return len(performance.sounding) + 3

    def _paint_voice(self, area: Area) -> None:
        """That of the instrument under the cursor."""
        number, twin = self.instrument or 1, self.session.twin
        slot = self.performance[f"inst{number}.voice"]
        other = stand_in_at(twin, slot)
        voice = other or twin.stored_voice(slot)
        heading = f"Instrument {number}: {self.slot_text(slot)}"
        aside = f"{other.name} stands in for it. " if other else ""
        aside += f"{self.context.key_for('performance.voice')} edits it."
        if voice and area.height >= _FEWEST_VOICE_ROWS:
            area.paste(voice_picture(voice, heading, aside, area.width, area.height))
        elif area.height >= _FEWEST_VOICE_ROWS:
            area.text(area.text(0, 0, heading, "bold") + 2, 0, "has not been read.", "dim")
