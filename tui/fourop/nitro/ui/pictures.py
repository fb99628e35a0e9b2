"""A DS program's zones over a keyboard, and a sound's envelope."""

from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import PurePosixPath

from fourop.nitro.banks.bank import DISABLE, HIGHEST, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.syntax import key_name
from fourop.nitro.sound import envelope
from fourop.ui.kit.canvas import Area
from fourop.ui.kit.plot import plot
from fourop.ui.pictures.operator import time_axis

KEYBOARD_HEIGHT = 3
_OCTAVE = "█▄█▄██▄█▄█▄█"
_INKS = 8
_FIGURES_WIDTH, _SCALE_WIDTH = 24, 6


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
