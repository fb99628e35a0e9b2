"""Which unit to talk to: from the command line, then config.toml, then the last one chosen."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from fourop.core.errors import LinkError
from fourop.core.midi import APIS
from fourop.link.keyboard import KeyboardAbsentError
from fourop.link.link import Link
from fourop.ports import cards
from fourop.ports.names import stable_name
from fourop.ports.opening import PortListing, last_opened, open_input, open_port, survey
from fourop.ports.port import NoOutput, Port, PortPair
from fourop.sound.audio.speaker import Speaker
from fourop.storage.settings import Settings, recall, remember
from fourop.transfers import remembered
from fourop.transfers.remote import list_remote, open_remote


@dataclass(frozen=True)
class Connection:
    port: str | None = None
    """Part of a name that serves for both directions."""
    input: str | None = None
    output: str | None = None
    channel: int | None = None
    """0-15."""
    api: str | None = None
    virtual: bool = False
    memory: Path | None = None
    """A file to fill the virtual unit from."""
    keyboard: str | None = None
    """An input to pass through to the unit."""
    speaker: Speaker | None = None
    """What the virtual unit sounds through. A real one makes its own sound."""
    whole: bool = False
    """Whether the ports' names are whole, and so never to be taken for part of another's."""
    ssh: str | None = None
    """The machine that the ports or the virtual unit are on. Empty is this one, in spite of all."""

    @property
    def names_port(self) -> bool:
        return bool(self.port or self.input or self.output)

    @property
    def wants_port(self) -> bool:
        """Another machine that is named no port uses its own usual one."""
        return bool(self.ssh) or (self.names_port and not self.virtual)

    @property
    def local_api(self) -> str | None:
        return None if self.ssh else self.api

    def described(self) -> "Connection":
        """Once it has been opened: with names that lead to those very ports, and no others."""
        if self.ssh:
            return _far_names.get(_far_key(self), self)
        output, input = self.output or self.port, self.input or self.port
        sink = last_opened(output, output=True) if output else None
        source = last_opened(input, output=False) if input else None
        if not sink or (self.input and not source):
            return self
        input = source.name_to_keep if source else None
        return replace(self, port=None, input=input, output=sink.name_to_keep, whole=True)

    def resolved(self, settings: Settings) -> "Connection":
        """With the gaps filled in. The ports all come from one place, never a mixture."""
        keyboard = self.keyboard or settings.keyboard or recall("keyboard", "") or None
        if self.virtual or (self.memory and not self.names_port):
            return replace(self, virtual=True, keyboard=keyboard)
        host = settings.ssh if self.ssh is None else self.ssh
        configured = Connection(settings.port, settings.input, settings.output, ssh=settings.ssh)
        usual = [
            each
            for each in (configured, recall_ports("connection"))
            if host is None or (each.ssh or "") == host
        ]
        own = replace(self, ssh=host)
        ports = next((c for c in (own, *usual) if c.names_port or c.virtual), own)
        channels = (self.channel, settings.channel, ports.channel)
        return replace(
            ports,
            channel=next((channel for channel in channels if channel is not None), None),
            api=self.api or settings.api or ports.api,
            keyboard=keyboard,
        )


_far_names: dict[Connection, Connection] = {}
"""What each connection to another machine has led to."""


def remember_connection(connection: Connection) -> None:
    """Make this the connection for runs that name none."""
    remember_ports("connection", connection)
    remember("keyboard", stable_name(connection.keyboard or ""))


def remember_ports(key: str, connection: Connection) -> None:
    connection = connection.described()
    names = {"port": connection.port, "in": connection.input, "out": connection.output}
    ports = {way: stable_name(name) for way, name in names.items() if name}
    chosen = {**ports, "channel": connection.channel, "api": connection.api}
    chosen |= {"whole": True} if connection.whole else {}
    chosen |= {"ssh": connection.ssh} if connection.ssh else {}
    remember(key, chosen if connection.wants_port and not connection.virtual else {})


def recall_ports(key: str) -> Connection:
    state = recall(key, {})
    texts = {name: value for name, value in state.items() if isinstance(value, str)}
    api = texts["api"] if texts.get("api") in APIS else None
    channel = _channel_or_none(state.get("channel"))
    ports = texts.get("port"), texts.get("in"), texts.get("out")
    return Connection(*ports, channel, api, whole=state.get("whole") is True, ssh=texts.get("ssh"))


def remember_channel(link: Link) -> None:
    """Note where the unit on this port was found, for runs that do not or cannot search."""
    if not link.virtual:
        remember("channels", recall("channels", {}) | {link.name: link.channel})


def open_link(connection: Connection, settings: Settings) -> Link:
    """A started link: to the ports that `connection` names, or else to the virtual unit."""
    link = _link_to_unit(connection, settings)
    try:
        link.merge(connection.keyboard, connection.local_api)
    except LinkError as error:
        # The unit can still be edited without it.
        name = connection.keyboard or ""
        link.keyboard_failure = KeyboardAbsentError(error, name, connection.local_api)
    return link


def reachable(connection: Connection) -> bool:
    """Whether it names ports, and they can be opened. Nothing is sent."""
    if not connection.wants_port:
        return False
    try:
        open_ports(connection).close()
    except LinkError:
        return False
    return True


def open_ports(connection: Connection, role: str = "unit", listening: bool = False) -> Port:
    """When `listening`, an input alone will do, and what is sent then goes nowhere."""
    if connection.ssh:
        return _open_far_ports(connection.ssh, connection, role, listening)
    output = connection.output or connection.port
    if listening and connection.input and not output:
        source = open_input(connection.input, connection.api)
        return PortPair(NoOutput(source.name), source)
    if not output:
        raise LinkError("An input alone cannot reach the unit: choose an output too (--out).")
    input = connection.input or connection.port
    with _remembering_duplicates():
        return open_port(output, input, connection.api, not connection.input, connection.whole)


def _open_far_ports(host: str, connection: Connection, role: str, listening: bool) -> Port:
    names = ("port", "input", "output", "api", "whole", "virtual")
    request = {name: getattr(connection, name) for name in names}
    port, far = open_remote(host, role, listening=listening, **request)
    channel = far.channel if connection.channel is None else connection.channel
    _far_names[_far_key(connection)] = replace(
        _far_key(connection),
        port=None,
        input=far.input,
        output=far.output,
        whole=far.whole,
        channel=channel,
    )
    return port


def _far_key(connection: Connection) -> Connection:
    return replace(connection, speaker=None)


def list_ports(api: str | None, host: str | None = None) -> PortListing:
    if host:
        return list_remote(host, api)
    with _remembering_duplicates():
        return survey(api)


@contextmanager
def _remembering_duplicates() -> Iterator[None]:
    """Identical interfaces that were once seen together stay apart in later runs."""
    cards.duplicates.update(model for model in recall("twins", []) if isinstance(model, str))
    try:
        yield
    finally:
        if cards.duplicates:
            remember("twins", sorted(cards.duplicates))


def _link_to_unit(connection: Connection, settings: Settings) -> Link:
    if not connection.wants_port:
        return remembered.link_to_virtual(connection.memory, connection.speaker).start()
    port = open_ports(connection)
    channel = connection.described().channel
    if channel is None:
        # Earlier versions kept it under the name as given, or without the USB path.
        known = recall("channels", {})
        names = (port.name, connection.output or connection.port, port.name.partition(" at ")[0])
        channel = _channel_or_none(next((known[name] for name in names if name in known), None))
    return remembered.with_saved_twin(Link(port, settings.pauses, channel or 0)).start()


def _channel_or_none(value: object) -> int | None:
    return value if isinstance(value, int) and 0 <= value < 16 else None
