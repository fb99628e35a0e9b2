"""A timeline as a Standard MIDI File: a track for the title and tempo, then one for each part."""

from collections.abc import Iterator

from fourop.core import midi
from fourop.core.smf import END_OF_TRACK, ESCAPE, TEMPO, Event, write_midi_file
from fourop.song.midi.reading import MICROSECONDS_A_MINUTE, TIME_SIGNATURE
from fourop.song.midi.texts import INSTRUMENT_NAME, TEXT, TRACK_NAME
from fourop.song.timeline import NO_PART, MarkKind, Timeline

_LONGEST_QUARTER = 0xFFFFFF
_CLOCKS_A_WHOLE_NOTE, _THIRTY_SECONDS_A_QUARTER = 96, 8


def to_midi(timeline: Timeline) -> bytes:
    parts = (list(_part_events(timeline, voice)) for voice in range(len(timeline.parts)))
    tracks = [[*_names(timeline, voice), *events] for voice, events in enumerate(parts) if events]
    return write_midi_file([_conductor(timeline), *tracks], timeline.ticks_a_quarter)


def export_report(timeline: Timeline) -> list[str]:
    """Where the MIDI file will not do as the song does."""
    used = {note.voice for note in timeline.notes}
    report = [
        f"Part {voice + 1} is hidden, so silent in Lyra; in the MIDI file it sounds."
        for voice, part in enumerate(timeline.parts)
        if part.muted and voice in used
    ]
    if any(mark.kind is MarkKind.CLOCK_ON for mark in timeline.marks):
        report.append("Left out: MIDI clock, which is up to the program that plays the file.")
    return report


def _conductor(timeline: Timeline) -> Iterator[Event]:
    yield Event(0, TRACK_NAME + timeline.title.encode(errors="replace"))
    for line in timeline.annotation:
        if line.strip() not in ("", timeline.title):
            yield Event(0, TEXT + line.encode(errors="replace"))
    for tick, beats, unit in timeline.metres:
        click = _CLOCKS_A_WHOLE_NOTE // unit
        metre = [beats, unit.bit_length() - 1, click, _THIRTY_SECONDS_A_QUARTER]
        yield Event(tick, TIME_SIGNATURE + bytes(metre))
    yield from _part_events(timeline, NO_PART)
    for tick, speed in timeline.tempos:
        quarter = min(round(MICROSECONDS_A_MINUTE / speed), _LONGEST_QUARTER)
        yield Event(tick, TEMPO + quarter.to_bytes(3))
    yield Event(timeline.length, END_OF_TRACK)


def _names(timeline: Timeline, voice: int) -> Iterator[Event]:
    part = timeline.parts[voice]
    instrument = part.instrument.encode(errors="replace")
    name = part.name.encode(errors="replace") or b"Voice %d " % (voice + 1) + instrument
    yield Event(0, TRACK_NAME + name.rstrip())
    if instrument:
        yield Event(0, INSTRUMENT_NAME + instrument)


def _part_events(timeline: Timeline, voice: int) -> Iterator[Event]:
    """In the order that they take within one tick: releases, then changes, then new notes."""
    notes = [note for note in timeline.notes if note.voice == voice]
    for note in notes:
        yield Event(note.end, midi.note_off(note.channel, note.key))
    for mark in timeline.marks:
        if mark.voice == voice and mark.message:
            # A file has no other place for system messages, and would take FF for a meta event.
            escape = bytes([ESCAPE]) if mark.message[0] > midi.SYSEX else b""
            yield Event(mark.tick, escape + mark.message)
    for note in notes:
        yield Event(note.start, midi.note_on(note.channel, note.key, note.velocity))
