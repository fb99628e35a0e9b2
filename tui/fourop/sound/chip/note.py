"""One note of a voice: four operators, wired by its algorithm."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fourop.core.midi import MIDDLE_C
from fourop.sound.chip.envelope import Stage
from fourop.sound.chip.lfo import Lfo, Modulation
from fourop.sound.chip.operator import Block, Operator, render
from fourop.sound.chip.output import OutputStage
from fourop.sound.chip.registers import (
    MUTED,
    Controls,
    bend,
    chip_pitch,
    folded,
    key_code,
    registers_of,
    total_levels,
)
from fourop.sound.chip.tables import RATE, SILENT, Integers, Samples
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS

LONGEST_TAIL = 3.0
"""The seconds that `render_note` waits for silence."""
_FADE = round(0.02 * RATE)
_BLOCK = 8192


class Note:
    """A key from the moment that it goes down. Blocks of any size give the same samples.

    `pitch` is a fractional MIDI note to sound in place of `key`, `operators` are the switches of
    OP1 to OP4, and `attenuation` lowers the carriers in steps of 0.38 dB.
    """

    def __init__(
        self,
        voice: Voice,
        key: int,
        velocity: int,
        pitch: float | None = None,
        operators: Sequence[bool] = ALL_ON,
        attenuation: int = 0,
    ) -> None:
        self.key, self.velocity = key, velocity
        self._pitch = key if pitch is None else pitch
        self._attenuation = attenuation
        self._held = True
        self._age = 0
        self._operators = {number: Operator(registers_of(voice, number)) for number in OPERATORS}
        self._controls: Controls | None = None
        self._planned: object = None
        self.set_voice(voice, operators)

    def set_voice(self, voice: Voice, operators: Sequence[bool] = ALL_ON) -> None:
        """Follow an edit, without a new attack."""
        self._voice, self._switches = voice, operators
        self._algorithm = voice.algorithm
        # A modulator always has a higher number than its targets.
        self._wiring = [(n, self._algorithm.modulators_of(n)) for n in reversed(OPERATORS)]
        for number, operator in self._operators.items():
            operator.registers = registers_of(voice, number)
        self._controls = None

    def glide_to(self, pitch: float) -> None:
        """Sound another pitch from now on, without a new attack."""
        if pitch != self._pitch:
            self._pitch, self._controls = pitch, None

    def release(self) -> None:
        if self._planned is None:
            # Even a note of no length gets its attack.
            self._follow(Controls())
        self._held, self._controls = False, None

    @property
    def finished(self) -> bool:
        """Whether the key is up and the carriers' envelopes have run out."""
        return not self._held and self._spent()

    def render(self, count: int, controls: Controls, modulation: Modulation) -> NDArray[np.int32]:
        return render_together([self], count, controls, modulation)

    def write(self, pitch: int, levels: Mapping[int, int]) -> None:
        """Set the pitch and total levels that `run_together` uses. Do so after any change."""
        for (number, operator), on in zip(self._operators.items(), self._switches, strict=True):
            operator.total_level = levels[number] if on else MUTED
            operator.tune(pitch)
        self._plan_envelopes(key_code(pitch))

    def _spent(self) -> bool:
        envelopes = (self._operators[number].envelope for number in self._algorithm.carriers)
        return all(
            envelope.level(self._age) >= SILENT and envelope.stage(self._age) is not Stage.ATTACK
            for envelope in envelopes
        )

    def _follow(self, controls: Controls) -> None:
        self._controls = replace(controls)
        pitch = chip_pitch(self._voice, self._pitch)
        levels = total_levels(self._voice, pitch, self.velocity, controls, self._attenuation)
        self.write(folded(pitch + (bend(self._voice, controls) >> 2)), levels)

    def _plan_envelopes(self, code: int) -> None:
        operators = self._operators.values()
        plan = (code >> 2, self._held, [operator.registers.envelope for operator in operators])
        if plan == self._planned:
            return
        self._planned = plan
        for operator in operators:
            envelope, settings = operator.envelope, operator.registers.envelope
            if self._held:
                envelope.plan_held(self._age, settings, code)
            else:
                envelope.plan_released(self._age, settings, code, self._operators[1].envelope)


def render_together(
    notes: Sequence[Note], count: int, controls: Controls, modulation: Modulation
) -> Samples:
    """The sum of some notes of one voice, which is quicker than rendering each."""
    for note in notes:
        if count and controls != note._controls:
            note._follow(controls)
    return run_together(notes, count, modulation)


def run_together(notes: Sequence[Note], count: int, modulation: Modulation) -> Samples:
    """The same, at the pitches and levels last written."""
    mix = np.zeros(count, np.int32)
    if count == 0:
        return mix
    vibrato, tremolo = modulation
    block = Block(
        [note._age for note in notes],
        np.arange(1, count + 1, dtype=np.int32),
        None if vibrato is None else _runs(vibrato),
        None if tremolo is None else tremolo.astype(np.int32) << 2,
    )
    outputs: dict[int, Samples] = {}
    for number, modulators in notes[0]._wiring:
        inputs = [outputs[source] for source in modulators if source in outputs]
        output = render([note._operators[number] for note in notes], block, inputs)
        if output is not None:
            outputs[number] = output
            if number in notes[0]._algorithm.carriers:
                mix += output[0] if len(notes) == 1 else output.sum(axis=0, dtype=np.int32)
    for note in notes:
        note._age += count
    return mix


def _runs(values: Integers) -> tuple[Integers, Integers]:
    """Each value once, and how many times over it comes."""
    edges = np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(values)]])
    return values[edges[:-1]], edges[1:] - edges[:-1]


def render_note(
    voice: Voice,
    key: int = MIDDLE_C,
    velocity: int = 100,
    hold: float = 1.0,
    tail: float | None = None,
    controls: Controls | None = None,
) -> NDArray[np.float32]:
    """One note at `RATE`, held for `hold` seconds and heard for `tail` more.

    With no `tail` it runs until it is silent, or fades out after `LONGEST_TAIL`.
    """
    controls = controls or Controls.audition(voice)
    note, lfo = Note(voice, key, velocity), Lfo(voice)
    held = round(hold * RATE)
    mix = np.zeros(held + round((LONGEST_TAIL if tail is None else tail) * RATE), np.int32)

    def play(start: int, end: int) -> None:
        for at in range(start, end, _BLOCK):
            if note.finished and tail is None:
                return
            count = min(_BLOCK, end - at)
            mix[at : at + count] = note.render(count, controls, lfo.render(count, controls))

    play(0, held)
    note.release()
    play(held, len(mix))
    if tail is not None:
        return OutputStage().process(mix)
    sounding = np.flatnonzero(mix[held:])
    end = held + (int(sounding[-1]) + 1 if len(sounding) else 0)
    samples = OutputStage().process(mix[: end + _FADE])
    samples[-_FADE:] *= np.linspace(1, 0, _FADE, dtype=np.float32)
    return samples
