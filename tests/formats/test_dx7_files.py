"""DX7 voices in every wrapping, and nothing else taken for them."""

import random

import pytest

from fourop.core.errors import FormatError, LimitError
from fourop.dx7 import dumps
from fourop.dx7.voice import Dx7Voice
from fourop.formats.contents import read_contents
from fourop.formats.dx7_conversion import encode_dx7
from fourop.formats.dx7_files import is_dx7, read_dx7
from fourop.formats.kinds import DX7, kind_of
from tests.formats.test_logged_dumps import LOGS, PLAIN
from tests.support import needs
from tests.support.dexed import dexed
from tests.support.dx7_files import framed, records, rom1a_bytes
from tests.support.voices import BANK, VOICES


@pytest.fixture
def bank():
    return rom1a_bytes()


@pytest.fixture
def single(bank):
    return Dx7Voice.from_packed(records(bank)[10]).data


def clean_records(data):
    file = read_dx7(data)
    assert not file.warnings and not any(entry.doubt for entry in file.entries)
    return [entry.record for entry in file.entries]


def test_of_all_the_shared_files_only_the_dx7s_are_taken():
    files = [path for path in needs.data("..").rglob("*") if path.is_file()]
    taken = {path.name for path in files if is_dx7(path.read_bytes())}
    assert taken == {path.name for path in needs.data("other-synths").glob("dx7*")}
    for name in taken:
        data = needs.data(f"other-synths/{name}").read_bytes()
        assert kind_of(data) is DX7 and len(clean_records(data)) == 32


def test_the_fields_are_those_of_the_data_sheet(bank):
    brass, piano = (read_dx7(framed(bank)).entries[at].voice for at in (0, 10))
    assert (brass.name, brass["alg"], brass["op1.r1"], brass["op1.detune"]) == (
        "BRASS   1", 21, 72, 14,
    )  # fmt: skip
    assert [piano[f"op2.{name}"] for name in ("coarse", "out", "kvs", "rs")] == [14, 58, 7, 3]


FORMS = {
    "bare": lambda bank: bank,
    "channel 16": lambda bank: framed(bank, 15),
    "no F7": lambda bank: framed(bank)[:-1],
    "bit 7 in the sum": lambda bank: framed(bank)[:-2] + bytes([0x80 | framed(bank)[-2], 0xF7]),
    "clock inside": lambda bank: framed(bank)[:900] + b"\xf8" + framed(bank)[900:],
    "MacBinary": lambda bank: b"\0\5ROM1A".ljust(128, b"\0") + framed(bank) + bytes(120),
    "header, no SysEx": lambda bank: b"LIBRARIAN 1.0\0" + bank,
    "header and trailer": lambda bank: b"LIBRARIAN 1.0\0" + bank + b"END",
    "hex": lambda bank: PLAIN(framed(bank)).encode(),
    "hex in UTF-16": lambda bank: PLAIN(framed(bank)).encode("utf-16"),
    "bare in hex": lambda bank: PLAIN(bank).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_bank_in_any_form(form, bank):
    data = FORMS[form](bank)
    assert clean_records(data) == records(bank)
    assert is_dx7(data)
    with pytest.raises(FormatError, match=r"is a DX7 bank, .* --to tx81z"):
        read_contents(data, "it")


@pytest.mark.parametrize("form", LOGS)
def test_dumps_are_read_out_of_any_log(form, bank, single):
    assert clean_records(LOGS[form](framed(bank)).encode()) == records(bank)
    assert clean_records(LOGS[form](framed(single)).encode()) == [single]


def test_bare_singles_and_several_dumps(bank, single):
    assert clean_records(single) == [single]
    assert clean_records(single * 32) == [single] * 32
    assert clean_records(bank[:128]) == [bank[:128]]
    assert clean_records(framed(single, 3) + framed(bank) * 2) == [single, *records(bank) * 2]


@pytest.mark.parametrize(
    ("damage", "count", "words"),
    [
        (lambda dump: dump[:-2] + b"\0\xf7", 32, "has a bad checksum"),
        (lambda dump: dump[:1400], 10, "is cut off"),
        (lambda dump: dump[:500] + dump[503:], 31, "has lost bytes"),
        (lambda dump: dump[:500] + b"\1\2" + dump[500:], 32, "has more bytes"),
        (lambda dump: dump[6:1400], 10, "do not make whole banks"),
    ],
)
def test_damage_makes_every_voice_doubtful(bank, damage, count, words):
    file = read_dx7(damage(framed(bank)))
    assert [bool(entry.doubt) for entry in file.entries] == [True] * count
    assert words in file.warnings[0]


def test_a_file_of_both_kinds_is_still_a_tx81zs(bank):
    data = framed(bank) + BANK
    assert not is_dx7(data)
    assert [entry.voice for entry in read_contents(data, "it").entries] == list(VOICES)
    assert clean_records(data) == records(bank)


@pytest.mark.parametrize("missing", [161, 163, 900])
def test_a_dx7_dump_does_not_fill_up_a_cut_off_bank(missing, single, bank):
    cut = BANK[:-missing]
    for dump in (framed(single), framed(bank)):
        assert read_contents(cut + dump, "it").dumps == read_contents(cut, "it").dumps


def test_a_four_operator_bank_under_a_dx7s_header_is_not_taken():
    data = BANK[:3] + b"\x09" + BANK[4:]
    assert not is_dx7(data) and not read_dx7(data).entries


@pytest.mark.parametrize("size", [128, 155, 4096, 4960])
def test_other_data_of_the_same_size_is_not_taken(size):
    chance = random.Random(size)
    noises = [bytes(chance.choices(range(top), k=size)) for top in (16, 64, 100, 128) * 20]
    for data in (bytes(size), b" " * size, (b"some words\0" * size)[:size], *noises):
        assert not is_dx7(data)


def test_any_damage_gives_voices_in_range_or_a_refusal(bank):
    chance = random.Random(7)
    for _ in range(150):
        data = bytearray(chance.choice(list(FORMS.values()))(bank))
        at = chance.randrange(len(data))
        data[at : at + chance.choice([0, 1, 300, 9999])] = chance.randbytes(chance.randrange(4))
        if is_dx7(bytes(data)):
            voice = chance.choice(read_dx7(bytes(data)).entries).voice
            assert dumps.single_message(voice)[1:-1].isascii()


def test_the_limit(bank, monkeypatch):
    monkeypatch.setattr(dumps, "MOST_VOICES", 40)
    with pytest.raises(LimitError, match=r"big\.syx is over the limit of 40 DX7 voices"):
        read_dx7(framed(bank) * 2, "big.syx")


def test_dexed_loads_what_is_written(bank, tmp_path):
    voices = [entry.voice for entry in read_dx7(bank).entries]
    assert encode_dx7(voices, ".syx") == framed(bank)
    (tmp_path / "few.syx").write_bytes(encode_dx7(voices[9:12], ".syx", channel=4))
    patches = dexed().Patch.load_bank(str(tmp_path / "few.syx"))
    assert [bytes(patch.to_packed()) for patch in patches[:3]] == records(bank)[9:12]
    assert {patch.name.strip() for patch in patches[3:]} == {"INIT VOICE"}
    single = encode_dx7(voices[10:11], ".syx")
    assert single == framed(single[6:-2])
    assert bytes(dexed().Patch.from_sysex(single[6:-1]).to_packed()) == records(bank)[10]
