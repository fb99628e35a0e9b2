import pytest

from fourop.storage.locations import demo_folder
from fourop.tx81z.dumps import read_dump
from fourop.tx81z.voice import unpack_bank
from fourop.tx81z.voice_table import OPERATORS
from tests.support import needs
from tools import make_demo


def bank(path):
    return unpack_bank(read_dump(path.read_bytes()).data)


VOICES = bank(demo_folder() / "voices.syx")


def test_the_files_are_what_the_tool_writes():
    shipped = {path.name: path.read_bytes() for path in demo_folder().glob("voices.*")}
    assert shipped == make_demo.files(), "run: python -m tools.make_demo"


@pytest.mark.parametrize("voice", VOICES, ids=lambda voice: voice.name)
def test_each_voice_is_in_range_and_can_be_heard(voice):
    assert voice.as_loaded().data == voice.data
    assert any(
        voice[f"op{n}.out"] >= 85 and voice[f"op{n}.ar"] >= 10 for n in voice.algorithm.carriers
    )


@pytest.mark.parametrize("design", make_demo.DESIGNS, ids=lambda design: design.name)
def test_the_table_holds_only_frequencies_that_the_unit_has(design):
    wanted = [f if isinstance(f, str) else f"{f:.2f}" for f, *_ in design.operators]
    assert [design.voice().get(f"op{n}.ratio") for n in OPERATORS] == wanted


def test_the_bank_shows_off_the_whole_instrument():
    assert len({voice.name for voice in VOICES} - {"INIT VOICE"}) == 32
    assert {voice["alg"] for voice in VOICES} == set(range(8))
    assert {voice[f"op{n}.wave"] for voice in VOICES for n in OPERATORS} == set(range(8))
    assert any(voice["op1.fixed"] for voice in VOICES)


def test_no_voice_shares_its_operators_with_a_factory_voice():
    banks = [needs.data(f"unit/factory_bank_{letter}.syx") for letter in "abcd"]
    factory = {voice.packed[:40] for path in banks for voice in bank(path)}
    assert not factory & {voice.packed[:40] for voice in VOICES}
