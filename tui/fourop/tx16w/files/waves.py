"""Writing any wave as one of the sampler's files, or as a sample dump."""

import re
from collections.abc import Collection
from pathlib import Path

from fourop.core.display import note_name
from fourop.core.errors import FormatError
from fourop.core.midi import MIDDLE_C
from fourop.formats.pcm import Depths, encode
from fourop.formats.saving import Encoded
from fourop.sound.audio.waves import Wave, aiff_bytes, mixed
from fourop.tx16w.capacity import WAVES, nominal
from fourop.tx16w.files.kinds import SAMPLE_DUMP, TYPHOON_WAVE, WAVE
from fourop.tx16w.waves.sds import sds_bytes
from fourop.tx16w.waves.wave_file import fitted, wave_file_bytes


def encode_wave_file(wave: Wave, rate: float | None, bits: int | None) -> Encoded:
    Depths(WAVE, range(12, 13), "only 12").check(bits)
    wave = fitted(_warned_of_root(wave, WAVE), rate)
    return Encoded(wave_file_bytes(wave), wave.warnings)


def encode_typhoon_wave(wave: Wave, rate: float | None, bits: int | None) -> Encoded:
    Depths(TYPHOON_WAVE, range(16, 17), "only 16").check(bits)
    wave = fitted(wave, rate)
    return Encoded(aiff_bytes(wave), wave.warnings)


def name_in_free_slot(source: Path, suffix: str, taken: Collection[str]) -> str:
    """A wave that has a slot keeps it if it can. Others count up from that of `suffix`."""
    used = {name[-4:].upper() for name in taken}
    own = re.findall(r"\.W(?:0[1-9]|[1-5][0-9]|6[0-4])\Z", source.name.upper())
    for ending in (*own, *(f".W{slot:02}" for slot in range(int(suffix[2:]), WAVES + 1))):
        if ending not in used:
            return _dos_stem(source) + ending
    raise FormatError(f"No slot up to .W{WAVES} is left for it: put it in another folder.")


def name_for_typhoon(source: Path, suffix: str, taken: Collection[str]) -> str:
    """Typhoon's numbers only tell equal names apart."""
    for number in range(int(suffix[2:]), 100):
        if (name := f"{_dos_stem(source)}.A{number:02}").lower() not in taken:
            return name
    raise FormatError("Too many waves begin with the same eight letters: rename it.")


def _dos_stem(source: Path) -> str:
    return re.sub(r"[^A-Z0-9#-]", "_", source.stem.upper())[:8]


def encode_sample_dump(wave: Wave, rate: float | None, bits: int | None) -> Encoded:
    wave, depths = (
        mixed(_warned_of_root(wave, SAMPLE_DUMP)),
        Depths(SAMPLE_DUMP, range(8, 29), "8 to 28"),
    )
    return encode(depths, sds_bytes, wave, None if rate is None else nominal(rate), bits)


def _warned_of_root(wave: Wave, title: str) -> Wave:
    if wave.root is None or wave.root == MIDDLE_C:
        return wave
    root = f"{note_name(wave.root)} (note {wave.root})"
    return wave.warned(f"There is no root key in {title}: set {root} on the sampler.")
