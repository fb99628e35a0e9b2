"""Packets, the throttle, the stream and recordings, on a clock of the test's own."""

from collections import deque

import numpy as np
import pytest
import soundfile

from fourop.core.errors import FileError
from fourop.sound.audio.packets import BLOCK, QUALITIES, RATE, SECONDS, Decoder, Encoder
from fourop.sound.audio.recording import Recording
from fourop.sound.audio.stream import Stream
from fourop.sound.audio.throttle import Throttle
from fourop.sound.chip.tables import RATE as CARD_RATE

TONE = (np.sin(np.arange(10 * BLOCK) * 2 * np.pi * 1000 / RATE) * 9000).astype(np.int16)
BLOCKS = np.split(np.stack([TONE, TONE], 1), 10)


@pytest.mark.parametrize("level", range(len(QUALITIES)))
def test_a_tone_survives_every_quality(level):
    encoder, decoder = Encoder(), Decoder()
    blocks = [decoder.decode(encoder.encode(0, each, level) + b"pad").block for each in BLOCKS]
    error = (np.concatenate(blocks)[96:, 0] - TONE[:-96])[BLOCK:]
    assert error.std() <= (0 if QUALITIES[level].bits == 16 else TONE.std() / 100)


@pytest.mark.parametrize("data", [b"", bytes(12), bytes(4) + b"\x09" + bytes(4000)])
def test_what_is_not_a_packet_is_refused(data):
    with pytest.raises(ValueError):
        Decoder().decode(data)


def test_the_quality_follows_the_line_down_and_up_without_a_queue():
    throttle, receipts, free_at, tick = Throttle(), deque(), 0.0, 0
    for rate, levels in [(1e6, {3}), (256e3, {1, 2}), (1e7, {5})]:
        queues = []
        for _ in range(2000):
            now = (tick := tick + 1) * SECONDS
            while receipts and receipts[0] <= now:
                throttle.received(receipts.popleft())
            if (padding := throttle.admit(now)) is not None:
                size = QUALITIES[throttle.level].size + padding + 60
                free_at = max(free_at, now) + 8 * size / rate
                receipts.append(free_at + 0.1)
            queues.append(free_at - now)
        assert throttle.level in levels and max(queues[500:]) < 0.04 and max(queues) < 0.9


@pytest.mark.parametrize("drift", [-2e-4, 2e-4])
def test_clocks_that_differ_neither_starve_the_stream_nor_delay_it(drift):
    stream, added = Stream(), 0
    for tick in range(9000):
        while added * SECONDS * (1 + drift) <= tick * 1500 / CARD_RATE:
            stream.add(np.full((BLOCK, 2), added := added + 1, np.int16))
        behind = added - stream.render(1500)[-1, 0] * 32767
        assert tick < 200 or 0 <= behind * SECONDS < 0.05


def test_a_recording_is_whole_before_it_is_closed_and_replaces_nothing(tmp_path):
    recording = Recording(path := tmp_path / "a.wav")
    recording.add(BLOCKS[0])
    with pytest.raises(FileError):
        Recording(path)
    assert np.array_equal(soundfile.read(path, dtype="int16")[0], BLOCKS[0])
    recording.close()
