import errno
import os
import stat
import subprocess
import sys

import pytest

from fourop.core.errors import FileError, FormatError
from fourop.formats.waves import is_wave, open_wave
from fourop.storage.files import write_file, write_files
from tests.support import needs
from tests.support.voices import BANK


def everything_in(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def room_for_one_file(monkeypatch):
    written = []

    def fsync(descriptor):
        if written:
            raise OSError(errno.ENOSPC, "No space left on device")
        written.append(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)


def test_files_are_written_to_a_new_folder_and_replaced_in_an_old_one(tmp_path):
    folder = tmp_path / "new" / "set"
    write_files(folder, {"a": b"1", "b": b"2"})
    write_files(folder, {"b": b"3"})
    assert everything_in(folder) == {"a": b"1", "b": b"3"}


@pytest.mark.parametrize("folder", [".", "new/set"])
def test_a_full_disk_leaves_everything_as_it_was(tmp_path, room_for_one_file, folder):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(FileError, match="b: the disk is full"):
        write_files(tmp_path / folder, {"a": b"1", "b": b"2"})
    assert everything_in(tmp_path) == {"a": b"old"}


@pytest.mark.parametrize("name", ["taken", "../outside", "taken/inside", ".."])
def test_a_name_that_cannot_be_used_stops_all_the_files(tmp_path, name):
    (tmp_path / "set" / "taken").mkdir(parents=True)
    with pytest.raises(FileError):
        write_files(tmp_path / "set", {"a": b"1", name: b"2"})
    assert everything_in(tmp_path) == {"set": False, "taken": False}


def test_waves_are_told_by_their_contents(tmp_path):
    path = needs.data("sds/akwf1_24bit_44k.wav")
    assert is_wave(path.read_bytes()[:12])
    assert open_wave(path).frames == 600
    assert not is_wave(BANK)
    assert not is_wave(b"RIFF\0\0\0\0RMID")
    (tmp_path / "bank.wav").write_bytes(BANK)
    with pytest.raises(FormatError, match=r"bank\.wav: This is not a WAV or AIFF file"):
        open_wave(tmp_path / "bank.wav")


def test_telling_a_wave_needs_no_numpy():
    script = "import sys, fourop.formats.waves; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("linked", [False, True])
def test_a_save_keeps_owner_group_mode_attributes_and_links(tmp_path, linked):
    (path := tmp_path / "a").write_bytes(b"the old one")
    (tmp_path / "soft").symlink_to(path)
    if linked:
        os.link(path, tmp_path / "hard")
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    path.chmod(0o640)
    try:
        os.setxattr(path, "user.tag", b"mine")
    except (AttributeError, OSError):
        pytest.skip("needs extended attributes")
    old = path.stat()
    write_file(tmp_path / "soft", b"new")
    new = path.stat()
    for name in ("st_uid", "st_gid", "st_mode", "st_nlink"):
        assert getattr(new, name) == getattr(old, name)
    assert os.getxattr(path, "user.tag") == b"mine"
    assert everything_in(tmp_path) == dict.fromkeys(["a", "soft", *["hard"] * linked], b"new")


@pytest.mark.parametrize("failing", [0, 1])
def test_a_full_disk_leaves_a_linked_file_as_it_was(tmp_path, monkeypatch, failing):
    (tmp_path / "a").write_bytes(b"old")
    os.link(tmp_path / "a", tmp_path / "b")
    files = iter(range(9))

    def fsync(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and next(files) == failing:
            raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(FileError, match="the disk is full"):
        write_file(tmp_path / "a", b"longer")
    assert everything_in(tmp_path) == {"a": b"old", "b": b"old"}
    assert (tmp_path / "a").samefile(tmp_path / "b")


def test_the_folder_is_synced_once_the_file_is_in_it(tmp_path, monkeypatch):
    path, synced = tmp_path / "new" / "a", []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, path.exists())))
    write_file(path, b"1", make_folder=True)
    inodes = [each.stat().st_ino for each in (path, path.parent, tmp_path)]
    assert synced == list(zip(inodes, (False, True, True), strict=True))
