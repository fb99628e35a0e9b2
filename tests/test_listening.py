"""The way from a key, a cable or a song to the sound card."""

import os
import subprocess
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from fourop.core.midi import note_on
from fourop.sound.audio import card
from fourop.sound.audio.mixer import Mixer
from fourop.sound.audio.speaker import AudioEvent
from fourop.sound.audio.waves import Wave
from fourop.sound.chip.tables import RATE
from fourop.storage.locations import config_file
from fourop.transfers.connection import Connection
from tests.support import jack as jack_support
from tests.support.editor import Editor
from tests.support.tap import Tap, hertz
from tests.support.terminal import Terminal
from tests.support.timelines import save_midi

FOUROP = [sys.executable, "-m", "fourop"]
TONE = Wave(np.sin(np.arange(4000, dtype=np.float32) * np.pi / 4), 8000)


@pytest.fixture
def tap(tmp_path, monkeypatch):
    tap = Tap(tmp_path)
    for name, value in tap.environment.items():
        monkeypatch.setenv(name, value)
    return tap


@pytest.fixture
def cable():
    """The end that a device holds, and the name of the raw port at the other."""
    near, far = os.openpty()
    yield near, os.ttyname(far)
    os.close(near)
    os.close(far)


def speaker_started():
    return any(thread.name == "speaker" for thread in threading.enumerate())


def test_the_first_note_is_heard_and_so_are_edits_to_it(tap):
    editor = Editor()
    with closing(editor.shell):
        editor.press("i @ space h")
        loud = tap.hear(0.2)
        assert hertz(loud) == 440
        editor.press("pagedown")
        tap.wait_for(lambda: 0 < tap.hear(0.1).std() < loud.std() / 2)
        editor.press("escape")
        tap.wait_for_silence()
    assert not speaker_started()


def test_a_merged_keyboard_is_heard_with_the_bend_it_had_before_the_first_note(tap, cable):
    editor = Editor(connection=Connection(virtual=True, keyboard=cable[1]))
    with closing(editor.shell):
        editor.press("i").command("bend=12")
        os.write(cable[0], bytes.fromhex("e0 00 00") + note_on(0, 69, 100))
        assert hertz(tap.hear(0.2)) == 220


def test_hardware_is_not_doubled_but_a_wave_still_plays(tap, cable):
    editor = Editor(connection=Connection(output=cable[1]))
    with closing(editor.shell):
        editor.press("@ a escape space")
        assert note_on(0, 60, 100) in os.read(cable[0], 4096) and not speaker_started()
        editor.shell.context.speaker.play_wave(TONE)
        assert hertz(tap.hear(0.2)) == 1000


def test_the_setting_turns_it_off(tap):
    config_file().parent.mkdir(parents=True)
    config_file().write_text("audio = false")
    editor = Editor()
    with closing(editor.shell):
        assert editor.press("space").unit.keys and not speaker_started()


def test_a_song_is_played_to_its_end(tap, tmp_path):
    notes = [(0, "90 45 64"), (48, "80 45 00"), (48, "90 4c 64"), (96, "80 4c 00")]
    song = save_midi(tmp_path / "two.mid", notes)
    subprocess.run([*FOUROP, "play", "--virtual", "--one-channel", song], check=True, timeout=60)
    sound, part = tap.sound(), round(0.2 * RATE)
    pitches = [hertz(sound[start : start + part]) for start in range(0, len(sound) - part, part)]
    # The demo voice's octave can be the louder, and a busy machine moves the second note.
    notes = [round(12 * np.log2(pitch / 440)) % 12 for pitch in pitches if pitch]
    assert len(sound) > RATE and notes[0] == 0 and 7 in notes


def test_the_simulator_is_heard(tap, jack):
    with Terminal([*FOUROP, "simulate", "--api", "jack"], env=tap.environment) as unit:
        unit.wait_for("Ctrl-C")
        editor = Editor(connection=Connection(port="fourop TX81Z", api="jack"))
        with closing(editor.shell):
            editor.press("i @ space h")
            assert hertz(tap.hear(0.2)) == 440 and not speaker_started()


@pytest.mark.parametrize("death", ["terminate", "kill"])
def test_the_simulator_ends_with_its_server(death, monkeypatch):
    def end(server):
        getattr(server, death)()
        server.wait()

    monkeypatch.setattr(jack_support, "_stop", end)
    with jack_support.jack_server():
        unit = Terminal([*FOUROP, "simulate", "--api", "jack"])
        unit.wait_for("PLAY SINGLE")
    with unit:
        assert unit.exit_status() == 1
        assert unit.text.strip().splitlines()[2:] == [
            "Error: The JACK server has stopped: start it, then run 'fourop simulate' again."
        ]


def test_the_card_rests_when_silent_and_wakes_for_a_sound(monkeypatch):
    monkeypatch.setenv("FOUROP_AUDIO", "null")
    monkeypatch.setattr(card, "_REST_AFTER", 0.05)
    with closing(device := card.Card(mixer := Mixer())):
        for _ in range(2):
            mixer.add(AudioEvent(began := time.monotonic(), Wave(TONE.samples[:800], 8000)))
            device.tend()
            while not device.resting:
                assert time.monotonic() < began + 30
                time.sleep(0.01)
                device.tend()
            assert time.monotonic() > began + 0.1 and mixer.silent


@pytest.mark.skipif(sys.platform != "linux" or Path("/dev/snd").exists(), reason="has a card")
def test_no_card_gets_one_notice_and_no_word_from_a_driver():
    with Terminal(FOUROP, env={"FOUROP_AUDIO": "", "PULSE_SERVER": ""}) as editor:
        editor.wait_for("GlassHarp")
        editor.press("space")
        assert "fourop render" in editor.wait_for("no sound card")
        editor.press("space", "+")
        editor.wait_for("91")
        assert "sound card" not in editor.settle(0.5) and b"ALSA" not in editor.written


def test_an_editor_that_is_never_asked_for_a_sound_loads_none_of_it(tap):
    code = """
import sys, threading
from tests.support.editor import Editor
editor = Editor().press("+ down - u i f3 + f4 f5 f6 3 f7 f8 f2 !")
loaded = {"numpy", "miniaudio", "soundfile", "soxr"} & {*sys.modules}
print(sorted(loaded), sorted(thread.name for thread in threading.enumerate()))
editor.shell.close()
"""
    root = Path(__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True)
    assert printed.startswith("[] [") and "speaker" not in printed
