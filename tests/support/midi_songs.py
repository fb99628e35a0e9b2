"""MIDI songs as mido writes and reads them."""

import io

import mido

PUBLIC = ["bach_invention1", "bach_prelude", "c_major_scale", "mary"]


def midi_file(notes, others=(), division=48):
    """From `(start, end, channel, key, velocity)` and `(tick, message)`."""
    timed = [(end, mido.Message("note_off", channel=c, note=key)) for _, end, c, key, _ in notes]
    timed += others
    timed += [
        (t, mido.Message("note_on", channel=c, note=k, velocity=v)) for t, _, c, k, v in notes
    ]
    track, now = mido.MidiTrack(), 0
    for tick, message in sorted(timed, key=lambda each: each[0]):
        track.append(message.copy(time=tick - now))
        now = tick
    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=division, tracks=[track]).save(file=file)
    return file.getvalue()


def parsed(data):
    return mido.MidiFile(file=io.BytesIO(data))


def notes_by_mido(data):
    notes, tick = [], 0
    for message in parsed(data).merged_track:
        tick += message.time
        if message.type == "note_on" and message.velocity:
            notes.append([tick, None, message.channel, message.note, message.velocity])
        elif message.type in ("note_on", "note_off"):
            wanted = [None, message.channel, message.note]
            next(note for note in notes if note[1:4] == wanted)[1] = tick
    return sorted(map(tuple, notes))


def notes_of(timeline):
    return sorted(note[:5] for note in timeline.notes)
