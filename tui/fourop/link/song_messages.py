"""A song's marks as whole MIDI messages, each judged by what it could do to the unit.

Raw bytes are joined up before they are judged, and only whole messages ever leave. So there is no
way to slip SysEx through in pieces.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from fourop.core.midi import (
    ALL_NOTES_OFF,
    BEND,
    CLOCK,
    CONTINUE,
    CONTROL,
    END_OF_SYSEX,
    PRESSURE,
    PROGRAM,
    START,
    STOP,
    SYSEX,
    Splitter,
    starts_note,
)
from fourop.dx7.recognition import is_dx7_dump
from fourop.song.timeline import MarkKind, Timeline
from fourop.tx81z.dumps import read_dump
from fourop.tx81z.messages import Group, read_change

PULSES_A_QUARTER = 24
DX7_NOT_SENT = "The song's DX7 dumps are never sent: convert them with fourop convert --to tx81z."

_EDITING_CONTROLLERS = {5: "portamento time", 10: "outputs", 126: "mono mode", 127: "poly mode"}
_SYSTEM_RISKS = {0xFE: "active sensing, which can silence the unit", 0xFF: "a system reset"}
_SYSTEM_MESSAGES = {0xF1, 0xF2, 0xF3, 0xF6, CLOCK, START, CONTINUE, STOP, *_SYSTEM_RISKS}
# What data entry sets depends on the numbers before it, so every one of these counts.
_DATA_ENTRY = {6, 38, *range(96, 102)}
_SILENCERS = (120, ALL_NOTES_OFF)
_CLOCK_MARKS = (MarkKind.CLOCK_ON, MarkKind.CLOCK_OFF)
_TICK = attrgetter("tick")


class SongMessage(NamedTuple):
    tick: int
    voice: int
    message: bytes
    risk: str
    """Why it needs the user's leave; empty if it does not."""


class SongMessages:
    def __init__(self, timeline: Timeline, skipped: frozenset[int] = frozenset()) -> None:
        """The marks of the `skipped` voices are left out."""
        self.timeline, self.skipped = timeline, skipped
        self._messages = [entry for entry in _messages_of(timeline) if entry.voice not in skipped]
        self._switches = [
            mark
            for mark in timeline.marks
            if mark.kind in _CLOCK_MARKS and mark.voice not in skipped
        ]
        self._chased: dict[int, list[SongMessage]] = {}

    def written_at(self, tick: int) -> Sequence[SongMessage]:
        return self._messages[self._place(tick) : self._place(tick + 1)]

    def at(self, tick: int) -> Sequence[SongMessage]:
        """Those that are written there, after the clock's pulse if one is due."""
        found = self.written_at(tick)
        pulses = self._next_pulse(tick) == tick
        return [SongMessage(tick, 0, bytes([CLOCK]), ""), *found] if pulses else found

    def upcoming(self, tick: int) -> list[int]:
        """The ticks, from this one on, of the next message and the clock's next move."""
        entry, switch = self._place(tick), bisect_left(self._switches, tick, key=_TICK)
        ticks = [entry.tick for entry in self._messages[entry : entry + 1]]
        ticks += [mark.tick for mark in self._switches[switch : switch + 1]]
        pulse = self._next_pulse(tick)
        return ticks if pulse is None else [*ticks, pulse]

    def chase(self, tick: int) -> Sequence[SongMessage]:
        """The programs and controllers that are in force just before a tick."""
        if tick not in self._chased:
            latest: dict[object, SongMessage] = {}
            for place, entry in enumerate(self._messages[: self._place(tick)]):
                if setting := setting_of(entry.message):
                    key = place if _controller(entry.message) in _DATA_ENTRY else setting
                    latest.pop(key, None)
                    latest[key] = entry
            self._chased[tick] = list(latest.values())
        return self._chased[tick]

    def _place(self, tick: int) -> int:
        return bisect_left(self._messages, tick, key=_TICK)

    def _next_pulse(self, tick: int) -> int | None:
        quarter = self.timeline.ticks_a_quarter
        pulse = -(-tick * PULSES_A_QUARTER // quarter) * quarter // PULSES_A_QUARTER
        passed = bisect_left(self._switches, pulse + 1, key=_TICK)
        return pulse if passed and self._switches[passed - 1].kind is MarkKind.CLOCK_ON else None


def raw_risks(timeline: Timeline) -> list[str]:
    """What a song holds that is sent only with the user's leave."""
    counts = Counter(entry.risk for entry in _messages_of(timeline) if entry.risk)
    return [risk if count == 1 else f"{risk} ({count} times)" for risk, count in counts.items()]


def has_dx7_dump(timeline: Timeline) -> bool:
    """Those are never sent, even with the user's leave."""
    return any(is_dx7_dump(entry.message) for entry in _all_messages(timeline))


def setting_of(message: bytes) -> bytes | None:
    """What a message sets until another one does, if anything."""
    if message[0] & 0xF0 in (PROGRAM, PRESSURE, BEND):
        return message[:1]
    return None if _controller(message) in (None, *_SILENCERS) else message[:2]


def edits_sound(message: bytes) -> bool:
    """Whether a channel message replaces or alters what is in an edit buffer."""
    return message[0] & 0xF0 == PROGRAM or _controller(message) in _EDITING_CONTROLLERS


def disturbs(message: bytes) -> bool:
    """Whether it must not be sent once a song is stopped, or during a store or a backup."""
    return message[0] == SYSEX or edits_sound(message) or starts_note(message)


def _controller(message: bytes) -> int | None:
    return message[1] if message[0] & 0xF0 == CONTROL else None


def _messages_of(timeline: Timeline) -> Iterator[SongMessage]:
    return (entry for entry in _all_messages(timeline) if not is_dx7_dump(entry.message))


def _all_messages(timeline: Timeline) -> Iterator[SongMessage]:
    raw_stream = Splitter()
    for mark in timeline.marks:
        raw = mark.kind is MarkKind.RAW
        for message in (raw_stream if raw else Splitter()).feed(mark.message):
            if _is_whole(message):
                yield SongMessage(mark.tick, mark.voice, message, _risk(message, raw))


def _is_whole(message: bytes) -> bool:
    if message[0] == SYSEX:
        return message[-1] == END_OF_SYSEX
    return message[0] < SYSEX or message[0] in _SYSTEM_MESSAGES


def _risk(message: bytes, raw: bool) -> str:
    if message[0] != SYSEX:
        number = _controller(message)
        if raw and number in _EDITING_CONTROLLERS:
            return f"a controller that sets {_EDITING_CONTROLLERS[number]}"
        return _SYSTEM_RISKS.get(message[0], "")
    if dump := read_dump(message):
        return f"a dump that replaces the unit's {dump.kind.title}"
    if change := read_change(message):
        pressed = change.group is Group.SWITCH
        return "a press of the unit's buttons" if pressed else "a change to one of its parameters"
    return "a system exclusive message"
