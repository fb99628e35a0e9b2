import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.formats.contents import open_contents
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE
from tests.support import needs
from tests.support.voices import records

PAIRS = {
    "factory_singles": [f"factory_bank_{letter}" for letter in "abcd"],
    "random_singles": ["random_bank"],
}


def voices_in(*names):
    return [e.voice for name in names for e in open_contents(needs.data(f"{name}.syx")).entries]


@pytest.fixture(params=PAIRS)
def pairs(request):
    """Each voice as the firmware sent it in a bank, and as a single."""
    packed = voices_in(*(f"unit/{bank}" for bank in PAIRS[request.param]))
    assert len(packed) >= 32
    return list(zip(packed, voices_in(f"unit/{request.param}"), strict=True))


def test_unpacking_equals_the_firmware(pairs):
    for packed, single in pairs:
        assert packed.as_loaded().data == single.data


def test_packing_equals_the_firmware(pairs):
    for packed, single in pairs:
        assert single.packed == packed.packed


def test_init_voice_is_the_firmwares():
    aced, vced = (dump.message() for dump in Voice.initial().dumps())
    assert aced[-2:] == b"\x43\xf7"
    assert vced[-18:] == b"INIT VOICEccc222\x3d\xf7"


def test_operators_are_stored_in_the_order_4_2_3_1():
    voice = Voice.initial().with_numbers({f"op{n}.out": n for n in (1, 2, 3, 4)})
    assert list(voice.data[10:52:13]) == list(voice.packed[7:40:10]) == [4, 2, 3, 1]


@given(records, st.integers(0, 99))
def test_an_edit_changes_only_its_own_bits(record, level):
    edited = Voice.from_packed(record).set("op1.out", level)
    assert edited.packed == record[:37] + bytes([level]) + record[38:]


@given(records)
def test_whatever_is_shown_can_be_typed(record):
    voice = Voice.from_packed(record)
    for field in VOICE:
        shown = voice.get(field.name)
        assert Voice.initial().set(field.name, shown).get(field.name) == shown or (
            field.name.endswith(".fine") and int(shown) > 7
        )


def test_out_of_range_values_are_kept_but_read_as_the_unit_would():
    voice = Voice.from_packed(bytes(128))
    assert (voice["op1.rr"], voice.set("alg", 3).packed[33]) == (1, 0)


def test_a_v50s_extra_bytes_survive_a_trip_through_singles():
    record = bytearray(Voice.initial().packed)
    record[84:88], record[94:101] = b"\1\2\x63\4", b"\1\2\3\1\5\6\7"
    record[9] |= 0x20
    dumps = Voice.from_packed(bytes(record)).file_dumps()
    assert [dump.kind.name for dump in dumps] == ["ACED3", "ACED2", "ACED", "VCED"]
    assert Voice.from_dumps(dumps).packed == record


@pytest.mark.parametrize(
    ("name", "typed", "shown"),
    [
        ("op2.ratio", "3.5", "3.50"),
        ("op2.ratio", "3,51", "3.50"),
        ("op2.ratio", "440 hz", "440Hz"),
        ("op2.detune", "-2", "-2"),
        ("op4.wave", "3", "W3"),
        ("lfo.wave", "tri", "triangle"),
        ("transpose", "-12", "C2"),
    ],
)
def test_values_are_typed_as_the_panel_shows_them(name, typed, shown):
    assert Voice.initial().set(name, typed).get(name) == shown


@pytest.mark.parametrize(
    ("name", "typed", "advice"),
    [
        ("alg", "9", "1-8"),
        ("op1.ratio", "nan", "0.50-27.57"),
        ("name", "Far too long a name", "up to 10"),
        ("feedbak", "1", "did you mean feedback"),
    ],
)
def test_a_refusal_says_what_would_do(name, typed, advice):
    with pytest.raises(ParameterError, match=advice):
        Voice.initial().set(name, typed)


def test_steps_stop_at_the_limits():
    assert Voice.initial().stepped("op1.out", 20)["op1.out"] == 99
    assert Voice.initial().stepped("op1.ratio", -16).get("op1.ratio") == "0.50"
