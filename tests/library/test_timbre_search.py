import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fourop.core.errors import FouropError
from fourop.core.progress import CancelledError, Progress
from fourop.library import timbre_search, timbre_workers
from fourop.library.index import Index
from fourop.sound import timbre
from fourop.storage import locations
from fourop.tx81z.voice import Voice, bank_dump
from tests.support.voices import named, single

BRIGHTER = [named(f"Level {level}").set("op2.out", level) for level in (60, 70, 80, 90)]
MANY = [named("Many").set("op2.out", 60 + n % 32).set("op3.out", n // 32) for n in range(640)]


def write(path, voices):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"".join(map(single, voices)))


def rankings(folder, voice=BRIGHTER[-1], progress=None):
    index = Index(folder)
    index.refresh(Progress())
    for ranking in index.rankings(timbre.Example.of_voice(voice), progress or Progress()):
        yield [(hit.name, hit.distance) for hit in index.search("", ranking, group=False)]


@pytest.fixture
def rendered(monkeypatch):
    """The name of each voice as it is rendered, which is here, one at a time."""
    names = []

    def measured(numbers, record, progress):
        for number in numbers:
            progress.check()
            voice = Voice.from_packed(record(number))
            names.append(voice.name.strip())
            yield [(number, timbre.of_voice(voice))]

    monkeypatch.setattr(timbre_search, "measured", measured)
    return names


def test_workers_rank_by_sound_and_only_a_copy_is_at_no_distance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    unheard = BRIGHTER[-1].set("name", "Unheard").set("op4.ar", 3).set("op4.wave", 5)
    write(tmp_path / "a.syx", [unheard, *BRIGHTER])
    names, distances = zip(*list(rankings(tmp_path))[-1], strict=True)
    assert names == ("Level 90", "Unheard", "Level 80", "Level 70", "Level 60")
    assert distances[:2] == (0, 1)


def test_the_nearest_by_parameters_are_listed_and_rendered_first(tmp_path, rendered):
    write(tmp_path / "a.syx", BRIGHTER)
    first, *_ = rankings(tmp_path)
    assert first == [("Level 90", 0), ("Level 80", None), ("Level 70", None), ("Level 60", None)]
    assert rendered == [name for name, _ in first]


def test_a_sound_is_rendered_once_whatever_its_name_or_place(tmp_path, rendered):
    write(tmp_path / "here/a.syx", BRIGHTER * 2)
    write(tmp_path / "there/b.syx", [voice.set("name", "Other") for voice in BRIGHTER])
    here, (there,) = list(rankings(tmp_path / "here"))[-1], rankings(tmp_path / "there")
    assert [distance for _, distance in there] == [distance for _, distance in here[::2]]
    assert len(rendered) == 4


def test_a_cancelled_run_is_resumed(tmp_path, rendered):
    write(tmp_path / "a.syx", BRIGHTER)
    with pytest.raises(CancelledError):
        list(rankings(tmp_path, progress=Progress(lambda p: p.share >= 0.5 and p.cancel())))
    assert len(rendered) == 2
    first, *_ = rankings(tmp_path)
    assert [distance is None for _, distance in first] == [False, False, True, True]
    assert len(rendered) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"junk" * 999,
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(timbre.of_voice(BRIGHTER[1]), bytes(timbre.SIZE)),
    ],
)
def test_a_damaged_cache_is_rebuilt(tmp_path, rendered, damage):
    write(tmp_path / "a.syx", BRIGHTER)
    *_, before = rankings(tmp_path)
    path = locations.index_folder() / "timbres.sqlite"
    path.write_bytes(damage(path.read_bytes()))
    rendered.clear()
    assert list(rankings(tmp_path))[-1] == before
    assert "Level 70" in rendered
    assert list(rankings(tmp_path)) == [before]


def test_timbres_from_another_version_are_rendered_again(tmp_path, rendered, monkeypatch):
    write(tmp_path / "a.syx", BRIGHTER)
    list(rankings(tmp_path))
    monkeypatch.setattr(timbre, "VERSION", timbre.VERSION + 1)
    assert list(rankings(tmp_path))[-1:] == list(rankings(tmp_path))
    assert len(rendered) == 8


def test_it_works_with_no_voices_and_with_nowhere_to_keep_a_cache(tmp_path, home, rendered):
    (home / "cache").write_text("in the way")
    assert list(rankings(tmp_path)) == [[]]
    write(tmp_path / "a.syx", BRIGHTER)
    assert list(rankings(tmp_path))[-1][-1][1] > 0


def test_a_worker_that_dies_is_reported_and_prints_nothing(tmp_path, monkeypatch, capfd):
    (tmp_path / "numpy.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(FouropError, match="stopped unexpectedly"):
        list(timbre_workers.measured([0], lambda _: MANY[0].packed, Progress()))
    assert capfd.readouterr() == ("", "")


def is_running(process):
    try:
        return ") Z " not in Path(f"/proc/{process}/stat").read_text()
    except OSError:
        return False


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_workers_end_with_the_program_and_their_work_is_kept(tmp_path, ending):
    banks = (bank_dump(MANY[at : at + 32]).message() for at in range(0, len(MANY), 32))
    (tmp_path / "a.syx").write_bytes(b"".join(banks))
    command = ["find", "--in", tmp_path, "--like", tmp_path / "a.syx", "--pick", "1"]
    store = timbre_search.Store("timbres", timbre.VERSION)
    with subprocess.Popen(
        [sys.executable, "-m", "fourop", *command], stderr=subprocess.PIPE
    ) as program:
        until(lambda: list(store.items()))
        children = Path(f"/proc/{program.pid}/task/{program.pid}/children").read_text().split()
        program.send_signal(getattr(signal, ending))
        assert b"Traceback" not in program.stderr.read()
    assert len(children) == min(timbre_workers.cores(), len(MANY) // 4)
    until(lambda: not any(map(is_running, children)))
    assert 0 < len(list(store.items())) < len(MANY)
