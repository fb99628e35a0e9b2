"""A home folder that the first release wrote opens whole."""

import json
import shutil
from contextlib import closing

import pytest

from fourop.formats.contents import open_contents
from fourop.library.favourites import Favourites
from fourop.song.lyra import Song
from fourop.storage import locations
from fourop.storage.settings import load_settings, recall, remember
from fourop.transfers.connection import Connection, recall_ports
from fourop.transfers.remembered import SavedUnit, with_saved_twin
from fourop.transfers.snapshots import snapshots
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning
from tests.support import needs
from tests.support.bench import Bench
from tests.support.commands import run
from tests.support.editor import Editor

FOLDERS = {"CONFIG": ".config", "DATA": ".local/share", "STATE": ".local/state"}


@pytest.fixture(autouse=True)
def released(tmp_path, monkeypatch):
    home = shutil.copytree(needs.data("..") / "cases/released", tmp_path / "home")
    for path in (home, *home.rglob("*")):
        path.chmod(0o755 if path.is_dir() else 0o644)
    for name, folder in FOLDERS.items():
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / folder))
    for journal in locations.recovery_folder().glob("*.json"):
        journal.write_text(journal.read_text().replace("@HOME@", str(home)))
    return home


@pytest.fixture
def editor():
    editor = Editor(connection=Connection(virtual=True))
    with closing(editor.shell):
        yield editor


@pytest.mark.parametrize("keys", ["r", "d U enter"])
def test_all_nine_pieces_of_unsaved_work_come_back(editor, released, keys):
    assert "Recovered" in editor.press(keys).text
    drafts = {d.name: d.document for d in editor.session.drafts if d.document.modified}
    work = {name: document.value for name, document in drafts.items()}
    assert len(work) == 9
    assert (work["voice"].name.strip(), work["voice"].get("op2.ratio")) == ("UnsavedEP", "3.50")
    assert work["performance"].name.strip() == "UnsavedPF"
    assert work["performance"]["inst1.volume"] == 77
    for name, table in (("octave", OctaveTuning), ("keyboard", KeyboardTuning)):
        changes = drafts[name].source.saved.changes_to(work[name])
        assert changes == {2 * table.keys.index(60) + 1: 1}
    song = Song.read((released / "banks/song.lyr").read_bytes())
    assert drafts["song"].source.saved == song != work["song"]
    programs = drafts["nitro"].source.saved.bank.programs
    assert {p.number for p in programs} - {p.number for p in work["nitro"].bank.programs} == {0}
    assert [len(work[f"{side}-bank"].rows) for side in ("left", "right")] == [31, 1]
    assert [dump.kind.noun for dump in work["sampler"].dumps] == ["performance"]
    assert "Saved UnsavedEP" in editor.press("f2 w").text
    assert open_contents(released / "banks/voices.syx").entries[1].voice == work["voice"]


def test_the_editor_has_its_theme_keys_and_knobs(editor):
    assert editor.shell.context.theme.name == "mine"
    assert editor.shell.connecting.knobs.claim(74, 0)
    assert editor.shell.connecting.knobs.claim(71, 0)
    assert "Keys" in editor.press("l f10").text


def test_settings_and_state_are_read_and_survive_a_write():
    settings = load_settings()
    assert (settings.problems, settings.audio, settings.pauses.level) == ([], False, 150)
    remember("theme", "lcd")
    assert recall("knobs") == {"74": "op1.out", "71": "lfo.speed"}
    port = Connection().resolved(settings)
    assert (port.output, port.api, port.keyboard) == ("fourop TX81Z:in", "jack", "Knobs:out")
    assert recall("channels") == {"fourop TX81Z:in": 2}
    assert recall_ports("sampler").channel == 0


def test_favourites_and_the_snapshot_open():
    (favourites := Favourites()).reload()
    assert len(favourites) == 2
    [snapshot] = snapshots()
    assert len(open_contents(snapshot).entries) == 32


def test_the_virtual_unit_keeps_its_memory_and_panel():
    before = locations.virtual_memory().read_bytes()
    with closing(SavedUnit()) as saved_unit:
        assert saved_unit.unit.stored_voice(2).name == "Tower Bell"
        carried_on = saved_unit.unit.voice
    assert locations.virtual_memory().read_bytes() == before
    assert carried_on != SavedUnit(locations.virtual_memory()).unit.voice


def test_the_ports_twin_is_taken_up():
    link = Bench().link
    link.name = "fourop TX81Z:in"
    link.channel = 2
    assert with_saved_twin(link).twin.stored_voice(0).name.strip() == "GlassHarp"


def test_every_saved_file_opens_with_no_warning(released):
    paths = [*(released / "banks").iterdir(), *snapshots(), locations.virtual_memory()]
    assert len(paths) == 7
    for path in paths:
        assert json.loads(run("show --json", path).stdout)["warnings"] == []
