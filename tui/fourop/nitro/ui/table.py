"""The DS bank page's table: its cursor, its painting, and hearing the row that it is on."""

from functools import cached_property, partial
from typing import Any

from fourop.core.errors import FouropError
from fourop.core.midi import MIDDLE_C
from fourop.core.text import counted
from fourop.editing.document import Document, Source
from fourop.nitro.banks.bank import HIGHEST, Fault, Kind, Layout
from fourop.nitro.banks.syntax import OPTIONAL, key_name
from fourop.nitro.banks.text import BankText
from fourop.nitro.ui.document import EMPTY_BANK, BankWaves
from fourop.nitro.ui.layout import (
    Columns,
    Panes,
    fault_count,
    paint_envelope,
    paint_fault_mark,
    paint_keyboard,
    paint_text,
    program_name,
)
from fourop.nitro.ui.row_edits import lines_of
from fourop.nitro.ui.rows import BANK_FIELDS, BankField, Place, Row, Rows
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area, shorten
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.lists import ListView
from fourop.ui.kit.work import Work
from fourop.ui.pages.cells import CellPage
from fourop.ui.pictures.wave import paint_wave, wave_facts

_NOTE_SECONDS = 0.8


class Survey:
    """What is worked out from one version of the text, and then painted many times."""

    def __init__(self, text: BankText, waves: BankWaves) -> None:
        self.text, self.waves, self.rows = text, waves, Rows(text.bank)

    @cached_property
    def faults(self) -> list[Fault]:
        return self.waves.faults(self.text)

    @cached_property
    def worst(self) -> dict[int, Fault]:
        """By line."""
        return {
            each.line: each for each in sorted(self.faults, key=lambda each: each.warning)[::-1]
        }

    @cached_property
    def lines(self) -> list[str]:
        return lines_of(self.text)


class TablePage(CellPage):
    scope = "nitro"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.document = Document(BankText(EMPTY_BANK))
        self.waves_by_source: dict[Source[BankText], BankWaves] = {}
        self.key = MIDDLE_C
        """The one that space plays."""
        self._view = ListView(self._bring_key)
        self._column = BANK_FIELDS["attack"].column
        self._source = self.document.source
        self.survey = Survey(self.text, self.waves)
        self.document.watchers.append(lambda *_: self.refresh())

    @property
    def documents(self) -> list[Document[Any]]:
        return [self.document]

    @property
    def text(self) -> BankText:
        return self.document.value

    @property
    def waves(self) -> BankWaves:
        source = self.document.source
        if source not in self.waves_by_source:
            self.waves_by_source[source] = BankWaves.of(source)
        return self.waves_by_source[source]

    @property
    def row_if_any(self) -> Row | None:
        return self.survey.rows[self._view.index] if self.survey.rows else None

    @property
    def row(self) -> Row:
        if row := self.row_if_any:
            return row
        raise FouropError(self._advice())

    @property
    def field(self) -> BankField:
        """Passing through a short row does not lose the column."""
        return min(self.row.fields, key=lambda field: abs(field.column - self._column))

    def refresh(self) -> None:
        """The text, or its waves, have changed."""
        before, self.survey = self.row_if_any, Survey(self.text, self.waves)
        rows, same_bank = self.survey.rows, self._source is self.document.source
        self._source = self.document.source
        self._view.reset(len(rows), self._view.index if same_bank else 0)
        if before and same_bank:
            self.go_to(before.place)
        self._bring_key()

    def go_to(self, place: Place, field: BankField | None = None) -> None:
        if (index := self.survey.rows.index_of(place)) is not None:
            self._view.go(index)
        if field:
            self._column = field.column

    def move_across(self, way: int) -> None:
        fields = self.row.fields
        self._column = fields[max(0, min(len(fields) - 1, fields.index(self.field) + way))].column

    def move_down(self, way: int) -> None:
        self._view.move(way)

    def describe(self) -> str:
        if not (row := self.row_if_any):
            return self._advice()
        if fault := self.survey.worst.get(row.line):
            return f"Line {fault.line}: {fault.message}"
        field = self.field
        if field.name == "file" and (folder := self.text.folder(row.line)) != ".":
            return f"{field.title}, {field.span}. From the @PATH folder, {folder}."
        written = self.text.source(row.line, field.name)
        usual = written in ("", row.show(field.name)) or field.name == "file"
        return f"{field.title}, {field.span}. {field.help if usual else f'Written as {written}.'}"

    def paint(self, area: Area) -> None:
        panes, row = Panes.of(area), self.row_if_any
        self._paint_title(panes.title)
        columns = Columns(panes.table.width)
        columns.paint_headings(panes.table)
        self._view.paint(panes.table.part(0, 1), partial(self._paint_row, columns), active=False)
        if panes.text.width:
            inside = panes.text.box("Text")
            paint_text(inside, self.survey.lines, row.line if row else 1, self.survey.worst)
        if row:
            paint_keyboard(panes.keyboard, row.program, self.key, self._play_key)
            self._paint_sound(panes, row)

    def sound(self, intervals: tuple[int, ...], seconds: float) -> None:
        keys = [self.key + interval for interval in intervals]
        if keys:
            self.context.flow.run(partial(self._play, keys, seconds))
        else:
            self.context.speaker.wake()

    def strike(self, note: int, down: bool) -> bool:
        if down:
            self.context.flow.run(partial(self._play_key, note))
        return True

    @action("]", "Next program", "Go to")
    def next(self) -> None:
        if self.row_if_any:
            self._view.go(self.survey.rows.program_after(self._view.index, 1))

    @action("[", "Previous program", "Go to")
    def previous(self) -> None:
        self._view.go(self.survey.rows.program_after(self._view.index, -1))

    @action("home", "To the first program", "Move")
    def top(self) -> None:
        self._view.go(0)

    @action("end", "To the last row", "Move")
    def bottom(self) -> None:
        self._view.go(self._view.count - 1)

    @action("g", "Go to a program", "Go to", instead_of="unit.choose")
    async def go(self) -> None:
        programs = self.survey.rows.programs
        options = [Option(each.number, f"{each.number} {program_name(each)}") for each in programs]
        self.go_to(Place(await Picker("Programs", options, programs.index(self.row.program))))

    @action(",", "Play the key below", "Listen")
    def key_down(self) -> None:
        self._play_key(self.key - 1)

    @action(".", "Play the key above", "Listen")
    def key_up(self) -> None:
        self._play_key(self.key + 1)

    @action("<", "Play the key an octave lower", "Listen", instead_of="app.note-lower")
    def octave_down(self) -> None:
        self._play_key(self.key - 12)

    @action(">", "Play the key an octave higher", "Listen", instead_of="app.note-higher")
    def octave_up(self) -> None:
        self._play_key(self.key + 12)

    def _advice(self) -> str:
        return f"This bank has no programs: press {self.context.key_for('nitro.add')} to add one."

    def _bring_key(self) -> None:
        """Into the zone under the cursor: a drum's own key, or as near the root as may be."""
        row = self.row_if_any
        if not row or (row.zone is None and row.program.zone_at(self.key)):
            return
        zone = row.zone or row.program.zones[0]
        if not zone.low <= self.key <= zone.high:
            drum = row.program.layout is Layout.DRUM_SET
            self.key = zone.low if drum else max(zone.low, min(zone.high, zone.sound.root))

    def _play_key(self, key: int) -> None:
        program, self.key = self.row.program, max(0, min(HIGHEST, key))
        if zone := program.zone_at(self.key):
            self.go_to(Row(program, zone).place)
        self.sound((0,), _NOTE_SECONDS)

    async def _play(self, keys: list[int], seconds: float) -> None:
        program, waves = self.row.program, self.waves
        if not any(map(program.zone_at, keys)):
            self.context.say(
                f"Program {program.number} has no sound on {key_name(keys[0])}.", "dim"
            )
            return
        note = partial(waves.play, program, keys, self.session.test_velocity, seconds)
        ready = waves.is_ready(program, keys)
        self.context.speaker.play_wave(note() if ready else await Work("Converting the wave", note))

    def _paint_title(self, area: Area) -> None:
        faults, name = self.survey.faults, self.document.source.label
        ink = "warning" if all(fault.warning for fault in faults) else "error"
        advice = f"{fault_count(faults)}: press {self.context.key_for('nitro.faults')}"
        room = area.right(0, advice if faults else "no faults", ink if faults else "dim")
        about = counted(len(self.text.bank.programs), "program")
        about += ", compiled" * self.waves.opened.compiled
        x = area.text(0, 0, shorten(name, room - len(about) - 5), "bold")
        x = area.text(x, 0, " * " if self.document.modified else "   ", "warning")
        area.text(x, 0, about, "dim")

    def _paint_row(self, columns: Columns, area: Area, index: int, style: str) -> None:
        row = self.survey.rows[index]
        area.fill()
        area.text(1, 0, "▸" if style else "", "accent")
        paint_fault_mark(area, self.survey.worst.get(row.line))
        file = self.text.source(row.line, "file").strip('"')
        for field, spot, text in columns.cells(area, row, file):
            has_cursor = bool(style) and field is self.field
            omitted = field.name in OPTIONAL and not self.text.source(row.line, field.name)
            ink = "bold" if field.name == "label" else "dim" * omitted
            spot.text(0, 0, text, CURSOR if has_cursor else ink)
            point = partial(self.go_to, row.place, field)
            if has_cursor:
                self.answer_mouse(spot, point, has_cursor)
            else:  # The wheel is left to scroll the table.
                spot.on(point)

    def _paint_sound(self, panes: Panes, row: Row) -> None:
        zone = row.zone or row.program.zone_at(self.key)
        if zone is None or zone.sound.kind is Kind.NULL:
            panes.envelope.centre(panes.envelope.height // 2, "Silence.", "dim")
            return
        envelope = panes.envelope
        if panes.wave.width and (wave := self.waves.picture(zone.sound)):
            panes.wave.text(0, 0, wave_facts(wave), "dim")
            paint_wave(panes.wave.part(0, 1), wave)
            envelope = envelope.part(0, 0, envelope.width - panes.wave.width - 3)
        paint_envelope(envelope, zone.sound)
