"""The Utility page: system settings, the three effects and the program change table."""

from typing import Any

from fourop.core.display import note_name
from fourop.editing.document import Document
from fourop.tx81z.setup import EFFECTS, KEY_NAMES, SYSTEM, UNUSED_CHORD_NOTE, Programs
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.pages.blocks import BlockPage
from fourop.ui.pages.fields import first_row_for
from fourop.ui.pictures.lcd import paint_lcd

_PROGRAMS = 128
_TABLE_TOP = 15


class UtilityPage(BlockPage):
    scope = "utility"
    cursor = "system.tune"
    hints = (
        ("field.increase field.decrease", "change"),
        ("unit.backup", "back up"),
        ("unit.restore", "restore"),
        ("setup.open field.save", "open, save"),
        ("edit.undo", "undo"),
        ("unit.presets", "fetch presets"),
    )
    _first_row = 0

    @property
    def documents(self) -> list[Document[Any]]:
        return [self.session.system, self.session.effects, self.session.programs]

    @property
    def saved_together(self) -> list[Document[Any]]:
        return self.documents

    def paint_fields(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        wide = area.width >= 128
        column = 34 if wide else 29
        self._paint_list(area, "System", list(SYSTEM.fields), 16)
        effects = area.part(column + 3, 0)
        self._paint_list(effects, "Effect 1: delay", _named("delay.*"), 8)
        self._paint_list(effects.part(0, 6), "Effect 2: pan", _named("pan.*"), 8)
        self._paint_chords(area.part(2 * column - 2, 0), wide)
        self._paint_programs(area.part(0, _TABLE_TOP - 1))
        if wide:
            paint_lcd(area, self.session.twin)

    def describe(self) -> str:
        if self.cursor.startswith("program."):
            slot = self.slot_text(self.session.programs.value[self.cursor]).rstrip()
            return f"{self.field.title} picks {slot}. It can be any of I01-D32 and PF01-PF24."
        return super().describe()

    def point_at(self, name: str) -> None:
        if name in Programs.table.fields:  # it may be scrolled out of sight
            self.cursor = name
        super().point_at(name)

    @action("i", "Reset the program change table", "Edit")
    def init_programs(self) -> None:
        self.session.programs.change(Programs.initial(), "resetting the program change table")
        self.context.say("Program 1 now picks I01, and so on up to C32.")

    def _paint_list(self, area: Area, title: str, names: list[str], width: int) -> None:
        area.text(0, 0, title, "bold")
        for y, name in enumerate(names, 1):
            area.text(0, y, self.shown_record(name).table[name].label, "dim")
            self.cell(area, 13, y, name, -width if name == "system.greeting" else -8)

    def _paint_chords(self, area: Area, wide: bool) -> None:
        area.text(0, 0, "Effect 3: chords", "bold")
        effects = self.session.effects.value
        for y, key in enumerate(KEY_NAMES, 1):
            area.text(0, y, key.upper(), "dim")
            names = _named(f"chord.{key}.*")
            for place, name in enumerate(names):
                unused = effects[name] == UNUSED_CHORD_NOTE
                self.cell(area, 3 + 4 * place, y, name, 3, "dim" if unused else "")
            if wide:
                used = (effects[name] for name in names if effects[name] != UNUSED_CHORD_NOTE)
                area.text(21, y, " ".join(note_name(35 + y + note) for note in used), "dim")

    def _paint_programs(self, area: Area) -> None:
        x = area.text(0, 0, "Program change table", "bold")
        area.text(x + 2, 0, shorten(self.origin, area.width - x - 2), "dim")
        named = area.width >= 128 and area.height > 22
        stride = 21 if named else 9
        columns, table = min(8, (area.width + 1) // stride), area.part(0, 1)
        group, _, number = self.cursor.partition(".")
        row = (int(number) - 1) // columns if group == "program" else None
        rows = -(-_PROGRAMS // columns)
        self._first_row = first_row_for(row, self._first_row, rows, table.height)
        first = self._first_row * columns
        for program in range(first, min(_PROGRAMS, first + table.height * columns)):
            y, column = divmod(program - first, columns)
            name = f"program.{program + 1}"
            text = self.slot_text(self.session.programs.value[name]) if named else ""
            x = table.text(column * stride, y, f"{program + 1:>3} ", "dim")
            self.cell(table, x, y, name, -15 if named else -4, text=text)


def _named(pattern: str) -> list[str]:
    return [field.name for field in EFFECTS.matching(pattern)]
