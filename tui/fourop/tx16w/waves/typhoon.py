"""The Typhoon system's compressed waves, .Cnn: AIFF-C in Magnus Lidström's DWVW.

libsndfile knows the name, but gives no samples for the 12 bits that Typhoon uses.
"""

import struct
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fourop.core.errors import FormatError, LimitError
from fourop.sound.audio.chunks import Container
from fourop.sound.audio.waves import MOST_BITS, Wave, read_wave

MOST_SAMPLES = 1 << 20
"""Twice the sampler's longest stereo wave."""
_MOST_BYTES_A_SAMPLE = 5


def read_typhoon_wave(data: bytes) -> Wave:
    """It is expanded to a plain AIFF, whose reader knows rates, loops and root keys."""
    container = Container.read(data)
    common, sound = container.sound_only().chunks.values()
    channels, frames, bits, rate = struct.unpack_from(">HIH10s", common.ljust(18, b"\0"))
    if not 2 <= bits <= MOST_BITS or not channels:
        raise FormatError("The wave's header is damaged: copy it from its disk again.")
    if channels * frames > MOST_SAMPLES:
        raise LimitError(f"{MOST_SAMPLES:,} samples", "The wave")
    packed = sound[8 + int.from_bytes(sound[:4]) :][: _MOST_BYTES_A_SAMPLE * channels * frames]
    samples = _expanded(packed, channels, frames, bits)
    plain = {
        b"COMM": struct.pack(">HIH10s", channels, len(samples), 32, rate),
        b"SSND": bytes(8) + (samples << 32 - bits).astype(">i4").tobytes(),
    }
    aiff = replace(container, form=b"AIFF", chunks={**container.chunks, **plain})
    wave = replace(read_wave(aiff.to_bytes()), bits=bits)
    if wave.frames < frames:
        return wave.warned("The file is cut off or damaged, so its end is missing.")
    return wave


def _expanded(packed: bytes, channels: int, frames: int, bits: int) -> np.ndarray:
    """A column for each channel. They are stored one after another, each from a 16-bit boundary."""
    stream = (np.unpackbits(np.frombuffer(packed, np.uint8)) + ord("0")).tobytes().decode()
    columns, end = [], 0
    for _ in range(channels):
        read = list(_deltas(stream, end + -end % 16, frames, bits))
        if not read:
            raise FormatError("The wave is empty or cut off: copy it from its disk again.")
        columns.append(np.cumsum([delta for delta, _ in read]))
        end = read[-1][1]
    whole = min(map(len, columns))
    return np.column_stack([column[:whole] for column in columns])


def _deltas(stream: str, at: int, count: int, bits: int) -> Iterator[tuple[int, int]]:
    """Each sample's step from the last, and the place after it. Stops where the stream does."""
    width, longest_run, next_lowest = 0, bits // 2, 1 - (1 << bits - 1)
    for _ in range(count):
        # A run of zeros is the change in width. A one ends any run but the longest.
        stop = stream.find("1", at, at + longest_run)
        change, at = (longest_run, at + longest_run) if stop < 0 else (stop - at, stop + 1)
        if change:
            width = (width - change if stream.startswith("1", at) else width + change) % bits
            at += 1
        delta = 0
        if width:  # The top bit goes without saying, and the sign comes last.
            delta = int("1" + stream[at : at + width - 1], 2)
            at += width
            if stream.startswith("1", at - 1):
                delta = -delta
            if delta == next_lowest:  # One more bit tells it from the lowest.
                delta -= stream.startswith("1", at)
                at += 1
        if at > len(stream):
            return
        yield delta, at
