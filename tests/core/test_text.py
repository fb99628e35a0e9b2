import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.hexadecimal import overwrite_hex, read_hex
from fourop.core.text import Encoding, counted, decode, printable, split_lines

CODECS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("codec", CODECS)
def test_text_is_read_and_written_back_in_its_own_encoding(codec):
    data = "Flûte à bec".encode(codec)
    assert decode(data) == "Flûte à bec"
    assert Encoding.of(data).encode("Célesta") == "Célesta".encode(codec)


def test_only_cr_and_lf_end_lines():
    assert split_lines("a\rb\r\nc\r\r\nd\x0ce\nf") == ["a\r", "b\r\n", "c\r\r\n", "d\x0ce\n", "f"]


@given(st.text())
def test_nothing_printable_drives_the_terminal(text):
    assert printable(f"\x1b[2J{text}\x9b").isprintable()


def test_counts():
    assert [counted(n, "voice") for n in (1, 2000)] == ["1 voice", "2,000 voices"]


@pytest.mark.parametrize("text", ["1f 09", "1F09", "0x1f, 0x9,", "$1F\t$09", "1Fh 09h", "1f 9"])
def test_hex_spellings(text):
    assert read_hex(text) == b"\x1f\x09"


@pytest.mark.parametrize("text", ["1f 0g", "1f0", "Dear Ed", "１f"])
def test_other_words_are_not_hex(text):
    assert read_hex(text) is None


def test_overwriting_hex_keeps_the_layout():
    assert overwrite_hex(" 0x1F,0x9,  0x0\n", {1: 0x2A, 2: 0}, True) == " 0x1F,0x2A,  0x0\n"
