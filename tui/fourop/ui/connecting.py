"""Choosing ports, opening them, and showing how the link stands."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from fourop.core.errors import FileError, FouropError, LinkError
from fourop.library.connection import Connection, open_link, remember_channel, remember_connection
from fourop.link.conversations import fetch_voice, find_unit
from fourop.link.link import Link
from fourop.link.ports import every_port_list, lasting_name
from fourop.tx81z.voice import Voice
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.canvas import shorten
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.flow import Cancelled
from fourop.ui.kit.work import Work

if TYPE_CHECKING:
    from fourop.ui.shell import Shell


class Connecting(Actor):
    scope = "midi"

    def __init__(self, shell: "Shell", connection: Connection) -> None:
        self.shell, self.session = shell, shell.session
        self.connection = connection.resolved(shell.settings)
        self._answering = False

    def status(self, width: int) -> tuple[str, str]:
        """A few words for the corner of the screen, and their style."""
        if not self.session.connected:
            return "○ no port", "dim"
        link = self.session.link
        if link.virtual:
            return f"○ {link.name}", "warning"
        if link.failure:
            mark, state, style = "×", "lost", "error"
        elif not link.two_way:
            mark, state, style = "→", f"ch {link.channel + 1}", "good"
        elif self._answering:
            mark, state, style = "●", f"ch {link.channel + 1}", "good"
        else:
            mark, state, style = "?", "silent", "warning"
        return f"{mark} {shorten(link.name, width - len(state) - 3)} {state}", style

    async def start(self) -> None:
        asked = self.connection
        try:
            await self._open(asked)
        except (FouropError, Cancelled) as error:
            reason = str(error) or "Stopped opening the port."
            await self._open(Connection(virtual=True))
            self.shell.warn(f"{reason} This is the virtual TX81Z instead.")
        else:
            if not (asked.wants_port or asked.virtual):
                key = self.shell.key_for("midi.ports")
                self.shell.warn(
                    f"No MIDI port chosen: this is a virtual TX81Z. {key} picks a port."
                )
        await self._greet()

    @action("o", "Choose MIDI ports")
    async def ports(self) -> None:
        connection = await self._ask_ports()
        try:
            await self._open(connection)
        finally:
            if not self.session.connected:
                await self._open(Connection(virtual=True))
        self.shell.say(f"Connected to {self.session.link.name}.")
        self.shell.run(partial(remember_connection, connection))
        await self._greet()

    @action("O", "Choose the MIDI channel")
    async def channel(self) -> None:
        link = self.session.link
        options = [Option(channel, f"Channel {channel + 1}") for channel in range(16)]
        link.channel = await Picker("The unit's receive channel", options, link.channel)
        remember_channel(link)

    async def read_voice(self) -> None:
        voice = await Work("Reading the voice", partial(fetch_voice, self.session.link))
        self._answering = True
        self.session.follow(voice)
        self.shell.say(f"Read {voice.name} from the unit.")

    async def _ask_ports(self) -> Connection:
        try:
            found = await Work("Listing ports", partial(every_port_list, self.connection.api))
        except LinkError as error:
            self.shell.complain(error)
            found = []
        outputs = [
            Option(Connection(output=name, api=ports.api), name, ports.api)
            for ports in found
            for name in ports.outputs
        ]
        outputs.append(Option(Connection(virtual=True), "The virtual TX81Z", "no hardware"))
        chosen = await Picker("Which port goes to the unit's MIDI IN?", outputs)
        if chosen.output is None:
            return chosen
        names = next(ports.inputs for ports in found if ports.api == chosen.api)
        # An interface's input usually shares its output's name, or at least its start.
        device = lasting_name(chosen.output).partition(":")[0]
        names = sorted(names, key=lambda name: (name != chosen.output, device not in name))
        inputs = [Option(replace(chosen, input=name), name) for name in names]
        inputs.append(Option(chosen, "None: a one-way cable"))
        return await Picker("Which port comes from the unit's MIDI OUT?", inputs)

    async def _open(self, connection: Connection) -> None:
        shell, opener = self.shell, partial(open_link, connection, self.shell.settings)
        self.session.close()
        link = await Work("Opening the port", opener) if connection.wants_port else opener()
        link.on_voice = lambda voice: shell.host.post(partial(self._follow, voice))
        link.on_error = lambda error: shell.host.post(partial(shell.complain, error))
        self.session.attach(link)
        self.connection, self._answering = connection, False

    async def _greet(self) -> None:
        link = self.session.link
        if link.virtual:
            self.session.found(fetch_voice(link))
        elif link.two_way:
            self.session.found(await Work("Looking for the unit", partial(self._find, link)))
            self._answering = True
        else:
            self.shell.warn("One-way cable: changes are sent, but nothing can be read back.")

    def _find(self, link: Link) -> Voice:
        find_unit(link)
        with suppress(FileError):
            remember_channel(link)
        return fetch_voice(link)

    def _follow(self, voice: Voice) -> None:
        document = self.session.voice
        edited, self._answering = document.value if document.modified else None, True
        self.session.follow(voice)
        if edited and not document.modified:
            key = self.shell.key_for("edit.undo")
            self.shell.warn(f"The unit changed voice. Press {key} for your edit of {edited.name}.")
