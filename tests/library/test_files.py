import errno
import os
import subprocess
import sys

import pytest

from fourop.core.errors import FileError, FormatError
from fourop.library.files import write_files
from fourop.library.waves import is_wave, open_wave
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
    script = "import sys, fourop.library.waves; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
