import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.sound.audio.waves import Wave, aiff_bytes, wav_bytes
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.tx81z.performance import INITIAL_PERFORMANCES, performance_bank
from tests.support.voices import BANK, archive, named, single


@pytest.fixture
def find(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.syx", "b\x1b[2J.syx"):
        (tmp_path / name).write_bytes(BANK)
    return lambda *words: CliRunner().invoke(fourop, ["find", "--in", ".", *words])


def test_json_gives_what_show_needs(find):
    first, second = json.loads(find("voice", "17", "--json").stdout)
    assert (first["name"], first["copies"], second["file"]) == ("Voice 17", 2, "b\x1b[2J.syx")
    shown = CliRunner().invoke(fourop, ["show", first["file"], "--pick", str(first["index"])])
    assert "Voice 17" in shown.stdout


def test_every_copy_is_listed_unless_grouped(find):
    assert find("17").stdout == "Voice 17     17  a.syx\nVoice 17     17  b?[2J.syx\n"
    assert find("17", "--group").stdout == "Voice 17     17  a.syx  (2 copies)\n"


def test_like_by_parameters_puts_the_same_sound_first(find):
    like = ["--like", "a.syx", "--pick", "9", "--by", "parameters"]
    found = json.loads(find(*like, "--limit", "3", "--json").stdout)
    assert [(each["index"], each["distance"]) for each in found] == [(9, 0), (9, 0), (1, 8)]


def test_like_goes_by_sound_for_a_voice_and_for_a_recording(find, tmp_path):
    sought = named("Sought").set("op2.out", 85)
    (tmp_path / "sought.syx").write_bytes(single(sought))
    alike = named("Alike").set("alg", 3).set("op4.out", 85)
    (tmp_path / "alike.syx").write_bytes(single(alike))
    (tmp_path / "take").write_bytes(aiff_bytes(Wave(render_note(sought, 55, tail=0), RATE)))

    def first_two(*like):
        return {each["name"] for each in json.loads(find("--like", *like, "--json").stdout)[:2]}

    assert first_two("sought.syx") == first_two("take") == {"Sought", "Alike"}
    assert "Alike" not in first_two("sought.syx", "--by", "parameters")


@pytest.mark.parametrize(
    ("options", "why"),
    [([], "is silent"), (["--pick", "1"], "leave out"), (["--by", "parameters"], "leave out")],
)
def test_a_recording_that_cannot_be_used_is_explained(find, tmp_path, options, why):
    (tmp_path / "x.wav").write_bytes(wav_bytes(Wave.from_integers([0] * 999, 16, 8000)))
    result = find("--like", "x.wav", *options)
    assert (result.exit_code, why in result.stderr) == (1, True)


@pytest.mark.parametrize("words", [[], ["--like", "a.syx", "--pick", "1", "--by", "parameters"]])
def test_numpy_loads_only_for_timbre(find, words):
    command = [sys.executable, "-X", "importtime", "-m", "fourop", "find", "--in", ".", *words]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert ("sqlite3" in imports, "numpy" in imports) == (True, False)


def test_performances_are_in_json_only_when_asked_for(find, tmp_path):
    (tmp_path / "p.syx").write_bytes(performance_bank(INITIAL_PERFORMANCES).message())
    (tmp_path / "readme").write_text("Hello")
    result = find("split")
    assert result.stdout == "SPLIT       PF03  p.syx\n"
    assert "Ignored 1 file " in result.stderr
    assert json.loads(find("split", "--json").stdout) == []
    [found] = json.loads(find("split", "is:performance", "--json").stdout)
    assert (found["kind"], found["index"]) == ("performance", 3)


def test_doubtful_voices_are_marked(find, tmp_path):
    (tmp_path / "cut.syx").write_bytes(BANK[:1000] + b"\1\2\3" + BANK[1003:])
    assert "(doubtful)" in find("cut").stdout
    assert any("doubt" in each for each in json.loads(find("cut", "--json").stdout))


def test_no_match_is_not_a_failure(find):
    result = find("zzzzzz", "--json")
    assert (result.exit_code, json.loads(result.stdout)) == (0, [])


@pytest.mark.parametrize(
    "words", [["alg=9"], ["--like", "a.syx"], ["--pick", "1"], ["--by", "timbre"], ["--in", "x"]]
)
def test_a_mistake_gets_one_sentence(find, words):
    result = find(*words)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)


def test_a_file_that_was_partly_searched_is_not_called_skipped(find, tmp_path):
    text = archive(map(named, ["Bad", "Good"]))
    (tmp_path / "c.txt").write_text(text.replace(" 00 ", " zz ", 1))
    (tmp_path / "d.syx").write_bytes(BANK[:1000])
    for result in (find("good"), find("good")):
        assert "c.txt" in result.stdout
        assert "Skipped a voice in c.txt: line" in result.stderr
        assert "Skipped part of d.syx: " in result.stderr
