"""Decides what leaves next, and when. It has no clock or port: the caller says what time it is.

Edits, dumps and presses leave in order, each after the pause that the one before needs. While
they wait, a newer value replaces an older one, but never across something whose effect depends
on the order, such as a press. Notes have a lane of their own and so has a song. These skip the
pauses, but nothing leaves until there is room for it in the unit's buffer.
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
    ends_note,
    note_off,
    starts_note,
    wire_time,
)
from fourop.link.buffer_load import BufferLoad, is_pan
from fourop.link.edits import Steps, in_safe_order, keeps_its_place
from fourop.link.pauses import pauses_after, swallows_what_follows
from fourop.link.song_messages import disturbs
from fourop.storage.settings import Pauses
from fourop.tx81z.dumps import YAMAHA
from fourop.tx81z.messages import Change, Group, read_change
from fourop.tx81z.performance import Performance
from fourop.unit.unit import Side

_CONTROL_ALLOWANCE = 45
"""The bytes of the unit's buffer that a moving controller may fill, which leaves room for notes."""
_KEY_PRESSURE = 0xA0
# Pedals and mode messages: every one counts, not just the newest.
_SWITCH_CONTROLLERS = {*range(64, 70), *range(120, 128)}
_AUDITION = "audition"
_NOTES_AT_ONCE = 8
_PATIENCE = 0.25
"""How long an edit waits for the unit to catch up with the notes, before they wait for it."""
_NEARLY_IDLE = 0.04
"""A backlog this short counts as caught up."""
_SONG_GAP = 2.0
"""After this long a silence, a song no longer counts as playing."""


@dataclass(frozen=True)
class _Batch:
    """Messages that leave together."""

    messages: tuple[bytes, ...]
    key: object = None
    """A waiting batch gives way to a newer one with the same key. None never does."""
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
        """The most bytes that it sends at once. A note that sounds already is ended first."""
        if self.hold is not None:
            return 2 * sum(map(len, self.messages[:_NOTES_AT_ONCE]))
        return sum(map(len, self.messages))

    @property
    def is_controller(self) -> bool:
        return self.key is not None and self.hold is None


def _batch(message: bytes) -> _Batch:
    change = read_change(message)
    if change is None or keeps_its_place(change):
        return _Batch((message,))
    return _Batch((message,), message[: -1 - change.group.width], change)


def _controller_key(message: bytes) -> bytes | None:
    kind = message[0] & 0xF0
    if kind == _KEY_PRESSURE or (kind == CONTROL and message[1] not in _SWITCH_CONTROLLERS):
        return message[:2]
    return message[:1] if kind in (BEND, PRESSURE) else None


def _needs_pause(message: bytes) -> bool:
    return message[0] == SYSEX or message[0] & 0xF0 == PROGRAM


class Pacer:
    def __init__(self, pauses: Pauses | None, two_way: bool = False) -> None:
        """Without `pauses` there is no wire either, and everything is due at once."""
        self._pauses = pauses
        self._load = BufferLoad(two_way)
        self._ordered: list[_Batch] = []
        self._urgent: deque[_Batch] = deque()
        self._song: deque[bytes] = deque()
        self._note_offs: list[tuple[float, bytes]] = []
        self._unsent_ends: set[bytes] = set()
        self.sent_by = -inf
        """When all that has been taken will have crossed the wire."""
        self.unit_free_at = -inf
        self._pause = 0.0
        self._notes_held_until = -inf
        self._song_done_at = -inf
        self._controllers_done_at: dict[object, float] = {}
        self._edit_goes_next = False
        self._taken_at = -inf

    @property
    def empty(self) -> bool:
        """Whether nothing waits, apart from the ends of sounding notes."""
        return not (self._ordered or self._urgent or self._song)

    @property
    def idle_at(self) -> float:
        """When the unit will have dealt with all that has been taken."""
        return max(self.sent_by, self.unit_free_at, self._load.idle_at)

    def sent_from_song(self, now: float) -> bool:
        """Whether the unit is still at work on a song, whose last notes outlast its player."""
        return now <= self._song_done_at

    def add(self, message: bytes, *then: bytes) -> None:
        """A message, and any that must follow it with no other edit between them."""
        if not _needs_pause(message):
            self._urgent.append(_Batch((message,)))
            return
        batch = _batch(message)
        if then:
            batch = replace(batch, steps=lambda: [[each] for each in (message, *then)])
        self._add_ordered(batch)

    def add_together(self, messages: Sequence[bytes]) -> None:
        """Messages with no pause between them, such as a press and its release."""
        self._ordered.append(_Batch(tuple(messages)))

    def add_foreign(self, message: bytes, pause: float) -> None:
        self._ordered.append(_Batch((message,), pause=pause))

    def waiting(self, messages: Sequence[bytes]) -> int:
        """How many times these are in the queue."""
        return sum(batch.messages == tuple(messages) for batch in self._ordered)

    def add_whole(self, groups: tuple[Group, ...], steps: Callable[[], Steps]) -> None:
        """A whole record, in the place of the waiting dumps and edits that it makes pointless."""

        def pointless(batch: _Batch) -> bool:
            return batch.key == groups or bool(batch.change and batch.change.group in groups)

        run = self._take_run()
        place = next((i for i, batch in enumerate(run) if pointless(batch)), len(run))
        self._ordered += [*run[:place], _Batch((), groups, steps=steps)]
        self._ordered += [batch for batch in run[place:] if not pointless(batch)]

    def add_played(self, message: bytes) -> None:
        """A channel message from a keyboard. A newer value of a controller replaces an older."""
        if _needs_pause(message):
            self._add_ordered(_Batch((message,), message[:1]))
            return
        self._add_urgent(_Batch((message,), _controller_key(message)))

    def _add_urgent(self, batch: _Batch) -> None:
        for place, waiting in enumerate(self._urgent):
            if batch.is_controller and waiting.key == batch.key:
                self._urgent[place] = batch
                return
        self._urgent.append(batch)

    def add_song(self, messages: Sequence[bytes]) -> None:
        """One moment of a song, to leave in order."""
        self._song += messages

    def wants_song_at(self, after_set_up: bool) -> float:
        """When more of a song may be added. Its first note waits for the work on all before it."""
        if not after_set_up:
            return inf if self._song else -inf
        waiting = self._song or any(p.from_song for p in (*self._urgent, *self._ordered))
        return inf if waiting else self._song_done_at

    def cut_song(self) -> None:
        """Forget what waits of a song, except for what may lift a key or a pedal."""
        self._song = deque(message for message in self._song if not disturbs(message))
        self._urgent = deque(batch for batch in self._urgent if not batch.from_song)
        self._ordered = [batch for batch in self._ordered if not batch.from_song]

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
        if self._pauses and (spare := self._pause - self._pauses.button / 1000) > 0:
            self._pause -= spare
            self.unit_free_at -= spare
            self._load.shorten(spare)

    def answered(self, now: float) -> None:
        """The unit has replied to the last SysEx sent, so it has dealt with all before it."""
        self.sent_by = min(self.sent_by, now)
        self.unit_free_at = min(self.unit_free_at, now)
        self._notes_held_until = min(self._notes_held_until, now)
        self._load.answered(now)

    def add_notes(self, note_ons: Sequence[bytes], seconds: float, after_edits: bool) -> None:
        batch = _Batch(tuple(note_ons), _AUDITION, hold=seconds)
        if after_edits:
            run = [waiting for waiting in self._take_run() if waiting.key != _AUDITION]
            self._ordered += [*run, batch]
        elif batch not in self._urgent:
            self._urgent.append(batch)

    def end_notes(self) -> None:
        """End the notes that are sounding, and forget those that have not begun."""
        self._ordered = [batch for batch in self._ordered if batch.hold is None]
        self._urgent = deque(p for p in self._urgent if not starts_note(p.messages[0]))
        self._urgent += (_Batch((end,)) for end in sorted(self._unsent_ends))
        self._unsent_ends.clear()
        self._end_notes_due(inf)

    def clear(self) -> None:
        """Forget all that waits. The note-offs among it are kept for `end_notes`."""
        played = [*self._song, *(batch.messages[0] for batch in self._urgent)]
        self._unsent_ends.update(filter(ends_note, played))
        self._ordered.clear()
        self._urgent.clear()
        self._song.clear()

    def due(self) -> float:
        """When `take` should next be called; infinity if there is no need."""
        if self._edit_goes_next and self._ordered:
            return self._ordered_due()
        played = min(self._next_urgent()[0], self._song_due(), self._note_off_due())
        return min(played, self._ordered_turn())

    def take(
        self, now: float, side: Side | None, performance: Performance | None = None
    ) -> Sequence[bytes]:
        """The next messages to send, if their time has come, given what the twin believes."""
        self._taken_at = now
        self._load.update(now, side, performance)
        self._end_notes_due(now)
        if not (self._edit_goes_next and self._ordered) and (played := self._take_played(now)):
            return played
        self._edit_goes_next = self._ordered_turn() <= now
        if not self._edit_goes_next:
            return ()
        if steps := self._ordered[0].steps:
            # Its size decides when it can go. From here on nothing can replace it.
            self._ordered[:1] = [_Batch(tuple(step)) for step in steps()]
        if self._ordered_due() > now:
            return ()
        self._edit_goes_next = False
        return self._send(self._ordered.pop(0), now, side)

    def _take_played(self, now: float) -> Sequence[bytes]:
        due, place = self._next_urgent()
        if due <= now:
            batch = self._urgent[place]
            del self._urgent[place]
            return self._send(batch, now, None)
        messages: list[bytes] = []
        while self._song_due() <= now:
            message = self._song.popleft()
            pan = message[:2] if is_pan(message) else None
            if message[0] == SYSEX:
                self._add_ordered(replace(_batch(message), from_song=True))
            elif pan and self._pan_is_busy(pan, now):
                # A sweep can cost more than all the notes, so they pass it and it is thinned.
                self._add_urgent(_Batch((message,), pan, from_song=True))
            else:
                messages += self._send(_Batch((message,), pan, from_song=True), now, None)
                if message[0] & 0xF0 == PROGRAM:
                    break  # What the rest costs depends on what the twin makes of this.
        return messages

    def _pan_is_busy(self, key: bytes, now: float) -> bool:
        unfinished = self._controllers_done_at.get(key, -inf) > now
        return unfinished or any(batch.key == key for batch in self._urgent)

    def _add_ordered(self, batch: _Batch) -> None:
        if batch.key is None:
            self._ordered.append(batch)
            return
        # A newer value keeps the older one's place, so that a held key starves nothing.
        run = {waiting.key: waiting for waiting in [*self._take_run(), batch]}
        self._ordered += in_safe_order(run.values(), lambda waiting: waiting.change)

    def _take_run(self) -> list[_Batch]:
        """Remove and return the batches at the back of the queue that may still be replaced."""
        start = len(self._ordered)
        while start and self._ordered[start - 1].key is not None:
            start -= 1
        run, self._ordered[start:] = self._ordered[start:], []
        return run

    def _next_urgent(self) -> tuple[float, int]:
        """When the urgent lane can next send, and which of its batches."""
        soonest = inf, 0
        for place, batch in enumerate(self._urgent):
            due = max(self._load.room_at(batch.size), self._notes_held_until)
            if not batch.is_controller:
                return min((due, place), soonest)
            if self._ordered and self.unit_free_at <= self._taken_at:
                continue  # A stream of controllers must not starve the edits.
            # However full the buffer is kept, one value of each controller gets through.
            alone = self._controllers_done_at.get(batch.key, -inf)
            if not is_pan(batch.messages[0]):
                alone = min(alone, self._load.room_at(batch.size, _CONTROL_ALLOWANCE))
            soonest = min((max(due, alone, self.sent_by), place), soonest)
        return soonest

    def _song_due(self) -> float:
        # Its parameter changes can be overtaken and replaced, like any others.
        if not self._song or any(p.from_song and p.key is None for p in self._ordered):
            return inf
        if self._song[0][0] == SYSEX:
            return -inf
        return max(self._load.room_at(len(self._song[0])), self._notes_held_until)

    def _ordered_turn(self) -> float:
        """From when the ordered lane has only to wait for room."""
        if not self._ordered:
            return inf
        caught_up_at = self._load.idle_at - _NEARLY_IDLE
        return max(self.unit_free_at, min(caught_up_at, self.unit_free_at + _PATIENCE))

    def _ordered_due(self) -> float:
        return max(self._ordered_turn(), self.sent_by, self._load.room_at(self._ordered[0].size))

    def _note_off_due(self) -> float:
        return self._note_offs[0][0] if self._note_offs else inf

    def _end_notes_due(self, now: float) -> None:
        ends = []
        while self._note_offs and self._note_offs[0][0] <= now:
            ends.append(_Batch((heapq.heappop(self._note_offs)[1],)))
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

    def _send(self, batch: _Batch, now: float, side: Side | None) -> list[bytes]:
        """The batch's messages, once their time on the wire and in the unit has been counted."""
        messages = [*batch.messages]
        if batch.hold is not None:
            if self._pauses and (rest := batch.messages[_NOTES_AT_ONCE:]):
                self._urgent.appendleft(replace(batch, messages=rest))
                del messages[_NOTES_AT_ONCE:]
            messages[:0] = self._schedule_ends(messages, now + batch.hold)
        if not self._pauses:
            return messages
        if batch.pause is not None:
            self._count_paused(messages, [batch.pause], now)
        elif messages[0][0] == SYSEX or (_needs_pause(messages[0]) and not batch.from_song):
            self._count_paused(messages, pauses_after(self._pauses, messages, side), now)
        else:
            for message in messages:
                self.sent_by = max(now, self.sent_by) + wire_time(len(message))
                self._load.add_played(message, self.sent_by)
            if batch.is_controller:
                self._controllers_done_at[batch.key] = self._load.idle_at
        if batch.from_song:
            self._song_done_at = self._load.idle_at
        return messages

    def _count_paused(self, messages: list[bytes], shares: list[float], now: float) -> None:
        starts_at = max(now, self.sent_by)
        self.sent_by = starts_at + wire_time(sum(map(len, messages)))
        self._load.add_paused(messages, shares, starts_at, now < self._song_done_at + _SONG_GAP)
        self._pause = sum(shares)
        self.unit_free_at = self._load.likely_idle_at
        if any(map(swallows_what_follows, messages)):
            self._notes_held_until = self._load.idle_at
        elif not all(map(read_change, messages)):
            # ALSA drops what does not fit behind a dump, so nothing may queue there.
            self._notes_held_until = self.sent_by
