"""Makes sense of what the unit sends: replies, and dumps that nobody asked for."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from fourop.core.midi import PROGRAM, SYSEX, wire_time
from fourop.link.echo import EchoFilter
from fourop.link.traffic import Direction, Traffic
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Fault, Kind, read_dump, read_request
from fourop.tx81z.messages import Group, read_change
from fourop.unit.unit import Side

_UNCLEAR_SECONDS = 0.5


@dataclass(eq=False)
class Reply:
    """The answer to a request, filled in when it comes."""

    kind: Kind
    overheard: bool = False
    """Whether it is provoked by something other than a request."""
    asked: bool = False
    """Whether the request has left. What comes before that is not the answer."""
    dumps: list[Dump] = field(default_factory=list)

    def ends_with(self, kind: Kind) -> bool:
        return kind is (Kind.VCED if self.kind is Kind.ACED else self.kind)


class Origin(Enum):
    """Why the unit sent a dump."""

    REQUEST = auto()
    PANEL = auto()
    """A button was pressed, there or from here."""
    UNCLEAR = auto()
    """It may have passed one of our messages on the cable, and so be out of date."""


class ReceivedDumps(NamedTuple):
    dumps: list[Dump]
    """One dump, or the run that makes a voice."""
    origin: Origin

    @property
    def sound(self) -> bool:
        return all(dump.sound for dump in self.dumps)


class Listener:
    def __init__(self, traffic: Traffic) -> None:
        self.echo_filter = EchoFilter(traffic, Direction.IN)
        self.awaited: list[Reply] = []
        self.recording: list[list[Dump]] | None = None
        """While it is set, every dump goes here and nowhere else."""
        self.early_firmware = False
        """Whether the unit has given itself away as version 1.0."""
        self._before_vced: dict[Kind, Dump] = {}
        self._unclear_until = -inf
        self._crossing: Kind | None = None
        self._last_request: Reply | None = None

    def note_sent(self, message: bytes, now: float, round_trip: float = 0) -> None:
        if message[0] == SYSEX or message[0] & 0xF0 == PROGRAM:
            self._last_request = None
        if kind := read_request(message):
            if not any(reply.asked for reply in self.awaited):
                self.echo_filter.drop_stalled(now)
            self._last_request = Reply(kind)
            for reply in self.awaited:
                reply.asked |= reply.kind is kind
        elif (change := read_change(message)) and change.group is Group.SWITCH:
            self._unclear_until = -inf
        elif message[0] == SYSEX:
            self._unclear_until = now + wire_time(len(message)) + round_trip + _UNCLEAR_SECONDS

    def note_crossing(self, side: Side) -> None:
        """A change that switches sides provokes a dump of how things were before it."""
        self._crossing = Kind.VCED if side is Side.SINGLE else Kind.PCED

    def caught_up(self) -> bool:
        """True, once, when the last thing sent was a request and its answer has come."""
        if self._last_request is None or not self._last_request.dumps:
            return False
        self._last_request, self._crossing, self._unclear_until = None, None, -inf
        return True

    def hear(self, data: bytes, now: float) -> list[ReceivedDumps]:
        """The news in some bytes from the port."""
        news = []
        for dumps in filter(None, map(self._run_ended_by, self.echo_filter.feed(data, now))):
            kind = dumps[-1].kind
            if self._last_request and self._last_request.ends_with(kind):
                self._last_request.dumps = dumps
            if self.recording is not None:
                self.recording.append(dumps)
            elif self._answer(dumps):
                news.append(ReceivedDumps(dumps, Origin.REQUEST))
            elif now >= self._unclear_until or kind not in (Kind.VCED, Kind.PCED):
                news.append(ReceivedDumps(dumps, Origin.PANEL))
            elif kind is self._crossing:
                self._crossing = None
            else:
                news.append(ReceivedDumps(dumps, Origin.UNCLEAR))
        return news

    def _run_ended_by(self, message: bytes) -> list[Dump]:
        if (dump := read_dump(message)) is None:
            return []
        if dump.kind is Kind.SYSTEM and dump.sound:
            self.early_firmware = Fault.SHORT_SYSTEM in dump.faults
        if dump.kind is Kind.ACED and self.early_firmware:
            dump = replace(dump, faults=dump.faults - {Fault.CHECKSUM})
        if dump.kind in BEFORE_VCED:
            self._before_vced[dump.kind] = dump
            return []
        dumps = [*self._before_vced.values(), dump] if dump.kind is Kind.VCED else [dump]
        self._before_vced.clear()
        return dumps

    def _answer(self, dumps: list[Dump]) -> bool:
        due = [reply for reply in self.awaited if reply.asked or reply.overheard]
        replies = [reply for reply in due if reply.ends_with(dumps[-1].kind)]
        for reply in replies:
            reply.dumps = dumps
            self.awaited.remove(reply)
        return any(not reply.overheard for reply in replies)
