"""Waves as a TX16W holds them."""

import numpy as np

from fourop.sound.audio.waves import Wave
from fourop.storage.files import safe_name
from fourop.tx16w.waves.from_voice import Recipe, sample_voice


def noise(frames, rate=50_000.0, loop=None):
    return Wave.from_integers(
        np.random.default_rng(1).integers(-2048, 2048, frames), 12, rate, loop
    )


def sampled(voice, **recipe):
    return sample_voice(voice, safe_name(voice.name), Recipe(**recipe))
