import random
import subprocess

import pytest

from fourop.storage.containers import COCO_DISK, ContainerError, container_of
from tests.support import needs

TRACK = 18 * 256
TABLE, DIRECTORY = 17 * TRACK + 256, 17 * TRACK + 512


def files_on(image):
    assert container_of(bytes(image)) is COCO_DISK
    return {member.name: member for member in COCO_DISK.open(bytes(image))}


def read_all(image):
    return {name: member.read() for name, member in files_on(image).items()}


@pytest.fixture
def disk():
    return bytearray(needs.case("songs/RSDOS.DSK").read_bytes())


@pytest.fixture
def scale():
    return {"SCALE.LYR": needs.case("songs/SCALE.LYR").read_bytes()}


@pytest.mark.parametrize(
    ("form", "tracks", "heads"),
    [("jvc", 35, 1), ("jvc", 40, 1), ("jvc", 80, 1), ("jvc", 40, 2), ("vdk", 35, 1)],
)
def test_files_that_imgtool_wrote_come_back(tmp_path, form, tracks, heads):
    image, chance, files = tmp_path / "a.dsk", random.Random(tracks), {}

    def imgtool(verb, *more):
        line = [needs.program("imgtool"), verb, f"coco_{form}_rsdos", image, *more]
        subprocess.run(line, check=True, capture_output=True)

    imgtool("create", f"--tracks={tracks}", f"--heads={heads}")
    assert read_all(image.read_bytes()) == {}
    for number, size in enumerate([1, 9000, 256, 2304, 2305, 5000, (tracks - 12) * TRACK]):
        files[name := f"F{number}.LYR"] = data = chance.randbytes(size)
        (tmp_path / "file").write_bytes(data)
        imgtool("put", tmp_path / "file", name)
        if number in (3, 5):  # The gaps scatter the files that follow.
            imgtool("del", gone := f"F{number - 2}.LYR")
            del files[gone]
    assert read_all(image.read_bytes()) == files


@pytest.mark.parametrize("header", [b"", b"\x12", b"\x12\1", b"\x12\1\1\1\0"])
@pytest.mark.parametrize("tracks", [18, 35, 41])
def test_headers_and_odd_lengths(disk, scale, header, tracks):
    assert read_all(header + (disk * 2)[: tracks * TRACK]) == scale


def test_the_second_side_is_a_folder(disk, scale):
    both = b"".join(disk[at : at + TRACK] * 2 for at in range(0, len(disk), TRACK))
    assert read_all(both) == {**scale, "side 2/SCALE.LYR": scale["SCALE.LYR"]}


@pytest.mark.parametrize(
    ("link", "words"), [(0, "loops"), (0xFF, "broken"), (0xCA, "broken"), (67, "cut off")]
)
def test_a_bad_chain_spoils_only_its_own_file(disk, link, words):
    disk[TABLE], disk[TABLE + 1], disk[TABLE + 67] = link, 0xC1, 0xC1
    disk[DIRECTORY + 32 : DIRECTORY + 48] = b"GOOD    BAS\0\0\1\0\7"
    files = files_on(disk[: 20 * TRACK + 7])
    assert len(files["GOOD.BAS"].read()) == 7
    with pytest.raises(ContainerError, match=words):
        files["SCALE.LYR"].read()


def test_odd_names_stay_plain_and_distinct(disk):
    names = [
        b"../A\\B",
        b"..",
        b"\x1b[2J\x8f",
        b"\0GONE",
        b"TWICE",
        b"TWICE",
        b" ",
        b"\xff",
        b"PAST",
    ]
    rest = disk[DIRECTORY + 11 : DIRECTORY + 32]
    disk[DIRECTORY : DIRECTORY + 32 * len(names)] = b"".join(n.ljust(11) + rest for n in names)
    assert list(files_on(disk)) == ["_._A_B", "_.", "_[2J_", "TWICE", "TWICE~2", "_"]


def test_damage_never_makes_a_disk_something_else(disk):
    chance = random.Random(1)
    for start, size in [(TABLE, 68), (DIRECTORY, 2304)] * 50:
        damaged = disk[:start] + chance.randbytes(size) + disk[start + size :]
        assert all(len(member.parts) == 1 for member in files_on(damaged).values())


def test_other_files_are_not_disks():
    chance, size = random.Random(1), 35 * TRACK
    quiet = b"".join(chance.randint(-2, 2).to_bytes(2, signed=True) for _ in range(999))
    bank = needs.case("good/bank.syx").read_bytes()
    for piece in (b"\0", b"text\n", bytes(range(256)), chance.randbytes(size), quiet, bank):
        for shift in range(0, 128, 3):
            assert not container_of((piece * (2 * size // len(piece)))[shift : shift + size])
