"""What is known of the TX16W's records. A byte that no field names is unknown, and is kept.

Offsets count from the L of a dump's header, as Yamaha's do. A field's packed place is its offset in
the disk record, so `from_disk` reads one with the same names. Things are numbered from 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from fourop.core.display import FROM_ONE, NOTE, NUMBER, SWITCH, Display, centred, choice
from fourop.core.fields import Bits
from fourop.core.record import Record, Table
from fourop.tx16w.capacity import WAVES
from fourop.tx16w.dumps.fields import B2, THROUGH, W4, Byte, Flags, Name, Sure, TableNumber

SLOTS = range(1, 17)
CHANNEL_OFF = 17

_C, _D, _I, _G = Sure.CONFIRMED, Sure.PRINTED, Sure.INFERRED, Sure.GUESSED
_SIGNED = centred(0)
_HEX = Display("{:04X}".format)
_CHANNELS = [str(number) for number in range(1, 17)]
_GLOBAL = [f"G{channel}" for channel in _CHANNELS]
_CONTROL = choice("off", "wheel", "breath", "foot", "sustain", "volume", "inc", "dec")
_TABLE = Display(lambda value: "through" if value == THROUGH else str(value + 1), listed=True)


def _row(
    name: str, label: str, title: str, offset: int, disk: int | None, high: int,
    initial: int | None, sure: Sure, display: Display = NUMBER, help: str = "", low: int = 0,
    make: type[Byte] = Byte,
) -> Byte:  # fmt: skip
    packed = None if disk is None else Bits(disk)
    return make(
        name, label, title, help, offset, high, initial or 0, low, display, packed,
        sure=sure, has_initial=initial is not None,
    )  # fmt: skip


# fmt: off
def _setup(reserved: int) -> Table:
    dump, disk = 236 + reserved, 224 + reserved
    switch = choice("off", "normal|norm", *_GLOBAL)
    return Table(dump + 5, [
        _row("tune", "Master tune", "Master tune", 10, 0, 63, 0, _I, _SIGNED, low=-64, make=W4),
        _row("volume1", "Volume I", "Master volume I", 14, 2, 99, 99, _I),
        _row("volume2", "Volume II", "Master volume II", 15, 3, 99, 99, _I),
        _row("device", "Device", "Device number", 235, 223, 17, 17, _I,
             choice("off", *_CHANNELS, "all"), "Off shuts out SysEx."),
        _row("program_map", "Program map", "Program change map", 234, 222, 1, 0, _I, SWITCH),
        _row("program_change", "Program change", "Program change", dump, disk, 17, 2, _C,
             choice("off", "all", *_GLOBAL)),
        _row("control_change", "Control change", "Control change", dump + 1, disk + 1, 17, 1, _C,
             switch),
        _row("aftertouch", "Aftertouch", "Aftertouch", dump + 2, disk + 2, 17, 1, _C, switch),
        _row("pitch_bend", "Pitch bend", "Pitch bend", dump + 3, disk + 3, 17, 1, _C, switch),
        _row("notes", "Note on/off", "Notes played", dump + 4, disk + 4, 2, 0, _C,
             choice("all", "odd", "even")),
        *(_row(f"controller.{n + 1}", str(n + 1), f"Controller map entry {n + 1}", 16 + n, 4 + n,
               7, None, _I, _CONTROL) for n in range(90)),
        *(_row(f"program.{n + 1}", str(n + 1), f"Program {n + 1}'s performance", 106 + n, 94 + n,
               31, None, _I, FROM_ONE) for n in range(128)),
    ])


def _slot(number: int) -> list[Byte]:
    n, name, title = number - 1, f"slot{number}", f"Slot {number}"
    return [
        _row(f"{name}.voice", "VOICE", f"{title} voice", 30 + n, 18 + n, 31, 0, _I, FROM_ONE),
        _row(f"{name}.channel", "CH", f"{title} receive channel", 14 + n, 2 + n, CHANNEL_OFF, 16,
             _I, choice(*_CHANNELS, "omni", "off")),
        _row(f"{name}.group", "GRP", f"{title} group", 46 + n, 34 + n, 15, 0, _I, FROM_ONE,
             "Neighbours in one group act as one part."),
        _row(f"{name}.output", "OUT", f"{title} output", 62 + n, 50 + n, 3, 3, _I,
             choice("off|0", "I|1", "II|2", "I+II|3|both")),
        _row(f"{name}.volume", "VOL", f"{title} volume", 78 + n, 66 + n, 99, 99, _I),
        _row(f"{name}.detune", "DET", f"{title} detune", 94 + 2 * n, 82 + n, 7, 0, _I, _SIGNED,
             low=-7, make=B2),
        _row(f"{name}.shift", "SHIFT", f"{title} note shift", 126 + 2 * n, 98 + n, 24, 0, _I,
             _SIGNED, low=-24, make=B2),
    ]


PERFORMANCE = Table(200, [
    Name("name", "Name", "Performance name", "", 164, 20, packed_at=120, sure=_I),
    *(field for number in SLOTS for field in _slot(number)),
    _row("lfo.wave", "Wave", "LFO wave", 160, 116, 4, None, _I,
         choice("sine", "triangle", "saw up", "saw down", "square")),
    _row("lfo.speed", "Speed", "LFO speed", 158, 114, 99, None, _I),
    _row("lfo.delay", "Delay", "LFO delay", 159, 115, 99, None, _I),
    _row("lfo.sync", "Sync", "LFO sync", 161, 117, 1, None, _I, choice("on", "off"),
         "As printed: 0 is on."),
    _row("lfo.amd", "AMD", "LFO amplitude depth", 162, 118, 99, None, _I),
    _row("lfo.pmd", "PMD", "LFO pitch depth", 163, 119, 99, None, _I),
    _row("trigger.channel", "Channel", "Trigger channel", 186, 142, 15, 0, _C, FROM_ONE),
    _row("trigger.key", "Key", "Trigger key", 187, 143, 127, 81, _C, NOTE,
         "Its range is doubtful."),
    _row("trigger.level", "Level", "Trigger level", 188, 144, 99, 50, _C),
    _row("trigger.gate", "Gate time", "Trigger gate time", 189, 145, 99, 50, _C),
    _row("individual", "Indiv. out", "Individual outputs", 184, 140, 1, 0, _C, SWITCH),
    _row("channel_sync", "Chan. sync", "Channel sync mode", 194, None, 1, 0, _D, SWITCH),
    _row("alternate", "Alternate", "Alternate assign bits", 10, 0, 0xFFFF, None, _I, _HEX,
         "Their order is unknown.", make=Flags),
    _row("key_modes", "Key modes", "Mono and poly bits", 190, None, 0xFFFF, None, _D, _HEX,
         "Their order is unknown.", make=Flags),
])


def _velocity_point(number: int) -> list[Byte]:
    dump, disk = 37 + 3 * number, 25 + 3 * number
    return [
        _row(f"velocity.point{number}", f"Point {number}", f"Velocity break point {number}",
             dump, disk, 99, None, _G),
        _row(f"velocity.level{number}", f"Level {number}", f"Velocity level {number}",
             dump + 1, disk + 1, 99, None, _G),
        _row(f"velocity.depth{number}", f"Depth {number}", f"Velocity depth {number}",
             dump + 2, disk + 2, 127, None, _G, help="Somehow stands for -50 to +50."),
    ]


def _modulation() -> Iterator[Byte]:
    for row, target in enumerate(("amplitude", "pitch", "velocity")):
        for n, source in enumerate(("wheel", "foot", "aftertouch", "breath"), 4 * row):
            yield _row(f"{target}_mod.{source}", source.capitalize(),
                       f"{target.capitalize()} from {source}", 46 + n, 34 + n, 127, None, _G,
                       help="Its range is unknown.")


_AMPLITUDE_EG = (
    ("ar", "Attack rate", 2), ("d1r", "First decay rate", 3), ("d1l", "First decay level", 0),
    ("d2r", "Second decay rate", 4), ("d2l", "Second decay level", 1), ("rr", "Release rate", 5),
)

TIMBRE = Table(82, [
    Name("name", "Name", "Timbre name", "", 58, 10, packed_at=46, sure=_G),
    _row("wave", "Wave", "Wave number", 10, 0, WAVES - 1, 0, _C, FROM_ONE),
    _row("filter", "Filter", "Filter number", 12, 2, 31, 0, _C, FROM_ONE),
    _row("tune", "Tune", "Tune", 20, 10, 200, 0, _C, _SIGNED, "Its unit is unknown.", -200, W4),
    _row("volume", "Volume", "Timbre volume", 38, 26, 99, None, _G),
    _row("bend.range", "Range", "Pitch bend range", 13, 3, 12, 2, _C),
    _row("bend.step", "Step", "Pitch bend step", 14, 4, 12, 0, _C),
    _row("lfo.speed", "Speed", "Own LFO speed", 15, 5, 7, 0, _C, FROM_ONE),
    _row("lfo.pmd", "PMD", "Own LFO pitch depth", 16, 6, 7, 0, _C),
    _row("lfo.amd", "AMD", "Own LFO amplitude depth", 17, 7, 3, 0, _C),
    *(_row(f"aeg.{name}", name.upper(), title, 24 + n, 12 + n, 99, 99, _C)
      for name, title, n in _AMPLITUDE_EG),
    _row("aeg.scaling", "Scaling", "EG rate scaling", 18, 8, 99, 50, _D),
    *(_row(f"peg.r{n}", f"R{n}", f"Pitch EG rate {n}", 29 + n, 17 + n, 99, 99, _C)
      for n in range(1, 5)),
    *(_row(f"peg.l{n}", f"L{n}", f"Pitch EG level {n}", 33 + n, 21 + n, 99, 50, _C)
      for n in range(1, 5)),
    _row("velocity.bias", "Bias", "Velocity bias mode", 19, 9, 1, 0, _D, choice("normal", "zero")),
    _row("velocity.curve", "Curve", "Velocity curve", 39, 27, 1, None, _G, SWITCH),
    *_velocity_point(1),
    *_velocity_point(2),
    *_modulation(),
])

FILTER = Table(148, [
    _row("table", "Table", "Filter table", 11, None, 15, THROUGH, _D, _TABLE, make=TableNumber),
    _row("axis", "Dynamic", "Dynamic axis", 13, None, 1, 0, _D, choice("X", "Y")),
    *(_row(f"dynamic_{moving}.{axis}", axis.upper(),
           f"{axis.upper()} while {moving.upper()} is dynamic", offset, None, 99, 99, _D)
      for moving, axis, offset in (("x", "x", 15), ("x", "y", 17), ("y", "x", 19), ("y", "y", 21))),
    *(_row(f"eg.r{n}", f"R{n}", f"Filter EG rate {n}", 21 + 2 * n, None, 99, 99, _D)
      for n in range(1, 5)),
    *(_row(f"eg.l{n}", f"L{n}", f"Filter EG level {n}", 29 + 2 * n, None, 99, 50, _D)
      for n in range(1, 5)),
    _row("lfo.wave", "Wave", "Filter LFO wave", 45, None, 4, 4, _D,
         choice("triangle", "saw down", "saw up", "3", "4"), "Two names are lost."),
    _row("lfo.speed", "Speed", "Filter LFO speed", 39, None, 99, 30, _D),
    _row("lfo.delay", "Delay", "Filter LFO delay", 41, None, 99, 0, _D),
    _row("lfo.depth", "Depth", "Filter LFO depth", 43, None, 99, 0, _D),
])

FACTORY_FILTER_TABLES = {
    "LOW_LPF": "low-pass, 300-3300 Hz, level 0-30 dB",
    "LOW_HPF": "high-pass, 300-3300 Hz, level 0-30 dB",
    "HIGH_LPF": "low-pass, 2100-8100 Hz, level 0-30 dB",
    "HIGH_HPF": "high-pass, 2100-8100 Hz, level 0-30 dB",
    "LOSL_LPF": "low-pass, 300-3300 Hz, slope 0-4 dB/kHz",
    "LOSL_HPF": "high-pass, 11300-14300 Hz, slope 0-4 dB/kHz",
    "HISL_LPF": "low-pass, 2100-8100 Hz, slope 0-4 dB/kHz",
    "HISL_HPF": "high-pass, 13100-18100 Hz?, slope 0-4 dB/kHz",
}
"""The 8 of the 16 whose descriptions survive. Which number each has is unknown."""
# fmt: on


@dataclass(frozen=True)
class SamplerRecord(Record):
    @classmethod
    def from_disk(cls, record: bytes) -> Self:
        """Fields that only a dump holds read as zero."""
        return cls(cls.table.unpack(record))

    @property
    def name(self) -> str:
        return self.get("name") if "name" in self.table.fields else ""


class Setup(SamplerRecord):
    table = _setup(reserved=4)
    noun = "setup"


class FirstSetup(Setup):
    """As version 1 of the system lays it out."""

    table = _setup(reserved=2)


class Performance(SamplerRecord):
    table = PERFORMANCE
    noun = "performance"


class Timbre(SamplerRecord):
    table = TIMBRE
    noun = "timbre"


class Filter(SamplerRecord):
    table = FILTER
    noun = "filter"


class WaveName(SamplerRecord):
    table = Table(18, [Name("name", "Name", "Wave name", "", 10, 8, packed_at=0, sure=_D)])
    noun = "wave name"
