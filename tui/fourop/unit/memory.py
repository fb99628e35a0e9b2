"""What the unit holds: its stored dumps and its two edit buffers. None means unknown."""

from typing import TypeVar, cast

from fourop.core.fields import show_name
from fourop.core.record import Record
from fourop.tx81z import performance as performances
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.frequency import highest_fine
from fourop.tx81z.messages import System
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance, performance_bank
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.setup import SYSTEM, SystemSettings
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE, preset_name
from fourop.tx81z.voice import BANK_SIZE, Voice, bank_dump
from fourop.tx81z.voice_table import OPERATORS, PACKED_SIZE, VOICE
from fourop.unit.parameters import panel_parameters

_Record = TypeVar("_Record", bound=Record)

MEMORY_KINDS = (
    Kind.VMEM, Kind.PMEM, Kind.PROGRAMS, Kind.EFFECTS, Kind.OCTAVE, Kind.KEYBOARD, Kind.SYSTEM,
)  # fmt: skip
"""What memory protect guards. The system settings can turn it on, so they come last."""

_PACKED_NAME = slice(57, 67)


class UnknownError(Exception):
    """A twin was asked for something that it has not heard."""


def blank(kind: Kind) -> bytes:
    if kind is Kind.VMEM:
        return Voice.initial().packed * BANK_SIZE
    return performance_bank([]).data if kind is Kind.PMEM else BLOCKS[kind].initial().data


def named_only(slot: int) -> Voice:
    """What stands in for a preset voice that has not been fetched from real hardware."""
    return Voice.initial().set("name", preset_name(slot))


def stand_in_bank(letter: str) -> bytes:
    first = BANKS.index(letter) * BANK_SIZE
    return bank_dump(map(named_only, range(first, first + BANK_SIZE))).data


def loaded(voice: Voice) -> Voice:
    """The voice as the edit buffer takes it."""
    data = bytearray(voice.as_loaded().data)
    for number in OPERATORS:
        coarse, fine = (VOICE.parameters[f"op{number}.{part}"] for part in ("coarse", "fine"))
        data[fine.offset] = min(data[fine.offset], highest_fine(data[coarse.offset]))
    for offset in VOICE["name"].offsets:
        data[offset] = legible(data[offset])
    return Voice(bytes(data))


def reloaded(voice: Voice | None) -> Voice | None:
    """A voice is put aside in packed form, so it is clamped when it comes back."""
    return voice and loaded(Voice.from_packed(voice.packed))


def legible(code: int) -> int:
    return code if code >= 32 else ord("$")


def as_transmitted(kind: Kind, data: bytes) -> Dump:
    """The unit keeps only what it uses of a bank, and fills in the rest as it sends."""
    if kind is Kind.PMEM:
        kept = STORED_PERFORMANCES * performances.PACKED_SIZE
        return Dump(kind, data[:kept] + blank(kind)[kept:])
    if kind is not Kind.VMEM:
        return Dump(kind, data)
    bank = bytearray(data)
    for at in range(0, len(bank), PACKED_SIZE):
        bank[at + 48] = bank[at + 48] & 0b1101 | ~bank[at + 48] >> 1 & 0b10
        bank[at + 67 : at + 73] = [99, 99, 99, 50, 50, 50]
        bank[at + 79] &= 0x0F
        bank[at + 84 : at + PACKED_SIZE] = bytes(PACKED_SIZE - 84)
    return Dump(kind, bytes(bank))


class Memory:
    def __init__(self) -> None:
        self.virtual = False
        """Whether it is the unit itself, and so knows everything, or its exact copy."""
        self.memory: dict[Kind, bytes] = {}
        self.known_settings: dict[str, int] = {}
        """Single settings that are known, in dumps that are not."""
        self.presets: dict[str, bytes] = {}
        """VMEM data, by the bank's letter."""

        self.voice: Voice | None = None
        """The edit buffer. During Compare it holds the stored voice."""
        self.slot: int | None = None
        self.voice_changed: bool | None = None
        self.operators: tuple[bool, ...] | None = None
        self.comparing: bool | None = None
        """True too when a message has carried Compare out of Edit Single, where it is hidden."""
        self.recall: Voice | None = None
        """The last changed voice to leave the edit buffer."""
        self.recall_slot: int | None = None

        self.performance: Performance | None = None
        self.performance_slot: int | None = None
        """A memory number, so PF01 is 160."""
        self.performance_changed: bool | None = None

    def record(self, kind: type[_Record]) -> _Record | None:
        """An edit buffer, or one of the setups."""
        if issubclass(kind, (Voice, Performance)):
            return cast(_Record | None, self.voice if kind is Voice else self.performance)
        data = self.memory.get(cast(type[Block], kind).kind)
        return None if data is None else kind(data)

    def memory_dumps(self) -> list[Dump]:
        return [Dump(kind, self.memory[kind]) for kind in MEMORY_KINDS if kind in self.memory]

    def number(self, name: str) -> int:
        record, parameter = panel_parameters()[name]
        if known := self.record(record):
            return parameter.read(known.data)
        if name not in self.known_settings:
            raise UnknownError
        return self.known_settings[name]

    def put(self, name: str, number: int) -> None:
        """Set one parameter and nothing else, marking an edit buffer as changed."""
        record, parameter = panel_parameters()[name]
        data = bytearray(known.data if (known := self.record(record)) else b"")
        for offset, value in parameter.store(number).items() if known else ():
            data[offset] = value
        if record is Voice:
            self.voice, self.voice_changed = Voice(bytes(data)) if known else None, True
        elif record is Performance:
            self.performance = Performance(bytes(data)) if known else None
            self.performance_changed = True
        elif known:
            self.memory[cast(type[Block], record).kind] = bytes(data)
        else:
            self.known_settings[name] = number

    def setting(self, setting: System) -> int:
        """A system setting. One that is unknown is taken to be as on a new unit."""
        return self.assumed(SYSTEM.at[setting].name)

    def assumed(self, name: str) -> int:
        known = self.record(SystemSettings)
        return (
            known[name] if known else self.known_settings.get(name, SYSTEM.parameters[name].default)
        )

    def forget(self, kind: Kind) -> None:
        self.memory.pop(kind, None)
        self.known_settings = {
            name: number
            for name, number in self.known_settings.items()
            if panel_parameters()[name].record is not BLOCKS.get(kind)
        }

    def bank(self, letter: str) -> bytes | None:
        if letter == BANKS[0]:
            return self.memory.get(Kind.VMEM)
        return self.presets.get(letter) or (stand_in_bank(letter) if self.virtual else None)

    def stored_voice(self, slot: int) -> Voice | None:
        """None too for a preset that is known only by name."""
        return Voice.from_packed(packed) if (packed := self._packed_voice(slot)) else None

    def knows_voice(self, slot: int) -> bool:
        return bool(self._packed_voice(slot))

    def voice_name(self, slot: int) -> str:
        packed = self._packed_voice(slot)
        return show_name(packed[_PACKED_NAME]).rstrip() if packed else preset_name(slot)

    def stored_performance(self, slot: int) -> Performance | None:
        start = (slot - FIRST_PERFORMANCE) * performances.PACKED_SIZE
        packed = self.memory.get(Kind.PMEM, b"")[start : start + performances.PACKED_SIZE]
        return Performance.from_packed(packed) if packed else None

    def voice_from(self, slot: int | None) -> Voice | None:
        """What choosing a slot puts in the edit buffer."""
        if slot is None:
            return None
        if stored := self.stored_voice(slot):
            return loaded(stored)
        return named_only(slot) if self.virtual else None

    def store_voice(self, slot: int) -> None:
        bank = self.memory.get(Kind.VMEM)
        if bank and self.voice:
            start = slot * PACKED_SIZE
            self.memory[Kind.VMEM] = bank[:start] + self.voice.packed + bank[start + PACKED_SIZE :]
        else:
            self.forget(Kind.VMEM)
        self.slot, self.voice_changed, self.comparing = slot, False, False

    def store_performance(self, slot: int) -> None:
        bank = self.memory.get(Kind.PMEM)
        if bank and self.performance:
            self.memory[Kind.PMEM] = performances.with_performance(
                Dump(Kind.PMEM, bank), slot - FIRST_PERFORMANCE, self.performance
            ).data
        else:
            self.forget(Kind.PMEM)
        self.performance_slot, self.performance_changed = slot, False

    def _packed_voice(self, slot: int) -> bytes:
        if not 0 <= slot < FIRST_PERFORMANCE:
            return b""
        bank, place = divmod(slot, BANK_SIZE)
        data = self.presets.get(BANKS[bank], b"") if bank else self.memory.get(Kind.VMEM, b"")
        return data[place * PACKED_SIZE : (place + 1) * PACKED_SIZE]
