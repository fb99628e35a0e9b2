"""The arguments and options that several commands have in common."""

import re
from collections.abc import Callable
from pathlib import Path

import click

from fourop.core.errors import ParameterError
from fourop.core.fields import note_named
from fourop.core.midi import APIS
from fourop.formats.conversion import lone_pick

Option = Callable[[Callable[..., None]], Callable[..., None]]

PATH = click.Path(path_type=Path, readable=False)
"""Unchecked, because reading or writing it gives a better message than click would."""

LOOP_ALL_OPTION = click.option(
    "--loop-all", is_flag=True, help="Loop even the notes that die away."
)


def key_named(text: str) -> int:
    try:
        return note_named(text)
    except ParameterError as error:
        raise click.BadParameter(str(error)) from None


def _channels_named(text: str) -> frozenset[int]:
    channels: set[int] = set()
    for piece in text.split(","):
        span = re.fullmatch(r" *([0-9]{1,2})(?:-([0-9]{1,2}))? *", piece)
        first, last = map(int, span.groups(span[1])) if span else (0, 0)
        if not 1 <= first <= last <= 16:
            raise click.BadParameter("give channels from 1 to 16, such as 1-4,7,10.")
        channels.update(range(first - 1, last))
    return frozenset(channels)


SONG_CHANNELS_OPTION = click.option(
    "--channels",
    type=_channels_named,
    metavar="LIST",
    help="Take only these channels of a song, such as 1-4,7,10.",
)


def output_option(metavar: str, help: str, name: str = "output", required: bool = True) -> Option:
    """`name` is the parameter's, for a command whose `output` is a MIDI port."""
    return click.option(
        "-o", "--output", name, metavar=metavar, required=required, type=PATH, help=help
    )


def pick_option(help: str = "The voice: a number from 1, or a name.") -> Option:
    """For a command that takes one. Click alone would keep the last of several, silently."""
    return click.option(
        "--pick",
        metavar="X",
        multiple=True,
        callback=lambda _, __, picks: lone_pick(picks),
        help=help,
    )


def picks_option(help: str) -> Option:
    help += " Repeat it, or give a range such as 1-8."
    return click.option("--pick", "picks", metavar="X", multiple=True, help=help)


def rate_option(default: int = 44100, highest: int = 96000) -> Option:
    return click.option(
        "--rate",
        type=click.IntRange(8000, highest),
        default=default,
        metavar="HZ",
        help=f"The sample rate; by default {default}.",
    )


def yes_option(help: str) -> Option:
    return click.option("--yes", is_flag=True, help=help)


def api_option(help: str = "The MIDI system.") -> Option:
    return click.option("--api", type=click.Choice(list(APIS), case_sensitive=False), help=help)


def channel_option(help: str, *names: str) -> Option:
    return click.option(*names or ["--channel"], type=click.IntRange(1, 16), metavar="N", help=help)
