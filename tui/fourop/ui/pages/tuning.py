"""The Tuning page: the unit's two micro tuning tables, its presets, and Scala files."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fourop.core.display import NOTE, note_name
from fourop.core.errors import FormatError
from fourop.core.fields import Parameter
from fourop.core.midi import MIDDLE_C
from fourop.editing.document import Document, Source, Step, redo_earliest, undo_latest
from fourop.formats import tunings
from fourop.formats.conversion import InputFile
from fourop.storage.files import read_file
from fourop.storage.replaced import save_file
from fourop.tx81z.performance import Performance
from fourop.tx81z.tuning import PITCH_HEADING, SCALES, Tuning
from fourop.ui.context import Context
from fourop.ui.dialogs import unit_memory
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker, Prompt, confirm
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.paths import ask_path, complete_path, short_path, typed_path
from fourop.ui.pages.blocks import BlockPage
from fourop.ui.pictures.tuning import FIFTH, INTERVALS, MAJOR_THIRD, paint_charts

_KEY = Parameter("The key", "KEY", "Key", "", 0, 127, display=NOTE)
_HEARING = "using the tuning in the performance"
_OMNI = 16


def _source(path: Path) -> InputFile:
    return InputFile(path.name, read_file(path))


# Each column's heading, the ending of its field's name, and its width.
_COLUMNS = (("NOTE", ".note", 4), ("FINE", ".fine", 4), ("CENTS", ".cents", 7), ("Hz", ".hz", 7))
_PANEL_COLUMN = (PITCH_HEADING, "", 7)
_WIDE = 120
_TABS = ("Octave", "Full keyboard")


class TuningPage(BlockPage):
    scope = "tuning"
    cursor = "octave.c.cents"
    hints = (
        ("field.increase field.decrease", "change"),
        ("app.note", "play"),
        ("tuning.preset", "scales"),
        ("tuning.hear", "use it"),
        ("setup.open", "open"),
        ("tuning.switch", "octave or keyboard"),
        ("app.export", "export"),
        ("tuning.lower tuning.higher", "octave"),
        ("tuning.go", "go to key"),
        ("edit.undo", "undo"),
        ("field.save", "save"),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.rows = ListView(lambda: self._point(self.tuning, self.rows.index))

    @property
    def documents(self) -> list[Document[Any]]:
        """In the order of a performance's tuning tables."""
        return [self.session.octave, self.session.keyboard]

    @property
    def tuning(self) -> Tuning:
        tuning: Tuning = self.document.value
        return tuning

    @property
    def index(self) -> int:
        """The cursor's row. Each key has two bytes."""
        return self.field.offsets[0] // 2

    @property
    def key(self) -> int:
        return self.tuning.keys[self.index]

    @property
    def listeners(self) -> list[int]:
        """The instruments of the performance that play in the table on show."""
        performance = self.session.performance.value
        if performance["microtune.table"] != self.documents.index(self.document):
            return []
        return [number for number in performance.sounding if performance[f"inst{number}.microtune"]]

    def shown(self) -> None:
        wanted = [*self.documents, self.session.performance]
        self.context.flow.run(partial(unit_memory.read_missing, self.context, wanted))

    def paint_fields(self, area: Area) -> None:
        TuningLayout(self, area).paint()

    def point_at(self, name: str) -> None:
        if any(name in each.value.table.fields for each in self.documents):
            self.cursor = name

    def turn_to(self, document: Document[Any]) -> None:
        if document is not self.document:
            tuning = document.value
            self._point(tuning, tuning.keys.index(MIDDLE_C + self.key % 12))

    def up(self) -> None:
        self._point(self.tuning, self.index - 1)

    def down(self) -> None:
        self._point(self.tuning, self.index + 1)

    def undo(self) -> None:
        with self._following_changes():
            label = undo_latest(self._undoable(self.session.performance.next_undo))
        self.context.say(f"Undid {label}." if label else "Nothing to undo.")

    def redo(self) -> None:
        with self._following_changes():
            label = redo_earliest(self._undoable(self.session.performance.next_redo))
        self.context.say(f"Redid {label}." if label else "Nothing to redo.")

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        """From the key under the cursor. An octave table's is in the test note's octave."""
        note, performance = self.key, self.session.performance.value
        if self.document is self.session.octave:
            note = self.session.test_note // 12 * 12 + note % 12
        channels = {performance[f"inst{number}.channel"] for number in self.listeners}
        if channels:
            self.session.hear_performance()
        self.session.play(intervals, seconds, note, sorted(channels - {_OMNI}) or None)

    @action("V", "Octave or full-keyboard table", "View")
    def switch(self) -> None:
        self.turn_to(next(each for each in self.documents if each is not self.document))

    @action("[", "Down an octave", "Go to")
    def lower(self) -> None:
        self._point(self.tuning, self.index - 12)

    @action("]", "Up an octave", "Go to")
    def higher(self) -> None:
        self._point(self.tuning, self.index + 12)

    @action("g", "Go to a key", "Go to", instead_of="unit.choose")
    async def go(self) -> None:
        key = await Prompt("Go to key (such as A3, or 69): ", _KEY.value_of)
        self._point(self.tuning, (key - self.tuning.keys.start) % len(self.tuning.keys))

    @action("p", "Load a preset scale", "Edit")
    async def preset(self) -> None:
        # Finer steps than a semitone need more than twelve keys to an octave.
        options = [
            Option(scale, f"{n:>2} {scale.name}", "full keyboard" * (scale.key_size != 1))
            for n, scale in enumerate(SCALES, 1)
        ]
        scale = await Picker("Preset scale", options)
        key = 0
        if scale.keyed:
            keys = [Option(each, scale.key_name(each)) for each in range(12)]
            key = await Picker(f"Key of {scale.name}", keys)
        if scale.key_size != 1:
            self.turn_to(self.session.keyboard)
        await self._fill(self.tuning.from_scale(scale, key), scale.title(key))

    @action("a", "Audition: use it in the performance", "Listen")
    async def hear(self) -> None:
        document = self.session.performance
        await unit_memory.read_missing(self.context, [document])
        if document.blank:
            text = "The unit's performance has not been read. Replace it with an initialised one?"
            await confirm("Replace?", text)
            self.session.open_block(
                document, Source(Performance.initial(), "an initialised performance")
            )
        numbers = {f"inst{number}.microtune": 1 for number in document.value.sounding}
        numbers["microtune.table"] = self.documents.index(self.document)
        document.change(document.value.with_numbers(numbers), _HEARING)
        self.session.hear_performance()
        if self.listeners:
            self.context.say(f"{document.value.name} now plays in the {self.tuning.noun}.")
        else:
            self.context.warn("No instrument in the performance has notes: give one some.")

    @action("", "Export as a Scala scale", "Export", export="s")
    async def export(self) -> None:
        path = self.document.source.path
        offer = path.stem if path else "tuning"
        await self._export(await ask_path("Export as:", f"{offer}.scl", ".scl"))

    async def load(self, path: Path) -> None:
        source = _source(path)
        if tunings.is_scala(source.data):
            await self._import(path, source)
        else:
            await unit_memory.read_missing(self.context, self.documents)
            with self._following_changes():
                await super().load(path)

    async def save_to(self, path: Path | None) -> None:
        if path and path.suffix.lower() == ".scl":
            await self._export(path)
        else:
            await super().save_to(path)

    async def _import(self, path: Path, scl: InputFile) -> None:
        """Into the table on show, unless the scale needs the full keyboard."""
        tunings.read_scale(scl)  # A fault in it should come before any question.
        beside = path.with_suffix(".kbm")
        kbm = await Prompt(
            "Keyboard map (.kbm, or empty for none): ",
            lambda text: _source(typed_path(text, ".kbm")) if text.strip() else None,
            short_path(beside) if beside.is_file() else "",
            complete_path,
        )
        try:
            imported = tunings.import_scala(scl, kbm, type(self.tuning))
        except FormatError:
            imported = tunings.import_scala(scl, kbm, type(self.session.keyboard.value))
        self.turn_to(self.session.document_for(imported.tuning))
        await self._fill(imported.tuning, path.name)
        for warning in imported.warnings:
            self.context.warn(warning)

    async def _fill(self, tuning: Tuning, label: str) -> None:
        # With no path, saving asks for a name, and cannot put SysEx over a Scala file.
        await self.replace({self.document: Source(tuning, label)})
        unit_memory.report_when_sent(self.context, f"The {tuning.noun} is now {label}")

    async def _export(self, path: Path) -> None:
        if path.suffix.lower() != ".scl":
            raise FormatError("A Scala scale's name ends in .scl: choose another.")
        scl, kbm = tunings.export_scala(self.tuning)
        files = {path: scl} | ({path.with_suffix(".kbm"): kbm} if kbm else {})
        for existing in filter(Path.is_file, files):
            await confirm("Replace?", f"{short_path(existing)} already exists. Replace it?")
        copies = [save_file(each, data) for each, data in files.items()]
        self.context.say_saved(
            f"Exported {' and '.join(each.name for each in files)}.", any(copies)
        )

    def _point(self, tuning: Tuning, index: int) -> None:
        """Move to a row of either table, staying in the same column."""
        pitch = tuning.pitch_fields()[max(0, min(len(tuning.keys) - 1, index))]
        self.cursor = ".".join([pitch.name, *self.cursor.split(".")[2:]])

    def _undoable(self, performance_step: Step[Any] | None) -> list[Document[Any]]:
        """The performance is among them only for the change that this page makes to it."""
        ours = performance_step is not None and performance_step.label == _HEARING
        return self.documents + [self.session.performance] * ours

    @contextmanager
    def _following_changes(self) -> Iterator[None]:
        """Show the other table if it alone changes in this block."""
        before = [each.step for each in self.documents]
        yield
        changed = [each for each in self.documents if each.step not in before]
        if len(changed) == 1:
            self.turn_to(changed[0])


class TuningLayout:
    def __init__(self, page: TuningPage, area: Area) -> None:
        self.page, self.tuning = page, page.tuning
        self.area = area.part(1, 0, area.width - 2)
        self.wide = area.width >= _WIDE
        self.columns = [*_COLUMNS, _PANEL_COLUMN] if self.wide else _COLUMNS
        self.gap = 1 + self.wide
        self.pitches = self.tuning.pitch_fields()

    def paint(self) -> None:
        area, page = self.area, self.page
        self._title(area)
        self._audibility(area.part(0, 1))
        body = area.part(0, 3, height=area.height - 5)
        width = 71 if self.wide else 32
        self._headings(body)
        page.rows.reset(len(self.pitches), page.index)
        page.rows.paint(body.part(0, 1, width), self._row, active=False)
        self._presets(body.part(0, len(self.pitches) + 3, width))
        paint_charts(body.part(width + 2 * self.gap, 0), self.tuning, page.key)
        self._intervals(area.part(0, area.height - 1))

    def _title(self, area: Area) -> None:
        page, x = self.page, 0
        for title, document in zip(_TABS, page.documents, strict=True):
            text = f" {title}{' *' * document.modified} "
            area.part(x, 0, len(text), 1).on(partial(page.turn_to, document))
            x = area.text(x, 0, text, "bold reverse" if document is page.document else "dim") + 1
        area.text(x + 1, 0, shorten(page.origin, area.width - x - 1), "dim")

    def _audibility(self, area: Area) -> None:
        page = self.page
        if listeners := page.listeners:
            name, numbers = page.session.performance.value.name, " ".join(map(str, listeners))
            noun = "instruments" if listeners[1:] else "instrument"
            area.text(0, 0, f"● Heard in the performance {name}, on {noun} {numbers}", "good")
        else:
            key = page.context.key_for("tuning.hear")
            text = f"○ Heard only while you change it: press {key} to use it in the performance"
            area.text(0, 0, text, "dim")

    def _headings(self, area: Area) -> None:
        x = area.text(0, 0, "KEY".ljust(8 if self.wide else 4), "dim")
        for heading, _, width in self.columns:
            x = area.text(x + self.gap, 0, heading.rjust(width), "dim")
        if self.wide:
            area.text(x, 0, f"{'STEP':>8}{'3RD':>7}{'5TH':>7}", "dim")

    def _row(self, row: Area, index: int, style: str) -> None:
        tuning, key = self.tuning, self.tuning.keys[index]
        label, quiet = note_name(key), style or "dim"
        x = row.text(0, 0, label.ljust(4), style or ("dim" if "#" in label else "bold"))
        if self.wide:
            x = row.text(x, 0, f"{key:>4}", quiet)
        for _, ending, width in self.columns:
            name = self.pitches[index].name + ending
            x = self.page.cell(row, x + self.gap, 0, name, width, style)
        if self.wide and key < 127:
            step = 100 * (tuning.pitch(key + 1) - tuning.pitch(key))
            x = row.text(x, 0, f"{step:8.1f}", quiet)
            for interval in (MAJOR_THIRD, FIFTH):
                error = interval.error(tuning, key)
                near = key + interval.keys < 128 and abs(error) < 100
                x = row.text(x, 0, f"{error:+z7.1f}" if near else "-".rjust(7), quiet)

    def _presets(self, area: Area) -> None:
        if area.height <= len(SCALES):
            return
        area.text(0, 0, f"PRESETS ({self.page.context.key_for('tuning.preset')})", "dim")
        for number, scale in enumerate(SCALES, 1):
            if (key := self.tuning.key_in(scale)) is None:
                area.text(0, number, f"{number:>2} {scale.name}", "dim")
            else:
                area.text(0, number, f"{number:>2} {scale.title(key)}  ← this table", "good")
        area.part(0, 0, height=len(SCALES) + 1).on(self.page.preset)

    def _intervals(self, area: Area) -> None:
        key = self.page.key
        reachable = [interval for interval in INTERVALS if key + interval.keys < 128]
        errors = {each.name: each.error(self.tuning, key) for each in reachable}
        # A quarter-tone away, it is some other interval.
        near = {name: error for name, error in errors.items() if abs(error) < 50}
        x = area.text(0, 0, "Cents from pure:" if near else "", "dim")
        for name, error in near.items():
            x = area.text(x + 2, 0, name.replace("third", "3rd"), "dim")
            x = area.text(x + 1, 0, f"{error:+z.1f}", "good" if abs(error) < 1.5 else "")
