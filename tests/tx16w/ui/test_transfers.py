"""Waves to and from the simulated sampler, from the Files page."""

import re

import pytest

from fourop.formats.waves import open_wave
from fourop.sound.audio.waves import Wave, wav_bytes
from fourop.transfers.connection import Connection, recall_ports
from fourop.tx16w.transfers.connection import remember_sampler, remembered_sampler
from fourop.tx16w.ui.transfers import Transfer
from tests.support.sampler import CANCEL, Sample, Sampler, noise, sampler_on_jack

SAMPLE = Sample(noise(300), 20000, (100, 299))
CABLES = Connection(input="sampler", output="sampler", api="jack")


@pytest.fixture
def sampler(jack):
    sampler = Sampler({1: SAMPLE, 2: Sample(noise(60_000))}, patience=5)
    with sampler_on_jack(sampler) as sampler.probe:
        yield sampler


@pytest.fixture
def wave(folder):
    path = folder / "pad.wav"
    path.write_bytes(wav_bytes(Wave.from_integers(SAMPLE.values, 12, 50000, (100, 300))))
    return path


def begin(editor, key="enter"):
    """Press a key, and return as soon as the transfer is running."""
    editor.shell.key(key)
    assert isinstance(editor.shell.flow.dialog, Transfer)


def test_the_ports_are_asked_for_once_and_kept_apart_from_the_tx81zs(sampler, start, wave):
    editor = start(wave)
    assert "S to TX16W" in editor.text
    editor.press("S")
    assert "goes to the sampler's MIDI IN" in editor.text
    editor.type("sampler").press("enter enter enter 9 enter")
    assert "Sent pad.wav as sample 9, confirmed." in editor.text
    assert sampler.samples[9] == SAMPLE
    assert remembered_sampler().output.endswith(":in")
    assert editor.session.link.virtual
    assert not recall_ports("connection").wants_port
    assert "sample number" in editor.press("S").text


def test_a_number_past_the_last_wave_is_asked_about(sampler, start, wave):
    remember_sampler(CABLES)
    editor = start(wave)
    for key in "SR":
        assert "may refuse sample 64" in editor.press(f"{key} 6 4 enter").words
        editor.press("n")
    assert not sampler.heard
    editor.press("S 6 4 enter y")
    assert sampler.samples[64] == SAMPLE


def test_a_received_wave_is_saved_and_shown(sampler, start, folder):
    remember_sampler(CABLES)
    editor = start(folder).press("R x enter")
    assert "Type a number" in editor.text
    editor.press("backspace 1 enter enter")
    assert editor.shell.page.item.path == folder / "sample-1.wav"
    wave = open_wave(folder / "sample-1.wav")
    assert (wave.integers(12).tolist(), wave.loop) == (SAMPLE.values, (100, 300))


@pytest.mark.parametrize("closing", [False, True])
def test_escape_or_closing_cancels_and_tells_the_sampler(sampler, start, folder, closing):
    remember_sampler(CABLES)
    editor = start(folder).press("R 2 enter")
    begin(editor)
    sampler.probe.wait_for(5)
    assert re.search(r"│ \d+:\d\d left", editor.text)
    if closing:
        editor.shell.close()
    else:
        assert "Cancelled." in editor.press("escape").text
    sampler.probe.wait_for(lambda messages: messages[-1][3] == CANCEL)
    assert not (folder / "sample-2.wav").exists()


@pytest.mark.parametrize("input", [None, CABLES.input])
def test_the_tx81zs_own_port_is_shared(sampler, start, wave, input):
    remember_sampler(Connection(input=input, output=CABLES.output, api="jack"))
    editor = start(wave, Connection(output="sampler", api="jack"))
    editor.press("S enter")
    assert sampler.samples[0] == SAMPLE
    assert ("0, confirmed" in editor.text) == bool(input)
    log = editor.session.link.traffic.log
    assert [passage.message for passage in log] == sampler.heard


def test_a_port_that_has_gone_is_asked_for_again(sampler, start, wave):
    remember_sampler(Connection(output="unplugged", api="jack"))
    assert "goes to the sampler's MIDI IN" in start(wave).press("S").text
