"""Makes sense of what the unit sends: replies, voices chosen on its panel, and stale dumps."""

from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from fourop.core.midi import SYSEX
from fourop.link.echo import Inlet
from fourop.link.traffic import Traffic, Way
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Fault, Kind, read_dump, read_request
from fourop.tx81z.messages import Group, read_change

_STALE_SECONDS = 0.5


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


class Heard(NamedTuple):
    dumps: list[Dump]
    """One dump, or the run that makes a voice."""
    requested: bool


class Listener:
    def __init__(self, traffic: Traffic) -> None:
        self.inlet = Inlet(traffic, Way.IN)
        self.awaited: list[Reply] = []
        self.early_firmware = False
        """Whether the unit has given itself away as version 1.0."""
        self._before_vced: dict[Kind, Dump] = {}
        self._stale_until = -inf

    def note_sent(self, message: bytes, now: float) -> None:
        if kind := read_request(message):
            if not any(reply.asked for reply in self.awaited):
                self.inlet.drop_stalled(now)
            for reply in self.awaited:
                reply.asked |= reply.kind is kind
        elif (change := read_change(message)) and change.group is Group.SWITCH:
            self._stale_until = -inf
        elif message[0] == SYSEX:
            # A change that switches sides provokes a dump of how things were before it. Any
            # change may, since a keyboard can choose a performance without our hearing of it.
            self._stale_until = now + _STALE_SECONDS

    def hear(self, data: bytes, now: float) -> list[Heard]:
        """The news in some bytes from the port, less whatever is stale or damaged."""
        news = []
        for dump in filter(None, map(read_dump, self.inlet.feed(data, now))):
            if dump.kind is Kind.SYSTEM and dump.sound:
                self.early_firmware = Fault.SHORT_SYSTEM in dump.faults
            if dump.kind is Kind.ACED and self.early_firmware:
                dump = replace(dump, faults=dump.faults - {Fault.CHECKSUM})
            if dump.kind in BEFORE_VCED:
                self._before_vced[dump.kind] = dump
                continue
            dumps = [*self._before_vced.values(), dump] if dump.kind is Kind.VCED else [dump]
            self._before_vced.clear()
            requested = self._answer(dumps)
            if all(part.sound for part in dumps) and (requested or now >= self._stale_until):
                news.append(Heard(dumps, requested))
        return news

    def _answer(self, dumps: list[Dump]) -> bool:
        due = [reply for reply in self.awaited if reply.asked or reply.overheard]
        replies = [reply for reply in due if reply.ends_with(dumps[-1].kind)]
        for reply in replies:
            reply.dumps = dumps
            self.awaited.remove(reply)
        return any(not reply.overheard for reply in replies)
