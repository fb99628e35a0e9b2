import io
from contextlib import suppress

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fourop.core import smf
from fourop.core.errors import FormatError, FouropError
from fourop.formats.contents import Entry, open_contents, read_contents
from fourop.formats.saving import encode_entries, replace_entries
from fourop.tx81z.voice import bank_dump
from tests.support import needs
from tests.support.voices import BANK, VOICES, archive, archive_voice, hex_lines, named, single

SINGLES = b"".join(single(voice, channel=5) for voice in VOICES)


def midi_file(*messages):
    track = [mido.Message("note_on"), *(mido.Message.from_bytes(m, time=200) for m in messages)]
    buffer = io.BytesIO()
    mido.MidiFile(tracks=[mido.MidiTrack(), mido.MidiTrack(track)]).save(file=buffer)
    return buffer.getvalue()


def in_packets(message):
    rest = [b"\xf7" + message[at : at + 256] for at in range(256, len(message), 256)]
    return smf.write_midi_file([[smf.Event(0, part) for part in (message[:256], *rest)]], 96)


def xxd(data):
    rows = (
        f"{at:08x}: {data[at : at + 16].hex(' ', -2):39}  be ad\n" for at in range(0, len(data), 16)
    )
    return "".join(rows).encode()


FORMS = {
    "bank": BANK,
    "channel 16": bank_dump(VOICES).message(15),
    "the manual's count": BANK[:4] + b"\x10" + BANK[5:],
    "no F7": BANK[:-1],
    "wrapped": b"\0\x08BANK\xf0\x01\x90" + bytes(119) + BANK + b"\x1a" * 120,
    "clock": b"\xf8".join(BANK[at : at + 3] for at in range(0, len(BANK), 3)) + b"\xfe",
    "bit 7 in a name": BANK[:63] + bytes([BANK[63] | 0x80]) + BANK[64:],
    "after another synth's": b"\xf0\x41\x10\x42\xf7\xc0\x00" + BANK,
    "headerless": BANK[6:-2],
    "singles": SINGLES,
    "MIDI file": midi_file(BANK),
    "MIDI file of singles": midi_file(*(d.message() for v in VOICES for d in v.dumps())),
    "MIDI file in packets": in_packets(BANK),
    "hex": hex_lines(BANK, 16).upper().encode(),
    "hex singles": SINGLES.hex().encode(),
    "hex in mail": f"Subject: a bank\n\n{hex_lines(BANK)}-- \nEd\n".encode("utf-16"),
    "hex as C": ("// bank\n" + ", ".join(f"0x{byte:02X}" for byte in BANK)).encode(),
    "xxd": xxd(BANK),
    **{
        f"archive in {codec}": ("* Café\r\n\r\n" + archive(VOICES).replace("\n", "\r\n")).encode(
            codec
        )
        for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp437")
    },
}


def voices(data):
    return [entry.voice for entry in read_contents(data, "file").entries]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_a_clean_bank(form):
    contents = read_contents(FORMS[form], "file")
    assert list(contents.entries) == [Entry(voice) for voice in VOICES]
    assert b"".join(contents.records) == BANK[6:-2]
    assert (contents.warnings, contents.errors, contents.cut_off) == ((), (), False)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_edited_in_place(form):
    data, edited = FORMS[form], VOICES[20].set("op1.out", 3)
    saved = replace_entries(data, {20: Entry(edited)}).data
    assert voices(saved) == [*VOICES[:20], edited, *VOICES[21:]]
    assert not read_contents(saved, "file").warnings
    assert sum(old != new for old, new in zip(data, saved, strict=True)) <= 4
    assert replace_entries(saved, {20: Entry(VOICES[20])}).data == data


@pytest.mark.parametrize(
    "wrap",
    [b"".join, lambda m: midi_file(*m), lambda m: b"".join(m).hex(" ").encode()],
    ids=["syx", "mid", "hex"],
)
def test_a_dx100_voice_gains_an_aced_only_when_it_needs_one(wrap):
    plain = named("Plain")
    data = wrap([plain.dumps()[1].message(3)] * 3)
    changes = [plain.set("op1.wave", 5), plain.set("alg", 2), plain.set("reverb", 1)]
    saved = replace_entries(data, dict(enumerate(map(Entry, changes)))).data
    assert voices(saved) == changes
    dumps = read_contents(saved, "file").dumps
    assert [dump.kind.name for dump in dumps] == ["ACED", "VCED", "VCED", "ACED", "VCED"]
    assert {dump.channel for dump in dumps} == {3}
    if smf.is_midi_file(data):
        assert len(mido.MidiFile(file=io.BytesIO(saved)).tracks[1]) == 7


def test_every_public_file_opens_and_is_saved_unchanged():
    folders = [needs.data(name) for name in ("unit", "dumps", "archive")]
    paths = [p for folder in folders for p in folder.glob("*.*") if "request" not in p.name]
    warned = set()
    for path in paths:
        contents, data = open_contents(path), path.read_bytes()
        assert contents.entries or contents.other_dumps
        assert replace_entries(data, dict(enumerate(contents.entries))).data == data
        if len(data) == 4104:
            assert voices(data[6:-2]) == voices(data)
        warned |= {path.stem for _ in contents.warnings}
    assert warned == {"4op_bank_misnamed_dx7bank", "edisyn_init_pced_wrong_id"}


def test_the_public_archive_holds_factory_bank_c():
    text = open_contents(needs.data("archive/factory_bank_c.txt"))
    assert b"".join(text.records) == needs.data("unit/factory_bank_c.syx").read_bytes()[6:-2]


def test_every_other_synths_file_is_named_and_refused():
    titles = {"dx7": "is a DX7 bank", "fb01": "FB-01", "faderfox": "another maker"}
    for path in needs.data("other-synths").iterdir():
        with pytest.raises(FormatError, match=titles[path.name.partition("_")[0]]):
            read_contents(path.read_bytes(), "file")


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "is empty"),
        (bytes(4096), "no TX81Z data"),
        (b"Dear Ed,\n" * 455 + b"\n", "no TX81Z data"),
        (b"PK\3\4", "is a zip"),
        (b"\xf0\x43\x20\x04\xf7", "a request for the voice bank"),
        (b"F0 43 00 09 20 00 00 00 F7", "a DX7 bank"),
        (midi_file(), "MIDI file with no dump"),
        (BANK[:100], "cut off after 0 whole voices"),
        (single(VOICES[0])[:41], "is missing"),
        (b"** Name: Half\n1f 1f\n", "line 1"),
    ],
    ids=range(10),
)
def test_a_file_with_nothing_to_use_says_why(data, reason):
    with pytest.raises(FormatError, match=reason):
        read_contents(data, "file")


def test_a_bad_checksum_is_a_warning():
    contents = read_contents(BANK[:-2] + bytes([BANK[-2] ^ 1]) + b"\xf7", "file")
    assert len(contents.entries) == 32
    assert "bad checksum" in contents.warnings[0]


@pytest.mark.parametrize("form", ["bank", "singles", "MIDI file", "hex", "archive in utf-16"])
def test_a_cut_off_file_gives_up_its_whole_voices(form):
    data = FORMS[form][: len(FORMS[form]) * 33 // 64]
    contents = read_contents(data, "file")
    assert voices(data) == VOICES[:16]
    assert contents.cut_off
    assert "cut off" in contents.warnings[0]


def test_a_bank_says_which_voices_are_missing():
    assert "voices 16-32 are missing" in read_contents(BANK[:2000], "file").warnings[0]
    assert "wrong at voice 4" in read_contents(BANK[:500] + BANK[510:], "file").warnings[0]


def test_picking():
    twin = named("Bass").set("alg", 2)
    text = archive([named("Bass"), twin, named("808")]) + archive_voice(
        twin, "** Long_name: Deep\n"
    )
    contents = read_contents(text.encode(), "file")
    assert [contents.pick(text) for text in ("2", "808", " deep ")] == [1, 2, 3]
    assert contents.entries[3].title == "Deep"
    for text, advice in {"bass": r"\(1, 2, 4\)", "0": "1 to 4", "Basss": "mean Bass"}.items():
        with pytest.raises(FouropError, match=advice):
            contents.pick(text)


def use_fully(data):
    with suppress(FouropError):
        contents = read_contents(data, "file")
        assert len(contents.entries) == len(contents.records)
        assert replace_entries(data, dict(enumerate(contents.entries))).data == data
        saved = replace_entries(data, {0: Entry(VOICES[5])}).data
        assert voices(saved)[0].data == VOICES[5].data
        encode_entries(contents.entries, ".txt")


@given(st.binary())
def test_any_bytes_give_a_result_or_a_clear_error(data):
    use_fully(data)


@settings(max_examples=150)
@given(st.sampled_from(list(FORMS)), st.integers(0, 700), st.integers(0, 40), st.binary(max_size=6))
def test_any_damage_gives_a_result_or_a_clear_error(form, at, removed, added):
    use_fully(FORMS[form][:at] + added + FORMS[form][at + removed : 2500])
