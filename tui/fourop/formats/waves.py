"""Files of sampled sound: WAV, AIFF, TX16W waves and sample dumps.

Nothing heavy loads until one is opened.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fourop.core.display import note_name
from fourop.core.errors import FormatError
from fourop.core.midi import MIDDLE_C
from fourop.storage.files import check_folder, read_file
from fourop.tx16w.files.kinds import SAMPLE_DUMP, WAVE, WAVE_SLOTS, tx16w_kind

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave

WAV, AIFF = "a WAV file", "an AIFF file"
WAVE_SUFFIXES = {".wav": WAV, ".aif": AIFF, ".aiff": AIFF, ".sds": SAMPLE_DUMP} | {
    f".w{slot:02}": WAVE for slot in range(1, WAVE_SLOTS + 1)
}
"""What each ending is written as."""
WAVE_ENDINGS = ".wav, .aiff, .sds or .W01 to .W64"

_WAV = re.compile(rb"(RIFF|RIFX|RF64)....WAVE", re.DOTALL)
_AIFF = re.compile(rb"FORM....AIF[FC]", re.DOTALL)
_DEPTHS = {
    WAV: (range(8, 25, 8), "8, 16 or 24"),
    AIFF: (range(8, 25, 8), "8, 16 or 24"),
    SAMPLE_DUMP: (range(8, 29), "8 to 28"),
    WAVE: (range(12, 13), "only 12"),
}


class Encoded(NamedTuple):
    data: bytes
    warnings: tuple[str, ...]
    """The wave's own, and then what had to change."""


def wave_kind(data: bytes) -> str | None:
    """Its title, such as `WAV`."""
    if (kind := tx16w_kind(data)) in (WAVE, SAMPLE_DUMP):
        return kind
    return WAV if _WAV.match(data) else AIFF if _AIFF.match(data) else None


def is_wave(data: bytes) -> bool:
    return wave_kind(data) is not None


def open_wave(path: Path) -> "Wave":
    return decode_wave(read_file(path), str(path))


def decode_wave(data: bytes, name: str = "") -> "Wave":
    """Any error begins with `name`, if there is one."""
    try:
        return _decode(data)
    except FormatError as error:
        if name:
            raise FormatError(f"{name}: {error}") from error
        raise


def _decode(data: bytes) -> "Wave":
    kind = wave_kind(data)
    if kind == WAVE:
        from fourop.tx16w.waves.wave_file import read_wave_file

        return read_wave_file(data)
    if kind == SAMPLE_DUMP:
        from fourop.tx16w.waves.sds import read_sds

        return read_sds(data)
    from fourop.sound.audio.waves import read_wave

    return read_wave(data)


def check_wave_path(path: Path) -> None:
    """Refuse a hopeless file before minutes are spent on receiving a wave for it."""
    _check_suffix(path.suffix)
    check_folder(path)


def _check_suffix(suffix: str) -> None:
    if suffix.lower() not in WAVE_SUFFIXES:
        raise FormatError(f"The ending '{suffix}' picks no format for a wave: use {WAVE_ENDINGS}.")


def encode_wave(
    wave: "Wave", suffix: str, rate: float | None = None, bits: int | None = None
) -> Encoded:
    """With no `rate` or `bits`, as much is kept as the format can hold."""
    from fourop.sound.audio import waves
    from fourop.tx16w.waves import sds, wave_file
    from fourop.tx16w.waves.rates import nominal

    _check_suffix(suffix)
    kind = WAVE_SUFFIXES[suffix.lower()]
    depths, in_words = _DEPTHS[kind]
    if bits is not None and bits not in depths:
        raise FormatError(f"For {kind}, --bits takes {in_words}.")
    if kind in (WAVE, SAMPLE_DUMP) and wave.root not in (None, MIDDLE_C):
        root = f"{note_name(wave.root)} (note {wave.root})"
        wave = wave.warned(f"There is no root key in {kind}: set {root} on the sampler.")
    if kind == WAVE:
        wave = wave_file.fitted(wave, rate)
        return Encoded(wave_file.wave_file_bytes(wave), wave.warnings)

    if kind == SAMPLE_DUMP:
        wave = waves.mixed(wave)
    if rate is not None and nominal(rate) != nominal(wave.rate):
        wave = waves.resampled(wave, nominal(rate) if kind == SAMPLE_DUMP else rate)
    if bits is None:
        bits = next(each for each in depths if each >= min(wave.bits, waves.MOST_BITS))
        if bits < wave.bits:
            wave = wave.warned(f"Of the sound's {wave.bits} bits, {bits} were kept.")
    wave = waves.unclipped(wave)
    write = {WAV: waves.wav_bytes, AIFF: waves.aiff_bytes, SAMPLE_DUMP: sds.sds_bytes}[kind]
    return Encoded(write(wave, bits), wave.warnings)
