"""`fourop render`."""

from pathlib import Path

import click

from fourop.cli.options import PATH, pick_option, rate_option, yes_option
from fourop.cli.output import warn
from fourop.cli.picking import warn_of_damage
from fourop.cli.render.note import one_note
from fourop.cli.render.song import whole_song
from fourop.cli.render.wav import LONGEST, destination, write_wav
from fourop.core.display import NOTE, note_name
from fourop.core.errors import FormatError, FouropError, ParameterError
from fourop.core.fields import Parameter
from fourop.core.midi import MIDDLE_C
from fourop.formats import songs
from fourop.formats.contents import Contents, read_contents
from fourop.storage.files import read_file

_KEY, _VELOCITY, _HOLD = MIDDLE_C, 100, 1.0


def _key_named(text: str) -> int:
    try:
        return Parameter("note", "", "", "", 0, 127, display=NOTE).value_of(text)
    except ParameterError:
        raise click.BadParameter(f"'{text}' is no note: use 0 to 127, or C-2 to G8.") from None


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
    type=_key_named,
    metavar="NOTE",
    help=f"A MIDI number or a name; else {_KEY}, which is {note_name(_KEY)}.",
)
@click.option("--velocity", type=click.IntRange(1, 127), metavar="N", help=f"Else {_VELOCITY}.")
@click.option("--hold", type=float, metavar="SECONDS", help=f"Until key up; else {_HOLD:g}.")
@rate_option()
@click.option(
    "--memory",
    type=PATH,
    metavar="FILE",
    help="Voices for a performance or song, in place of the virtual TX81Z's.",
)
@yes_option("Replace OUT unasked.")
def render_command(
    file: Path,
    output: str,
    pick: str | None,
    key: int | None,
    velocity: int | None,
    hold: float | None,
    rate: int,
    memory: Path | None,
    yes: bool,
) -> None:
    """Write the sound of a voice, a performance or a song as a WAV."""
    path = destination(output)
    data = read_file(file)
    if pick is None and songs.is_song(data):
        if (key, velocity, hold) != (None, None, None):
            raise FouropError(f"{file} is a song: leave out --note, --velocity and --hold.")
        rendering = whole_song(data, str(file), memory, rate)
    else:
        played = (_KEY if key is None else key, velocity or _VELOCITY, _checked_hold(hold))
        rendering = one_note(_contents(data, str(file)), pick, memory, rate, *played)
    if stand_ins := rendering.patch.stand_ins:
        swaps = ", ".join(f"{other} for {preset}" for preset, other in stand_ins.items())
        warn(
            f"Demo voices stand in for presets ({swaps}); "
            "'fourop receive presets' fetches the real ones from a TX81Z."
        )
    write_wav(rendering, path, yes)


def _checked_hold(hold: float | None) -> float:
    if hold is not None and not 0 < hold <= LONGEST:
        raise ParameterError(f"A note cannot be held for {hold:g} s: use over 0, up to {LONGEST}.")
    return hold or _HOLD


def _contents(data: bytes, name: str) -> Contents:
    try:
        contents = read_contents(data, name)
    except FormatError:
        if songs.is_song(data):
            raise FouropError(
                f"{name} is a song, with nothing to pick: leave out --pick."
            ) from None
        raise
    warn_of_damage(contents)
    return contents
