"""A whole TX81Z's sound: MIDI in, stereo samples out. Only one thread may use it at a time."""

import numpy as np
from numpy.typing import NDArray

from fourop.core.midi import (
    ALL_NOTES_OFF,
    BEND,
    CONTROL,
    PRESSURE,
    SYSEX,
    ends_note,
    message_length,
    starts_note,
)
from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.output import OutputStage
from fourop.sound.chip.tables import CONTROL_TICK
from fourop.sound.keys import BREATH, Key, Keys
from fourop.sound.patch import Patch

_GLOBAL_CHANNEL_1 = 2


class Synth:
    def __init__(self, patch: Patch) -> None:
        self._patch = Patch()
        self._keys: dict[int, Keys] = {}
        """By the instrument's number."""
        self._lfos: dict[tuple[int, int], Lfo] = {}
        """By choice and owner."""
        self._last_turn = 0
        self._outputs = (OutputStage(), OutputStage())
        self.set_patch(patch)

    @property
    def silent(self) -> bool:
        return not any(keys.notes for keys in self._keys.values())

    def set_patch(self, patch: Patch) -> None:
        """Notes that are sounding carry on, with the new settings."""
        if patch == self._patch:
            return
        self._patch, old_keys, old_lfos = patch, self._keys, self._lfos
        self._keys, self._lfos = {}, {}
        for instrument in patch.instruments:
            keys = old_keys.get(instrument.number) or Keys(instrument, patch)
            keys.follow(instrument, patch)
            self._keys[instrument.number] = keys
        for choice, owner, settings in {instrument.lfo for instrument in patch.instruments}:
            lfo = self._lfos[choice, owner] = old_lfos.get((choice, owner)) or Lfo(settings)
            lfo.set_voice(settings)

    def receive(self, message: bytes) -> None:
        """Notes and controllers. Whatever edits or chooses a sound comes as a new patch."""
        if not message or message[0] >= SYSEX or len(message) != message_length(message[0]):
            return
        if not message[1:].isascii():
            return
        status, channel, setup = message[0] & 0xF0, message[0] & 0x0F, self._patch.setup
        if starts_note(message):
            self._press(Key(channel, message[1]), message[2])
        elif ends_note(message):
            for keys in self._keys.values():
                keys.lift(Key(channel, message[1]))
        elif status == BEND:
            for keys in self._reached(channel, setup.pitch_bend):
                keys.bend((message[2] << 7 | message[1]) - 8192)
        elif status == PRESSURE and setup.aftertouch:
            for keys in self._reached(channel, setup.control_change):
                keys.control(BREATH, message[1])
        elif (status, message[1]) == (CONTROL, ALL_NOTES_OFF):
            for keys in self._reached(channel):
                keys.lift_all()
        elif status == CONTROL:
            for keys in self._reached(channel, setup.control_change):
                keys.control(message[1], message[2])

    def render(self, count: int) -> NDArray[np.float32]:
        """The next `count` frames of outputs I and II."""
        if not count:
            return np.zeros((0, 2), np.float32)
        mix = np.zeros((2, count), np.int32)
        step = CONTROL_TICK if any(keys.gliding for keys in self._keys.values()) else count
        for start in range(0, count, step):
            self._add_notes(mix[:, start : start + step])
        sides = [output.process(side) for output, side in zip(self._outputs, mix, strict=True)]
        return np.stack(sides, axis=1)

    def _add_notes(self, mix: NDArray[np.int32]) -> None:
        count = mix.shape[1]
        playing = [keys for keys in self._keys.values() if keys.notes]
        modulations = {
            (choice, owner): self._lfos[choice, owner].render(count, self._keys[owner].controls)
            for choice, owner in {keys.instrument.lfo[:2] for keys in playing}
        }
        for keys in playing:
            controls, modulation = keys.controls, modulations[keys.instrument.lfo[:2]]
            samples = sum(note.render(count, controls, modulation) for note in keys.notes)
            for side, connected in zip(mix, keys.instrument.outputs, strict=True):
                if connected:
                    side += samples
            keys.advance(count)

    def _reached(self, channel: int, setting: int = 1) -> list[Keys]:
        """`setting` is the unit's for this kind of message: off, normal, or a global channel."""
        is_global = setting == _GLOBAL_CHANNEL_1 + channel
        everyone = self._keys.values() if setting else ()
        return [keys for keys in everyone if is_global or keys.instrument.hears(channel)]

    def _press(self, key: Key, velocity: int) -> None:
        if not self._patch.setup.plays(key.number):
            return
        takers = [each for each in self._reached(key.channel) if key.number in each.instrument.keys]
        if self._patch.alternate and takers:
            later = [each for each in takers if each.instrument.number > self._last_turn]
            takers = (later or takers)[:1]
            self._last_turn = takers[0].instrument.number
        for keys in takers:
            if keys.press(key, velocity):
                self._lfos[keys.instrument.lfo[:2]].key_on()
