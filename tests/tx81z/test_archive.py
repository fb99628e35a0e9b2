import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.storage.locations import demo_folder
from fourop.tx81z.archive import (
    TITLE,
    read_archive,
    rearrange_voices,
    replace_voices,
    write_archive,
)
from fourop.tx81z.notes import FIELDS, Notes
from fourop.tx81z.voice import Voice
from tests.support import needs
from tests.support.voices import VOICES, archive, archive_voice, hex_lines, named, records

THREE = VOICES[:3]
CLEAN = archive(THREE)
REMARKS = """\
** Long_name: Glass harp, *wet*
** Usage: Best above C4.  Hold
**        the keys down.
** Mood: calm
* From a friend.
"""
ANNOTATED = archive_voice(VOICES[0], REMARKS)
MAIL = "From: ed@example.org\nDate: 12 Feb 91\nSubject: 3 voices\n\nDear all,\n"

LAYOUTS = {
    "heading": "* The archive\n*\n** Version: 2\n\n" + CLEAN,
    "heading with a name": "** Name: an example\n** Source: you\n\n" + CLEAN,
    "mail": MAIL + CLEAN + "-- \nEd\n\n73 de Ed\n*********\n555 1234\n",
    "no blank lines": CLEAN.replace("\n\n", "\n"),
    "double spaced": CLEAN.replace("\n", "\n\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "DOS": CLEAN.replace("\n", "\r\n") + "\x1a\x1a",
    "indented": CLEAN.replace("\n", " \t\n  "),
    "no last newline": CLEAN.rstrip(),
    "a byte a line": "\n".join(f"** Name: {v.name}\n{hex_lines(v.packed, 1)}" for v in THREE),
    "run together": "\n".join(f"** Name: {v.name}\n{v.packed.hex().upper()}\n" for v in THREE),
    "no names": "\n".join(hex_lines(voice.packed) for voice in THREE),
}


def entries(text):
    return [block.read() for block in read_archive(text).voices]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_reads_like_a_clean_file(layout):
    result = read_archive(LAYOUTS[layout])
    assert entries(LAYOUTS[layout]) == [(voice, Notes()) for voice in THREE]
    assert (result.errors, result.cut_off) == ([], "")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_in_any_layout_changes_only_its_digits(layout):
    text, edited = LAYOUTS[layout], THREE[1].set("op1.out", 0x4B)
    result = replace_voices(text, {1: (edited, Notes())})
    assert [voice for voice, _ in entries(result)] == [THREE[0], edited, THREE[2]]
    assert sum(old != new for old, new in zip(text, result, strict=True)) == 2


def test_fields_continuations_and_comments():
    [(_, notes)] = entries(ANNOTATED)
    assert notes.fields == (
        ("Long_name", "Glass harp, *wet*"),
        ("Usage", "Best above C4.  Hold the keys down."),
        ("Mood", "calm"),
    )
    assert notes.comments == ("From a friend.",)


def test_comments_beside_and_after_the_data_belong_to_the_voice():
    text = archive_voice(VOICES[0]).rstrip() + " * the end\n** Source: me\n\n" + CLEAN
    assert entries(text)[0] == (VOICES[0], Notes((("Source", "me"),), ("the end",)))


def test_fields_may_come_before_the_name():
    text = "".join(f"** Source: {v.name}\n{archive_voice(v)}" for v in THREE)
    assert [notes.get("Source") for _, notes in entries(text)] == [v.name for v in THREE]


@pytest.mark.parametrize(
    ("damage", "error"),
    [
        ("1f zz 00", "line 10: the voice 'Voice 2' has 'zz', which is not a byte from 00 to 7f"),
        ("1f ff 00", "line 10: the voice 'Voice 2' has 'ff', which is not a byte from 00 to 7f"),
        ("1f 00", "line 9: the voice 'Voice 2' has 127 bytes, not 128"),
        ("1f 1f 00 00", "line 9: the voice 'Voice 2' has 129 bytes, not 128"),
    ],
)
def test_a_bad_voice_names_its_line_and_spares_the_others(damage, error):
    text = CLEAN.replace("Voice 2\n1f 1f 00", f"Voice 2\n{damage}")
    assert read_archive(text).errors == [error]
    assert [voice for voice, _ in entries(text)] == [THREE[0], THREE[2]]


def test_a_cut_anywhere_in_the_last_voice_is_not_an_error():
    for end in range(CLEAN.rindex("Voice 3"), len(CLEAN) - 4):
        result = read_archive(CLEAN[:end])
        assert (len(result.voices), result.errors, result.cut_off[:7]) == (2, [], "line 17")


def test_a_file_from_elsewhere_is_written_back_word_for_word():
    text = needs.data("archive/factory_bank_c.txt").read_text()
    written = write_archive(entries(text), between=read_archive(text).between)
    words = {*TITLE.split(), "**"}
    assert {*written.split()} | words == {*text.split()} | words
    assert entries(written) == entries(text)


sentences = st.text("ab *:é", min_size=1, max_size=200).map(str.strip).filter(bool)


@given(
    records, st.dictionaries(st.sampled_from([*FIELDS[1:], "Mood"]), sentences), st.lists(sentences)
)
def test_any_voice_and_notes_survive_writing_and_splicing(record, fields, comments):
    entry = Voice.from_packed(record), Notes(tuple(fields.items()), tuple(comments))
    written = entries(write_archive([entry, entry]))
    assert [(v, dict(n.fields), n.comments) for v, n in written] == [
        (entry[0], fields, tuple(comments))
    ] * 2
    [(voice, notes)] = entries(replace_voices(ANNOTATED, {0: entry}))
    assert (voice, dict(notes.fields), notes.comments) == (entry[0], fields, tuple(comments))


def test_changing_one_field_leaves_the_other_lines_alone():
    [(voice, notes)] = entries(ANNOTATED)
    result = replace_voices(ANNOTATED, {0: (voice, notes.with_field("Mood", "stormy"))})
    assert result == ANNOTATED.replace("calm", "stormy")


def test_a_name_that_differs_from_the_datas_lasts_until_a_rename():
    text = archive_voice(VOICES[0]).replace("Name: Voice 1", "Name: VOICE ONE")
    [(voice, notes)] = entries(text)
    assert "** Name: VOICE ONE\n" in write_archive([(voice, notes)])
    renamed = voice.set("name", "New"), notes
    assert replace_voices(text, {0: renamed}) == archive([renamed[0]])
    assert "** Name: New\n" in write_archive([renamed])


def test_notes_cannot_forge_a_voice():
    notes = Notes((("Usage", "x\n\n" + CLEAN),), (CLEAN,))
    assert [voice.name for voice, _ in entries(write_archive([(named("A"), notes)]))] == ["A"]


def test_fields_are_set_in_the_suggested_order_and_removed_when_empty():
    notes = Notes().with_field("Source", "me").with_field("Usage", "low")
    assert notes.fields == (("Usage", "low"), ("Source", "me"))
    assert not notes.with_field("usage", "").with_field("Source", " ")


def test_non_breaking_spaces_read_as_spaces():
    text = (demo_folder() / "voices.txt").read_text()
    clean, pasted = (read_archive(each).voices[0] for each in (text, text.replace(" ", "\xa0")))
    assert pasted.read() == clean.read()


def sorted_archive(gap="\n"):
    a, b, c, d = (archive_voice(named(name)) for name in "abcd")
    parts = ["--Bank 1\n* CATEGORY PERCUSSION\n* SUBCATEGORY Drum\n", a, b]
    return gap.join([*parts, "* CATEGORY WIND\n", c, d, "The end\n"])


def categories(text):
    return " ".join(f"{b.name}:{b.category.name[:1]}" for b in read_archive(text).voices)


@pytest.mark.parametrize("gap", ["\n", ""])
def test_headings_are_categories_and_not_notes(gap):
    blocks = read_archive(sorted_archive(gap)).voices
    assert [str(block.category) for block in blocks] == ["PERCUSSION / Drum"] * 2 + ["WIND"] * 2
    assert not any(block.read()[1] for block in blocks)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("bcd", "b:P c:W d:W"),
        ("abd", "a:P b:P d:W"),
        ("cd", "c:W d:W"),
        ("badc", "b:P a:P d:W c:W"),
        ("xabycd", "x:P a:P b:P y:P c:W d:W"),
        ("abxd", "a:P b:P x:W d:W"),
        ("bcda", "b:P c:W d:W a:W"),
        ("dabc", "d:P a:P b:P c:W"),
    ],
)
def test_rearranging_leaves_voices_under_their_headings(order, expected):
    origins = ["abcd".index(name) if name in "abcd" else None for name in order]
    result = rearrange_voices(sorted_archive(), [(named(n), Notes()) for n in order], origins)
    assert categories(result) == expected
    assert result.startswith("--Bank 1\n")
    assert result.endswith("The end\n")


def test_other_readers_find_the_title_and_the_data_below_each_source():
    notes = Notes((("Source", "far away " * 20 + "."), ("Mood", "calm")), ("A comment",))
    text = write_archive([(VOICES[0], Notes()), (VOICES[1], notes)])
    edited = replace_voices(text, {0: (VOICES[0], Notes((("Usage", "low"),), ("Soft",)))})
    for lines in (text.splitlines(), edited.splitlines()):
        assert lines[0] == "* TX81Z/DX11 Voice Archive"
        below = [at + 1 for at, line in enumerate(lines) if line.startswith("** Source:")]
        data = [bytes.fromhex("".join(lines[at : at + 6])) for at in below]
        assert data == [voice.packed for voice in VOICES[:2]]
