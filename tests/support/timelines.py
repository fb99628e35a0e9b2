"""Small songs for the player: 48 ticks a quarter and 125 quarters a minute, so 10 ms a tick."""

import mido

from fourop.core.midi import ends_note, starts_note
from fourop.song.timeline import Mark, MarkKind, Note, Part, Tempo, Timeline


def tone(start, end, key=60, voice=0, channel=0):
    return Note(start, end, channel, key, 100, voice)


def mark(tick, message="", kind=MarkKind.RAW, voice=0):
    return Mark(tick, voice, kind, "", bytes.fromhex(message))


def timeline(notes=(), marks=(), length=None, parts=None, tempos=()):
    length = length or max(note.end for note in notes)
    parts = parts or [Part(voice) for voice in range(8)]
    marks = sorted(marks, key=lambda each: each.tick)
    tempos = [Tempo(0, 125), *tempos]
    return Timeline("Tést song one", (), 48, (4, 4), length, parts, sorted(notes), marks, tempos)


def save_midi(path, events):
    """Has mido write pairs of (tick, message in hex)."""
    track, last = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=480_000)]), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        track.append(mido.Message.from_hex(message, time=tick - last))
        last = tick
    mido.MidiFile(type=0, ticks_per_beat=48, tracks=[track]).save(path)
    return path


def hanging(messages):
    """The notes left on, for a synthesizer that needs a note-off for every note-on."""
    down = []
    for message in messages:
        key = (message[0] & 15, message[1:2])
        if starts_note(message):
            down.append(key)
        elif ends_note(message) and key in down:
            down.remove(key)
    return down
