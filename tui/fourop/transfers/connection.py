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
from fourop.ports.opening import PortListing, last_opened, open_port, survey
from fourop.ports.port import PortPair
from fourop.sound.audio.speaker import Speaker
from fourop.storage.settings import Settings, recall, remember
from fourop.transfers import remembered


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

    @property
    def wants_port(self) -> bool:
        return not self.virtual and bool(self.port or self.input or self.output)

    def described(self) -> "Connection":
        """Once it has been opened: with names that lead to those very ports, and no others."""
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
        if self.virtual or (self.memory and not self.wants_port):
            return replace(self, virtual=True, keyboard=keyboard)
        configured = Connection(settings.port, settings.input, settings.output)
        remembered = recall_ports("connection")
        ports = next((c for c in (self, configured, remembered) if c.wants_port), self)
        channels = (self.channel, settings.channel, ports.channel)
        return replace(
            ports,
            channel=next((channel for channel in channels if channel is not None), None),
            api=self.api or settings.api or ports.api,
            keyboard=keyboard,
        )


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
    remember(key, chosen if connection.wants_port else {})


def recall_ports(key: str) -> Connection:
    state = recall(key, {})
    texts = {name: value for name, value in state.items() if isinstance(value, str)}
    api = texts["api"] if texts.get("api") in APIS else None
    channel = _channel_or_none(state.get("channel"))
    ports = texts.get("port"), texts.get("in"), texts.get("out")
    return Connection(*ports, channel, api, whole=state.get("whole") is True)


def remember_channel(link: Link) -> None:
    """Note where the unit on this port was found, for runs that do not or cannot search."""
    if not link.virtual:
        remember("channels", recall("channels", {}) | {link.name: link.channel})


def open_link(connection: Connection, settings: Settings) -> Link:
    """A started link: to the ports that `connection` names, or else to the virtual unit."""
    link = _link_to_unit(connection, settings)
    try:
        link.merge(connection.keyboard, connection.api)
    except LinkError as error:
        # The unit can still be edited without it.
        name = connection.keyboard or ""
        link.keyboard_failure = KeyboardAbsentError(error, name, connection.api)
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


def open_ports(connection: Connection) -> PortPair:
    output = connection.output or connection.port
    if not output:
        raise LinkError("An input alone cannot reach the unit: choose an output too (--out).")
    input = connection.input or connection.port
    with _remembering_duplicates():
        return open_port(output, input, connection.api, not connection.input, connection.whole)


def list_ports(api: str | None) -> PortListing:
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
    channel = connection.channel
    if channel is None:
        # Earlier versions kept it under the name as given, or without the USB path.
        known = recall("channels", {})
        names = (port.name, connection.output or connection.port, port.name.partition(" at ")[0])
        channel = _channel_or_none(next((known[name] for name in names if name in known), None))
    return remembered.with_saved_twin(Link(port, settings.pauses, channel or 0)).start()


def _channel_or_none(value: object) -> int | None:
    return value if isinstance(value, int) and 0 <= value < 16 else None
