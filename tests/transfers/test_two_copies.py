"""What other copies of fourop, running now or newer, have stored is never overwritten."""

import json
import os
import subprocess
import sys

import pytest

from fourop.formats.contents import open_contents
from fourop.storage import locations
from fourop.storage.replaced import replaced_files
from fourop.storage.settings import load_settings, recall, remember
from fourop.transfers.remembered import SavedUnit, with_saved_twin
from fourop.tx81z.dumps import Kind
from fourop.tx81z.voice import Voice
from tests.support.bench import Bench

NEWER = json.dumps({"version": 99, "more": "than is known"})


def store(saved_unit, slot, name):
    bank, voice = bytearray(saved_unit.unit.memory[Kind.VMEM]), Voice.initial().set("name", name)
    bank[slot * 128 : slot * 128 + 128] = voice.packed
    saved_unit.unit.memory[Kind.VMEM] = bytes(bank)
    saved_unit.close()


def names(path):
    return [entry.voice.name.strip() for entry in open_contents(path).entries[:4]]


@pytest.mark.parametrize("named", [False, True])
def test_two_virtual_units_keep_each_others_voices(tmp_path, named):
    file = tmp_path / "unit.syx" if named else None
    first, second, idle = SavedUnit(file), SavedUnit(file), SavedUnit(file)
    store(first, 1, "First")
    store(second, 2, "Second")
    store(first, 3, "Again")
    idle.close()
    assert names(file or locations.virtual_memory()) == ["GlassHarp", "First", "Second", "Again"]
    assert not replaced_files()


def test_when_both_store_in_one_slot_the_earlier_voice_is_kept_aside():
    first, second = SavedUnit(), SavedUnit()
    store(first, 1, "First")
    store(second, 1, "Second")
    assert names(locations.virtual_memory())[1] == "Second"
    assert names(replaced_files()[0].copy)[1] == "First"


def test_racing_programs_lose_no_state_and_no_favourite():
    script = """
import sys
from fourop.formats.contents import Entry
from fourop.library.favourites import Favourites
from fourop.storage.settings import remember
from fourop.tx81z.voice import Voice
print(flush=True), input()
for name in (f"{sys.argv[1]}{number}" for number in range(20)):
    remember(name, 1)
    Favourites().add(Entry(Voice.initial().set("name", name)))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    racers = [subprocess.Popen([sys.executable, "-c", script, name], **pipes) for name in "ab"]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        os.write(racer.stdin.fileno(), b"\n")
    for racer in racers:
        racer.communicate()
    assert all(recall(f"{name}{number}") for name in "ab" for number in range(20))
    assert len(open_contents(locations.favourites_file()).entries) == 40


def test_state_and_panels_from_a_newer_version_are_left_alone():
    SavedUnit().close()
    with_saved_twin(Bench().link).close()
    paths = [locations.state_file(), *locations.panel_folder().iterdir()]
    assert len(paths) == 3
    for path in paths:
        path.write_text(NEWER)
    remember("theme", "lcd")
    SavedUnit().close()
    with_saved_twin(Bench().link).close()
    assert [path.read_text() for path in paths] == [NEWER] * 3
    assert "newer fourop" in load_settings().problems[0]
