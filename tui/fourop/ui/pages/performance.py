"""The Performance page: eight instruments, and the keys that each plays."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fourop.core.display import note_name
from fourop.core.errors import FouropError, ParameterError
from fourop.core.midi import MIDDLE_C
from fourop.editing.block_files import write_dumps
from fourop.editing.document import Document
from fourop.formats.contents import Contents, open_contents
from fourop.formats.parts import ensemble_of, user_voices
from fourop.formats.picking import PerformanceEntry
from fourop.storage.files import safe_name
from fourop.transfers import fetching
from fourop.tx81z.dumps import Kind
from fourop.tx81z.performance import (
    HEADINGS,
    INITIAL_PERFORMANCES,
    INSTRUMENTS,
    POLYPHONY,
    Performance,
)
from fourop.tx81z.slots import FIRST_PERFORMANCE, SLOT_COUNT, slot_name
from fourop.tx81z.tuning import SCALES
from fourop.ui.dialogs import unit_memory
from fourop.ui.dialogs.placing import send_ensemble
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.paths import ask_new_path
from fourop.ui.kit.plot import bar
from fourop.ui.kit.work import Job
from fourop.ui.pages.blocks import BlockPage
from fourop.ui.pictures.lcd import paint_lcd

# In the order of the unit's pages: each column's parameter, heading and width.
_WIDTHS = {
    "notes": 5, "voice": -14, "channel": 4, "low": 5, "high": 5, "detune": 3, "shift": 5,
    "volume": 3, "output": 4, "lfo": 6, "microtune": 6,
}  # fmt: skip
_COLUMNS = tuple((part, HEADINGS[part], width) for part, width in _WIDTHS.items())
_OMNI = 16


class PerformancePage(BlockPage):
    scope = "performance"
    cursor = "inst1.voice"
    hints = (
        ("field.increase field.decrease", "change"),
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

        self.context.flow.run(read)

    def paint_fields(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        roomy = area.height >= 32
        self._paint_title(area)
        self._paint_common(area.part(0, 1 + roomy))
        top = 5 if roomy else 2
        self._paint_grid(area.part(0, top))
        top += 9 + (area.height > 20) + roomy
        self._paint_ranges(area.part(0, top, height=9))
        if roomy:
            paint_lcd(area, self.session.twin)
            self._paint_stored(area.part(0, top + 11))

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        """On the channel of the instrument under the cursor, inside its range."""
        performance = self.performance
        number = self.instrument if self.instrument in performance.sounding else 1
        number = number or 1
        channel, wanted = performance[f"inst{number}.channel"], self.session.test_note
        keys = (key for key in range(121) if performance.plays(number, key))
        note = min(keys, key=lambda key: abs(key - wanted), default=wanted)
        self.session.hear_performance()
        self.session.play(intervals, seconds, note, None if channel == _OMNI else [channel])

    @action("v", "Edit this instrument's voice", "Go to")
    async def voice(self) -> None:
        if self.instrument is None:
            raise ParameterError("Move the cursor to an instrument's row first.")
        await unit_memory.select(self.context, self.performance[f"inst{self.instrument}.voice"])

    @action("i", "Init: single, dual, split, mono8, poly4", "Edit")
    async def init(self) -> None:
        options = [Option(each, each.name) for each in INITIAL_PERFORMANCES]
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

    def _paint_title(self, area: Area) -> None:
        x = self.paint_title(area, "performance.name", self.session.twin.performance_slot)
        area.text(x, 0, shorten(self.origin, 58 - x), "dim")

    def _paint_common(self, area: Area) -> None:
        performance = self.performance
        x = self.labelled(area, 0, 0, assign=-4, effect=-5, microtune__key=-2, microtune__table=-4)
        if (preset := performance["microtune.table"] - 2) >= 0:
            area.text(x - 1, 0, SCALES[preset].name, "dim")
        owners = [n for n in INSTRUMENTS for _ in range(performance[f"inst{n}.notes"])]
        x = area.text(62, 0, "NOTES ", "dim")
        for place in range(POLYPHONY):
            owner = owners[place] if place < len(owners) else 0
            area.text(x + place, 0, str(owner or "·"), f"series{owner} reverse" if owner else "dim")

    def _paint_grid(self, area: Area) -> None:
        gap, x = 1 + 2 * (area.width >= 118), 4
        for part, heading, width in _COLUMNS:
            area.text(x, 0, heading.rjust(width).ljust(-width), "dim")
            for number in INSTRUMENTS:
                name, sounds = f"inst{number}.{part}", number in self.performance.sounding
                text = self.slot_text(self.performance[name]) if part == "voice" else ""
                self.cell(area, x, number, name, width, "" if sounds else "dim", text)
            x += abs(width) + gap
        for number in INSTRUMENTS:
            sounds = number in self.performance.sounding
            area.text(0, number, f"{'●' if sounds else '·'} {number}", f"series{number} bold")
            if sounds and gap > 1:
                level = bar(self.performance[f"inst{number}.volume"] / 99, min(30, area.width - x))
                area.text(x, number, level, f"series{number}")

    def _paint_ranges(self, area: Area) -> None:
        keys = area.part(4, 0)
        for number in INSTRUMENTS:
            sounds = number in self.performance.sounding
            style = f"series{number}" if sounds else "line"
            area.text(2, number - 1, str(number), style)
            if sounds:
                line = key_range(partial(self.performance.plays, number), keys.width)
                keys.text(0, number - 1, line, style)
        paint_octaves(keys.part(0, len(INSTRUMENTS)))

    def _paint_stored(self, area: Area) -> None:
        area.text(0, 0, "Stored performances", "bold")
        for index, slot in enumerate(range(FIRST_PERFORMANCE, SLOT_COUNT)):
            spot = area.part(index // 6 * 19, 1 + index % 6, 15, 1)
            current = slot == self.session.twin.performance_slot
            x = spot.text(0, 0, slot_name(slot), "accent" if current else "dim")
            spot.text(x + 1, 0, self.session.name_in(slot))
            spot.on(partial(unit_memory.select, self.context, slot))


def key_range(plays: Callable[[int], bool], width: int) -> str:
    """A line under the keys that `plays`, at two places to a cell."""
    places = 2 * width

    def any_at(place: int) -> bool:
        first = place * 128 // places
        return any(map(plays, range(first, max(first + 1, (place + 1) * 128 // places))))

    return "".join(" ╺╸━"[2 * any_at(2 * x) + any_at(2 * x + 1)] for x in range(width))


def paint_octaves(row: Area) -> None:
    for key in range(0, 128, 12):
        row.text(key * row.width // 128, 0, f"▏{note_name(key)}", "" if key == MIDDLE_C else "dim")
