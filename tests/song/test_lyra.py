import json
import struct
from dataclasses import replace
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError, ParameterError
from fourop.song.cells import Cell, note, rest
from fourop.song.lyra import Song, bpm, is_lyra, tempo_value
from fourop.song.playing import timeline_of
from tests.support import needs
from tests.support.lyra import ANY_CELLS, heard, song_of

NAMES = ["BLANK", "EIGHT", "FEATURES", "NOFOOT", "ODE", "VERSION1"]
DUET = song_of([note(60), note(62), rest()], [], [note(48, 1)]).with_setting("line1", "Duet")


def sample(name):
    return needs.data(f"lyra/{name}.LYR").read_bytes()


def patched(data, at, new):
    return data[:at] + new + data[at + len(new) :]


def as_published(song, base=0x161, both_tables=False, terminator=b"", footer=True):
    bodies = [b"".join(map(bytes, voice)) + terminator for voice in song.voices]
    *offsets, end = accumulate(map(len, bodies), initial=base)
    table = struct.pack(">8H", *offsets)
    header = patched(song.header.replace(b"\r", b"\f"), 0x22, end.to_bytes(2))
    header = patched(header, 0x10, table if both_tables else bytes(16))
    return header + table + b"".join(bodies) + song.footer.replace(b"ANNO", b"ANNOT") * footer


@pytest.mark.parametrize("name", NAMES)
def test_notes_and_tempo_are_those_that_lyra_plays(name):
    expected = json.loads(needs.data(f"lyra/{name}.json").read_text())
    song = Song.read(sample(name))
    timeline = timeline_of(song)
    assert sorted(list(played[:5]) for played in timeline.notes) == expected["notes"]
    assert round(timeline.tempos[0].quarters_a_minute, 2) == expected["bpm"]
    assert (song.to_bytes(), song.warnings) == (sample(name), ())


@pytest.mark.parametrize("name", NAMES[:-1])
def test_an_edit_changes_only_its_own_bytes(name):
    edited = Song.read(sample(name)).with_setting("voice3.channel", "16")
    assert edited.to_bytes() == patched(sample(name), 0x123, b"\x0f")


def test_a_new_song_is_lyras_own():
    assert Song.new().to_bytes() == sample("BLANK")


def test_version_1_is_saved_as_version_2_once_edited():
    song = Song.read(sample("VERSION1"))
    saved = song.with_setting("line1", "Newer").to_bytes()
    assert saved.startswith(b"2Z")
    assert heard(Song.read(saved)) == heard(song)


@pytest.mark.parametrize("terminator", [b"", b"\0\0"])
@pytest.mark.parametrize("layout", [{}, {"base": 0}, {"both_tables": True}])
def test_the_published_layout(layout, terminator):
    data = as_published(DUET, terminator=terminator, **layout)
    song = Song.read(data)
    assert (song, song.warnings, song.to_bytes()) == (DUET, (), data)
    assert song.with_setting("key", "G").to_bytes() == DUET.with_setting("key", "G").to_bytes()


@pytest.mark.parametrize("base", [0x161, 0])
def test_the_published_layout_without_a_footer(base):
    song = Song.read(as_published(DUET, base, footer=False))
    assert (song.voices, song.warnings) == (DUET.voices, ())


@pytest.mark.parametrize("padding", [b"\0", b"\x1a", b"\xff"])
@pytest.mark.parametrize("footer", [DUET.footer, b"", b"XTRA\0\2hi"], ids=["lyra", "none", "other"])
def test_padding_and_unknown_chunks_survive_an_edit(footer, padding):
    song = Song.read(replace(DUET, footer=footer).to_bytes() + padding * 99)
    assert (song.voices, song.warnings) == (DUET.voices, ())
    saved = song.with_setting("line2", "EVNT ANNO").with_setting("macro1.bytes", "fa").to_bytes()
    again = Song.read(saved)
    assert (again.setting("line2"), again.setting("macro1.bytes")) == ("EVNT ANNO", "FA")
    assert saved.endswith(padding * 99)
    assert (b"XTRA\0\2hi" in saved) == (b"XTRA" in footer)


@pytest.mark.parametrize(
    ("damage", "offset", "keys"),
    [
        (lambda data: data[:0x100], "$0100", []),
        (lambda data: data[:0x154], "$0153", [60]),
        (lambda data: data[:-9], "$02C0", [60, 48, 62]),
        (lambda data: patched(data, 0x14, b"\xee\xee"), "$EEEE", [60, 62]),
        (lambda data: patched(data, 0x10, bytes(16)), "$0010", [60, 48, 62]),
        (lambda data: patched(data, 0x22, b"\0\1"), "$0022", [60, 48, 62]),
        (lambda data: patched(data, 0x06, b"\0\0"), "$0006", [60, 48, 62]),
        (lambda data: patched(data, 0x153, b"\0\3"), "$0153", [60, 48]),
        (lambda data: patched(data, 0x153, b"\x40"), "$0153", [60, 48]),
        (lambda data: patched(data, 0x153, b"\xa0\0"), "$0153", [60, 48]),
    ],
)
def test_damage_is_named_and_the_rest_is_read(damage, offset, keys):
    song = Song.read(damage(DUET.to_bytes()))
    assert offset in " ".join(song.warnings)
    assert [key for *_, key in heard(song)] == keys


@pytest.mark.parametrize("footer", [DUET.footer, b""], ids=["footer", "none"])
def test_notes_that_spell_a_tag_are_still_notes(footer):
    song = replace(song_of([Cell(*b"EV"), Cell(*b"NT")]), footer=footer)
    assert Song.read(song.to_bytes()) == song


def test_cells_after_an_early_terminator_are_kept():
    data = patched(DUET.to_bytes(), 0x153, b"\0\3")
    assert Song.read(data).with_setting("key", "G").to_bytes() == patched(data, 2, b"1")


@pytest.mark.parametrize("data", [b"", b"2Z", b"MThd" + bytes(400), b"2Z is a postcode. " * 40])
def test_other_files_are_refused(data):
    assert not is_lyra(data)
    with pytest.raises(FormatError, match="odd is not a Lyra song"):
        Song.read(data, "odd")


@given(
    st.sampled_from([DUET.to_bytes(), as_published(DUET), b"1" + DUET.to_bytes()[1:]]),
    st.dictionaries(
        st.integers(8, 0x24) | st.integers(0x120, 0x180) | st.integers(8, 700), st.integers(0, 255)
    ),
    st.integers(0x24, 1400),
)
def test_any_damage_reads_plays_and_saves(data, changes, size):
    data = bytes(changes.get(at, byte) for at, byte in enumerate(data))[:size]
    song = Song.read(data)
    assert song.to_bytes() == data
    assert all(text.isprintable() for text in song.settings().values())
    assert all(0 <= key < 128 and start < end for start, end, key in heard(song))
    edited = song.with_setting("line4", "Mended")
    again = Song.read(edited.to_bytes())
    assert (again.voices, again.settings()) == (song.voices, edited.settings())


@given(st.lists(ANY_CELLS, max_size=8))
def test_any_cells_are_read_back(voices):
    song = song_of(*voices)
    assert Song.read(song.to_bytes()) == song


@pytest.mark.parametrize(
    ("name", "typed", "shown", "at", "stored"),
    [
        ("key", "gm", "Bb", 0x02, b"2F"),
        ("time", "6/8", "6/8", 0x04, b"68"),
        ("tempo", "24", "24", 0x06, b"\0\x18"),
        ("voice2.shown", "yes", "on", 0x09, b"\2"),
        ("slot1.program", "12", "12", 0x34, b"012"),
        ("slot15.name", "Flute", "Flute", 0xFC, b"Flute  "),
        ("synth", "TX81Z", "TX81Z", 0x104, b"TX81Z"),
        ("velocity.fff", "100", "100", 0x130, b"\x64"),
        ("voice8.gate", "5", "5/8", 0x14D, b"5"),
        ("macro0.name", "Pedal", "Pedal", 0x169, b"Pedal"),
        ("macro0.bytes", "b0407f", "B0 40 7F", 0x172, b"3-B0 40 7F"),
        ("line2", "Slowly", "Slowly", 0x26A, b"Slowly"),
    ],
)
def test_settings(name, typed, shown, at, stored):
    song = Song.new().with_setting(name, typed)
    assert song.settings()[name] == shown
    assert song.to_bytes() == patched(Song.new().to_bytes(), at, stored)


@pytest.mark.parametrize(
    "setting",
    ["key=H", "time=6/4", "tempo=0", "line1=é", "slot0.name=Trombones", "macro0.bytes=x", "pan=1"],
)
def test_bad_settings_are_refused(setting):
    name, text = setting.split("=")
    with pytest.raises(ParameterError, match=name):
        Song.new().with_setting(name, text)


def test_a_song_cannot_outgrow_its_offsets():
    full = song_of([note(60)] * Song.new().room)
    assert Song.read(full.to_bytes()).voices == full.voices
    with pytest.raises(ParameterError, match="64 kB"):
        full.with_voice(1, [rest()])


@given(st.integers(1, 99), st.integers(1, 255))
def test_tempo_value_undoes_bpm(master, value):
    assert tempo_value(master, bpm(master, value) * 1.001) == value
