"""Seeded damage to real banks: what is passed as clean must be what was there."""

import random

import pytest

from fourop.tx81z.dumps import Kind
from fourop.tx81z.stream import survey
from tests.support import needs


def lose(data, rng, most=20):
    at = rng.randrange(20, len(data) - 2)
    return data[:at] + data[min(at + rng.randint(1, most), len(data) - 2) :]


def add(data, rng, extra=None):
    at = rng.randrange(20, len(data) - 2)
    return data[:at] + (extra or bytes(rng.choices(range(128), k=rng.randint(1, 9)))) + data[at:]


def lose_a_zero(data, rng):
    at = rng.choice([at for at in range(20, len(data) - 2) if not data[at]])
    return data[:at] + data[at + 1 :]


def chunked(data, rng):
    size, joint = rng.choice([128, 256, 1000, 1024]), rng.choice([b"\xf7", b"\xf7\xf0", b"\xf0"])
    return joint.join(data[at : at + size] for at in range(0, len(data), size))


PROVABLE = {
    "LF to CRLF": lambda data, rng: data.replace(b"\n", b"\r\n"),
    "CR to CRLF": lambda data, rng: data.replace(b"\r", b"\r\n"),
    "chunks": chunked,
    "notes": lambda data, rng: add(data, rng, b"\x90\x3c\xf8\x40\xc1\x05\xb0\x07\x10"),
    "format": lambda data, rng: data[:3] + bytes([rng.choice([0, 3, 9])]) + data[4:],
}
LOCAL = {
    "one byte lost": lambda data, rng: lose(data, rng, 1),
    "a zero lost": lose_a_zero,
    "bytes lost": lose,
    "bytes added": add,
}
OTHER = {
    "much lost": lambda data, rng: lose(data, rng, 400),
    "three losses": lambda data, rng: lose(lose(lose(data, rng), rng), rng),
    "lost and added": lambda data, rng: add(lose(data, rng), rng),
    "a zero moved far": lambda data, rng: (
        lose_a_zero(data[:900], rng) + data[900:1400] + add(data[1400:], rng, b"\0")
    ),
    "a note and a loss": lambda data, rng: add(lose(data, rng), rng, b"\x90\x3c\x40"),
    "lost and cut off": lambda data, rng: lose(data, rng)[: rng.randrange(1000, 2400)],
    "CRLF to LF": lambda data, rng: data.replace(b"\r\n", b"\n"),
    "CR to LF": lambda data, rng: data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"),
    "LF to CR": lambda data, rng: data.replace(b"\n", b"\r"),
}


def public_files():
    return sorted([*needs.data("unit").glob("*.syx"), *needs.data("dumps").glob("*.syx")])


def real_banks():
    dumps = (each.dump for path in public_files() for each in survey(path.read_bytes()).found)
    return list(dict.fromkeys(d.message() for d in dumps if d.kind in (Kind.VMEM, Kind.PMEM)))


def clean_records(data):
    found = survey(data)
    voices = [None if slot.doubt else slot.record() for slot in found.slots]
    return voices + [None if s.doubt else s.performance() for s in found.performances[:24]]


def trials(damage, rounds=2):
    rng = random.Random(1)
    for bank in real_banks():
        true = clean_records(bank)
        for _ in range(rounds):
            yield true, clean_records(damage(bank, rng))


def test_no_public_file_has_a_doubt():
    for path in public_files():
        assert None not in clean_records(path.read_bytes()), path.name


@pytest.mark.parametrize("name", PROVABLE)
def test_damage_that_the_sum_can_check_is_undone(name):
    for true, read in trials(PROVABLE[name]):
        assert read == true


@pytest.mark.parametrize("name", LOCAL)
def test_the_rest_of_a_bank_keeps_its_values_and_numbers(name):
    for true, read in trials(LOCAL[name]):
        assert all(ours in (None, theirs) for ours, theirs in zip(read, true, strict=True))
        assert sum(each is not None for each in read) >= 12


@pytest.mark.parametrize("name", OTHER)
def test_nothing_garbled_is_passed_as_clean(name):
    for true, read in trials(OTHER[name]):
        assert all(each in true for each in read if each)


@pytest.mark.parametrize("name", [*LOCAL, "notes"])
def test_no_single_voice_is_garbled_or_given_another_voices_waves(name):
    singles, rng = needs.data("unit/random_singles.syx").read_bytes()[: 142 * 4], random.Random(1)
    true = clean_records(singles)
    for _ in range(100):
        read = clean_records((LOCAL | PROVABLE)[name](singles, rng))
        assert all(each in true for each in read if each)


def test_a_bank_with_no_data_has_no_voices():
    assert survey(b"\xf0\x43\x00\x04\x20\x00\xf7").slots == []
