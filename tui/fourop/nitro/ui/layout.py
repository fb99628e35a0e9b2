"""Where things go on the DS bank page: the table's columns, and the text beside it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from operator import add
from typing import NamedTuple

from rich.cells import set_cell_size

from fourop.core.text import counted, printable
from fourop.nitro.banks.bank import Fault, Layout
from fourop.nitro.banks.statements import code_of
from fourop.nitro.banks.syntax import key_name
from fourop.nitro.ui.pictures import KEYBOARD_HEIGHT, zone_ink
from fourop.nitro.ui.rows import BankField, Row
from fourop.ui.kit.canvas import Area, shorten

# Numbers are set to the right. The label and the wave share what is left over.
_HEADINGS = ("PROG", "LABEL", "KIND", "WAVE", "ROOT", "ATT", "DEC", "SUS", "REL", "PAN", "GRP")
_WIDTHS = (5, 12, 5, 12, 4, 3, 3, 3, 7, 3, 3)
_LABEL, _KIND, _WAVE, _ROOT = 1, 2, 3, 4
_MARGIN = 2
_WIDE, _TALL = 140, 32
LAYOUT_WORDS = {Layout.KEY_SPLIT: "split", Layout.DRUM_SET: "drums"}


class Panes(NamedTuple):
    """Those that there is no room for have no width."""

    title: Area
    table: Area
    text: Area
    keyboard: Area
    envelope: Area
    wave: Area
    """Takes the right of the envelope's pane, when there is a wave."""

    @classmethod
    def of(cls, area: Area) -> "Panes":
        roomy, wide = area.height >= _TALL, area.width >= _WIDE
        gap, pictures = (1, area.height // 4 + 1) if roomy else (0, 5)
        keys = area.height - pictures - KEYBOARD_HEIGHT - 2 * gap
        upper = area.part(0, 1 + gap, height=keys - 2 - gap)
        lower = area.part(1, keys + KEYBOARD_HEIGHT + gap, area.width - 2, pictures)
        left = area.width * 11 // 20 if wide else area.width
        return cls(
            area.part(1, 0, area.width - 2, 1),
            upper.part(0, 0, left),
            upper.part(left + 1, 0, area.width - left - 2),
            area.part(1, keys, area.width - 2, KEYBOARD_HEIGHT),
            lower,
            lower.part(left + 1, 0),
        )


class Columns:
    def __init__(self, width: int) -> None:
        self._widths = list(_WIDTHS)
        spare = width - _MARGIN - sum(_WIDTHS) - len(_WIDTHS)
        gaps = [1 + (spare >= 12 and column >= _ROOT) for column in range(len(_WIDTHS))]
        spare = min(24, spare - sum(gaps) + len(gaps))
        self._widths[_LABEL] += spare // 2
        self._widths[_WAVE] += spare - spare // 2
        self._starts = list(accumulate(map(add, self._widths, gaps), initial=_MARGIN))

    def paint_headings(self, area: Area) -> None:
        for column, heading in enumerate(_HEADINGS):
            area.text(self._starts[column], 0, self._fitted(column, heading), "dim")

    def cells(self, area: Area, row: Row, file: str) -> Iterator[tuple[BankField, Area, str]]:
        """Paints what cannot be edited, and gives each field its place and text.

        `file` is the row's as it is written and typed, which is without its @PATH.
        """
        program, zone = row
        if zone is None:
            area.text(self._starts[_KIND], 0, LAYOUT_WORDS[program.layout], "dim")
        for field in row.fields:
            spot = area.part(self._starts[field.column], 0, self._widths[field.column])
            text = self._fitted(
                field.column, file if field.name == "file" else row.show(field.name)
            )
            if zone and field.name == "key":
                branch = "└" if zone is program.zones[-1] else "├"
                x = spot.text(0, 0, f"{branch} ", zone_ink(program, zone))
                text = key_name(zone.high if program.layout is Layout.KEY_SPLIT else zone.low)
                if program.layout is Layout.KEY_SPLIT:
                    x = spot.text(x, 0, f"{key_name(zone.low)}-", "dim")
                elif zone.high > zone.low:
                    spot.text(x + len(text), 0, f"-{key_name(zone.high)}", "dim")
                spot = spot.part(x, 0, len(text))
            yield field, spot, text

    def _fitted(self, column: int, text: str) -> str:
        width = self._widths[column]
        text = shorten(printable(text), width, keep_end=column == _WAVE)
        return set_cell_size(text, width) if _LABEL <= column <= _ROOT else text.rjust(width)


def fault_ink(fault: Fault) -> str:
    return "warning" if fault.warning else "error"


def paint_fault_mark(area: Area, fault: Fault | None) -> None:
    if fault:
        area.text(0, 0, "?" if fault.warning else "!", f"{fault_ink(fault)} bold")


def fault_count(faults: Sequence[Fault]) -> str:
    warnings = sum(fault.warning for fault in faults)
    counts = {"error": len(faults) - warnings, "warning": warnings}
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def paint_text(area: Area, lines: Sequence[str], line: int, faults: Mapping[int, Fault]) -> None:
    """The bank as it will be saved, with `line` in sight. It turns half a screen at a time."""
    half = max(1, area.height // 2)
    top = max(0, min(((line - 1) // half * 2 - 1) * half // 2, len(lines) - area.height))
    digits = len(str(len(lines)))
    for y, text in enumerate(lines[top : top + area.height]):
        number, text = top + y + 1, text[:1000]
        row, here = area.part(0, y, height=1), number == line
        paint_fault_mark(row, faults.get(number))
        x = row.text(1, 0, f"{number:>{digits}}{'▸' if here else ' '}", "accent" if here else "dim")
        code = code_of(text)
        # Runs of spaces would push the values out of so narrow a pane.
        x = row.text(x, 0, " ".join(code.split()), "accent bold" if here else "")
        row.text(x + bool(code), 0, text[len(code) :].strip(), "dim")
