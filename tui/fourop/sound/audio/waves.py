"""A sampled sound with its loop and root key: as WAV and AIFF, and at other rates."""

import io
import math
from dataclasses import dataclass, replace
from itertools import count
from typing import Self

import numpy as np
import soundfile
import soxr
from numpy.typing import ArrayLike, NDArray

from fourop.core.errors import FormatError, LimitError
from fourop.sound.audio.chunks import Container, Markers

Samples = NDArray[np.float32]

LOWEST_RATE, HIGHEST_RATE = 1000, 768_000
MOST_SAMPLES = 32_000_000
"""Counting every channel."""
MOST_BITS = 24
"""What a `Wave` holds exactly."""

_DEPTHS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_24": 24, "PCM_32": 32, "FLOAT": 32, "DOUBLE": 64}
# A floating-point file may go over full scale, but not so far that arithmetic on it overflows.
_LOUDEST = 65_536
_UNHEARD_PEAK = 1.006
_LOOP_TUNING = 2 ** (1 / 1200) - 1
# How far a sample's influence spreads through the resampler, in samples at the lower rate.
_FILTER_REACH = 256


@dataclass(frozen=True, eq=False)
class Wave:
    samples: Samples
    """Full scale is -1 to 1. The shape is (frames,) for mono, or else (frames, channels)."""
    rate: float
    loop: tuple[int, int] | None = None
    """The first frame of the loop, and the one after its last."""
    root: int | None = None
    """The MIDI note that it sounds at its own rate."""
    warnings: tuple[str, ...] = ()
    """What was wrong with the file that it came from, and what has had to change since."""
    bits: int = 16
    """The depth of the file that it came from."""

    @classmethod
    def from_integers(
        cls,
        integers: ArrayLike,
        bits: int,
        rate: float,
        loop: tuple[int, int] | None = None,
        root: int | None = None,
    ) -> Self:
        """From signed samples. Up to 24 bits, `integers` gives exactly these back."""
        samples = np.asarray(integers, np.float32) / np.float32(2 ** (bits - 1))
        return cls(samples, rate, loop, root, bits=bits)

    def warned(self, warning: str) -> Self:
        return replace(self, warnings=(*self.warnings, warning))

    def integers(self, bits: int) -> NDArray[np.int32]:
        """Signed samples, rounded and clipped."""
        full = 2 ** (bits - 1)
        scaled = np.multiply(self.samples, full, dtype=np.float32 if bits <= 24 else np.float64)
        whole: NDArray[np.int32] = scaled.round(out=scaled).clip(-full, full - 1).astype(np.int32)
        return whole

    @property
    def frames(self) -> int:
        return len(self.samples)

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    @property
    def channels(self) -> int:
        return math.prod(self.samples.shape[1:])

    @property
    def channel_words(self) -> str:
        return {1: "mono", 2: "stereo"}.get(self.channels, f"in {self.channels} channels")

    @property
    def loop_words(self) -> str:
        return f"loop {self.loop[0]:,}-{self.loop[1] - 1:,}" if self.loop else "no loop"


def check_rate(rate: float) -> None:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise FormatError(
            f"A sample rate of {rate:,.0f} Hz is outside the limits: "
            f"use {LOWEST_RATE:,} to {HIGHEST_RATE:,} Hz."
        )


def _check_size(samples: float, name: str) -> None:
    if samples > MOST_SAMPLES:
        raise LimitError(f"{MOST_SAMPLES:,} samples", name)


def read_wave(data: bytes) -> Wave:
    """A WAV or AIFF file. What can be read of a damaged one comes with warnings."""
    container = Container.read(data)
    wave = _decode(container.sound_only().to_bytes())
    if container.cut_off:
        wave = wave.warned("The file is cut off, so its end is missing.")
    if not (finite := np.isfinite(wave.samples)).all():
        wave.samples[~finite] = 0
        wave = wave.warned("Samples that are not numbers were made silent.")
    wave.samples.clip(-_LOUDEST, _LOUDEST, out=wave.samples)

    loop, root, forwards = container.markers()
    wave = replace(wave, root=root if root in range(128) else None)
    return looped(wave, *loop, forwards) if loop else wave


def looped(wave: Wave, start: int, end: int, forwards: bool) -> Wave:
    """With the loop that its file gives, or a warning of what is wrong with that."""
    # Files name the loop's last sample, but many programs write the one after it.
    end -= end == wave.frames + 1
    if start == end:
        return wave
    if not start < end <= wave.frames:
        return wave.warned("The loop is not inside the sound, and was left out.")
    if not forwards:
        wave = wave.warned(
            "The loop is meant to run backwards or both ways, but will run forwards."
        )
    return replace(wave, loop=(start, end))


class _Source(io.BytesIO):
    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Damage can send libsndfile before the start, and an error here would be printed."""
        return super().seek(max(0, offset) if whence == io.SEEK_SET else offset, whence)


def _decode(data: bytes) -> Wave:
    try:
        with soundfile.SoundFile(_Source(data)) as file:
            check_rate(file.samplerate)
            _check_size(file.frames * file.channels, "The sound")
            samples, rate = file.read(file.frames, "float32"), file.samplerate
            bits = _DEPTHS.get(file.subtype, 16)
    except soundfile.SoundFileError as error:
        raise FormatError(
            "The sound is damaged, or compressed in an unknown way: save it again as plain PCM."
        ) from error
    if not len(samples):
        raise FormatError("The file has no samples in it: choose another.")
    return Wave(samples, rate, bits=bits)


def wav_bytes(wave: Wave, bits: int = 16) -> bytes:
    """With 8, 16, 24 or 32 bits. The rate is rounded to whole hertz."""
    return _encode(wave, bits, "WAV", "PCM_U8")


def aiff_bytes(wave: Wave, bits: int = 16) -> bytes:
    """With 8, 16, 24 or 32 bits. The rate is rounded to whole hertz."""
    return _encode(wave, bits, "AIFF", "PCM_S8")


def _encode(wave: Wave, bits: int, kind: str, eight_bit: str) -> bytes:
    # Given floats, libsndfile would scale by 32767 on the way out but by 32768 on the way in.
    integers = wave.integers(bits) << (32 - bits)
    subtype = eight_bit if bits == 8 else f"PCM_{bits}"
    file = io.BytesIO()
    soundfile.write(file, integers, round(wave.rate), subtype, format=kind)
    container = Container.read(file.getvalue()).with_length(wave.frames, integers.size * bits // 8)
    return container.with_markers(Markers(wave.loop, wave.root), wave.rate).to_bytes()


def mono(wave: Wave) -> Wave:
    """The mean of the channels."""
    return wave if wave.samples.ndim == 1 else replace(wave, samples=wave.samples.mean(axis=1))


def mixed(wave: Wave) -> Wave:
    """As `mono`, with a warning if there was anything to mix."""
    warning = f"The sound is {wave.channel_words}, and was mixed to mono."
    return mono(wave.warned(warning) if wave.channels > 1 else wave)


def unclipped(wave: Wave) -> Wave:
    """Turned down if it goes over full scale, as a loud sound may once it is resampled."""
    if (peak := float(np.abs(wave.samples).max(initial=0))) <= _UNHEARD_PEAK:
        return wave
    warning = f"The level was lowered by {20 * math.log10(peak):.1f} dB, so that it does not clip."
    return replace(wave, samples=wave.samples / np.float32(peak)).warned(warning)


def resampled(wave: Wave, rate: float) -> Wave:
    """The same sound at another rate. A loop stays seamless, and within a cent of its pitch."""
    if rate == wave.rate:
        return wave
    check_rate(wave.rate)
    check_rate(rate)
    _check_size(wave.samples.size * rate / wave.rate, f"At {rate:,.0f} Hz, the sound")
    if wave.loop is None:
        return replace(wave, samples=stretched(wave.samples, rate / wave.rate), rate=rate)

    start, end = wave.loop
    turns, length = _whole_loop((end - start) * rate / wave.rate)
    factor = length / (turns * (end - start))
    # The new loop is cut from among copies, beyond the reach of what comes before and after.
    spare = math.ceil(_FILTER_REACH * max(1, factor) / length)
    copies = [wave.samples[start:end]] * (turns * (2 * spare + 1))
    long = stretched(np.concatenate([wave.samples[:start], *copies, wave.samples[end:]]), factor)
    first = round(start * factor)
    middle, after = first + spare * length, first + (2 * spare + 1) * length
    samples = np.concatenate([long[:first], long[middle : middle + length], long[after:]])
    return replace(wave, samples=samples, rate=rate, loop=(first, first + length))


def _whole_loop(length: float) -> tuple[int, int]:
    """The fewest turns of a loop that last very nearly a whole number of frames, and how many."""
    turns = next(n for n in count(1) if abs(round(n * length) / (n * length) - 1) <= _LOOP_TUNING)
    return turns, round(turns * length)


def stretched(samples: Samples, factor: float) -> Samples:
    """`factor` times as many samples of the same sound."""
    result: Samples = soxr.resample(samples, 1, factor)
    return result
