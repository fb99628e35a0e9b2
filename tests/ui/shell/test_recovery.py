import errno
import os
import signal
import sys
import time

import pytest

from fourop.storage.locations import discarded_folder, recovery_folder
from tests.support.terminal import Terminal


def unsaved(editor):
    drafts = editor.session.drafts
    return {d.name: [d.encode(step.value) for step in d.document.unsaved()] for d in drafts}


def test_every_kind_of_work_is_offered_after_a_hang_up(start, folder):
    first = start(folder / "bank.syx").press("enter - ] -")
    first.press("f3").command("inst1.volume=1").press("f5 + f8 delete")
    first.shell.pages["banks"].add(first.shell.pages["files"].entry)
    lost = unsaved(first)
    assert [name for name in lost if lost[name]] == [
        "voice",
        "performance",
        "octave",
        "song",
        "right-bank",
    ]
    first.shell.close()

    second = start()
    assert "unsaved changes to GlassHarp, Tine" in second.words
    with second.listening() as sent:
        second.press("r")
    assert (unsaved(second), sent) == (lost, [])
    assert "Saved Tine Piano in bank.syx #2" in second.press("f2 w").text


def test_work_can_be_left_for_later_or_discarded(start):
    start().press("-").shell.close()
    start().press("l").shell.close()
    third = start()
    assert "Recover" in third.text
    third.press("d").shell.close()
    assert "Recover" not in start().text


def test_quitting_on_purpose_leaves_nothing_to_ask_about(start):
    start().press("- q y").shell.close()
    assert not list(recovery_folder().iterdir())


def test_a_second_copy_is_told_of_the_first_and_leaves_its_work_alone(start):
    start().press("-").shell.journal.write()
    second = start()
    assert "Another fourop is running" in second.words
    assert "Recover" not in second.text


def test_a_damaged_journal_is_named_and_kept(start):
    recovery_folder().mkdir(parents=True)
    (journal := recovery_folder() / "2026.json").write_text('{"version": 1, "work": [{}]}')
    assert "is damaged" in start().words
    assert journal.exists()


@pytest.mark.parametrize(
    ("code", "words"), [(errno.ENOSPC, "disk is full"), (errno.EROFS, "read-only")]
)
def test_a_failed_save_is_explained_and_the_work_stays(start, folder, monkeypatch, code, words):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    before = (folder / "bank.syx").read_bytes()
    editor = start(folder / "bank.syx").press("enter -")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        assert words in editor.press("w").words
    assert (folder / "bank.syx").read_bytes() == before
    assert "Saved" in editor.press("w").text


def test_work_survives_a_kill(start):
    with Terminal([sys.executable, "-m", "fourop"]) as terminal:
        terminal.wait_for("GlassHarp")
        terminal.type(":name=Killed\r")
        deadline = time.monotonic() + 30
        while not list(recovery_folder().glob("*.json")) and time.monotonic() < deadline:
            terminal.settle(0.05)
        terminal.signal(signal.SIGKILL)
    assert start().press("r").voice.name == "Killed"


def test_a_crash_is_one_sentence_and_keeps_the_work(start):
    fault = (
        "from fourop.ui.shell.app_actions import AppActions; AppActions._turn = lambda *_: 1 / 0"
    )
    with Terminal(
        [sys.executable, "-c", f"{fault}; from fourop.cli import main; main()"]
    ) as terminal:
        terminal.wait_for("GlassHarp")
        terminal.type(":name=Crashed\r\t")
        assert terminal.exit_status() == 1
        assert "fourop has hit a bug" in terminal.text
        assert "Traceback" not in terminal.text
    assert start().press("r").voice.name == "Crashed"


@pytest.mark.parametrize("ending", ["q y", ": q ! enter", None])
def test_discarded_work_can_be_got_back(start, ending):
    start().command("name=Regretted").press(ending or "").shell.close()
    second = start()
    if not ending:
        assert "U brings it back within 30 days" in second.press("d").words
    second.shell.close()
    assert start().press("U enter").voice.name.strip() == "Regretted"


def test_discarded_work_goes_after_30_days_unless_a_newer_version_wrote_it(start):
    start().press("- q y").shell.close()
    [ours] = discarded_folder().iterdir()
    newer = [folder / "2099.json" for folder in (discarded_folder(), recovery_folder())]
    for path in newer:
        path.write_text('{"version": 2, "work": []}')
    for path in (ours, *newer):
        os.utime(path, (0, time.time() - 31 * 86400))
    editor = start()
    assert "needs a newer fourop" in editor.words
    assert "Nothing has been replaced or discarded" in editor.press("U").words
    editor.press("- q y").shell.close()
    assert [path.exists() for path in (ours, *newer)] == [False, True, True]
