"""A page of parameters: a cursor that moves among them, and stepping and typing their values."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from fourop.core.fields import Field, Parameter, Text
from fourop.core.record import Record
from fourop.editing.document import Document
from fourop.editing.session import FROM_UNIT
from fourop.tx81z.slots import SLOT, slot_name
from fourop.ui.edits import commit
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import CURSOR, Area
from fourop.ui.kit.dialogs import Option, Picker, Prompt
from fourop.ui.page import Page

if TYPE_CHECKING:
    from fourop.ui.shell import Shell

_CARRY_ON_KEYS = ("left", "right", "up", "down", "tab", "shift+tab", "space")


class Place(NamedTuple):
    """The middle of a painted value."""

    x: float
    y: int


class _ValuePrompt(Prompt[Record]):
    """Moving on accepts the value, as in a spreadsheet."""

    hints = "Enter or an arrow accept  - change sign  Esc cancel"

    def __init__(self, label: str, parse: Callable[[str], Record], shell: "Shell") -> None:
        super().__init__(label, parse)
        self._shell = shell

    def key(self, key: str) -> None:
        text = self.line.text
        # h and k move too, except where they may begin Hz or kHz.
        letters = "jl" if "Hz" in self.label else "hjkl"
        if key in _CARRY_ON_KEYS or (key in letters and text[:1].isdigit()):
            if self.submit():
                self._shell.key(key)
        elif key == "-" and text.lstrip("-").isdecimal():
            self.line.set(text[1:] if text[0] == "-" else f"-{text}")
        else:
            super().key(key)


class FieldPage(Page):
    """Subclasses paint each value with `cell`; the cursor finds its way by where they fell."""

    scope = "field"
    cursor: str

    def __init__(self, shell: "Shell") -> None:
        super().__init__(shell)
        self._places: dict[str, Place] = {}
        self._column: float | None = None

    @property
    def document(self) -> Document[Any]:
        return self.document_of(self.cursor)

    @property
    def field(self) -> Field:
        return self.shown_record(self.cursor).table[self.cursor]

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
        if self.cursor not in self._places:  # a resize has taken its column away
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
        spot.on(partial(self._click, name), partial(self._wheel, name))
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
        return f"{slot_name(slot)} {self.shell.memory.name_in(slot)}"

    def point_at(self, name: str) -> None:
        if name in self._places:
            self.cursor, self._column = name, None

    def describe(self) -> str:
        return f"{self.field.title}, {self.field.span}. {self.field.help}"

    def change(self, record: Record, gesture: object = None) -> None:
        commit(self.shell, self.document, record, f"the change to {self.cursor}", gesture)

    async def typed(self, key: str) -> None:
        if key in "0123456789.":
            await self._type(key)

    @action("left h", "Move left")
    def left(self) -> None:
        self._move_across(-1)

    @action("right l", "Move right")
    def right(self) -> None:
        self._move_across(1)

    @action("up k", "Move up")
    def up(self) -> None:
        self._move_down(-1)

    @action("down j", "Move down")
    def down(self) -> None:
        self._move_down(1)

    @action("+ =", "One step up")
    def increase(self) -> None:
        self._step(1)

    @action("- _", "One step down")
    def decrease(self) -> None:
        self._step(-1)

    @action("pageup K", "A large step up")
    def increase_more(self) -> None:
        self._step(self.field.large_step)

    @action("pagedown J", "A large step down")
    def decrease_more(self) -> None:
        self._step(-self.field.large_step)

    @action("enter", "Type or choose a value (digits start typing too)")
    async def enter(self) -> None:
        field, record = self.field, self.document.value
        if isinstance(field, Parameter) and field.display.listed:
            options = [Option(value, self.option_text(field, value)) for value in field.values]
            value = await Picker(field.title, options, field.read(record.data) - field.low)
            self.change(record.patched(field.store(value)))
        else:
            await self._type()

    @action("delete backspace", "Back to the initial value")
    def reset(self) -> None:
        record = self.document.value
        initial = record.initial().data
        self.change(record.patched({offset: initial[offset] for offset in self.field.offsets}))

    @action("w ctrl+s", "Save")
    async def save(self) -> None:
        raise NotImplementedError

    @action("W", "Save as")
    async def save_as(self) -> None:
        await self.save_to(None)

    async def save_to(self, path: Path | None) -> None:
        raise NotImplementedError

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
        await self.shell.connecting.knobs.learn(self.field, self.document.value)

    def option_text(self, field: Parameter, value: int) -> str:
        return self.slot_text(value) if field.display is SLOT else field.display.show(value)

    async def _type(self, first: str = "") -> None:
        field, record = self.field, self.document.value
        parse = partial(self._parsed, field)
        prompt: Prompt[Record]
        if isinstance(field, Text):
            prompt = Prompt(f"{field.title}: ", parse, field.show(record.data), limit=field.length)
        else:
            prompt = _ValuePrompt(f"{field.title} ({field.span}): ", parse, self.shell)
        prompt.paste(first)
        self.change(await prompt)

    def _parsed(self, field: Field, text: str) -> Record:
        record: Record = self.document.value
        return record.set(field.name, text) if text.strip() else record

    def _step(self, by: int) -> None:
        self.change(self.document.value.stepped(self.cursor, by), (self.cursor, by))

    def _click(self, name: str) -> object:
        again = name == self.cursor
        self.point_at(name)
        return self.enter() if again else None

    def _wheel(self, name: str, turn: int) -> None:
        self.point_at(name)
        self._step(turn)

    def _move_across(self, way: int) -> None:
        x, y = self._places[self.cursor]
        row = {n: (p.x - x) * way for n, p in self._places.items() if p.y == y}
        if ahead := [name for name, distance in row.items() if distance > 0]:
            self.point_at(min(ahead, key=row.__getitem__))

    def _move_down(self, way: int) -> None:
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
