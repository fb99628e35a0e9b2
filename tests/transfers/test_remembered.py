import shutil
from contextlib import closing

import pytest

from fourop.formats.contents import open_contents
from fourop.storage import locations
from fourop.transfers.remembered import SavedUnit, load_presets, save_presets, with_saved_twin
from fourop.tx81z.dumps import read_dump
from fourop.tx81z.messages import System, system_change
from fourop.unit.memory import MEMORY_KINDS, stand_in_bank
from tests.support import needs
from tests.support.bench import Bench
from tests.support.units import firmware_messages, press, shown

STORE_IN_I02 = "utility next next dec play hold-store inc inc release-store inc"


@pytest.fixture
def file(tmp_path):
    return shutil.copyfile(needs.data("unit/random_whole_unit.syx"), tmp_path / "unit.syx")


def run(buttons, file=None):
    with closing(SavedUnit(file)) as saved_unit:
        press(saved_unit.unit, buttons)
    return saved_unit.unit


def test_it_starts_with_the_demo_voices_and_performances():
    assert shown(run("play")) == "PF01 Glass Dawn |I01/I18/ * / * →"
    assert not locations.virtual_memory().exists()


def test_it_carries_on_from_where_it_was():
    run(STORE_IN_I02 + " edit next inc")
    assert shown(run("play")) == "pLAY SINGLE     |I02  GlassHarp  "
    assert open_contents(locations.virtual_memory()).entries[1].voice.name == "GlassHarp"


def test_a_file_always_starts_in_play_single_and_is_written_only_when_memory_changes(file):
    stamp = file.stat().st_mtime_ns
    run("inc edit inc", file)
    assert shown(run("", file)) == "PLAY SINGLE     |I01  I18-j-c7ck "
    assert file.stat().st_mtime_ns == stamp
    run(STORE_IN_I02, file)
    assert run("inc", file).voice.name == "I18-j-c7ck"


def test_memory_is_written_as_soon_as_it_changes_and_changed_back_is_the_same_file(file):
    before, saved_unit = file.read_bytes(), SavedUnit(file)
    saved_unit.save_on_change()
    press(saved_unit.unit, "utility inc")
    assert file.read_bytes() != before
    press(saved_unit.unit, "dec")
    assert file.read_bytes() == before


def test_a_missing_file_is_made(tmp_path):
    run("", tmp_path / "new.syx")
    assert tuple(d.kind for d in open_contents(tmp_path / "new.syx").dumps) == MEMORY_KINDS


@pytest.mark.parametrize("name", ["unit/random_singles.syx", "unit/random_whole_unit.syx"])
def test_a_file_of_singles_or_a_read_only_one_is_left_alone(name, tmp_path, caplog):
    file = shutil.copyfile(needs.data(name), tmp_path / "copy.syx")
    file.chmod(0o644 if "singles" in name else 0o444)
    run(STORE_IN_I02, file)
    assert file.read_bytes() == needs.data(name).read_bytes()
    assert "not kept" in caplog.text


def test_exclusive_off_does_not_last(file):
    assert not run("utility next inc" + " next" * 7 + " dec", file).setting(System.EXCLUSIVE)
    assert run("", file).setting(System.EXCLUSIVE)


@pytest.mark.parametrize("junk", [b"", b"[]", b'{"version": 2}', b"\xff\xfe", b"[" * 100_000])
def test_damage_means_a_fresh_start(junk):
    run(STORE_IN_I02)
    for path in (locations.virtual_memory(), *locations.panel_folder().iterdir()):
        path.write_bytes(junk)
    assert shown(run("inc")) == "PLAY SINGLE     |I02  Tine Piano "
    assert locations.virtual_memory().with_suffix(".damaged").read_bytes() == junk


def test_fetched_presets_reach_every_unit_and_twin():
    bank = read_dump(firmware_messages("factory_bank_a")[0]).data
    save_presets({"A": bank, "B": stand_in_bank("B")})
    assert load_presets() == {"A": bank} == with_saved_twin(Bench().link).twin.presets
    assert run("next").voice.dumps()[1].message() == firmware_messages("factory_singles")[1]


def test_a_ports_twin_is_remembered_unless_the_run_was_cut_short():
    link = with_saved_twin(Bench().link)
    link.send_changes(system_change(System.PROTECT, 0))
    link.close()
    assert with_saved_twin(Bench().link).twin.lcd[1] == "Mem Protect:off "
    assert with_saved_twin(Bench().link).twin.side is None
