import os
import random
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from fourop.core.errors import FileError, FormatError
from fourop.storage.containers import ContainerError, container_of
from fourop.storage.files import read_file, write_file
from fourop.storage.folders import files_within
from fourop.tx16w.floppy import image_bytes, members
from fourop.tx16w.floppy_layout import ROOM
from tests.support import needs
from tests.support.commands import run
from tests.support.voices import BANK

FATS, ROOT, DATA = (512, 2048), 3584, 7168
SIZES = {"A.W01": 3000, "EMPTY": 0, "B.W02": 2048, "EIGHTCHR.TXT": 1}
FILES = {name: random.Random(size).randbytes(size) for name, size in SIZES.items()}
IMAGE = image_bytes(FILES)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def mtools(line):
    program, *rest = line.split()
    subprocess.run([needs.program(program), "-i", "d.img", *rest], check=True)


def held(image):
    """Each file's bytes, or why it has none."""
    found = {}
    for member in container_of(image).open(image):
        try:
            found[member.name] = member.read()
        except ContainerError as error:
            found[member.name] = str(error)
    return found


def patched(image, at, data):
    return image[:at] + data + image[at + len(data) :]


def linked(image, cluster, to, fats=FATS):
    for at in fats:
        fat = int.from_bytes(image[at : at + 1536], "little") & ~(0xFFF << 12 * cluster)
        image = patched(image, at, (fat | to << 12 * cluster).to_bytes(1536, "little"))
    return image


@pytest.mark.parametrize(
    "files",
    [FILES, {"FULL.W01": random.Random(1).randbytes(ROOM)}, {f"F{n}": b"x" for n in range(112)}],
)
def test_mtools_reads_what_is_written_and_fsck_finds_no_fault_in_the_files(files, monkeypatch):
    Path("d.img").write_bytes(image := image_bytes(files))
    assert len(image) == 737_280 and image.startswith(b"\xeb\x28\x90Y LM T8W") and not image[38]
    Path("out").mkdir()
    mtools("mcopy ::* out")
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == files == held(image)
    # fsck.fat asks for a label, for which the sampler's short boot sector has no room.
    Path("d.img").write_bytes(patched(image, 38, b"\x29\0\0\0\0NO NAME    FAT12   "))
    monkeypatch.setenv("PATH", "/usr/sbin", prepend=os.pathsep)
    subprocess.run([needs.program("fsck.fat"), "-n", "d.img"], check=True)


def test_too_much_is_refused():
    for files in ({"A": bytes(ROOM), "B": b"x"}, {f"F{n}": b"" for n in range(113)}):
        with pytest.raises(FormatError, match="do not fit"):
            image_bytes(files)


@pytest.mark.parametrize("size", [360, 720, 1440])
def test_a_used_disk_from_mtools_opens_in_commands(size):
    Path("pad").write_bytes(bytes(1500))
    Path("bank").write_bytes(BANK)
    mtools(f"mformat -C -f {size} -v LABEL")
    for line in ("mcopy pad ::GONE", "mcopy pad ::PAD", "mmd ::SUB ::SUB/IN", "mdel ::GONE"):
        mtools(line)
    mtools("mcopy bank ::SUB/IN/LongBankName.syx")
    many = [f"SUB/F{number}" for number in range(40)]
    for name in many:
        Path(name[4:]).touch()
    mtools(f"mcopy {' '.join(name[4:] for name in many)} ::SUB")
    assert list(files_within(Path("d.img"))) == ["PAD", *many, "SUB/IN/LONGBA~1.SYX"]
    assert read_file(Path("d.img/SUB/IN/LONGBA~1.SYX")) == BANK
    assert "32 voices" in run("show d.img").stdout
    assert "LONGBA~1.SYX" in run("find voice --in d.img").stdout


@pytest.mark.parametrize(
    ("at", "data"),
    [
        (510, bytes(2)),
        (0, bytes(11)),
        (0, bytes(512)),
        (0, b"\xe5" * 512),
        (13, b"\0"),
        (FATS[1], bytes(1536)),
        (FATS[0], bytes(1536)),
        (FATS[0], b"\xff" * 1536),
    ],
    ids=lambda each: each if isinstance(each, int) else each[:2].hex(),
)
def test_an_odd_boot_sector_or_one_lost_fat_loses_nothing(at, data):
    assert held(patched(IMAGE, at, data)) == FILES


@pytest.mark.parametrize("to", [0, 1, 2, 3, 0xFF7, 0xFFF, 900])
def test_a_broken_chain_is_mended_from_the_other_fat_or_else_named(to):
    assert held(linked(IMAGE, 3, to, FATS[:1])) == FILES
    assert held(linked(IMAGE, 3, to)) == FILES | {"A.W01": "the disk's FAT is damaged there"}


def test_a_file_is_never_given_anothers_clusters():
    assert held(linked(IMAGE, 3, 5, FATS[:1])) == FILES
    assert "damaged" in held(linked(IMAGE, 3, 5))["A.W01"]


def test_a_short_image_gives_the_files_that_it_has():
    found = held(IMAGE[: DATA + 4096])
    assert found["A.W01"] == FILES["A.W01"] and "cut off" in found["B.W02"]
    with pytest.raises(ContainerError, match="cut off"):
        held(IMAGE[:1000])


def test_names_keep_their_spaces_and_lead_nowhere():
    image = IMAGE
    for number, name in enumerate([b"GT B1   W01", b"A/../\x1b\\ W02", b"GT B1   W01"]):
        image = patched(image, ROOT + 32 * number, name)
    assert list(held(image))[:3] == ["GT B1.W01", "A______.W02", "GT B1~2.W01"]


def test_a_folder_that_holds_itself_is_opened_once():
    entry = b"LOOP       \x10" + bytes(14) + b"\2\0" + bytes(4)
    image = patched(image_bytes({"LOOP": entry}), ROOT, entry)
    assert held(image) == {"LOOP/LOOP": "the disk's FAT is damaged there"}


def test_any_damage_gives_files_or_an_error():
    chance = random.Random(19)
    for _ in range(200):
        image = bytearray(IMAGE[: DATA + 8192])
        for _ in range(6):
            at = chance.choice([11, *FATS, ROOT, ROOT + 16, ROOT + 80]) + chance.randrange(16)
            image[at] = chance.randrange(256)
        with suppress(ContainerError):
            assert all(len(each.extract()) == each.size for each in members(bytes(image)))


def test_other_files_of_the_same_size_are_not_disks():
    assert not container_of(bytes(737_280)) and not container_of(BANK.ljust(737_280))


def test_an_image_is_listed_and_never_saved_over():
    shutil.copyfile(needs.data("../cases/tx16w/disk.img"), "d.img")
    mtools("mmd ::SUB")
    mtools("mcopy ::TONE.W01 ::SUB/MORE.W02")
    shown = run("show d.img").stdout
    assert "TONE.W01  33," in shown and "SUB/MORE.W02" in shown
    assert "holds files: name one" in run("tx16w send d.img", status=1).stderr
    for path in ("d.img", "d.img/TONE.W01"):
        with pytest.raises(FileError, match="disk image is never changed"):
            write_file(Path(path), BANK)
