"""`fourop show`: what is in a file."""

import os
import sys
from pathlib import Path

import click

from fourop.cli.options import PATH, pick_option
from fourop.cli.output import note, say, say_json, warn
from fourop.cli.picking import Selection, select
from fourop.cli.sheets.contents import file_json, file_lines
from fourop.cli.sheets.scala import scala_sheet
from fourop.cli.sheets.sheet import Sheet
from fourop.cli.sheets.songs import song_json, song_lines, song_sheet
from fourop.core.errors import FormatError, FouropError
from fourop.formats import songs, tunings
from fourop.formats.contents import Contents, read_contents
from fourop.formats.waves import is_wave
from fourop.nitro.files.kinds import is_nitro
from fourop.storage.files import read_file
from fourop.tx16w.files.dumps import dumps_in, is_tx16w_dump
from fourop.tx16w.files.kinds import is_disk_file


@click.command("show")
@click.argument("file", type=PATH)
@pick_option(
    "Show this voice, performance or DS bank in full: a number from 1, a name, or PF01-PF24."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every parameter.")
def show_command(file: Path, pick: str | None, as_json: bool) -> None:
    """List what is in a file, or show one voice or performance in full.

    FILE may also be a folder that holds a TX16W disk. Those listings are experimental.
    """
    # Path.is_dir raises for a name that is too long.
    if os.path.isdir(file):  # noqa: PTH112
        from fourop.cli.sheets.waves import sampled_sheet

        _show_sheet(str(file), sampled_sheet(None, file, pick), as_json)
        return
    source = tunings.Source(str(file), read_file(file))
    if sheet := _sheet_of(source, pick):
        _show_sheet(source.name, sheet, as_json)
        return
    song = songs.read_song(source.data, source.name) if songs.is_song(source.data) else None
    if song and not _holds_dumps(song, source):
        if pick is not None:
            raise FouropError(f"{file} is a song, with nothing to pick: leave out --pick.")
        _show_sheet(source.name, song_sheet(song, source.name), as_json)
        return
    _show_contents(read_contents(source.data, source.name), song, pick, as_json)


def _sheet_of(source: tunings.Source, pick: str | None) -> Sheet | None:
    """None for a song or a TX81Z's file. The heavier sheets load only when they are wanted."""
    name, data = source
    if is_wave(data) or is_disk_file(data):
        from fourop.cli.sheets.waves import sampled_sheet

        return sampled_sheet(data, Path(name), pick)
    if is_tx16w_dump(data):
        from fourop.tx16w.files.dump_sheet import dumps_sheet

        return dumps_sheet(data, name, pick)
    if is_nitro(data):
        from fourop.nitro.files.sheets import nitro_sheet

        return nitro_sheet(data, Path(name), pick)
    if tunings.is_scala(data):
        if pick is not None:
            raise FouropError(f"{name} is a Scala file, with nothing to pick: leave out --pick.")
        return scala_sheet(source)
    return None


def _holds_dumps(song: songs.Opened, source: tunings.Source) -> bool:
    """A MIDI song may begin by sending the voices that it needs."""
    try:
        return song.song is None and bool(read_contents(source.data, source.name).dumps)
    except FormatError:
        return False


def _show_contents(
    contents: Contents, song: songs.Opened | None, pick: str | None, as_json: bool
) -> None:
    for warning in contents.warnings:
        warn(warning)
    # Before picking, as the voice asked for may be one of those that cannot be read.
    for error in contents.errors:
        note(f"Error: {error}")
    selection = select(contents, pick)
    if as_json:
        extra = {"song": song_json(song)} if song else {}
        say_json(file_json(contents, selection) | extra)
    else:
        lines = list(file_lines(contents, selection))
        if pick is None:
            lines += _sampler_lines(contents)
        if song and pick is None:
            lines += ["", *song_lines(song, contents.name)]
        for line in lines:
            say(line)
    if contents.errors and pick is None:
        sys.exit(1)


def _sampler_lines(contents: Contents) -> list[str]:
    if not is_tx16w_dump(others := b"".join(contents.other_messages)):
        return []
    from fourop.tx16w.dumps.dump_file import summary

    dumps = dumps_in(others).dumps
    return ["", f"It also holds TX16W bulk data ({summary(dumps)})."] if dumps else []


def _show_sheet(name: str, sheet: Sheet, as_json: bool) -> None:
    fields = sheet.fields() if as_json else {}
    for warning in sheet.warnings:
        warn(warning)
    for error in sheet.errors:
        note(f"Error: {error}")
    if as_json:
        problems = (*sheet.warnings, *sheet.errors)
        empty = Contents(name, sheet.description, [], [], warnings=problems)
        say_json({**file_json(empty, Selection([], {})), **fields})
    else:
        for line in sheet.lines:
            say(line)
    if sheet.errors:
        sys.exit(1)
