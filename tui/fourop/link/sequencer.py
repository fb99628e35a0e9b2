"""What a song sends, and when. It has no clock or port: the caller says what time it is.

Every time is worked out from one anchor, never from the event before, so lateness cannot add up.
"""

from bisect import bisect_left
from math import inf
from typing import NamedTuple

from fourop.core.midi import (
    BEND,
    CONTROL,
    PROGRAM,
    SUSTAIN,
    SYSEX,
    ends_note,
    note_off,
    note_on,
    starts_note,
)
from fourop.link.buffer_load import is_pan
from fourop.link.song_messages import SongMessage, SongMessages, edits_sound, setting_of
from fourop.song.timeline import Note, Timeline

_LONGEST_CATCH_UP = 0.5
"""After a longer hold-up the song carries on from where it was, instead of rushing."""
_PEDALS = (SUSTAIN, 66)


class Options(NamedTuple):
    loop: tuple[int, int] | None = None
    """The first tick, and the one after the last."""
    speed: float = 1.0
    muted: frozenset[int] = frozenset()
    """The only voices that are silent, so it should start as those that the file mutes."""
    one_channel: bool = False
    """Everything on the unit's channel, with nothing that would change the voice."""
    send_programs: bool = True
    allow_raw: bool = False
    """Whether to send what `raw_risks` lists."""


class _Anchor(NamedTuple):
    """Ties a place in the song to a time."""

    timeline: Timeline
    speed: float
    time: float
    seconds: float

    def time_of(self, tick: float) -> float:
        return self.time + (self.timeline.seconds_at(tick) - self.seconds) / self.speed

    def tick_at(self, time: float) -> float:
        return self.timeline.tick_at(self.seconds + (time - self.time) * self.speed)


class _HeldNote(NamedTuple):
    release: bytes
    voice: int
    end: float
    """Infinity for a note that raw bytes began."""


class Sequencer:
    """One playing of a song. Only `tick` and `stopped` may be read without the caller's lock."""

    def __init__(self, messages: SongMessages, options: Options, tick: int, now: float) -> None:
        self.stopped = False
        self._messages, self._options = messages, options
        self._unit_channel = 0
        self._out: list[bytes] = []
        self._held: list[_HeldNote] = []
        self._settings: dict[bytes, bytes] = {}
        """The last message that was sent for each program and controller."""
        self._repeating = False
        self._begun = False
        """Whether the first note has been reached."""
        self._set_up = False
        """Whether anything has been sent ahead of it."""
        self._waiting = False
        self._sent_ahead: int | None = None
        """A tick whose messages have gone ahead of its notes."""
        self._next = tick
        """The first tick that has not been played."""
        self._awaited = tick
        """The first tick at which something is to happen."""
        self._go_to(tick, now)

    def tick(self, now: float) -> int:
        if self.stopped:
            return min(self._next, self._end)
        return max(0, min(int(self._place(now) + 1e-6), self._end))

    @property
    def awaits_set_up(self) -> bool:
        """Whether the first note is next, and the unit should finish all before it first."""
        return self._waiting and not self.stopped

    def change(self, messages: SongMessages, options: Options, now: float) -> None:
        """Carry on from the same place with an edited song, or other options."""
        tick, before = self._place(now), self._options
        self._messages, self._options = messages, options
        self._anchor_at(min(tick, self._end), now)
        self._release([held for held in self._held if held.voice in options.muted])
        if (options.one_channel, options.send_programs) != (
            before.one_channel,
            before.send_programs,
        ):
            self._let_go()
            self._settings.clear()
            self._sent_ahead = None
            self._next, self._arriving = min(int(tick), self._upcoming()), True
        elif not self._arriving:
            # An edit may add notes to the stretch that has passed since the last event.
            self._next = max(self._next, min(int(tick), self._awaited))
        self._awaited = self._upcoming()

    def stop(self, now: float) -> None:
        if not self.stopped:
            self._next = self.tick(now)
            self.stopped = True
            self._let_go()

    def due(self) -> float:
        """When `take` should next be called."""
        return -inf if self._out or self.stopped else self._anchor.time_of(self._awaited)

    def take(self, now: float, unit_channel: int) -> list[bytes]:
        """The next moment whose time has come. One at a time, so that a slow unit slows it."""
        self._unit_channel = unit_channel
        if self.awaits_set_up and not self._out:
            self._anchor_at(self._awaited, now)
            self._waiting = False
        while not (self.stopped or self._out or self._waiting):
            if (time := self._anchor.time_of(self._awaited)) > now:
                break
            if now - time > _LONGEST_CATCH_UP:
                self._anchor_at(self._awaited, now)
            elif self._awaited < self._end:
                self._play(self._awaited)
            elif self._loop:
                self._repeating = True
                self._go_to(self._loop[0], time)
            else:
                for entry in self._messages.written_at(self._end):
                    self._send(entry)
                self.stop(now)
        out, self._out = self._out, []
        return out

    @property
    def _loop(self) -> tuple[int, int] | None:
        loop = self._options.loop
        return loop if loop and loop[0] < loop[1] else None

    @property
    def _end(self) -> int:
        return self._loop[1] if self._loop else self._messages.timeline.length

    def _place(self, now: float) -> float:
        return self._awaited if self._waiting else self._anchor.tick_at(now)

    def _anchor_at(self, tick: float, time: float) -> None:
        timeline = self._messages.timeline
        self._anchor = _Anchor(timeline, self._options.speed, time, timeline.seconds_at(tick))

    def _go_to(self, tick: int, time: float) -> None:
        self._let_go()
        self._next = self._awaited = min(tick, self._end)
        self._arriving, self._sent_ahead = True, None
        self._anchor_at(self._next, time)

    def _upcoming(self) -> int:
        if self._arriving:
            return min(self._next, self._end)
        notes = self._messages.timeline.notes
        place = bisect_left(notes, (self._next,))
        starts = [note.start for note in notes[place : place + 1]]
        ends = [held.end for held in self._held]
        return int(min([self._end, *starts, *ends, *self._messages.upcoming(self._next)]))

    def _play(self, tick: int) -> None:
        timeline = self._messages.timeline
        self._release([held for held in self._held if held.end <= tick])
        first, last = (bisect_left(timeline.notes, (t,)) for t in (tick, tick + 1))
        notes = list(timeline.notes[first:last])
        if self._arriving:
            notes += [note for note in timeline.notes_between(tick, tick) if note.start < tick]
        if self._sent_ahead != tick:
            if self._arriving:
                self._chase(tick)
            for entry in self._messages.at(tick):
                self._send(entry)
        self._sent_ahead = None
        if not self._begun:
            self._set_up |= bool(self._out)
            self._begun = bool(notes or self._held)
            if notes and self._set_up:
                self._sent_ahead, self._waiting = tick, True
                return
        for note in notes:
            self._strike(note)
        self._next, self._arriving = tick + 1, False
        self._awaited = self._upcoming()

    def _chase(self, tick: int) -> None:
        replaced = {setting_of(entry.message) for entry in self._messages.written_at(tick)}
        for entry in self._messages.chase(tick):
            setting = setting_of(entry.message) or b""
            in_force = self._repeating and self._settings.get(setting) == entry.message
            # Loading a voice is slow, so a program that is about to be replaced is passed over.
            if not (in_force or (entry.message[0] & 0xF0 == PROGRAM and setting in replaced)):
                self._send(entry)

    def _send(self, entry: SongMessage) -> None:
        message, options = entry.message, self._options
        kind = message[0] & 0xF0
        if entry.risk and (not options.allow_raw or entry.voice in options.muted):
            return
        if kind == PROGRAM and not options.send_programs:
            return
        if options.one_channel and kind != SYSEX:
            if edits_sound(message):
                return
            message = bytes([kind | self._unit_channel]) + message[1:]
        if starts_note(message):
            self._hold(message, entry.voice, inf)
        elif ends_note(message):
            release = note_off(message[0] & 15, message[1])
            self._release([h for h in self._held if (h.release, h.end) == (release, inf)])
        elif setting := setting_of(message):
            # Choosing the same voice on every lap would cut its notes short and undo edits.
            slow = kind == PROGRAM or is_pan(message)
            if not (slow and self._repeating and self._settings.get(setting) == message):
                self._settings[setting] = message
                self._out.append(message)
        else:
            self._out.append(message)

    def _strike(self, note: Note) -> None:
        channel = self._unit_channel if self._options.one_channel else note.channel
        if note.velocity:
            message = note_on(channel, note.key, note.velocity)
            self._hold(message, note.voice, max(note.end, note.start + 1))

    def _hold(self, message: bytes, voice: int, end: float) -> None:
        """A key that is down already is struck afresh, and lifted when its last note ends."""
        if voice in self._options.muted:
            return
        release = note_off(message[0] & 15, message[1])
        if any(held.release == release for held in self._held):
            self._out.append(release)
        self._out.append(message)
        self._held.append(_HeldNote(release, voice, end))

    def _release(self, ended: list[_HeldNote]) -> None:
        self._held = [held for held in self._held if held not in ended]
        still_down = {held.release for held in self._held}
        self._out += dict.fromkeys(held.release for held in ended if held.release not in still_down)

    def _let_go(self) -> None:
        """Lift every key and pedal, and centre the pitch wheel."""
        self._release(self._held)
        for setting, message in self._settings.items():
            if (rest := _at_rest(message)) != message:
                self._settings[setting] = rest
                self._out.append(rest)


def _at_rest(message: bytes) -> bytes:
    kind = message[0] & 0xF0
    if kind == CONTROL and message[1] in _PEDALS:
        return message[:2] + b"\x00"
    return message[:1] + b"\x00\x40" if kind == BEND else message
