"""`fourop show`: what is in a file."""

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from fourop.cli.output import note, say, say_json, warn
from fourop.cli.sheet import voice_sheet
from fourop.core.text import counted
from fourop.library.contents import Contents, Entry, open_contents
from fourop.library.saving import list_dumps
from fourop.tx81z.voice_table import VOICE


@click.command("show")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--pick", metavar="X", help="Show this voice in full: a number from 1, or a name.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every parameter.")
def show_command(file: Path, pick: str | None, as_json: bool) -> None:
    """List the voices in a file, or show one in full."""
    contents = open_contents(file)
    for warning in contents.warnings:
        warn(warning)
    # Before picking, as the voice asked for may be one of those that cannot be read.
    for error in contents.errors:
        note(f"Error: {error}")
    indexes = range(len(contents.entries)) if pick is None else [contents.pick(pick)]
    if as_json:
        say_json(_file_json(contents, indexes))
    else:
        _print_file(contents, indexes)
    if contents.errors and pick is None:
        sys.exit(1)


def _print_file(contents: Contents, indexes: Sequence[int]) -> None:
    count = len(contents.entries)
    say(f"{contents.name}: {contents.description}" + f", {counted(count, 'voice')}" * (count > 1))
    width = max(2, len(str(count)))
    for index in indexes:
        say(_list_row(index, contents.entries[index], width))
    if len(indexes) == 1:
        for line in voice_sheet(contents.entries[indexes[0]]):
            say(line)
    if contents.other_dumps:
        say(f"It {'also ' * (count > 0)}holds {list_dumps(contents.other_dumps)}.")


def _list_row(index: int, entry: Entry, width: int) -> str:
    return f"{index + 1:>{width}}  {entry.voice.name:10}  {entry.notes.get('Long_name')}".rstrip()


def _file_json(contents: Contents, indexes: Sequence[int]) -> dict[str, object]:
    return {
        "file": contents.name,
        "description": contents.description,
        "warnings": [*contents.warnings, *contents.errors],
        "voices": [voice_json(index, contents.entries[index]) for index in indexes],
        "dumps": [
            {"kind": dump.kind.title, "channel": dump.channel + 1, "whole": dump.whole}
            for dump in contents.dumps
        ],
    }


def voice_json(index: int, entry: Entry) -> dict[str, object]:
    voice, notes = entry.voice, entry.notes
    return {
        "index": index + 1,
        "name": voice.name,
        "long_name": notes.get("Long_name") or None,
        "notes": {name: notes.get(name) for name, _ in notes.fields},
        "comments": notes.comments,
        "parameters": {field.name: field.show(voice.data) for field in VOICE},
    }
