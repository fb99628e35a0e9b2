"""`fourop get` and `fourop set`: the voice in the unit's edit buffer."""

from collections.abc import Iterable

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.output import say, warn
from fourop.core.errors import ParameterError
from fourop.core.fields import Changes, Field
from fourop.core.record import unknown_name
from fourop.library.connection import Connection
from fourop.link.conversations import fetch_voice
from fourop.link.edits import changes_setting
from fourop.tx81z.messages import IGNORED_OFFSETS
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import UNUSED, VOICE


@click.command("get")
@click.argument("patterns", metavar="[NAME]...", nargs=-1)
@midi_options
def get_command(patterns: tuple[str, ...], connection: Connection, yes: bool) -> None:
    """Print the unit's voice as NAME=VALUE lines.

    A NAME may be a pattern, such as 'op*.rr'. With none, it prints every parameter.
    """
    fields = [field for pattern in patterns for field in _fields(pattern)]
    with connected(connection) as link:
        voice = fetch_voice(link)
    _print(voice, fields or [field for field in VOICE if field not in UNUSED])


@click.command("set")
@click.argument("assignments", metavar="NAME=VALUE...", nargs=-1, required=True)
@midi_options
def set_command(assignments: tuple[str, ...], connection: Connection, yes: bool) -> None:
    """Change the unit's voice: alg=5 op2.ratio=3.5 'op*.rr=7'.

    Values are as the panel shows them. It prints the values that result.
    """
    fields, values = _parse(assignments)
    with connected(connection) as link:
        if link.two_way:
            old = fetch_voice(link)
            voice = old.patched(values)
            link.change_voice(old, voice)
        else:
            # The rest of the voice is unknown, so nothing but these bytes may be sent.
            data = Voice.initial().data
            voice = Voice(bytes(values.get(offset, byte) for offset, byte in enumerate(data)))
            for change in changes_setting(values):
                link.send(change.message(link.channel))
    _print(voice, fields)


def _fields(pattern: str) -> list[Field]:
    if fields := VOICE.matching(pattern):
        return fields
    raise unknown_name(pattern, VOICE.fields)


def _parse(assignments: Iterable[str]) -> tuple[list[Field], Changes]:
    """The fields named and the bytes to set. One mistake stops them all."""
    fields: list[Field] = []
    values: Changes = {}
    for assignment in assignments:
        pattern, equals, text = assignment.partition("=")
        if not equals:
            raise ParameterError(f"'{assignment}' has no value: write NAME=VALUE, as in alg=5.")
        for field in _fields(pattern):
            if IGNORED_OFFSETS.issuperset(field.offsets):
                warn(f"A TX81Z has no {field.name}, so it is left alone.")
            else:
                values |= field.parse(text, VOICE.defaults())
                fields.append(field)
    return fields, values


def _print(voice: Voice, fields: Iterable[Field]) -> None:
    for name in dict.fromkeys(field.name for field in fields):
        say(f"{name}={voice.get(name)}")
