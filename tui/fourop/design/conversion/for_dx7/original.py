"""What a TX81Z voice's operators do, in the terms that a DX7 voice needs.

Levels are in the DX7's steps of 0.75 dB. Keys are as played, before transposition.
"""

from functools import cache

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.sound.chip.envelope import EnvelopeGenerator
from fourop.sound.chip.operator import Operator
from fourop.sound.chip.registers import (
    MUTED,
    Controls,
    chip_pitch,
    key_code,
    registers_of,
    total_levels,
)
from fourop.sound.chip.tables import HEIGHTS, PHASE_STEPS, RATE, WAVE_SIZE, WAVES, Integers
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.frequency import key_hertz
from fourop.tx81z.envelope import Envelope
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

TOP = 127
"""The level of a DX7 operator at OUT 99."""
DOUBLING = 8
VELOCITY, HOLD = 100, 1.0
"""With middle C, the note at which the two voices are made to agree."""
_FAINTEST = TOP - 9 * DOUBLING


def level(voice: Voice, number: int, key: int = MIDDLE_C, velocity: int = VELOCITY) -> int:
    """At the envelope's peak. The TX81Z modulates twice as deeply, so this can pass `TOP`."""
    levels = total_levels(voice, chip_pitch(voice, key), velocity, Controls.audition(voice))
    return TOP + DOUBLING - min(MUTED, levels[number])


def sounding(voice: Voice) -> tuple[int, ...]:
    """The operators that can be heard, on some key and at some velocity."""
    heard: list[int] = []
    for number in OPERATORS:
        starts = voice[f"op{number}.ar"] or voice[f"op{number}.shift"]
        targets = voice.algorithm.targets_of(number)
        reaches = not targets or any(target in heard for target in targets)
        if starts and reaches and level(voice, number, 36, 127) > _FAINTEST:
            heard.append(number)
    return tuple(heard)


def hertz(voice: Voice, number: int, key: int) -> float:
    """Without the error in the chip's table of keys, which all the operators share."""
    operator, pitch = Operator(registers_of(voice, number)), chip_pitch(voice, key)
    operator.tune(pitch)
    if operator.registers.hz:
        return operator.registers.hz
    return key_hertz(key + voice["transpose"] - 24) * operator.step / (4 * int(PHASE_STEPS[pitch]))


def attenuations(
    voice: Voice, number: int, key: int, times: Doubles, hold: float = HOLD
) -> Doubles:
    """The steps that the envelope is below its peak."""
    code, key_up = key_code(chip_pitch(voice, key)), round(hold * RATE)
    samples = np.rint(np.maximum(0, times) * RATE).astype(int)
    envelopes = {each: EnvelopeGenerator() for each in (1, number)}
    for each, envelope in envelopes.items():
        envelope.plan_held(0, Envelope.of(voice, each), code)
    held = _read(envelopes[number], 0, np.minimum(samples, key_up))
    for each, envelope in envelopes.items():
        envelope.plan_released(key_up, Envelope.of(voice, each), code, envelopes[1])
    released = _read(envelopes[number], key_up, np.maximum(samples, key_up))
    return np.asarray(
        (np.where(samples < key_up, held, released) >> voice[f"op{number}.shift"]) / 8
    )


def _read(envelope: EnvelopeGenerator, start: int, samples: Integers) -> Integers:
    levels, lengths = envelope.between(start, int(samples.max()) + 1)
    return levels[lengths.cumsum().searchsorted(samples - start, "right")]


@cache
def harmonics(wave: int) -> dict[int, float]:
    """The strong ones among a wave's first eight, and their heights beside a sine's."""
    cycle = HEIGHTS[WAVES[wave]] / HEIGHTS[0]
    heights = np.abs(np.fft.rfft(cycle)) * 2 / WAVE_SIZE
    return {number: float(heights[number]) for number in range(1, 9) if heights[number] > 0.02}
