import pytest

TOOLS = ["G + m", "a right right down right", "z down down down enter pageup", "v l f j f b"]


@pytest.mark.parametrize("keys", TOOLS)
def test_a_trial_is_heard_and_escape_puts_the_voice_back(editor, keys):
    before = editor.unit.voice
    assert editor.press(keys).unit.voice != before
    assert editor.press("escape").unit.voice.data == before.data
    assert not editor.session.voice.modified


@pytest.mark.parametrize("keys", [*(f"{keys} enter" for keys in TOOLS), "X"])
def test_what_is_kept_is_what_was_heard_and_is_one_step(editor, keys):
    assert editor.press(keys).session.voice.modified
    assert editor.unit.voice.data == editor.voice.as_loaded().data
    assert not editor.press("u").session.voice.modified
