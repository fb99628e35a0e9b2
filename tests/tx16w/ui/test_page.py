from random import Random

import pytest

from fourop.transfers.connection import Connection
from fourop.tx16w.transfers.connection import remember_sampler
from tests.support import tx16w_dumps as made
from tests.support.jack import Probe

MARKER = b"\xf0\x43\x11\x23\x06\x09\xf7"


@pytest.fixture
def path(folder):
    (folder / "all.syx").write_bytes(made.EVERYTHING)
    return folder / "all.syx"


@pytest.fixture
def page(start, path):
    return start(path)


@pytest.fixture
def sampler(jack):
    remember_sampler(Connection(input="sampler", output="sampler", api="jack", channel=1))
    with Probe("sampler", made.answering(device=1)) as probe:
        yield probe


def heard(sampler, editor):
    """All that was sent, which is complete once a last change has followed it."""
    editor.press("#").type("crossfade").press("enter 9 enter")
    return [message.hex(" ") for message in sampler.wait_for(MARKER)[:-1]]


def test_the_browser_previews_and_opens(start, path, folder):
    editor = start(folder)
    assert "performance 5    Strings and Horns" in editor.text
    assert "Master tune~ -5" in editor.press("enter").text


def test_edits_are_saved_among_the_other_bytes_and_undone(page, path):
    page.press("] ] ]").command("tune=200").press("w")
    [before, after] = made.EVERYTHING.split(made.TIMBRE)
    timbre = made.dump("R", 2, 82, {10: made.TIMBRE[16:-2], 20: [0, 0, 12, 8]})
    assert path.read_bytes() == before + timbre + after
    assert "Tune    -200" in page.press("[ [ u").text
    page.press("w")
    assert path.read_bytes() == made.EVERYTHING


def test_typing_choosing_and_wildcards(page):
    page.press("]").command("slot*.volume=7 name=Big Pad").command("slot2.detune")
    page.press("3 - enter left left enter up enter")
    record = page.shell.page.record
    assert [record.get(name) for name in ("slot16.volume", "slot2.detune", "slot2.output")] == [
        "7", "-3", "II",
    ]  # fmt: skip
    assert "perf 5 Big Pad" in page.text
    assert "did you mean slot1.volume" in page.command("slot1.volum=1").text


@pytest.mark.parametrize("size", [(80, 23), (132, 24), (160, 50)])
@pytest.mark.parametrize("index", [1, 3, 4, 5])
def test_every_field_is_on_the_screen(start, path, size, index):
    editor = start(path, size=size).press("] " * index)
    spots = [spot.area for spot in editor.shell.paint(*size, mouse=True).hotspots if spot.wheel]
    shown = [spot for spot in spots if spot.height == 1 and spot.width >= 3]
    assert len(shown) == len(editor.shell.page.dump.fields)


def test_the_setups_maps_scroll_to_their_ends(page):
    assert "Controller map entry 90 (inferred)" in page.press("down " * 60).text
    assert "Program 128" in page.command("program.100").press("down " * 9).text


def test_what_is_unknown_or_damaged_is_not_edited(page, start, folder):
    assert "cannot be edited" in page.press("] ] down +").text
    assert (
        "initial value of volume is unknown"
        in page.press("]").command("volume").press("delete").text
    )
    assert "LOSL_HPF" in page.press("] ] ]").text
    (folder / "cut.syx").write_bytes(made.SETUP[:100])
    assert "is cut off: get another copy" in start(folder / "cut.syx").press("+").text


def test_a_file_that_has_changed_is_asked_about(page, path):
    path.write_bytes(made.TIMBRE)
    assert "has changed since it was opened" in page.press("+ w").words
    page.press("n")
    assert path.read_bytes() == made.TIMBRE


def test_unsaved_work_is_recovered(page, start, path):
    page.press("+ ] x").shell.close()
    editor = start().press("r w")
    assert [each.kind.noun for each in editor.shell.page.file.dumps[:2]] == ["setup", "voice"]
    assert path.read_bytes()[16:20] == bytes([15, 15, 15, 12])


def test_a_new_dump_is_saved_on_quitting(editor, folder):
    editor.press("$ a").type("wave name 2").press("enter").command("name=KICK")
    assert "the TX16W's dumps" in editor.press("q").words
    assert editor.press("s enter").left
    assert (folder / "tx16w.syx").read_bytes() == made.dump("W", 1, 18, {10: b"KICK    "})


def test_request_and_send(sampler, editor):
    editor.press("$ R").type("timbre").press("enter 3 enter")
    assert "Cello C2" in editor.text
    assert "Sent timbre 3" in editor.press("S y").text
    assert sampler.wait_for(2)[1] == made.TIMBRE[:2] + b"\1" + made.TIMBRE[3:]


def test_nothing_is_sent_live_until_the_switch_is_on(sampler, page):
    page.press("]").command("slot1.volume=1")
    assert "has never" in page.press("ctrl+l").words
    page.press("n # n").command("slot1.volume=2").press("ctrl+l y").command("slot1.volume=3")
    assert "no message is known" in page.command("slot1.channel=off").text
    page.press("u ] u ctrl+r x u ctrl+l").command("slot1.volume=4").press("ctrl+l y")
    assert [each[9:-3] for each in heard(sampler, page)] == [
        "21 31 03", "21 11 00", "21 31 02", "21 31 03",
    ]  # fmt: skip


def test_the_setting_turns_it_on_and_opening_sends_nothing(sampler, start, path):
    editor = start(path, config="[tx16w]\nexperimental = true").press("] ] ]")
    editor.command("wave+=1").command(f"e {path}").press("u")
    assert heard(sampler, editor) == ["f0 43 11 23 07 08 f7"]


@pytest.mark.parametrize("seed", range(4))
def test_random_keys_do_no_harm(start, path, folder, seed):
    (folder / "cut.syx").write_bytes(b"".join(each[:60] for each in made.MESSAGES[:7]))
    editor, random = start(folder / "cut.syx" if seed % 2 else path), Random(seed)
    keys = "up down left right ] ] [ + - K J enter escape 1 9 delete u ctrl+r x a g N L : w"
    for _ in range(400):
        editor.press(random.choice(keys.split()))
        if editor.shell.pages.current_name == "voice":  # Esc has left the page.
            editor.press("$")
    assert editor.shell.pages.current_name == "sampler"
