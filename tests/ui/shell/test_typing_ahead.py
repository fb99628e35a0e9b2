import sys
from functools import partial

import pytest

from fourop.storage.locations import recovery_folder
from fourop.ui.kit.dialogs import Question
from fourop.ui.kit.work import Work
from tests.support.terminal import Terminal


def burst(editor, keys):
    for key in keys.split():
        editor.shell.key(key)
    return editor.settle()


@pytest.mark.parametrize("keys", ["/pad", "d\r", "r", "l", "ddddddddddddddddddddddddd"])
def test_keys_waiting_in_the_terminal_do_not_answer_the_recovery_question(start, keys):
    start().command("name=Precious").shell.close()
    with Terminal([sys.executable, "-m", "fourop"]) as terminal:
        terminal.type(keys)
        terminal.wait_for("What you typed before this question was ignored")
        assert "Recover unsaved work?" in terminal.settle()
        assert len(list(recovery_folder().glob("*.json"))) == 1
        terminal.type("r")
        assert "Precious" in terminal.wait_for("Recovered")


@pytest.mark.parametrize("keys", ["y", "escape y", "a b y"])
def test_a_question_that_comes_by_itself_waits_for_a_key_of_its_own(editor, keys):
    answers = []

    async def ask():
        answers.append(await Question("Sure?", "", {"y": "yes", "n": "no"}))

    editor.shell.run(ask)
    assert "Sure?" not in editor.text
    assert "Sure?" in burst(editor, keys).text
    editor.press("n")
    assert answers == ["n"]


def test_so_does_one_that_follows_background_work(editor):
    async def ask():
        await Work("Waiting", partial(int))
        await Question("Sure?", "", {"y": "yes"})

    editor.shell.flow.run(ask)
    assert "Sure?" in burst(editor, "y").text


def test_and_one_that_saving_does_not_usually_ask(start, folder):
    editor = start().press("f8").command("w song.lyr").press("delete")
    (folder / "song.lyr").write_text("someone else's")
    assert "has changed since it was opened" in burst(editor, "w q y").words
    assert (folder / "song.lyr").read_text() == "someone else's"


def test_keys_typed_ahead_reach_the_dialogs_that_they_ask_for(editor):
    burst(editor, "- g down enter - q y")
    assert (editor.voice.name, editor.left) == ("Tine Piano", True)
