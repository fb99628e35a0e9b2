"""`fourop show`: what is in a file."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from fourop.cli.options import PATH, picks_option
from fourop.cli.output import note, say, say_json, warn
from fourop.core.addons import load
from fourop.core.errors import FileError, FormatError
from fourop.formats.contents import Contents, read_contents
from fourop.formats.contents_sheet import file_json, file_lines
from fourop.formats.conversion import lone_pick
from fourop.formats.folder_sheet import container_sheet
from fourop.formats.kinds import MIDI_SONG, ask, kind_of
from fourop.formats.picking import Selection, select
from fourop.formats.sheet import Sheet
from fourop.storage.files import read_file
from fourop.storage.folders import is_contained, is_folder


@click.command("show")
@click.argument("file", type=PATH)
@picks_option(
    "Show this voice, performance or DS bank in full: a number from 1, a name, or PF01-PF24."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every parameter.")
def show_command(file: Path, picks: Sequence[str], as_json: bool) -> None:
    """List what is in a file, or show one voice or performance in full.

    FILE may also be a zip, or a folder that holds a TX16W disk. Disk listings are experimental.
    """
    if is_folder(file):
        _show(file, _folder_sheet(file, lone_pick(picks)), as_json)
        return
    data = read_file(file)
    kind = kind_of(data)
    if kind is None or not kind.sheet:
        _show_contents(read_contents(data, str(file)), None, picks, as_json)
    elif kind is MIDI_SONG and (contents := _dumps_in_song(data, file)):
        _show_contents(contents, load(kind.sheet)(data, file, None), picks, as_json)
    else:
        _show(file, load(kind.sheet)(data, file, lone_pick(picks)), as_json)


def _folder_sheet(folder: Path, pick: str | None) -> Sheet:
    sheet: Sheet | None = ask("folder_sheet", folder, pick)
    if sheet is None and is_contained(folder):
        return container_sheet(folder, pick)
    if sheet is None:
        raise FileError(
            f"{folder} is a folder: name a file in it, list its voices with "
            f"'fourop find --in {folder}', or browse it in the editor with 'fourop {folder}'."
        )
    return sheet


def _dumps_in_song(data: bytes, file: Path) -> Contents | None:
    """A MIDI song may begin by sending the voices that it needs."""
    with suppress(FormatError):
        if (contents := read_contents(data, str(file))).dumps:
            return contents
    return None


def _show_contents(
    contents: Contents, song: Sheet | None, picks: Sequence[str], as_json: bool
) -> None:
    # Before picking, as the voice asked for may be one of those that cannot be read.
    _report(contents)
    selection = select(contents, *picks)
    if as_json:
        say_json({**file_json(contents, selection), **(song.fields() if song else {})})
    else:
        lines = list(file_lines(contents, selection, in_full=bool(picks)))
        others = b"".join(contents.other_messages)
        if not picks and others and (mention := ask("mention", others)):
            lines += ["", f"It also holds {mention}."]
        if song and not picks:
            lines += ["", *song.lines]
        for line in lines:
            say(line)
    if contents.errors and not picks:
        sys.exit(1)


def _show(file: Path, sheet: Sheet, as_json: bool) -> None:
    fields = sheet.fields() if as_json else {}
    _report(sheet)
    if as_json:
        problems = (*sheet.warnings, *sheet.errors)
        empty = Contents(str(file), sheet.description, [], [], warnings=problems)
        say_json({**file_json(empty, Selection([], {})), **fields})
    else:
        for line in sheet.lines:
            say(line)
    if sheet.errors:
        sys.exit(1)


def _report(shown: Contents | Sheet) -> None:
    warn(*shown.warnings)
    for error in shown.errors:
        note(f"Error: {error}")
