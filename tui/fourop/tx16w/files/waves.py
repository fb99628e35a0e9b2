"""Writing any wave as one of the sampler's files, or as a sample dump."""

from fourop.core.display import note_name
from fourop.core.midi import MIDDLE_C
from fourop.formats.pcm import Depths, encode
from fourop.formats.saving import Encoded
from fourop.sound.audio.waves import Wave, mixed
from fourop.tx16w.capacity import nominal
from fourop.tx16w.files.kinds import SAMPLE_DUMP, WAVE
from fourop.tx16w.waves.sds import sds_bytes
from fourop.tx16w.waves.wave_file import fitted, wave_file_bytes


def encode_wave_file(wave: Wave, rate: float | None, bits: int | None) -> Encoded:
    Depths(WAVE, range(12, 13), "only 12").check(bits)
    wave = fitted(_warned_of_root(wave, WAVE), rate)
    return Encoded(wave_file_bytes(wave), wave.warnings)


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
