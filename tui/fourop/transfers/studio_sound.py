"""Listening to an input of another machine: playing it, metering it and recording it."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fourop.core.errors import FileError, LinkError, LoginError
from fourop.ports.ssh.line import GarbledError, Kind, Line
from fourop.sound.analysis import SECONDS as SECONDS_SHOWN
from fourop.sound.audio import packets
from fourop.sound.audio.recording import Recording
from fourop.sound.audio.speaker import Speaker
from fourop.sound.audio.waves import Wave, resampled
from fourop.sound.chip.tables import RATE
from fourop.transfers.remote import call

_STEPS, _DECIBELS_A_STEP = 8, 6
_BLOCKS_A_READING = 20
_CLIPPED = 0.999 * packets.FULL_SCALE
_SECONDS_OF_CLIP = 2.0
_LONGEST_GAP = 1000
_FIRST_PATIENCE, _LONGEST_PATIENCE = 1.0, 20.0
_SILENCE = np.zeros((packets.BLOCK, 2), np.int16)


class StudioSound:
    """It calls again after any loss, until it is closed. The callbacks come on its own thread."""

    def __init__(
        self,
        host: str,
        input: str,
        speaker: Speaker,
        on_news: Callable[[str], object],
        on_change: Callable[[], object],
    ) -> None:
        """`on_change` is called when there is something new to show, so never during silence."""
        self.host, self.input = host, input
        self.quality: packets.Quality | None = None
        """None while nothing is arriving."""
        self.level, self.clipping = 0, False
        """The level is 0 for silence, and rises to 8 in steps of 6 dB."""
        self.readings = 0
        """How many readings of the level have found sound."""
        self.recording: Recording | None = None
        self._speaker, self._on_news, self._on_change = speaker, on_news, on_change
        self._recent = deque([_SILENCE], maxlen=round(SECONDS_SHOWN / packets.SECONDS))
        self._peaks: list[int] = []
        self._clipped_at = -math.inf
        self._trouble = ""
        self._lock, self._closing = threading.RLock(), threading.Event()
        threading.Thread(target=self._run, name="studio sound", daemon=True).start()

    def recent(self) -> NDArray[np.float32]:
        """The last moments, as the engine would give them."""
        samples = np.concatenate(self._recent.copy()).mean(axis=1) / packets.FULL_SCALE
        return resampled(Wave(samples.astype(np.float32), packets.RATE), RATE).samples

    def record(self, path: Path) -> None:
        self.recording = Recording(path)

    def stop_recording(self) -> Recording | None:
        with self._lock:
            recording, self.recording = self.recording, None
            if recording:
                recording.close()
        return recording

    def close(self) -> None:
        with self._lock:
            self._closing.set()
            self.stop_recording()
            self._speaker.end_stream()

    def _run(self) -> None:
        patience = _FIRST_PATIENCE
        self._speaker.wait_until_ready()
        while not self._closing.is_set():
            try:
                line, _ = call(self.host, "sound", input=self.input)
                with closing(line):
                    self._listen(line)
            except LoginError as error:  # Trying again and again could get this machine banned.
                self._lose(f"The real sound cannot be heard. {error}")
                return
            except LinkError as error:
                patience = _FIRST_PATIENCE if self.quality else patience * 1.5
                self._lose(f"The real sound is lost, and resumes when it can. {error}")
                self._closing.wait(min(patience, _LONGEST_PATIENCE))

    def _lose(self, trouble: str) -> None:
        with self._lock:
            if self._closing.is_set():
                return
            self._speaker.end_stream()
            self.quality, self.level, self.clipping = None, 0, False
            if trouble != self._trouble:
                self._trouble = trouble
                self._on_news(trouble)

    def _listen(self, line: Line) -> None:
        decoder, expected = packets.Decoder(), 0
        while not self._closing.is_set():
            if not (frame := line.receive()):
                continue
            if frame.kind is not Kind.SOUND:
                frame.words()  # Raises the far end's complaint.
                raise GarbledError
            line.send(Kind.SOUND_RECEIVED)
            try:
                packet = decoder.decode(frame.payload)
            except ValueError:
                raise GarbledError from None
            with self._lock:
                if not self._closing.is_set():
                    self._speaker.stream(packet.block)
                    self._keep(packet.block, min(packet.number - expected, _LONGEST_GAP))
                    self._measure(packet)
            expected = packet.number + 1

    def _keep(self, block: packets.Block, dropped: int) -> None:
        """Silence stands for what was dropped, so that a recording keeps time."""
        self._recent.append(block)
        if self.recording:
            try:
                self.recording.add(np.concatenate([*[_SILENCE] * dropped, block]))
            except FileError as error:
                self.stop_recording()
                self._on_news(f"{error} What was recorded is kept.")

    def _measure(self, packet: packets.Packet) -> None:
        began, self.quality = not self.quality, packet.quality
        if began:
            self._on_change()
        if self._trouble:
            self._trouble = ""
            self._on_news("The real sound is back.")
        self._peaks.append(packet.peak)
        if len(self._peaks) < _BLOCKS_A_READING:
            return
        peak, self._peaks, now = max(1, *self._peaks), [], time.monotonic()
        if peak >= _CLIPPED:
            self._clipped_at = now
        before = self.level, self.clipping
        steps = 20 * math.log10(peak / packets.FULL_SCALE) / _DECIBELS_A_STEP
        self.level = min(_STEPS, max(0, _STEPS + math.ceil(steps)))
        self.clipping = now < self._clipped_at + _SECONDS_OF_CLIP
        self.readings += bool(self.level)
        if self.level or before != (self.level, self.clipping):
            self._on_change()
