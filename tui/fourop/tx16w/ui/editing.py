"""The sampler page's view: a file's dumps down the side, and the fields of the chosen one."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fourop.core.errors import FouropError, ParameterError
from fourop.core.fields import Field
from fourop.core.record import Record, unknown_name
from fourop.editing.document import Document
from fourop.tx16w.dumps.bulk import BulkDump
from fourop.tx16w.dumps.dump_file import DumpFile
from fourop.tx16w.dumps.fields import LEGEND, Byte
from fourop.tx16w.dumps.tables import SamplerRecord
from fourop.tx16w.ui.layout import Sheet
from fourop.ui.context import Context
from fourop.ui.kit.actions import action
from fourop.ui.kit.assignments import Assignment, choices_of
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import Option, Picker, wrap
from fourop.ui.kit.lists import ListView
from fourop.ui.pages.fields import FieldPage

_SHORT_NOUNS = {"performance": "perf", "wave name": "wave", "filter table": "table"}


class EditingPage(FieldPage):
    scope = "sampler"
    cursor = ""
    live = False
    """Whether edits go to the sampler as they are made."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._document = Document(DumpFile())
        self._document.watchers.append(self._file_changed)
        self._list = ListView()
        self._sheet = Sheet(self)

    @property
    def documents(self) -> list[Document[Any]]:
        return [self._document]

    @property
    def vocabulary(self) -> "_FieldNames":
        return _FieldNames(self)

    @property
    def file(self) -> DumpFile:
        return self._document.value

    @property
    def index(self) -> int:
        return self._list.index

    @property
    def dump(self) -> BulkDump:
        if not self.file.dumps:
            raise FouropError(f"There is no dump here yet. {self._ways_in()}")
        return self.file.dumps[self.index]

    @property
    def record(self) -> SamplerRecord:
        dump = self.dump
        if not (dump.record and dump.fields):
            raise ParameterError(f"No field of {dump.item.title} is known, so it cannot be edited.")
        return dump.record

    def document_of(self, name: str) -> Document[Any]:
        return self._document

    def shown_record(self, name: str) -> Record:
        return self.record

    def change(self, record: Record, gesture: object = None, label: str = "") -> None:
        assert isinstance(record, SamplerRecord)
        file = self.file.replacing(self.index, self.dump.holding(record))
        label = label or f"the change to {self.cursor}"
        self._document.change(file, label, gesture and (self.index, gesture))

    def reset(self) -> None:
        if isinstance(field := self.field, Byte) and not field.has_initial:
            raise ParameterError(f"The initial value of {field.name} is unknown: type a value.")
        super().reset()

    async def learn(self) -> None:
        raise ParameterError("Knobs set the TX81Z's parameters only.")

    def point_at(self, name: str) -> None:
        self.cursor, self._column = name, None  # It may be scrolled out of sight.

    def move_across(self, way: int) -> None:
        if self._places:
            super().move_across(way)

    def move_down(self, way: int) -> None:
        if self._places:
            super().move_down(way)

    def describe(self) -> str:
        if not self.file.dumps:
            return "Nothing here has been tried on a real TX16W."
        if self.dump.fault:
            return f"This dump {self.dump.fault}, so it cannot be edited or sent."
        if not (field := self.dump.fields.get(self.cursor)):
            return f"{self.dump.item.title.capitalize()}: {self.dump.details}."
        return f"{field.title} ({field.sure.word}), {field.span}. {field.help}"

    def paint_fields(self, area: Area) -> None:
        width = 20 if area.width < 120 else 38
        title = self._document.source.label or "TX16W"
        side = area.part(0, 0, width).box(
            shorten(title, width - 6) + " *" * self._document.modified
        )
        self._list.paint(side, self._paint_row, active=False)
        area = area.part(width + 1, 0, area.width - width - 2)
        foot = area.height - 1
        area.right(foot, f"live {'on' if self.live else 'off'}", "warning" if self.live else "dim")
        if not self.file.dumps:
            text = f"This page edits a Yamaha TX16W's bulk dumps.\n\n{self._ways_in()}"
            area.part(0, 1).lines(wrap(text, area.width), "dim")
            return
        area.text(0, foot, f"Experimental: {LEGEND}", "dim")
        x = area.text(0, 0, self.dump.item.title.capitalize(), "bold")
        area.text(x + 2, 0, self.dump.details, "dim")
        if self.cursor not in self.dump.fields:
            self.cursor = next(iter(self.dump.fields), "")
        self._sheet.paint(area.part(0, 1, height=foot - 1), self.dump)

    def go_to(self, index: int) -> None:
        self._list.reset(len(self.file.dumps), index)

    @action("[", "Previous dump", "Go to")
    def previous(self) -> None:
        self._list.move(-1)

    @action("]", "Next dump", "Go to")
    def next(self) -> None:
        self._list.move(1)

    @action("g", "Go to a dump", "Go to", instead_of="unit.choose")
    async def go(self) -> None:
        dumps = enumerate(self.file.dumps)
        options = [Option(index, dump.item.title, dump.name) for index, dump in dumps]
        self.go_to(await Picker("Go to", options, self.index))

    @action("x", "Remove this dump from the file", "Edit")
    def remove(self) -> None:
        title = self.dump.item.title
        self._document.change(self.file.without(self.index), f"the removal of {title}")
        self.context.say(f"Removed {title}.")

    def _file_changed(self, old: DumpFile, new: DumpFile) -> None:
        """Show what has changed, since undo may reach a dump that is out of sight."""
        pairs = enumerate(zip((*old.dumps, None), new.dumps, strict=False))
        self.go_to(next((index for index, (was, now) in pairs if was != now), self.index))

    def _ways_in(self) -> str:
        keys = map(self.context.key_for, ("sampler.open", "sampler.request", "sampler.add"))
        return "Press {} to open a file, {} to request a dump or {} to add one.".format(*keys)

    def _paint_row(self, row: Area, index: int, style: str) -> None:
        dump = self.file.dumps[index]
        noun = dump.kind.noun
        title = dump.item.title.replace(noun, _SHORT_NOUNS.get(noun, noun))
        row.text(0, 0, ">" if style else "!" if dump.fault else "", style or "error")
        x = row.text(1, 0, f"{title} ", style or ("error" if dump.fault else "dim"))
        row.text(x, 0, shorten(dump.name, row.width - x), style)


class _FieldNames:
    """The chosen dump's, for the `:` line."""

    def __init__(self, page: EditingPage) -> None:
        self._page = page
        self._fields = page.dump.fields if page.file.dumps else {}

    def names(self) -> list[str]:
        return list(self._fields)

    def choices(self, name: str) -> list[str]:
        return choices_of(self._fields.get(name))

    def pointing(self, name: str) -> Callable[[], object]:
        return partial(self._page.point_at, self._matching(name)[0].name)

    def assigning(self, assignments: Sequence[Assignment], line: str) -> Callable[[], object]:
        record = self._page.record
        for assignment in assignments:
            for field in self._matching(assignment.name):
                record = assignment.applied(record, field)
        return partial(self._apply, record, line)

    def _apply(self, record: Record, line: str) -> None:
        self._page.change(record, label=line)
        self._page.context.say(f"Set {line}.")

    def _matching(self, pattern: str) -> list[Field]:
        fields = [
            each for each in self._page.record.table.matching(pattern) if each.name in self._fields
        ]
        if not fields:
            raise unknown_name(pattern, self._fields, ", ".join(self.names()[:3]))
        return fields
