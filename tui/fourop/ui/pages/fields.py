"""A page of parameters: a cursor that moves among them, and stepping and typing their values."""

from functools import partial
from typing import Any, NamedTuple

from fourop.core.fields import Field, Parameter, Text
from fourop.core.record import Record
from fourop.editing.document import Document
from fourop.editing.session import FROM_UNIT
from fourop.tx81z.slots import SLOT, slot_name
from fourop.ui.context import Context
from fourop.ui.dialogs.committing import commit
from fourop.ui.dialogs.knobs import Knobs
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area
from fourop.ui.kit.dialogs import Option, Picker, Prompt
from fourop.ui.pages.cells import CellPage, ValuePrompt


class Place(NamedTuple):
    """The middle of a painted value."""

    x: float
    y: int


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
        self._places: dict[str, Place] = {}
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
        return f"from {label}" if label else "a stand-in: the unit's has not been read"

    def document_of(self, name: str) -> Document[Any]:
        return next(each for each in self.documents if name in each.value.table.fields)

    def shown_record(self, name: str) -> Record:
        record: Record = self.document_of(name).value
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
        text = text or self.shown_record(name).get(name)
        text = text.rjust(width) if width > 0 else text.ljust(-width)
        spot = area.part(x, y, len(text), 1)
        self.answer_mouse(spot, partial(self.point_at, name), name == self.cursor)
        self._places[name] = Place(spot.left + len(text) / 2, spot.top)
        return area.text(x, y, text, CURSOR if name == self.cursor else style)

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
        if slot is not None and document.source.label == FROM_UNIT:
            x = area.text(0, 0, f"{slot_name(slot)} ", "dim")
        x = self.cell(area, x, 0, name, -10, "bold")
        return area.text(x, 0, " * " if document.modified else "   ", "warning")

    def slot_text(self, slot: int) -> str:
        return f"{slot_name(slot)} {self.session.name_in(slot)}"

    def point_at(self, name: str) -> None:
        if name in self._places:
            self.cursor, self._column = name, None

    def describe(self) -> str:
        return f"{self.field.title}, {self.field.span}. {self.field.help}"

    def change(self, record: Record, gesture: object = None) -> None:
        commit(self.context, self.document, record, f"the change to {self.cursor}", gesture)

    async def enter(self) -> None:
        field, record = self.field, self.record
        if isinstance(field, Parameter) and field.display.listed:
            options = [Option(value, self.option_text(field, value)) for value in field.values]
            value = await Picker(field.title, options, field.read(record.data) - field.low)
            self.change(record.patched(field.store(value)))
        else:
            await self.type_value()

    def reset(self) -> None:
        record = self.record
        initial = record.initial().data
        self.change(record.patched({offset: initial[offset] for offset in self.field.offsets}))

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

    @action("L", "Learn a controller knob for this parameter")
    async def learn(self) -> None:
        await self.context.shared(Knobs).learn(self.field, self.record)

    def option_text(self, field: Parameter, value: int) -> str:
        return self.slot_text(value) if field.display is SLOT else field.display.show(value)

    async def type_value(self, first: str = "") -> None:
        field, record = self.field, self.record
        parse = partial(self._parsed, field)
        prompt: Prompt[Record]
        if isinstance(field, Text):
            prompt = Prompt(f"{field.title}: ", parse, field.show(record.data), limit=field.length)
        else:
            prompt = ValuePrompt(f"{field.title} ({field.span}): ", parse)
        prompt.paste(first)
        self.change(await prompt)

    def step(self, by: int) -> None:
        self.change(self.record.stepped(self.cursor, by), (self.cursor, by))

    def move_across(self, way: int) -> None:
        x, y = self._places[self.cursor]
        row = {n: (p.x - x) * way for n, p in self._places.items() if p.y == y}
        if ahead := [name for name, distance in row.items() if distance > 0]:
            self.point_at(min(ahead, key=row.__getitem__))

    def move_down(self, way: int) -> None:
        here = self._places[self.cursor]
        # Passing through a short row must not lose the column that the move began in.
        column = here.x if self._column is None else self._column
        ahead = {
            name: ((place.y - here.y) * way, abs(place.x - column))
            for name, place in self._places.items()
            if (place.y - here.y) * way > 0
        }
        if ahead:
            self.cursor, self._column = min(ahead, key=ahead.__getitem__), column

    def _parsed(self, field: Field, text: str) -> Record:
        return self.record.set(field.name, text) if text.strip() else self.record
