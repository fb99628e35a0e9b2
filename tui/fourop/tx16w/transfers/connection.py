"""Reaching a TX16W. Its ports are remembered apart from the TX81Z's, and it has no twin.

In a sampler's `Connection`, `channel` is its device number, 0-15.
"""

import re
from dataclasses import replace
from pathlib import Path

from fourop.core.errors import LinkError
from fourop.link.link import Link
from fourop.ports.port import Port, PortPair
from fourop.storage.settings import Pauses
from fourop.transfers.connection import Connection, open_ports, recall_ports, remember_ports
from fourop.tx16w.capacity import WAVES

LAST_NUMBER = 0x3FFF
"""Of a sample, in the standard. The TX16W's are presumably 0-63."""

_KEY = "sampler"


def remembered_sampler() -> Connection:
    return recall_ports(_KEY)


def remember_sampler(connection: Connection) -> None:
    remember_ports(_KEY, connection)


def resolved_sampler(asked: Connection, usual_api: str | None = None) -> Connection:
    """With the gaps filled in from the sampler that was last chosen in the editor."""
    ports = asked if asked.names_port else remembered_sampler()
    if not ports.names_port or asked.ssh not in (None, ports.ssh or ""):
        raise LinkError("Name the sampler's MIDI port with --port: 'fourop ports' lists them.")
    device = ports.channel if asked.channel is None else asked.channel
    return replace(ports, channel=device or 0, api=asked.api or ports.api or usual_api)


def open_sampler(
    connection: Connection, through: Link | None = None, listening: bool = False
) -> Link:
    """A started link that sends nothing of its own accord.

    `through` is a link that already has the sampler's output open.
    """
    if not through:
        return _started(open_ports(connection, "sampler", listening), connection)
    inward = replace(connection, port=None, output=None)
    source = open_ports(inward, "sampler", listening=True) if connection.input else None
    return _started(PortPair(_Relay(through), source), connection)


def usual_number(path: Path) -> int:
    """A wave file's ending gives its place in the sampler, counting from 1."""
    slot = re.fullmatch(r"\.[Ww]([0-9][0-9])", path.suffix)
    return max(0, int(slot[1]) - 1) if slot else 0


def number_warning(number: int | None) -> str | None:
    """Only a warning, since the numbering is a guess and other samplers have more."""
    if number is None or number < WAVES:
        return None
    return f"A TX16W has {WAVES} waves, 0-{WAVES - 1}, so it may refuse sample {number}."


def _started(port: Port, connection: Connection) -> Link:
    return Link(port, Pauses(), connection.channel or 0).start()


class _Relay:
    """An output that is another link's queue."""

    def __init__(self, link: Link) -> None:
        self.name, self._link = link.name, link

    def send(self, message: bytes) -> None:
        self._link.send_foreign(message)
        if self._link.failure:
            raise self._link.failure

    def present(self) -> bool:
        return not self._link.lost

    def close(self) -> None:
        """The other link has its own owner."""
