"""The options that every command which talks MIDI shares, and the link that they lead to."""

import functools
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import click

from fourop.cli.options import PATH, api_option, channel_option, yes_option
from fourop.cli.output import note, warn
from fourop.core.errors import FileError
from fourop.link.link import Link
from fourop.storage.settings import Settings, load_settings
from fourop.transfers.connection import Connection, open_link, remember_channel
from fourop.transfers.conversations import find_unit, finish

SSH_OPTION = click.option(
    "--ssh", metavar="HOST", help="Use the MIDI ports of this machine, which also has fourop."
)
PORT_OPTIONS = (
    click.option(
        "--port",
        metavar="NAME",
        help="The MIDI port: part of its name, or a raw device such as hw:1,0.",
    ),
    click.option("--in", "input", metavar="NAME", help="The port that the unit sends to."),
    click.option(
        "--out", "output", metavar="NAME", help="The port to the unit; alone, a one-way cable."
    ),
    SSH_OPTION,
)
YES_OPTION = yes_option("Answer yes to any question.")
_OPTIONS = (
    *PORT_OPTIONS,
    channel_option("The unit's receive channel."),
    api_option(),
    click.option("--keyboard", metavar="NAME", help="An input to pass through to the unit."),
    click.option("--virtual", is_flag=True, help="Use the virtual TX81Z."),
    click.option(
        "--memory", type=PATH, metavar="FILE", help="Fill the virtual TX81Z from this file."
    ),
    YES_OPTION,
)


def midi_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes them to the command as `connection` and `yes`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, channel: int | None, **options: Any) -> None:
        names = ("port", "input", "output", "api", "virtual", "memory", "keyboard", "ssh")
        connection = Connection(
            channel=None if channel is None else channel - 1,
            **{name: options.pop(name) for name in names},
        )
        if connection.ssh and connection.memory:
            raise click.UsageError("--memory is a file on this machine: leave out --ssh.")
        if connection.names_port and (connection.virtual or connection.memory):
            raise click.UsageError("--virtual and --memory cannot be used with a port: choose one.")
        command(*arguments, connection=connection, **options)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def settings_for(connection: Connection) -> Settings:
    """A mistake under [midi] is an error, unless an option stands in for that setting.

    Otherwise the command would go to the virtual unit, or to the port that was used last.
    """
    settings = load_settings()
    given = {
        "port": connection.names_port,
        "ssh": connection.ssh is not None,
        "channel": connection.channel is not None,
        "api": connection.api,
    }
    for problem, setting in settings.midi_problems.items():
        if not (connection.virtual or connection.memory or given[setting]):
            raise FileError(f"{problem} Correct that, or give --{setting}.")
    warn(*settings.problems)
    return settings


@contextmanager
def connected(connection: Connection, find: bool = True) -> Iterator[Link]:
    """A link for one command. Everything queued in the block has left when it ends."""
    settings = settings_for(connection)
    # A command merges only a keyboard that it was given, not the editor's usual one.
    resolved = replace(connection.resolved(settings), keyboard=connection.keyboard)
    if not resolved.wants_port and not resolved.virtual:
        note("No MIDI port is chosen, so this uses the virtual TX81Z; see 'fourop ports'.")
    with closing(open_link(resolved, settings)) as link:
        if link.keyboard_failure:
            raise link.keyboard_failure
        if find and link.two_way:
            # A search could find another unit on the same cable than the one that was named.
            find_unit(link, search=connection.channel is None and settings.channel is None)
            remember_channel(link)
        channel = link.channel
        yield link
        finish(link)
        if link.channel != channel:
            remember_channel(link)
