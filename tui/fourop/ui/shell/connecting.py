"""Opening ports, following the unit, and showing how the link stands."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fourop.core.errors import FileError, FouropError, LinkError, LoginError
from fourop.editing.document import Document
from fourop.link.link import Link
from fourop.link.watch import PortWatcher
from fourop.transfers.borrowing import put_back, read_voice
from fourop.transfers.connection import (
    Connection,
    open_link,
    reachable,
    remember_channel,
    remember_connection,
)
from fourop.transfers.conversations import fetch, find_unit
from fourop.tx81z.dumps import Kind
from fourop.tx81z.messages import Change
from fourop.tx81z.voice import Voice
from fourop.ui.context import Context
from fourop.ui.dialogs.hearing import Hearing
from fourop.ui.dialogs.knobs import Knobs
from fourop.ui.dialogs.ports import ask_keyboard, ask_ports
from fourop.ui.kit.actions import Actor, action
from fourop.ui.kit.canvas import shorten
from fourop.ui.kit.dialogs import Option, Picker
from fourop.ui.kit.flow import Cancelled
from fourop.ui.kit.work import Work
from fourop.ui.shell.following import Following


class Connecting(Actor):
    scope = "midi"

    def __init__(self, context: Context) -> None:
        self.context, self.session = context, context.session
        self.knobs, self.following = context.shared(Knobs), Following(context)
        self._awaited_host = ""
        self._repaint_due = False
        self._watch: PortWatcher | None = None
        self._borrowed: dict[str, list[Change]] = {}
        """By port, what a transfer was using when the port was lost."""
        self._when_lost: dict[Document[Any], object] = {}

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
        elif self.session.answering:
            mark, state, style = "●", f"ch {link.channel + 1}", "good"
        else:
            mark, state, style = "?", "silent", "warning"
        return f"{mark} {shorten(link.name, width - len(state) - 3)} {state}", style

    async def start(self) -> None:
        asked = self.context.connection
        try:
            await self._open(asked)
        except (FouropError, Cancelled) as error:
            reason = str(error) or "Stopped opening the port."
            # Trying a refused login again and again could get this machine banned.
            awaited = None if isinstance(error, Cancelled | LoginError) else asked
            await self._open(Connection(virtual=True), awaited)
            self.context.warn(f"{reason} This is the virtual TX81Z instead.")
        else:
            if not (asked.wants_port or asked.virtual):
                key = self.context.key_for("midi.ports")
                self.context.warn(
                    f"No MIDI port chosen: this is a virtual TX81Z. {key} picks a port."
                )
        await self._greet()

    @action("o", "Choose MIDI ports", "MIDI")
    async def ports(self) -> None:
        virtual = Option(Connection(virtual=True), "The virtual TX81Z", "no hardware")
        chosen = await ask_ports(self.context, "unit", virtual, host=self._awaited_host)
        connection = replace(chosen, keyboard=self.context.connection.keyboard)
        try:
            await self._open(connection)
        finally:
            if not self.session.connected:
                await self._open(Connection(virtual=True))
        self.context.say(f"Connected to {self.session.link.name}.")
        self.context.flow.run(partial(remember_connection, connection))
        await self._greet()

    @action("O", "Choose the MIDI channel", "MIDI")
    async def channel(self) -> None:
        link = self.session.link
        options = [Option(channel, f"Channel {channel + 1}") for channel in range(16)]
        link.channel = await Picker("The unit's receive channel", options, link.channel)
        remember_channel(link)

    @action("ctrl+n", "Choose a MIDI keyboard to play", "MIDI")
    async def keyboard(self) -> None:
        name, api = await ask_keyboard(self.context.connection.local_api)
        if self._watch:
            self._watch.forget_keyboard()
        await Work("Opening the port", partial(self.session.link.merge, name, api))
        self.context.connection = replace(self.context.connection, keyboard=name)
        self.context.say(
            f"{name} now plays the unit." if name else "No keyboard plays through to the unit now."
        )
        remember_connection(self.context.connection)

    @action("\\", "Save dumps sent from the unit's panel", "MIDI")
    async def save_dumps(self) -> None:
        await self.following.save_dumps()

    async def _open(self, connection: Connection, awaited: Connection | None = None) -> None:
        """`awaited` is a port for which the virtual unit is standing in."""
        context = self.context
        opener = partial(open_link, replace(connection, speaker=context.speaker), context.settings)
        self.session.close()
        link = await Work("Opening the port", opener) if connection.wants_port else opener()
        post = context.post
        self.following.listen_to(link)
        link.on_change, link.on_control = self._twin_changed, self.knobs.claim
        link.on_error = lambda error: post(partial(context.complain, error))
        self.session.attach(link)
        self.context.connection = connection
        context.shared(Hearing).follow_link()
        if link.keyboard_failure:
            context.warn(str(link.keyboard_failure))
        wanted = awaited or connection.described()
        self._awaited_host = wanted.ssh or ""
        self._watch = PortWatcher(
            link,
            lambda news: post(partial(self._port_news, link, news)),
            partial(reachable, wanted),
            lambda: post(partial(self._reconnect, link, wanted)),
            remote=bool(wanted.ssh),
        )
        self._watch.start()
        self._when_lost = {}

    def _port_news(self, link: Link, news: str) -> None:
        self.context.warn(news)
        if link.lost:
            self.session.answering = False
            self._when_lost = {document: document.value for document in self.session.records}

    async def _reconnect(self, old: Link, wanted: Connection) -> None:
        """Read the unit afresh, and send it nothing. An open dialog puts this off."""
        session = self.session
        if self.context.flow.dialog or not session.connected or session.link is not old:
            return
        drafts = [draft.document for draft in session.drafts if draft.document.modified]
        edited = [each for each, value in self._when_lost.items() if each.value != value]
        if not old.virtual:
            self._borrowed[old.name] = old.borrowed
            wanted = replace(wanted, channel=old.channel, keyboard=self.context.connection.keyboard)
        self.context.notices.clear()
        try:
            await self._open(wanted)
        finally:
            if not session.connected:
                await self._open(Connection(virtual=True), wanted)
            for each in session.records[1:]:
                if each in (*drafts, *edited) and not each.blank:
                    session.restore(each, each.source, each.value)
        kept = " Your edits reach the unit when you next edit or play." if drafts or edited else ""
        self.context.say(f"Connected to {session.link.name}.{kept}")
        await self._greet()

    async def _greet(self) -> None:
        link = self.session.link
        if link.virtual:
            self.session.found(read_voice(link))
            self.session.answering = True
        elif link.two_way:
            self.session.found(await Work("Looking for the unit", partial(self._find, link)))
            self.session.answering = True
            with suppress(LinkError, Cancelled):  # It is asked for again when it is needed.
                await Work("Reading bank I", partial(fetch, link, Kind.VMEM, tries=1))
                self.session.find_slot()
            if link.voices_only:
                self.context.warn(
                    "This seems to be a DX21, DX27 or DX100: only voices can be edited."
                )
        else:
            await Work("Connecting", partial(self._put_back, link))
            self.context.warn("One-way cable: changes are sent, but nothing can be read back.")

    def _find(self, link: Link) -> Voice:
        find_unit(link)
        self._put_back(link)
        with suppress(FileError):
            remember_channel(link)
        return read_voice(link)

    def _put_back(self, link: Link) -> None:
        if borrowed := self._borrowed.get(link.name):
            put_back(link, borrowed)
            del self._borrowed[link.name]

    def _twin_changed(self) -> None:
        """Called on the link's thread. One repaint serves for any number of changes."""
        if not self._repaint_due:
            self._repaint_due = True
            self.context.post(partial(setattr, self, "_repaint_due", False))
