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


def test_the_decay_macro_shortens_a_held_note(editor):
    before = editor.voice
    after = editor.press("a down down left left enter").voice
    changed = {name: after[name] - before[name] for name in before.table.parameters}
    rates = [f"op{n}.{rate}" for n in before.algorithm.carriers for rate in ("d1r", "d2r")]
    assert {name: by for name, by in changed.items() if by} == {n: 2 for n in rates if before[n]}


def test_a_slider_can_be_clicked_and_dragged(editor):
    x, y = editor.press("a").find("Attack time")
    middle = x + 18 + 25
    assert "Attack time +3" in editor.drag((middle + 3, y)).words
    assert "Attack time -25" in editor.drag((middle + 3, y), (middle, y), (0, y)).words
