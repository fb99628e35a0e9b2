"""One instrument's keys and pedals, and the notes that they have sounding."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from fourop.core.midi import SUSTAIN
from fourop.sound.chip.note import Note
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE
from fourop.sound.patch import Instrument, Patch

BREATH = 2
_PORTAMENTO = 65
_CONTROLLERS = {1: "wheel", BREATH: "breath", 4: "foot", 7: "volume"}
_SWITCHED_ON = 64


class Key(NamedTuple):
    channel: int
    number: int


@dataclass
class _Sounding:
    note: Note
    key: Key
    glide: float
    """Semitones from the key's own pitch: what is left of a portamento."""
    released: bool = False


class Keys:
    def __init__(self, instrument: Instrument, patch: Patch) -> None:
        self.instrument, self._patch = instrument, patch
        self._moved: dict[str, int] = {}
        """The controls that have been sent a value."""
        self._down: list[Key] = []
        self._sounding: list[_Sounding] = []
        """The oldest first."""
        self._last_pitch: float | None = None
        self._sustain, self._portamento = False, True

    @property
    def notes(self) -> list[Note]:
        return [each.note for each in self._sounding]

    @property
    def gliding(self) -> bool:
        return any(each.glide for each in self._sounding)

    @property
    def controls(self) -> Controls:
        controls = replace(Controls.audition(self.instrument.voice), **self._moved)
        return replace(controls, volume=round(controls.volume * self._patch.level(self.instrument)))

    def follow(self, instrument: Instrument, patch: Patch) -> None:
        """Let the notes that are sounding take up an edit."""
        before, self.instrument, self._patch = self.instrument, instrument, patch
        if instrument.channel != before.channel:
            self.lift_all()  # Their note-offs would no longer be heard.
        self._make_room(0)
        for each in self._sounding:
            if (instrument.voice, instrument.operators) != (before.voice, before.operators):
                each.note.set_voice(instrument.voice, instrument.operators)
            self._tune(each)

    def press(self, key: Key, velocity: int) -> bool:
        """Whether it began a new note, rather than moving one that is held in mono mode."""
        instrument, pitch = self.instrument, self._pitch(key)
        self._down = [other for other in self._down if other != key]
        slurred = self._mono and bool(self._down) and self._slur_to(key)
        self._down.append(key)
        if slurred:
            return False
        for each in self._sounding:
            if each.key == key:
                self._release(each)
        self._make_room(1)
        fingered = self._mono and instrument.voice["porta.mode"]
        glide = 0 if fingered else self._glide_from(self._last_pitch, pitch)
        note = Note(instrument.voice, key.number, velocity, pitch + glide, instrument.operators)
        self._sounding.append(_Sounding(note, key, glide))
        self._last_pitch = pitch
        return True

    def lift(self, key: Key) -> None:
        if key in self._down:
            self._down.remove(key)
            if self._mono and self._down:
                self._slur_to(self._down[-1])
            self._release_lifted()

    def lift_all(self) -> None:
        """The sustain pedal too, so that nothing can be left hanging."""
        self._down, self._sustain = [], False
        self._release_lifted()

    def bend(self, amount: int) -> None:
        self._moved["bend"] = amount

    def control(self, number: int, value: int) -> None:
        if number in _CONTROLLERS:
            self._moved[_CONTROLLERS[number]] = value
        elif number == _PORTAMENTO:
            self._portamento = value >= _SWITCHED_ON
        elif number == SUSTAIN:
            self._sustain = value >= _SWITCHED_ON
            self._release_lifted()

    def advance(self, count: int) -> None:
        """Call this after rendering `count` samples of the notes."""
        self._sounding = [each for each in self._sounding if not each.note.finished]
        for each in self._sounding:
            if each.glide:
                step = 12 * count / RATE / _seconds_an_octave(self.instrument.voice["porta.time"])
                each.glide -= max(-step, min(step, each.glide))
                self._tune(each)

    @property
    def _mono(self) -> bool:
        return bool(self.instrument.voice["mode"])

    def _pitch(self, key: Key) -> float:
        return self.instrument.pitch(key.number) + self._patch.setup.semitones

    def _tune(self, sounding: _Sounding) -> None:
        sounding.note.glide_to(self._pitch(sounding.key) + sounding.glide)

    def _glide_from(self, start: float | None, pitch: float) -> float:
        wanted = self._portamento and self.instrument.voice["porta.time"]
        return start - pitch if wanted and start is not None else 0

    def _slur_to(self, key: Key) -> bool:
        if not self._sounding or self._sounding[-1].released:
            return False
        held, self._last_pitch = self._sounding[-1], self._pitch(key)
        held.glide = self._glide_from(self._pitch(held.key) + held.glide, self._last_pitch)
        held.key = key
        self._tune(held)
        return True

    def _make_room(self, wanted: int) -> None:
        """The oldest released note goes first; failing that, the oldest of all."""
        budget = 1 if self._mono else self.instrument.notes
        while len(self._sounding) + wanted > budget:
            released = (each for each in self._sounding if each.released)
            self._sounding.remove(next(released, self._sounding[0]))

    def _release_lifted(self) -> None:
        for each in self._sounding:
            if not self._sustain and each.key not in self._down:
                self._release(each)

    def _release(self, sounding: _Sounding) -> None:
        if not sounding.released:
            sounding.released = True
            sounding.note.release()


def _seconds_an_octave(time: int) -> float:
    """A guess, from 20 ms to 6 s: no source gives the unit's portamento rates."""
    return 0.02 * 2 ** (time / 12)
