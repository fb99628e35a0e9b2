"""Drawing a DS bank: the table's columns, the text beside it, its zones and envelopes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from operator import add
from pathlib import PurePosixPath
from typing import NamedTuple

from rich.cells import set_cell_size

from fourop.core.text import counted, printable
from fourop.nitro.banks.bank import DISABLE, HIGHEST, Fault, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.statements import code_of
from fourop.nitro.banks.syntax import key_name
from fourop.nitro.sound import envelope
from fourop.nitro.ui.rows import BankField, Row
from fourop.ui.kit.canvas import Area, shorten
from fourop.ui.kit.plot import plot
from fourop.ui.pictures.operator import time_axis

# Numbers are set to the right. The label and the wave share what is left over.
_HEADINGS = ("PROG", "LABEL", "KIND", "WAVE", "ROOT", "ATT", "DEC", "SUS", "REL", "PAN", "GRP")
_WIDTHS = (5, 12, 5, 12, 4, 3, 3, 3, 7, 3, 3)
_LABEL, _KIND, _WAVE, _ROOT = 1, 2, 3, 4
_MARGIN = 2
_WIDE, _TALL = 140, 32
LAYOUT_WORDS = {Layout.KEY_SPLIT: "split", Layout.DRUM_SET: "drums"}
KEYBOARD_HEIGHT = 3
_OCTAVE = "█▄█▄██▄█▄█▄█"
_INKS = 8
_FIGURES_WIDTH, _SCALE_WIDTH = 24, 6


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


def sound_name(sound: Sound) -> str:
    if sound.kind is Kind.PSG:
        return f"PSG {sound.duty}/8"
    return PurePosixPath(sound.file).stem or sound.kind.value


def program_name(program: Program) -> str:
    return program.label or program.set_name or sound_name(program.zones[0].sound)


def zone_ink(program: Program, zone: Zone) -> str:
    return (
        "dim" if zone.sound.kind is Kind.NULL else f"series{program.zones.index(zone) % _INKS + 1}"
    )


def paint_keyboard(area: Area, program: Program, key: int, strike: Callable[[int], object]) -> None:
    """A key to a column: all of them if there is room, or else the octaves around `key`."""
    count = min(HIGHEST + 1, area.width)
    first = 24 if 24 <= key < 24 + count else key // 12 * 12 - count // 24 * 12
    first = max(0, min(first, HIGHEST + 1 - count))
    area = area.part(0, 0, count)
    keys = (_OCTAVE * 11)[: HIGHEST + 1]
    area.text(-first, 1, keys, "line")
    for zone in program.zones:
        low, high, ink = (
            max(zone.low, first),
            min(zone.high, first + count - 1),
            zone_ink(program, zone),
        )
        if low <= high:
            chosen = " bold reverse" * (zone.low <= key <= zone.high and len(program.zones) > 1)
            area.text(low - first, 0, _bracket(program, zone, low, high), ink + chosen)
            if zone.sound.kind is not Kind.NULL:
                area.text(low - first, 1, keys[low : high + 1], ink)
    mark = f"▲{key_name(key)}"
    start = key - first if key - first + len(mark) <= count else key - first - len(mark) + 1
    for octave in range(0, HIGHEST + 1, 12):
        if not start - 6 < octave - first <= start + len(mark):
            area.text(octave - first, 2, f"▏{key_name(octave)}", "dim")
    area.text(start, 2, mark if start == key - first else f"{mark[1:]}▲", "accent bold")
    for column in range(count):
        area.part(column, 0, 1, KEYBOARD_HEIGHT).on(partial(strike, first + column))


def _bracket(program: Program, zone: Zone, low: int, high: int) -> str:
    """The part of a zone that is in sight. A drum is a dot, then the gap that it also fills."""
    width = high - low + 1
    drum = program.layout is Layout.DRUM_SET
    left = "◂" if low > zone.low else "●" if drum else "├"
    right = "▸" if high < zone.high else "─" if drum else "┤"
    if width == 1:
        return left
    name = f" {sound_name(zone.sound)} "
    fits = len(name) <= width - 2 and name.isascii()
    return left + (name if fits else "").center(width - 2, "─") + right


def paint_envelope(area: Area, sound: Sound) -> None:
    """Decibels over milliseconds, beside the manual's figures for the four settings."""
    for y, (label, figure) in enumerate(_figures(sound).items()):
        area.text(0, y, label, "dim")
        area.text(8, y, figure)
    scale, rows = area.part(_FIGURES_WIDTH, 0, _SCALE_WIDTH - 1), area.height - 1
    for y in {*range(0, rows - 2, 3), rows - 1}:
        level = round(envelope.SILENCE_DB * y / (rows - 1))
        scale.right(y, f"{level}dB", "dim")
    chart = area.part(_FIGURES_WIDTH + _SCALE_WIDTH, 0)
    lines, axis = _chart(sound, chart.width, rows)
    chart.lines(lines, "carrier")
    chart.text(0, rows, axis, "dim")


def _figures(sound: Sound) -> dict[str, str]:
    ignored = sound.release == DISABLE
    return {
        "Attack": f"{envelope.attack_ms(sound.attack):,.1f} ms",
        "Decay": f"{envelope.decay_db_per_ms(sound.decay):.4f} dB/ms",
        "Sustain": f"{envelope.sustain_db(sound.sustain):.1f} dB" if sound.sustain else "silent",
        "Release": "none" if ignored else f"{envelope.release_ms(sound.release):,.1f} ms",
    }


@lru_cache(maxsize=16)
def _chart(sound: Sound, width: int, height: int) -> tuple[list[str], str]:
    corners = envelope.corners(sound)
    end = corners[-1][0]
    lines = plot([(ms / end, level / envelope.SILENCE_DB) for ms, level in corners], width, height)
    total, (key_up, level) = f"{end:,.0f}ms", corners[-2]
    if sound.release == DISABLE or level == envelope.SILENCE_DB:
        return lines, f" {total}".rjust(width, "─")
    return lines, time_axis(key_up / end, f"{key_up:,.0f}ms", total, width)
