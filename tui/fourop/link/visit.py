"""A visit to the unit, which borrows its settings and its panel and puts everything back."""

from collections.abc import Iterator
from contextlib import contextmanager

from fourop.core.midi import program_change
from fourop.link.conversations import fetch, fetch_by_pressing, fetch_voice, finish
from fourop.link.link import Link
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import Button, Change, Group, System, block_change, system_change
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Programs, SystemSettings
from fourop.tx81z.slots import BANKS, FIRST_PERFORMANCE
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Side

_BORROWED_PROGRAM = 127
_CROSSING_SECONDS = 0.2


class Visit:
    """Made by `visiting`."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.settings = self._as_found(SystemSettings)
        """The system settings to leave behind."""
        self.side = link.twin.side
        """The side to leave it playing on."""
        self.voice: Voice | None = None
        """What to leave in the edit buffer."""
        self._borrowed: list[Change] = []
        self._bank_offered: int | None = None

    def keep_voice(self) -> None:
        """Call this before anything that replaces the edit buffer."""
        self.voice = fetch_voice(self.link) if self.link.two_way else self.link.twin.voice

    def choose(self, slot: int) -> None:
        """Leave the unit in a Play mode on `slot`, by way of a program change."""
        link, programs = self.link, self._as_found(Programs)
        # Unheard, the unit may have any settings at all.
        for setting in (System.PROGRAM_CHANGE, System.COMBINE):
            if not self.settings[setting] or not link.two_way:
                link.send_changes(system_change(setting, self.settings[setting] or 1))
                self._borrowed.append(system_change(setting, self.settings[setting]))
        link.send_changes(Change(Group.PROGRAM, _BORROWED_PROGRAM, divmod(slot, 128)))
        entry = Programs(programs).clamped().data
        self._borrowed.append(block_change(Kind.PROGRAMS, entry, 2 * _BORROWED_PROGRAM))
        link.press(Button.PLAY)
        link.send(program_change(link.channel, _BORROWED_PROGRAM))
        self.side = Side.PERFORMANCE if slot >= FIRST_PERFORMANCE else Side.SINGLE

    def store_by_buttons(self, slot: int, record: Voice | Performance) -> None:
        """The only way to reach one slot without reading the others."""
        self.choose(slot)
        for dump in record.dumps():
            self.link.send(dump.message(self.link.channel))
        for button in (Button.HOLD_STORE, Button.INC, Button.RELEASE_STORE, Button.INC):
            self.link.press(button)

    def preset_bank(self, letter: str) -> Dump:
        """No request reaches a preset bank, but the panel's `Voice Trans?` page does."""
        link = self.link
        if self._bank_offered is None:
            link.send_changes(system_change(System.NOTES, self.settings[System.NOTES]))
            link.press(Button.NEXT)
            link.press(Button.NEXT)
        for _ in range((BANKS.index(letter) - (self._bank_offered or 0)) % len(BANKS)):
            link.press(Button.DEC)
        self._bank_offered = BANKS.index(letter)
        return fetch_by_pressing(link, Button.INC, Kind.VMEM)

    def arrive(self, unprotect: bool) -> None:
        link = self.link
        if link.twin.comparing:
            link.press(Button.EDIT)
        # Any system change leads to Utility Single, and one that crosses over sends the voice.
        with link.expecting(Kind.ACED, overheard=True) as crossing:
            protect = 0 if unprotect else self.settings[System.PROTECT]
            link.send_changes(system_change(System.PROTECT, protect))
            link.settle()
            if link.two_way and not link.virtual:
                heard = link.wait(lambda: crossing.dumps, _CROSSING_SECONDS)
                self.side = Side.PERFORMANCE if heard else Side.SINGLE

    def leave(self) -> None:
        link = self.link
        if self.voice:
            link.send_voice(self.voice)
        for change in reversed(self._borrowed):
            link.send_changes(change)
        link.send_changes(system_change(System.PROTECT, self.settings[System.PROTECT]))
        link.press(Button.PLAY)
        if self.side is Side.PERFORMANCE:
            link.press(Button.PLAY)
        link.settle()

    def _as_found(self, cls: type[SystemSettings | Programs]) -> bytes:
        """On a one-way cable, what the twin remembers or else what a new unit has."""
        if self.link.two_way:
            return fetch(self.link, cls.kind).data
        return (self.link.twin.record(cls) or cls.initial()).data


@contextmanager
def visiting(link: Link, unprotect: bool = False) -> Iterator[Visit]:
    """The block starts in Utility Single. However it ends, the unit is left in a Play mode."""
    link.drain()
    with link.conversing():
        visit = Visit(link)
        try:
            visit.arrive(unprotect)
            yield visit
        finally:
            visit.leave()
    finish(link)
