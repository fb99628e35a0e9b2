"""`fourop convert --to`, and how every other command treats a DX7 file."""

import gzip
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fourop.formats.contents import open_contents
from fourop.formats.dx7_files import read_dx7
from tests.support import needs
from tests.support.commands import run
from tests.support.dexed import dexed
from tests.support.dx7_files import framed, records, rom1a_bytes
from tests.support.jack import Probe
from tests.support.processes import is_running, workers
from tests.support.timelines import save_midi
from tests.support.voices import BANK, VOICES
from tests.support.zips import zipped

QUICKLY = "convert --seconds 0 --to"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rom.syx").write_bytes(framed(rom1a_bytes()))
    Path("tx.syx").write_bytes(BANK)
    Path("both.syx").write_bytes(framed(rom1a_bytes()) + BANK)


def voices(name):
    return [entry.voice for entry in open_contents(Path(name)).entries]


def names(name):
    return [voice.name for voice in voices(name)]


def test_each_voice_is_listed_and_those_of_the_wanted_kind_pass_through():
    result = run(f"{QUICKLY} tx81z both.syx -o out.txt --pick 49 --pick 2 --pick", "take off")
    assert names("out.txt") == ["E.ORGAN 1", VOICES[1].name, "TAKE OFF"]
    assert voices("out.txt")[1] == VOICES[1]
    organ, kept, effect = result.stdout.splitlines()
    assert re.match(r"1  E.ORGAN 1 +\d\.\d\d dB  close", organ) and kept.endswith("unchanged")
    assert re.search(r"dB  poor +not carried: .*pitch envelope", effect)
    assert "1 voice came out poor" in result.stderr


def test_a_dx7_bank_that_dexed_loads():
    run(f"{QUICKLY} dx7 tx.syx rom.syx -o out.syx --pick 3 --pick 43 --channel 2")
    data = Path("out.syx").read_bytes()
    assert data == framed(data[6:-2], 1) and records(data[6:])[1] == records(rom1a_bytes())[10]
    patches = dexed().Patch.load_bank("out.syx")
    assert [patch.name.strip() for patch in patches[:3]] == [
        VOICES[2].name, "E.PIANO 1", "INIT VOICE",
    ]  # fmt: skip


def test_with_nothing_to_convert_the_bytes_are_kept():
    whole_unit = needs.data("unit/random_whole_unit.syx")
    run("convert -o plain.syx", whole_unit)
    run("convert --to tx81z -o out.syx", whole_unit)
    assert Path("out.syx").read_bytes() == Path("plain.syx").read_bytes()
    bare = needs.data("other-synths/dx7_headerless_4096.syx")
    result = run("convert --to dx7 -o two.syx rom.syx", bare)
    assert Path("two.syx").read_bytes() == framed(rom1a_bytes()) + framed(bare.read_bytes())
    assert "Dexed loads one bank" in result.stderr


def test_zips_duplicates_midi_files_and_a_file_for_each():
    Path("a.zip").write_bytes(zipped({"in/rom": framed(rom1a_bytes())}))
    Path("b.gz").write_bytes(gzip.compress(rom1a_bytes()))
    assert "Dropped 32" in run("convert --to dx7 a.zip/in/rom b.gz --unique -o out.mid").stderr
    assert [e.record for e in read_dx7(Path("out.mid").read_bytes()).entries] == records(
        rom1a_bytes()
    )
    run("convert --to dx7 out.mid --pick 22-23 --each -o new/dx")
    run(f"{QUICKLY} tx81z new/dx/01-MARIMBA.syx new/dx/02-KOTO.syx --each -o tx/v.mid")
    assert len(Path("new/dx/02-KOTO.syx").read_bytes()) == 163
    assert names("tx/v-02-KOTO.mid") == ["KOTO"]


def test_a_damaged_bank_needs_yes():
    Path("bad.syx").write_bytes(framed(rom1a_bytes())[:-2] + b"\0\xf7")
    line = f"{QUICKLY} tx81z bad.syx --pick 23 -o out.syx"
    assert re.search("bad checksum.*doubtful.*--yes", run(line, status=1).stderr, re.DOTALL)
    assert not Path("out.syx").exists()
    run(f"{line} --yes")
    assert names("out.syx") == ["KOTO"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tx.syx -o out.syx --seconds 1", "add --to"),
        ("rom.syx -o out.syx --to tx81z --seconds nan", "cannot be nan"),
        ("rom.syx -o out.syx --to tx81z --seconds -1", "use 0 to 3600"),
        ("rom.syx -o out.syx --to tx81z --seconds inf", "use 0 to 3600"),
        ("tx.syx -o out.txt --to dx7", "use .syx or .mid"),
        ("rom.syx -o out.wav --to tx81z", "use .syx, .txt or .mid"),
        ("rom.syx -o out.syx --to tx81z --as octave", "--as takes"),
        ("rom.syx -o out.syx --to tx81z --pick 33", "1 to 32"),
        ("rom.syx -o tx.syx --to tx81z", "--yes"),
        ("rom.syx -o nowhere/out.syx --to tx81z", "nowhere is not a folder"),
        ("rom.syx -o tx.syx/out --each --to tx81z", "tx.syx is not a folder"),
    ],
)
def test_mistakes_are_refused_before_the_work_begins(line, words):
    refusal = run(f"convert {line}", status=1).stderr
    assert words in refusal and "Converting" not in refusal
    assert not list(Path().glob("out*")) and Path("tx.syx").read_bytes() == BANK


@pytest.mark.parametrize(
    "line",
    ["show", "show --json", "convert -o a.syx", "render -o a.wav", "send", "restore", "play"],
)
def test_without_the_flag_it_is_refused_and_the_flag_is_named(line):
    for file in needs.data("other-synths").glob("dx7*"):
        result = run(line, file, status=1)
        assert "DX7" in result.stderr and "--to tx81z" in result.stderr and not result.stdout


def test_no_dx7_data_reaches_the_wire(jack):
    dump, port = framed(rom1a_bytes()), "--api jack --out unit --yes"
    marker = "f0 43 10 10 7b 08 00 f7"
    events = [(0, dump.hex(" ")), (0, marker), (0, "90 3c 64"), (9, "80 3c 00")]
    save_midi(Path("song.mid"), events)
    with Probe("unit") as probe:
        for command in ("send", "restore"):
            run(f"{command} {port} rom.syx", status=1)
            run(f"{command} {port} song.mid", status=1)
            run(f"{command} {port} both.syx")
        assert "never sent" in run(f"play {port} --allow-raw song.mid").stderr
        sysex = [each for each in probe.wait_for(bytes.fromhex("80 3c 00")) if each[0] == 0xF0]
    assert bytes.fromhex(marker) in sysex
    assert [each for each in sysex if len(each) > 100] == [BANK, BANK]


def start_refining():
    line = "convert rom.syx --pick 20-25 -o out.syx --to tx81z --seconds 600"
    command = [sys.executable, "-m", "fourop", *line.split()]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while not (running := workers(process.pid)):
        assert process.poll() is None
        time.sleep(0.02)
    return process, running


def test_ctrl_c_keeps_every_voice_and_ends_the_workers():
    process, running = start_refining()
    process.send_signal(signal.SIGINT)
    listed, said = process.communicate(timeout=120)
    assert "best so far" in said and len(listed.splitlines()) == 6
    assert names("out.syx")[:6] == [
        each[118:].decode().strip() for each in records(rom1a_bytes())[19:25]
    ]
    assert not any(each.exists() for each in running)


def test_workers_do_not_outlive_a_killed_program():
    process, running = start_refining()
    process.kill()
    process.communicate()
    deadline = time.monotonic() + 60
    while any(map(is_running, running)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert not Path("out.syx").exists()
