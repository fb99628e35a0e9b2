"""DX7 files in the editor. The voices are made here, so that nothing need be shared."""

import subprocess
import sys
import threading
import time
import zipfile
from functools import cache

import pytest

from fourop.core.errors import FouropError
from fourop.design.conversion import to_tx81z
from fourop.design.conversion.result import Converted
from fourop.dx7.dumps import bank_messages, single_message
from fourop.editing.dx7_voices import Conversions
from fourop.editing.journal import UnsavedWork
from fourop.formats.contents import open_contents
from fourop.formats.dx7_files import read_dx7
from fourop.transfers.readback import same_sound
from fourop.tx81z.voice import Voice
from fourop.ui.dialogs import dx7_banks, refining
from fourop.ui.dialogs.converting import Converting
from tests.support.dx7_voices import numbered_dx7_voices
from tests.support.editor import played

VOICES = numbered_dx7_voices(32)
[BANK] = bank_messages(VOICES)


@cache
def quick(index):
    return to_tx81z.convert(VOICES[index])


def by_name(voice):
    return Converted(Voice.initial().set("name", voice.name), 2.5, ("operator 6",))


@pytest.fixture
def rom(folder):
    (folder / "rom.syx").write_bytes(BANK)
    return folder / "rom.syx"


class Converter:
    """Stands in for the worker: it is instant, or else waits until it is let go."""

    def __init__(self):
        self.asked, self.free = [], threading.Event()
        self.free.set()

    def __call__(self, voice):
        self.asked.append(voice.name.strip())
        assert self.free.wait(30)
        return by_name(voice)


@pytest.fixture
def converter(monkeypatch):
    monkeypatch.setattr(Conversions, "_convert", converter := Converter())
    monkeypatch.setattr(dx7_banks, "convert_all", lambda voices, *_: list(map(by_name, voices)))
    yield converter
    converter.free.set()


@pytest.fixture
def refiner(monkeypatch, converter):
    """Refining ends when this is set."""

    def refine(voices, seconds, progress):
        assert free.wait(30)
        return [Converted(by_name(voices[0]).voice.set("feedback", 5), 1.25, ())]

    free = threading.Event()
    monkeypatch.setattr(refining, "convert_all", refine)
    yield free
    free.set()


def rested(editor):
    """Once nothing is being converted, refined or indexed."""
    context, page = editor.shell.context, editor.shell.page
    workers = (context.shared(Converting), getattr(page, "refining", page))
    while any(getattr(each, "busy", False) for each in workers):
        time.sleep(0.005)
        editor.settle()
    return editor


def sent_names(messages):
    voices = (bytes.fromhex(each) for each in messages if each.startswith("f0 43 00 03"))
    return [voice[83:93].decode().strip() for voice in voices]


def test_only_conversions_reach_the_unit(start, rom):
    editor = start(rom, size=(200, 50))
    assert "2 Six 02 DX7" in editor.words
    with editor.listening() as sent:
        rested(editor.press("down"))
        assert same_sound(editor.unit.voice, quick(1).voice)
        assert f"{quick(1).distance:.1f} dB from the original" in editor.words
        assert quick(1).lost and f"Not carried: {quick(1).lost[0]}" in editor.words
        assert len(played(editor, "space ctrl+o")) == 1
        editor.press("down enter ] S")
    assert same_sound(editor.unit.voice, quick(3).voice)
    assert set(sent_names(sent)) == {"Six 02", "Six 03", "Six 04"}
    dumps = {each[9:11] for each in sent if each.startswith("f0 43 0")}
    assert dumps == {"03", "7e"}  # VCED and ACED. A DX7's formats are 00 and 09.
    wire = bytes.fromhex(" ".join(sent))
    assert not any(voice.data[:42] in wire or voice.packed[:34] in wire for voice in VOICES)


def test_keys_do_not_wait_and_only_the_latest_voice_is_sent(start, rom, converter):
    converter.free.clear()
    editor = start(rom)
    with editor.listening() as sent:
        editor.press("down down down down")
        assert "Converting…" in editor.text and not sent
        converter.free.set()
        rested(editor)
        assert converter.asked == ["Six 01", "Six 05"]
        rested(editor.press("up")).press("down")
    assert sent_names(sent) == ["Six 05", "Six 04", "Six 05"]
    assert converter.asked == ["Six 01", "Six 05", "Six 04"]


@pytest.mark.parametrize("keys", ["left", "f2", "a", "g", "left up", "/", "f2 f7"])
def test_a_conversion_that_is_no_longer_wanted_is_not_sent(start, rom, converter, keys):
    converter.free.clear()
    editor = start(rom)
    with editor.listening() as sent:
        editor.press(f"down {keys}")
        converter.free.set()
        rested(editor)
    assert not sent_names(sent)


def test_space_never_plays_the_voice_that_the_cursor_has_left(start, rom, converter):
    editor = rested(start(rom).press("down"))
    converter.free.clear()
    with editor.listening() as sent:
        editor.press("down").shell.key("space")
        converter.free.set()
        rested(editor.settle())
    assert sent_names(sent[:-1]) == ["Six 03"]
    assert [each for each in sent if each.startswith("90")] == sent[-1:]


def test_a_failure_is_shown_and_tried_again(start, rom, converter, monkeypatch):
    def fail(self, voice):
        raise FouropError("No memory.")

    editor = rested(start(rom).press("down"))
    monkeypatch.setattr(Conversions, "_convert", fail)
    assert "No memory." in rested(editor.press("down")).words
    assert editor.unit.voice.name == "GlassHarp"
    monkeypatch.setattr(Conversions, "_convert", converter)
    assert rested(rested(editor.press("down")).press("up")).unit.voice.name == "Six 03"


def test_passing_over_a_file_converts_nothing(start, rom, converter):
    editor = start(rom.parent).press("end")
    assert "Six 01" in rested(editor).text and not converter.asked


def test_a_conversion_is_new_work_that_never_replaces_its_original(start, folder, converter):
    (path := folder / "Six 01.syx").write_bytes(single := single_message(VOICES[0]))
    editor = start(path).press("enter")
    assert "unsaved changes to Six 01" in editor.press("q").words
    [step] = editor.press("n").session.voice.unsaved()
    kept = UnsavedWork.from_plain(UnsavedWork.of(editor.session.drafts[0], step).to_plain()).source
    assert (kept.new, kept.original, kept.path) == (True, VOICES[0].data, None)
    assert "is a DX7 file" in editor.command("w Six 01.syx").words
    editor.press("w enter")
    assert path.read_bytes() == single and not editor.session.voice.unsaved()
    assert open_contents(editor.session.voice.source.path).entries[0].voice == editor.voice


def test_brackets_step_through_the_bank_and_keep_edits(start, rom, converter):
    editor = start(rom, size=(160, 50)).press("enter").command("feedback=3").press("] ] ]")
    assert "▸04 Six 04" in editor.text
    assert [step.value.name for step in editor.session.voice.unsaved()] == ["Six 01", "Six 04"]
    assert editor.press("w enter ]").voice.name == "Six 05"
    assert editor.press("[ [ [ [").voice["feedback"] == 3
    assert editor.press("[").unit.voice.name == "Six 32"
    assert rom.read_bytes() == BANK


def test_refining_is_taken_up_and_can_be_undone(start, rom, refiner):
    editor = start(rom).press("enter F").command("name=Mine").press("down")
    assert "Refining Six 01" in editor.words
    refiner.set()
    assert "Refined to 1.2 dB" in rested(editor).words
    assert (editor.unit.voice.name, editor.unit.voice["feedback"]) == ("Mine", 5)
    assert editor.press("u").unit.voice["feedback"] == 0


def test_refining_leaves_edits_alone_until_asked(start, rom, refiner):
    editor = start(rom).press("enter F").command("feedback=2")
    refiner.set()
    assert "Nothing has changed" in rested(editor).words
    assert editor.press("F n").voice["feedback"] == 2
    assert editor.press("F y").voice["feedback"] == 5
    assert editor.press("u").voice["feedback"] == 2


@pytest.mark.parametrize(("away", "back"), [("]", "["), ("f3", "f2"), ("G", "escape")])
def test_refining_waits_for_someone_who_is_elsewhere(start, rom, refiner, away, back):
    editor = start(rom).press("enter F")
    work = editor.shell.page.refining
    with editor.press(away).listening() as sent:
        refiner.set()
        while work.busy:
            editor.settle()
    assert not sent and editor.voice["feedback"] == 0
    assert editor.press(f"{back} F").voice["feedback"] == 5


def test_refining_can_be_stopped(start, rom):
    editor = start(rom).press("enter F F")
    assert "Stopped refining" in editor.words
    assert rested(editor).voice == quick(0).voice


def test_other_voices_have_no_original(editor):
    for key in ("F", "ctrl+o"):
        assert "not converted from a DX7" in editor.press(key).words


def test_the_bank_builder_takes_conversions(start, rom, converter):
    editor = start(rom).press("down + down + b")
    assert [e.voice.name for e in editor.shell.page.pane.bank.entries] == ["Six 02", "Six 03"]
    editor.press("left e enter").type("rom.syx").press("enter")
    assert len(editor.shell.page.pane.bank.rows) == 32 and editor.shell.page.pane.document.modified
    assert "is a DX7 file" in editor.press("w ctrl+u").type("rom.syx").press("enter").words
    editor.press("w ctrl+u").type("four.syx").press("enter")
    assert open_contents(rom.with_name("four.syx")).entries[31].voice.name == "Six 32"
    assert rom.read_bytes() == BANK


def test_sending_a_bank_converts_it(start, rom, converter):
    editor = start(rom)
    with editor.listening() as sent:
        editor.press("S y")
    assert editor.unit.stored_voice(31).name == "Six 32"
    assert not any(each.startswith(("f0 43 00 09", "f0 43 00 00")) for each in sent)


def test_doubtful_voices_are_asked_about(start, rom, converter):
    rom.write_bytes(BANK[:-2] + bytes([BANK[-2] ^ 1, 0xF7]))
    editor = start(rom)
    assert "bad checksum" in editor.words
    with editor.listening() as sent:
        assert "Doubtful." in rested(editor.press("down")).words
        for key in ("enter", "f", "S"):
            assert "Damaged file" in editor.press(key).words
            editor.press("n")
    assert not sent_names(sent)
    assert editor.press("enter y").unit.voice.name == "Six 02"
    assert "Damaged file" in editor.press("]").words


def test_search_includes_dx7_files_when_asked(editor, folder, converter):
    with zipfile.ZipFile(folder / "all.zip", "w") as collection:
        collection.writestr("rom.syx", BANK)
    assert "Ctrl-D includes 1 DX7 file" in rested(editor.press("/")).words
    assert not converter.asked
    rested(editor.press("ctrl+d")).type("six 1")
    assert "DX7 all.zip/rom.syx" in editor.text
    name = rested(editor.press("down")).shell.page.hit.name
    assert editor.unit.voice.name == name
    assert len(played(editor, "ctrl+o")) == 1
    assert editor.press("enter ]").voice.name == f"Six {int(name[-2:]) + 1:02}"
    assert not rested(rested(editor.press("/")).press("ctrl+d")).shell.page.index.dx7
    assert not any(hit.dx7 for hit in editor.shell.page.hits)


def test_the_filter_brings_dx7_files_in_and_a_changed_file_is_noticed(editor, rom, converter):
    assert len(rested(editor.press("/").type("is:dx7")).shell.page.hits) == 32
    rom.write_bytes(bank_messages(VOICES[::-1])[0])
    assert "rom.syx has changed" in editor.press("enter").words


def test_a_voice_is_exported_with_a_report(editor, folder):
    editor.press("E d down enter down enter enter")
    assert "1 GlassHarp" in editor.words and " dB" in editor.words
    data = (folder / "GlassHarp-dx7.syx").read_bytes()
    assert len(data) == 163 and read_dx7(data).entries[0].voice.name.strip() == "GlassHarp"


def test_many_voices_are_exported_a_bank_to_a_file(start, folder, monkeypatch):
    def convert_all(voices, *_):
        return [Converted(VOICES[0].set("name", v.name), 2, ("the reverb",)) for v in voices]

    monkeypatch.setattr("fourop.ui.dialogs.dx7_export.convert_all", convert_all)
    (path := folder / "two.syx").write_bytes((folder / "bank.syx").read_bytes() * 2)
    editor = start(path).press("E d enter enter enter")
    assert "Median 2.0 dB" in editor.words and "Not carried: the reverb" in editor.words
    names = [entry.voice.name for entry in open_contents(folder / "bank.syx").entries]
    for file in ("two-dx7.syx", "two-dx7-2.syx"):
        assert [e.voice.name for e in read_dx7((folder / file).read_bytes()).entries] == names


def test_starting_loads_nothing_for_converting():
    code = "import sys, fourop.ui.shell.shell, fourop.ui.pages.voice.page; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    late = [name for name in loaded if "dx7" in name or "numpy" in name]
    assert late == ["fourop.dx7", "fourop.dx7.recognition"]
