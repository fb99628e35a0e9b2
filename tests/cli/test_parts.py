"""Performances sent with their voices, parts of backups, and scales, to a unit on the bench."""

from contextlib import nullcontext
from pathlib import Path

import pytest

from fourop.core.errors import LinkError
from fourop.core.progress import Progress
from fourop.formats.contents import open_contents
from fourop.formats.parts import lone_ensemble
from fourop.formats.saving import encode_dumps
from fourop.transfers import placing
from fourop.transfers.snapshots import snapshots
from fourop.tx81z.dumps import Kind, read_dump
from fourop.tx81z.setup import Effects
from fourop.tx81z.tuning import TUNINGS
from fourop.tx81z.voice import bank_dump
from fourop.unit.unit import Unit
from tests.support.bench import Bench
from tests.support.commands import run
from tests.support.ensembles import LAYERS, PAD, PAD_FILE, THEIRS, changed, played, whole_unit
from tests.support.voices import VOICES


@pytest.fixture
def connect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pad.syx").write_bytes(PAD_FILE)
    Path("backup.syx").write_bytes(whole_unit(THEIRS, LAYERS[::-1]))

    def connect(voices=VOICES[:20], **options):
        Path("unit.syx").write_bytes(whole_unit(voices))
        bench = Bench(Unit.holding(open_contents(Path("unit.syx")).dumps), **options)
        for module in ("send", "backup"):
            monkeypatch.setattr(f"fourop.cli.{module}.connected", lambda _: nullcontext(bench.link))
        return bench

    return connect


def dumps_sent(bench):
    return [dump.kind for dump in map(read_dump, bench.sent) if dump]


def test_voices_go_to_free_slots_and_only_once(connect):
    bench = connect()
    assert "Theirs 1 in I21, Theirs 7 in I22, I10 as already" in run("send pad.syx").stderr
    assert changed(bench.unit, VOICES[:20]) == {21: "Theirs 1", 22: "Theirs 7"}
    assert played(bench.unit.performance) == ["I21", "I10", "A09", "I22"]
    bench.log.clear()
    run("send pad.syx --store PF02")
    assert Kind.VMEM not in dumps_sent(bench)
    assert played(bench.unit.stored_performance(161)) == ["I21", "I10", "A09", "I22"]


def test_one_snapshot_undoes_voices_and_performance(connect):
    unit = connect().unit
    run("send backup.syx --pick PF01 --with-voices --store PF05")
    assert unit.stored_performance(164).name.strip() == "Layer24"
    assert len(changed(unit, VOICES[:20])) == 2 and len(snapshots()) == 1
    run("restore last")
    assert (changed(unit, VOICES[:20]), unit.stored_performance(164)) == ({}, LAYERS[4])


def test_a_full_bank_loses_only_what_was_agreed_and_no_performance_plays(connect):
    bench = connect(VOICES)
    assert "replaces I31 Voice 31, I30 Voice 30." in run("send pad.syx", status=1).stderr
    assert dumps_sent(bench) == []
    run("send pad.syx --yes")
    assert changed(bench.unit, VOICES) == {30: "Theirs 7", 31: "Theirs 1"}


def test_chosen_slots(connect):
    unit = connect().unit
    assert "give a slot for each" in run("send pad.syx --voices-to I30", status=1).stderr
    assert "I03 Voice 3, played by 24 perf" in run("send pad.syx --voices-to I1-3", status=1).stderr
    run("send pad.syx --voices-to I25,I28-I29")
    assert played(unit.performance) == ["I25", "I28", "A09", "I29"]
    assert changed(unit, VOICES[:20]) == {25: "Theirs 1", 28: "Renamed", 29: "Theirs 7"}


def test_shared_effects_are_not_replaced_unasked(connect):
    unit, effects = connect().unit, Effects.initial().set("delay.level", 12)
    dumps = [*effects.dumps(), *PAD.set("effect", "delay").dumps()]
    Path("echo.syx").write_bytes(PAD_FILE[:4104] + b"".join(dump.message() for dump in dumps))
    assert "all performances share" in run("send echo.syx", status=1).stderr
    run("send echo.syx --yes")
    assert unit.record(Effects).get("delay.level") == "12"


def test_a_performance_of_presets_is_stored_with_its_effects(connect):
    unit, effects = connect().unit, Effects.initial().set("delay.level", 12)
    Path("echo.syx").write_bytes(b"".join(d.message() for d in (*effects.dumps(), *PAD.dumps())))
    run("send echo.syx --store PF02")
    assert (unit.record(Effects).get("delay.level"), unit.stored_performance(161)) == ("12", PAD)


def test_a_one_way_cable_stores_only_the_voices_that_are_played(connect):
    bench = connect(two_way=False)
    assert "whatever is in I01, I03, I07" in run("send pad.syx", status=1).stderr
    run("send pad.syx --voices-to I30-I32 --yes")
    assert changed(bench.unit, VOICES[:20]) == {30: "Theirs 1", 31: "Renamed", 32: "Theirs 7"}
    assert played(bench.unit.performance) == ["I30", "I31", "A09", "I32"]


def test_a_slot_that_was_filled_during_the_question_is_not_overwritten(connect):
    bench, ensemble = connect(), lone_ensemble(open_contents(Path("pad.syx")))
    plan = placing.plan_placing(ensemble, placing.read_room(bench.link, ensemble, Progress()))
    bench.unit.store_voice(20)
    with pytest.raises(LinkError, match="has just changed"):
        plan.carry_out(bench.link, None, Progress())
    assert dumps_sent(bench) == []


def test_several_voices_fill_slots_in_turn(connect):
    unit = connect().unit
    assert "holds one, not 2" in run("send backup.syx --pick 1-2", status=1).stderr
    assert "1 slot for 2" in run("send backup.syx --pick 1-2 --store I32", status=1).stderr
    run("send backup.syx --pick 1 --pick 5-6 --store I30")
    assert changed(unit, VOICES[:20]) == {30: "Theirs 1", 31: "Theirs 5", 32: "Theirs 6"}


def test_one_part_of_a_backup(connect):
    bench = connect()
    run("restore backup.syx --only performances")
    assert dumps_sent(bench) == [Kind.PMEM]
    assert bench.unit.stored_performance(160) == LAYERS[23]
    run("restore unit.syx --only PF02")
    run("restore backup.syx --only I07 --only effects")
    assert [bench.unit.stored_performance(at) for at in (160, 161)] == [LAYERS[23], LAYERS[1]]
    assert changed(bench.unit, VOICES[:20]) == {7: "Theirs 7"}
    assert "has no effects" in run("restore pad.syx --only effects", status=1).stderr
    assert "use bank, " in run("restore pad.syx --only drums", status=1).stderr


def test_a_whole_part_is_restored_from_a_backup_that_is_cut_off(connect):
    unit = connect().unit
    Path("cut.syx").write_bytes(Path("backup.syx").read_bytes()[:5000])
    assert "cut off" in run("restore cut.syx --only performances", status=1).stderr
    run("restore cut.syx --only bank")
    assert len(changed(unit, VOICES[:20])) == 32


def test_a_scale_is_sent_with_its_map(connect):
    bench = connect()
    Path("fifths.scl").write_text("Fifths\n2\n3/2\n2/1\n")
    Path("a.kbm").write_text("0\n0\n127\n60\n60\n440\n0\n")
    assert "performance that selects it" in run("send fifths.scl a.kbm").stderr
    assert dumps_sent(bench) == [Kind.KEYBOARD]
    tuning = bench.unit.record(TUNINGS["keyboard"])
    assert [round(tuning.pitch(key)) for key in (60, 61, 62)] == [69, 76, 81]
    assert "not a Scala scale" in run("send pad.syx a.kbm", status=1).stderr


def test_a_snapshot_is_named_for_what_was_done(connect):
    connect()
    Path("bank.syx").write_bytes(encode_dumps([bank_dump(THEIRS)], ".syx"))
    run("send bank.syx --yes")
    run("send bank.syx --pick 1 --pick 2 --store I05 --yes")
    run("restore bank.syx --only I07 --yes")
    run("restore last --yes")
    assert [path.stem.split("_", 2)[2] for path in reversed(snapshots())] == [
        "before_send_voice_bank", "before_store_I05_I06", "before_restore_I07",
        "before_restore_voice_bank",
    ]  # fmt: skip
