"""Writing a wave at the rate and depth asked for, with a warning for whatever is lost."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.formats.kinds import AIFF, WAV
from fourop.formats.saving import Encoded
from fourop.sound.audio import waves
from fourop.sound.audio.waves import Wave


class Depths(NamedTuple):
    title: str
    bits: range
    in_words: str

    def check(self, bits: int | None) -> None:
        if bits is not None and bits not in self.bits:
            raise FormatError(f"For {self.title}, --bits takes {self.in_words}.")


def encode(
    depths: Depths, write: Callable[[Wave, int], bytes],
    wave: Wave, rate: float | None, bits: int | None,
) -> Encoded:  # fmt: skip
    depths.check(bits)
    # Files hold whole hertz, so a rate within one of the wave's own is the same rate.
    if rate is not None and abs(rate - wave.rate) >= 1:
        wave = waves.resampled(wave, rate)
    if bits is None:
        bits = next(each for each in depths.bits if each >= min(wave.bits, waves.MOST_BITS))
        if bits < wave.bits:
            wave = wave.warned(f"Of the sound's {wave.bits} bits, {bits} were kept.")
    wave = waves.unclipped(wave)
    return Encoded(write(wave, bits), wave.warnings)


_WHOLE_BYTES = range(8, 25, 8), "8, 16 or 24"
encode_wav = partial(encode, Depths(WAV.title, *_WHOLE_BYTES), waves.wav_bytes)
encode_aiff = partial(encode, Depths(AIFF.title, *_WHOLE_BYTES), waves.aiff_bytes)
