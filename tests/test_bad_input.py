"""Files that are huge, damaged or oddly named get a result or a clear error, in plain text."""

import os
import resource
import signal
import subprocess
import sys
import zipfile
from contextlib import suppress
from functools import cache

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from fourop.cli import fourop
from fourop.core.errors import FouropError
from fourop.core.progress import Progress
from fourop.core.smf import Event, write_midi_file
from fourop.formats import songs, tunings
from fourop.formats.contents import read_contents
from fourop.formats.conversion import InputFile
from fourop.library.reading import read
from fourop.storage import locations
from fourop.storage.settings import load_settings
from fourop.tx81z.tuning import KeyboardTuning
from fourop.ui.kit.theme import Theme
from tests.support import needs
from tests.support.editor import Editor
from tests.support.terminal import Terminal

FOUROP = [sys.executable, "-m", "fourop"]
DEMO = locations.demo_folder()
MEMORY_CAP = 512 << 20
ODD = "[b]x\x1b[41m\x07\x9b"
SHOWN = "[b]x?[41m"
READERS = (
    "show {}",
    "convert {} -o out.syx",
    "find --in . --like {}",
    "play {} --virtual",
    "send {} --virtual",
    "restore {} --virtual --yes",
    "get --memory {}",
)
MIDI_HEAD = b"MThd\0\0\0\6\0\0\0\1\0\x60"
# A start, a piece to repeat, and the size to reach in MB.
CROWDED = {
    "dumps": (b"", b"\xf0\x43\0\3\0\x5d\xf7", 60),
    "notes": (MIDI_HEAD + b"MTrk\0\0\0\0\0\x90\x3c\x40", b"\1\x3c\x40", 60),
    "events": (MIDI_HEAD + b"MTrk\0\0\0\0\0\x90\x3c\x40", b"\1\x3c\x40", 7),
    "tracks": (MIDI_HEAD, b"MTrk\0\0\0\1\0", 7),
    "voices": (b"", (DEMO / "voices.syx").read_bytes(), 60),
    "text": (b"** Name: x\n", b"00 ", 60),
    "lines": (b"", b"** Name: x\n", 15),
    "lyra": ((DEMO / "song.lyr").read_bytes(), b"\x20\x20", 60),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def huge(folder):
    with (folder / "huge.syx").open("wb") as file:
        file.truncate(8 << 30)
    os.mkfifo(folder / "pipe.syx")


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def run(line, **options):
    options = {"stdout": subprocess.PIPE, "preexec_fn": cap_memory, **options}
    result = subprocess.run(
        [*FOUROP, *line.split()], stderr=subprocess.PIPE, text=True, timeout=60, **options
    )
    assert "Traceback" not in result.stderr
    assert "has hit a bug" not in result.stderr
    return result


def invoke(line, name):
    words = [word.format(name) for word in line.split()]
    return CliRunner().invoke(fourop, words, catch_exceptions=False, color=True)


@pytest.mark.parametrize("line", READERS)
def test_commands_refuse_what_is_huge_or_endless(line, huge):
    assert "over the limit of 64 MB" in run(line.format("huge.syx")).stderr
    if "--memory" not in line:
        assert "over the limit of 64 MB" in invoke(line, "/dev/zero").stderr
        assert invoke(line, "pipe.syx").stderr.startswith("Error: ")


def test_the_index_and_the_files_page_pass_over_them(huge, folder):
    assert "huge.syx: it is over the limit" in run("find --in .").stderr
    capped = ["sh", "-c", f'ulimit -v {2 << 20}; exec "$@"', "sh", *FOUROP, "--virtual", "."]
    with Terminal(capped, cwd=folder) as terminal:
        assert "pipe.syx" not in terminal.wait_for("large file")
        terminal.press("enter")
        terminal.wait_for("64 MB")


@pytest.mark.parametrize("kind", CROWDED)
def test_too_many_of_anything_is_refused(kind, folder):
    start, piece, size = CROWDED[kind]
    (folder / "many").write_bytes(start + piece * ((size << 20) // len(piece)))
    assert "over the limit" in run("show many").stderr
    (folder / "many").unlink()


def test_a_zip_that_expands_too_far_is_skipped(folder):
    with zipfile.ZipFile(folder / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        for number in range(5):
            bundle.writestr(f"{number}.syx", bytes(15 << 20))
    assert "expands past the limit" in run("find --in .").stderr


@cache
def samples(pattern):
    return [path.read_bytes()[:20_000] for path in sorted(needs.data("").glob(pattern))]


def parse_voices(data):
    return [entry.title for entry in read_contents(data, "x").entries]


def parse_song(data):
    return songs.is_song(data) and songs.read_song(data, "x")


def parse_scale(data):
    return tunings.import_scala(InputFile("x", data), None, KeyboardTuning)


def parse_map(data):
    scale = InputFile("x", samples("scala/12tet.scl")[0])
    return tunings.import_scala(scale, InputFile("x", data), KeyboardTuning)


def parse_zip(data):
    file = locations.user_themes() / "x.zip"
    file.write_bytes(data)
    return read(file.parent, file.name, "", Progress())


def parse_toml(data):
    locations.config_file().write_bytes(data)
    (locations.user_themes() / "x.toml").write_bytes(data)
    return load_settings(), Theme("x").style("accent on surface")


def zips():
    with zipfile.ZipFile("x.zip", "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("é.syx", samples("dumps/dx100_single*")[0])
    return [locations.working_folder().joinpath("x.zip").read_bytes()]


def tomls():
    config = b"ascii = true\n[midi]\nchannel = 2\n[pauses]\nlevel = 9\n[keys]\nundo = ['u']\n"
    return [config, (locations.built_in_themes() / "dark.toml").read_bytes()]


PARSERS = {
    "sysex": (parse_voices, lambda: samples("dumps/*") + samples("unit/*.syx")),
    "strangers": (parse_voices, lambda: samples("other-synths/*")),
    "hex": (parse_voices, lambda: [each.hex(" ").encode() for each in samples("dumps/edisyn*")]),
    "archive": (parse_voices, lambda: [*samples("archive/*"), (DEMO / "voices.txt").read_bytes()]),
    "lyra": (parse_song, lambda: samples("lyra/*.LYR")),
    "midi": (parse_song, lambda: samples("midi/*")),
    "scale": (parse_scale, lambda: samples("scala/*.scl")),
    "map": (parse_map, lambda: samples("scala/*.kbm")),
    "zip": (parse_zip, zips),
    "toml": (parse_toml, tomls),
}
_PIECES = st.binary(max_size=3) | st.sampled_from([b"0", b"-", b"/", b"\n", b"\xff", b"9" * 400])


@pytest.mark.parametrize("kind", PARSERS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(kind):
    parse, originals = PARSERS[kind][0], PARSERS[kind][1]()
    locations.user_themes().mkdir(parents=True)

    @settings(max_examples=40)
    @given(st.randoms(use_true_random=True), st.lists(_PIECES, min_size=1, max_size=5))
    def check(random, pieces):
        data = bytearray(random.choice(originals))
        for piece in pieces:
            at = random.randint(0, min(len(data), random.choice([40, 400, len(data)])))
            data[at : at + random.choice([len(piece)] * 6 + [0, 1, len(data)])] = piece
        with suppress(FouropError):
            assert parse(bytes(data)) is not None

    check()


@pytest.fixture
def odd_files(folder):
    voices = (DEMO / "voices.txt").read_text().replace("Struck glass harp", ODD)
    named = voices.replace("47 6c 61 73 73 48 61 72 70", ODD[:9].encode().hex(" "))
    title, note = Event(0, b"\xff\x03" + ODD.encode()), Event(0, b"\x90\x3c\x40")
    files = {
        f"{ODD}\udcff.txt": named.encode(),
        f"{ODD}\udcff.mid": write_midi_file([[title, note, Event(1, b"\x80\x3c\0")]], 96),
        f"{ODD}\udcff.scl": f"{ODD}\n1\n2/1\n".encode(),
        f"{ODD}\udcff.syx": b"nothing",
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return list(files)


@pytest.mark.parametrize(
    "line",
    [
        *READERS[:4],
        "show {} --pick 1",
        "show x {}",
        "show --{}",
        "find --in {}",
        "get {} --virtual",
        "get --port /{}",
        "set name={} --virtual",
        "press {} --virtual",
        "restore {} --virtual",
        "{}x",
    ],
)
def test_commands_print_odd_text_plainly(line, odd_files):
    for name in odd_files:
        printed = invoke(f"{line} --yes" if "convert" in line else line, name).output
        assert printed.replace("\n", "").isprintable()


def test_odd_titles_and_file_names_are_still_readable(odd_files):
    for name in odd_files[:3]:
        assert SHOWN in invoke("show {}", name).stdout
    for _ in ("read afresh", "from the cache"):
        assert run("find --in . glass").stdout.count(SHOWN) >= 2


def test_the_editor_shows_odd_text_plainly(odd_files, folder):
    with Terminal([*FOUROP, "--virtual", odd_files[0]], cwd=folder) as terminal:
        terminal.wait_for(f"Long name: {SHOWN}")
        terminal.press("enter")
        assert SHOWN in terminal.wait_for("OP1 output level")
        terminal.press("f7", "/", "x")
        terminal.wait_for(lambda text: "sounds in" in text or "sound in" in text)
    assert b"\x1b[41m" not in terminal.written
    for name in odd_files[1:]:
        editor = Editor(folder / name)
        assert editor.text.replace("\n", "").isprintable()
        editor.shell.close()


def test_a_closed_pipe_ends_a_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    assert run("show voices.txt", cwd=DEMO, stdout=writer).stderr == ""
    os.close(writer)


def test_ctrl_c_ends_a_command_quietly():
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*FOUROP, "show", "/dev/stdin"], **pipes) as process:
        process.stdin.write(bytes(1 << 20))  # More than a pipe holds, so it is being read.
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1].strip() == b"Aborted!"


def test_a_deleted_working_folder(folder, monkeypatch):
    (folder / "gone").mkdir()
    monkeypatch.chdir("gone")
    monkeypatch.setenv("HOME", str(folder))
    editor = Editor()
    (folder / "gone").rmdir()
    assert "has been deleted" in run("find --in .").stderr
    editor.press("f7 f2 +").command("w saved.syx")
    assert (folder / "saved.syx").exists()
    editor.shell.close()
