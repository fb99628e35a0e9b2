"""A song as `fourop show` prints it, in lines and as JSON."""

from collections.abc import Iterator

from fourop.cli.sheets.sheet import Sheet
from fourop.core.text import counted
from fourop.formats.songs import Opened
from fourop.song.timeline import Timeline


def song_sheet(opened: Opened, name: str) -> Sheet:
    lines = song_lines(opened, name)
    return Sheet(_describe(opened), lines, lambda: {"song": song_json(opened)}, opened.warnings)


def _describe(opened: Opened) -> str:
    return "a MIDI song" if opened.song is None else "a Lyra song"


def song_lines(opened: Opened, name: str) -> Iterator[str]:
    timeline = opened.timeline
    yield f"{name}: {_describe(opened)}, {counted(len(timeline.notes), 'note')}"
    yield from (line for line in dict.fromkeys((timeline.title, *timeline.annotation)) if line)
    yield ""
    yield _summary(timeline)
    yield ""
    yield "Voice  Channel   Notes  Instrument"
    for voice, part in enumerate(timeline.parts):
        if count := sum(note.voice == voice for note in timeline.notes):
            instrument = f"{part.instrument} {'(muted)' * part.muted}".strip()
            yield f"{voice + 1:>5}  {part.channel + 1:>7}  {count:>6,}  {instrument}".rstrip()


def _summary(timeline: Timeline) -> str:
    beats, unit = timeline.metre
    bars = counted(-(-timeline.length // timeline.bar), "bar")
    minutes, seconds = divmod(round(timeline.seconds_at(timeline.length)), 60)
    opening, *changes = timeline.tempos
    tempo = f"{opening.quarters_a_minute:.0f} quarters a minute"
    if changes:
        tempo += f", then {counted(len(changes), 'change')}"
    return f"{bars} of {beats}/{unit}, lasting {minutes}:{seconds:02}; {tempo}"


def song_json(opened: Opened) -> dict[str, object]:
    timeline = opened.timeline
    return {
        "title": timeline.title,
        "annotation": list(timeline.annotation),
        "metre": list(timeline.metre),
        "ticks_per_quarter": timeline.ticks_a_quarter,
        "ticks": timeline.length,
        "seconds": round(timeline.seconds_at(timeline.length), 3),
        "tempos": [{"tick": tick, "bpm": round(speed, 3)} for tick, speed in timeline.tempos],
        "voices": [
            {"index": index, "channel": channel + 1, "instrument": instrument, "muted": muted}
            for index, (channel, instrument, muted) in enumerate(timeline.parts, 1)
        ],
        "notes": [
            {
                "start": note.start,
                "end": note.end,
                "voice": note.voice + 1,
                "channel": note.channel + 1,
                "key": note.key,
                "velocity": note.velocity,
            }
            for note in timeline.notes
        ],
    }
