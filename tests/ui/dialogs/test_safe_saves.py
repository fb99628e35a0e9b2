"""No save overwrites what was not meant, or writes into bytes that are not understood."""

import io
import os
import shutil
import time
import zipfile

import pytest

from fourop.formats.contents import open_contents
from fourop.formats.songs import open_song
from fourop.storage.locations import demo_folder, replaced_folder
from fourop.storage.replaced import replaced_files
from fourop.tx81z.performance import Performance
from tests.support import needs


def copied(case, folder):
    path = folder / case.rpartition("/")[2]
    return shutil.copyfile(needs.data("..") / "cases" / case, path)


def stored_zip(path, data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as bundle:
        bundle.writestr("member", data)
    path.write_bytes(buffer.getvalue())
    return path


def on_first_voice(editor):
    return editor.press("enter") if editor.shell.pages.current_name == "files" else editor


@pytest.mark.parametrize("key", ["i", "X"])
def test_a_new_voice_has_no_file(start, folder, key):
    before = (folder / "bank.syx").read_bytes()
    editor = start(folder / "bank.syx").press(f"enter {key} w")
    assert "Save as" in editor.text
    editor.type("new").press("enter")
    assert open_contents(folder / "new.syx").entries[0].voice == editor.voice
    assert editor.unit.voice.name == editor.voice.name
    assert "Save as" in editor.press(f"{key} w").text
    assert (folder / "bank.syx").read_bytes() == before


def test_a_new_voice_does_not_go_back_to_the_bank_builder(start, folder):
    before = (folder / "bank.syx").read_bytes()
    editor = start().press("b e enter").type("bank.syx").press("enter enter X w")
    assert "Save as" in editor.text
    assert (folder / "bank.syx").read_bytes() == before


def test_random_tries_are_one_piece_of_work_and_the_edit_before_them_is_another(start, folder):
    editor = start(folder / "bank.syx").press("enter - X X X")
    assert len(editor.session.voice.unsaved()) == 2
    assert "Saved GlassHarp in bank.syx #1" in editor.press("u u u w").text


def test_a_replaced_voice_comes_back_after_a_restart(start, folder):
    old = open_contents(folder / "bank.syx").entries[1].voice
    first = start().press("X").command("w bank.syx").press("down enter")
    assert "U brings the old one back within 30 days" in first.words
    first.shell.close()
    second = start().press("U")
    assert "Tine Piano in bank.syx #2" in second.text
    assert second.press("enter").voice == old
    assert "Save as" in second.press("w").text
    second.type("bank.syx").press("enter down enter")
    assert (folder / "bank.syx").read_bytes() == (demo_folder() / "voices.syx").read_bytes()


@pytest.mark.parametrize(("name", "keys"), [("song.lyr", "delete w"), ("voices.txt", "+ b")])
def test_other_saves_keep_the_old_file(start, folder, name, keys):
    path = shutil.copyfile(demo_folder() / name, folder / name)
    editor = start(path).press(keys)
    if name == "voices.txt":
        editor.press("e enter").type(name).press("enter delete w")
    assert "brings the old one back" in editor.words
    assert [each.copy.read_bytes() for each in replaced_files()] == [
        (demo_folder() / name).read_bytes()
    ]


def test_old_copies_are_cleared_out(start, folder):
    editor = start(folder / "bank.syx").press("enter - w - w")
    newer, older = replaced_files()
    for each, days in ((newer, 29), (older, 31)):
        os.utime(each.copy, (0, time.time() - days * 86400))
    editor.press("- w")
    assert (newer.copy.exists(), older.copy.exists()) == (True, False)


def test_nothing_is_replaced_if_no_copy_can_be_kept(start, folder):
    replaced_folder().parent.mkdir(parents=True)
    replaced_folder().write_text("in the way")
    editor = start(folder / "bank.syx").press("enter - w")
    assert "No copy of the old bank.syx" in editor.words
    assert (folder / "bank.syx").read_bytes() == (demo_folder() / "voices.syx").read_bytes()
    assert "Saved" in editor.command("w new.syx").text


NOT_UNDERSTOOD = [
    *(f"containers/{n}" for n in ("bank.rmi", "cakewalk.wrk", "macbinary.mid")),
    *(
        f"damage/{name}.syx"
        for name in [
            "bad_checksum",
            "bank_24",
            "bank_format_3",
            "chunks_reframed",
            "lf_became_crlf",
            "macbinary",
            "nine_bytes_lost",
            "no_checksum",
            "note_inside",
            "three_zeros_lost",
            "two_vced_then_aced",
        ]
    ),
    "text/midi_monitor_detail.txt",
]


def despite_damage(editor):
    return editor.press("y") if "Damaged file" in editor.text else editor


@pytest.mark.parametrize("case", NOT_UNDERSTOOD)
def test_a_voice_from_a_container_or_a_damaged_file_is_saved_elsewhere(start, folder, case):
    path = copied(case, folder)
    before = path.read_bytes()
    editor = despite_damage(on_first_voice(start(path))).command("name=Changed").press("w")
    assert "so it is left as it is" in despite_damage(editor).words
    editor.press("enter")
    assert open_contents(folder / "Changed.syx").entries[0].voice.name.strip() == "Changed"
    despite_damage(editor.press("b e enter").type(path.name).press("enter N w"))
    assert "Save as" in editor.text
    assert "Save under another name" in editor.type(path.name).press("enter").words
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "case", ["damage/xmodem_padding.syx", "damage/joined.syx", "containers/bank.mid"]
)
def test_padding_and_other_messages_are_understood(start, folder, case):
    path = copied(case, folder)
    before = path.read_bytes()
    assert "Saved" in on_first_voice(start(path)).press("- w").text
    assert sum(old != new for old, new in zip(before, path.read_bytes(), strict=True)) == 2


def test_a_bank_saved_under_a_new_name_leaves_its_wrapper_behind(start, folder):
    copied("damage/macbinary.syx", folder)
    start().press("b e enter").type("macbinary.syx").press("enter w enter")
    good = needs.data("..") / "cases/good/bank.syx"
    assert (folder / "macbinary-copy.syx").read_bytes() == good.read_bytes()


def test_a_song_on_a_disk_image_is_saved_alone(start, folder):
    disk = copied("songs/RSDOS.DSK", folder)
    before = disk.read_bytes()
    editor = start(disk)
    assert "SCALE.LYR" in editor.text
    editor.press("end enter delete w")
    assert "never changed" in editor.words
    editor.type("off-disk").press("enter")
    start(copied("songs/SCALE.LYR", folder)).press("delete w")
    assert disk.read_bytes() == before
    assert (folder / "off-disk.lyr").read_bytes() == (folder / "SCALE.LYR").read_bytes()
    assert not open_song(folder / "off-disk.lyr").warnings


def test_a_disk_that_is_cut_off_before_its_directory_is_not_written_into(start, folder):
    (folder / "CUT.DSK").write_bytes(
        needs.case("songs/SCALE.LYR").read_bytes() + b"other file" * 99
    )
    assert "CUT.DSK holds other data" in start(folder / "CUT.DSK").press("delete w").words


def test_a_performance_in_a_zip_is_not_written_back(start, folder):
    path = stored_zip(folder / "p.zip", Performance.initial().dumps()[0].message())
    before = path.read_bytes()
    editor = start(path / "member").command("inst1.volume=3").press("w")
    assert "Save under another name" in editor.type("p.zip").press("enter").words
    assert path.read_bytes() == before


def test_notes_in_a_zipped_archive_go_on_a_copy(start, folder):
    path = stored_zip(folder / "a.zip", (folder / "archive.txt").read_bytes())
    assert "A zip is never changed" in on_first_voice(start(path / "member")).press("n").words


def test_tx16w_dumps_in_a_zip_are_saved_alone(start, folder):
    start().press("$ a enter").command("w plain.syx")
    plain = (folder / "plain.syx").read_bytes()
    path = stored_zip(folder / "t.zip", plain)
    assert "A zip is never changed" in start(path / "member").press("w").words
    start(path / "member").press("w enter")
    assert (folder / "tx16w.syx").read_bytes() == plain


@pytest.mark.parametrize("page", ["f2", "f3", "f5", "f8", "^"])
def test_no_page_saves_among_the_demo_files(start, folder, monkeypatch, page):
    demo = shutil.copytree(demo_folder(), folder / "demo")
    monkeypatch.setattr("fourop.storage.files.demo_folder", lambda: demo)
    (folder / "link").symlink_to(demo)
    os.link(demo / "voices.syx", folder / "hard.syx")
    editor = start().press(page)
    for name in ("demo/voices.syx", "link/voices.syx", "hard.syx", "demo/new.syx"):
        assert "The demo files are never changed" in editor.command(f"w {name}").words
