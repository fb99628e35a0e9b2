"""Waves as the DS keeps them: alone (SWAV) and in archives (SWAR)."""

import math
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from fourop.core.errors import FormatError, LimitError
from fourop.nitro.banks.bank import MOST_WAVES, Kind
from fourop.nitro.compiled import adpcm
from fourop.nitro.compiled.framing import (
    HEADER_SIZE,
    TABLE,
    DamageError,
    Data,
    after_table,
    check_frame,
    fields,
    framed,
    read_table,
    table_bytes,
)
from fourop.sound.audio.waves import Wave

CLOCK = 16_756_991
"""A wave's timer divides this, in hertz."""
HIGHEST_RATE = 0xFFFF
MEMORY = 4 << 20
"""All that a DS has, in bytes."""
LARGEST_BUILD = 16 * MEMORY

_FORMATS = (Kind.PCM8, Kind.PCM16, Kind.ADPCM)
SAMPLES_IN_A_WORD = {Kind.PCM8: 4, Kind.PCM16: 2, Kind.ADPCM: 8}
_INTEGERS = {Kind.PCM8: "i1", Kind.PCM16: "<i2"}
_HEAD = "BBHHHI"
_HEAD_SIZE = 12
_LATEST_START = 0xFFFF
_EMPTY = struct.pack(f"<{_HEAD}", 0, False, 8000, CLOCK // 8000, 0, 0)
"""A wave of no samples, which holds a place in an archive."""


@dataclass(frozen=True)
class Swav:
    kind: Kind
    """PCM8, PCM16 or ADPCM."""
    looped: bool
    stated_rate: int
    timer: int
    start: int
    """Of the loop, in words of four bytes. ADPCM's header counts as one."""
    data: Data

    @classmethod
    def of(cls, wave: Wave, kind: Kind) -> Self:
        wave = aligned(wave, kind)
        integers = wave.integers(_bits(kind))
        if kind is Kind.ADPCM:
            data = adpcm.encode(integers.tolist())
        else:
            data = integers.astype(_INTEGERS[kind]).tobytes()
        start, rate = _words(wave.loop[0] if wave.loop else 0, kind), round(wave.rate)
        return cls(kind, wave.loop is not None, rate, CLOCK // rate, start, data)

    @classmethod
    def read(cls, data: Data, at: int) -> Self:
        number, looped, rate, timer, start, length = fields(_HEAD, data, at)
        size = 4 * (start + length)
        samples = data[at + _HEAD_SIZE : at + _HEAD_SIZE + size]
        if number >= len(_FORMATS) or len(samples) < size or size > MEMORY:
            raise DamageError
        wave = cls(_FORMATS[number], bool(looped), rate, timer, start, samples)
        if wave.frames <= 0 or not timer:
            raise DamageError
        return wave

    def to_bytes(self) -> bytes:
        number, length = _FORMATS.index(self.kind), len(self.data) // 4 - self.start
        head = (number, self.looped, self.stated_rate, self.timer, self.start, length)
        return struct.pack(f"<{_HEAD}", *head) + self.data

    @property
    def size(self) -> int:
        return _HEAD_SIZE + len(self.data)

    @property
    def bits(self) -> int:
        """Of a sample, once it is decoded."""
        return _bits(self.kind)

    @property
    def rate(self) -> int:
        """In whole hertz. Only the timer sets the pitch, so it overrules the stated rate."""
        agrees = self.stated_rate and CLOCK // self.stated_rate == self.timer
        return self.stated_rate if agrees else CLOCK // self.timer

    @property
    def frames(self) -> int:
        return self._frame_at(len(self.data) // 4)

    @property
    def loop(self) -> tuple[int, int] | None:
        start = max(0, self._frame_at(self.start))
        return (start, self.frames) if self.looped and start < self.frames else None

    def wave(self) -> Wave:
        """As the DS plays it: at the timer's rate, which is a little above the stated one."""
        if self.kind is Kind.ADPCM:
            integers = np.array(adpcm.decode(self.data))
        else:
            integers = np.frombuffer(self.data, _INTEGERS[self.kind])
        return Wave.from_integers(integers, self.bits, CLOCK / self.timer, self.loop)

    def source(self) -> Wave:
        """A wave that converts to this one."""
        return replace(self.wave(), rate=self.rate)

    def _frame_at(self, word: int) -> int:
        return (word - _words(0, self.kind)) * SAMPLES_IN_A_WORD[self.kind]


def _bits(kind: Kind) -> int:
    return 8 if kind is Kind.PCM8 else 16


def _words(frames: int, kind: Kind) -> int:
    return frames // SAMPLES_IN_A_WORD[kind] + (kind is Kind.ADPCM)


def aligned(wave: Wave, kind: Kind) -> Wave:
    """The wave with its loop and its end on whole words. Raises if the DS cannot hold it.

    Silence goes in front and the loop is repeated, which keeps the pitch exact.
    """
    if wave.channels > 1:
        channels = "is stereo" if wave.channels == 2 else f"has {wave.channels} channels"
        raise FormatError(f"The sound {channels}, and the DS needs mono: mix it down.")
    if round(wave.rate) > HIGHEST_RATE:
        raise FormatError(
            f"A rate of {wave.rate:,.0f} Hz is over the DS's {HIGHEST_RATE:,}: resample the sound."
        )
    word, samples = SAMPLES_IN_A_WORD[kind], wave.samples.reshape(-1)
    if wave.loop is None:
        _check_length(len(samples), kind)
        return replace(wave, samples=np.pad(samples, (0, -len(samples) % word)))
    start, end = wave.loop
    silence, turns = -start % word, word // math.gcd(word, end - start)
    first, last = start + silence, start + silence + turns * (end - start)
    if _words(first, kind) > _LATEST_START:
        latest = (_LATEST_START - _words(0, kind)) * word
        raise FormatError(
            f"The loop starts at sample {start:,}, and {kind.value} allows {latest:,} at most: "
            "start it sooner, or lower the rate."
        )
    _check_length(last, kind)
    parts = [np.pad(samples[:start], (silence, 0)), *[samples[start:end]] * turns]
    return replace(wave, samples=np.concatenate(parts), loop=(first, last))


def _check_length(frames: int, kind: Kind) -> None:
    if 4 * _words(frames, kind) >= MEMORY:
        raise FormatError(
            f"As {kind.value} the sound would fill all {MEMORY >> 20} MB of a DS: shorten it."
        )


def read_swav(data: Data) -> Swav:
    check_frame(data, b"SWAV")
    return Swav.read(data, HEADER_SIZE)


def write_swav(wave: Swav) -> bytes:
    return framed(b"SWAV", wave.to_bytes())


class Swar:
    """Each wave is read when it is asked for, so that a damaged one spoils no other."""

    def __init__(self, data: Data) -> None:
        check_frame(data, b"SWAR")
        self.size = len(data)
        self._data = memoryview(data)
        self._offsets = read_table(data, TABLE, MOST_WAVES)

    def __len__(self) -> int:
        return len(self._offsets)

    def get(self, index: int) -> Swav | None:
        """None if it is missing or damaged."""
        try:
            return Swav.read(self._data, self._offsets[index])
        except (IndexError, DamageError):
            return None

    def edited(self, changes: Mapping[int, Swav]) -> bytes:
        """With these waves replaced or added. The others keep their bytes, damaged or not."""
        starts = {at for at in self._offsets if after_table(len(self)) <= at < self.size}
        spans = {at: self._data[at:end] for at, end in pairwise([*sorted(starts), self.size])}
        bodies: dict[int, Data] = {}
        for index, at in enumerate(self._offsets):
            wave, span = self.get(index), spans.get(at, _EMPTY)
            overlaps = wave is not None and wave.size > len(span)
            bodies[index] = self._data[at : at + wave.size] if wave and overlaps else span
        bodies |= {index: wave.to_bytes() for index, wave in changes.items()}
        if sum(map(len, bodies.values())) > LARGEST_BUILD:
            raise LimitError(f"{LARGEST_BUILD >> 20} MB of waves", "The wave archive")
        return _archive([bytes(bodies[n]) + bytes(-len(bodies[n]) % 4) for n in sorted(bodies)])


def write_swar(waves: Sequence[Swav | None]) -> bytes:
    """None is an empty place."""
    return _archive([wave.to_bytes() if wave else _EMPTY for wave in waves])


def _archive(bodies: Sequence[bytes]) -> bytes:
    *offsets, _ = accumulate(map(len, bodies), initial=after_table(len(bodies)))
    return framed(b"SWAR", b"".join([table_bytes(offsets), *bodies]))
