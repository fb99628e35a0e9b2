"""A Lyra song: eight monophonic voices of cells, between a header and a footer."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from fourop.core.errors import ParameterError
from fourop.song.cells import TICKS_A_QUARTER, Cell
from fourop.song.header import (
    BLANK_CHUNKS,
    BLANK_HEADER,
    DEFAULT_MASTER,
    DEFAULT_TEMPO,
    KEY,
    MASTER,
    SETTINGS,
    VOICES,
    chunk,
    setting_named,
    setting_title,
    with_chunk,
)
from fourop.song.layout import (
    LAST_OFFSET,
    TERMINATOR,
    Sections,
    end_of_voices,
    is_lyra,
    join,
    split,
)

__all__ = ["VOICES", "Song", "bpm", "is_lyra", "tempo_value"]

_CHUNK_HEAD = re.compile(rb"[A-Z0-9 ]{4}(..)", re.DOTALL)
_PADDING = b"\0\x1a\xff\r\n"

# Lyra times its ticks with two nested delay loops on the Color Computer's processor.
_CYCLES_A_MINUTE = 894_886 * 60
_CYCLES_OUTSIDE_LOOPS = 296


def bpm(master: int, value: int = DEFAULT_TEMPO) -> float:
    """Quarter notes a minute. Both numbers are delays, and 0 stands for the default."""
    cycles = (value or DEFAULT_TEMPO) * _loop_cycles(master) + _CYCLES_OUTSIDE_LOOPS
    return _CYCLES_A_MINUTE / (TICKS_A_QUARTER * cycles)


def tempo_value(master: int, quarters_a_minute: float) -> int:
    """The tempo event's value that comes nearest to a speed."""
    cycles = _CYCLES_A_MINUTE / (TICKS_A_QUARTER * max(quarters_a_minute, 0.001))
    below = min(max(int((cycles - _CYCLES_OUTSIDE_LOOPS) / _loop_cycles(master)), 1), 254)
    return min(below, below + 1, key=lambda value: abs(bpm(master, value) - quarters_a_minute))


def _loop_cycles(master: int) -> int:
    return 8 * (master or DEFAULT_MASTER) + 12


@dataclass(frozen=True)
class Song:
    header: bytes
    voices: tuple[tuple[Cell, ...], ...]
    endings: tuple[bytes, ...]
    footer: bytes
    warnings: tuple[str, ...] = field(default=(), compare=False)
    source: tuple[Sections, bytes] | None = field(default=None, compare=False, repr=False)
    """What was read, and the file that it was read from."""

    @classmethod
    def new(cls) -> "Song":
        footer = b""
        for tag, body in BLANK_CHUNKS.items():
            footer = with_chunk(footer, tag, body)
        return cls(BLANK_HEADER, ((),) * VOICES, (TERMINATOR,) * VOICES, footer)

    @classmethod
    def read(cls, data: bytes, name: str = "The file") -> "Song":
        sections, warnings = split(data, name)
        return cls(*sections, tuple(warnings), (sections, data))

    def to_bytes(self) -> bytes:
        """The file that was read if nothing differs from it; otherwise, version 2."""
        sections = Sections(self.header, self.voices, self.endings, self.footer)
        if self.source and self.source[0] == sections:
            return self.source[1]
        return join(sections)

    def alone(self) -> "Song":
        """Without whatever follows its chunks, such as the rest of a disk. Padding may stay."""
        end = 0
        while head := _CHUNK_HEAD.match(self.footer, end):
            end = head.end() + int.from_bytes(head[1])
        followed = self.footer[end:].strip(_PADDING)
        return replace(self, footer=self.footer[:end]) if followed else self

    @property
    def flats(self) -> bool:
        return self.header[KEY + 1] != ord("S")

    @property
    def master(self) -> int:
        return int.from_bytes(self.header[MASTER : MASTER + 2]) or DEFAULT_MASTER

    @property
    def room(self) -> int:
        """How many more cells the file's 16-bit offsets can reach."""
        return max(0, LAST_OFFSET - end_of_voices(self.voices, self.endings)) // 2

    def with_voice(self, voice: int, cells: Iterable[Cell]) -> "Song":
        """Voices count from 0. One that gets its first cells is shown, or Lyra would mute it."""
        if voice not in range(VOICES):
            raise ParameterError(f"Lyra has parts 1 to {VOICES}, so there is no {voice + 1}.")
        voices = list(self.voices)
        old, voices[voice] = voices[voice], tuple(cells)
        if len(voices[voice]) - len(old) > self.room:
            raise ParameterError("That would not fit in a Lyra file's 64 kB; delete some notes.")
        song = replace(self, voices=tuple(voices))
        if voices[voice] and not old:
            return song.with_setting(f"voice{voice + 1}.shown", "on")
        return song

    def setting(self, name: str) -> str:
        setting = setting_named(name)
        return setting.form.show(setting.field(self._block(setting.tag)))

    def settings(self) -> dict[str, str]:
        return {name: self.setting(name) for name in SETTINGS}

    def with_setting(self, name: str, text: str) -> "Song":
        if text == self.setting(name):
            return self
        tag, at, form = setting = setting_named(name)
        block = self._block(tag)
        stored = form.parse(text, setting.field(block))
        if stored is None:
            raise ParameterError(f"{setting_title(name)} takes {form.expected}, not {text!r}.")
        block = block[:at] + stored + block[at + form.size :]
        if tag is None:
            return replace(self, header=block)
        return replace(self, footer=with_chunk(self.footer, tag, block))

    def _block(self, tag: bytes | None) -> bytes:
        return self.header if tag is None else chunk(self.footer, tag)
