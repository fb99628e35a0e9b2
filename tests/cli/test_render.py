"""`fourop render`, read back by libsndfile and SoX."""

import os
import pty
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.tx81z.performance import Performance
from fourop.tx81z.tuning import pitch_of
from fourop.tx81z.voice import Voice, bank_dump
from tests.support import needs
from tests.support.timelines import save_midi
from tests.support.voices import BANK, single

SINE = Voice.initial()
OCTAVE_UP = SINE.set("op1.ratio", 2).set("name", "Flute")
COMMAND = [sys.executable, "-m", "fourop", "render"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sine.syx").write_bytes(single(SINE))
    (tmp_path / "bank.syx").write_bytes(BANK)
    (tmp_path / "high.syx").write_bytes(bank_dump([OCTAVE_UP]).message())
    # A flute: half a second of middle C, a rest, then half a second of G on the right.
    notes = [(0, "90 3c 64"), (50, "80 3c 00"), (100, "90 43 64"), (150, "80 43 00")]
    save_midi(tmp_path / "two.mid", [(0, "c0 49"), (90, "b0 0a 7f"), *notes])
    return tmp_path


def render(*words):
    return CliRunner().invoke(fourop, ["render", *map(str, words)], catch_exceptions=False)


def rendered(*words):
    result = render(*words, "-o", "out.wav", "--yes")
    assert result.exit_code == 0, result.stderr
    assert not result.stdout
    return soundfile.read("out.wav")[0]


def pitch(samples, rate=44100):
    return round(pitch_of(abs(np.fft.rfft(samples, rate)).argmax()))


def test_lately_bass_matches_the_recording():
    recording, rate = soundfile.read(needs.data("recordings/latelybass_n48_v127.wav"))
    bank = needs.data("unit/factory_bank_c.syx")
    ours = rendered(bank, "--pick", 15, "--note", 48, "--velocity", 127, "--hold", 0.523)
    assert (ours.ndim, soundfile.info("out.wav").samplerate) == (1, rate)
    lags = [np.corrcoef(ours[:22000], recording[lag : lag + 22000])[0, 1] for lag in range(6)]
    assert max(lags) >= 0.99


def test_a_note_starts_at_once_and_ends_in_silence():
    samples = rendered("sine.syx", "--note", 69, "--hold", 0.5, "--rate", 8000)
    assert pitch(samples, 8000) == 69
    assert abs(samples[:8]).max() > 0.05
    assert samples[3900:4000].std() > 0.05 > 0.001 > abs(samples[-800:]).max()


def test_a_performance_takes_its_files_voices_before_memorys(folder):
    performance = Performance.initial().set("inst1.output", "II").set("inst1.channel", 7)
    alone = performance.set("effect", "delay").dumps()[0].message()
    (folder / "alone.syx").write_bytes(alone)
    (folder / "both.syx").write_bytes(bank_dump([SINE]).message() + alone)
    left, right = rendered("alone.syx", "--memory", "high.syx").T
    assert (left.any(), pitch(right)) == (False, 72)
    assert pitch(rendered("both.syx", "--memory", "high.syx")[:, 1]) == 60
    (folder / "dry.syx").write_bytes(performance.dumps()[0].message())
    dry = rendered("dry.syx", "--memory", "high.syx")[:, 1]
    assert right[46_000:48_000].std() > 10 * dry[46_000:48_000].std()


def test_a_factory_performance_is_picked_by_slot():
    result = render(needs.data("unit/factory_whole_unit.syx"), "--pick", "PF03", "-o", "out.wav")
    assert "stand in for presets" in result.stderr
    assert soundfile.read("out.wav")[0].std() > 0.005


def test_a_song_keeps_its_time_sounds_and_pan():
    samples = rendered("two.mid", "--memory", "high.syx")
    assert pitch(samples[:22050, 0]) == 72
    assert pitch(samples[44100:, 1]) == 79
    assert abs(samples[30000:, 0]).max() < 0.001
    assert 30000 + np.argmax(abs(samples[30000:, 1]) > 0.01) == pytest.approx(44100, abs=50)


def test_a_lyra_song_names_its_sounds_and_reports_progress():
    result = render(needs.data("lyra/ODE.LYR"), "-o", "out.wav", "--rate", 8000)
    assert "Instrument 1:" in result.stderr
    assert "50% of" in result.stderr
    assert soundfile.read("out.wav")[0].std() > 0.01


def test_a_long_song_needs_little_more_than_its_wav(folder):
    rendered("two.mid")
    save_midi(folder / "long.mid", [(0, "90 3c 64"), (50, "80 3c 00"), (6000, "b0 01 00")])
    tracemalloc.start()
    render("long.mid", "-o", "long.wav")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 10e6 < (folder / "long.wav").stat().st_size > peak / 1.5


def test_sox_reads_the_whole_of_a_pipe(folder):
    words, reader = [*COMMAND, "two.mid", "-o", "-"], [needs.program("sox"), "-", "-t", "s16", "-"]
    with subprocess.Popen(words, stdout=subprocess.PIPE) as writer:
        sox = subprocess.run(reader, stdin=writer.stdout, capture_output=True, check=True)
    wav = subprocess.run(words, capture_output=True, check=True).stdout
    assert not sox.stderr
    assert np.array_equal(np.frombuffer(sox.stdout, "<i2"), rendered("two.mid").ravel() * 32768)
    assert wav == (folder / "out.wav").read_bytes()


def test_an_hour_starts_flowing_and_a_closed_pipe_ends_it_quietly():
    words = [*COMMAND, "sine.syx", "--hold", "3600", "-o", "-"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert any(process.stdout.read(4000)[44:])
        process.stdout.close()
        assert process.communicate(timeout=20)[1] == b""


def test_a_terminal_is_refused():
    ends = pty.openpty()
    result = subprocess.run(
        [*COMMAND, "sine.syx", "-o", "-"], stdout=ends[1], stderr=subprocess.PIPE, text=True
    )
    for end in ends:
        os.close(end)
    assert result.returncode == 1
    assert "terminal" in result.stderr


@pytest.mark.parametrize("other", [("--note", 61), ("--hold", 2)])
def test_only_a_different_sound_needs_yes(folder, other):
    rendered("sine.syx")
    before = (folder / "out.wav").read_bytes()
    assert render("sine.syx", "-o", "out.wav").exit_code == 0
    assert "Add --yes" in render("sine.syx", "-o", "out.wav", *other).stderr
    assert (folder / "out.wav").read_bytes() == before


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("bank.syx", "32 voices: choose one with --pick"),
        ("bank.syx --pick 33", "1 to 32"),
        ("sine.syx --hold nan", "up to 3600"),
        ("sine.syx --hold 1e9", "up to 3600"),
        ("sine.syx --hold 0", "over 0"),
        ("sine.syx -o sine.syx", "use .wav"),
        ("sine.syx -o absent/out.wav", "no such folder"),
        ("two.mid --pick 1", "leave out --pick"),
        ("two.mid --note 0", "leave out --note"),
        ("two.mid --memory absent.syx", "no such file"),
        ("endless.mid", "limit of an hour"),
        ("split.syx", "choose another with --note"),
    ],
)
def test_refusals_write_nothing(folder, words, advice):
    save_midi(folder / "endless.mid", [(0, "90 3c 64"), (1 << 27, "80 3c 00")])
    split = Performance.initial().set("inst1.low", 61)
    (folder / "split.syx").write_bytes(split.dumps()[0].message())
    before = set(folder.iterdir())
    result = render("-o", "out.wav", *words.split())
    assert (result.exit_code, set(folder.iterdir())) == (1, before)
    assert advice in result.stderr


def as_written(folder, *messages):
    """Half a second of middle C, after the messages."""
    events = [(0, message.hex()) for message in messages] + [(0, "90 3c 64"), (50, "80 3c 00")]
    return save_midi(folder / "own.mid", events), "--as-written"


def test_as_written_plays_the_voice_that_a_song_carries(folder):
    song = as_written(folder, *(dump.message() for dump in OCTAVE_UP.dumps()))
    assert pitch(rendered(*song)[:, 0]) == 72
    assert "--as-written plays" in render(song[0], "-o", "-").stderr


def test_as_written_takes_a_bank_and_program_changes_and_stores_nothing(folder):
    before = (folder / "high.syx").read_bytes()
    song = as_written(folder, bank_dump([OCTAVE_UP, SINE]).message(), b"\xc0\x01")
    assert pitch(rendered(*song, "--memory", "high.syx")[:, 0]) == 60
    assert (folder / "high.syx").read_bytes() == before


def test_as_written_hears_a_performance_only_on_its_side(folder):
    dump = Performance.initial().set("inst1.shift", 7).dumps()[0].message()
    assert "stays in single mode" in render(*as_written(folder, dump), "-o", "-").stderr
    full_volume = bytes.fromhex("f0 43 10 10 08 63 f7")
    song = as_written(folder, bank_dump([SINE]).message(), dump, full_volume)
    assert pitch(rendered(*song)[:, 0]) == 67


def test_as_written_needs_a_whole_song():
    assert "not a song" in render("sine.syx", "--as-written", "-o", "-").stderr
    assert "leave out --pick" in render("two.mid", "--as-written", "--pick", 1, "-o", "-").stderr
