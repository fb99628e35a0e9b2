"""`fourop render`."""

import io
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from fourop.cli.options import (
    PATH,
    SONG_CHANNELS_OPTION,
    key_named,
    pick_option,
    rate_option,
    yes_option,
)
from fourop.cli.output import confirm, note, warn, watched
from fourop.cli.picking import warn_of_damage
from fourop.cli.renderings import LONGEST, one_note, song_as_written, whole_song
from fourop.core.display import note_name
from fourop.core.errors import FormatError, FouropError, ParameterError
from fourop.core.midi import MIDDLE_C
from fourop.formats import songs
from fourop.formats.contents import Contents, read_contents
from fourop.formats.picking import doubts_about, one_sound
from fourop.formats.sheet import refuse_pick
from fourop.sound.rendering import Rendering
from fourop.storage.files import check_folder, read_file, write_file

_KEY, _VELOCITY, _HOLD = MIDDLE_C, 100, 1.0
_WORTH_REPORTING = 5
"""Seconds of playing."""


@click.command("render")
@click.argument("file", type=PATH)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    required=True,
    type=click.Path(readable=False, allow_dash=True),
    help="The .wav file to write, or - for standard output.",
)
@pick_option("A voice or performance: a number from 1, a name, or PF01-PF24.")
@click.option(
    "--note",
    "key",
    type=key_named,
    metavar="NOTE",
    help=f"A MIDI number or a name; by default {_KEY}, which is {note_name(_KEY)}.",
)
@click.option(
    "--velocity", type=click.IntRange(1, 127), metavar="N", help=f"By default {_VELOCITY}."
)
@click.option("--hold", type=float, metavar="SECONDS", help=f"Until key up; by default {_HOLD:g}.")
@rate_option()
@click.option(
    "--memory",
    type=PATH,
    metavar="FILE",
    help="Voices for a performance or song, in place of the virtual TX81Z's.",
)
@click.option(
    "--as-written",
    is_flag=True,
    help="Send all of a song, with its SysEx and program changes, to a fresh virtual TX81Z.",
)
@SONG_CHANNELS_OPTION
@yes_option("Replace OUT without asking.")
def render_command(
    file: Path,
    output: str,
    pick: str | None,
    key: int | None,
    velocity: int | None,
    hold: float | None,
    rate: int,
    memory: Path | None,
    as_written: bool,
    channels: frozenset[int] | None,
    yes: bool,
) -> None:
    path = _destination(output)
    data = read_file(file)
    if as_written and pick is not None:
        raise FouropError("--as-written plays a whole song: leave out --pick.")
    if channels and (as_written or pick is not None):
        raise FouropError("--channels cannot be used with --as-written or --pick: choose one.")
    if as_written or channels or (pick is None and songs.is_song(data)):
        if songs.is_song(data) and (key, velocity, hold) != (None, None, None):
            raise FouropError(f"{file} is a song: leave out --note, --velocity and --hold.")
        if as_written:
            rendering = song_as_written(data, str(file), memory, rate)
        else:
            rendering = whole_song(data, str(file), memory, rate, channels)
    else:
        played = (_KEY if key is None else key, velocity or _VELOCITY, _checked_hold(hold))
        contents = _contents(data, str(file), pick)
        if doubt := doubts_about([one_sound(contents, pick)]):
            confirm(doubt, yes)
        rendering = one_note(contents, pick, memory, rate, *played)
    if stand_ins := rendering.stand_ins:
        swaps = ", ".join(f"{other} for {preset}" for preset, other in stand_ins.items())
        warn(
            f"Demo voices stand in for presets ({swaps}); "
            "'fourop receive presets' fetches the real ones from a TX81Z."
        )
    _write_wav(rendering, path, yes)


def _checked_hold(hold: float | None) -> float:
    if hold is not None and not 0 < hold <= LONGEST:
        raise ParameterError(f"A note cannot be held for {hold:g} s: use over 0, up to {LONGEST}.")
    return hold or _HOLD


def _contents(data: bytes, name: str, pick: str | None) -> Contents:
    try:
        contents = read_contents(data, name)
    except FormatError:
        if songs.is_song(data):
            refuse_pick(pick, name, "a song")
        raise
    warn_of_damage(contents)
    return contents


def _destination(output: str) -> Path | None:
    """None is standard output."""
    if output == "-":
        if sys.stdout is None or sys.stdout.isatty():
            raise FouropError("Sound cannot go to a terminal: pipe it to a player, or name a file.")
        return None
    path = Path(output)
    if path.suffix.lower() != ".wav":
        raise FormatError(f"{output} needs a known ending: use .wav, or - for a pipe.")
    check_folder(path)
    return path


def _write_wav(rendering: Rendering, path: Path | None, yes: bool) -> None:
    if path:
        _save(rendering, path, yes)
    else:
        for piece in _pieces(rendering):
            sys.stdout.buffer.write(piece)
            sys.stdout.buffer.flush()


def _pieces(rendering: Rendering) -> Iterator[bytes]:
    """The WAV. Without a terminal, as under ssh, progress is a line at each quarter."""
    wants_lines = not sys.stderr.isatty() and rendering.played >= _WORTH_REPORTING
    reported = 0
    with watched() as progress:
        progress.report(0, f"of {rendering.seconds:.1f} s rendered")
        for piece in rendering.wav(progress):
            yield piece
            if wants_lines and reported < (quarters := int(4 * (progress.share or 0))):
                note(f"{quarters / 4:.0%} {progress.text}")
                reported = quarters


def _save(rendering: Rendering, path: Path, yes: bool) -> None:
    question = f"{path} already exists, and would be replaced."
    # A file of the same size may be this very sound, so its question waits until that is known.
    old_size = path.stat().st_size if path.is_file() else 0
    if old_size not in (0, rendering.size):
        confirm(question, yes)
    wav = io.BytesIO()
    wav.writelines(_pieces(rendering))
    if old_size == rendering.size and not yes and not _holds(path, wav):
        confirm(question, yes)
    write_file(path, wav.getvalue())
    note(f"Wrote {path}: {rendering.seconds:.1f} s.")


def _holds(path: Path, wav: io.BytesIO) -> bool:
    """Compared a piece at a time, as a long song is large."""
    wav.seek(0)
    with path.open("rb") as file:
        return all(piece == wav.read(len(piece)) for piece in iter(lambda: file.read(1 << 20), b""))
