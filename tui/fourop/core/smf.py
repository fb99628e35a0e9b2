"""Standard MIDI Files, read leniently: damage ends its track, and what came before is kept."""

import re
import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fourop.core.errors import FormatError, LimitError
from fourop.core.midi import END_OF_SYSEX, SYSEX, message_length

META, ESCAPE = 0xFF, END_OF_SYSEX
TEMPO, END_OF_TRACK = b"\xff\x51", b"\xff\x2f"
LARGEST_MIDI_FILE = 8 << 20
MOST_EVENTS = 250_000
MOST_TRACKS = 1000

_HEADER, _TRACK = b"MThd\0\0\0\6", b"MTrk"
# A header may be longer than its usual six bytes.
_ANY_HEADER = re.compile(rb"MThd\0\0(?!\0[\0-\5])..", re.DOTALL)
_HEADER_SIZE = 14
# RIFF and MacBinary put a header of their own first.
_LONGEST_WRAPPER = 256
_DATA_SIZES = [message_length(status) - 1 for status in range(256)]


class Event(NamedTuple):
    tick: int
    """Counted from the start of the track."""
    message: bytes
    """The status and the data, with no length: `90 3C 40`, `F0 43 ... F7`, `FF 51 07 A1 20`."""
    start: int = 0
    """Where it begins in the file that it was read from, after its delta time."""
    end: int = 0


class Track(NamedTuple):
    events: list[Event]
    start: int
    """Where its first delta time is in the file."""
    whole: bool
    past_end: Sequence[Event] = ()
    """What follows an end of track that comes too early. No player plays it."""


@dataclass(frozen=True)
class MidiFile:
    format: int
    division: int
    """Ticks in a quarter note or, with bit 15 set, an SMPTE rate."""
    tracks: list[Track]
    whole: bool


def is_midi_file(data: bytes) -> bool:
    return bool(_ANY_HEADER.search(data, 0, _LONGEST_WRAPPER))


def read_midi_file(data: bytes) -> MidiFile:
    header = _ANY_HEADER.search(data, 0, _LONGEST_WRAPPER)
    if not header or len(data) < (at := header.start()) + _HEADER_SIZE:
        raise FormatError("This is not a MIDI file, or it is cut off inside its header.")
    if len(data) > LARGEST_MIDI_FILE:
        raise LimitError(f"{LARGEST_MIDI_FILE >> 20} MB for a MIDI file")
    format, promised, division = struct.unpack_from(">3H", data, header.end())
    tracks: list[Track] = []
    room = MOST_EVENTS
    at += _HEADER_SIZE
    # Searching for each track steps over padding, unknown chunks and lengths that are too great.
    while 0 <= (at := data.find(_TRACK, at)) <= len(data) - 8:
        start = at + 8
        length = int.from_bytes(data[at + 4 : start]) or len(data)
        limit = min(start + length, len(data))
        track = _read_track(data, start, limit, room)
        at = track.events[-1].end if track.events else start
        if track.whole and at < limit:
            following = data.find(_TRACK, at, limit + len(_TRACK))
            rest = _read_track(data, at, limit if following < 0 else following, room)
            track = track._replace(past_end=rest.events)
        tracks.append(track)
        room -= len(track.events) + len(track.past_end)
        if room < 0 or len(tracks) > MOST_TRACKS:
            raise LimitError(f"{MOST_EVENTS:,} events or {MOST_TRACKS:,} tracks")
    whole = len(tracks) >= promised and all(track.whole for track in tracks)
    return MidiFile(format, division, tracks, whole)


def _read_track(data: bytes, first: int, limit: int, room: int) -> Track:
    events: list[Event] = []
    at, tick, running_status = first, 0, 0
    try:
        while at < limit and len(events) <= room:
            delta, at = _read_number(data, at)
            tick, start, status = tick + delta, at, data[at]
            if status & 0x80:
                at += 1
            elif not (status := running_status):
                break
            head = bytes([status])
            if status in (SYSEX, ESCAPE, META):
                if status == META:
                    head, at = data[start : at + 1], at + 1
                size, at = _read_number(data, at)
                body = data[at : at + size]
            else:
                size = _DATA_SIZES[status]
                body = data[at : at + size]
                if len(body) < size or not body.isascii():
                    break
                if status < SYSEX:
                    running_status = status
            at += len(body)
            # Part of a dump is worth having; part of a tempo is not.
            if len(body) == size or status != META:
                events.append(Event(tick, head + body, start, at))
            if len(body) < size:
                break
            if head == END_OF_TRACK:
                return Track(events, first, True)
    except (IndexError, OverflowError):
        pass
    return Track(events, first, False)


def _read_number(data: bytes, at: int) -> tuple[int, int]:
    """A variable-length number, and the position after it."""
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    raise OverflowError


def _write_number(value: int) -> bytes:
    digits = [value & 0x7F]
    while value := value >> 7:
        digits.append(value & 0x7F | 0x80)
    return bytes(reversed(digits))


def _write_message(message: bytes) -> bytes:
    if message[0] not in (SYSEX, ESCAPE, META):
        return message
    head = 2 if message[0] == META else 1
    return message[:head] + _write_number(len(message) - head) + message[head:]


def _write_track(events: Iterable[Event]) -> bytes:
    ordered = sorted(events, key=lambda event: event.tick)
    end = Event(ordered[-1].tick if ordered else 0, END_OF_TRACK)
    body, tick = bytearray(), 0
    for event in (*(event for event in ordered if event.message != END_OF_TRACK), end):
        body += _write_number(event.tick - tick) + _write_message(event.message)
        tick = event.tick
    return _TRACK + len(body).to_bytes(4) + body


def write_midi_file(tracks: Sequence[Iterable[Event]], division: int) -> bytes:
    """Format 0 for one track, otherwise format 1. Each track is given its end."""
    header = _HEADER + struct.pack(">3H", len(tracks) != 1, len(tracks), division)
    return header + b"".join(map(_write_track, tracks))


def insert_before(data: bytes, messages: Mapping[int, Sequence[bytes]]) -> bytes:
    """The file with messages added, each at the tick of the SysEx event whose `start` is given."""
    result = bytearray(data)
    for track in reversed(read_midi_file(data).tracks):
        size_before = len(result)
        for event in reversed(track.events):
            added = (_write_message(message) + b"\0" for message in messages.get(event.start, ()))
            result[event.start : event.start] = b"".join(added)
        length = slice(track.start - 4, track.start)
        if 0 < (stated := int.from_bytes(data[length])) <= len(data):
            result[length] = (stated + len(result) - size_before).to_bytes(4)
    return bytes(result)
