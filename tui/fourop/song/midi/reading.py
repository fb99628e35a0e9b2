"""A Standard MIDI File as a timeline, with a part for each channel that has notes."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import PurePath

from fourop.core import midi
from fourop.core.errors import FormatError, LimitError
from fourop.core.smf import ESCAPE, TEMPO, Event, MidiFile, is_midi_file, read_midi_file
from fourop.core.text import counted, printable
from fourop.song.channels import DRUM_CHANNEL
from fourop.song.midi import texts
from fourop.song.timeline import NO_PART, Mark, MarkKind, Metre, Note, Part, Tempo, Timeline

TIME_SIGNATURE = b"\xff\x58"
MICROSECONDS_A_MINUTE = 60_000_000

_DEFAULT_TEMPO = 120.0
_SMPTE = 0x8000
_CONTROL_NAMES = {0xA0: "touch", midi.PRESSURE: "touch", midi.BEND: "bend"}

# General MIDI's programs, short enough for a Lyra slot. Each name runs up to the next, from 0.
# fmt: off
_PROGRAM_NAMES = {
    0: "Piano", 4: "E.Piano", 6: "Harpsi", 7: "Clav", 8: "Celesta", 9: "Bells", 11: "Vibes",
    12: "Marimba", 14: "Bells", 15: "Zither", 16: "Organ", 21: "Reed", 24: "Guitar", 32: "Bass",
    40: "Violin", 42: "Cello", 44: "Strings", 45: "Pluck", 46: "Harp", 47: "Timpani",
    48: "Strings", 52: "Choir", 55: "Hit", 56: "Trumpet", 57: "Brass", 60: "Horn", 61: "Brass",
    64: "Sax", 68: "Oboe", 70: "Bassoon", 71: "Clarnet", 72: "Flute", 80: "Lead", 88: "Pad",
    96: "Synth", 104: "Sitar", 105: "Banjo", 106: "Koto", 108: "Kalimba", 109: "Reed",
    110: "Violin", 111: "Oboe", 112: "Bells", 114: "Drums", 120: "Effect",
}
# fmt: on


def has_notes(data: bytes) -> bool:
    if not is_midi_file(data):
        return False
    try:
        tracks = read_midi_file(data).tracks
    except LimitError:
        raise
    except FormatError:
        return False
    return any(midi.starts_note(event.message) for track in tracks for event in track.events)


def read_midi_song(data: bytes, name: str) -> tuple[Timeline, list[str]]:
    """The song, and warnings about whatever in the file had to be guessed."""
    file = read_midi_file(data)
    tracks = list(_placed_tracks(file))
    events = _merged(tracks)
    ticks_a_quarter, tempos = _timing(file.division, events, name)
    length = events[-1].tick if events else 0
    channels = sorted(texts.note_channels(events))
    voices = {channel: voice for voice, channel in enumerate(channels)}
    notes, unreleased = _notes(events, voices, length)
    marks = [Mark(tick, 0, MarkKind.TEMPO, f"{speed:.0f}") for tick, speed in tempos]
    marks += _marks(events, voices)
    marks.sort(key=lambda mark: mark.tick)
    length = max([length, *(note.end for note in notes)])
    metres = _metres(events, length)
    timeline = Timeline(
        title=texts.title_of(tracks) or printable(PurePath(name).stem),
        annotation=texts.annotation_of(events),
        ticks_a_quarter=ticks_a_quarter,
        metre=_longest(metres, length),
        length=length,
        parts=_parts(channels, tracks, events),
        notes=notes,
        marks=marks,
        tempos=tempos,
        changing_metres=metres if metres[1:] else (),
    )
    warnings = list(_damage(file))
    if unreleased:
        warnings.append(f"{counted(unreleased, 'note')} with no release will last to the end")
    return timeline, [f"{name}: {warning}." for warning in warnings]


def written_messages(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Every message with its tick, in the file's own order, and with no pairing of notes."""
    splitter = midi.Splitter()
    for tick, message, _, _ in _merged(list(_placed_tracks(read_midi_file(data)))):
        if message[0] < midi.SYSEX:
            yield tick, message
        elif message[0] in (midi.SYSEX, ESCAPE):
            for whole in splitter.feed(message.removeprefix(bytes([ESCAPE]))):
                yield tick, whole


def _merged(tracks: Sequence[Sequence[Event]]) -> list[Event]:
    return sorted((event for track in tracks for event in track), key=lambda event: event.tick)


def _placed_tracks(file: MidiFile) -> Iterator[list[Event]]:
    """Format 2 holds separate pieces, which are put one after another."""
    offset = 0
    for track in file.tracks:
        events = track.events
        if file.format == 2 and events:
            events = [event._replace(tick=event.tick + offset) for event in events]
            offset = events[-1].tick
        yield events


def _damage(file: MidiFile) -> Iterator[str]:
    for number, track in enumerate(file.tracks, 1):
        if not track.whole:
            offset = track.events[-1].end if track.events else track.start
            yield f"track {number} is damaged or cut off at offset {offset}, and ends there"
        if lost := sum(midi.starts_note(event.message) for event in track.past_end):
            offset, notes = track.events[-1].start, counted(lost, "note")
            yield f"track {number} ends early, at offset {offset}, which leaves out {notes}"
    if not file.whole and all(track.whole for track in file.tracks):
        yield "some of its tracks are missing"


def _timing(division: int, events: Sequence[Event], name: str) -> tuple[int, list[Tempo]]:
    if division & _SMPTE:
        # Ticks are parts of a film frame and tempo events do not apply: a quarter is a second.
        frames = 256 - (division >> 8)
        frames, speed = (30, 60 / 1.001) if frames == 29 else (frames, 60.0)
        division, speeds = frames * (division & 0xFF), {0: speed}
    else:
        speeds = {0: _DEFAULT_TEMPO}
        for tick, message, _, _ in events:
            if message.startswith(TEMPO) and len(message) >= 5 and any(message[2:5]):
                speeds[tick] = MICROSECONDS_A_MINUTE / int.from_bytes(message[2:5])
    if not division:
        raise FormatError(f"The header of {name} gives its ticks no length: find another copy.")
    return division, [Tempo(*change) for change in speeds.items()]


def _metres(events: Sequence[Event], length: int) -> list[Metre]:
    """The first, and each change. Of several at one tick the last counts."""
    by_tick = {0: (4, 4)} | {
        tick: (message[2], 1 << message[3])
        for tick, message, _, _ in events
        if message.startswith(TIME_SIGNATURE)
        and len(message) >= 4
        and message[2]
        and message[3] < 7
        and tick < length
    }
    return [Metre(next(ticks), *metre) for metre, ticks in groupby(by_tick, by_tick.__getitem__)]


def _longest(metres: Sequence[Metre], length: int) -> tuple[int, int]:
    lasting: Counter[tuple[int, int]] = Counter()
    for metre, end in zip(metres, [*(each.tick for each in metres[1:]), length], strict=True):
        lasting[metre[1:]] += end - metre.tick
    return lasting.most_common(1)[0][0]


def _notes(events: Sequence[Event], voices: dict[int, int], length: int) -> tuple[list[Note], int]:
    """The notes, and how many were never released. A release ends the oldest on its key."""
    strikes: list[Event] = []
    ends: dict[int, int] = {}
    held: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for event in events:
        message = event.message
        if midi.starts_note(message):
            held[message[0] & 15, message[1]].append(len(strikes))
            strikes.append(event)
        elif midi.ends_note(message) and (waiting := held[message[0] & 15, message[1]]):
            ends[waiting.popleft()] = event.tick
    notes = [
        Note(tick, max(tick + 1, ends.get(i, length)), on & 15, key, velocity, voices[on & 15])
        for i, (tick, (on, key, velocity), _, _) in enumerate(strikes)
    ]
    return notes, len(strikes) - len(ends)


def _marks(events: Sequence[Event], voices: dict[int, int]) -> Iterator[Mark]:
    # SysEx may come in packets, and an escape may hold any bytes.
    splitter = midi.Splitter()
    for tick, message, _, _ in events:
        kind, channel = message[0] & 0xF0, message[0] & 15
        if message[0] in (midi.SYSEX, ESCAPE):
            for whole in splitter.feed(message.removeprefix(bytes([ESCAPE]))):
                if whole[0] != midi.SYSEX or whole[-1] == midi.END_OF_SYSEX:
                    text = "SysEx" if whole[0] == midi.SYSEX else "raw"
                    yield Mark(tick, 0, MarkKind.RAW, text, whole)
        elif kind == midi.PROGRAM:
            text = instrument_name(channel, message[1])
            yield Mark(tick, voices.get(channel, NO_PART), MarkKind.INSTRUMENT, text, message)
        elif midi.NOTE_ON < kind < midi.SYSEX:
            text = _CONTROL_NAMES.get(kind) or f"cc{message[1]}"
            yield Mark(tick, voices.get(channel, NO_PART), MarkKind.CONTROL, text, message)


def _parts(
    channels: Sequence[int], tracks: Sequence[Sequence[Event]], events: Sequence[Event]
) -> list[Part]:
    """A part's instrument is the one that its track states, or else its first program."""
    programs = {
        e.message[0] & 15: e.message[1]
        for e in reversed(events)
        if e.message[0] & 0xF0 == midi.PROGRAM
    }
    names = {channel: instrument_name(channel, programs.get(channel)) for channel in channels}
    for track in reversed(tracks):
        used = {event.message[0] & 15 for event in track if event.message[0] < midi.SYSEX}
        if len(used) == 1 and (stated := texts.opening_texts(track, texts.INSTRUMENT_NAME)):
            names[used.pop()] = stated[0]
    tracks_named = texts.track_names(tracks)
    return [Part(each, names[each], name=tracks_named.get(each, "")) for each in channels]


def instrument_name(channel: int, program: int | None) -> str:
    if channel == DRUM_CHANNEL:
        return "Drums"
    return (
        ""
        if program is None
        else _PROGRAM_NAMES[max(first for first in _PROGRAM_NAMES if first <= program)]
    )
