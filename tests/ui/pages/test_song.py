import random
import time
from types import SimpleNamespace

import mido
import pytest

from fourop.song import cells
from fourop.song.lyra import Song
from fourop.storage.locations import demo_folder
from fourop.transfers.connection import Connection
from fourop.ui.pages.song.page import SongPage
from fourop.ui.terminal.escapes import to_ascii
from tests.support import needs
from tests.support.midi_songs import midi_file


@pytest.fixture
def blank(editor):
    return editor.press("f8 N")


@pytest.fixture
def tune(start, folder):
    """Two voices on two channels, in tune.lyr."""
    song = Song.new().with_voice(0, [cells.note(key) for key in (60, 62, 64, 65, 67, 69, 71, 72)])
    song = song.with_voice(1, [cells.note(57, 1)] * 2).with_setting("voice2.channel", "2")
    (folder / "tune.lyr").write_bytes(song.to_bytes())
    return start(folder / "tune.lyr")


@pytest.fixture
def midi(start, folder):
    track = mido.MidiTrack()
    for key in (60, 64, 67):
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=480)]
    mido.MidiFile(tracks=[track]).save(folder / "three.mid")
    return start(folder / "three.mid")


def notes(editor):
    return [(note.start, note.end, note.key) for note in editor.shell.page.timeline.notes]


def write(editor, text):
    return editor.press("enter").type(text).press("enter")


def wait_for(condition):
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def struck(sent):
    return [message[:5] for message in sent if message[0] == "9"]


def test_the_demo_song_is_shown_and_never_saved_over(editor):
    demo = demo_folder() / "song.lyr"
    before = demo.read_bytes()
    assert "Save as:" in editor.press("f8 a w").text
    editor.press("escape").command(f"w {demo}")
    assert "never changed" in editor.words
    assert demo.read_bytes() == before


def test_notes_are_drawn_at_their_key_and_time(tune):
    tune.press("end")
    x, y = tune.find("1━━━")
    assert tune.text.splitlines()[y].startswith(" C4")
    assert tune.text.splitlines()[y + 12][x - 28 :].startswith("1━━━┄")
    assert tune.find("2━━━━━━━━━━━━━━━2") == (x - 28, y + 15)


def test_typed_notes(blank):
    write(blank, "C3/8 Bb2 r/4 60/4. ~C3/8 E3/8t")
    assert notes(blank) == [(0, 24, 60), (24, 48, 58), (96, 192, 60), (192, 208, 64)]
    assert "'h9' is not a note" in write(blank, "h9").words


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("+", [(0, 48, 61), (48, 96, 62)]),
        ("v l pagedown", [(0, 48, 48), (48, 96, 50)]),
        ("# - 5 enter", [(0, 48, 55), (48, 96, 62)]),
        ("]", [(0, 96, 60), (96, 144, 62)]),
        ("[", [(0, 24, 60), (24, 72, 62)]),
        (".", [(0, 72, 60), (72, 120, 62)]),
        ("3", [(0, 32, 60), (32, 80, 62)]),
        ("r", [(48, 96, 62)]),
        ("a _", [(0, 96, 60), (96, 144, 62)]),
        ("l i", [(0, 48, 60), (48, 96, 62), (96, 144, 62)]),
        ("x end p", [(0, 48, 62), (48, 96, 60)]),
        ("l y home p", [(0, 48, 62), (48, 96, 60), (96, 144, 62)]),
        ("end backspace", [(0, 48, 60)]),
    ],
)
def test_edits_and_their_undoing(blank, keys, expected):
    write(blank, "C3 D3").press("home").press(keys)
    assert notes(blank) == expected
    while "Undid the typed notes" not in blank.press("u").text:
        assert "Nothing to undo" not in blank.text
    assert notes(blank.press("ctrl+r")) == [(0, 48, 60), (48, 96, 62)]


def test_the_piano_writes_every_press_and_sounds_it(blank):
    assert "@ writes notes" in blank.words
    with blank.listening() as sent:
        blank.press("@ a a 8 s r 4 . x a 8 _ g backspace")
        wait_for(lambda: len(struck(sent)) == 5)
    assert notes(blank) == [(0, 48, 60), (48, 96, 60), (96, 120, 62), (144, 240, 72)]
    assert "eighth  bar 2 beat 2" in blank.text
    assert "eighth  bar 2 beat 2" in blank.press("escape").text


@pytest.mark.parametrize("keys", ["@ s", "enter D 3 enter"])
def test_notes_are_written_after_the_events_at_the_cursor(start, folder, keys):
    opening = [cells.tempo(20), cells.dynamic(2)]
    song = Song.new().with_voice(0, [*opening, cells.note(60)])
    (folder / "fast.lyr").write_bytes(song.to_bytes())
    editor = start(folder / "fast.lyr")
    speed = editor.shell.page.timeline.tempos[0].quarters_a_minute
    assert f"tempo 20 ({speed:.0f} bpm)" in editor.press("home").words
    written = editor.press(keys).shell.page.song.voices[0]
    assert list(written) == [*opening, cells.note(62), cells.note(60)]


def test_a_merged_keyboard_writes_only_while_the_piano_is_open(blank):
    link, heard = blank.session.link, []
    link.merge_from(
        SimpleNamespace(name="keys", listen=heard.append, close=list, present=lambda: 1)
    )
    for keys, message in (("@ 2", "90 40 50 90 40 00 90 43 50 80 43 00"), ("escape", "90 30 50")):
        with blank.press(keys).listening() as sent:
            heard[0](bytes.fromhex(message))
            wait_for(lambda: struck(sent))
        wait_for(lambda: len(notes(blank.settle())) > 1)
    assert notes(blank) == [(0, 96, 64), (96, 192, 67)]


def test_the_length_follows_the_cursor_and_can_be_set_at_the_end(blank):
    assert "dotted eighth  bar 1 beat 1" in blank.press("[ .").text
    assert "half  bar 1 beat 3.75" in write(blank.press("a end"), "D3/2").text
    assert notes(blank) == [(0, 36, 60), (36, 132, 62)]
    assert "dotted eighth  bar 1 beat 1" in blank.press("home").text


def test_a_part_is_never_called_a_voice(tune):
    tune.size = (160, 50)
    for keys in ("l", "end x", ","):
        assert "voice" not in "".join(tune.press(keys).text.splitlines()[1:]).lower()


def test_bars_follow_the_metre(start):
    editor = start(needs.case("songs/metres.mid"))
    assert "bar 2 beat 1" in editor.text
    assert "bar 4 beat 2" in editor.press("} g 4 enter l").text
    assert editor.press("v |").shell.page.loop == (240 + 2 * 1920, 240 + 3 * 1920)


def test_the_user_chooses_eight_of_nine_channels(start):
    editor = start(needs.case("songs/nine.mid")).press("F")
    assert "choose 1 to 8" in editor.press("j " * 8 + "space enter").words
    assert "Channel 8 is left out" in editor.press("k space enter").words
    built = editor.session.performance.value
    assert [built[f"inst{n}.channel"] for n in built.sounding] == [*range(7), 8]
    assert "Channel 8 is left out" in editor.press("space").words
    assert "Channels 1, 9 are left out" in editor.press("C space enter").words
    assert {note.channel for note in editor.shell.page.timeline.notes} == {*range(1, 8)}


def test_playing_says_that_dx7_dumps_are_dropped(start, folder):
    dump = mido.Message("sysex", data=[0x43, 0, 0, 1, 0x1B, *[0] * 156])
    (folder / "dx.mid").write_bytes(midi_file([(0, 96, 0, 60, 64)], [(0, dump)]))
    assert "DX7 dumps are never sent" in start(folder / "dx.mid").press("space").words


def test_events_and_settings_reach_the_roll(blank):
    blank.press("a ctrl+e").type("dynamic fff").press("enter ctrl+e enter").type("150").press(
        "enter"
    )
    blank.press(",").type("line1").press("enter").type("[b]Air").press("enter escape")
    timeline = blank.shell.page.timeline
    assert timeline.notes[0].velocity == 127
    assert timeline.seconds_at(48) == pytest.approx(0.4, rel=0.03)
    assert "bpm fff" in blank.text
    assert "[b]Air *" in blank.text


def test_saving_asks_before_replacing_another_programs_change(tune, folder):
    path = folder / "tune.lyr"
    tune.press("+").command("w")
    assert Song.read(path.read_bytes(), "").voices[0][0].key == 61
    path.write_bytes(b"something else")
    assert "has changed since" in tune.press("+ w").words
    tune.press("n")
    assert path.read_bytes() == b"something else"
    tune.press("w y")
    assert Song.read(path.read_bytes(), "").voices[0][0].key == 62


def test_quitting_saves_a_song_that_a_midi_file_is_hiding(midi, folder):
    midi.press("N a").command("e three.mid").press("q s").type("kept").press("enter")
    assert midi.left
    assert Song.read((folder / "kept.lyr").read_bytes(), "").voices[0][0].key == 60


def test_a_midi_file_is_converted_before_editing_and_can_be_exported(midi, folder):
    assert "E3, velocity 64" in midi.press("l").text
    assert "press C to convert" in midi.press("+").words
    midi.press("C escape end left + E m").type("out").press("enter")
    played = [each.note for each in mido.MidiFile(folder / "out.mid") if each.type == "note_on"]
    assert played == [60, 64, 68]


def test_the_files_page_previews_and_opens_songs(tune):
    tune.press("N f7 end")
    assert "10 notes, 2 bars" in tune.text
    assert len(notes(tune.press("enter"))) == 10


def test_playing_starts_at_the_cursor_and_leaves_out_what_is_muted(tune):
    with tune.listening() as sent:
        tune.press("0 " * 30 + "} s space")
        wait_for(lambda: tune.shell.page.playhead is None)
    assert struck(sent) == ["90 43", "90 45", "90 47", "90 48"]


def test_a_loop_plays_on_behind_another_page_until_the_port_changes(tune):
    page = tune.shell.page
    with tune.listening() as sent:
        tune.press("0 " * 30 + "v | c space f2")
        wait_for(lambda: struck(sent).count("90 39") >= 2)
    assert "90 43" not in struck(sent)
    tune.shell.run(lambda: tune.shell.connecting._open(Connection(virtual=True)))
    wait_for(lambda: page.playhead is None)
    with tune.settle().listening() as sent:
        tune.press("f8 space")
        wait_for(lambda: struck(sent))


def test_the_roll_turns_to_follow_and_then_falls_idle(tune):
    tune.press("0 " * 30 + ") ) l l space")
    wait_for(lambda: tune.settle().shell.page.window.start > 0)
    wait_for(lambda: tune.shell.page.playhead is None)
    time.sleep(0.25)
    tune.settle()
    time.sleep(0.25)
    assert tune._posted.empty()


def test_the_performance_is_sent_and_can_be_undone(tune):
    before = tune.unit.record(type(tune.session.performance.value))
    built = tune.press("F").session.performance.value
    assert built != before
    assert tune.unit.record(type(built)) == built
    assert not tune.press("space").shell.page.player.options.send_programs
    assert tune.press("u").session.performance.value == before
    assert tune.shell.page.player.options.send_programs


@pytest.mark.parametrize("answer", "yn")
def test_raw_sysex_is_sent_only_by_leave(start, folder, answer):
    message = "f0 43 10 12 34 03 f7"
    song = Song.new().with_voice(0, [*map(cells.raw, bytes.fromhex(message)), cells.note(60, 6)])
    (folder / "raw.lyr").write_bytes(song.to_bytes())
    editor = start(folder / "raw.lyr")
    with editor.listening() as sent:
        assert "Send raw MIDI?" in editor.press("space").text
        editor.press(answer)
        wait_for(lambda: editor.shell.page.playhead is None)
        editor.settle()
    assert (message in sent) == (answer == "y")


@pytest.mark.parametrize("opened", ["tune", "midi"])
def test_random_keys_never_crash_and_draw_in_ascii(request, opened):
    editor, chance = request.getfixturevalue(opened), random.Random(1)
    keys = sorted({key for each in SongPage.actions() for key in each.keys} - {"e", "N", "C"})
    for _ in range(500):
        editor.size = chance.choice([(80, 23), (80, 23), (160, 50)])
        editor.press(chance.choice([*keys, *["escape"] * 12]))
        editor.shell.press(chance.randrange(80), chance.randrange(1, 20))
        assert "?" not in map(to_ascii, set(editor.text) - {"?", "\n"})
