from dataclasses import astuple, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ndspy import soundBank

from fourop.core.errors import FormatError
from fourop.nitro.banks.bank import DISABLE, Bank, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.text import BankText
from fourop.nitro.banks.writing import write_bank
from fourop.nitro.compiled.sbnk import read_sbnk, write_sbnk, write_spdl
from tests.support.nitro_files import KIT, KIT_SBNK, damaged

BYTE = st.integers(0, 127)
SETTINGS = dict.fromkeys(("root", "attack", "decay", "sustain", "pan"), BYTE)
SETTINGS["release"] = BYTE | st.just(DISABLE)
FILES, GROUPS = st.integers(0, 65535).map(str), st.integers(0, 3)
SOUNDS = st.one_of(
    st.builds(Sound, st.just(Kind.PCM8), FILES, GROUPS, **SETTINGS),
    st.builds(Sound, st.just(Kind.PSG), duty=st.integers(1, 8), **SETTINGS),
    st.builds(Sound, st.just(Kind.NOISE), **SETTINGS),
    st.just(Sound(Kind.NULL)),
)


@st.composite
def programs(draw, number):
    layout = draw(st.sampled_from(Layout))
    keys = sorted(draw(st.sets(BYTE, min_size=1, max_size=8)))
    spans = {
        Layout.SINGLE: [(0, 127)],
        Layout.DRUM_SET: zip(keys, [*(key - 1 for key in keys[1:]), keys[-1]], strict=True),
        Layout.KEY_SPLIT: zip([0, *(key + 1 for key in keys)], keys, strict=False),
    }
    return Program(number, layout, tuple(Zone(*span, draw(SOUNDS)) for span in spans[layout]))


BANKS = st.sets(BYTE, max_size=5).flatmap(lambda n: st.tuples(*map(programs, sorted(n)))).map(Bank)


def write(bank):
    return write_sbnk(bank, lambda sound: int(sound.file))


def read(data):
    return read_sbnk(data, lambda group, index: (Kind.PCM8, str(index)))


def heard(bank):
    """The sound of each key of each program."""
    return {
        (program.number, key): zone.sound
        for program in bank.programs
        for zone in program.zones
        for key in range(zone.low, zone.high + 1)
    }


def notes_by_key(instrument):
    if isinstance(instrument, soundBank.RangeInstrument):
        return enumerate(instrument.noteDefinitions, instrument.firstPitch)
    if isinstance(instrument, soundBank.RegionalInstrument):
        regions = instrument.regions[::-1]
        return {k: r.noteDefinition for r in regions for k in range(r.lastPitch + 1)}.items()
    return enumerate([instrument.noteDefinition] * 128)


def test_the_known_example_byte_for_byte():
    bank = BankText(KIT.encode()).bank
    assert write_sbnk(bank, lambda _: 0) == KIT_SBNK
    assert write_spdl(bank) == b"#define PRG_LEAD 0\n"


@given(BANKS)
def test_ndspy_reads_every_field(bank):
    theirs = soundBank.SBNK(write(bank))
    notes = {
        (number, key): note
        for number, instrument in enumerate(theirs.instruments)
        if instrument
        for key, note in notes_by_key(instrument)
    }
    assert notes.keys() == heard(bank).keys()
    for place, sound in heard(bank).items():
        note = notes[place]
        assert note.type == {Kind.PCM8: 1, Kind.PSG: 2, Kind.NOISE: 3, Kind.NULL: 5}[sound.kind]
        if sound.kind is Kind.PCM8:
            assert (note.waveID, note.waveArchiveIDID) == (int(sound.file), sound.group)
        if sound.kind is Kind.PSG:
            assert note.dutyCycle == sound.duty - 1
        if sound.kind is not Kind.NULL:
            found = (note.pitch, note.attack, note.decay, note.sustain, note.release, note.pan)
            assert found == astuple(sound)[4:]


@given(BANKS)
def test_what_ndspy_saves_reads_back_and_can_be_written_as_text(bank):
    found, problems = read(bytes(soundBank.SBNK(write(bank)).save()[0]))
    assert heard(found) == heard(bank) and not problems
    assert write(BankText(write_bank(found)).bank) == write(bank)


def test_every_program_number_can_be_used():
    sounds = (Sound(Kind.PCM8, str(number)) for number in range(32768))
    bank = Bank(tuple(Program(int(s.file), Layout.SINGLE, (Zone(0, 127, s),)) for s in sounds))
    assert read(write(bank)) == (bank, [])


def test_a_set_that_programs_share_is_stored_once():
    text = BankText(KIT.replace("2 : DRUM", "1 : DRUM_SET, _KIT\n2 : DRUM").encode())
    assert len(write_sbnk(text.bank, lambda _: 0)) == len(KIT_SBNK)


def test_a_drum_that_fills_the_last_keys_keeps_them():
    drums = Program(0, Layout.DRUM_SET, (Zone(36, 40, Sound(Kind.NOISE)),))
    text = write_bank(read(write(Bank((drums,))))[0])
    assert heard(BankText(text).bank) == heard(Bank((drums,)))


@pytest.mark.parametrize(
    ("at", "value", "problem", "sound"),
    [
        (0x3C, 4, "by their address", Sound(Kind.NULL)),
        (0x55, 200, "lowered", Sound(Kind.PSG, "", 0, 4, 60, 127, 100, 90, 123, 127)),
        (0x3C, 9, "1 damaged program", None),
        (0x3E, 1, "1 damaged program", None),
    ],
)
def test_what_text_cannot_say_is_reported(at, value, problem, sound):
    bank, [said] = read(KIT_SBNK[:at] + bytes([value]) + KIT_SBNK[at + 1 :])
    assert problem in said and heard(bank).get((0, 60)) == sound
    assert bank.programs[-2:] == read(KIT_SBNK)[0].programs[-2:]


def test_overlapping_records_cannot_make_a_vast_bank():
    single = Program(0, Layout.SINGLE, (Zone(0, 127, Sound(Kind.NOISE)),))
    data = bytearray(write(Bank((replace(single, number=999),))))
    for number in range(1000):
        data[0x3C + 4 * number : 0x40 + 4 * number] = ((4100 + 12 * number) << 8 | 16).to_bytes(
            4, "little"
        )
    data = data.ljust(4100, b"\0") + bytes([0, 127, 3, *[0] * 9]) * 1200
    bank, [problem] = read(bytes(data))
    assert 0 < len(bank.programs) < 100 and "damaged" in problem


@given(damaged(KIT_SBNK))
def test_whatever_is_read_from_a_damaged_bank_makes_faultless_text(data):
    try:
        bank, _ = read(data)
    except FormatError:
        return
    text = BankText(write_bank(bank))
    assert not text.errors and heard(text.bank) == heard(bank)
