"""`fourop convert`: files of one format into a file of another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import click

from fourop.cli.output import confirm, note, warn
from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.library.contents import Contents, pick_from, read_contents
from fourop.library.files import read_file, write_file
from fourop.library.saving import LAYOUTS, SUFFIXES, Encoded, encode_entries, list_dumps


class Source(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Job:
    sources: Sequence[Source]
    suffix: str
    """The output's ending, in lower case."""
    pick: str | None
    layout: str | None
    yes: bool


class Conversion(NamedTuple):
    suffixes: Sequence[str]
    """The endings that it can write."""
    run: Callable[[Job], Encoded]
    reads: Callable[[Source], bool] = lambda _: True


def _convert_voices(job: Job) -> Encoded:
    files = [read_contents(source.data, source.name) for source in job.sources]
    for file in files:
        _report_damage(file, job)
    entries = [entry for file in files for entry in file.entries]
    if job.pick is not None:
        source = files[0].name if len(files) == 1 else "these files"
        picked = entries[pick_from(entries, job.pick, source)]
        return encode_entries([picked], job.suffix, job.layout)
    for file in files:
        _report_leftovers(file)
    dumps = [dump for file in files for dump in file.other_dumps if dump.whole]
    comments = [comment for file in files for comment in file.comments]
    return encode_entries(entries, job.suffix, job.layout, dumps=dumps, comments=comments)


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


# The first that suits is used. Voices come last, because their reader names whatever it refuses.
_CONVERSIONS = (Conversion(SUFFIXES, _convert_voices),)


def _conversions_to(output: Path) -> list[Conversion]:
    if able := [each for each in _CONVERSIONS if output.suffix.lower() in each.suffixes]:
        return able
    *others, last = dict.fromkeys(suffix for each in _CONVERSIONS for suffix in each.suffixes)
    raise FormatError(f"The ending of {output} picks no format: use {', '.join(others)} or {last}.")


@click.command("convert")
@click.argument(
    "inputs",
    metavar="IN...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path, readable=False),
)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    required=True,
    type=click.Path(path_type=Path, readable=False),
    help="The file to write: .syx, .txt (a voice archive) or .mid.",
)
@click.option("--pick", metavar="X", help="Take only this voice: a number from 1, or a name.")
@click.option(
    "--as",
    "layout",
    type=click.Choice(LAYOUTS),
    help="Banks of 32, or a dump for each voice. By default one voice is a single.",
)
@click.option("--yes", is_flag=True, help="Replace OUT, and leave out unreadable voices, unasked.")
def convert_command(
    inputs: Sequence[Path], output: Path, pick: str | None, layout: str | None, yes: bool
) -> None:
    """Convert or join files. The ending of OUT picks the format."""
    able = _conversions_to(output)
    sources = [Source(str(path), read_file(path)) for path in inputs]
    conversion = next((each for each in able if all(map(each.reads, sources))), able[-1])
    result = conversion.run(Job(sources, output.suffix.lower(), pick, layout, yes))
    for warning in result.warnings:
        warn(warning)
    if output.is_file() and read_file(output) not in (b"", result.data):
        confirm(f"{output} already exists, and would be replaced.", yes)
    write_file(output, result.data)
    note(f"Wrote {output}.")
