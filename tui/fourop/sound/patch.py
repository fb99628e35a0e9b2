"""All that decides how notes will sound, as one immutable value that any thread may hold."""

from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, Self

from fourop.sound.stand_ins import stand_in
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import ALL_ON, OMNI
from fourop.tx81z.performance import POLYPHONY, Performance
from fourop.tx81z.setup import Effects
from fourop.tx81z.slots import FIRST_PERFORMANCE
from fourop.tx81z.tuning import SCALES, STEPS, KeyboardTuning, OctaveTuning, Tuning
from fourop.tx81z.voice import Voice
from fourop.unit.memory import loaded, named_only
from fourop.unit.panel import LOUDEST
from fourop.unit.unit import Side, Unit

_FULL_VOLUME = 99
_KEYS = range(128)
_ALL_KEYS = frozenset(_KEYS)
_USER_TUNINGS = (OctaveTuning, KeyboardTuning)


class LfoChoice(IntEnum):
    OFF = 0
    FIRST = 1
    SECOND = 2
    VIBRATO = 3


class Effect(IntEnum):
    OFF = 0
    DELAY = 1
    PAN = 2
    CHORD = 3


class LfoSource(NamedTuple):
    """One of the chip's two LFOs."""

    owner: int
    """The number of the instrument whose controllers set its depth."""
    settings: Voice


@dataclass(frozen=True)
class Instrument:
    number: int
    voice: Voice
    lfo: LfoSource | None
    channel: int | None = None
    """None is omni."""
    notes: int = POLYPHONY
    keys: frozenset[int] = _ALL_KEYS
    shift: int = 0
    detune: int = 0
    vibrato: bool = False
    """Whether the firmware makes a vibrato for it, in place of the chip's LFO."""
    tuning: Tuning | None = None
    volume: int = _FULL_VOLUME
    outputs: tuple[bool, bool] = (True, True)
    operators: tuple[bool, ...] = ALL_ON
    stands_for: str = ""
    """The name of the preset that was wanted, if `voice` is only a stand-in."""

    def hears(self, channel: int) -> bool:
        return self.channel in (None, channel)

    def pitch(self, key: int) -> float:
        return (self.tuning.pitch(key) if self.tuning else key) + self.shift


class Setup(NamedTuple):
    """The system settings that bear on sound, with the numbers that the unit gives them."""

    tune: int = STEPS
    notes: int = 0
    control_change: int = 1
    pitch_bend: int = 1
    aftertouch: int = 0

    def plays(self, key: int) -> bool:
        """All keys, the odd ones or the even ones."""
        return not self.notes or key % 2 == self.notes % 2


@dataclass(frozen=True)
class Patch:
    instruments: tuple[Instrument, ...] = ()
    alternate: bool = False
    setup: Setup = field(default_factory=Setup)
    master_volume: int = LOUDEST
    effect: Effect = Effect.OFF
    effects: Effects = field(default_factory=Effects.initial)
    performance_slot: int | None = None
    """None in single mode."""

    @classmethod
    def single(
        cls, voice: Voice, channel: int | None = None, operators: tuple[bool, ...] = ALL_ON
    ) -> Self:
        voice, stands_for = _audible(voice)
        lfo = LfoSource(1, voice)
        return cls(
            (Instrument(1, voice, lfo, channel, operators=operators, stands_for=stands_for),)
        )

    @classmethod
    def performing(cls, performance: Performance, unit: Unit) -> Self:
        """With the voices, tunings and effects that `unit` holds."""
        performance = _as_loaded(performance)
        slots = (performance[f"inst{number}.voice"] for number in performance.sounding)
        voices = tuple(unit.stored_voice(slot) or named_only(slot) for slot in slots)
        own_tunings = (unit.memory.get(Kind.OCTAVE), unit.memory.get(Kind.KEYBOARD))
        effects = unit.memory.get(Kind.EFFECTS)
        return cls(
            _instruments(performance, voices, own_tunings),
            bool(performance["assign"]),
            effect=Effect(performance["effect"]),
            effects=Effects(effects) if effects else Effects.initial(),
            performance_slot=unit.performance_slot or FIRST_PERFORMANCE,
        )

    @classmethod
    def of(cls, unit: Unit) -> Self:
        """What a unit would play now. Call this on the thread that feeds the unit."""
        if unit.side is Side.PERFORMANCE and unit.performance:
            patch = cls.performing(unit.performance, unit)
        elif unit.voice:
            channel = _channel(unit.assumed("system.receive"))
            patch = cls.single(unit.voice, channel, unit.operators or ALL_ON)
        else:
            patch = cls()
        setup = Setup._make(unit.assumed(f"system.{name}") for name in Setup._fields)
        return replace(patch, setup=setup, master_volume=unit.panel.volume)

    @property
    def stand_ins(self) -> dict[str, str]:
        """Each preset that is known only by name, and the voice that sounds in its place."""
        return {each.stands_for: each.voice.name for each in self.instruments if each.stands_for}


_as_loaded = lru_cache(maxsize=8)(Performance.as_loaded)


@lru_cache(maxsize=64)
def _audible(voice: Voice) -> tuple[Voice, str]:
    other = stand_in(voice)
    return (other, voice.name) if other else (loaded(voice), "")


def _channel(number: int) -> int | None:
    return None if number == OMNI else number


@lru_cache(maxsize=8)
def _instruments(
    performance: Performance, stored: tuple[Voice, ...], own_tunings: tuple[bytes | None, ...]
) -> tuple[Instrument, ...]:
    if performance["assign"] and not performance["inst1.notes"]:
        return ()  # Alternate assign listens through instrument 1 alone.
    audible = dict(zip(performance.sounding, map(_audible, stored), strict=True))
    voices = {number: voice for number, (voice, _) in audible.items()}
    tuning = _tuning(performance, own_tunings)

    def instrument(number: int) -> Instrument:
        def own(name: str, of: int = number) -> int:
            return performance[f"inst{of}.{name}"]

        return Instrument(
            number,
            voices[number],
            _lfo(LfoChoice(own("lfo")), voices),
            _channel(own("channel", 1 if performance["assign"] else number)),
            own("notes"),
            frozenset(key for key in _KEYS if performance.plays(number, key)),
            own("shift") - 24,
            own("detune") - 7,
            own("lfo") == LfoChoice.VIBRATO,
            tuning if own("microtune") else None,
            own("volume"),
            (bool(own("output") & 1), bool(own("output") & 2)),
            stands_for=audible[number][1],
        )

    return tuple(map(instrument, voices))


def _tuning(performance: Performance, own_tunings: tuple[bytes | None, ...]) -> Tuning | None:
    table = performance["microtune.table"]
    if table < len(_USER_TUNINGS):
        data = own_tunings[table]
        return _USER_TUNINGS[table](data) if data else None
    scale = SCALES[table - len(_USER_TUNINGS)]
    return KeyboardTuning.from_scale(scale, performance["microtune.key"])


def _lfo(choice: LfoChoice, voices: dict[int, Voice]) -> LfoSource | None:
    """The chip's two LFOs belong to the first two instruments that have notes."""
    if choice in (LfoChoice.FIRST, LfoChoice.SECOND):
        owner = list(voices)[:choice][-1]
        return LfoSource(owner, voices[owner])
    return None
