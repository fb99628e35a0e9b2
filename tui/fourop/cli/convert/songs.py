"""Lyra songs to MIDI files, and back."""

from fourop.cli.convert.job import Job, Output
from fourop.core.errors import FouropError
from fourop.formats import songs
from fourop.song.midi.writing import export_report


def convert_song(job: Job) -> Output:
    if len(job.sources) > 1 or job.pick is not None or job.layout:
        raise FouropError("A song is converted alone, with no --pick or --as.")
    name, data = job.sources[0]
    song, timeline, warnings = songs.read_song(data, name)
    if job.suffix == ".mid":
        return Output(songs.to_midi(timeline), [*warnings, *export_report(timeline)])
    song, report = songs.to_lyra(timeline) if song is None else (song, [])
    return Output(song.alone().to_bytes(), [*warnings, *report])
