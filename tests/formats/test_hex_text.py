"""Dumps as xxd, od and hexdump print them."""

import subprocess

import pytest

from fourop.core.errors import LimitError
from fourop.formats.contents import Entry, read_contents
from fourop.formats.saving import replace_entries
from fourop.formats.tunings import is_scala
from fourop.tx81z.voice import Voice, bank_dump
from tests.support import needs
from tests.support.voices import VOICES, named

LISTERS = ["hexdump -C", "od -Ax -tx1", "od -tx1", "od -Ad -tx1z", "od -tx1 -w8", "xxd", "xxd -a"]
# The blank voices make runs of equal lines.
HELD = [*VOICES[:20], *[Voice.from_packed(bytes(128))] * 12]
BANK = bank_dump(HELD).message()


def listed(command, data):
    needs.program(command.split()[0])
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


def voices(text):
    contents = read_contents(text, "file")
    assert not contents.warnings
    return [entry.voice for entry in contents.entries]


@pytest.mark.parametrize("command", LISTERS)
def test_a_listing_reads_as_its_bank_and_can_be_saved_into(command):
    text = listed(command, BANK)
    assert (b"\n*\n" in text) == (command != "xxd")
    assert not is_scala(text)
    assert voices(text) == voices(b"A bank\r\n" + text.replace(b"\n", b"\r\n")) == HELD
    saved = replace_entries(text, {25: Entry(named("New"))}).data
    assert voices(saved) == [*HELD[:25], named("New"), *HELD[26:]]


@pytest.mark.parametrize("command", LISTERS)
def test_a_listed_single_can_gain_an_aced(command):
    text = listed(command, named("Plain").dumps()[-1].message())
    voice = voices(text)[0].set("op1.wave", 4)
    assert voices(replace_entries(text, {0: Entry(voice)}).data) == [voice]


@pytest.mark.parametrize("command", [*LISTERS, "od", "hexdump"])
def test_no_listing_is_taken_for_scala(command):
    assert not is_scala(listed(command, b"\x11\x22." * 100))


def test_a_repeat_cannot_grow_past_the_limit():
    with pytest.raises(LimitError):
        read_contents(b"000000 f0 43 00 04\n000004 00 00 00 00\n*\nffffff00\n", "file")
