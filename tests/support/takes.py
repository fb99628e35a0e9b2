"""Voices as someone might have recorded them: any key, touch, length, rate and level, with hiss."""

import numpy as np
import soxr

from fourop.sound.audio.waves import Wave
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE


def take(voice, chance):
    """`chance` is a numpy random generator."""
    key, velocity = int(chance.integers(40, 81)), int(chance.integers(64, 128))
    note = render_note(voice, key, velocity, hold=chance.uniform(0.25, 1.5), tail=0.3)
    rate = int(chance.choice([22_050, 44_100, 48_000]))
    lead = np.zeros(int(chance.uniform(0, 0.5) * rate))
    samples = np.concatenate([lead, soxr.resample(note, RATE, rate)])
    samples /= np.abs(samples).max() or 1
    samples += chance.normal(0, 10 ** (-chance.uniform(40, 60) / 20), len(samples))
    return Wave((samples * 10 ** (-chance.uniform(1, 30) / 20)).astype(np.float32), rate)
