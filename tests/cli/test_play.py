"""`fourop play`, heard on a JACK port that never answers."""

import json
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.core.midi import starts_note
from fourop.tx81z.dumps import Kind, read_dump, read_request
from tests.support import needs
from tests.support.jack import Probe
from tests.support.timelines import hanging, save_midi

PORT = ("--api", "jack", "--port", "synth")
SYSEX = "f0 43 10 10 7b 08 00 f7"


@pytest.fixture
def synth(jack):
    with Probe("synth") as probe:
        yield probe


@pytest.fixture
def song(tmp_path):
    """Two bars of one note each, on a flute."""
    notes = [(0, "91 3c 64"), (192, "81 3c 00"), (192, "91 3e 64"), (384, "81 3e 00")]
    return save_midi(tmp_path / "two.mid", [(0, "c1 49"), (0, SYSEX), *notes])


def play(*words):
    words = ["play", "--speed", 10, *words]
    return CliRunner().invoke(fourop, [str(word) for word in words], catch_exceptions=False)


def until(probe, last):
    return [message.hex(" ") for message in probe.wait_for(bytes.fromhex(last))]


def test_sysex_needs_the_flag(synth, song):
    assert "--allow-raw" in play(song, *PORT).stderr
    assert until(synth, "81 3e 00") == ["c1 49", "91 3c 64", "81 3c 00", "91 3e 64", "81 3e 00"]
    synth.clear()
    assert "--allow-raw" not in play(song, *PORT, "--allow-raw").stderr
    assert SYSEX in until(synth, "81 3e 00")


def test_a_later_bar_on_one_channel_of_a_one_way_cable(synth, song):
    play(song, "--api", "jack", "--out", "synth", "--start", 2, "--one-channel", "--channel", 5)
    assert until(synth, "84 3e 00") == ["94 3e 64", "84 3e 00"]


def test_the_performance_goes_first_and_no_program_change_follows(synth, song):
    assert "Instrument 1: B11 Flute on channel 2" in play(song, *PORT, "--performance").stderr
    assert "c1 49" not in until(synth, "81 3e 00")
    asked, sent = synth.messages[:2]
    assert (read_request(asked), read_dump(sent).kind) == (Kind.SYSTEM, Kind.PCED)


def test_a_lyra_song_strikes_the_notes_that_lyra_did(synth):
    lists = {path: json.loads(path.read_text()) for path in needs.data("lyra").glob("*.json")}
    path = min((p for p in lists if lists[p]["notes"]), key=lambda p: max(lists[p]["notes"])[0])
    wanted = sorted(bytes([0x90 | note[2], *note[3:]]) for note in lists[path]["notes"])
    play(next(p for p in path.parent.glob(f"{path.stem}.*") if p != path), *PORT)
    synth.wait_for(
        lambda heard: sorted(filter(starts_note, heard)) == wanted and not hanging(heard)
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_loop_and_its_notes(synth, song, number):
    words = ["-m", "fourop", "play", song, *PORT, "--loop", "2", "--speed", "10"]
    with subprocess.Popen([sys.executable, *words]) as process:
        try:
            synth.wait_for(lambda heard: heard.count(b"\x91\x3e\x64") > 1)
            process.send_signal(number)
            assert process.wait(10) == 128 + number
        finally:
            process.kill()
    assert b"\x91\x3c\x64" not in synth.wait_for(lambda heard: not hanging(heard))


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--start 3", "the song has 2 bars"),
        ("--loop 0", "no bar 0"),
        ("--loop 2-1", "Cannot loop"),
        ("--loop x", "Cannot loop"),
        ("--speed nan", "use 0.1 to 10"),
        ("--one-channel --performance", "choose one"),
    ],
)
def test_bad_options_are_explained(song, words, complaint):
    result = play(song, *words.split())
    assert result.exit_code
    assert complaint in result.stderr
