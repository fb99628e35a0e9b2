import io

import mido
import pytest

from fourop.core.errors import FormatError
from fourop.formats.contents import Entry, open_contents, read_contents
from fourop.formats.saving import encode_entries, replace_entries
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice import Voice
from tests.support import needs
from tests.support.voices import BANK, VOICES, archive

ENTRIES = [Entry(voice) for voice in VOICES]
NOTED = Entry(VOICES[0], Notes().with_field("Usage", "Ωmega"))


@pytest.mark.parametrize(
    ("source", "layout", "target"),
    [("random_bank", "singles", "random_singles"), ("random_singles", None, "random_bank")],
)
def test_new_files_equal_the_firmwares(source, layout, target):
    entries = open_contents(needs.data(f"unit/{source}.syx")).entries
    expected = open_contents(needs.data(f"unit/{target}.syx")).dumps
    data, warnings = encode_entries(entries, ".syx", layout)
    assert (read_contents(data, "file").dumps, warnings) == (expected, ())


@pytest.mark.parametrize(
    ("count", "layout", "size"),
    [(1, None, 142), (1, "bank", 4104), (2, None, 4104), (2, "singles", 284), (33, None, 8208)],
)
def test_layouts(count, layout, size):
    assert len(encode_entries((ENTRIES * 2)[:count], ".SYX", layout).data) == size


def test_banks_are_padded_with_init_voice():
    entries = read_contents(encode_entries(ENTRIES[:2], ".syx").data, "file").entries
    assert entries[2:] == [Entry(Voice.initial())] * 30


def test_a_midi_file_gives_the_unit_time_for_each_bank():
    song = mido.MidiFile(file=io.BytesIO(encode_entries(ENTRIES * 2, ".mid").data))
    first, second = (message for message in song if message.type == "sysex")
    assert first.bin() == second.bin() == BANK
    assert second.time >= 1.313 + 0.5


def test_losing_notes_is_a_warning():
    assert "notes on 1 voice" in encode_entries([NOTED], ".syx").warnings[0]
    assert "notes on 1 voice" in replace_entries(BANK, {0: NOTED}).warnings[0]
    assert not encode_entries([NOTED], ".txt").warnings


def test_losing_unknown_bytes_is_a_warning():
    odd = [Entry(Voice.from_packed(VOICES[0].packed[:-1] + b"\1"))]
    assert "save as a bank" in encode_entries(odd, ".syx").warnings[0]
    assert not encode_entries(odd, ".syx", "bank").warnings


def test_a_legacy_encoding_gives_way_to_a_character_that_it_lacks():
    data = ("* Café\n\n" + archive(VOICES[:1])).encode("cp1252")
    contents = read_contents(replace_entries(data, {0: NOTED}).data, "file")
    assert (contents.entries[0], contents.archive.between) == (NOTED, {0: ["* Café"]})


def test_several_voices_in_several_banks_are_replaced_at_once():
    saved = replace_entries(BANK * 2, {0: ENTRIES[9], 1: ENTRIES[8], 63: ENTRIES[7]}).data
    expected = [ENTRIES[9], ENTRIES[8], *(ENTRIES * 2)[2:63], ENTRIES[7]]
    assert saved == encode_entries(expected, ".syx").data


def test_refusals():
    with pytest.raises(FormatError, match=r"use \.syx"):
        encode_entries(ENTRIES, ".doc")
    with pytest.raises(FormatError, match="no voice 33"):
        replace_entries(BANK, {32: NOTED})
