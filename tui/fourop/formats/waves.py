"""Files of one recording, in any format of the list. Nothing heavy loads until one is opened."""

import re
from collections.abc import Collection
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.addons import load
from fourop.core.display import note_name
from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.formats import kinds
from fourop.formats.conversion import Job, Output
from fourop.formats.saving import Encoded
from fourop.formats.sheet import Sheet, refuse_pick
from fourop.storage.files import check_folder, read_file

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave

_FORMATS = {kind: kind.wave for kind in kinds.file_kinds() if kind.wave}
WAVE_SUFFIXES = {suffix: each for each in _FORMATS.values() for suffix in each.suffixes}
_ENDINGS = [_FORMATS[kind].endings for kind in sorted(_FORMATS, key=lambda kind: kind.tried_first)]
WAVE_ENDINGS = " or ".join(", ".join(_ENDINGS).rsplit(", ", 1))


def is_wav(data: bytes) -> bool:
    return re.match(rb"(?s)(RIFF|RIFX|RF64)....WAVE", data) is not None


def is_aiff(data: bytes) -> bool:
    return re.match(rb"(?s)FORM....AIF[FC]", data) is not None


def wave_kind(data: bytes) -> kinds.FileKind | None:
    return next((kind for kind in _FORMATS if kind.recognises(data)), None)


def is_wave(data: bytes) -> bool:
    return wave_kind(data) is not None


def open_wave(path: Path) -> "Wave":
    return decode_wave(read_file(path), str(path))


def decode_wave(data: bytes, name: str = "") -> "Wave":
    """Any error begins with `name`, if there is one."""
    try:
        wave: Wave = load(_FORMATS[wave_kind(data) or kinds.WAV].read)(data)
    except FormatError as error:
        if name:
            raise FormatError(f"{name}: {error}") from error
        raise
    return wave


def check_wave_path(path: Path) -> None:
    """Refuse a hopeless file before minutes are spent on receiving a wave for it."""
    wave_format(path.suffix)
    check_folder(path)


def wave_format(suffix: str) -> kinds.WaveFormat:
    if suffix.lower() not in WAVE_SUFFIXES:
        raise FormatError(f"A wave cannot have the ending '{suffix}': use {WAVE_ENDINGS}.")
    return WAVE_SUFFIXES[suffix.lower()]


def free_name(source: Path, suffix: str, taken: Collection[str]) -> str:
    """Where two would clash, the later keeps its old ending as part of its name."""
    longer = f"{source.stem}-{source.suffix[1:]}"
    stems = chain([source.stem, longer], (f"{longer}-{number}" for number in count(2)))
    return next(stem + suffix for stem in stems if (stem + suffix).lower() not in taken)


def encode_wave(
    wave: "Wave", suffix: str, rate: float | None = None, bits: int | None = None
) -> Encoded:
    """With no `rate` or `bits`, as much is kept as the format can hold."""
    encoded: Encoded = load(wave_format(suffix).write)(wave, rate, bits)
    return encoded


def convert_wave(job: Job) -> Output:
    name, data = job.lone_source()
    if is_wave(data):
        refuse_pick(job.pick, name, "one wave")
        wave = decode_wave(data, name)
    elif (kind := kinds.kind_of(data)) and kind.pick_wave:
        wave = load(kind.pick_wave)(data, Path(name), job.pick)
    else:
        raise FormatError(
            f"{name} is not a wave: to record a voice or a song, use fourop render, "
            "or for a TX16W, fourop tx16w export."
        )
    return Output(*encode_wave(wave, job.suffix, job.rate, job.bits))


def wave_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    wave, title = decode_wave(data, str(path)), (wave_kind(data) or kinds.WAV).title
    refuse_pick(pick, path, title)
    first, last = (wave.loop[0], wave.loop[1] - 1) if wave.loop else (None, None)
    facts = [
        f"{wave.rate:,.0f} Hz {wave.channel_words}",
        f"{wave.bits} bits",
        f"{counted(wave.frames, 'sample')} ({wave.seconds:.2f} s)",
        wave.loop_words,
        *([] if wave.root is None else [f"root {note_name(wave.root)}"]),
    ]
    fields = {
        "rate": round(wave.rate, 3),
        "channels": wave.channels,
        "bits": wave.bits,
        "samples": wave.frames,
        "loop_start": first,
        "loop_end": last,
        "root": wave.root,
    }
    lines = [f"{path}: {title}", ", ".join(facts)]
    return Sheet(title, lines, lambda: {"wave": fields}, wave.warnings)
