"""How a Lyra song sounds: its cells turned into a timeline, as Lyra's own player takes them."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, chain
from operator import attrgetter
from typing import NamedTuple

from fourop.core.midi import END_OF_SYSEX, SYSEX, Splitter, program_change
from fourop.song import header
from fourop.song.cells import DYNAMICS, POSITIONS, TICKS_A_QUARTER, TIED, Cell, Event
from fourop.song.lyra import Song, bpm
from fourop.song.timeline import Mark, MarkKind, Note, Part, Tempo, Timeline

_OPENING_VELOCITY = 64
_OCTAVE_SIGNS = {1: "8va", 0: "loco", -1: "8vb"}
_SENDS_BYTES = (Event.RAW, Event.MACRO)


class _Palette(NamedTuple):
    """What the events of every voice refer to."""

    master: int
    velocities: bytes
    slots: tuple[header.Slot, ...]
    macros: tuple[header.Macro, ...]


def starts_of(cells: Sequence[Cell]) -> list[int]:
    """The tick of each cell, and then of the end."""
    return list(accumulate((cell.ticks for cell in cells), initial=0))


def timeline_of(song: Song, name: str = "") -> Timeline:
    """The title is the annotation's first line with anything on it, or else `name`."""
    palette = _Palette(
        song.master,
        song.header[header.VELOCITIES : header.GATES],
        header.slots(song.header),
        header.macros(song.footer),
    )
    voices, parts = [], []
    for index, cells in enumerate(song.voices):
        channel = song.header[header.CHANNELS + index] % 16
        gate = header.gate(header.SETTINGS[f"voice{index + 1}.gate"].field(song.header))
        voice = _played(cells, index, channel, gate, palette)
        hidden = song.header[header.SHOWN + index] == header.HIDDEN
        voices.append(voice)
        parts.append(Part(channel, voice.instrument or "", muted=hidden and bool(cells)))
    # Lyra skips a hidden voice's events too. Within a tick, the last voice has the last word.
    tempos = {0: bpm(song.master)}
    for voice, part in zip(voices, parts, strict=True):
        if not part.muted:
            tempos.update(voice.tempos)
    lines = tuple(filter(None, (song.setting(f"line{n + 1}") for n in range(header.LINES))))
    return Timeline(
        title=lines[0] if lines else name,
        annotation=lines,
        ticks_a_quarter=TICKS_A_QUARTER,
        metre=header.metre(header.SETTINGS["time"].field(song.header)),
        length=max(voice.tick for voice in voices),
        parts=parts,
        notes=sorted(chain(*(voice.notes for voice in voices)), key=attrgetter("start")),
        marks=sorted(chain(*(voice.marks for voice in voices)), key=attrgetter("tick")),
        tempos=[Tempo(*change) for change in sorted(tempos.items())],
    )


class _Voice:
    """One voice, played from start to finish."""

    def __init__(
        self, cells: tuple[Cell, ...], voice: int, channel: int, gate: int, palette: _Palette
    ) -> None:
        self.notes: list[Note] = []
        self.marks: list[Mark] = []
        self.tempos: dict[int, float] = {}
        self.instrument: str | None = None
        self.tick = 0
        self._cells, self._voice, self._channel = cells, voice, channel
        self._gate, self._palette = gate, palette
        self._velocity, self._shift = _OPENING_VELOCITY, 0
        self._sounding = False
        self._splitter = Splitter()
        for index, cell in enumerate(cells):
            if cell.ticks:
                self._take_time(index, cell)
            elif cell.is_event:
                self._sounding = False
                self._obey(index, cell)

    def _take_time(self, index: int, cell: Cell) -> None:
        start, ticks = self.tick, cell.ticks
        self.tick = end = start + ticks
        # Lyra looks for the tie bit without asking what the next cell is, so some events pass.
        if not self._after(index).first & TIED:
            end -= ticks // 8 * (8 - self._gate)
        if self._sounding and cell.tied and (cell.is_rest or cell.holds(self._cells[index - 1])):
            self.notes[-1] = self.notes[-1]._replace(end=end)
            return
        key = cell.key + self._shift
        self._sounding = cell.is_note and cell.position in POSITIONS and key >= 0
        if self._sounding:
            note = Note(start, end, self._channel, key, self._velocity, self._voice, index)
            self.notes.append(note)

    def _obey(self, index: int, cell: Cell) -> None:
        match cell.event:
            case Event.TEMPO:
                self.tempos[self.tick] = speed = bpm(self._palette.master, cell.second)
                self._mark(index, MarkKind.TEMPO, f"{speed:.0f}")
            case Event.DYNAMIC:
                self._velocity = min(max(self._palette.velocities[cell.number], 1), 127)
                self._mark(index, MarkKind.DYNAMIC, DYNAMICS[cell.number])
            case Event.INSTRUMENT:
                self._change_instrument(index, cell.number)
            case Event.OCTAVE | Event.LOCO:
                if cell.octaves is not None:
                    self._shift = 12 * cell.octaves
                self._mark(index, MarkKind.OCTAVE, _OCTAVE_SIGNS[self._shift // 12])
            case Event.CLOCK:
                kind = MarkKind.CLOCK_ON if cell.second else MarkKind.CLOCK_OFF
                self._mark(index, kind, kind.value)
            case Event.RAW:
                self._send(index, bytes([cell.second]))
            case Event.MACRO:
                # A macro that names a disk file has no data: a song must not choose what is read.
                macros = self._palette.macros
                name, data = macros[cell.number] if cell.number < len(macros) else ("", None)
                self._send(index, data or b"", name or cell.describe())

    def _change_instrument(self, index: int, slot: int) -> None:
        name, program = self._palette.slots[slot]
        if self.instrument is None:
            self.instrument = name
        message = program_change(self._channel, program - 1) if 1 <= program <= 128 else b""
        self._mark(index, MarkKind.INSTRUMENT, name or f"slot {slot}", message)

    def _send(self, index: int, data: bytes, label: str = "") -> None:
        """Neighbouring bytes and macros join up. A message left unfinished is never sent."""
        messages = [m for m in self._splitter.feed(data) if m[0] != SYSEX or m[-1] == END_OF_SYSEX]
        for message in messages:
            spelt = "SysEx" if message[0] == SYSEX else message.hex(" ").upper()
            self._mark(index, MarkKind.RAW, label or spelt, message)
        is_last = self._after(index).event not in _SENDS_BYTES
        if not messages and (label or is_last):
            self._mark(index, MarkKind.RAW, label or "bytes")
        if is_last:
            self._splitter = Splitter()

    def _after(self, index: int) -> Cell:
        return self._cells[index + 1] if index + 1 < len(self._cells) else Cell(0, 0)

    def _mark(self, index: int, kind: MarkKind, text: str, message: bytes = b"") -> None:
        self.marks.append(Mark(self.tick, self._voice, kind, text, message, index))


# An edit changes one voice; the other seven are found here.
_played = lru_cache(maxsize=4 * header.VOICES)(_Voice)
