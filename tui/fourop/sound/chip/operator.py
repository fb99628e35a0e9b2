"""An operator: a phase, a wave and an envelope.

A call to numpy costs as much as a thousand samples do. So the same operator of all a voice's notes
is rendered at once, with a row for each note.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fourop.sound.chip.envelope import EnvelopeGenerator
from fourop.sound.chip.feedback import fed_back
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
    Samples,
)

# The chip's phase has 20 bits. Two more carry the fraction of a fixed frequency's step.
# Above those, sums are left to overflow.
_SPARE_BITS = 2
_FRACTION_BITS = 10 + _SPARE_BITS
_STEP_PER_HZ = 75


class Block(NamedTuple):
    """What all the operators share, for a stretch of samples."""

    starts: Sequence[int]
    """Each note's age."""
    counting: Samples
    """1, 2, 3 and so on, one for each sample."""
    vibrato: tuple[Integers, Integers] | None
    """Its values, and how long each lasts."""
    tremolo: Samples | None
    """In the units of the waves' logarithms."""


class Operator:
    def __init__(self, registers: Registers) -> None:
        self.registers = registers
        self.envelope = EnvelopeGenerator()
        self.total_level = 0
        self.pitch = self.detune = self.step = self.phase = 0
        self.last_two = [0, 0]

    def tune(self, pitch: int) -> None:
        own = self.registers
        self.pitch = pitch + own.offset
        detune = DETUNE_STEPS[abs(own.detune)][key_code(pitch) >> 2]
        self.detune = -detune if own.detune < 0 else detune
        step = int(PHASE_STEPS.take(self.pitch, mode="clip")) + self.detune
        self.step = _STEP_PER_HZ * own.hz or step * own.sixteenths >> 4 << _SPARE_BITS


def render(operators: Sequence[Operator], block: Block, inputs: list[Samples]) -> Samples | None:
    """Their outputs, given their modulators'. They share their registers. None is silence."""
    own, count = operators[0].registers, len(block.counting)
    phases = _advance(operators, block)
    logs = _attenuation(operators, block)
    if logs is None:
        for each in operators:
            each.last_two = [each.last_two[1] if count == 1 else 0, 0]
        return None
    phases >>= _FRACTION_BITS
    if own.feedback:
        last = [each.last_two for each in operators]
        output = fed_back(own.wave, own.feedback, phases, logs, last)
        for each, last_two in zip(operators, output[:, -2:].tolist(), strict=True):
            each.last_two = last_two
        return output[:, 2:]
    if inputs:
        phases += sum(inputs[1:], inputs[0]) >> 1
    phases &= WAVE_SIZE - 1
    # Nothing is out of range: "clip" is just the quickest mode.
    logs += WAVES[own.wave].take(phases, mode="clip")
    return HEIGHTS.take(logs, mode="clip")


def _advance(operators: Sequence[Operator], block: Block) -> Samples:
    own = operators[0].registers
    columns = np.array([(o.phase, o.step, o.pitch, o.detune) for o in operators], np.int32)
    phases: Samples
    if own.hz or block.vibrato is None:
        phases = columns[:, 1:2] * block.counting
        phases += columns[:, :1]
    else:
        bends, lengths = block.vibrato
        steps = PHASE_STEPS.take(columns[:, 2:3] + bends, mode="clip") + columns[:, 3:]
        phases = (steps * own.sixteenths >> 4 << _SPARE_BITS).repeat(lengths, axis=1)
        phases[:, 0] += columns[:, 0]
        phases.cumsum(axis=1, out=phases)
    for each, phase in zip(operators, phases[:, -1].tolist(), strict=True):
        each.phase = phase
    return phases


def _attenuation(operators: Sequence[Operator], block: Block) -> Samples | None:
    """At each sample, in the units of the waves' logarithms. None if nothing gets through."""
    own, count = operators[0].registers, len(block.counting)
    levels, lengths = EnvelopeGenerator.joined([o.envelope for o in operators], block.starts, count)
    stairs = np.concatenate(levels, dtype=np.int32)
    if own.envelope.shift:
        stairs >>= own.envelope.shift
    stairs += np.array([8 * o.total_level for o in operators], np.int32).repeat([*map(len, levels)])
    if stairs[0] >= SILENT and stairs.min() >= SILENT:
        return None
    logs = (np.minimum(stairs, QUIETEST) << 2).repeat(lengths).reshape(-1, count)
    if own.tremolo and block.tremolo is not None:
        logs += block.tremolo
        np.minimum(logs, QUIETEST << 2, out=logs)
    return logs
