"""Damaged files and other models' files, from the command line and the API."""

import json
import shutil
import subprocess
import sys
import tracemalloc
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from fourop.api import read_voices
from fourop.cli.show import show_command
from fourop.editing.block_files import sources_in
from fourop.formats.contents import open_contents
from fourop.formats.write_back import why_not_write_back
from fourop.tx81z.tuning import OctaveTuning
from tests.support import needs
from tests.support.commands import run
from tests.support.voices import BANK


def case(name):
    return needs.data(f"../cases/{name}.syx")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lost.syx").write_bytes(BANK[:250] + BANK[253:])


@pytest.mark.parametrize(
    ("name", "doubtful"),
    [
        ("three_zeros_lost", [1, 2]),
        ("nine_bytes_lost", [6, 7]),
        ("chunks_reframed", []),
        ("note_inside", []),
        ("bank_format_3", []),
        ("no_checksum", []),
    ],
)
def test_a_damaged_bank_gives_its_true_voices_and_is_not_written(name, doubtful):
    path = case(f"damage/{name}")
    read, true = open_contents(path), open_contents(case("good/bank"))
    assert list(read.doubts) == doubtful
    assert all(a.doubt or a == b for a, b in zip(read.entries, true.entries, strict=True))
    assert "is damaged" in why_not_write_back(Path(shutil.copy(path, "copy.syx")))


def test_voices_saved_before_their_waves_keep_their_own():
    read = open_contents(case("damage/two_vced_then_aced"))
    true = {each.voice.name: each.voice.data for each in open_contents(case("good/bank")).entries}
    assert [each.voice.data == true[each.voice.name] for each in read.entries] == [True, True]


@pytest.mark.parametrize(
    "command",
    [
        "convert lost.syx -o out.txt",
        "convert lost.syx --pick 2 -o out.syx",
        "send lost.syx --pick 2 --virtual",
        "send lost.syx --pick 2 --store I01 --virtual",
        "render lost.syx --pick 2 -o out.wav",
        "multisample lost.syx --pick 2 -o out",
        "tx16w export lost.syx --pick 2 -o out",
        "nitro export lost.syx -o out",
    ],
)
def test_a_doubtful_voice_needs_yes(command):
    error = run(command, status=1).stderr.splitlines()[-1]
    assert "doubtful" in error
    assert "--yes" in error
    assert not list(Path().glob("out*"))


def test_yes_answers_and_a_realigned_voice_needs_no_answer():
    run("convert lost.syx --pick 2 -o two.syx --yes")
    run("convert lost.syx --pick 9 -o nine.syx")
    assert [read_voices(name)[0].name for name in ("two.syx", "nine.syx")] == ["Voice 2", "Voice 9"]


def test_listings_mark_a_doubtful_voice():
    marked = [
        line.split()[0] for line in run("show lost.syx").stdout.splitlines() if "doubt" in line
    ]
    assert marked == ["2", "3"]
    voices = json.loads(run("show lost.syx --json").stdout)["voices"]
    assert [each["index"] for each in voices if "doubt" in each] == [2, 3]
    for _ in ("read", "cached"):
        assert run("find voice --in .").stdout.count("(doubtful)") == 2


def test_the_api_warns_of_each_doubtful_voice():
    with pytest.warns(UserWarning, match="doubtful") as caught:
        read_voices("lost.syx")
    assert str(caught[1].message).startswith("Voice 2 of lost.syx is doubtful.")


@pytest.mark.parametrize(
    ("name", "model", "key", "last"),
    [
        ("dx11_32_performances", "DX11", "performances", (32, "Perf 32")),
        ("v50_100_performances", "V50", "performances", (128, "Perf 128")),
        ("v50_100_voices", "V50", "voices", (100, "Test 100")),
    ],
)
def test_a_relative_shows_all_that_it_has(name, model, key, last):
    shown = json.loads(run(f"show {case(f'relatives/{name}')} --json").stdout)
    assert model in shown["description"]
    assert (shown[key][-1]["index"], shown[key][-1]["name"]) == last


def test_streamed_json_is_laid_out_as_usual():
    text = run("show lost.syx --json").stdout
    assert text == json.dumps(json.loads(text), indent=2) + "\n"


def test_json_takes_less_memory_than_its_text():
    Path("many.syx").write_bytes(BANK * 10)
    with Path("many.json").open("w") as output, redirect_stdout(output):
        show_command.callback(Path("lost.syx"), (), True)  # Loads whatever is imported late.
        tracemalloc.start()
        show_command.callback(Path("many.syx"), (), True)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peak < Path("many.json").stat().st_size


def test_one_of_a_v50s_banks_can_be_sent():
    Path("first.syx").write_bytes(case("relatives/v50_100_voices").read_bytes()[:4111])
    assert "Sent" in run("send first.syx --virtual --yes").stderr


def test_find_says_that_it_skipped_only_what_is_missing():
    Path("short.syx").write_bytes(BANK[:2000])
    Path("no sum.syx").write_bytes(BANK[:-2])
    [skipped] = run("find --in .").stderr.splitlines()
    assert "Skipped part of short.syx" in skipped


@pytest.mark.parametrize("output", ["out.syx", "out.mid", "out.scl"])
def test_a_tuning_with_a_bad_checksum_is_converted_only_when_agreed(output):
    message = bytearray(OctaveTuning.from_pitches(range(60, 72)).dumps()[0].message())
    message[19] ^= 5
    Path("tuning.syx").write_bytes(message)
    refusal = run(f"convert tuning.syx -o {output}", status=1)
    assert "puts the octave tuning in doubt" in refusal.stderr
    assert not Path(output).exists()
    run(f"convert tuning.syx -o {output} --yes")
    assert Path(output).exists()
    [source] = sources_in(Path("tuning.syx"), open_contents(Path("tuning.syx")), OctaveTuning.kind)
    assert source.doubt


def test_a_scale_of_no_notes_is_converted_with_a_warning():
    Path("none.scl").write_text("! none.scl\nNothing\n0\n")
    assert "every key plays the same pitch" in run("convert none.scl -o out.syx").stderr


def test_plain_sysex_is_read_without_loading_the_text_readers():
    script = (
        "import sys, pathlib, fourop.cli.show, fourop.formats.contents as contents;"
        "contents.open_contents(pathlib.Path('lost.syx')); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "fourop.formats.recognition" in loaded
    assert "fourop.formats.logged_dumps" not in loaded


def test_a_bank_that_lost_all_its_zeros_is_called_that():
    Path("text.syx").write_bytes(BANK.replace(b"\0", b""))
    assert "lost every zero byte" in run("show text.syx", status=1).stderr
