"""How a note's loudness moves, read from its envelopes.

Measuring the sound itself would mistake a slow beat or tremolo for a fade.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fourop.sound.chip.envelope import EnvelopeGenerator
from fourop.sound.chip.registers import Controls, chip_pitch, key_code, total_levels
from fourop.sound.chip.tables import RATE, SILENT
from fourop.tx81z.envelope import Envelope
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

Decibels = NDArray[np.float64]

RELEASE_DEPTH = 60
"""The decibels that a release time is measured over."""
_DB_PER_UNIT = 0.09407
_SILENCE = -SILENT * _DB_PER_UNIT
# The slowest attack and decay together are over in 200 s.
_TIMES = np.concatenate([[0], np.geomspace(0.001, 200, 400)])
_FADE_FITTED_OVER = 20


class Contour:
    """One key, held for ever. Times are seconds, and levels are dB from full scale."""

    def __init__(self, voice: Voice, key: int, velocity: int) -> None:
        pitch = chip_pitch(voice, key)
        self._code = key_code(pitch)
        self._total_levels = total_levels(voice, pitch, velocity, Controls.audition(voice))
        self._envelopes = {number: Envelope.of(voice, number) for number in OPERATORS}
        self._carriers = voice.algorithm.carriers
        self._operators = {n: self._levels_of(n) for n in OPERATORS}
        self._levels = _together([self._operators[number] for number in self._carriers])

    @property
    def peak(self) -> float:
        return float(self._levels.max())

    @property
    def settled(self) -> float:
        """When the last envelope stops moving."""
        moving = np.any([levels != levels[-1] for levels in self._operators.values()], axis=0)
        return float(_TIMES[np.flatnonzero(moving).max(initial=0) + 1])

    def at(self, seconds: ArrayLike) -> Decibels:
        return np.asarray(np.interp(np.asarray(seconds), _TIMES, self._levels))

    def rises_to(self, decibels: float) -> float:
        """When it first comes within this much of its peak."""
        return float(_TIMES[np.argmax(self._levels >= self.peak - decibels)])

    def falls_by(self, decibels: float) -> float:
        """When it is this far below its peak for good, or silent; infinity if never."""
        return _time_below(self._levels, self.peak - decibels)

    def fade_from(self, seconds: float) -> tuple[float, float]:
        """How fast it fades from then on, in dB a second, and by how many dB in all."""
        level = float(self.at(seconds))
        depth = level - float(self._levels[-1])
        if depth < 1:
            return 0.0, 0.0
        fall = min(_FADE_FITTED_OVER, depth / 2)
        speed = fall / (_time_below(self._levels, level - fall) - seconds)
        return speed, depth if self._levels[-1] > _SILENCE else np.inf

    def release(self, decibels: float = RELEASE_DEPTH) -> float:
        """The seconds that it takes to fall this far, if let go at its loudest."""
        now = round(_TIMES[self._levels.argmax()] * RATE) + 1
        stairs = {number: self._held(number) for number in self._carriers}
        falls = []
        for number, generator in stairs.items():
            generator.plan_released(now, self._envelopes[number], self._code, stairs[1])
            # A note ends with its envelopes, even one that a shift would keep from silence.
            falls.append(-_DB_PER_UNIT * _units(generator, now))
        loudest = max(self._operators[number].max() for number in stairs)
        balance = [self._operators[number].max() - loudest for number in stairs]
        levels = _together([fall + level for fall, level in zip(falls, balance, strict=True)])
        return _time_below(levels, levels[0] - decibels)

    def _held(self, number: int) -> EnvelopeGenerator:
        generator = EnvelopeGenerator()
        generator.plan_held(0, self._envelopes[number], self._code)
        return generator

    def _levels_of(self, number: int) -> Decibels:
        units = _units(self._held(number), 0) >> self._envelopes[number].shift
        return -_DB_PER_UNIT * np.minimum(units + 8 * self._total_levels[number], SILENT)


def _units(generator: EnvelopeGenerator, start: int) -> NDArray[np.int64]:
    """Its attenuation at each of `_TIMES` after sample `start`."""
    levels, lengths = generator.between(start, start + round(_TIMES[-1] * RATE) + 1)
    return np.asarray(levels[lengths.cumsum().searchsorted(_TIMES * RATE, "right")])


def _together(carriers: list[Decibels]) -> Decibels:
    powers = sum(np.where(levels > _SILENCE, 10 ** (levels / 10), 0) for levels in carriers)
    levels: Decibels = np.maximum(10 * np.log10(powers + np.array(1e-12)), _SILENCE)
    return levels


def _time_below(levels: Decibels, floor: float) -> float:
    last = np.flatnonzero(levels > max(floor, _SILENCE)).max(initial=0)
    if last == len(levels) - 1:
        return np.inf
    return float(np.interp(-floor, -levels[last : last + 2], _TIMES[last : last + 2]))
