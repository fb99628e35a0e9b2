"""`fourop convert`: files of one format into a file of another."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from fourop.cli.options import PATH
from fourop.cli.output import confirm, note, warn
from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted
from fourop.library import songs, tunings
from fourop.library.contents import Contents, pick_from, read_contents
from fourop.library.files import read_file, replaced_by, write_file, write_files
from fourop.library.nitro.kinds import SBNK, SDAT, SWAR, SWAV, nitro_kind
from fourop.library.saving import LAYOUTS, SUFFIXES, encode_dumps, encode_entries, list_dumps
from fourop.library.tunings import Source
from fourop.library.tx16w.kinds import tx16w_kind
from fourop.library.waves import WAVE_ENDINGS, WAVE_SUFFIXES, decode_wave, encode_wave, is_wave
from fourop.song.lyra import is_lyra
from fourop.song.midi.writing import export_report
from fourop.tx81z.tuning import TUNINGS
from fourop.tx81z.voice import BANK_SIZE

if TYPE_CHECKING:
    from fourop.sound.waves import Wave


@dataclass(frozen=True)
class Job:
    sources: Sequence[Source]
    output: Path
    pick: str | None
    layout: str | None
    yes: bool
    rate: int | None
    bits: int | None

    @property
    def suffix(self) -> str:
        return self.output.suffix.lower()

    def check_layout(self, layouts: Collection[str], things: str) -> None:
        if self.layout not in (None, *layouts):
            raise FouropError(f"For {things}, --as takes {' or '.join(layouts)}.")


class Output(NamedTuple):
    data: bytes
    warnings: Sequence[str] = ()
    companions: Mapping[str, bytes] = {}
    """Files to put beside it, by ending."""
    waves: Mapping[str, bytes] | None = None
    """A bank's, by name. They are written along with it, in a folder made if need be."""


class Conversion(NamedTuple):
    suffixes: Collection[str]
    """The endings that it can write."""
    run: Callable[[Job], Output]
    reads: Callable[[Source], bool] = lambda _: True


def _convert_voices(job: Job) -> Output:
    job.check_layout(LAYOUTS, "voices")
    if scale := next((source for source in job.sources if tunings.is_scala(source.data)), None):
        raise FormatError(f"{scale.name} is a Scala file: convert it alone, to .syx or .mid.")
    if song := next((source for source in job.sources if is_lyra(source.data)), None):
        raise FormatError(f"{song.name} is a Lyra song: convert it alone, to .mid.")
    files = [read_contents(source.data, source.name) for source in job.sources]
    for file in files:
        _report_damage(file, job)
    entries = [entry for file in files for entry in file.entries]
    if job.pick is not None:
        source = files[0].name if len(files) == 1 else "these files"
        picked = entries[pick_from(entries, job.pick, source)]
        return Output(*encode_entries([picked], job.suffix, job.layout))
    for file in files:
        _report_leftovers(file)
    dumps = [dump for file in files for dump in file.other_dumps if dump.whole]
    comments = [comment for file in files for comment in file.comments]
    if len(entries) > BANK_SIZE and job.suffix != ".txt" and job.layout != "singles":
        note(
            f"These {len(entries):,} voices make several banks, and the unit holds one at a time. "
            "The editor's bank builder can save them as a file each."
        )
    return Output(*encode_entries(entries, job.suffix, job.layout, dumps=dumps, comments=comments))


def _report_damage(file: Contents, job: Job) -> None:
    for problem in (*file.warnings, *file.errors):
        warn(problem)
    if file.errors and job.pick is None:
        voices = counted(len(file.errors), "voice")
        confirm(f"{voices} in {file.name} cannot be read, and would be left out.", job.yes)


def _report_leftovers(file: Contents) -> None:
    if broken := [dump for dump in file.other_dumps if not dump.whole]:
        warn(f"Left out of {file.name} as damaged: {list_dumps(broken)}.")
    if file.other_messages:
        messages = counted(len(file.other_messages), "SysEx message")
        warn(f"Left out of {file.name}: {messages} with no TX81Z dump.")


def _is_scala(source: Source) -> bool:
    """The ending counts only so that a file too damaged to recognise has its fault named."""
    named = source.name.lower().endswith((".scl", ".kbm")) and not source.data.startswith(b"\xf0")
    return named or tunings.is_scala(source.data)


def _import_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    if len(job.sources) > 2 or job.pick is not None:
        raise FouropError("A tuning is made from one .scl and at most one .kbm, with no --pick.")
    scl, *kbm = sorted(job.sources, key=lambda source: tunings.is_key_map(source.data))
    table = TUNINGS[job.layout or "keyboard"]
    imported = tunings.import_scala(scl, kbm[0] if kbm else None, table)
    return Output(encode_dumps(imported.tuning.dumps(), job.suffix), imported.warnings)


def _export_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    source = job.sources[0]
    if len(job.sources) > 1 or job.pick is not None or _is_scala(source):
        raise FouropError("A .scl is made from one file of TX81Z dumps, with no --pick.")
    file = read_contents(source.data, source.name)
    found = tunings.tunings_in(file.dumps)
    if job.layout:
        found = [tuning for tuning in found if isinstance(tuning, TUNINGS[job.layout])]
    if not found:
        wanted = TUNINGS[job.layout].noun if job.layout else "tuning"
        raise FormatError(f"There is no {wanted} in {source.name}: choose another file.")
    tuning, warnings = max(found, key=lambda each: len(each.keys)), list(file.warnings)
    if len(found) > 1:
        advice = "" if job.layout else ": choose with --as octave or --as keyboard"
        warnings.append(f"Of {len(found)} tunings, this is the first {tuning.noun}{advice}.")
    scl, kbm = tunings.export_scala(tuning)
    return Output(scl, warnings, {".kbm": kbm} if kbm else {})


def _convert_song(job: Job) -> Output:
    if len(job.sources) > 1 or job.pick is not None or job.layout:
        raise FouropError("A song is converted alone, with no --pick or --as.")
    name, data = job.sources[0]
    song, timeline, warnings = songs.read_song(data, name)
    if job.suffix == ".mid":
        return Output(songs.to_midi(timeline), [*warnings, *export_report(timeline)])
    song, report = songs.to_lyra(timeline) if song is None else (song, [])
    return Output(song.to_bytes(), [*warnings, *report])


def _lone_file(job: Job) -> Source:
    if len(job.sources) > 1 or job.layout:
        raise FouropError(f"A {job.output.suffix} is made from one file, with no --as.")
    return job.sources[0]


def _unpack_bank(job: Job) -> Output:
    from fourop.library.nitro.banks import pick_bank, read_banks, unpack

    name, data = _lone_file(job)
    if nitro_kind(data) not in (SBNK, SDAT):
        raise FormatError(
            f"{name} is not a .sbnk or .sdat: "
            "to make a DS bank from voices, use fourop nitro export."
        )
    bank = pick_bank(read_banks(data, Path(name)), job.pick, Path(name))
    files = unpack(bank, job.output.name)
    return Output(files.pop(job.output.name), bank.warnings, waves=files)


def _convert_wave(job: Job) -> Output:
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
    from fourop.library.nitro.waves import pick_wave, read_waves

    waves = read_waves(data, Path(name))
    if wave := waves[pick_wave(waves, pick, Path(name))]:
        return wave.source()
    raise FormatError(f"That wave of {name} is damaged or cut off: find another copy.")


# The first that suits is used. Voices come last, because their reader names whatever it refuses.
_CONVERSIONS = (
    Conversion(WAVE_SUFFIXES, _convert_wave),
    Conversion((".bnk",), _unpack_bank),
    Conversion((".syx", ".mid"), _import_scala, _is_scala),
    Conversion((".scl",), _export_scala),
    Conversion((".lyr",), _convert_song),
    Conversion((".mid",), _convert_song, lambda source: is_lyra(source.data)),
    Conversion(SUFFIXES, _convert_voices),
)


def _conversions_to(output: Path) -> list[Conversion]:
    if able := [each for each in _CONVERSIONS if output.suffix.lower() in each.suffixes]:
        return able
    endings = (suffix for each in reversed(_CONVERSIONS) for suffix in each.suffixes)
    others = ", ".join(dict.fromkeys(each for each in endings if each not in WAVE_SUFFIXES))
    raise FormatError(f"The ending of {output} picks no format: use {others}, {WAVE_ENDINGS}.")


@click.command("convert")
@click.argument(
    "inputs",
    metavar="IN...",
    nargs=-1,
    required=True,
    type=PATH,
)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    required=True,
    type=PATH,
    help="The file to write: .syx, .txt (a voice archive), .mid, .scl (a Scala scale), "
    ".lyr (a Lyra song), .bnk (a DS bank, with its waves), or for a wave .wav, .aiff, "
    ".sds (a MIDI sample dump) or .W01 to .W64 (a TX16W's).",
)
@click.option(
    "--pick",
    metavar="X",
    help="Take only this voice, DS bank or DS wave: a number from 1, or a name.",
)
@click.option(
    "--as",
    "layout",
    type=click.Choice([*LAYOUTS, *TUNINGS]),
    help="Voices: banks of 32, or a dump for each (the default for one voice). "
    "Tunings: the octave table, or the full keyboard (the default).",
)
@click.option(
    "--rate",
    metavar="HZ",
    type=int,
    help="Resample a wave. A TX16W's takes 16667, 33333 or 50000.",
)
@click.option(
    "--bits", metavar="N", type=int, help="A wave's depth: 8, 16 or 24, or 8 to 28 in an .sds."
)
@click.option("--yes", is_flag=True, help="Replace OUT, and leave out unreadable voices, unasked.")
def convert_command(
    inputs: Sequence[Path],
    output: Path,
    pick: str | None,
    layout: str | None,
    rate: int | None,
    bits: int | None,
    yes: bool,
) -> None:
    """Convert or join files. The ending of OUT picks the format."""
    able = _conversions_to(output)
    if (rate, bits) != (None, None) and output.suffix.lower() not in WAVE_SUFFIXES:
        raise FouropError(f"--rate and --bits are for waves, and {output} is none: leave them out.")
    sources = [Source(str(path), read_file(path)) for path in inputs]
    conversion = next((each for each in able if all(map(each.reads, sources))), able[-1])
    result = conversion.run(Job(sources, output, pick, layout, yes, rate, bits))
    for warning in result.warnings:
        warn(warning)
    _write(output, result, yes)


def _write(output: Path, result: Output, yes: bool) -> None:
    folder, files = output.parent, {output.name: result.data}
    files |= {output.stem + suffix: data for suffix, data in result.companions.items()}
    for name in replaced_by(folder, files):
        confirm(f"{folder / name} already exists, and would be replaced.", yes)
    if clashes := replaced_by(folder, result.waves or {}):
        confirm(f"{counted(len(clashes), 'wave')} in {folder} would be replaced.", yes)
    if result.waves is not None:
        write_files(folder, {**result.waves, **files})
        note(f"Wrote {output} and {counted(len(result.waves), 'wave')}.")
        return
    for name, data in files.items():
        write_file(folder / name, data)
        note(f"Wrote {folder / name}.")
