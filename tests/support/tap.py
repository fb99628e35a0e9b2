"""Records what fourop hands to miniaudio's null device, in whichever process that happens."""

import pickle
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fourop.sound.chip.tables import RATE

AUDIBLE = 1e-3
_HOOK = """
import sys

if "fourop.sound.audio.card" in sys.orig_argv:
    import pickle, time, miniaudio

    log = open({log!r}, "ab", buffering=0)
    start = miniaudio.PlaybackDevice.start

    def tapped(blocks):
        opened, count = time.monotonic(), (yield b"")
        while True:
            asked = time.monotonic()
            data = blocks.send(count)
            log.write(pickle.dumps((opened, asked, time.monotonic(), data)))
            count = yield data

    def start_tapped(device, blocks):
        next(blocks := tapped(blocks))
        start(device, blocks)

    miniaudio.PlaybackDevice.start = start_tapped
"""


class Block(NamedTuple):
    opened: float
    """When its device was started. Times are by `time.monotonic`."""
    asked: float
    given: float
    samples: np.ndarray
    """The left channel."""

    @property
    def audible(self):
        return np.abs(self.samples).max() > AUDIBLE


class Tap:
    """Give `environment` to the program that is to be heard."""

    def __init__(self, folder):
        self._log = Path(folder, "tap.log")
        self._log.touch()
        Path(folder, "sitecustomize.py").write_text(_HOOK.format(log=str(self._log)))
        self.environment = {"FOUROP_AUDIO": "null", "PYTHONPATH": str(folder)}

    def blocks(self, since=0.0):
        blocks = []
        with self._log.open("rb") as log, suppress(EOFError, pickle.UnpicklingError):
            while True:
                *times, data = pickle.load(log)
                blocks.append(Block(*times, np.frombuffer(data, np.float32)[::2]))
        return [block for block in blocks if block.given >= since]

    def sound(self, since=0.0):
        """From the first audible sample to the last."""
        samples = np.concatenate([[], *(block.samples for block in self.blocks(since))])
        heard = np.flatnonzero(np.abs(samples) > AUDIBLE)
        return samples[heard[0] : heard[-1]] if len(heard) else samples[:0]

    def wait_for(self, done, timeout=30):
        deadline = time.monotonic() + timeout
        while not done():
            assert time.monotonic() < deadline, "time ran out while listening"
            time.sleep(0.05)

    def hear(self, seconds):
        """The next `seconds` of sound."""
        since, count = time.monotonic(), round(seconds * RATE)
        self.wait_for(lambda: len(self.sound(since)) >= count)
        return self.sound(since)[:count]

    def wait_for_silence(self):
        self.wait_for(lambda: self.blocks() and not any(b.audible for b in self.blocks()[-5:]))


def hertz(samples):
    """The strongest frequency."""
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)), round(RATE))).argmax()
