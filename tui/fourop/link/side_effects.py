"""What a message did to the unit, as far as its twin can tell, and which operators are on."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from fourop.core.midi import PROGRAM
from fourop.core.record import Record
from fourop.tx81z.dumps import Dump, Kind, read_dump
from fourop.tx81z.messages import ALL_ON
from fourop.tx81z.performance import Performance
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.setup import Effects
from fourop.tx81z.voice import Voice
from fourop.unit.unit import Unit


class Outcome(NamedTuple):
    chosen: Voice | Performance | None
    """What was loaded into an edit buffer, or announced by a dump."""
    edited: list[Record]
    quick: bool
    """Whether the unit is known to have had little to do."""


def feed(twin: Unit, messages: Sequence[bytes]) -> Outcome:
    """Give the twin some messages, and see what comes of them."""
    before, place, was_comparing = _records(twin), _place(twin), twin.comparing
    was_in_step = twin.in_step
    replies = [reply for message in messages for reply in twin.receive(message)]
    pairs = zip(before, _records(twin), strict=True)
    changed = [new for old, new in pairs if old and new and old.data != new.data]

    announced = announced_by([*filter(None, map(read_dump, replies))])
    moved = place != _place(twin)
    if twin.comparing:  # The voice in the buffer is only the comparison copy.
        chosen = announced if isinstance(announced, Performance) else None
        others = [r for r in changed if not isinstance(r, Voice) and type(r) is not type(chosen)]
        return Outcome(chosen, others, quick=False)
    if replies or moved or was_comparing or chooses_program(messages):
        loaded = [record for record in changed if isinstance(record, Voice | Performance)]
        edited = [record for record in changed if record not in loaded]
        return Outcome(announced or next(iter(loaded), None), edited, quick=False)
    slow = any(isinstance(record, Performance | Effects) for record in changed)
    return Outcome(None, changed, was_in_step and twin.in_step and not slow)


def chooses_program(messages: Sequence[bytes]) -> bool:
    return any(message[0] & 0xF0 == PROGRAM for message in messages)


def announced_by(dumps: list[Dump]) -> Voice | Performance | None:
    kind = dumps[-1].kind if dumps else None
    if kind is Kind.VCED:
        return Voice.from_dumps(dumps)
    return Performance(dumps[-1].data).clamped() if kind is Kind.PCED else None


def _records(twin: Unit) -> list[Record | None]:
    return [twin.voice, *map(twin.record, BLOCKS.values())]


def _place(twin: Unit) -> object:
    return twin.side, twin.slot, twin.performance_slot


class Mutes:
    """No dump says which operators are on, so it is worked out from what is sent."""

    def __init__(self) -> None:
        self.operators: tuple[bool, ...] = ALL_ON
        """As they will be once all that waits has been sent. OP1 comes first."""
        self._names: deque[str] = deque(maxlen=2)
        """The last two voices in the edit buffer."""

    def follow(self, twin: Unit, settled: bool) -> None:
        """`settled` is false while a change of ours may still be waiting."""
        if twin.voice and twin.voice.name not in self._names:
            self._names.append(twin.voice.name)
        if settled and twin.operators:
            self.operators = twin.operators

    def hear(self, voice: Voice, twin: Unit) -> None:
        """Choosing a voice switches all on. Compare does not, and sends one just seen."""
        stored = None if twin.slot is None else twin.voice_name(twin.slot)
        if voice.name not in (*self._names, stored):
            self.operators = ALL_ON
