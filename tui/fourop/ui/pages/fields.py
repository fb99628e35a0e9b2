"""A page of parameters: a cursor that moves among them, and stepping and typing their values."""

from functools import lru_cache, partial
from typing import Any

from fourop.core.fields import Field, Parameter, Text
from fourop.core.record import Record
from fourop.editing.document import Document
from fourop.editing.voice_lists import FROM_UNIT
from fourop.sound.stand_ins import stand_in_at
from fourop.tx81z.slots import SLOT, slot_name
from fourop.ui.context import Context
from fourop.ui.dialogs.committing import change_to, commit
from fourop.ui.dialogs.knobs import Knobs
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area
from fourop.ui.kit.dialogs import Option, Picker, Prompt
from fourop.ui.pages.cells import CellPage, ValuePrompt

STANDS_IN = "≈"
CHANGED = "warning underline"


def first_row_for(cursor: int | None, first: int, rows: int, height: int) -> int:
    """Where a scrolling table of fields starts, given the cursor's row if it is in the table."""
    # Keeping a row in sight on each side of the cursor gives the arrows somewhere to go.
    wanted = 0 if cursor is None else max(min(first, cursor - 1), cursor + 2 - height)
    return max(0, min(wanted, rows - height))


class FieldPage(CellPage):
    """Subclasses paint each value with `cell`; the cursor finds its way by where they fell."""

    scope = "field"
    ending = ".syx"
    cursor: str

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._places: dict[str, tuple[float, int]] = {}
        """The middle of each painted value."""
        self._column: float | None = None

    @property
    def document(self) -> Document[Any]:
        return self.document_of(self.cursor)

    @property
    def record(self) -> Record:
        """What an edit at the cursor starts from."""
        record: Record = self.document.value
        return record

    @property
    def field(self) -> Field:
        return self.shown_record(self.cursor).table[self.cursor]

    @property
    def large_step(self) -> int:
        return self.field.large_step

    @property
    def origin(self) -> str:
        label = self.document.source.label
        if not label:
            return "default values: not read from the unit"
        return (
            label if label.startswith("a ") and not self.document.source.path else f"from {label}"
        )

    def document_of(self, name: str) -> Document[Any]:
        return next(each for each in self.documents if name in each.value.table.fields)

    def shown_record(self, name: str) -> Record:
        record: Record = self.document_of(name).value
        return record

    def saved_record(self, name: str) -> Record:
        record: Record = self.document_of(name).source.saved
        return record

    def paint(self, area: Area) -> None:
        self._places = {}
        self.paint_fields(area)
        if self._places and self.cursor not in self._places:  # a resize has taken its column away
            prefix = self.cursor.partition(".")[0]
            self.cursor = min(self._places, key=lambda name: not name.startswith(prefix))
            self.paint_fields(area)

    def paint_fields(self, area: Area) -> None:
        raise NotImplementedError

    def cell(
        self, area: Area, x: int, y: int, name: str, width: int, style: str = "", text: str = ""
    ) -> int:
        """Paint a value in `width` columns, or to the left of them if negative; return the end."""
        record, saved = self.shown_record(name), self.saved_record(name)
        field = record.table.fields[name]
        text = text or field.show(record.data)
        text = text.rjust(width) if width > 0 else text.ljust(-width)
        if name == self.cursor:
            style = CURSOR
        elif (
            saved is not record and type(saved) is type(record) and name in _changed(record, saved)
        ):
            style = CHANGED
        if area.canvas.mouse:
            spot = area.part(x, y, len(text), 1)
            self.answer_mouse(spot, partial(self.point_at, name), name == self.cursor)
        self._places[name] = area.left + x + len(text) / 2, area.top + y
        return area.text(x, y, text, style)

    def labelled(self, area: Area, x: int, y: int, **widths: int) -> int:
        """Paint `LABEL value` for each field in turn. A `__` in a name stands for its dot."""
        for keyword, width in widths.items():
            name = keyword.replace("__", ".")
            x = area.text(x, y, self.shown_record(name).table[name].label, "dim")
            x = self.cell(area, x + 1, y, name, width) + 2
        return x

    def paint_title(self, area: Area, name: str, slot: int | None) -> int:
        """The record's name, its slot if it is the unit's, and a star once it has been changed."""
        document, x = self.document_of(name), 0
        if slot is not None and (
            document.source.label == FROM_UNIT or slot == document.source.slot
        ):
            x = area.text(0, 0, f"{slot_name(slot)} ", "dim")
        x = self.cell(area, x, 0, name, -10, "bold")
        unsaved = document.modified or document.source.new
        return area.text(x, 0, " * " if unsaved else "   ", "warning")

    def slot_text(self, slot: int) -> str:
        """A preset that only has a stand-in is marked."""
        mark = STANDS_IN if stand_in_at(self.session.twin, slot) else " "
        return f"{slot_name(slot)}{mark}{self.session.name_in(slot)}"

    def point_at(self, name: str) -> None:
        if name in self._places:
            self.cursor, self._column = name, None

    def describe(self) -> str:
        return f"{self.field.title}, {self.field.span}. {self.field.help}"

    def change(self, record: Record, gesture: object = None) -> None:
        commit(self.context, self.document, record, change_to(self.field), gesture)

    def set_to(self, record: Record) -> None:
        """The value under the cursor has been typed, chosen or reset."""
        self.change(record)

    async def enter(self) -> None:
        field, record = self.field, self.record
        if isinstance(field, Parameter) and field.display.listed:
            options = [Option(value, self.option_text(field, value)) for value in field.values]
            value = await Picker(field.title, options, field.read(record.data) - field.low)
            self.set_to(record.patched(field.store(value)))
        else:
            await self.type_value()

    def reset(self) -> None:
        record = self.record
        initial = record.initial().data
        self.set_to(record.patched({offset: initial[offset] for offset in self.field.offsets}))

    async def save_draft(self, document: Document[Any]) -> None:
        if document is not self.document:
            self.cursor = next(iter(document.value.table.fields))
        await self.save()

    async def enter_elsewhere(self, name: str) -> None:
        """Type a value for another field, and leave the cursor where it is."""
        before, self.cursor = self.cursor, name
        try:
            await self.enter()
        finally:
            self.cursor = before

    @action("L", "MIDI learn: assign a knob", "MIDI")
    async def learn(self) -> None:
        await self.context.shared(Knobs).learn(self.field, self.record)

    def option_text(self, field: Parameter, value: int) -> str:
        if field.display is not SLOT:
            return field.display.show(value)
        other = stand_in_at(self.session.twin, value)
        return self.slot_text(value) + (f" ({other.name} stands in)" if other else "")

    async def type_value(self, first: str = "") -> None:
        field, record = self.field, self.record
        parse = partial(self._parsed, field)
        prompt: Prompt[Record]
        if isinstance(field, Text):
            prompt = Prompt(f"{field.title}: ", parse, field.show(record.data), limit=field.length)
        else:
            prompt = ValuePrompt(f"{field.title} ({field.span}): ", parse)
        prompt.paste(first)
        self.set_to(await prompt)

    def step(self, by: int) -> None:
        self.change(self.stepped(by), (self.cursor, by))

    def slide(self, by: int) -> None:
        self.change(self.stepped(by), (self.cursor, "drag"))

    def stepped(self, by: int) -> Record:
        return self.record.stepped(self.cursor, by)

    def move_across(self, way: int) -> None:
        x, y = self._places[self.cursor]
        row = {name: (x1 - x) * way for name, (x1, y1) in self._places.items() if y1 == y}
        if ahead := [name for name, distance in row.items() if distance > 0]:
            self.point_at(min(ahead, key=row.__getitem__))

    def move_down(self, way: int) -> None:
        x, y = self._places[self.cursor]
        # Passing through a short row must not lose the column that the move began in.
        column = x if self._column is None else self._column
        ahead = {
            name: ((y1 - y) * way, abs(x1 - column))
            for name, (x1, y1) in self._places.items()
            if (y1 - y) * way > 0
        }
        if ahead:
            self.cursor, self._column = min(ahead, key=ahead.__getitem__), column

    def _parsed(self, field: Field, text: str) -> Record:
        return self.record.set(field.name, text) if text.strip() else self.record


@lru_cache(maxsize=8)
def _changed(one: Record, other: Record) -> set[str]:
    offsets = one.changes_to(other).keys()
    touched = (field for field in one.table if not offsets.isdisjoint(field.offsets))
    return {field.name for field in touched if field.show(one.data) != field.show(other.data)}
