"""One note of a sound, as a DS plays it."""

import math
from functools import cache
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from fourop.nitro.banks.bank import HIGHEST, Kind, Sound
from fourop.nitro.compiled.swav import CLOCK
from fourop.nitro.sound.envelope import SILENCE_DB, STEP_MS, levels, sustain_db
from fourop.sound.audio.waves import Samples, Wave

RATE = 32_768
"""Of the DS's output."""
LONGEST_TAIL = 6.0
"""The seconds that a note may sound after its end. With DISABLE, a loop would never stop."""

_TONE_TIMER = 8006
_FASTEST_TIMER, _SLOWEST_TIMER = 16, 0xFFFF
_PSG_STEPS = 8
_NOISE_PERIOD = 0x7FFF
_FADE_STEPS = 40


def play(
    sound: Sound, wave: Wave | None, key: int, velocity: int = HIGHEST, hold: float = 1.0
) -> Wave:
    """In stereo, held for `hold` seconds. `wave` is that of a sampled sound."""
    source = _source(sound, wave)
    gains = _gains(sound, velocity, hold)
    if source is None or not len(gains):
        return Wave(np.zeros((1, 2), np.float32), RATE)
    frames = np.arange(round(len(gains) * STEP_MS / 1000 * RATE))
    # The DS does not interpolate: each sample lasts until the next.
    places = (frames * (_rate_at(source, key - sound.root) / RATE)).astype(np.int64)
    if source.loop:
        start, end = source.loop
        places = np.where(places < end, places, start + (places - start) % (end - start))
    else:
        places = places[places < source.frames]
    steps = frames[: len(places)] * len(gains) // len(frames)
    sides = np.array([HIGHEST + 1 - sound.pan, sound.pan], np.float32) / (HIGHEST + 1)
    return Wave(np.outer(source.samples[places] * gains[steps], sides), RATE)


def _source(sound: Sound, wave: Wave | None) -> Wave | None:
    if sound.kind is Kind.PSG and sound.duty < _PSG_STEPS:
        return _tone(np.arange(_PSG_STEPS) >= _PSG_STEPS - sound.duty)
    if sound.kind is Kind.NOISE:
        return _noise()
    return wave if sound.kind.sampled else None


def _tone(highs: ArrayLike) -> Wave:
    samples = np.where(highs, 1, -1).astype(np.float32)
    return Wave(samples, CLOCK / _TONE_TIMER, (0, len(samples)))


@cache
def _noise() -> Wave:
    highs, register = [], 0x7FFF
    for _ in range(_NOISE_PERIOD):
        register, dropped = divmod(register, 2)
        register ^= 0x6000 * dropped
        highs.append(not dropped)
    return _tone(highs)


def _rate_at(wave: Wave, semitones: int) -> float:
    """A timer is a whole number, so the highest notes are a little out of tune."""
    timer = math.floor(round(CLOCK / wave.rate, 6))
    return CLOCK / min(max(int(timer / 2 ** (semitones / 12)), _FASTEST_TIMER), _SLOWEST_TIMER)


def _gains(sound: Sound, velocity: int, hold: float) -> Samples:
    """One for each of the driver's steps, until the note is silent for good."""
    most = math.ceil((hold + LONGEST_TAIL) * 1000 / STEP_MS)
    decibels = np.fromiter(islice(levels(sound, hold * 1000), most), float) + sustain_db(velocity)
    gains = np.where(decibels > SILENCE_DB, 10 ** (decibels / 20), 0).astype(np.float32)
    if len(gains) == most:
        gains[-_FADE_STEPS:] *= np.linspace(1, 0, _FADE_STEPS, dtype=np.float32)
    return np.trim_zeros(gains, "b")
