"""`--pick` means the same to every command."""

from pathlib import Path

import pytest

from fourop.formats.contents import open_contents
from fourop.formats.picking import select
from fourop.tx81z.performance import Performance, performance_bank
from tests.support.commands import run
from tests.support.voices import BANK

PERFORMANCES = [Performance.initial().set("performance.name", f"Layer{n}") for n in range(1, 25)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    performances = performance_bank(PERFORMANCES).message()
    Path("both.syx").write_bytes(BANK + performances)
    Path("alone.syx").write_bytes(performances)


def held(name):
    contents = open_contents(Path(name))
    records = [*(e.voice for e in contents.entries), *select(contents, None).performances.values()]
    return [record.name.strip() for record in records]


@pytest.mark.parametrize(
    "picking", ["both.syx --pick PF03", "both.syx --pick layer3", "alone.syx --pick 3"]
)
def test_a_performance_is_converted_sent_and_stored(picking):
    run(f"convert {picking} -o converted.syx")
    run(f"send {picking}")
    run("receive performance -o buffer.syx")
    run(f"send {picking} --store PF05")
    run("receive PF05 -o slot.syx")
    assert held("converted.syx") == held("buffer.syx") == held("slot.syx") == ["Layer3"]


def test_a_bare_number_is_a_voice_unless_the_slot_is_a_performances():
    assert "Sent Voice 3" in run("send both.syx --pick 3").stderr
    assert "Stored Layer3" in run("send both.syx --pick 3 --store PF01").stderr
    assert "use PF01-PF24" in run("send both.syx --pick PF03 --store I01", status=1).stderr
    assert "PF01 to PF24" in run("send both.syx --pick PF30", status=1).stderr


def test_performances_are_counted_through_several_files():
    run("convert both.syx alone.syx --pick PF26 -o out.syx")
    assert held("out.syx") == ["Layer2"]
