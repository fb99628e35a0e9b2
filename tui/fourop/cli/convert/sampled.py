"""Waves from one format to another, and compiled DS banks to text and waves."""

from pathlib import Path
from typing import TYPE_CHECKING

from fourop.cli.convert.job import Job, Output
from fourop.core.errors import FormatError, FouropError
from fourop.formats.tunings import Source
from fourop.formats.waves import decode_wave, encode_wave, is_wave
from fourop.nitro.files.kinds import SBNK, SDAT, SWAR, SWAV, nitro_kind
from fourop.tx16w.files.kinds import tx16w_kind

if TYPE_CHECKING:
    from fourop.sound.audio.waves import Wave


def unpack_bank(job: Job) -> Output:
    from fourop.nitro.files.banks import pick_bank, read_banks, unpack

    name, data = _lone_file(job)
    if nitro_kind(data) not in (SBNK, SDAT):
        raise FormatError(
            f"{name} is not a .sbnk or .sdat: "
            "to make a DS bank from voices, use fourop nitro export."
        )
    bank = pick_bank(read_banks(data, Path(name)), job.pick, Path(name))
    files = unpack(bank, job.output.name)
    return Output(files.pop(job.output.name), bank.warnings, waves=files)


def convert_wave(job: Job) -> Output:
    wave = _wave_in(_lone_file(job), job.pick)
    return Output(*encode_wave(wave, job.suffix, job.rate, job.bits))


def _wave_in(source: Source, pick: str | None) -> "Wave":
    name, data = source
    if is_wave(data):
        if pick is not None:
            raise FouropError(f"{name} is one wave, with nothing to pick: leave out --pick.")
        return decode_wave(data, name)
    if nitro_kind(data) not in (SWAV, SWAR):
        if kind := tx16w_kind(data, name):
            raise FormatError(f"{name} is {kind}, not a wave: choose a file from .W01 to .W64.")
        raise FormatError(
            f"{name} is not a wave: to record a voice or a song, use fourop render, "
            "or for a TX16W, fourop tx16w export."
        )
    from fourop.nitro.files.waves import pick_wave, read_waves

    waves = read_waves(data, Path(name))
    if wave := waves[pick_wave(waves, pick, Path(name))]:
        return wave.source()
    raise FormatError(f"That wave of {name} is damaged or cut off: find another copy.")


def _lone_file(job: Job) -> Source:
    if len(job.sources) > 1:
        raise FouropError(f"A {job.output.suffix} is made from one file: convert each by itself.")
    if job.layout:
        raise FouropError(f"A {job.output.suffix} has only one layout: leave out --as.")
    return job.sources[0]
