import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support.commands import run
from tests.support.matching import judged, recorded_notes


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_rendering_the_voice_gives_the_distance_that_was_reported():
    file, note, baseline = recorded_notes()[1]
    Path("Tíne piano 2.wav").write_bytes(file.read_bytes())
    found = json.loads(run("match -o v.syx --seconds 2 --json", "Tíne piano 2.wav").stdout)
    run("render v.syx -o v.wav --note {note} --velocity {velocity} --hold {hold}".format(**found))
    assert found["distance"] == pytest.approx(judged(file, "v.wav"), abs=0.03)
    assert found["distance"] < 0.7 * baseline
    assert (found["note"], found["name"]) == (note, "Tine piano")


def test_a_poor_match_is_called_poor_and_corrections_are_believed():
    times = np.arange(44_100) / 22_050
    soundfile.write("siren.wav", np.sin(2000 * times**3) + np.sin(30_000 * times**0.5), 22_050)
    result = run("match siren.wav -o v.syx --seconds 1 --note C3 --onset 0.1 --hold 1.5")
    assert "C3 (note 60), from 0.10 s and held for 1.50 s" in result.stderr
    assert "a poor match" in result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("quiet.wav -o v.syx", "quiet.wav: The recording is silent"),
        ("hiss.wav -o v.syx", "--note"),
        ("hiss.wav -o v.wav", "use .syx"),
        ("hiss.wav -o old.syx --note 60", "--yes"),
        ("hiss.wav -o v.syx --note 60 --seconds nan", "from 1 to 3600 seconds"),
        ("hiss.wav -o nowhere/v.syx", "no such folder"),
        ("old.syx -o v.syx", "old.syx"),
    ],
)
def test_bad_input_gets_a_sentence_and_nothing_is_written(line, words):
    soundfile.write("quiet.wav", np.zeros(8000), 8000)
    soundfile.write("hiss.wav", np.random.default_rng(1).normal(0, 0.1, 44_100), 44_100)
    Path("old.syx").write_bytes(b"old")
    assert words in run(f"match {line}", status=1).stderr
    assert Path("old.syx").read_bytes() == b"old" and not list(Path().glob("v.*"))
