"""A TX81Z as a state machine: MIDI in, MIDI and LCD out."""

from collections.abc import Callable, Iterable
from typing import Self

from fourop.core.midi import SYSEX
from fourop.tx81z.dumps import Dump, Kind, read_dump, read_request
from fourop.tx81z.messages import ALL_ON, Button, Change, Group, System, pressed_button, read_change
from fourop.tx81z.slots import FIRST_PERFORMANCE
from fourop.tx81z.voice import Voice
from fourop.unit import bulk, buttons, changes, channel_messages, twin
from fourop.unit.changes import side_after
from fourop.unit.memory import MEMORY_KINDS, blank
from fourop.unit.menus import settle
from fourop.unit.panel import MENUS, Mode, Panel, Side
from fourop.unit.screen import Screen, screen_after_message, screen_of
from fourop.unit.state import State

__all__ = ["Side", "Unit", "side_after"]

_PRESSED = 0x7F


class Unit(State):
    """A new one knows nothing, as befits the twin of real hardware.

    One thread feeds it. The display is worked out after each message and then replaced whole,
    so any thread may read that.
    """

    def __init__(self) -> None:
        super().__init__()
        self._screen: Screen
        self.on_store: Callable[[], object] | None = None
        """Called after a message has changed `memory`."""
        self.redraw()

    @classmethod
    def holding(cls, dumps: Iterable[Dump]) -> Self:
        """A virtual unit with these dumps in memory, in Play Single on I01."""
        unit = cls()
        given = {dump.kind: dump.data for dump in dumps}
        unit.virtual = True
        unit.memory = {kind: given.get(kind) or blank(kind) for kind in MEMORY_KINDS}
        unit.panel = Panel(Side.SINGLE, Mode.PLAY, dict.fromkeys(MENUS, 0))
        unit.slot, unit.voice, unit.voice_changed = 0, unit.voice_from(0), False
        unit.recall_slot, unit.recall = 0, Voice.initial()
        unit.comparing, unit.operators = False, ALL_ON
        unit.choose_performance(FIRST_PERFORMANCE)
        unit.outbox.clear()
        unit.owed.clear()
        unit.redraw()
        return unit

    @property
    def lcd(self) -> tuple[str, str]:
        return self._screen.lines

    @property
    def lcd_cursor(self) -> tuple[int, int] | None:
        """Row and column."""
        return self._screen.cursor

    @property
    def leds(self) -> frozenset[Button]:
        return self._screen.leds

    @property
    def in_step(self) -> bool:
        """Whether the mode, the page of every menu and Compare are known."""
        panel = self.panel
        placed = bool(panel.mode and panel.side) and len(panel.pages) == len(MENUS)
        return placed and self.comparing is not None

    @property
    def side(self) -> Side | None:
        return self.panel.side

    @side.setter
    def side(self, side: Side | None) -> None:
        self.panel.side = side

    @property
    def playing(self) -> bool | None:
        """Whether it is in one of the two Play modes."""
        return self.panel.mode and self.panel.mode is Mode.PLAY

    def hazard(self, button: Button) -> str | None:
        """Why this press, now, would strand someone who cannot reach the unit."""
        return self._hazards.get(button)

    def hears(self, channel: int) -> bool:
        """Whether it takes system exclusive messages on this channel."""
        return bool(self.setting(System.EXCLUSIVE)) and channel_messages.listens(self, channel)

    def receive(self, message: bytes) -> list[bytes]:
        """Act on one message, and return the messages sent in reply."""
        if not message:
            return []
        before = dict(self.memory)
        self.panel.notice, self.keeps_screen = "", False
        obey = Unit._obey_exclusive if message[0] == SYSEX else channel_messages.obey
        if obey(self, message):
            self._settle()
            self._screen = screen_after_message(self, self._screen)
        if self.on_store and self.memory != before:
            self.on_store()
        replies, self.outbox = self.outbox, []
        return [dump.message(self.setting(System.TRANSMIT_CHANNEL)) for dump in replies]

    def learn(self, dumps: list[Dump], requested: bool) -> None:
        """Take in what the hardware sent: one dump, or the run that makes a voice."""
        twin.learn(self, dumps, requested)
        self.redraw()

    def redraw(self) -> None:
        """Call this after setting attributes directly."""
        self._settle()
        self._screen = screen_of(self)

    def leave_on_lcd(self, lines: tuple[str, str]) -> None:
        """For the states in which the firmware draws nothing, and older text stays."""
        self._screen = self._screen._replace(lines=lines)

    def _settle(self) -> None:
        settle(self)
        risky = (Button.INC, Button.DEC, Button.RESET)
        self._hazards = {button: buttons.hazard(self, button) for button in risky}

    def _obey_exclusive(self, message: bytes) -> bool:
        if len(message) < 5 or not self.hears(message[2] & 0x0F):
            return False
        change = read_change(message)
        if change and change.group is Group.SWITCH:
            self._switch(change)
            return True
        kind, dump = (None, None) if change else (read_request(message), read_dump(message))
        if kind not in (None, Kind.ACED, Kind.VCED, Kind.PCED, *MEMORY_KINDS):
            return False
        if change:
            changes.obey(self, change, self.redraw)
            self.owed.clear()  # What a change provokes is out of date, and is not passed on.
        elif kind:
            bulk.answer(self, kind)
        elif dump:
            bulk.take(self, dump)
        return bool(change or kind or dump)

    def _switch(self, change: Change) -> None:
        self.sends_nothing = False
        if button := pressed_button(change):
            buttons.press(self, button)
        elif button := pressed_button(Change(change.group, change.number, (_PRESSED,))):
            buttons.release(self, button)
