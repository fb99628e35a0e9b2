"""A DX7 voice's LFO on the TX81Z: the same speed, wait and depths, in the nearest wave."""

from functools import cache

import numpy as np

from fourop.design.conversion.from_dx7.original import Original
from fourop.sound.chip.lfo import Lfo, fade_after
from fourop.sound.chip.registers import LOG, stretched
from fourop.sound.chip.tables import CONTROL_TICK, RATE, SEMITONE
from fourop.sound.dx7.envelope import Doubles
from fourop.sound.dx7.levels import FULL
from fourop.sound.dx7.lfo import SAMPLE_AND_HOLD, delay_seconds, dip, lfo_hertz, vibrato_octaves
from fourop.tx81z.voice import Voice

_WAVES = (2, 0, 0, 1, 2, 3)
_SETTINGS = range(100)
# The greatest vibrato at each sensitivity, in octaves.
_REACHES = np.array([0, 4, 8, 16, 32, 64, 254, 508]) / (12 * SEMITONE)
# In the DX7's units of level, of which four make one of the chip's, at AMS 1.
_DIPS = np.array([8 * (LOG[255 - stretched(depth)] >> 1) for depth in _SETTINGS])
_DEEPEST_DIP = 2000
"""A deeper tremolo is only silent for longer."""


def lfo_settings(original: Original) -> dict[str, int]:
    voice = original.voice
    wave = _WAVES[voice["lfo.wave"]]
    wait, rise = delay_seconds(voice["lfo.delay"])
    return {
        "lfo.wave": wave,
        "lfo.sync": voice["lfo.sync"],
        "lfo.speed": _nearest(np.log(_speeds(wave)), np.log(lfo_hertz(voice["lfo.speed"]))),
        "lfo.delay": _nearest(_half_faded(), wait + rise / 2),
        **_vibrato(original),
        **_tremolo(original),
    }


def trembles(original: Original, number: int) -> bool:
    """The TX81Z has one depth of tremolo, which an operator either takes or leaves."""
    if not original.voice["lfo.amd"]:
        return original.setting(number, "ams") > 0
    return _dip(original, number) > _shared_dip(original) / 3


def _nearest(table: Doubles, wanted: float) -> int:
    return int(np.abs(table - wanted).argmin())


@cache
def _speeds(wave: int) -> Doubles:
    """In hertz. Sample and hold takes a new value 256 times in a period."""
    plain = Voice.initial().with_numbers({"lfo.wave": wave})
    periods = np.array([Lfo(plain.with_numbers({"lfo.speed": each})).period for each in _SETTINGS])
    return np.asarray(RATE / periods * (256 if wave == _WAVES[SAMPLE_AND_HOLD] else 1))


@cache
def _half_faded() -> Doubles:
    """For each delay, the seconds until the LFO is at half its depth."""
    plain, ticks = Voice.initial(), np.arange(2048)
    fades = (fade_after(plain.with_numbers({"lfo.delay": each}), ticks) for each in _SETTINGS[1:])
    return np.array([0, *(fade.searchsorted(128) * CONTROL_TICK / RATE for fade in fades)])


def _vibrato(original: Original) -> dict[str, int]:
    """The wheel adds to the TX81Z's own depth, while the DX7 takes the greater of the two."""
    voice = original.voice
    own, wheel = (vibrato_octaves(depth, voice["lfo.pms"]) for depth in (voice["lfo.pmd"], 99))
    if not wheel:
        return {"lfo.pms": 0, "lfo.pmd": voice["lfo.pmd"]}
    sensitivity = min(7, int(_REACHES.searchsorted(0.9 * wheel)))
    depth, most = (min(99, round(99 * each / _REACHES[sensitivity])) for each in (own, wheel))
    return {"lfo.pms": sensitivity, "lfo.pmd": depth, "wheel.pitch": most - depth}


def _dip(original: Original, number: int) -> float:
    sensitivity, depth = original.setting(number, "ams"), stretched(original.voice["lfo.amd"]) / 256
    level = FULL + 256 * original.levels(number, np.linspace(0, 1, 20), 1).max()
    return min(_DEEPEST_DIP, float(level * (dip(sensitivity, depth) - dip(sensitivity, 0))))


def _shared_dip(original: Original) -> float:
    """The carriers', if they have one."""
    groups = (original.carriers, original.sounding)
    deepest = [max((_dip(original, number) for number in group), default=0) for group in groups]
    return deepest[0] or deepest[1]


def _tremolo(original: Original) -> dict[str, int]:
    if not original.voice["lfo.amd"]:
        return {"lfo.ams": max((original.setting(n, "ams") for n in original.sounding), default=0)}
    wanted = _shared_dip(original)
    # The last few depths are far apart.
    sensitivity = next((each for each in (1, 2) if wanted <= _DIPS[90] << each - 1), 3)
    return {"lfo.ams": sensitivity, "lfo.amd": _nearest(_DIPS << sensitivity - 1, wanted)}
