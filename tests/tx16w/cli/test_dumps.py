"""Bulk dumps in `fourop show`, and over JACK ports with `fourop tx16w request` and `send`."""

import json
from itertools import pairwise
from pathlib import Path

import mido
import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.core.midi import wire_time
from fourop.storage.locations import config_file, demo_folder
from tests.support import tx16w_dumps as made
from tests.support.jack import Probe
from tests.support.tx16w_dumps import answering

VOICES = (demo_folder() / "voices.syx").read_bytes()
PORT = "--api jack --port sampler"
SPOILT = made.TIMBRE[:20] + b"\1" + made.TIMBRE[21:]


def run(line):
    return CliRunner().invoke(fourop, line.split(), catch_exceptions=False)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("all.syx").write_bytes(made.EVERYTHING)


@pytest.fixture
def sampler(jack):
    with Probe("sampler", answering()) as probe:
        yield probe


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("fourop.tx16w.transfers.dumps._PATIENCE", 0.5)


def test_show_lists_and_picks():
    assert " 2  performance 5    Strings and Horns" in run("show all.syx").stdout
    assert "tune -200  volume? 88" in run("show all.syx --pick 4").stdout
    assert "layout is unknown" in run("show all.syx --pick 3").stdout
    assert "from 1 to 7" in run("show all.syx --pick 8").stderr
    [found] = json.loads(run("show all.syx --pick setup --json").stdout)["tx16w_dumps"]
    assert (found["parameters"]["tune"], found["certainty"]["tune"]) == ("-5", "inferred")
    assert "TX16W bulk data, not TX81Z" in run("send all.syx --virtual").stderr


@pytest.mark.parametrize("data", made.MESSAGES[:7])
def test_show_takes_a_dump_cut_anywhere(data):
    for end in range(16, len(data), 13):
        Path("cut.syx").write_bytes(data[:end])
        assert "is cut off" in run("show cut.syx").stderr


@pytest.mark.parametrize(
    ("what", "expected"),
    [
        ("setup", made.SETUP),
        ("performance 5", made.PERFORMANCE),
        ("voice edit2", made.VOICE),
        ("timbre 3", made.TIMBRE),
        ("wave-name 7", made.WAVE_NAME),
        ("filter 2", made.FILTER),
        ("filter-table 4", b"".join(made.TABLE_MESSAGES)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_is_requested_and_saved(sampler, what, expected):
    assert run(f"tx16w request {what} -o got.syx {PORT}").exit_code == 0
    assert (Path("got.syx").read_bytes(), len(sampler.messages)) == (expected, 1)


def test_a_table_in_one_message_goes_both_ways_unchanged(sampler):
    sampler.answer = answering([made.TABLE_IN_ONE])
    run(f"tx16w request filter-table 4 -o got.syx {PORT}")
    assert Path("got.syx").read_bytes() == made.TABLE_IN_ONE
    assert "cannot pause" in run(f"tx16w send got.syx --yes {PORT}").stderr
    sampler.wait_for(made.TABLE_IN_ONE)


def test_all_of_a_kind_through_an_echo_and_other_traffic(sampler):
    names = [made.dump("W", n, 18, {10: b"N%7d" % n}, "8062", 2) for n in range(64)]
    sampler.answer = lambda asked: [asked, made.TIMBRE, *answering(names, 2)(asked)]
    run(f"tx16w request wave-name all -o got.syx --model 8062 --device 3 {PORT}")
    assert Path("got.syx").read_bytes() == b"".join(names)


def test_silence_suggests_the_model_digits(sampler, impatient):
    config_file().parent.mkdir(parents=True)
    config_file().write_text('[tx16w]\nmodel = "1234"\n')
    result = run(f"tx16w request setup -o got.syx {PORT}")
    assert (result.exit_code, Path("got.syx").exists()) == (1, False)
    assert "model digits than 1234" in result.stderr
    assert sampler.messages == [b"\xf0\x43\x20\x7eLM  1234S\0\xf7"]


@pytest.mark.parametrize(
    ("answers", "saved", "words"),
    [
        ([SPOILT, made.TIMBRE], made.TIMBRE, "Saved timbre 3"),
        ([SPOILT, SPOILT], SPOILT, "has a bad checksum"),
        ([SPOILT, made.TIMBRE[:50] + b"\xf7"], None, "bytes short"),
    ],
    ids=["once", "alike", "twice"],
)
def test_a_damaged_answer_is_asked_for_again(sampler, answers, saved, words):
    replies = iter(answers)
    sampler.answer = lambda _: [next(replies)]
    assert words in run(f"tx16w request timbre 3 -o got.syx {PORT}").stderr
    assert (Path("got.syx").read_bytes() if Path("got.syx").exists() else None) == saved


def test_silence_part_of_the_way_says_what_was_dropped(sampler, impatient):
    sampler.answer = answering([made.dump("U", n, 200) for n in range(20)])
    result = run(f"tx16w request performance all -o got.syx {PORT}")
    assert (result.exit_code, Path("got.syx").exists()) == (1, False)
    assert "at performance 21, so fourop dropped the 20 performances" in result.stderr
    assert "digits" not in result.stderr


def test_one_lost_request_does_not_spoil_a_set(sampler, impatient):
    held = [made.dump("U", n, 200) for n in range(32)]
    answers = [[each] for each in held]
    answers.insert(20, [])
    sampler.answer = lambda _: answers.pop(0)
    run(f"tx16w request performance all -o got.syx {PORT}")
    assert Path("got.syx").read_bytes() == b"".join(held)


def test_a_table_that_lacks_a_block_is_not_saved(sampler, impatient):
    sampler.answer = answering(made.TABLE_MESSAGES[1:])
    assert "15 of its 16" in run(f"tx16w request filter-table 4 -o got.syx {PORT}").stderr
    assert not Path("got.syx").exists()


def test_dumps_are_sent_unchanged_with_pauses_between(sampler):
    assert run(f"tx16w send all.syx --yes {PORT}").exit_code == 0
    assert sampler.wait_for(len(made.MESSAGES)) == made.MESSAGES
    gaps = [b.time - a.time - wire_time(len(a.message)) for a, b in pairwise(sampler.arrivals)]
    assert sorted(gaps)[len(gaps) // 2] >= 0.1  # A busy machine can deliver any one of them late.


def test_a_mixed_file_gives_up_its_tx16w_dumps_alone(sampler):
    Path("both.syx").write_bytes(made.TIMBRE + VOICES + made.WAVE_NAME)
    result = run(f"tx16w send both.syx --yes {PORT}")
    assert "TX81Z data (voice bank) will not go" in result.stderr
    assert sampler.wait_for(2) == [made.TIMBRE, made.WAVE_NAME]


@pytest.mark.parametrize("name", ["dumps.mid", "dumps.txt"])
def test_dumps_are_sent_from_a_midi_file_or_from_hex(sampler, name):
    messages = [mido.Message.from_bytes(each) for each in (made.TIMBRE, made.WAVE_NAME)]
    mido.MidiFile(tracks=[[mido.Message("note_on"), *messages]]).save("dumps.mid")
    mido.write_syx_file("dumps.txt", messages, plaintext=True)
    assert run(f"tx16w send {name} --yes {PORT}").exit_code == 0
    assert sampler.wait_for(2) == [made.TIMBRE, made.WAVE_NAME]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (VOICES, "holds TX81Z data (voice bank)"),
        (VOICES.hex(" ").encode(), "holds TX81Z data (voice bank)"),
        (b"\xf0\x41\x10\x00\xf7", "is SysEx for a Roland instrument"),
        (b"LM8953".ljust(1536, b"\0"), "is a TX16W setup file"),
        (b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\1\0", "is a MIDI file that is cut off"),
        (b"Dear Sir", "holds nothing for a TX16W"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_sent_is_named(data, words):
    Path("x.syx").write_bytes(data)
    result = run("tx16w send x.syx")
    assert result.exit_code == 1
    assert f"x.syx {words}" in result.stderr


def test_sending_asks_refuses_damage_and_can_change_the_device(sampler):
    Path("bad.syx").write_bytes(made.SETUP + SPOILT)
    Path("one.syx").write_bytes(made.WAVE_NAME)
    assert "Add --yes" in run(f"tx16w send one.syx {PORT}").stderr
    assert "timbre 3 has a bad checksum" in run(f"tx16w send bad.syx --yes {PORT}").stderr
    run(f"tx16w send one.syx --yes --device 16 {PORT}")
    assert sampler.wait_for(1) == [made.dump("W", 6, 18, {10: b"CELLO C2"}, device=15)]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("song -o x.syx", "give setup, performance"),
        ("timbre -o x.syx", "Say which timbre"),
        ("setup 2 -o x.syx", "only one setup"),
        ("setup -o x.syx --model 89", "four digits"),
        ("setup -o x.wav", "end the name in .syx"),
        ("setup -o no/x.syx", "no such folder"),
        ("setup -o all.syx", "Add --yes"),
    ],
)
def test_a_hopeless_request_is_refused_before_a_port_is_opened(line, words):
    result = run(f"tx16w request {line}")
    assert result.exit_code != 0
    assert words in result.stderr
