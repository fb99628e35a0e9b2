"""Voices with no SysEx round them, behind any header and at any step."""

import random

import pytest

from fourop.core.errors import FormatError
from fourop.formats.contents import read_contents
from fourop.formats.kinds import kind_of
from fourop.formats.packed_voices import survey_packed
from fourop.formats.write_back import WRAPPED, fault_in
from tests.support import needs
from tests.support.voices import VOICES, factory_voices

CASES = {
    "one_voice.dxx": 1, "24_voices.dxx": 24, "64_voices.dxx": 64, "100_voices.vbk": 100,
    "padded.dxx": 32, "glib.tx8": 32, "library.tx8": 3, "xor.txz": 32, "voyetra.b15": 32,
    "librarian.pat": 2, "galaxy": 32, "cx5m.d21": 32, "post.uue": 32,
}  # fmt: skip


def case(name):
    return needs.data(f"../cases/{name}").read_bytes()


@pytest.mark.parametrize(("name", "count"), CASES.items())
def test_a_librarians_file_gives_its_voices_and_is_never_written(name, count):
    data = case(f"containers/{name}")
    contents = read_contents(data, name)
    assert [e.voice.name.split()[1] for e in contents.entries] == [
        f"{n + 1:02}" for n in range(count)
    ]
    size = 73 if name == "cx5m.d21" else 128
    good = read_contents(case("good/bank.syx"), "good").records
    assert all(a[:size] == b[:size] for a, b in zip(contents.records, good, strict=False))
    assert not contents.warnings
    assert kind_of(data) is None
    assert fault_in(data) == WRAPPED


@pytest.mark.parametrize(
    ("name", "title"),
    [("synthworks.bnk", "Synthworks"), ("voice.opm", "VOPM"), ("reface.syx", "Reface DX")],
)
def test_what_cannot_be_read_is_named(name, title):
    with pytest.raises(FormatError, match=title):
        read_contents(case(f"containers/{name}"), "file")


@pytest.mark.parametrize("seed", range(30))
def test_factory_voices_are_found_behind_any_header_and_at_any_step(seed):
    chance = random.Random(seed)
    size, gap = chance.choice([73, 84, 128]), chance.choice([0, chance.randrange(60)])
    records = [
        voice.packed[:size] for voice in chance.sample(factory_voices(), chance.randint(2, 99))
    ]
    body = b"".join(record + chance.randbytes(gap) for record in records)
    found = survey_packed(chance.randbytes(chance.randrange(3000)) + body + chance.randbytes(99))
    assert [slot.record() for slot in found.slots] == [each.ljust(128, b"\0") for each in records]
    assert not found.problems


def test_other_files_have_no_voices():
    for folder in ("other-synths", "midi", "sds", "lyra", "recordings"):
        for path in needs.data(folder).iterdir():
            assert not survey_packed(path.read_bytes()).slots, path


def test_a_voice_beside_lost_bytes_is_doubtful():
    data = b"".join(voice.packed for voice in VOICES[:9])
    contents = read_contents(data[: 3 * 128 + 75] + data[3 * 128 + 77 :], "file")
    assert [bool(entry.doubt) for entry in contents.entries] == [n in (3, 4) for n in range(9)]
    assert "voice 4" in contents.warnings[0]


@pytest.mark.parametrize("change", [-40, -3, 2, 30])
def test_no_packed_voice_is_garbled_and_clean(change):
    data, true = b"".join(voice.packed for voice in VOICES[:9]), {each.data for each in VOICES}
    for at in range(3 * 128, 4 * 128):
        damaged = data[:at] + bytes(max(0, change)) + data[at - min(0, change) :]
        entries = read_contents(damaged, "file").entries
        assert all(each.doubt or each.voice.data in true for each in entries), at


def test_packed_voices_are_found_in_hex():
    text = "\n".join(voice.packed.hex(" ") for voice in VOICES[:9])
    assert [entry.voice for entry in read_contents(text.encode(), "file").entries] == VOICES[:9]


def test_a_recording_that_happens_to_spell_a_banks_header_has_no_voices():
    with pytest.raises(FormatError, match="not TX81Z data"):
        read_contents(case("notes/choir_n60.wav"), "file")
