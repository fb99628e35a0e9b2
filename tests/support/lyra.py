"""Small Lyra songs, and strategies that make any."""

from hypothesis import strategies as st

from fourop.song import cells
from fourop.song.lyra import Song
from fourop.song.playing import timeline_of

NOTES = st.builds(
    cells.note, st.integers(56, 66), st.integers(2, 7), *(st.booleans() for _ in range(4))
)
MUSIC = st.lists(NOTES | NOTES | st.sampled_from([cells.rest(), cells.dynamic(2)]), max_size=12)
ANY_CELLS = st.lists(st.builds(cells.Cell, st.integers(1, 255), st.integers(0, 255)), max_size=12)


def song_of(*voices):
    song = Song.new()
    for index, voice in enumerate(voices):
        song = song.with_voice(index, voice)
    return song


def heard(song):
    return [(note.start, note.end, note.key) for note in timeline_of(song).notes]
