"""Ticking the channels of a MIDI file that are to be kept."""

from collections import Counter
from collections.abc import Iterable

from fourop.core.text import counted
from fourop.song.channels import ROOM
from fourop.song.timeline import Timeline
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import frame
from fourop.ui.kit.flow import Dialog
from fourop.ui.kit.lists import ListView


class ChannelChoice(Dialog[set[int]]):
    hints = "↑↓ move  space keep or leave out  Enter accept  Esc cancel"

    def __init__(self, title: str, timeline: Timeline, offered: Iterable[int]) -> None:
        self._title, self._parts, self._kept = title, timeline.parts, set(offered)
        self._notes = Counter(note.channel for note in timeline.notes)
        self._view = ListView(lambda: None, self._toggle)
        self._view.reset(len(self._parts))

    def key(self, key: str) -> None:
        moves = {"up": -1, "k": -1, "down": 1, "j": 1}
        if key in moves:
            self._view.move(moves[key])
        elif key == "space":
            self._toggle()
        elif key == "enter" and self._fits:
            self.answer(self._kept)
        else:
            super().key(key)

    def paint(self, screen: Area) -> None:
        inside = frame(screen, self._title, 64, len(self._parts) + 1)
        self._view.paint(inside.part(0, 0, height=inside.height - 1), self._paint_row)
        text = f"{len(self._kept)} chosen" + ("" if self._fits else f": choose 1 to {ROOM}")
        inside.text(1, inside.height - 1, text, "dim" if self._fits else "error")

    @property
    def _fits(self) -> bool:
        return 0 < len(self._kept) <= ROOM

    def _toggle(self) -> None:
        self._kept ^= {self._parts[self._view.index].channel}

    def _paint_row(self, row: Area, index: int, style: str) -> None:
        part = self._parts[index]
        room = row.right(0, counted(self._notes[part.channel], "note"), style or "dim", margin=1)
        names = ", ".join(filter(None, dict.fromkeys((part.name, part.instrument))))
        text = (
            f"[{'x' if part.channel in self._kept else ' '}] Channel {part.channel + 1:>2}  {names}"
        )
        row.text(1, 0, shorten(text, room - 2), style)
