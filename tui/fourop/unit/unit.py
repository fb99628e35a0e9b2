"""A TX81Z's memory and edit buffer as a state machine: MIDI in, MIDI out."""

from collections.abc import Iterable
from enum import Enum
from typing import Self

from fourop.core.fields import Parameter
from fourop.core.midi import PROGRAM, SYSEX
from fourop.tx81z.dumps import Dump, Kind, read_dump, read_request
from fourop.tx81z.messages import (
    ALL_ON,
    IGNORED_OFFSETS,
    OMNI,
    Button,
    Change,
    Group,
    System,
    operators_in,
    pressed_button,
    read_change,
)
from fourop.tx81z.voice import BANK_SIZE, Voice, bank_dump
from fourop.tx81z.voice_table import PACKED_SIZE, VOICE

_BLANK_SYSTEM = bytes([64, OMNI, 0, 1, 1, 1, 0, 1, 1, 1, 0]) + b"<Good morning!!>"
_PROTECTED = (
    Kind.VMEM, Kind.PMEM, Kind.SYSTEM, Kind.PROGRAMS, Kind.EFFECTS, Kind.OCTAVE, Kind.KEYBOARD,
)  # fmt: skip


class Side(Enum):
    """Each of the Play, Edit and Utility modes comes in these two forms."""

    SINGLE = "single"
    PERFORMANCE = "performance"


def side_after(change: Change) -> Side | None:
    """Where a parameter change leaves the unit. For a switch, that depends on the mode."""
    if change.group is Group.SWITCH:
        return None
    return Side.PERFORMANCE if change.group is Group.PCED else Side.SINGLE


class Unit:
    """A new one knows nothing, as befits the twin of real hardware: None means unknown."""

    def __init__(self) -> None:
        self.memory: dict[Kind, bytes] = {}
        self.voice: Voice | None = None
        """The edit buffer."""
        self.operators: tuple[bool, ...] = ALL_ON
        self.slot: int | None = None
        self.side: Side | None = None
        self.playing: bool | None = None
        """Whether it is in one of the two Play modes."""
        self._aced: list[Dump] = []

    @classmethod
    def holding(cls, dumps: Iterable[Dump]) -> Self:
        """A unit with these dumps in memory, in Play Single on I01."""
        unit = cls()
        unit.memory = {Kind.SYSTEM: _BLANK_SYSTEM, Kind.VMEM: bank_dump([]).data}
        unit.memory |= {dump.kind: dump.data for dump in dumps if dump.kind in _PROTECTED}
        unit.side, unit.playing = Side.SINGLE, True
        unit._choose(0)
        return unit

    def setting(self, setting: System) -> int:
        return self.memory.get(Kind.SYSTEM, _BLANK_SYSTEM)[setting]

    def receive(self, message: bytes) -> list[bytes]:
        """Act on one message, and return the messages sent in reply."""
        channel = self.setting(System.TRANSMIT_CHANNEL) & 15
        return [dump.message(channel) for dump in self._obey(message)]

    def learn(self, dumps: list[Dump], requested: bool) -> None:
        """Take in what the hardware sent: one dump, or the run that makes a voice."""
        last = dumps[-1]
        if last.kind is Kind.VCED:
            self.voice, self.side = Voice.from_dumps(dumps), Side.SINGLE
            if not requested:
                self.operators = ALL_ON
        elif last.kind is Kind.PCED and not requested:
            self.side = Side.PERFORMANCE
        elif requested:  # A bank sent from the panel may be a preset one.
            self.memory[last.kind] = last.data

    def _obey(self, message: bytes) -> list[Dump]:
        if len(message) == 2 and message[0] & 0xF0 == PROGRAM and self._listens(message[0]):
            self._change_program(message[1])
        exclusive = len(message) > 4 and message[0] == SYSEX and self.setting(System.EXCLUSIVE)
        if not exclusive or not self._listens(message[2]):
            return []
        if change := read_change(message):
            return self._press(change) if change.group is Group.SWITCH else self._change(change)
        if kind := read_request(message):
            return self._answer(kind)
        if (dump := read_dump(message)) and dump.whole:
            self._store(dump)
        return []

    def _listens(self, status: int) -> bool:
        return self.setting(System.RECEIVE_CHANNEL) in (OMNI, status & 15)

    def _change(self, change: Change) -> list[Dump]:
        side = side_after(change)
        # A change of side sends the voice as it was before the change.
        stale = self._answer(Kind.ACED) if self.side not in (side, Side.SINGLE) else []
        self.side, self.playing = side, False
        if change.voice_offset is not None:
            self._edit(change.voice_offset, change.value)
        elif change.edits_voice:
            self.operators = operators_in(change)
        elif change.group is Group.SYSTEM and Kind.SYSTEM in self.memory:
            system = bytearray(self.memory[Kind.SYSTEM])
            system[change.number] = change.value
            self.memory[Kind.SYSTEM] = bytes(system)
        return stale

    def _edit(self, offset: int, value: int) -> None:
        field = VOICE.at[offset]
        if self.voice is None or offset in IGNORED_OFFSETS:
            return
        if field.name == "porta.mode" and not self.voice["mode"]:
            return
        if not isinstance(field, Parameter):
            self.voice = self.voice.patched({offset: value if value >= 32 else ord("$")})
        elif value <= field.high:
            self.voice = self.voice.patched({offset: field.clamp(value)})

    def _press(self, change: Change) -> list[Dump]:
        button = pressed_button(change)
        if button in (Button.EDIT, Button.UTILITY):
            self.playing = False
        elif button is Button.PLAY:
            return self._press_play()
        elif button in (Button.INC, Button.DEC) and self.playing and self.side is Side.SINGLE:
            step = 1 if button is Button.INC else -1
            self._choose(None if self.slot is None else (self.slot + step) % BANK_SIZE)
            return self._answer(Kind.ACED)
        return []

    def _press_play(self) -> list[Dump]:
        was_playing, self.playing, self.operators = self.playing, True, ALL_ON
        if was_playing is None:
            self.side = None
        elif was_playing and self.side is Side.SINGLE:
            self.side = Side.PERFORMANCE
        elif was_playing and self.side is Side.PERFORMANCE:
            return self._answer(Kind.ACED)
        return []

    def _change_program(self, program: int) -> None:
        if self.playing is False or not self.setting(System.PROGRAM_CHANGE):
            return
        if table := self.memory.get(Kind.PROGRAMS):
            program = (table[2 * program] & 1) * 128 + table[2 * program + 1]
        if self.playing is None:
            self.side = None
            self._choose(None)
        elif program < BANK_SIZE:
            self.side = Side.SINGLE
            self._choose(program)

    def _choose(self, slot: int | None) -> None:
        self.slot, self.voice, self.operators = slot, None, ALL_ON
        if slot is not None and (bank := self.memory.get(Kind.VMEM)):
            packed = bank[slot * PACKED_SIZE : (slot + 1) * PACKED_SIZE]
            self.voice = Voice.from_packed(packed).as_loaded()

    def _answer(self, kind: Kind) -> list[Dump]:
        if kind not in (Kind.ACED, Kind.VCED):
            return [Dump(kind, self.memory[kind])] if kind in self.memory else []
        if self.side is Side.PERFORMANCE:
            self.playing = True
        self.side = Side.SINGLE
        dumps = self.voice.dumps() if self.voice else []
        return dumps if kind is Kind.ACED else dumps[1:]

    def _store(self, dump: Dump) -> None:
        if dump.kind is Kind.ACED:
            self._aced = [dump]
        elif dump.kind is Kind.VCED:
            self.voice = Voice.from_dumps([*self._aced, dump]).as_loaded()
            self.operators, self._aced = ALL_ON, []
        elif dump.kind in _PROTECTED and not self.setting(System.PROTECT):
            self.memory[dump.kind] = dump.data
            if dump.kind is Kind.VMEM and self.side is Side.SINGLE:
                self._choose(self.slot)
