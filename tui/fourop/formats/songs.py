"""Songs, as Lyra files or MIDI files: opening, listing and converting them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.smf import is_midi_file
from fourop.core.text import counted
from fourop.formats.conversion import InputFile, Job, Output
from fourop.formats.dx7_files import is_dx7
from fourop.formats.kinds import LYRA_SONG, MIDI_SONG
from fourop.formats.sheet import Sheet, refuse_pick
from fourop.formats.write_back import DAMAGED, WRAPPED
from fourop.song.channels import only
from fourop.song.lyra import Song, is_lyra
from fourop.song.midi.importing import to_lyra
from fourop.song.midi.reading import has_notes, read_midi_song
from fourop.song.midi.writing import export_report, to_midi
from fourop.song.playing import timeline_of
from fourop.song.timeline import Timeline
from fourop.storage.containers import container_of
from fourop.storage.files import read_file

__all__ = ["Opened", "is_song", "open_song", "read_song", "to_lyra", "to_midi"]

_METRES_LISTED = 4


class Opened(NamedTuple):
    song: Song | None
    """None for a MIDI file."""
    timeline: Timeline
    warnings: Sequence[str]


def is_song(data: bytes) -> bool:
    """A MIDI file with no notes is not one: it may be carrying dumps."""
    return (is_lyra(data) or has_notes(data)) and not container_of(data)


def read_song(data: bytes, name: str) -> Opened:
    if container := container_of(data):
        raise FormatError(f"{name} is a {container.noun}: name a song in it, as in {name}/FILE.")
    if is_lyra(data):
        song = Song.read(data, name)
        return Opened(song, timeline_of(song, Path(name).stem), song.warnings)
    if has_notes(data):
        return Opened(None, *read_midi_song(data, name))
    if is_dx7(data):
        raise FormatError(
            f"{name} is not a song but DX7 data: convert it with fourop convert --to tx81z."
        )
    if is_midi_file(data):
        raise FormatError(f"{name} has no notes, so is not a song: choose another file.")
    raise FormatError(f"{name} is not a song: choose a Lyra file, or a MIDI file with notes.")


def open_song(path: Path) -> Opened:
    return read_song(read_file(path), str(path))


def lyra_fault(data: bytes) -> str | None:
    song = Song.read(data)
    return WRAPPED if song != song.alone() else DAMAGED if song.warnings else None


def song_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    opened = read_song(data, str(path))
    refuse_pick(pick, path, "a song")
    lines = _lines(opened, str(path))
    return Sheet(_describe(opened), lines, lambda: {"song": _json(opened)}, opened.warnings)


def _describe(opened: Opened) -> str:
    return (MIDI_SONG if opened.song is None else LYRA_SONG).title


def _lines(opened: Opened, name: str) -> Iterator[str]:
    timeline = opened.timeline
    yield f"{name}: {_describe(opened)}, {counted(len(timeline.notes), 'note')}"
    yield from (line for line in dict.fromkeys((timeline.title, *timeline.annotation)) if line)
    yield ""
    yield _summary(timeline)
    yield ""
    counts = Counter(note.voice for note in timeline.notes)
    width = max([len("Instrument"), *(len(part.instrument) for part in timeline.parts)])
    track = "Track" * any(part.name for part in timeline.parts)
    yield f" Part  Channel   Notes  {'Instrument':{width}}  {track}".rstrip()
    for voice, part in enumerate(timeline.parts):
        if count := counts[voice]:
            instrument = f"{part.instrument} {'(muted)' * part.muted}".strip()
            numbers = f"{voice + 1:>5}  {part.channel + 1:>7}  {count:>6,}"
            yield f"{numbers}  {instrument:{width}}  {part.name}".rstrip()


def _bars(timeline: Timeline) -> str:
    """Such as "1 bar of 1/8, then 4 bars of 4/4"."""
    metres, count = timeline.metres, timeline.bar_count
    if len(metres) > _METRES_LISTED:
        changes = counted(len(metres) - 1, "change")
        return "{}, mostly of {}/{}, with {} of metre".format(
            counted(count, "bar"), *timeline.metre, changes
        )
    firsts = [timeline.bar_at(metre.tick).number for metre in metres]
    return ", then ".join(
        f"{counted(following - first, 'bar')} of {metre.beats}/{metre.unit}"
        for metre, first, following in zip(metres, firsts, [*firsts[1:], count + 1], strict=True)
    )


def _summary(timeline: Timeline) -> str:
    minutes, seconds = divmod(round(timeline.seconds_at(timeline.length)), 60)
    opening, *changes = timeline.tempos
    tempo = f"{opening.quarters_a_minute:.0f} quarters a minute"
    if changes:
        tempo += f", then {counted(len(changes), 'change')}"
    return f"{_bars(timeline)}, lasting {minutes}:{seconds:02}; {tempo}"


def _json(opened: Opened) -> dict[str, object]:
    timeline = opened.timeline
    return {
        "title": timeline.title,
        "annotation": list(timeline.annotation),
        "metre": list(timeline.metre),
        "metres": [{"tick": metre.tick, "metre": list(metre[1:])} for metre in timeline.metres],
        "ticks_per_quarter": timeline.ticks_a_quarter,
        "ticks": timeline.length,
        "seconds": round(timeline.seconds_at(timeline.length), 3),
        "tempos": [{"tick": tick, "bpm": round(speed, 3)} for tick, speed in timeline.tempos],
        "voices": [
            {
                "index": index,
                "channel": channel + 1,
                "instrument": instrument,
                "muted": muted,
                "name": name,
            }
            for index, (channel, instrument, muted, name) in enumerate(timeline.parts, 1)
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


def is_lyra_source(source: InputFile) -> bool:
    return is_lyra(source.data)


def convert_song(job: Job) -> Output:
    if len(job.sources) > 1 or job.pick is not None or job.layout:
        raise FouropError("A song is converted alone, with no --pick or --as.")
    name, data = job.sources[0]
    song, timeline, warnings = read_song(data, name)
    if song and job.song_channels and job.suffix != ".mid":
        raise FouropError(f"{name} is a Lyra song already: leave out --channels.")
    timeline, unchosen = only(timeline, job.song_channels)
    warnings = [*warnings, *unchosen]
    if job.suffix == ".mid":
        return Output(to_midi(timeline), [*warnings, *export_report(timeline)])
    song, report = to_lyra(timeline) if song is None else (song, [])
    return Output(song.alone().to_bytes(), [*warnings, *report])
