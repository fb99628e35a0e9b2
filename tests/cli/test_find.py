import json

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from tests.support.voices import BANK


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


def test_like_puts_the_same_sound_first(find):
    found = json.loads(find("--like", "a.syx", "--pick", "9", "--limit", "3", "--json").stdout)
    assert [(each["index"], each["distance"]) for each in found] == [(9, 0), (9, 0), (1, 8)]


def test_no_match_is_not_a_failure(find):
    result = find("zzzzzz", "--json")
    assert (result.exit_code, json.loads(result.stdout)) == (0, [])


@pytest.mark.parametrize("words", [["alg=9"], ["--like", "a.syx"], ["--pick", "1"], ["--in", "x"]])
def test_a_mistake_gets_one_sentence(find, words):
    result = find(*words)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
