"""A voice that damage may have garbled goes nowhere without a question."""

import pytest

from tests.support.voices import BANK

QUESTION = "Damaged file"


@pytest.fixture
def damaged(folder):
    """Voice 2 has lost three bytes, which puts voice 3 in doubt too."""
    path = folder / "damaged.syx"
    path.write_bytes(BANK[:250] + BANK[253:])
    return path


def test_the_browser_marks_it_and_does_not_audition_it(start, damaged):
    editor = start(damaged).press("down")
    assert "? 2 Voice 2" in editor.words
    assert "? 4" not in editor.words
    assert editor.unit.voice.name.strip() != "Voice 2"
    assert editor.press("down down").unit.voice.name.strip() == "Voice 4"


@pytest.mark.parametrize("key", ["enter", "f"])
def test_the_browser_asks(start, damaged, key):
    assert QUESTION not in start(damaged).press(key).words
    editor = start(damaged).press(f"down {key}")
    assert QUESTION in editor.words
    assert editor.press("n").unit.voice.name.strip() != "Voice 2"


@pytest.mark.parametrize("key", ["w", "S", "M"])
def test_the_doubt_follows_it_to_the_voice_page(start, damaged, key):
    editor = start(damaged).press("down enter y -")
    assert editor.voice.name.strip() == "Voice 2"
    assert QUESTION in editor.press(key).words


@pytest.mark.parametrize("key", ["w", "S", "enter"])
def test_the_doubt_follows_it_to_the_bank_builder(start, damaged, key):
    editor = start(damaged).press("down +")
    editor.shell.context.pages.show("banks")
    editor.press("right home")
    assert "? 1 Voice 2" in editor.words
    assert QUESTION in editor.press(key).words
