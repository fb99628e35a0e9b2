"""What the sound card plays: the model, a wave and a stream, each event at its own moment."""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fourop.core.midi import starts_note
from fourop.sound.audio.speaker import AudioEvent, Command, Streamed
from fourop.sound.audio.stream import Stream
from fourop.sound.chip.tables import RATE
from fourop.sound.patch import Patch
from fourop.sound.synth import Synth

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave

Frames = NDArray[np.float32]

_GRAIN = 224
"""Notes start on multiples of 4 ms, because each cut in a block costs time."""
_CATCHING_UP = 0.25
"""Seconds of lateness made up in each second."""
_LOOPED_SECONDS = 2.0
_FADE_SECONDS = 0.05
_WAVE_LEVEL = 0.5
"""Leaves room for the unit, one of whose notes reaches a quarter of full scale."""
_MOST_STREAMED = 40
_NOTHING: Frames = np.zeros((0, 2), np.float32)


class Mixer:
    """One thread may `add` while another renders. It has no clock: the caller gives the time."""

    def __init__(self) -> None:
        self._events: deque[tuple[float, bytes | Patch | Command | Frames]] = deque()
        self._synth: Synth | None = None
        self._wave = _NOTHING
        self._stream: Stream | None = None
        self._streamed: deque[Streamed] = deque(maxlen=_MOST_STREAMED)
        self._lag = 0.0
        """How late events are played, so that those kept waiting by loading keep their rhythm."""

    @property
    def silent(self) -> bool:
        return not (self._events or self._stream) and self._quiet

    def add(self, event: AudioEvent) -> None:
        what = event.what
        if isinstance(what, Streamed):
            self._stream = self._stream or Stream()
            self._streamed.append(what)
            return
        if what is Command.END_STREAM:
            self._stream = None
            return
        self._events.append(
            (event.time, what if isinstance(what, bytes | Patch | Command) else _frames_of(what))
        )

    def skip_silence(self) -> None:
        """Obey the events that come before the next sound. They need no sound card."""
        while self._events and self._quiet and not _sounds(self._events[0][1]):
            self._obey(self._events.popleft()[1])

    def render(self, count: int, now: float) -> Frames:
        """The block that ends at `now`. Every note is thus one block late, and none jitters."""
        seconds = count / RATE
        self.skip_silence()
        self._lag = max(0, self._lag - seconds * _CATCHING_UP)
        if self._quiet:
            overdue = now - seconds - self._events[0][0] if self._events else None
            self._lag = 0 if overdue is None else max(self._lag, overdue)
        begins, parts, done = now - seconds - self._lag, [], 0
        while self._events and self._events[0][0] < begins + seconds:
            time, what = self._events.popleft()
            place = int((time - begins) * RATE) // _GRAIN * _GRAIN
            if done < place < count and _sounds(what):
                parts.append(self._mix(place - done))
                done = place
            self._obey(what)
        block = np.concatenate([*parts, self._mix(count - done)])
        if stream := self._stream:
            while self._streamed:
                stream.add(self._streamed.popleft().block)
            block += stream.render(count)
        return block

    @property
    def _quiet(self) -> bool:
        return not len(self._wave) and (not self._synth or self._synth.silent)

    def _obey(self, what: bytes | Patch | Command | Frames) -> None:
        match what:
            case Patch() if self._synth:
                self._synth.set_patch(what)
            case Patch():
                self._synth = Synth(what)
            case bytes() if self._synth:
                self._synth.receive(what)
            case np.ndarray():
                self._wave = what
            case Command.STOP_WAVE:
                self._wave = _NOTHING
            case Command.UNPLUG:
                self._synth = None

    def _mix(self, count: int) -> Frames:
        block = np.zeros((count, 2), np.float32)
        if self._synth:
            block += self._synth.render(count)
        heard, self._wave = self._wave[:count], self._wave[count:]
        block[: len(heard)] += heard
        return block


def _sounds(what: object) -> bool:
    if isinstance(what, bytes):
        return len(what) == 3 and starts_note(what)
    return isinstance(what, np.ndarray)


def _frames_of(wave: "Wave") -> Frames:
    """At the card's rate, with one or two channels and any loop written out."""
    from fourop.sound.audio.waves import mono, resampled

    wave = resampled(wave if wave.channels == 2 else mono(wave), RATE)
    frames = wave.samples.reshape(-1, wave.channels) * np.float32(_WAVE_LEVEL)
    if wave.loop:
        start, end = wave.loop
        repeats = start + np.arange(round(_LOOPED_SECONDS * RATE)) % (end - start)
        frames = np.concatenate([frames[:end], frames[repeats]])
        fade = np.linspace(1, 0, round(_FADE_SECONDS * RATE), dtype=np.float32)
        frames[-len(fade) :] *= fade[:, None]
    return frames
