"""Two voices side by side: their pictures, and every parameter in which they differ."""

from typing import NamedTuple

from fourop.core.text import counted
from fourop.editing.session import Session
from fourop.formats.contents import Entry
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import UNUSED, VOICE
from fourop.ui.dialogs.doubts import audition_if_clean
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import frame
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.lists import ListView
from fourop.ui.pictures.summary import paint_voice

# The frequency's own row says all that these do.
_FREQUENCY_PARTS = (".coarse", ".fine", ".range", ".fixed")
_PICTURE_ROWS, _ROWS_FOR_PICTURES = 17, 40
_TITLE_WIDTH = 34


class Difference(NamedTuple):
    title: str
    values: tuple[str, str]
    audible: bool


def differences(first: Voice, second: Voice) -> list[Difference]:
    silent = {"name", *(parameter.name for parameter in UNUSED)}
    return [
        Difference(field.title, values, field.name not in silent)
        for field in VOICE
        if len(set(values := (first.get(field.name), second.get(field.name)))) > 1
        and not field.name.endswith(_FREQUENCY_PARTS)
    ]


class Differences(Dialog[None]):
    hints = "↑↓ scroll  ←/→ hear that voice  q close"

    def __init__(self, session: Session, first: Entry, second: Entry) -> None:
        self._session, self._entries = session, (first, second)
        self._rows = differences(first.voice, second.voice)
        self._heard: int | None = None
        self._column = 0
        self._view = ListView()
        self._view.reset(len(self._rows))

    def key(self, key: str) -> None:
        page = self._view.page
        moves = {"up": -1, "k": -1, "down": 1, "j": 1, "pageup": -page, "pagedown": page}
        sides = {"left": 0, "h": 0, "right": 1, "l": 1}
        if key in moves:
            self._view.move(moves[key])
        elif key in sides:
            self._heard = sides[key]
            audition_if_clean(self._session, self._entries[self._heard])
        elif key in ("q", "d", "enter", "escape", "ctrl+c"):
            self.answer(None)

    def paint(self, screen: Area) -> None:
        pictures = _PICTURE_ROWS if screen.height >= _ROWS_FOR_PICTURES else 0
        title = counted(len(self._rows), "difference")
        height = 1 + pictures + max(1, len(self._rows))
        inside = frame(screen, title, min(130, screen.width - 6), height)
        self._column = (inside.width - _TITLE_WIDTH) // 2
        for side, entry in enumerate(self._entries):
            column = self._side(inside, side)
            style = "accent bold reverse" if side == self._heard else "accent bold"
            column.text(1, 0, shorten(entry.title, column.width - 2), style)
            if pictures:
                spot = column.part(1, 1, column.width - 2, pictures - 1)
                paint_voice(spot, entry.voice, beside=self._entries[1 - side].voice)
        table = inside.part(0, 1 + pictures)
        self._view.paint(table, self._paint_row, active=False)
        if not self._rows:
            table.text(0, 0, "Every parameter is the same.", "dim")

    def _side(self, area: Area, side: int) -> Area:
        return area.part(_TITLE_WIDTH + side * self._column, 0, self._column)

    def _paint_row(self, row: Area, index: int, style: str) -> None:
        difference = self._rows[index]
        row.text(0, 0, difference.title, style or "dim")
        for side, value in enumerate(difference.values):
            self._side(row, side).text(1, 0, value, style or ("" if difference.audible else "dim"))
