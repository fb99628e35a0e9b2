"""How the unit's firmware turns a voice, a key and the controllers into values for its chip."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from fourop.sound.chip.tables import SEMITONE
from fourop.tx81z.envelope import Envelope
from fourop.tx81z.frequency import COARSE, fixed_hz
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

MUTED = 127
"""The total level of an operator that is switched off. A step is 0.75 dB."""
_LOWEST_NOTE, _NOTES = 13, 96
_BASE_OFFSETS = (0, 384, 500, 608)
# The more carriers there are, the quieter each is.
_CARRIER_ALLOWANCE = {1: 0, 2: 8, 3: 13, 4: 16}
_BIAS_DEPTHS = (0, 37, 73, 110, 146, 183, 219, 255)
_BEND_RANGES = (0, 16, 33, 49, 65, 81, 97, 113, 129, 145, 162, 178, 194)

# fmt: off
_LOW_LEVELS = (
    127, 122, 118, 114, 110, 107, 104, 102, 100, 98, 96, 94, 92, 90, 88, 86, 85, 84, 82, 81,
)
_KEY_CURVE = (
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 16, 19, 23, 28, 33, 39, 47, 57, 67, 80, 95, 113, 134,
    160, 190, 224, 255,
)
VELOCITY_CURVE = (
    254, 192, 180, 174, 168, 162, 158, 152, 148, 144, 141, 138, 134, 130, 128, 125,
    122, 119, 116, 114, 112, 109, 107, 105, 103, 101, 99, 97, 95, 93, 92, 90,
    88, 86, 85, 83, 82, 81, 79, 78, 76, 75, 74, 72, 71, 70, 68, 67,
    66, 65, 64, 63, 62, 60, 59, 58, 57, 56, 55, 54, 53, 52, 50, 49,
    48, 47, 46, 45, 44, 43, 42, 41, 40, 39, 38, 37, 36, 35, 34, 33,
    32, 31, 30, 29, 28, 27, 26, 26, 25, 24, 23, 22, 22, 21, 20, 19,
    18, 18, 17, 16, 16, 15, 14, 14, 13, 12, 12, 11, 11, 10, 9, 9,
    8, 7, 7, 6, 6, 5, 5, 4, 4, 3, 3, 2, 2, 1, 1, 0,
)
# fmt: on

_LOG_QUIRKS = {185: 1} | dict.fromkeys((206, 210, 215, 219, 224, 229, 234, 239, 245, 250), -1)
LOG = (
    255,
    *(min(255, int(32 * math.log2(256 / n))) + _LOG_QUIRKS.get(n, 0) for n in range(1, 256)),
)
"""For a position of 0-255, an attenuation in half steps of total level: 12 dB at half way."""


@dataclass
class Controls:
    """Where the controllers stand, in MIDI's values."""

    bend: int = 0
    wheel: int = 0
    breath: int = 0
    foot: int = 127
    volume: int = 127

    @classmethod
    def audition(cls, voice: Voice) -> Self:
        """At rest, but with full breath for a voice that is mute or dull without it."""
        biased = voice["breath.eg_bias"] and any(voice[f"op{n}.ebs"] for n in OPERATORS)
        return cls(breath=127 if biased else 0)


def stretched(value: int) -> int:
    """0-99 as 0-255."""
    return 165 * value >> 6


def controlled(sensitivity: int, position: int) -> int:
    """A controller's effect, 0-255."""
    return stretched(sensitivity) * 2 * position >> 8


def _withheld(sensitivity: int, position: int) -> int:
    return stretched(sensitivity) - controlled(sensitivity, position)


def chip_pitch(voice: Voice, note: float) -> int:
    """A MIDI note, transposed, and moved by octaves into the chip's range."""
    semitones = note - _LOWEST_NOTE + voice["transpose"] - 24
    nearest = round(semitones)
    octaves = nearest // 12 if nearest < 0 else max(0, (nearest - _NOTES) // 12 + 1)
    return round((semitones - 12 * octaves) * SEMITONE)


def folded(pitch: int) -> int:
    """Moved by whole octaves into the chip's range."""
    octave = 12 * SEMITONE
    return min(max(pitch, pitch % octave), _NOTES * SEMITONE - octave + pitch % octave)


def bend(voice: Voice, controls: Controls) -> int:
    """In 256ths of a semitone. Only the wheel's high byte counts, and it has a dead centre."""
    steps, reach = controls.bend >> 7, voice["bend"]
    if 0 < abs(steps) < 24:
        steps += 1 if steps < 0 else -1
    if reach == 12 and steps == 63:
        return 12 * 256
    if reach == 12 and steps < 0:
        return 48 * steps + 32 * (steps % 2)
    if steps < 0 and reach:
        return (4 * steps + 2) * _BEND_RANGES[reach] - 1 >> 4
    return 4 * steps * _BEND_RANGES[reach] >> 4


def key_code(pitch: int) -> int:
    """The chip's number for the semitone at or below `pitch`. It skips every fourth."""
    semitone = max(0, min(_NOTES - 1, pitch // SEMITONE))
    return semitone + semitone // 3


def total_levels(
    voice: Voice, pitch: int, velocity: int, controls: Controls, attenuation: int = 0
) -> dict[int, int]:
    """Each operator's attenuation, 0-127."""
    attenuation += volume_attenuation(voice, 2 * controls.volume + 1, controls.foot)
    return levels_at(voice, pitch, VELOCITY_CURVE[velocity], controls.breath, attenuation)


def volume_attenuation(voice: Voice, volume: int, foot: int) -> int:
    """In half steps, for a volume of 0-255. The foot's share comes off before the logarithm."""
    return LOG[max(0, volume - _withheld(voice["foot.volume"], foot))]


def levels_at(
    voice: Voice, pitch: int, softness: int, breath: int, attenuation: int
) -> dict[int, int]:
    """`softness` is on the scale of `VELOCITY_CURVE`. The parts are added up in half steps."""
    carriers = voice.algorithm.carriers
    height = _KEY_CURVE[max(0, key_code(pitch + SEMITONE // 2) - 14) >> 2]
    bias = _withheld(voice["breath.eg_bias"], breath)

    def level(number: int) -> int:
        out, ls, kvs, ebs = (voice[f"op{number}.{name}"] for name in ("out", "ls", "kvs", "ebs"))
        base = _LOW_LEVELS[out] if out < len(_LOW_LEVELS) else 99 - out
        halves = 2 * base + (height * stretched(ls) >> 8)
        halves += kvs and 15 - 2 * kvs + (32 * kvs * softness >> 8)
        halves += LOG[255 - (_BIAS_DEPTHS[ebs] * bias >> 8)]
        if number in carriers:
            halves += 2 * _CARRIER_ALLOWANCE[len(carriers)] + attenuation
        return min(MUTED, halves >> 1)

    return {number: level(number) for number in OPERATORS}


class Registers(NamedTuple):
    """The values for one operator that depend on the voice alone."""

    wave: int
    sixteenths: int
    """The multiple of the note's frequency."""
    offset: int
    """The pitch added to make ratios such as 1.41."""
    detune: int
    hz: int
    """The fixed frequency, or 0 to follow the keys."""
    feedback: int
    tremolo: bool
    envelope: Envelope


@lru_cache(maxsize=128)
def registers_of(voice: Voice, number: int) -> Registers:
    def own(name: str) -> int:
        return voice[f"op{number}.{name}"]

    multiple, base = COARSE[own("coarse")]
    return Registers(
        wave=own("wave"),
        sixteenths=(16 * multiple or 8) | own("fine"),
        offset=_BASE_OFFSETS[base],
        detune=own("detune") - 3,
        hz=own("fixed") and fixed_hz(own("coarse"), own("fine"), own("range")),
        feedback=voice["feedback"] if number == 4 else 0,
        tremolo=bool(own("ame")),
        envelope=Envelope.of(voice, number),
    )
