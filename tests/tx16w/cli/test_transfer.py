"""`fourop tx16w send` and `receive`, over JACK ports to the simulated sampler."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.formats.waves import decode_wave
from fourop.storage.locations import state_file
from fourop.tx16w.floppy import image_bytes
from tests.support import needs
from tests.support.sampler import (
    CANCEL,
    PORT,
    Faults,
    Sample,
    Sampler,
    noise,
    sampler_on_jack,
)

VALUES = noise(600)


def run(*words):
    return CliRunner().invoke(fourop, ["tx16w", *words], catch_exceptions=False)


def write_wav(name, values):
    soundfile.write(name, np.array(values, np.int16) << 4, 50000)


def values_in(name):
    return (soundfile.read(name, dtype="int16")[0] >> 4).tolist()


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_wav("in.wav", VALUES)


def test_a_wave_gets_through_a_bad_cable_and_no_tx81z_is_looked_for(jack):
    faults = Faults(drop=[2], corrupt=[0, 9], delay=[5], seconds=0.1)
    sampler = Sampler(faults=faults, device=2, pauses={-1: 0.1})
    with sampler_on_jack(sampler):
        result = run("send", "in.wav", "--number", "7", "--channel", "3", "--yes", *PORT)
    assert "the sampler confirmed it" in result.stderr
    assert sampler.samples == {7: Sample(VALUES, 20000)}
    assert {message[:3] for message in sampler.heard} == {b"\xf0\x7e\x02"}
    assert not state_file().parent.exists()


def test_a_looped_wave_comes_through_a_bad_cable_and_goes_back_to_its_slot(jack):
    sample = Sample(VALUES, 60000, (100, 599))
    faults = Faults(drop=[2], corrupt=[0, 9], truncate=[3], delay=[5], seconds=0.1)
    sampler = Sampler({0: sample}, faults, patience=5, echoes=True)
    with sampler_on_jack(sampler):
        assert run("receive", "0", "-o", "OUT.W05", *PORT).exit_code == 0
        assert run("send", "OUT.W05", "--yes", *PORT).exit_code == 0
    assert sampler.samples[4] == sample


def test_a_one_way_cable_carries_a_wave_but_confirms_nothing(jack):
    with sampler_on_jack(sampler := Sampler()):
        result = run("send", "in.wav", "--yes", "--api", "jack", "--out", "sampler")
        refusal = run("receive", "0", "-o", "out.wav", "--api", "jack", "--out", "sampler")
    assert (result.exit_code, sampler.samples[0].values) == (0, VALUES)
    assert "confirmed nothing" in result.stderr
    assert "Nothing can be read" in refusal.stderr


def test_an_output_alone_is_refused_before_listening(jack):
    with sampler_on_jack(Sampler()):
        result = run("receive", "-o", "out.wav", "--api", "jack", "--out", "sampler")
    assert result.stderr.startswith("Error: Nothing can be read")


@pytest.mark.parametrize("words", ["send in.wav --number", "receive -o out.wav"])
def test_a_number_past_the_last_wave_is_warned_of(words):
    assert "may refuse sample 64" in run(*words.split(), "64").stderr
    assert "may refuse" not in run(*words.split(), "63").stderr


def test_a_failed_receive_leaves_the_old_file(jack):
    with sampler_on_jack(Sampler({0: Sample(noise(1500, 2))}, Faults(drop=[3]))):
        result = run("receive", "0", "-o", "in.wav", "--yes", *PORT)
    assert result.exit_code == 1
    assert "Packet 4 of 25" in result.stderr
    assert values_in("in.wav") == VALUES


def test_an_input_alone_takes_a_dump_started_on_the_sampler(jack):
    words = ["tx16w", "receive", "-o", "out.wav", "--api", "jack", "--in", "sampler"]
    command = [sys.executable, "-m", "fourop", *words]
    with (
        sampler_on_jack(sampler := Sampler({3: Sample(VALUES)})),
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
    ):
        try:
            assert "start the dump" in process.stderr.readline()
            sampler.dump(3, time.monotonic() + 0.2)
            assert process.wait(20) == 0
        finally:
            process.kill()
    assert (values_in("out.wav"), sampler.heard) == (VALUES, [])


@pytest.mark.parametrize(
    ("words", "number"),
    [("send long.wav --yes", signal.SIGINT), ("receive 0 -o out.wav", signal.SIGTERM)],
)
def test_a_signal_cancels_and_tells_the_sampler(jack, words, number):
    write_wav("long.wav", noise(60_000))
    command = [sys.executable, "-m", "fourop", "tx16w", *words.split(), *PORT]
    with (
        sampler_on_jack(Sampler({0: Sample(noise(60_000))}, patience=5)) as probe,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
    ):
        probe.wait_for(4)
        process.send_signal(number)
        assert process.communicate(timeout=20)[1] == "Error: Cancelled.\n"
        probe.wait_for(lambda messages: messages[-1][3] == CANCEL)
    assert not Path("out.wav").exists()


def test_nothing_is_replaced_unasked(jack):
    with sampler_on_jack(sampler := Sampler()):
        assert "replaces sample 0" in run("send", "in.wav", *PORT).stderr
        assert "replaces in.wav" in run("receive", "0", "-o", "in.wav", *PORT).stderr
    assert not sampler.heard


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("send in.wav", "--port"),
        ("send in.wav --rate 44100", "16667, 33333 or 50000"),
        ("send absent.wav", "no such file"),
        ("receive 0 -o out.mp3", "use .wav"),
        ("receive 0 -o absent/out.wav", "no such folder"),
        ("receive 0 -o out.wav --in sampler", "choose an output too"),
    ],
)
def test_a_mistake_is_explained(words, advice):
    result = run(*words.split())
    assert result.exit_code == 1
    assert advice in result.stderr


def test_a_wave_in_an_image_is_sent_at_its_own_rate(jack):
    data = needs.data("../cases/tx16w/R44175.W02").read_bytes()
    Path("d.img").write_bytes(image_bytes({"A.W02": data}))
    with sampler_on_jack(sampler := Sampler()):
        run("send", "d.img/A.W02", "--yes", *PORT)
    samples = decode_wave(data).integers(12).tolist()
    assert sampler.samples == {1: Sample(samples, 10**9 // 44175, (1000, 1999))}
