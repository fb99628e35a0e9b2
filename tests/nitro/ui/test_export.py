from pathlib import Path

from fourop.nitro.banks.bank import Kind
from fourop.nitro.banks.text import BankText
from tests.support.voices import write_trio


def programs(path):
    return BankText(Path(path).read_bytes()).bank.programs


def test_the_voice_being_edited_is_exported_and_opened(editor):
    editor.command("name=Mine").press("E n down down enter enter")
    (program,) = programs("Mine/Mine.bnk")
    assert (program.label, program.zones[0].sound.kind) == ("PRG_MINE", Kind.PCM16)
    assert (
        editor.shell.pages.current_name == "nitro"
        and "Exported 1 program and 5 waves" in editor.text
    )


def test_the_files_page_offers_the_file_and_the_voice(start):
    editor = start(write_trio()).press("down E n")
    assert "All of trio.syx 3 voices" in editor.words and "Two under the cursor" in editor.words
    editor.press("enter enter enter")
    assert [each.label for each in programs("trio/trio.bnk")] == ["PRG_ONE", "PRG_TWO", "PRG_THREE"]


def test_the_bank_builder_offers_its_marked_voices(editor):
    editor.press("b e enter").type(str(write_trio())).press("enter m down m E n enter enter enter")
    assert [each.label for each in programs("trio/trio.bnk")] == ["PRG_ONE", "PRG_THREE"]


def test_replacing_is_asked_about(editor):
    Path("Mine").mkdir()
    Path("Mine/Mine.bnk").write_text("; mine")
    assert "would be replaced" in editor.command("name=Mine").press("E n enter enter").words
    editor.press("n")
    assert [path.read_text() for path in Path("Mine").iterdir()] == ["; mine"]


def test_cancelling_writes_nothing(start):
    editor = start(write_trio()).press("E n enter enter")
    editor.shell.key("enter")
    editor.press("escape")
    assert not Path("trio").exists() and editor.shell.pages.current_name == "files"
