"""`fourop show`: what is in a file."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import click

from fourop.cli.options import PATH, pick_option
from fourop.cli.output import note, say, say_json, warn
from fourop.cli.picking import Selection, select
from fourop.cli.sheets import records
from fourop.cli.sheets.songs import describe, song_json, song_lines
from fourop.core.errors import FormatError, FouropError
from fourop.core.record import Record
from fourop.core.text import counted
from fourop.library import songs, tunings
from fourop.library.contents import Contents, Entry, read_contents
from fourop.library.files import read_file
from fourop.library.nitro.kinds import is_nitro
from fourop.library.saving import list_dumps
from fourop.library.tx16w.dumps import dump_warnings, is_tx16w_dump, read_dump_file
from fourop.library.tx16w.kinds import is_disk_file
from fourop.library.waves import is_wave
from fourop.tx81z.tuning import STEPS, Tuning, hertz

_Body = Mapping[str, object] | Iterable[str]
"""Fields to add to the JSON, or lines of text."""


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
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        _show_sampled(file, None, pick, as_json)
        return
    source = tunings.Source(str(file), read_file(file))
    if is_wave(source.data) or is_disk_file(source.data):
        _show_sampled(file, source.data, pick, as_json)
        return
    if is_tx16w_dump(source.data):
        _show_sampler_dumps(source, pick, as_json)
        return
    if is_nitro(source.data):
        _show_nitro(source, pick, as_json)
        return
    if tunings.is_scala(source.data):
        if pick is not None:
            raise FouropError(f"{file} is a Scala file, with nothing to pick: leave out --pick.")
        _show_scala(source, as_json)
        return
    song = songs.read_song(source.data, source.name) if songs.is_song(source.data) else None
    if song and not _holds_dumps(song, source):
        if pick is not None:
            raise FouropError(f"{file} is a song, with nothing to pick: leave out --pick.")
        _show_song(song, source.name, as_json)
        return
    contents = read_contents(source.data, source.name)
    for warning in contents.warnings:
        warn(warning)
    # Before picking, as the voice asked for may be one of those that cannot be read.
    for error in contents.errors:
        note(f"Error: {error}")
    selection = select(contents, pick)
    if as_json:
        extra = {"song": song_json(song)} if song else {}
        say_json(_file_json(contents, selection) | extra)
    else:
        lines = list(_file_lines(contents, selection))
        if song and pick is None:
            lines += ["", *song_lines(song, source.name)]
        for line in lines:
            say(line)
    if contents.errors and pick is None:
        sys.exit(1)


def _file_lines(contents: Contents, selection: Selection) -> Iterator[str]:
    count = len(contents.entries)
    yield f"{contents.name}: {contents.description}" + f", {counted(count, 'voice')}" * (count > 1)
    width = max(2, len(str(count)))
    for index in selection.voices:
        yield _list_row(index, contents.entries[index], width)
    if len(selection.voices) == 1:
        yield from records.voice_sheet(contents.entries[selection.voices[0]])
    if contents.other_dumps and (count or len(contents.other_dumps) > 1):
        yield f"It {'also ' * (count > 0)}holds {list_dumps(contents.other_dumps)}."
    if selection.performances and count:
        yield ""
    for index, performance in selection.performances.items():
        voices = " ".join(performance.get(f"inst{n}.voice") for n in performance.sounding)
        label = f"PF{index + 1:02}" if count else f"{index + 1:>2}"
        yield f"{label}  {performance.name:10}  {voices}".rstrip()
        if len(selection.performances) == 1:
            yield from records.performance_sheet(performance)
    for block in selection.blocks:
        yield from records.block_sheet(block)


def _list_row(index: int, entry: Entry, width: int) -> str:
    return f"{index + 1:>{width}}  {entry.voice.name:10}  {entry.notes.get('Long_name')}".rstrip()


def _show_scala(source: tunings.Source, as_json: bool) -> None:
    warnings: list[str] = []
    if tunings.is_key_map(source.data):
        key_map = tunings.read_key_map(source)
        description, lines = "a Scala keyboard map", records.key_map_sheet(key_map)
        fields = {"key_map": asdict(key_map)}
    else:
        scale = tunings.read_scale(source)
        description = f"a Scala scale of {counted(len(scale.degrees), 'note')}"
        lines, warnings = records.scale_sheet(scale), tunings.scale_warnings(scale, source.name)
        cents = [degree.cents for degree in scale.degrees]
        fields = {"scale": {"description": scale.description, "cents": cents}}
    body = fields if as_json else [f"{source.name}: {description}", *lines]
    _report(source.name, description, body, warnings)


def _show_nitro(source: tunings.Source, pick: str | None, as_json: bool) -> None:
    from fourop.cli.sheets.nitro import nitro_sheet

    found = nitro_sheet(source.data, Path(source.name), pick)
    body: _Body = found.lines
    if as_json:
        body = {"nitro": {"banks": list(found.banks), "waves": list(found.waves)}}
    _report(source.name, found.description, body, found.warnings, found.errors)


def _show_sampled(path: Path, data: bytes | None, pick: str | None, as_json: bool) -> None:
    """A wave or a TX16W's disk file; or with no `data`, a folder of them."""
    from fourop.cli.sheets.waves import file_sheet, folder_sheet

    found = folder_sheet(path) if data is None else file_sheet(data, path)
    if pick is not None:
        raise FouropError(f"{path} is {found.description}, with nothing to pick: leave out --pick.")
    lines = [f"{path}: {found.description}", *found.lines]
    if found.experimental:
        lines += ["", "This listing is experimental: it has not been checked against a real disk."]
    body = found.fields if as_json else lines
    _report(str(path), found.description, body, found.warnings, found.errors)


def _show_sampler_dumps(source: tunings.Source, pick: str | None, as_json: bool) -> None:
    from fourop.cli.sheets.tx16w_dumps import dumps_json, dumps_lines, picked
    from fourop.tx16w.dump_file import summary

    file = read_dump_file(source.data, source.name)
    dumps, description = picked(file, pick, source.name), f"TX16W bulk data ({summary(file.dumps)})"
    body: _Body = [f"{source.name}: {description}", *dumps_lines(dumps)]
    if as_json:
        body = {"tx16w_dumps": dumps_json(dumps)}
    _report(source.name, description, body, dump_warnings(file, source.name))


def _holds_dumps(song: songs.Opened, source: tunings.Source) -> bool:
    """A MIDI song may begin by sending the voices that it needs."""
    try:
        return song.song is None and bool(read_contents(source.data, source.name).dumps)
    except FormatError:
        return False


def _show_song(song: songs.Opened, name: str, as_json: bool) -> None:
    body = {"song": song_json(song)} if as_json else song_lines(song, name)
    _report(name, describe(song), body, song.warnings)


def _report(
    name: str, description: str, body: _Body, warnings: Sequence[str], errors: Sequence[str] = ()
) -> None:
    """Show a file that has no TX81Z dumps in it."""
    for warning in warnings:
        warn(warning)
    for error in errors:
        note(f"Error: {error}")
    if isinstance(body, Mapping):
        contents = Contents(name, description, [], [], warnings=(*warnings, *errors))
        say_json({**_file_json(contents, Selection([], {})), **body})
    else:
        for line in body:
            say(line)
    if errors:
        sys.exit(1)


def _file_json(contents: Contents, selection: Selection) -> dict[str, object]:
    return {
        "file": contents.name,
        "description": contents.description,
        "warnings": [*contents.warnings, *contents.errors],
        "voices": [voice_json(index, contents.entries[index]) for index in selection.voices],
        "dumps": [
            {"kind": dump.kind.title, "channel": dump.channel + 1, "whole": dump.whole}
            for dump in contents.dumps
        ],
        "performances": [
            {"index": index + 1, "name": each.name, "parameters": _parameters(each)}
            for index, each in selection.performances.items()
        ],
        "setups": [
            {"kind": block.kind.title, "parameters": _parameters(block)}
            for block in selection.blocks
            if not isinstance(block, Tuning)
        ],
        "tunings": [
            {"kind": block.kind.title, "keys": [_key_json(block, key) for key in block.keys]}
            for block in selection.blocks
            if isinstance(block, Tuning)
        ],
    }


def _key_json(tuning: Tuning, key: int) -> dict[str, float]:
    pitch = tuning.pitch(key)
    semitone, fine = divmod(round(pitch * STEPS), STEPS)
    return {"key": key, "note": semitone, "fine": fine, "hz": round(hertz(pitch), 4)}


def _parameters(record: Record) -> dict[str, str]:
    return {field.name: field.show(record.data) for field in record.table}


def voice_json(index: int, entry: Entry) -> dict[str, object]:
    voice, notes = entry.voice, entry.notes
    return {
        "index": index + 1,
        "name": voice.name,
        "long_name": notes.get("Long_name") or None,
        "notes": {name: notes.get(name) for name, _ in notes.fields},
        "comments": notes.comments,
        "parameters": _parameters(voice),
    }
