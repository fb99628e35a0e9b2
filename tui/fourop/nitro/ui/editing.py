"""The DS bank page's edits: values, programs, zones, whole lines, and the `:` line's names."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from fourop.core.errors import ParameterError
from fourop.editing.document import Source
from fourop.nitro.banks.bank import Layout
from fourop.nitro.banks.syntax import DUTIES, KEYS, KINDS, key_name
from fourop.nitro.banks.text import BankText
from fourop.nitro.ui import row_edits
from fourop.nitro.ui.row_edits import Edit, SetAside
from fourop.nitro.ui.rows import BANK_FIELDS, BankField, Place, Row, shown
from fourop.nitro.ui.table import TablePage
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.assignments import Assignment
from fourop.ui.kit.dialogs import Option, Picker, Prompt, Question
from fourop.ui.kit.paths import complete_path
from fourop.ui.kit.work import Work
from fourop.ui.pages.cells import ValuePrompt

_EVERY_ZONE = "*."
_WORDS = {
    "kind": [*KINDS],
    "duty": [*DUTIES][:-1],
    "key": [*KEYS],
    "root": [*KEYS],
    "release": ["DISABLE"],
}
_LAYOUTS = {"s": Layout.SINGLE, "k": Layout.KEY_SPLIT, "d": Layout.DRUM_SET}


class _ExpressionPrompt(ValuePrompt[Edit]):
    """An expression needs spaces, signs and the keys that move along it."""

    hints = "Enter or ↑↓ accept  Esc cancel"
    retyped = False

    def moves_on(self, key: str) -> bool:
        if self.line.text.isdecimal() and key != "space":
            return super().moves_on(key)
        return key in ("up", "down", "tab", "shift+tab")

    def flips_sign(self, key: str) -> bool:
        return False


class EditingPage(TablePage):
    scope = "nitro"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._aside_by_source: dict[Source[BankText], SetAside] = defaultdict(dict)

    @property
    def aside(self) -> SetAside:
        return self._aside_by_source[self.document.source]

    @property
    def large_step(self) -> int:
        return self.field.large_step

    @property
    def vocabulary(self) -> "_BankNames":
        return _BankNames(self)

    def commit(self, edit: Edit, label: str, gesture: Hashable = None) -> None:
        self.document.change(edit.text, label, gesture)
        self.go_to(edit.place)

    def step(self, by: int) -> None:
        row, name = self.row, self.field.name
        edit = row_edits.stepped(self.text, row, name, by, self.aside)
        self.commit(edit, self._label(), (row.line, name, by))

    def reset(self) -> None:
        if (initial := self.field.initial) is None:
            key = self.context.key_for("nitro.delete")
            raise ParameterError(f"This has no initial value. {key} deletes the whole row.")
        self.commit(self._typed(initial), self._label())

    async def enter(self) -> None:
        row, field = self.row, self.field
        if field.name == "set":
            alike = (each for each in self.text.bank.programs if each.layout is row.program.layout)
            words = list(dict.fromkeys(each.set_name for each in alike))
        elif field.name in ("kind", "duty"):
            words = [shown(field.name, value) for value in field.values]
        else:
            await self.type_value()
            return
        now = row.show(field.name)
        options = [Option(word, word) for word in words]
        chosen = await Picker(field.title, options, words.index(now) if now in words else 0)
        self.commit(self._typed(chosen), self._label())

    async def type_value(self, first: str = "") -> None:
        row, field = self.row, self.field
        label, offer = f"{field.title} ({field.span}): ", self.text.source(row.line, field.name)
        offer = offer.strip('"') or row.show(field.name)

        def parse(typed: str) -> Edit:
            unchanged = typed == offer and not first
            return Edit(self.text, row.place) if unchanged else self._typed(typed)

        prompt: Prompt[Edit]
        if field.values:
            prompt = _ExpressionPrompt(label, parse, offer)
        else:
            prompt = Prompt(
                label, parse, offer, self._complete_file if field.name == "file" else None
            )
        if first:
            prompt.line.set(first)
        self.commit(await prompt, self._label())

    @action("a", "Add a program like this one", "Edit")
    async def add(self) -> None:
        answers = {"s": "single sound", "k": "key split", "d": "drum set"}
        answer = await Question("Add a program", "What kind of program?", answers)
        edit = row_edits.with_program(self.text, self.row_if_any, _LAYOUTS[answer])
        self.commit(edit, f"adding program {edit.place.number}")

    @action("z", "Add a zone to this split or drum set", "Edit")
    async def zone(self) -> None:
        row = self.row
        if row.program.layout is Layout.SINGLE:
            key = self.context.key_for("nitro.add")
            raise ParameterError(
                f"A single sound has no zones: {key} adds a key split or drum set."
            )
        label = (
            "New drum's key: " if row.program.layout is Layout.DRUM_SET else "New zone's top key: "
        )
        edit = await Prompt(label, partial(row_edits.with_zone, self.text, row), key_name(self.key))
        self.commit(edit, f"adding {edit.row.title}")

    @action("x", "Delete this program or zone", "Edit")
    def delete(self) -> None:
        row = self.row
        self.document.change(self.text.without(row.line), f"deleting {row.title}")
        self.context.say(
            f"Deleted {row.title}. {self.context.key_for('edit.undo')} brings it back."
        )

    @action("ctrl+e", "Edit this row's line as text", "Edit")
    async def line(self) -> None:
        await self._edit_line(self.row.line)

    @action("f", "Check the bank for faults", "View")
    async def faults(self) -> None:
        await self.check_waves()
        if not (faults := self.survey.faults):
            self.context.say("There are no errors or warnings.")
            return
        options = [Option(f, f"{f.line}: {f.message}", "warning" * f.warning) for f in faults]
        fault = await Picker("Errors and warnings, by line", options)
        if row := self.survey.rows.on_line(fault.line):
            self.go_to(row.place)
            self.context.warn(f"Line {fault.line}: {fault.message}")
        else:
            await self._edit_line(fault.line, fault.message)

    async def check_waves(self) -> None:
        self.waves.forget()
        if self.text.waves:
            await Work("Checking the waves", partial(self.waves.faults, self.text))
        self.refresh()

    async def _edit_line(self, line: int, fault: str = "") -> None:
        old = self.survey.lines[line - 1]
        prompt = Prompt(f"Line {line}: ", str, limit=max(4096, len(old)))
        prompt.remark(fault)
        prompt.line.set(old)
        if (typed := await prompt) != old:
            self.document.change(
                row_edits.with_line(self.text, line, typed), f"the change to line {line}"
            )

    def _label(self) -> str:
        return f"the change to the {self.field.title.lower()} of {self.row.title}"

    def _typed(self, typed: str) -> Edit:
        return row_edits.with_typed(self.text, self.row, self.field.name, typed, self.aside)

    def _complete_file(self, typed: str) -> list[str]:
        base = f"{self.waves.folder / self.text.folder(self.row.line)}/"
        return [each.removeprefix(base) for each in complete_path(base + typed)]


class _BankNames:
    """`release=120` sets the row under the cursor, and `*.release=120` its program's every zone."""

    def __init__(self, page: EditingPage) -> None:
        self._page = page

    def names(self) -> list[str]:
        row = self._page.row_if_any
        if row is None:
            return []
        zones = (Row(row.program, zone) for zone in row.program.zones if row.program.set_name)
        shared = (_EVERY_ZONE + field.name for zone in zones for field in zone.fields[1:])
        return [field.name for field in row.fields] + list(dict.fromkeys(shared))

    def choices(self, name: str) -> list[str]:
        return _WORDS.get(name.removeprefix(_EVERY_ZONE), [])

    def pointing(self, name: str) -> Callable[[], object]:
        row = self._page.row
        return partial(self._page.go_to, row.place, _field_in([row], name))

    def assigning(self, assignments: Sequence[Assignment], line: str) -> Callable[[], object]:
        edit = Edit(self._page.text, self._page.row.place)
        for assignment in assignments:
            edit = _assigned(edit, assignment, self._page.aside)

        def apply() -> None:
            self._page.commit(edit, line)
            self._page.context.say(f"Set {line}.")

        return apply


def _field_in(rows: Sequence[Row], name: str) -> BankField:
    names = dict.fromkeys(field.name for row in rows for field in row.fields)
    if name.lower() not in names:
        raise ParameterError(f"There is no '{name}' here: use {', '.join(names)}.")
    return BANK_FIELDS[name.lower()]


def _assigned(edit: Edit, assignment: Assignment, aside: SetAside) -> Edit:
    name, typed, steps = assignment

    def change(before: Edit, field: BankField) -> Edit:
        if steps is None:
            return row_edits.with_typed(before.text, before.row, field.name, typed, aside)
        return row_edits.stepped(before.text, before.row, field.name, steps, aside)

    if not name.startswith(_EVERY_ZONE):
        return change(edit, _field_in([edit.row], name))
    rows = [Row(edit.row.program, zone) for zone in edit.row.program.zones]
    field, text = _field_in(rows, name.removeprefix(_EVERY_ZONE)), edit.text
    if field.name in Place._fields:
        raise ParameterError(f"Each row needs a {field.name} of its own: leave out {_EVERY_ZONE}")
    for row in rows:
        if field in row.fields:
            text = change(Edit(text, row.place), field).text
    return Edit(text, edit.place)
