"""Decides what leaves next, and when. It has no clock or port: the caller says what time it is.

Edits, dumps and presses leave in order, each after the pause that the one before needs. While
they wait, a newer value replaces an older one, but never across something whose effect depends
on the order, such as a press. Notes have a lane of their own, which skips the pauses.
"""

import heapq
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from fourop.core.midi import (
    BEND,
    CONTROL,
    PRESSURE,
    PROGRAM,
    SYSEX,
    note_off,
    starts_note,
    wire_time,
)
from fourop.link.edits import in_safe_order, keeps_its_place
from fourop.link.pauses import Pauses
from fourop.tx81z.dumps import YAMAHA
from fourop.tx81z.messages import Change, Group, read_change
from fourop.unit.unit import Side

_NOTE_ALLOWANCE = 120
"""The bytes of the unit's buffer that notes may fill while it is busy with something else."""
_CONTROL_ALLOWANCE = 45
"""Controllers stop sooner, which leaves room for notes."""
_KEY_PRESSURE = 0xA0
# Pedals and mode messages: every one counts, not just the newest.
_SWITCH_CONTROLLERS = {*range(64, 70), *range(120, 128)}
_AUDITION = "audition"
_LONGEST_BACKLOG = 0.1
"""A song too dense for a cable is taken to be on a faster port, not to be ever further behind."""

Steps = Sequence[Sequence[bytes]]
"""Runs of messages, with a pause after each run."""


@dataclass(frozen=True)
class _Parcel:
    """Messages that leave together."""

    messages: tuple[bytes, ...]
    key: object = None
    """A waiting parcel gives way to a newer one with the same key. None never does."""
    change: Change | None = None
    hold: float | None = None
    """For notes, the seconds until they are ended."""
    steps: Callable[[], Steps] | None = None
    """Stands for `messages`, and is asked only when its turn comes."""
    from_song: bool = False
    pause: float | None = None
    """For another instrument, the seconds of quiet that it needs in place of the TX81Z's."""

    @property
    def size(self) -> int:
        return sum(map(len, self.messages))

    @property
    def is_controller(self) -> bool:
        return self.key is not None and self.hold is None


def _parcel(message: bytes) -> _Parcel:
    change = read_change(message)
    if change is None or keeps_its_place(change):
        return _Parcel((message,))
    return _Parcel((message,), message[: -1 - change.group.width], change)


def _controller_key(message: bytes) -> bytes | None:
    kind = message[0] & 0xF0
    if kind == _KEY_PRESSURE or (kind == CONTROL and message[1] not in _SWITCH_CONTROLLERS):
        return message[:2]
    return message[:1] if kind in (BEND, PRESSURE) else None


def _needs_pause(message: bytes) -> bool:
    return message[0] == SYSEX or message[0] & 0xF0 == PROGRAM


class Pacer:
    def __init__(self, pauses: Pauses | None) -> None:
        """Without `pauses` there is no wire either, and everything is due at once."""
        self._pauses = pauses
        self._ordered: list[_Parcel] = []
        self._urgent: deque[_Parcel] = deque()
        self._note_offs: list[tuple[float, bytes]] = []
        self.wire_free_at = -inf
        self.unit_free_at = -inf
        self._dump_ends_at = -inf
        self._song_ends_at = -inf
        self._note_bytes = 0

    @property
    def holds_song(self) -> bool:
        """Whether some of a song is still waiting."""
        return any(parcel.from_song for parcel in self._urgent)

    @property
    def sent_by(self) -> float:
        """When all that has been taken will have crossed the wire."""
        return max(self.wire_free_at, self._song_ends_at)

    @property
    def empty(self) -> bool:
        """Whether nothing waits, apart from the ends of sounding notes."""
        return not self._ordered and not self._urgent

    def add(self, message: bytes, *then: bytes) -> None:
        """A message, and any that must follow it with no other edit between them."""
        if not _needs_pause(message):
            self._urgent.append(_Parcel((message,)))
            return
        parcel = _parcel(message)
        if then:
            parcel = replace(parcel, steps=lambda: [[each] for each in (message, *then)])
        self._add_ordered(parcel)

    def add_together(self, messages: Sequence[bytes]) -> None:
        """Messages with no pause between them, such as a press and its release."""
        self._ordered.append(_Parcel(tuple(messages)))

    def add_foreign(self, message: bytes, pause: float) -> None:
        self._ordered.append(_Parcel((message,), pause=pause))

    def waiting(self, messages: Sequence[bytes]) -> int:
        """How many times these are in the queue."""
        return sum(parcel.messages == tuple(messages) for parcel in self._ordered)

    def add_whole(self, groups: tuple[Group, ...], steps: Callable[[], Steps]) -> None:
        """A whole record, in the place of the waiting dumps and edits that it makes pointless."""

        def pointless(parcel: _Parcel) -> bool:
            return parcel.key == groups or bool(parcel.change and parcel.change.group in groups)

        run = self._take_run()
        place = next((i for i, parcel in enumerate(run) if pointless(parcel)), len(run))
        self._ordered += [*run[:place], _Parcel((), groups, steps=steps)]
        self._ordered += [parcel for parcel in run[place:] if not pointless(parcel)]

    def add_played(self, message: bytes) -> None:
        """A channel message from a keyboard. A newer value of a controller replaces an older."""
        if _needs_pause(message):
            self._add_ordered(_Parcel((message,), message[:1]))
            return
        parcel = _Parcel((message,), _controller_key(message))
        for place, waiting in enumerate(self._urgent):
            if parcel.is_controller and waiting.key == parcel.key:
                self._urgent[place] = parcel
                return
        self._urgent.append(parcel)

    def add_song(self, messages: Sequence[bytes]) -> None:
        """One moment of a song. Its program changes keep their place, and earn no pause."""
        if timely := tuple(message for message in messages if message[0] != SYSEX):
            self._urgent.append(_Parcel(timely, from_song=True))
        for message in messages:
            if message[0] == SYSEX:
                self.add(message)

    def readdress(self, channel: int) -> None:
        """Aim the SysEx that waits at another channel."""

        def moved(message: bytes) -> bytes:
            if not message.startswith(YAMAHA):
                return message
            return YAMAHA + bytes([message[2] & 0xF0 | channel]) + message[3:]

        self._ordered = [
            replace(p, messages=tuple(map(moved, p.messages))) if p.pause is None else p
            for p in self._ordered
        ]

    def was_quick(self) -> None:
        """The press that has just left turned out to load nothing."""
        if self._pauses:
            quick = self.wire_free_at + self._pauses.button / 1000
            self.unit_free_at = min(self.unit_free_at, quick)

    def answered(self, now: float) -> None:
        """The unit has replied to the last message sent, so it has dealt with all before it."""
        self.wire_free_at = min(self.wire_free_at, now)
        self.unit_free_at = min(self.unit_free_at, now)
        self._dump_ends_at = min(self._dump_ends_at, now)

    def add_notes(self, note_ons: Sequence[bytes], seconds: float, after_edits: bool) -> None:
        parcel = _Parcel(tuple(note_ons), _AUDITION, hold=seconds)
        if after_edits:
            run = [waiting for waiting in self._take_run() if waiting.key != _AUDITION]
            self._ordered += [*run, parcel]
        elif parcel not in self._urgent:
            self._urgent.append(parcel)

    def end_notes(self) -> None:
        """End the notes that are sounding, and forget those that have not begun."""
        self._ordered = [parcel for parcel in self._ordered if parcel.hold is None]
        self._urgent = deque(
            p for p in self._urgent if p.from_song or not starts_note(p.messages[0])
        )
        self._end_notes_due(inf)

    def clear(self) -> None:
        self._ordered.clear()
        self._urgent.clear()

    def due(self) -> float:
        """When `take` should next be called; infinity if there is no need."""
        return min(self._next_urgent()[0], self._ordered_due(), self._note_off_due())

    def take(self, now: float, side: Side | None) -> Sequence[bytes]:
        """The next messages to send, if their time has come."""
        self._end_notes_due(now)
        urgent_due, place = self._next_urgent()
        edit_is_due = self._ordered_due() <= now
        # A stream of controllers must not starve the edits.
        if urgent_due <= now and not (edit_is_due and self._urgent[place].is_controller):
            parcel = self._urgent[place]
            del self._urgent[place]
        elif edit_is_due:
            parcel = self._pop_ordered()
        else:
            return ()
        messages = [*parcel.messages]
        if parcel.hold is not None:
            messages[:0] = self._schedule_ends(parcel.messages, now + parcel.hold)
        if self._pauses and parcel.from_song:
            self._occupy_with_song(parcel.size, now)
        elif self._pauses:
            pause = parcel.pause
            if pause is None and _needs_pause(messages[0]):
                pause = max(self._pauses.after(message, side) for message in messages)
            self._occupy(messages, now, pause)
        return messages

    def _add_ordered(self, parcel: _Parcel) -> None:
        if parcel.key is None:
            self._ordered.append(parcel)
            return
        # A newer value keeps the older one's place, so that a held key starves nothing.
        run = {waiting.key: waiting for waiting in [*self._take_run(), parcel]}
        self._ordered += in_safe_order(run.values(), lambda waiting: waiting.change)

    def _pop_ordered(self) -> _Parcel:
        if steps := self._ordered[0].steps:
            self._ordered[:1] = [_Parcel(tuple(step)) for step in steps()]
        return self._ordered.pop(0)

    def _take_run(self) -> list[_Parcel]:
        """Remove and return the parcels at the back of the queue that may still be replaced."""
        start = len(self._ordered)
        while start and self._ordered[start - 1].key is not None:
            start -= 1
        run, self._ordered[start:] = self._ordered[start:], []
        return run

    def _next_urgent(self) -> tuple[float, int]:
        """When the urgent lane can next send, and which of its parcels."""
        held_back = inf, 0
        for place, parcel in enumerate(self._urgent):
            filled = self._note_bytes + parcel.size
            if not parcel.is_controller:
                due = self._dump_ends_at if filled <= _NOTE_ALLOWANCE else self.unit_free_at
                return min((due, place), held_back)
            if filled <= _CONTROL_ALLOWANCE:
                return self.wire_free_at, place
            held_back = max(self.unit_free_at, self.wire_free_at), 0
        return held_back

    def _ordered_due(self) -> float:
        return max(self.unit_free_at, self.wire_free_at) if self._ordered else inf

    def _note_off_due(self) -> float:
        return self._note_offs[0][0] if self._note_offs else inf

    def _end_notes_due(self, now: float) -> None:
        ends = []
        while self._note_offs and self._note_offs[0][0] <= now:
            ends.append(_Parcel((heapq.heappop(self._note_offs)[1],)))
        # Ahead of any waiting note, which may be the same one again.
        self._urgent.extendleft(reversed(ends))

    def _schedule_ends(self, note_ons: Sequence[bytes], when: float) -> list[bytes]:
        """Returns the note-offs to send first, for notes that are struck while they sound."""
        ends = [note_off(message[0] & 15, message[1]) for message in note_ons]
        early = [end for _, end in self._note_offs if end in ends]
        others = [timed for timed in self._note_offs if timed[1] not in ends]
        self._note_offs = others + [(when, end) for end in ends]
        heapq.heapify(self._note_offs)
        return early

    def _occupy_with_song(self, size: int, now: float) -> None:
        """Edits queue behind a song's bytes, because a busy song may never leave a gap."""
        ends_at = max(now, self.wire_free_at, self._song_ends_at) + wire_time(size)
        self._song_ends_at = min(ends_at, now + _LONGEST_BACKLOG)
        self._count_notes(size, now)

    def _count_notes(self, size: int, now: float) -> None:
        self._note_bytes = self._note_bytes + size if now < self.unit_free_at else 0

    def _occupy(self, messages: list[bytes], now: float, pause: float | None) -> None:
        size = sum(map(len, messages))
        self.wire_free_at = max(now, self.wire_free_at, self._song_ends_at) + wire_time(size)
        if pause is None:
            self._count_notes(size, now)
            return
        self._note_bytes = 0
        self.unit_free_at = self.wire_free_at + pause
        if read_change(messages[0]) is None:
            # ALSA drops what does not fit behind a dump, so nothing may queue there.
            self._dump_ends_at = self.wire_free_at
