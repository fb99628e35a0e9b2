"""One side of the bank builder: a list of voices, its cursor and its marks."""

import math

from fourop.core.text import counted
from fourop.editing.banks import Bank
from fourop.editing.document import Document
from fourop.formats.contents import Entry
from fourop.tx81z.slots import slot_name
from fourop.tx81z.voice import BANK_SIZE
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.dialogs import wrap
from fourop.ui.kit.lists import ListView


class Pane:
    """The cursor can rest one past the last voice, which is where to append."""

    def __init__(self, document: Document[Bank], view: ListView) -> None:
        self.document, self.view = document, view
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
    def entry(self) -> Entry | None:
        return self.bank.rows[self.at].entry if self.at < len(self.bank.rows) else None

    @property
    def marked(self) -> list[int]:
        return [index for index, row in enumerate(self.bank.rows) if row.tag in self.marks]

    @property
    def title(self) -> str:
        return self.document.source.label or "a new list"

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

    def _tally(self) -> str:
        count, marked = len(self.bank.rows), len(self.marked)
        parts = [counted(count, "voice")]
        if count > BANK_SIZE:
            parts.append(counted(math.ceil(count / BANK_SIZE), "bank"))
        return ", ".join([*parts, f"{marked} marked"] if marked else parts)

    def _paint_row(self, area: Area, index: int, style: str) -> None:
        rows = self.bank.rows
        if index == len(rows):
            area.text(2, 0, "(end)", style or "dim")
            return
        entry, marked = rows[index].entry, rows[index].tag in self.marks
        on_unit = self.document.source.saved.on_unit and index < BANK_SIZE
        number = slot_name(index) if on_unit else str(index + 1)
        area.text(0, 0, "?" if entry.doubt else "", style or "error bold")
        area.text(0, 0, "+" if marked else "", style or "accent bold")
        odd_bank = index // BANK_SIZE % 2
        digits = max(3, len(str(len(rows))))
        x = area.text(1, 0, f"{number:>{digits}} ", style or ("modulator" if odd_bank else "dim"))
        x = area.text(x, 0, f"{entry.voice.name:10}  ", style or ("accent bold" if marked else ""))
        end = area.right(0, f"ALG {entry.voice.get('alg')}", style or "dim", margin=1)
        area.text(x, 0, shorten(entry.notes.get("Long_name"), end - x - 1), style or "dim")
