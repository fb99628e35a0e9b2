"""The commands that talk MIDI: on the virtual unit, then byte for byte on JACK ports."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fourop.cli import fourop
from fourop.formats.contents import open_contents
from fourop.formats.parts import lone_ensemble
from tests.support import needs
from tests.support.jack import Probe, environment
from tests.support.simulator import PORT, simulator
from tests.support.units import firmware_messages, firmware_voices, random_unit


def run(*words):
    return CliRunner().invoke(fourop, [str(word) for word in words], catch_exceptions=False)


def data(name):
    return needs.data(f"unit/{name}.syx")


@pytest.fixture
def cable(jack):
    with Probe("cable") as probe:
        yield probe


def bodies(probe, count):
    return [message[2:-1].hex(" ") for message in probe.wait_for(count)]


def test_with_no_port_the_virtual_unit_answers_and_says_so():
    result = run("get", "op*.rr", "ALG")
    names = [line.partition("=")[0] for line in result.stdout.splitlines()]
    assert names == ["op1.rr", "op2.rr", "op3.rr", "op4.rr", "alg"]
    assert "virtual TX81Z" in result.stderr


def test_all_that_get_prints_can_be_set():
    lines = run("get", "--memory", data("random_whole_unit")).stdout.splitlines()
    assert "name=I18-j-c7ck" in lines
    lines.remove("op1.shift=off")
    assert run("set", "--virtual", *lines).stdout.splitlines() == lines


def test_set_prints_the_nearest_legal_ratio():
    assert run("set", "--virtual", "op2.ratio=3.51").stdout == "op2.ratio=3.50\n"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("get op1.ot", "did you mean op1.out?"),
        ("set alg", "NAME=VALUE"),
        ("set alg=9", "it takes 1-8"),
        ("press enter", "no button called"),
        ("receive voice -o x.wav", "use .syx"),
        ("receive I33 -o x.syx", "a slot such as"),
        ("receive system -o x.txt", "use .syx or .mid"),
        ("restore nothing", "not a file or a snapshot"),
        ("get --in cable", "--out"),
        ("get --virtual --port cable", "choose one"),
    ],
)
def test_mistakes_are_named(words, advice):
    result = run(*words.split())
    assert result.exit_code and advice in result.stderr and not result.stdout


def test_receive_asks_before_replacing_a_file(tmp_path):
    file = tmp_path / "voice.syx"
    file.write_text("precious")
    words = ("receive", "voice", "-o", file, "--memory", data("random_whole_unit"))
    assert run(*words).exit_code == 1
    assert file.read_text() == "precious"
    run(*words, "--yes")
    assert file.read_bytes() == data("random_singles").read_bytes()[:142]


def test_with_no_midi_system_there_is_one_line_and_nothing_from_c_libraries():
    needs.jack_ports()
    result = subprocess.run(
        [sys.executable, "-m", "fourop", "ports", "--api", "jack"],
        env=os.environ | environment("fourop-test-absent"),
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert "start jackd" in result.stderr


def test_ports_lists_both_directions(cable):
    listing = run("ports", "--api", "jack").stdout
    assert re.fullmatch(
        r"Inputs \(jack\):\n  cable.*:out\nOutputs \(jack\):\n  cable:in\n", listing
    )


def test_a_missing_port_is_an_error(cable):
    result = run("get", "--port", "UM-ONE")
    assert result.exit_code == 1 and "no MIDI output called 'UM-ONE'" in result.stderr


def test_a_one_way_set_sends_only_what_was_asked_in_a_safe_order(cable):
    assignments = ["porta.mode=fingered", "mode=mono", "op3.ratio=0.5", "op1.out=90"]
    run("set", "--out", "cable", "--channel", 3, *assignments)
    assert bodies(cable, 6) == [
        "12 12 3f 01", "12 12 41 01", "12 13 0a 00", "12 13 0c 00", "12 12 25 00", "12 12 31 5a",
    ]  # fmt: skip


def test_set_finds_the_channel_and_press_then_uses_it(cable):
    unit = random_unit(receive_channel=2)
    cable.answer = unit.receive
    assert run("set", "--port", "cable", "op4.wave=8").exit_code == 0
    assert unit.voice == firmware_voices()[0].set("op4.wave", 8)
    assert bytes.fromhex("f0 43 12 13 03 07 f7") in cable.messages
    cable.clear()
    run("press", "--port", "cable", "hold-store", "cursor", "release-store")
    assert bodies(cable, 4) == ["12 13 41 7f", "12 13 4b 7f", "12 13 4b 00", "12 13 41 00"]


def test_a_picked_voice_leaves_as_the_firmware_would_send_it(cable):
    run("send", data("random_bank"), "--pick", 7, "--out", "cable")
    assert cable.wait_for(2) == firmware_messages("random_singles")[12:14]


def test_a_bank_never_leaves_unasked_or_cut_off(cable, tmp_path):
    cut = tmp_path / "cut.syx"
    cut.write_bytes(data("factory_bank_a").read_bytes()[:3000])
    assert "--yes" in run("send", data("factory_bank_a"), "--out", "cable").stderr
    assert "--pick" in run("send", cut, "--out", "cable", "--yes").stderr
    assert "--pick" in run("send", data("factory_singles"), "--out", "cable", "--yes").stderr
    assert cable.messages == []


@pytest.fixture
def virtual(tmp_path):
    """The options for a virtual unit that starts as the firmware's transcripts do."""
    return "--memory", shutil.copyfile(data("random_whole_unit"), tmp_path / "unit.syx")


def test_every_kind_of_record_is_set_and_read(virtual):
    lines = [
        "inst2.voice=C15", "system.tune=+3", "pan.select=note", "program.9=PF02",
        "octave.c=C3+10", "keyboard.69=A3-4", "system.greeting=Hello there", "op1.out=7",
    ]  # fmt: skip
    assert run("set", *virtual, *lines).stdout.splitlines() == lines
    kept = lines[1:-1]
    assert run("get", *virtual, *(x.split("=")[0] for x in kept)).stdout.splitlines() == kept


def test_set_keeps_to_eight_notes_and_asks_before_exclusive_off(virtual):
    assert "the unit has 8" in run("set", *virtual, "inst*.notes=2").stderr
    assert run("set", *virtual, "inst*.notes=0", "inst8.notes=8").exit_code == 0
    assert "--yes" in run("set", *virtual, "system.exclusive=off").stderr
    assert run("get", *virtual, "system.exclusive").stdout == "system.exclusive=on\n"


@pytest.mark.parametrize(
    ("what", "file", "part"),
    [
        ("bank", "random_whole_unit", slice(0, 1)),
        ("performances", "random_whole_unit", slice(1, 2)),
        ("programs", "random_whole_unit", slice(2, 3)),
        ("effects", "random_whole_unit", slice(3, 4)),
        ("octave", "random_whole_unit", slice(4, 5)),
        ("keyboard", "random_whole_unit", slice(5, 6)),
        ("system", "random_whole_unit", slice(6, 7)),
        ("performance", "random_performance_singles", slice(0, 1)),
        ("pf3", "random_performance_singles", slice(2, 3)),
        ("I07", "random_singles", slice(12, 14)),
    ],
)
def test_what_is_received_is_what_the_firmware_sends(virtual, tmp_path, what, file, part):
    run("receive", what, "-o", tmp_path / "x.syx", *virtual)
    assert (tmp_path / "x.syx").read_bytes() == b"".join(firmware_messages(file)[part])


def test_a_stand_in_is_never_passed_off_as_a_preset(virtual, tmp_path):
    assert "by name only" in run("receive", "C15", "-o", tmp_path / "x.syx", *virtual).stderr
    assert b"Elast Bass" in (tmp_path / "x.syx").read_bytes()
    assert run("receive", "presets", *virtual).exit_code == 1


def test_a_store_is_undone_by_restoring_its_snapshot(virtual):
    words = ("send", data("factory_whole_unit"), "--pick", "HolloFlute", "--store", "PF09")
    assert "Stored HolloFlute in PF09" in run(*words, *virtual).stderr
    assert b"HolloFlute" in virtual[1].read_bytes()
    assert run("restore").stdout.endswith("_before_store_PF09.syx\n")
    run("restore", "last", *virtual)
    assert virtual[1].read_bytes() == data("random_whole_unit").read_bytes()
    assert "several snapshots" in run("restore", "before", *virtual).stderr


def test_a_performance_is_stored_elsewhere_with_its_voices(virtual, tmp_path):
    file, other = tmp_path / "pad.syx", ("--memory", tmp_path / "other.syx")
    run("receive", "PF03", "--with-voices", "-o", file, *virtual)
    run("send", file, "--store", "PF10", "--yes", *other)
    run("receive", "PF10", "--with-voices", "-o", tmp_path / "back.syx", *other)
    sent, back = (lone_ensemble(open_contents(each)) for each in (file, tmp_path / "back.syx"))
    assert sent.voices and back.voices == sent.voices
    assert file.read_bytes().startswith(data("random_bank").read_bytes())


def test_a_one_way_write_asks_first(cable):
    result = run("send", data("random_bank"), "--pick", 1, "--store", "I02", "--out", "cable")
    assert "no snapshot" in result.stderr and cable.messages == []


def test_a_whole_unit_goes_to_the_simulator_and_comes_back(jack, tmp_path):
    with simulator():
        assert run("set", *PORT, "system.protect=on", "system.receive=4").exit_code == 0
        assert run("restore", data("factory_whole_unit"), *PORT).exit_code == 0
        run("backup", "-o", tmp_path / "back.syx", *PORT)
        assert (tmp_path / "back.syx").read_bytes() == data("factory_whole_unit").read_bytes()
        stored = run("send", data("random_bank"), "--pick", 7, "--store", "I32", *PORT)
        assert stored.exit_code == 0, stored.stderr
        run("receive", "bank-c", "-o", tmp_path / "c.syx", *PORT)
        assert b"Elast Bass" in (tmp_path / "c.syx").read_bytes()
