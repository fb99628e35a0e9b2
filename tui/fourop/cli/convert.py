"""`fourop convert`: files of one format into a file of another."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import click

from fourop.cli.options import (
    PATH,
    SONG_CHANNELS_OPTION,
    channel_option,
    output_option,
    picks_option,
    yes_option,
)
from fourop.cli.output import confirm, note, warn
from fourop.core.addons import load
from fourop.core.errors import FileError, FormatError, FouropError
from fourop.core.text import counted
from fourop.formats.conversion import InputFile, Job, Output, Target
from fourop.formats.kinds import Conversion, file_kinds
from fourop.formats.saving import LAYOUTS, SUFFIXES
from fourop.formats.voices import encode_each, gather, names_for_each
from fourop.formats.waves import WAVE_ENDINGS, WAVE_SUFFIXES
from fourop.storage.files import check_writable, read_file, replaced_by, write_file, write_files
from fourop.storage.folders import is_folder
from fourop.storage.replaced import DAYS_KEPT, keep_copy
from fourop.tx81z.tuning import TUNINGS

_VOICES = Conversion(SUFFIXES, "formats.voices:convert_voices")
_WAVES = Conversion(WAVE_SUFFIXES, "formats.waves:convert_wave")
_INSTRUMENTS = {"dx7": "cli.convert_to:ToDx7", "tx81z": "cli.convert_to:ToTx81z"}
_FOLDERS = "cli.convert_folder:convert_waves"
_MOST_SECONDS = 3600
_FILES_AT_ONCE = 256
_WRITE_SONG = "formats.songs:convert_song"
_WRITE_DUMPS = (_VOICES.run, "formats.tunings:to_dumps")


def _conversions_to(output: Path) -> list[Conversion]:
    """Voices come last, because their reader names whatever it refuses."""
    kinds = sorted(file_kinds(), key=lambda kind: kind.foreign)
    listed = [each for kind in kinds for each in kind.conversions]
    able = [each for each in (_WAVES, *listed, _VOICES) if output.suffix.lower() in each.suffixes]
    if not able:
        endings = (suffix for each in (_VOICES, *listed) if each.run for suffix in each.suffixes)
        others = ", ".join(dict.fromkeys(endings))
        raise FormatError(f"{output} needs a known ending: use {others}, {WAVE_ENDINGS}.")
    if able[0].refusal:
        raise FormatError(f"{output} {able[0].refusal}.")
    return able


@click.command("convert")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True, type=PATH)
@output_option(
    "OUT",
    "The file to write: .syx, .txt (a voice archive), .mid, .scl (a Scala scale), "
    ".lyr (a Lyra song), .bnk (a DS bank, with its waves), or for a wave .wav, .aiff, "
    ".sds (a MIDI sample dump), .W01 to .W64 (a TX16W's) or .A01 (Typhoon's). "
    "For a folder of waves, the folder to write to.",
)
@click.option(
    "--to",
    type=click.Choice(list(_INSTRUMENTS), case_sensitive=False),
    help="Convert voices by sound, for a DX7 or Dexed, or for a TX81Z. DX7 files need this.",
)
@click.option(
    "--seconds",
    metavar="S",
    type=float,
    help="With --to, about how long a core refines each voice; 0 is rules alone.",
)
@picks_option(
    "Take only this voice, performance, DS bank or DS wave: a number from 1, a name, or PF01-PF24."
)
@click.option(
    "--as",
    "layout",
    type=click.Choice([*LAYOUTS, *TUNINGS]),
    help="Voices: banks of 32, or a dump for each (the default for one voice). "
    "Tunings: the octave table, or the full keyboard (the default).",
)
@click.option(
    "--each",
    is_flag=True,
    help="Write a file for each voice, in the folder OUT. DIR/NAME.txt sets a prefix and format.",
)
@click.option(
    "--format",
    "ending",
    metavar="ENDING",
    help="What a folder's waves become: wav (the default), aiff, sds, W01 or A01.",
)
@click.option("--unique", is_flag=True, help="Drop voices that sound the same as an earlier one.")
@channel_option("The MIDI channel in the dumps; by default 1.")
@SONG_CHANNELS_OPTION
@click.option(
    "--rate",
    metavar="HZ",
    type=int,
    help="Resample a wave. A TX16W's takes 16667, 33333 or 50000.",
)
@click.option(
    "--bits", metavar="N", type=int, help="A wave's depth: 8, 16 or 24, or 8 to 28 in an .sds."
)
@yes_option("Replace OUT, and go ahead despite damage, without asking.")
def convert_command(
    inputs: Sequence[Path],
    output: Path,
    to: str | None,
    seconds: float | None,
    picks: Sequence[str],
    layout: str | None,
    each: bool,
    ending: str | None,
    unique: bool,
    channel: int | None,
    channels: frozenset[int] | None,
    rate: int | None,
    bits: int | None,
    yes: bool,
) -> None:
    """Convert or join files. The ending of OUT picks the format.

    If IN is a folder, zip or disk image, every wave in it is converted, into the folder OUT.
    """
    _check_seconds(seconds, to)
    if target := _folder_of_waves(inputs, output, each, ending, rate, bits):
        if to or picks or layout or unique or channel or channels:
            raise FouropError("A folder's waves take only --format, --rate and --bits.")
        load(_FOLDERS)(inputs, target, yes)
        return
    prefix = f"{output.stem}-"
    if each and (output.suffix.lower() not in SUFFIXES or output.is_dir()):
        output, prefix = output / "voice.syx", ""
    if to and output.suffix.lower() not in SUFFIXES:
        endings = ".syx or .mid" if to == "dx7" else ".syx, .txt or .mid"
        raise FormatError(f"--to is for voices, which {output} cannot hold: use {endings}.")
    able = [_VOICES] if to else _conversions_to(output)
    if (rate, bits) != (None, None) and output.suffix.lower() not in WAVE_SUFFIXES:
        raise FouropError(
            f"--rate and --bits are for waves, and {output} is not one: leave them out."
        )
    sources = [InputFile(str(path), read_file(path)) for path in inputs]
    suited = (way for way in able if not way.reads or all(map(load(way.reads), sources)))
    conversion = next(suited, able[-1])
    if (each or unique) and conversion is not _VOICES:
        raise FouropError("--each and --unique are for TX81Z voices: leave them out.")
    if channel and (conversion.run not in _WRITE_DUMPS or output.suffix.lower() == ".txt"):
        raise FouropError(f"--channel is for TX81Z dumps, and {output} gets none: leave it out.")
    if channels and conversion.run != _WRITE_SONG:
        raise FouropError("--channels is for a song going to or from Lyra: leave it out.")
    ask = partial(confirm, yes=yes)
    job = Job(
        sources, output, picks, layout, rate, bits, note, warn, ask, unique, (channel or 1) - 1,
        channels,
    )  # fmt: skip
    if to:
        _convert_to(to, job, seconds, prefix if each else None, yes)
    elif each:
        gathered = gather(job)
        names = names_for_each(gathered.entries, prefix, job.suffix)
        _write_each(output.parent, dict(zip(names, encode_each(job, gathered), strict=True)), yes)
    else:
        _write(output, load(conversion.run)(job), yes)


def _folder_of_waves(
    inputs: Sequence[Path], output: Path, each: bool,
    ending: str | None, rate: int | None, bits: int | None,
) -> Target | None:  # fmt: skip
    """Where the waves go, if the command is one for many of them."""
    suffix = "" if os.path.isdir(output) else output.suffix.lower()  # noqa: PTH112
    if each and suffix in WAVE_SUFFIXES and not ending:
        return Target(output.parent, f"{output.stem}-", suffix, rate, bits)
    if not (ending or any(map(is_folder, inputs))):
        return None
    listed = (way.suffixes for kind in file_kinds() for way in kind.conversions)
    is_for_others = any(suffix in suffixes for suffixes in (SUFFIXES, *listed))
    if is_for_others and not ending:
        return None
    if re.fullmatch(r"\.[a-z][a-z0-9]{2,3}", suffix):  # It is meant for a file.
        raise FouropError(
            f"Each wave gets a file of its own, so {output} will not do: "
            "give -o a folder, and --format the ending."
        )
    return Target(output, "", f".{(ending or 'wav').lower().lstrip('.')}", rate, bits)


def _check_seconds(seconds: float | None, to: str | None) -> None:
    if seconds is not None and not to:
        raise FouropError("--seconds is for converting between instruments: add --to dx7 or tx81z.")
    if seconds is not None and not 0 <= seconds <= _MOST_SECONDS:
        raise FouropError(f"--seconds cannot be {seconds:g}: use 0 to {_MOST_SECONDS}.")


def _convert_to(to: str, job: Job, seconds: float | None, prefix: str | None, yes: bool) -> None:
    """Whatever could stop the writing is settled first, so that minutes of work are not lost.

    With a `prefix`, each voice gets a file.
    """
    conversion, folder = load(_INSTRUMENTS[to])(job, seconds), job.output.parent
    if prefix is None:
        _check_room(job.output, folder)
        if job.output.is_file():
            confirm(f"{job.output} already exists, and would be replaced.", yes)
        _write(job.output, conversion.one_file(), yes=True)
    else:
        names = names_for_each(conversion.gathered.entries, prefix, job.suffix)
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        for name in names:
            _check_room(folder / name, nearest)
        if there := sum((folder / name).is_file() for name in names):
            confirm(f"{counted(there, 'file')} in {folder} would be replaced.", yes)
        _write_each(folder, dict(zip(names, conversion.file_for_each(), strict=True)), yes=True)
    conversion.report()


def _check_room(file: Path, folder: Path) -> None:
    check_writable(file)
    if file.is_dir():
        raise FileError(f"Cannot write {file}: it is a folder.")
    if not file.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise FileError(f"Cannot write {file}: {folder} is not a folder that you can write in.")


def _write_each(folder: Path, files: Mapping[str, bytes], yes: bool) -> None:
    if replaced := replaced_by(folder, files):
        confirm(f"{counted(len(replaced), 'file')} in {folder} would be replaced.", yes)
    for name in replaced:
        keep_copy(folder / name, files[name])
    # In lots, because each draft keeps a folder of its own until its lot is in place.
    names = list(files)
    for start in range(0, len(names), _FILES_AT_ONCE):
        write_files(folder, {name: files[name] for name in names[start : start + _FILES_AT_ONCE]})
    note(f"Wrote {counted(len(files), 'file')} in {folder}.")


def _write(output: Path, result: Output, yes: bool) -> None:
    warn(*result.warnings)
    folder, files = output.parent, {output.name: result.data}
    files |= {output.stem + suffix: data for suffix, data in result.companions.items()}
    check_writable(output)
    for name in (replaced := replaced_by(folder, files)):
        confirm(f"{folder / name} already exists, and would be replaced.", yes)
    if clashes := replaced_by(folder, result.waves or {}):
        confirm(f"{counted(len(clashes), 'wave')} in {folder} would be replaced.", yes)
    for name in replaced:
        try:
            copy = keep_copy(folder / name, files[name])
            note(f"The old {name} is kept for {DAYS_KEPT} days, as {copy}.")
        except FileError as error:  # Replacing it has been agreed to.
            warn(str(error))
    if result.waves is not None:
        write_files(folder, {**result.waves, **files})
        note(f"Wrote {output} and {counted(len(result.waves), 'wave')}.")
        return
    for name, data in files.items():
        write_file(folder / name, data)
        note(f"Wrote {folder / name}.")
