import json
from pathlib import Path

import pytest

from tests.support import needs
from tests.support.commands import run
from tests.support.voices import BANK, VOICES, archive, archive_voice, single

NOTED = "* My voices\n\n" + archive_voice(VOICES[0], "** Long_name: The \x1b[2J first\n* Nice.\n")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bank.syx").write_bytes(BANK)
    Path("noted.txt").write_text(NOTED)
    Path("bad.txt").write_text(archive(VOICES[:3]).replace("Voice 2\n1f", "Voice 2\nzz"))


def test_show_lists_the_voices():
    lines = run("show bank.syx").stdout.splitlines()
    assert lines[:2] == ["bank.syx: a TX81Z bank, 32 voices", " 1  Voice 1"]
    assert len(lines) == 33


def test_show_prints_a_picked_voice_in_80_columns():
    lines = run("show bank.syx --pick 7").stdout.splitlines()
    op2 = next(line for line in lines if line.startswith("op2"))
    assert op2.split()[:5] == ["op2", "1.00", "+0", "W1", "7"]
    assert max(map(len, lines)) < 80


def test_show_keeps_escapes_from_the_terminal():
    assert "Voice 1     The ?[2J first" in run("show noted.txt").stdout


def test_show_json():
    shown = json.loads(run("show noted.txt --json").stdout)
    assert list(shown)[:5] == ["file", "description", "warnings", "voices", "dumps"]
    [voice] = shown["voices"]
    assert (voice["index"], voice["name"], voice["comments"]) == (1, "Voice 1", ["Nice."])
    assert voice["notes"] == {"Long_name": voice["long_name"]}
    assert voice["parameters"]["op3.wave"] == "W2"


def test_show_lists_the_rest_of_a_bad_archive_and_fails():
    result = run("show bad.txt", status=1)
    assert "Voice 3" in result.stdout
    assert "line 10" in result.stderr


def test_a_missing_file_is_one_sentence():
    stderr = run("show none.syx", status=1).stderr
    assert stderr == "Error: Cannot read none.syx: there is no such file or folder.\n"


def test_a_bank_survives_every_format():
    run("convert bank.syx -o a.txt")
    run("convert a.txt -o b.mid --as singles")
    assert "Warning" not in run("convert b.mid -o c.syx").stderr
    assert Path("c.syx").read_bytes() == BANK


def test_an_archive_keeps_its_heading_and_notes():
    run("convert noted.txt -o out.txt")
    written = Path("out.txt").read_text().replace("** Source: Not recorded\n", "")
    assert written == f"* TX81Z/DX11 Voice Archive\n\n{NOTED}"


def test_pick_counts_through_all_the_inputs():
    run("convert noted.txt bank.syx --pick 3 -o out.syx")
    assert Path("out.syx").read_bytes() == single(VOICES[1])


def test_other_dumps_are_kept_or_reported():
    backup = needs.data("unit/factory_whole_unit.syx")
    run("convert -o out.syx", backup)
    assert Path("out.syx").read_bytes() == backup.read_bytes()
    assert "the performance bank" in run("convert -o out.txt", backup).stderr
    assert "the system settings" in run("show", backup).stdout


def test_foreign_and_damaged_messages_are_reported():
    Path("mixed.syx").write_bytes(b"\xf0\x41\0\xf7" + BANK + b"\xf0\x43\0\x7e\0\x78LM  8976PE\0")
    stderr = run("convert mixed.syx -o out.syx").stderr
    assert "1 SysEx message" in stderr
    assert "damaged: the performance" in stderr


def test_a_bad_archive_converts_only_when_told_to():
    assert "line 10" in run("convert bad.txt -o out.txt", status=1).stderr
    assert not Path("out.txt").exists()
    run("convert bad.txt -o one.syx --pick 1")
    run("convert bad.txt -o out.txt --yes")
    written = Path("out.txt").read_text().replace("** Source: Not recorded\n", "")
    assert written == f"* TX81Z/DX11 Voice Archive\n\n{archive([VOICES[0], VOICES[2]])}"


def test_a_file_is_replaced_only_when_told_to():
    assert "--yes" in run("convert noted.txt -o bank.syx", status=1).stderr
    assert Path("bank.syx").read_bytes() == BANK
    run("convert noted.txt -o bank.syx --yes")
    assert Path("bank.syx").read_bytes() == single(VOICES[0])


def test_an_unknown_ending_lists_the_known():
    assert ".syx, .txt, .mid" in run("convert bank.syx -o out.doc", status=1).stderr
