"""One operator of one note: a phase, a wave and an envelope."""

import numpy as np

from fourop.sound.chip.envelope import EnvelopeGenerator
from fourop.sound.chip.feedback import fed_back
from fourop.sound.chip.lfo import Modulation
from fourop.sound.chip.registers import Registers, key_code
from fourop.sound.chip.tables import (
    DETUNE_STEPS,
    HEIGHTS,
    PHASE_STEPS,
    QUIETEST,
    SILENT,
    WAVE_SIZE,
    WAVES,
    Integers,
)

# The chip's phase has 20 bits. Two more carry the fraction of a fixed frequency's step.
_SPARE_BITS = 2
_FRACTION_BITS = 10 + _SPARE_BITS
_STEP_PER_HZ = 75


class Operator:
    def __init__(self, registers: Registers) -> None:
        self.registers = registers
        self.envelope = EnvelopeGenerator()
        self.total_level = 0
        self._pitch = self._phase = self._step = 0
        self._tuning: tuple[int, int] | None = None
        self._steps = PHASE_STEPS
        self._last_two: Integers = np.zeros(2, np.int64)

    def tune(self, pitch: int) -> None:
        own = self.registers
        self._pitch = pitch + own.offset
        detune = DETUNE_STEPS[abs(own.detune)][key_code(pitch) >> 2]
        if own.detune < 0:
            detune = -detune
        if self._tuning != (detune, own.sixteenths):
            self._tuning = (detune, own.sixteenths)
            self._steps = (PHASE_STEPS + detune) * own.sixteenths >> 4 << _SPARE_BITS
        self._step = _STEP_PER_HZ * own.hz or int(self._steps.take(self._pitch, mode="clip"))

    def render(
        self, start: int, count: int, modulation: Modulation, inputs: list[Integers]
    ) -> Integers | None:
        """The output from sample `start` on, given its modulators'. None is silence."""
        own = self.registers
        phases = self._advance(count, modulation.pitch)
        logs = self._attenuation(start, count, modulation.attenuation)
        if logs is None:
            self._last_two = np.array([self._last_two[1] if count == 1 else 0, 0])
            return None
        phases >>= _FRACTION_BITS
        if own.feedback:
            output = fed_back(own.wave, own.feedback, phases, logs, self._last_two)
            self._last_two = output[-2:]
            return output[2:]
        if inputs:
            phases += sum(inputs[1:], inputs[0]) >> 1
        phases &= WAVE_SIZE - 1
        logs += WAVES[own.wave].take(phases)
        return HEIGHTS.take(logs)

    def _advance(self, count: int, vibrato: Integers | None) -> Integers:
        if self.registers.hz or vibrato is None:
            first = self._phase + self._step
            phases = np.arange(first, first + self._step * count, self._step, dtype=np.int64)
        else:
            steps = self._steps.take(vibrato + self._pitch, mode="clip")
            steps[0] += self._phase
            phases = steps.cumsum()
        self._phase = int(phases[-1]) % (WAVE_SIZE << _FRACTION_BITS)
        return phases

    def _attenuation(self, start: int, count: int, tremolo: Integers | None) -> Integers | None:
        """At each sample, in the units of the waves' logarithms. None if nothing gets through."""
        levels, lengths = self.envelope.between(start, start + count)
        levels = (levels >> self.registers.envelope.shift) + 8 * self.total_level
        if levels[0] >= SILENT and levels.min() >= SILENT:
            return None
        if self.registers.tremolo and tremolo is not None:
            shaken: Integers = levels.repeat(lengths) + tremolo
            return np.minimum(shaken, QUIETEST, out=shaken) << 2
        return (np.minimum(levels, QUIETEST) << 2).repeat(lengths)
