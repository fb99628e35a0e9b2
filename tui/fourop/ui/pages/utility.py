"""The Utility page: system settings, the three effects and the program change table."""

from functools import cache
from typing import Any

from fourop.core.display import note_name
from fourop.editing.document import Document
from fourop.sound.stand_ins import stand_in_at
from fourop.tx81z.effects import chord, chord_name
from fourop.tx81z.setup import EFFECTS, KEY_NAMES, SYSTEM, UNUSED_CHORD_NOTE, Programs
from fourop.tx81z.slots import FIRST_PRESET
from fourop.ui.kit.actions import action
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.pages.blocks import BlockPage
from fourop.ui.pages.fields import STANDS_IN, first_row_for
from fourop.ui.pictures.effects import chords_picture, delay_picture, pan_picture
from fourop.ui.pictures.lcd import LCD_WIDTH, paint_lcd

_PROGRAMS = 128
_STRIDE = 19
_BAND = 14
"""The rows that the system settings take, and the chords."""
_WIDE, _TALL = 136, 34
_SYSTEM_WIDTH, _CHORD_NAME_WIDTH = 40, 6
_PICTURED = (
    ("Effect 1: delay", "delay.*", delay_picture, "Only instrument 1 echoes."),
    ("Effect 2: pan", "pan.*", pan_picture, "Needs an instrument on each output."),
)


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

    def document_of(self, name: str) -> Document[Any]:
        """Without searching, since a frame asks hundreds of times."""
        if name in SYSTEM.fields:
            return self.session.system
        return self.session.effects if name in EFFECTS.fields else self.session.programs

    def paint_fields(self, area: Area) -> None:
        area = area.part(1, 0, area.width - 2)
        self._paint_list(area, "System", list(SYSTEM.fields), area.width >= _WIDE)
        if area.width >= _WIDE and area.height >= _TALL:
            self._paint_large(area)
            return
        effects = area.part(32 + 8 * (area.width >= _WIDE), 0, 22)
        self._paint_list(effects, "Effect 1: delay", _named("delay.*"), False)
        self._paint_list(effects.part(0, 5), "Effect 2: pan", _named("pan.*"), False)
        picture = pan_picture if self.cursor.startswith("pan.") else delay_picture
        effects.part(0, 9).paste(picture(self.session.effects.value, effects.width, 4))
        self._paint_chords(area.part(effects.left - area.left + 24, 0))
        self._paint_programs(area.part(0, _BAND))

    def _paint_large(self, area: Area) -> None:
        width = (area.width - _SYSTEM_WIDTH - LCD_WIDTH) // 2 - 3
        for place, (title, pattern, picture, remark) in enumerate(_PICTURED):
            spot = area.part(_SYSTEM_WIDTH + place * (width + 3), 0, width)
            self._paint_list(spot, title, _named(pattern), True)
            spot.part(0, 6).paste(picture(self.session.effects.value, width, 6))
            spot.text(0, 12, shorten(remark, width), "dim")
        paint_lcd(area, self.session.twin)
        self._paint_chords(area.part(0, _BAND))
        self._paint_programs(area.part(0, 2 * _BAND))

    def describe(self) -> str:
        if self.cursor.startswith("program."):
            slot = self.slot_text(self.session.programs.value[self.cursor]).rstrip()
            return f"{self.field.title} picks {slot}. It can be any of I01-D32 and PF01-PF24."
        if self.cursor.startswith("chord."):
            keys = chord(self.session.effects.value, KEY_NAMES.index(self.cursor.split(".")[1]))
            notes = " ".join(map(note_name, keys)) or "nothing"
            name = f" ({named})" if (named := chord_name(keys)) else ""
            return f"{self.field.title}, in semitones. It plays {notes}{name}."
        return super().describe()

    def point_at(self, name: str) -> None:
        if name in Programs.table.fields:  # it may be scrolled out of sight
            self.cursor = name
        super().point_at(name)

    @action("i", "Reset the program change table", "Edit")
    def init_programs(self) -> None:
        self.session.programs.change(Programs.initial(), "resetting the program change table")
        self.context.say("Program 1 now picks I01, and so on up to C32.")

    def _paint_list(self, area: Area, title: str, names: list[str], words: bool) -> None:
        area.text(0, 0, title, "bold")
        for y, name in enumerate(names, 1):
            field = self.shown_record(name).table[name]
            area.text(0, y, field.title if words else field.label, "dim")
            self.cell(area, 21 if words else 13, y, name, -16 if name == "system.greeting" else -8)

    def _paint_chords(self, area: Area) -> None:
        area.text(0, 0, "Effect 3: chords", "bold")
        effects = self.session.effects.value
        for y, key in enumerate(KEY_NAMES, 1):
            area.text(0, y, key.upper(), "dim")
            for place, name in enumerate(_named(f"chord.{key}.*")):
                unused = effects[name] == UNUSED_CHORD_NOTE
                self.cell(area, 3 + 4 * place, y, name, 3, "dim" if unused else "")
        if (beside := area.part(21, 0)).width >= _CHORD_NAME_WIDTH:
            beside.paste(chords_picture(effects, beside.width))

    def _paint_programs(self, area: Area) -> None:
        x = area.text(0, 0, "Program change table", "bold")
        key = (
            f"{STANDS_IN} a demo voice stands in"
            if stand_in_at(self.session.twin, FIRST_PRESET)
            else ""
        )
        room = area.right(0, key, "dim") - x - 3
        area.text(x + 2, 0, shorten(self.origin, room), "dim")
        columns, table = min(8, (area.width + 1) // _STRIDE), area.part(0, 1)
        group, _, number = self.cursor.partition(".")
        row = (int(number) - 1) // columns if group == "program" else None
        rows = -(-_PROGRAMS // columns)
        self._first_row = first_row_for(row, self._first_row, rows, table.height)
        first = self._first_row * columns
        for program in range(first, min(_PROGRAMS, first + table.height * columns)):
            y, column = divmod(program - first, columns)
            name = f"program.{program + 1}"
            text = self.slot_text(self.session.programs.value[name])
            x = table.text(column * _STRIDE, y, f"{program + 1:>3} ", "dim")
            self.cell(table, x, y, name, -14, text=text)


@cache
def _named(pattern: str) -> list[str]:
    return [field.name for field in EFFECTS.matching(pattern)]
