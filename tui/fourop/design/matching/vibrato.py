"""Following a note's pitch as it wavers, and setting the LFO to do the same."""

from itertools import product

import numpy as np

from fourop.design.matching.cycles import Doubles
from fourop.design.matching.pitch import hertz_of
from fourop.design.matching.target import RATE, SECONDS, Target
from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.sound.chip.tables import SEMITONE
from fourop.tx81z.voice import Voice

SENSITIVITY, DEEPEST = 5, 60
_SPEEDS, _DELAYS = range(22, 46), (0, 12, 24, 36)
_ENSEMBLE_SPEED = 60
_STEP = 0.01
_SETTLED = 0.1
"""Seconds, before which the pitch is still that of the attack."""
_LEAST_CENTS, _ENSEMBLE_CENTS = 2, 6
_ALIKE = 0.4
"""The correlation from which the LFO is taken to follow the pitch."""


def pitch_track(target: Target, times: Doubles) -> Doubles:
    """In cents from its usual pitch, by how fast the phases of the first harmonics turn."""
    pitch = hertz_of(target.note + 12 * target.octaves)
    size = round(max(0.03, 4 / pitch) * RATE)
    harmonics = pitch * np.arange(1, 7)
    probes = np.exp(-2j * np.pi * np.arange(size)[:, None] * harmonics / RATE)
    probes *= np.hanning(size)[:, None]
    padded = np.pad(target.samples, (size // 2, size + round(SECONDS * RATE)))
    places = np.rint(times * RATE).astype(int)[:, None] + np.arange(size)
    turns = (padded[places + 1] @ probes) * np.conj(padded[places] @ probes)
    ratios = np.angle(turns) * RATE / (2 * np.pi * harmonics)
    weights = np.abs(turns) ** 0.5 + 1e-12
    cents = 1200 * np.log2(np.average(ratios.clip(0.9, 1.1), axis=1, weights=weights))
    cents -= np.median(cents)
    # Where the note has faded, noise gives wild readings.
    reach = 3 * np.median(np.abs(cents))
    return np.asarray(cents.clip(-reach, reach), np.float64)


def lfo_track(voice: Voice, times: Doubles) -> Doubles:
    """The cents that the LFO adds."""
    places = np.rint(times * CHIP_RATE).astype(int)
    pitch = Lfo(voice).render(int(places[-1]) + 1, Controls()).pitch
    return np.zeros(len(times)) if pitch is None else pitch[places] * (100 / SEMITONE)


def vibrato_settings(target: Target, voice: Voice) -> dict[str, int]:
    """What makes `voice` waver in step with the target. Nothing, if that is steady."""
    times = np.arange(_SETTLED, min(target.hold - 0.03, SECONDS), _STEP, dtype=np.float64)
    if not target.harmonic or len(times) < 40:
        return {}
    heard = pitch_track(target, times)
    if heard.std() < _LEAST_CENTS:
        return {}
    fits = []
    for speed, delay in product(_SPEEDS, _DELAYS):
        settings = {"lfo.speed": speed, "lfo.delay": delay, "lfo.pms": SENSITIVITY}
        track = lfo_track(voice.with_numbers(settings | {"lfo.pmd": DEEPEST}), times)
        size = float(np.linalg.norm(track)) + 1e-9
        fits.append((float(heard @ track / np.linalg.norm(heard)) / size, size, settings))
    likeness, size, settings = max(fits, key=lambda fit: fit[0])
    if likeness < _ALIKE:
        if heard.std() < _ENSEMBLE_CENTS:
            return {}
        # Several players waver with no one rhythm. A fast vibrato blurs the partials as they do.
        likeness, settings = 1, settings | {"lfo.speed": _ENSEMBLE_SPEED, "lfo.delay": 0}
    depth = likeness * float(np.linalg.norm(heard)) / size
    return settings | {"lfo.pmd": round(min(1, depth) * DEEPEST)}
