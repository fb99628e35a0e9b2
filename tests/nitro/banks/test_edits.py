from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import Kind, Layout
from fourop.nitro.banks.syntax import FIELDS, spell
from fourop.nitro.banks.text import BankText
from tests.support.bank_texts import keys, meaning, sounds

KIT = """@PATH "aif" ; ピアノの表
@INSTLIST
  2*5 : PCM8 , "a.wav" ,, 1<<4,2,3,4   ; first
BELL  : PCM8, "b.wav", cn5, 1, 2, 3, 4, 5
DRUMS : DRUM_SET, _KIT
WIDE = 20 : KEY_SPLIT, _SPLIT
@DRUM_SET
_KIT =
cn2 : NOISE, , 1,2,3,4
@KEY_SPLIT
@WGROUP 2 ; shared
_SPLIT =
bn3 : NULL
bn4 : PCM16, "c.wav", , 1,2,3,4
bn5 : PCM16, "d.wav", , 1,2,3,4"""
TEXT = BankText(KIT.encode())
AS_SAVED = [
    KIT.encode(),
    KIT.replace("\n", "\r").encode("utf-16"),
    KIT.replace("\n", "\r\n").encode("cp932") + b"\r\n\x1a",
]


@pytest.mark.parametrize(
    ("line", "field", "typed", "changes"),
    [
        (3, "decay", "0x10 + 1", {"4,2,": "4,0x10 + 1,"}),
        (3, "root", "CN3", {'" ,,': '" ,cn3,'}),
        (3, "release", "disable", {"4   ;": "DISABLE   ;"}),
        (3, "pan", "9", {"4   ;": "4,9   ;"}),
        (4, "pan", "", {"4, 5": "4"}),
        (4, "root", "", {"cn5": ""}),
        (3, "file", "x;y.wav", {"a.wav": "x;y.wav"}),
        (3, "kind", "adpcm", {"PCM8 ,": "ADPCM ,"}),
        (3, "kind", "NOISE", {'PCM8 , "a.wav" ': "NOISE"}),
        (9, "kind", "PSG", {"NOISE": "PSG, DUTY_4_8"}),
        (9, "kind", "NULL", {"NOISE, , 1,2,3,4": "NULL"}),
        (13, "kind", "NOISE", {"NULL": "NOISE, cn4, 127, 127, 127, 120"}),
        (3, "label", "top", {"2*5": "TOP = 2*5"}),
        (4, "label", "", {"BELL": "11"}),
        (6, "label", "", {"WIDE = ": ""}),
        (3, "number", "10", {"2*5": "10"}),
        (3, "number", "1", {"2*5": "1", "BELL": "BELL = 11"}),
        (4, "number", "1", {"BELL": "BELL = 1", "DRUMS": "DRUMS = 12"}),
        (14, "key", "an4", {"bn4": "an4", '"d.wav", ': '"d.wav", cn5'}),
        (3, "group", "1", {"  2*5": "@WGROUP 1\n  2*5", "BELL": "@WGROUP 0\nBELL"}),
        (15, "group", "1", {"bn5": "@WGROUP 1\nbn5"}),
    ],
)
def test_an_edit_changes_only_what_it_must(line, field, typed, changes):
    expected = KIT
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert TEXT.with_value(line, field, typed).data.decode() == expected


def test_stepping_through_the_groups_and_back_leaves_no_trace():
    text = TEXT
    for group in "12320":
        text = text.with_value(text.bank.programs[0].line, "group", group)
        assert [sound.group for _, sound in text.waves] == [int(group), 0, 2, 2]
    assert text == TEXT


def test_shift_jis_twins_and_stray_bytes_survive_on_the_edited_line():
    data = b'@INSTLIST\r\n0 : PCM8, "\x83\x5c\x87\x90\xfa\x5c", , 1,2,3,4 ;\x82\xa0\x81\r\n\x1a'
    assert BankText(data).with_value(2, "decay", "77").data == data.replace(b",2,", b",77,")
    with pytest.raises(ParameterError, match="has no '한'"):
        BankText(data).with_value(2, "file", "한.wav")


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("with_value", (3, "attack", "128"), "0 to 127"),
        ("with_value", (3, "release", "1, 2"), "in place of ','"),
        ("with_value", (3, "release", "1 ; 2"), "more than a value"),
        ("with_value", (13, "kind", "NULL\n61 : NULL"), "more than a value"),
        ("with_value", (3, "number", "20"), "Program 20 is taken"),
        ("with_value", (3, "label", "_KIT"), "is taken"),
        ("with_value", (3, "duty", "4"), "has no duty"),
        ("with_value", (14, "key", "127"), "must rise"),
        ("with_value", (9, "kind", "KEY_SPLIT, _SPLIT"), "another set"),
        ("with_value", (0, "pan", "1"), "no line 0"),
        ("with_program", (11,), "Program 11 is taken"),
        ("with_program", (-1,), "0 to 32767"),
        ("with_zone", (10, 60), "single sound"),
        ("with_zone", (12, 36), "already"),
        ("with_zone", (99, 36), "no program 99"),
        ("without", (9,), "one sound at least"),
        ("without", (1,), "depend"),
    ],
)
def test_refusals(edit, arguments, message):
    with pytest.raises(ParameterError, match=message):
        getattr(TEXT, edit)(*arguments)


def test_a_bank_with_errors_can_be_edited_and_mended():
    text = BankText(KIT.replace("1<<4", "999").replace("WIDE", "BELL").encode())
    text = text.with_program(0).with_value(4, "attack", "1").with_value(7, "label", "WIDE")
    assert text.faults == []


def test_a_set_goes_with_the_last_program_that_uses_it():
    shared = TEXT.with_value(4, "kind", "DRUM_SET, _KIT").without(5)
    assert b"_KIT =" in shared.data
    assert b"_KIT" not in shared.without(4).data


@given(
    st.sampled_from([*AS_SAVED, b"", b"; nothing", b"@DRUM_SET\n", b"@INSTLIST\nA : NULL"]),
    st.lists(st.tuples(st.integers(0, 30), sounds, st.sampled_from(Layout)), max_size=4),
)
def test_programs_come_and_go_without_disturbing_the_others(data, additions):
    text = BankText(data)
    for number, sound, layout in additions:
        sound, others = replace(sound, file=sound.file.replace("é", "e")), meaning(text.bank)
        if number in others:
            text = text.without(next(p.line for p in text.bank.programs if p.number == number))
            del others[number]
            assert meaning(text.bank) == others
        text = text.with_program(number, sound, layout)
        programs = meaning(text.bank)
        added = programs.pop(number)
        assert (added.layout, added.zones[0].sound) == (layout, sound)
        assert (programs, text.faults) == (others, [])


@given(st.sampled_from(AS_SAVED), st.sampled_from([12, 20]), keys, sounds, st.integers(0, 3))
def test_zones_come_and_go_without_disturbing_the_others(data, number, key, sound, leaving):
    def played(text):
        [program] = [each for each in text.bank.programs if each.number == number]
        edge = "low" if program.layout is Layout.DRUM_SET else "high"
        return {getattr(zone, edge): zone.sound for zone in program.zones}, program.zones

    text, sound = BankText(data), replace(sound, file=sound.file.replace("é", "e"))
    expected, _ = played(text)
    if key not in expected:
        text, expected = text.with_zone(number, key, sound), expected | {key: sound}
        now, zones = played(text)
        assert now == expected
        del expected[sorted(expected)[leaving % len(zones)]]
        assert played(text.without(zones[leaving % len(zones)].line))[0] == expected


@given(st.sampled_from(AS_SAVED), st.integers(0, 3), sounds)
def test_any_sound_can_be_reached_a_field_at_a_time(data, index, sound):
    text = BankText(data)
    expected = [each for _, each in text.waves]
    expected[index] = replace(sound, kind=Kind.ADPCM, file="aif/new.wav", duty=0)
    typed = {field: spell(field, getattr(sound, field)) for field in ("group", *FIELDS["ADPCM"])}
    for field, value in (typed | {"kind": "ADPCM", "file": "new.wav"}).items():
        text = text.with_value(text.waves[index][0], field, value)
    assert [each for _, each in text.waves] == expected


@given(
    st.integers(0, 16),
    st.sampled_from(["number", "label", "key", "kind", "group", "set", *FIELDS["PSG"], "file"]),
    st.text('019AZ_,:="{}@; \n', max_size=4) | st.text(max_size=3),
)
def test_whatever_is_typed_is_refused_or_leaves_no_error(line, field, typed):
    try:
        assert TEXT.with_value(line, field, typed).errors == []
    except ParameterError as error:
        assert str(error).isprintable()
