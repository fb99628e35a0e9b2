"""One side of the bank builder: a list of voices or performances, its cursor and its marks."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from fourop.core.errors import FouropError
from fourop.core.text import counted
from fourop.editing.banks import Bank, Row
from fourop.editing.document import Document, Source
from fourop.formats.contents import Entry
from fourop.formats.picking import Sound, record_of
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import BANK_SIZE, Voice
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.lists import ListView

NEW_BANK = "a new bank"


class Pane:
    """The cursor can rest one past the last voice, which is where to append."""

    def __init__(self, side: str, document: Document[Bank], view: ListView) -> None:
        self.side, self.document, self.view = side, document, view
        self.marks: set[str] = set()
        document.watchers.append(lambda _, new: view.reset(len(new.rows) + 1, view.index))
        view.reset(1)

    @property
    def bank(self) -> Bank:
        return self.document.value

    @property
    def at(self) -> int:
        return self.view.index

    @property
    def sound(self) -> Sound | None:
        return self.bank.rows[self.at].entry if self.at < len(self.bank.rows) else None

    @property
    def entry(self) -> Entry | None:
        """The same, if it is a voice."""
        return sound if isinstance(sound := self.sound, Entry) else None

    @property
    def noun(self) -> str:
        """A list that has been emptied is still for what its file holds."""
        return self.bank.noun or self.document.source.saved.noun

    @property
    def performing(self) -> bool:
        return self.noun == Performance.noun

    def check_takes(self, sound: Sound) -> None:
        if self.noun not in ("", noun := record_of(sound).noun):
            raise FouropError(
                f"A {noun} cannot go among the {self.noun}s of {self.title}: open another bank."
            )

    @property
    def marked(self) -> list[int]:
        return [index for index, row in enumerate(self.bank.rows) if row.tag in self.marks]

    @property
    def title(self) -> str:
        label = self.document.source.label
        return f"the {self.side} bank" if label in ("", NEW_BANK) else label

    def place(self, index: int) -> None:
        """Move the cursor without auditioning."""
        self.view.reset(self.view.count, index)

    def paint(self, area: Area, active: bool, advice: str) -> None:
        title = shorten(self.title, area.width - 8) + " *" * self.document.modified
        inside = area.box(title, "accent" if active else "line")
        area.right(area.height - 1, f" {self._tally()} ", "dim", margin=1)
        self.view.paint(inside, self._paint_row, active)
        if not self.bank.rows:
            inside.part(1, 2).lines(wrap(advice, inside.width - 2), "dim")

    @property
    def _bank_size(self) -> int:
        return STORED_PERFORMANCES if self.performing else BANK_SIZE

    def _tally(self) -> str:
        count, marked = len(self.bank.rows), len(self.marked)
        parts = [counted(count, self.noun or "voice")]
        if count > self._bank_size:
            parts.append(counted(math.ceil(count / self._bank_size), "bank"))
        return ", ".join([*parts, f"{marked} marked"] if marked else parts)

    def _paint_row(self, area: Area, index: int, style: str) -> None:
        rows = self.bank.rows
        if index == len(rows):
            area.text(2, 0, "(end)", style or "dim")
            return
        entry, marked = rows[index].entry, rows[index].tag in self.marks
        name = record_of(entry).name
        on_unit = self.document.source.saved.on_unit and index < self._bank_size
        number = (
            slot_name(index + FIRST_PERFORMANCE * self.performing) if on_unit else str(index + 1)
        )
        area.text(0, 0, "?" if entry.doubt else "", style or "error bold")
        area.text(0, 0, "+" if marked else "", style or "accent bold")
        odd_bank = index // self._bank_size % 2
        digits = max(3 + self.performing, len(str(len(rows))))
        x = area.text(1, 0, f"{number:>{digits}} ", style or ("modulator" if odd_bank else "dim"))
        x = area.text(x, 0, f"{name:10}  ", style or ("accent bold" if marked else ""))
        if not isinstance(entry, Entry):
            played = (entry.performance.get(f"inst{n}.voice") for n in entry.performance.sounding)
            area.text(
                x, 0, shorten(" ".join(dict.fromkeys(played)), area.width - x - 1), style or "dim"
            )
            return
        end = area.right(0, f"ALG {entry.voice.get('alg')}", style or "dim", margin=1)
        area.text(x, 0, shorten(entry.notes.get("Long_name"), end - x - 1), style or "dim")


class PaneVoices:
    """A pane's voices, for the Voice page to step through."""

    def __init__(
        self, pane: Pane, lent: Mapping[Source[Any], Row], lend: Callable[[Pane, int], Source[Any]]
    ) -> None:
        self.title, self._pane, self._lent, self._lend = pane.title, pane, lent, lend

    def __len__(self) -> int:
        return 0 if self._pane.performing else len(self._pane.bank.rows)

    def label(self, index: int) -> str:
        return f"{index + 1:02} {record_of(self._pane.bank.rows[index].entry).name}"

    def index_of(self, source: Source[Voice]) -> int | None:
        tags, row = [row.tag for row in self._pane.bank.rows], self._lent.get(source)
        return tags.index(row.tag) if row and row.tag in tags else None

    def source(self, index: int) -> Source[Voice]:
        return self._lend(self._pane, index)
