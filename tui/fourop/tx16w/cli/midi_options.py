"""The options that every command for the sampler shares, and the link that they lead to."""

import functools
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

from fourop.cli.midi_options import PORT_OPTIONS, YES_OPTION
from fourop.cli.options import api_option, channel_option
from fourop.core.errors import FileError
from fourop.link.link import Link
from fourop.storage.settings import load_settings
from fourop.transfers.connection import Connection
from fourop.transfers.conversations import finish
from fourop.tx16w.transfers.connection import (
    open_sampler,
    resolved_sampler,
)

_DEVICE_OPTION = channel_option("The sampler's device number.", "--device", "--channel", "device")


def sampler_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options, and passes them to the command as `connection` and `yes`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, device: int | None, **options: Any) -> None:
        ports = {name: options.pop(name) for name in ("port", "input", "output", "api", "ssh")}
        connection = Connection(channel=None if device is None else device - 1, **ports)
        command(*arguments, connection=connection, **options)

    for option in reversed((*PORT_OPTIONS, _DEVICE_OPTION, api_option(), YES_OPTION)):
        option(gathered)
    return gathered


@contextmanager
def sampler_connected(connection: Connection, listening: bool = False) -> Iterator[Link]:
    """A link for one command, whose `channel` is the device number, 0-15.

    Everything queued in the block has left when it ends. An input alone will do for `listening`.
    """
    settings = load_settings()
    for problem, setting in settings.midi_problems.items():
        # The rest of [midi] is the TX81Z's.
        if setting in ("api", "ssh") and getattr(connection, setting) is None:
            raise FileError(f"{problem} Correct that, or give --{setting}.")
    if connection.ssh is None and connection.names_port:
        connection = replace(connection, ssh=settings.ssh)
    resolved = resolved_sampler(connection, settings.api)
    with closing(open_sampler(resolved, listening=listening)) as link:
        yield link
        finish(link)
