"""A whole TX81Z's sound: MIDI in, stereo samples out. Only one thread may use it at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fourop.sound.chip.lfo import Lfo, Modulation
from fourop.sound.chip.note import Note, run_together
from fourop.sound.chip.output import StereoOutput
from fourop.sound.firmware.channels import Action, Write
from fourop.sound.firmware.player import Player
from fourop.sound.patch import Instrument, Patch


@dataclass
class _Sounding:
    note: Note
    instrument: Instrument


class Synth:
    """The firmware runs ahead. The chip, which likes long blocks, catches up before each write."""

    def __init__(self, patch: Patch) -> None:
        self._patch = Patch()
        self._player = Player()
        self._sounding: dict[int, _Sounding] = {}
        """By the chip's channel."""
        self._lfos: dict[int, Lfo] = {}
        """By the number of the instrument that owns it."""
        self._behind = 0
        self._mixed: list[NDArray[np.int32]] = []
        self._output = StereoOutput()
        self.set_patch(patch)

    @property
    def silent(self) -> bool:
        return not self._sounding and not self._player.notes_to_come

    def set_patch(self, patch: Patch) -> None:
        """Notes that are sounding carry on, with the new settings."""
        if patch == self._patch:
            return
        self._catch_up()
        self._patch, old_lfos, self._lfos = patch, self._lfos, {}
        for owner, settings in {each.lfo for each in patch.instruments if each.lfo}:
            lfo = self._lfos[owner] = old_lfos.get(owner) or Lfo(settings)
            lfo.set_voice(settings)
        self._player.set_patch(patch)
        self._obey_player()

    def receive(self, message: bytes) -> None:
        """Notes and controllers. Whatever edits or chooses a sound comes as a new patch."""
        self._player.receive(message)
        self._obey_player()

    def wait(self, count: int) -> None:
        """Let `count` frames pass. They come at the start of the next `render`."""
        while count:
            step = min(count, self._player.until_tick)
            self._behind += step
            count -= step
            self._player.advance(step)
            self._obey_player()

    def render(self, count: int) -> NDArray[np.float32]:
        """The next `count` frames of outputs I and II."""
        self.wait(count)
        self._catch_up()
        if not self._mixed:
            return np.zeros((0, 2), np.float32)
        mix, self._mixed = np.concatenate(self._mixed, axis=1), []
        return self._output.process(mix)

    def _obey_player(self) -> None:
        for write in self._player.writes:
            if write.action is Action.KEY_ON or write.channel in self._sounding:
                self._catch_up()
                self._obey(write)
        self._player.writes.clear()

    def _obey(self, write: Write) -> None:
        instrument = write.instrument
        if write.action is Action.KEY_ON:
            # The write's pitch and levels take the place of a key and a velocity.
            note = Note(instrument.voice, 0, 0, operators=instrument.operators)
            self._sounding[write.channel] = _Sounding(note, instrument)
            if instrument.lfo:
                self._lfos[instrument.lfo.owner].key_on()
        elif write.action is Action.CUT:
            self._sounding.pop(write.channel, None)
        if sounding := self._sounding.get(write.channel):
            if instrument is not sounding.instrument:
                sounding.instrument = instrument
                sounding.note.set_voice(instrument.voice, instrument.operators)
            if write.action is Action.KEY_OFF:
                sounding.note.release()
            sounding.note.write(write.pitch, write.levels)

    def _catch_up(self) -> None:
        count, self._behind = self._behind, 0
        if not count:
            return
        mix = np.zeros((2, count), np.int32)
        sources = (each.instrument.lfo for each in self._sounding.values())
        modulations = {
            owner: self._lfos[owner].render(count, self._player.parts[owner].controls)
            for owner in {source.owner for source in sources if source}
        }
        by_instrument: dict[int, list[_Sounding]] = {}
        for each in self._sounding.values():
            by_instrument.setdefault(each.instrument.number, []).append(each)
        for group in by_instrument.values():
            instrument, notes = group[0].instrument, [each.note for each in group]
            modulation = modulations[instrument.lfo.owner] if instrument.lfo else Modulation()
            samples = run_together(notes, count, modulation)
            for side, connected in zip(mix, instrument.outputs, strict=True):
                if connected:
                    side += samples
        self._sounding = {n: each for n, each in self._sounding.items() if not each.note.finished}
        self._mixed.append(mix)
