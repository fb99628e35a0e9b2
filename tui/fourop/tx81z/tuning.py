"""Micro tuning: a pitch for each key, as a note and sixty-fourths of a semitone above it.

A pitch here is a MIDI note number with a fraction: 69.0 is 440 Hz.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from fourop.core.display import NOTE, PITCH_CLASSES, note_name
from fourop.core.errors import ParameterError
from fourop.core.fields import Changes, Field, Parameter
from fourop.core.midi import MIDDLE_C
from fourop.core.record import Table
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Kind
from fourop.tx81z.setup import KEY_NAMES

STEPS = 64
LOWEST_NOTE, HIGHEST_NOTE = 13, 108
LOWEST_PITCH, HIGHEST_PITCH = float(LOWEST_NOTE), HIGHEST_NOTE + (STEPS - 1) / STEPS
_AMOUNT = r"(?:\d{1,6}(?:\.\d*)?|\.\d+)"
_STEP_HELP = "A step is 1.56 cents."


def hertz(pitch: float) -> float:
    return 440 * 2 ** ((pitch - 69) / 12)


def pitch_of(frequency: float) -> float:
    return 69 + 12 * math.log2(frequency / 440)


def in_range(pitch: float) -> bool:
    return LOWEST_PITCH <= round(pitch * STEPS) / STEPS <= HIGHEST_PITCH


def folded(pitch: float) -> float:
    """Brought into range by octaves, as the unit does with its presets."""
    pitch = round(pitch * STEPS) / STEPS
    if pitch < LOWEST_PITCH:
        return LOWEST_PITCH + (pitch - LOWEST_PITCH) % 12
    return HIGHEST_PITCH - (HIGHEST_PITCH - pitch) % 12 if pitch > HIGHEST_PITCH else pitch


class Scale(NamedTuple):
    name: str
    offsets: tuple[int, ...] = (0,) * 12
    """From equal temperament, for C to B in the key of C, in sixty-fourths."""
    keyed: bool = False
    key_size: float = 1
    """Semitones from one key to the next."""
    middle_c: float = MIDDLE_C
    tonic: int = 0
    """What the panel calls key 0. Pure minor goes by the relative minor."""

    def pitch(self, note: int, key: int = 0) -> float:
        offset = self.offsets[(note - key * self.keyed) % 12]
        return self.middle_c + (note - MIDDLE_C) * self.key_size + offset / STEPS

    def key_name(self, key: int) -> str:
        return PITCH_CLASSES[(key + self.tonic) % 12]

    def title(self, key: int) -> str:
        return f"{self.name} in {self.key_name(key)}" if self.keyed else self.name


SCALES = (
    Scale("Equal"),
    Scale("Pure(major)", (10, -9, 13, 20, 1, 9, -10, 11, -8, 0, 21, 3), keyed=True),
    Scale("Pure(minor)", (10, -9, -1, 20, 1, 9, -10, 11, -8, 0, 21, 3), keyed=True, tonic=9),
    Scale("Mean tone", (7, -9, 2, 13, -2, 9, -7, 4, -11, 0, 11, -4), keyed=True),
    Scale("Pythagorean", (-4, 5, -1, -8, 1, -5, 4, -3, 6, 0, -6, 3), keyed=True),
    Scale("Werckmeister", (8, 1, 3, 4, 1, 6, 0, 5, 3, 0, 5, 3)),
    Scale("Kirnberger", (7, 0, 2, 3, -2, 5, 0, 4, 2, 0, 4, -1)),
    Scale("Vallotti&young", (4, 0, 1, 3, -1, 5, -1, 3, 1, 0, 4, -3)),
    Scale("1/4 Shift eql", (32,) * 12),
    Scale("1/4 Tone", key_size=1 / 2, middle_c=66),
    Scale("1/8 Tone", key_size=1 / 4, middle_c=63),
)


@dataclass(frozen=True)
class Pitch(Field):
    """A key's note and fine together. It shows as the panel does: the nearest note, and steps."""

    note: Parameter
    fine: Parameter

    @property
    def offsets(self) -> Sequence[int]:
        return (self.note.offset, self.fine.offset)

    @property
    def span(self) -> str:
        return "such as C3+10, C3-14c or 440Hz"

    @property
    def large_step(self) -> int:
        return STEPS

    def value(self, data: bytes) -> float:
        return self.note.read(data) + self.fine.read(data) / STEPS

    def store(self, pitch: float) -> Changes:
        note, fine = divmod(round(max(LOWEST_PITCH, min(HIGHEST_PITCH, pitch)) * STEPS), STEPS)
        return self.note.store(note) | self.fine.store(fine)

    def show(self, data: bytes) -> str:
        note, fine = self.note.read(data), self.fine.read(data)
        above = fine > STEPS // 2
        return f"{note_name(note + above)}{fine - STEPS * above:+d}"

    def step(self, data: bytes, by: int) -> Changes:
        return self.store(self.value(data) + by / STEPS)

    def parse(self, text: str, data: bytes) -> Changes:
        pitch = self.typed_pitch(text.replace(" ", "").replace(",", ".").lower())
        if pitch is None:
            raise self.refuse(text)
        if not in_range(pitch):
            raise ParameterError(f"{self.name} cannot be '{text}': the unit spans C#-1 to C7.")
        return self.store(pitch)

    def typed_pitch(self, typed: str) -> float | None:
        if match := re.fullmatch(rf"({_AMOUNT})hz", typed):
            return pitch_of(max(1, float(match[1])))
        if match := re.fullmatch(rf"([a-g][#b]?-?\d|\d+)(?:([+-]{_AMOUNT})(c|cents)?)?", typed):
            note = next((n for n in range(128) if match[1] in _spellings(n)), 0)
            return note + float(match[2] or 0) / (100 if match[3] else STEPS)
        return None


@dataclass(frozen=True)
class _Cents(Pitch):
    key: int

    @property
    def span(self) -> str:
        return "cents from equal temperament"

    def show(self, data: bytes) -> str:
        return f"{100 * (self.value(data) - self.key):+.1f}"

    def typed_pitch(self, typed: str) -> float | None:
        match = re.fullmatch(rf"([+-]?{_AMOUNT})(?:c|cents)?", typed)
        return self.key + float(match[1]) / 100 if match else super().typed_pitch(typed)


class _Hertz(Pitch):
    @property
    def span(self) -> str:
        return f"{hertz(LOWEST_PITCH):.1f} to {hertz(HIGHEST_PITCH):.0f} Hz"

    def show(self, data: bytes) -> str:
        return f"{hertz(self.value(data)):.2f}"

    def typed_pitch(self, typed: str) -> float | None:
        return super().typed_pitch(f"{typed}hz" if re.fullmatch(_AMOUNT, typed) else typed)


def _spellings(note: int) -> list[str]:
    return [word.lower() for word in (NOTE.show(note), *NOTE.also(note))]


PITCH_HEADING = "PANEL"
"""What the Tuning page calls a key's note and fine together."""


def _key(name: str, index: int, key: int) -> list[Field]:
    label = note_name(key)
    note = Parameter(
        f"{name}.note", "NOTE", f"Note for {label}", "The semitone at or below its pitch.",
        2 * index, HIGHEST_NOTE, int(folded(key)), LOWEST_NOTE, NOTE,
    )  # fmt: skip
    fine = Parameter(f"{name}.fine", "FINE", f"Fine for {label}", _STEP_HELP, 2 * index + 1, 63)
    return [
        Pitch(name, label, f"Pitch of {label}", _STEP_HELP, note, fine),
        note,
        fine,
        _Cents(f"{name}.cents", "CENTS", f"Offset of {label}", _STEP_HELP, note, fine, key),
        _Hertz(f"{name}.hz", "Hz", f"Frequency of {label}", _STEP_HELP, note, fine),
    ]


@dataclass(frozen=True)
class Tuning(Block):
    keys: ClassVar[range]
    """The MIDI notes that it has an entry for."""

    @classmethod
    def pitch_fields(cls) -> list[Pitch]:
        return [field for field in cls.table if type(field) is Pitch]

    @classmethod
    def from_pitches(cls, pitches: Iterable[float]) -> Self:
        """One pitch for each of `keys`. Those out of range are folded back by octaves."""
        changes: Changes = {}
        for field, pitch in zip(cls.pitch_fields(), pitches, strict=True):
            changes |= field.store(folded(pitch))
        return cls.initial().patched(changes)

    @classmethod
    def from_scale(cls, scale: Scale, key: int = 0) -> Self:
        return cls.from_pitches(scale.pitch(note, key) for note in cls.keys)

    def pitch(self, key: int) -> float:
        """What any MIDI key plays. An octave table repeats."""
        octaves, index = divmod(key - self.keys.start, len(self.keys))
        note, fine = self.data[2 * index : 2 * index + 2]
        return max(LOWEST_NOTE, min(HIGHEST_NOTE, note)) + min(fine, 63) / STEPS + 12 * octaves

    def key_in(self, scale: Scale) -> int | None:
        """The key in which a preset gives this table, if there is one."""
        for key in range(12 if scale.keyed else 1):
            if all(self.pitch(note) == folded(scale.pitch(note, key)) for note in self.keys):
                return key
        return None

    def cents(self, key: int) -> float:
        """How far a key is from equal temperament."""
        return 100 * (self.pitch(key) - key)


@dataclass(frozen=True)
class OctaveTuning(Tuning):
    table = Table(
        24,
        (f for n, key in enumerate(KEY_NAMES) for f in _key(f"octave.{key}", n, MIDDLE_C + n)),
        {f"octave.{key}": [PITCH_HEADING] for key in KEY_NAMES},
    )
    noun = "octave tuning"
    kind = Kind.OCTAVE
    keys = range(MIDDLE_C, MIDDLE_C + 12)


@dataclass(frozen=True)
class KeyboardTuning(Tuning):
    table = Table(
        256,
        (field for n in range(128) for field in _key(f"keyboard.{n}", n, n)),
        {f"keyboard.{n}": [PITCH_HEADING] for n in range(128)},
    )
    noun = "full keyboard tuning"
    kind = Kind.KEYBOARD
    keys = range(128)


TUNINGS: dict[str, type[Tuning]] = {"octave": OctaveTuning, "keyboard": KeyboardTuning}
