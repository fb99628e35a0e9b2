"""The process behind a `Speaker`: events come in on stdin, and sound leaves by miniaudio."""

import gc
import os
import pickle
import sys
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from queue import Empty, SimpleQueue

import miniaudio

from fourop.sound.audio.inputs import backends
from fourop.sound.audio.mixer import Mixer
from fourop.sound.audio.speaker import LONGEST_TAIL, NO_CARD, READY, AudioEvent, Command
from fourop.sound.chip.tables import RATE

PERIOD_MS, PERIODS = 7, 4
_REST_AFTER = 3.0
_GLANCE = 0.05


class Card:
    """Open only while there is something to hear, so that it can sleep or serve other programs."""

    def __init__(self, mixer: Mixer) -> None:
        self._mixer = mixer
        self._device: miniaudio.PlaybackDevice | None = None
        self._last_sound = time.monotonic()
        self._fault: Exception | None = None

    @property
    def resting(self) -> bool:
        return self._device is None

    def tend(self) -> None:
        """Open or close as the mixer needs. A device that was unplugged is looked for afresh."""
        if self._fault:
            raise self._fault
        if self._device and (
            not self._device.running
            or (self._mixer.silent and time.monotonic() > self._last_sound + _REST_AFTER)
        ):
            self.close()
        if self.resting:
            self._mixer.skip_silence()
            if not self._mixer.silent:
                self.open()

    def open(self) -> None:
        """Tries each system in turn: ALSA may be there, but its card in JACK's hands."""
        for backend in backends():
            with suppress(miniaudio.MiniaudioError):
                device = miniaudio.PlaybackDevice(
                    miniaudio.SampleFormat.FLOAT32,
                    sample_rate=round(RATE),
                    buffersize_msec=PERIOD_MS,
                    callback_periods=PERIODS,
                    backends=[backend],
                    app_name="fourop",
                )
                next(blocks := self._blocks())
                device.start(blocks)
                self._device, self._last_sound = device, time.monotonic()
                return
        sys.exit(NO_CARD)

    def close(self) -> None:
        device, self._device = self._device, None
        if device:
            device.close()

    def _blocks(self) -> Generator[bytes, int, None]:
        count = yield b""
        try:
            while True:
                now = time.monotonic()
                if not self._mixer.silent:
                    self._last_sound = now
                count = yield self._mixer.render(count, now).tobytes()
        except Exception as error:  # miniaudio's thread could only print it.
            self._fault = error


def _read(events: SimpleQueue[AudioEvent | None]) -> None:
    # A stream of its own: Python cannot end while a thread waits on `sys.stdin`.
    stream = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    try:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                events.put(pickle.load(stream))
    finally:
        events.put(None)


def _play(card: Card, mixer: Mixer, events: SimpleQueue[AudioEvent | None]) -> None:
    while True:
        with suppress(Empty):
            event = events.get(timeout=None if card.resting else _GLANCE)
            if event is None:
                return
            if event.what is Command.FINISH:
                break
            mixer.add(event)
        card.tend()
    deadline = time.monotonic() + LONGEST_TAIL
    while not mixer.silent and time.monotonic() < deadline:
        card.tend()
        time.sleep(_GLANCE)
    time.sleep(PERIOD_MS * PERIODS / 1000)


def main() -> None:
    mixer, events = Mixer(), SimpleQueue[AudioEvent | None]()
    gc.freeze()  # A full collection of what was imported would outlast the buffer.
    card = Card(mixer)
    card.open()
    try:
        os.write(sys.stdout.fileno(), READY)
        threading.Thread(target=_read, args=[events], daemon=True).start()
        _play(card, mixer, events)
    finally:
        card.close()


if __name__ == "__main__":
    main()
