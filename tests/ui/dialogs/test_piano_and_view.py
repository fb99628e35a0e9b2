import threading
import time

from fourop.sound.analysis import Analysis


def wait(editor, done):
    deadline = time.monotonic() + 30
    while not done(editor.settle()):
        assert time.monotonic() < deadline, editor.text
        time.sleep(0.01)


def picture(editor):
    wait(editor, lambda _: not editor.shell.page.sound_view.busy)
    return editor.text.splitlines()[11:17]


def test_the_piano_plays_at_its_octave_and_velocity(editor):
    with editor.listening() as sent:
        editor.press("@ a x v w z z c c ;")
    assert sent == ["90 3c 64", "90 49 6e", "90 40 5a"]
    assert "C2 to E3" in editor.text


def test_a_note_ends_by_itself(editor):
    assert editor.press("@ a").unit.keys == (60,)
    wait(editor, lambda _: not editor.unit.keys)


def test_values_can_be_edited_from_the_piano_but_letters_do_nothing_else(editor):
    before = editor.voice
    assert editor.press("@ i m r down +").voice == before.stepped("op2.out", 1)


def test_closing_panicking_and_quitting_lift_the_keys_and_the_pedal(editor):
    unit = editor.unit
    for way_out in (
        lambda: editor.press("escape @"),
        lambda: editor.press("!"),
        editor.shell.close,
    ):
        editor.press("space s" if editor.shell.flow.dialog else "@ space s")
        assert unit.keys == (62,)
        with editor.listening() as sent:
            way_out()
        assert "b0 40 00" in sent and not unit.keys


def test_the_view_follows_edits_and_mutes(editor):
    sine = picture(editor.press("i V"))
    assert "C3 vel 100" in sine[-1] and "┴1k" in sine[-1]
    assert picture(editor.press("down 9 0 enter")) != sine
    assert picture(editor.press("m")) == sine
    assert "makes no sound" in "".join(picture(editor.press("up m")))
    assert "┴1k" not in editor.press("V").text


def test_the_view_is_made_on_another_thread_and_only_while_shown(editor, monkeypatch):
    threads, analyse = [], Analysis.of

    def watched(*arguments):
        threads.append(threading.current_thread())
        return analyse(*arguments)

    monkeypatch.setattr(Analysis, "of", watched)
    picture(editor.press("+ V"))
    editor.press("left right V + f3").command("op1.out=50")
    assert len(threads) == 1 and threading.current_thread() not in threads


def test_a_large_screen_keeps_its_envelopes(start):
    editor = start(size=(160, 50))
    picture(editor)
    assert all(word in editor.text for word in ("Waveform", "Over time", "Envelopes"))
    assert "Waveform" not in editor.press("V").text
