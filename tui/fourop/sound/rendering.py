"""Timed MIDI as a WAV that comes piece by piece, its length known before the first sample."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import soxr
from numpy.typing import NDArray

from fourop.core.midi import ends_note, starts_note
from fourop.core.progress import Progress
from fourop.sound.chip.tables import CONTROL_TICK, RATE
from fourop.sound.patch import Effect, Patch
from fourop.sound.synth import Synth
from fourop.tx81z.effects import echoes
from fourop.tx81z.envelope import Envelope, curve

_BLOCK = 8192
_SHORTEST_TAIL, _LONGEST_TAIL = 0.25, 6.0
_FADE = 0.1
# Rendering up to every event of a dense song would take many tiny, slow blocks.
_NOTE_SLACK = round(RATE / 1000)
_OPENING = 4096
_HEADER = struct.Struct("<4sI4s 4sIHHIIHH 4sI")
_PCM, _SAMPLE_BYTES = 1, 2


class Event(NamedTuple):
    seconds: float
    what: bytes | Patch


@dataclass(frozen=True)
class Rendering:
    patch: Patch
    events: Iterable[Event]
    """In order of time."""
    played: float
    """The seconds until the last key is up."""
    rate: int
    channels: int
    """One is output I alone."""
    later: tuple[Patch, ...] = ()
    """Patches among the events that have other sounds than the first."""

    @cached_property
    def seconds(self) -> float:
        return self.played + max(map(ring_out, (self.patch, *self.later)))

    @property
    def stand_ins(self) -> dict[str, str]:
        patches = (self.patch, *self.later)
        return {preset: other for patch in patches for preset, other in patch.stand_ins.items()}

    @property
    def frames(self) -> int:
        return round(self.seconds * self.rate)

    @property
    def size(self) -> int:
        """Of the whole WAV, in bytes."""
        return _HEADER.size + self.frames * self.channels * _SAMPLE_BYTES

    def wav(self, progress: Progress) -> Iterator[bytes]:
        """The first piece is a long one: SoX cannot tell a pipe's format from a short read."""
        pieces, opening = self._pieces(progress), self._header()
        for piece in pieces:
            opening += piece
            if len(opening) >= _OPENING:
                break
        yield opening
        yield from pieces

    def _pieces(self, progress: Progress) -> Iterator[bytes]:
        frames, done = self.frames, 0
        resampler = soxr.ResampleStream(RATE, self.rate, self.channels)
        blocks = self._blocks()
        while done < frames:
            progress.check()
            samples = resampler.resample_chunk(next(blocks))[: frames - done]
            to_go = np.arange(frames - done, frames - done - len(samples), -1)
            fade = np.minimum(1, to_go / (_FADE * self.rate))[:, None]
            yield np.rint(samples * fade * 32768).clip(-32768, 32767).astype("<i2").tobytes()
            done += len(samples)
            progress.report(done / frames)

    def _header(self) -> bytes:
        """The `wave` module and libsndfile both go back to mend theirs, which a pipe forbids."""
        frame = self.channels * _SAMPLE_BYTES
        return _HEADER.pack(
            b"RIFF", self.size - 8, b"WAVE",
            b"fmt ", 16, _PCM, self.channels, self.rate, self.rate * frame, frame, 16,
            b"data", self.size - _HEADER.size,
        )  # fmt: skip

    def _blocks(self) -> Iterator[NDArray[np.float32]]:
        """At the chip's rate, without end."""
        synth, now = Synth(self.patch), 0
        for seconds, what in self.events:
            is_note = isinstance(what, bytes) and (starts_note(what) or ends_note(what))
            slack = _NOTE_SLACK if is_note else CONTROL_TICK
            while (gap := round(seconds * RATE) - now) >= slack:
                yield synth.render(min(gap, _BLOCK))[:, : self.channels]
                now += min(gap, _BLOCK)
            if not is_note and gap > 0:
                synth.wait(gap)
                now += gap
            if isinstance(what, Patch):
                synth.set_patch(what)
            else:
                synth.receive(what)
        while True:
            yield synth.render(_BLOCK)[:, : self.channels]


def ring_out(patch: Patch) -> float:
    """Seconds to allow for the last echo and its release."""
    releases = [
        _release_seconds(Envelope.of(instrument.voice, carrier))
        for instrument in patch.instruments
        for carrier in instrument.voice.algorithm.carriers
    ]
    echoing = len(echoes(patch.effects)) if patch.effect is Effect.DELAY else 0
    delay = echoing * (patch.effects["delay.time"] + 1) * CONTROL_TICK / RATE
    return delay + min(_LONGEST_TAIL, _SHORTEST_TAIL + max(releases, default=0))


def _release_seconds(envelope: Envelope) -> float:
    """From full level, as a short note may not have decayed at all."""
    held = curve(envelope._replace(ar=31, d1l=15, d2r=0))
    return held.seconds - held.key_up
