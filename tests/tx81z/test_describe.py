import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.midi import Splitter
from fourop.tx81z.describe import describe
from fourop.tx81z.messages import Change, Group


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("92 3c 40", "ch 3 note on C3, velocity 64"),
        ("e0 00 40", "pitch bend +0"),
        ("f0 43 10 12 34 04 f7", "alg = 5"),
        ("f0 43 10 12 31 5a f7", "op1.out = 90 (OP1 output level)"),
        ("f0 43 10 12 34 7f f7", "out of range"),
        ("f0 43 10 13 44 7f f7", "PLAY pressed"),
        ("f0 43 20 04 f7", "request for the voice bank"),
        ("f0 43 00 03 00 5d 1f", "voice dump, which is cut off"),
    ],
)
def test_messages_read_as_the_panel_would_put_them(message, words):
    assert words in describe(bytes.fromhex(message))


@pytest.mark.parametrize("group", Group)
def test_every_parameter_change_has_words(group):
    for number in group.numbers:
        for value in (0, 127):
            words = describe(Change(group, number, (value,) * group.width).message(0))
            assert words.startswith("ch 1 ")


@given(st.binary())
def test_garbage_has_printable_words(data):
    assert all(describe(message).isprintable() for message in Splitter().feed(data))
