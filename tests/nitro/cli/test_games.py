"""Shared archives, wave numbers and writing into an .sdat, all judged by ndspy."""

import json
import shutil
import struct
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from ndspy import soundArchive, soundBank, soundGroup, soundSequence, soundStream, soundWave
from ndspy.soundWaveArchive import SWAR

from fourop.core.errors import FouropError
from fourop.nitro.banks.bank import Kind
from fourop.nitro.banks.text import BankText
from fourop.nitro.compiled.sdat import read_sdat, with_members
from fourop.nitro.compiled.swav import read_swav
from fourop.sound.audio.waves import wav_bytes
from tests.support import needs
from tests.support.commands import run
from tests.support.nitro_files import damaged, tone


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def _cases():
    shutil.copytree(needs.data("../cases/ds"), "ds", copy_function=shutil.copyfile)
    Path("ds").chmod(0o755)


def random_wave(random):
    kind, rate = random.randrange(3), random.choice([500, 8000, 22050])
    words, start = random.randrange(3, 9), random.randrange(1, 3)
    data = struct.pack("<hH", 0, random.randrange(60)) + random.randbytes(4 * words - 4)
    body = struct.pack("<BBHHHI", kind, 1, rate, 16756991 // rate, start, words - start) + data
    head = struct.pack(
        "<4sHHIHH4sI", b"SWAV", 0xFEFF, 256, 24 + len(body), 16, 1, b"DATA", 8 + len(body)
    )
    return soundWave.SWAV(head + body)


def random_bank(random, archives):
    numbers = [random.choice([0, 0, 2, 3, 4]) for _ in range(random.randint(1, 4))]

    def note():
        group = random.randrange(len(numbers))
        waves = archives[numbers[group]].waves
        wave = random.choice([n for n, each in enumerate(waves) if each.data])
        return soundBank.NoteDefinition(wave, group, 60, 127, random.randrange(128), 127, 120)

    # Text can say neither a pan of 200 nor a NULL that has values.
    odd = [soundBank.NoteDefinition(pan=200, type=2), soundBank.NoteDefinition(3, type=5)]
    bank = soundBank.SBNK(waveArchiveIDs=numbers)
    split = soundBank.RegionalInstrument
    bank.instruments = [
        soundBank.SingleNoteInstrument(note()),
        None,
        soundBank.RangeInstrument(36, [note(), note()]),
        soundBank.RangeInstrument(36, odd) if random.random() < 0.3 else None,
        split([split.Region(top, note()) for top in (40, 127)]),
        None,
    ]
    return bank


def random_game(seed):
    """With gaps, twin waves, empty places, and members that share a file."""
    random, sdat = Random(seed), soundArchive.SDAT()
    archives = [SWAR(), None, SWAR(), SWAR()]
    for archive in filter(None, archives):
        archive.waves = [random_wave(random) for _ in range(random.randint(1, 5))]
        archive.waves += archive.waves[:1] + [soundWave.SWAV()] * random.randrange(2)
        random.shuffle(archive.waves)
    archives.append(archives[3])
    banks = [random_bank(random, archives) for _ in range(3)]
    stream = soundStream.STRM()
    stream.channels = [[random.randbytes(40)]]
    sequence = soundSequence.SSEQ.fromEvents([soundSequence.EndTrackSequenceEvent()])
    group = [soundGroup.GroupEntry(soundGroup.GroupEntryType.SBNK, 2, 1)]
    lists = {
        "banks": [None, banks[0], banks[1], None, None, banks[2], banks[0]],
        "waveArchives": archives,
        "sequences": [sequence, None],
        "streams": [stream],
        "groups": [group],
    }
    for kind, members in lists.items():
        names = (f"{kind}{n}" if seed % 2 and each else None for n, each in enumerate(members))
        setattr(sdat, kind, list(zip(names, members, strict=True)))
    sdat.fileAlignment = random.choice([4, 32, 32])
    return bytes(sdat.save())


def sound_of(wave):
    if not wave.data:
        return None
    heard = read_swav(bytes(wave.save())).wave()
    return wave.waveType, heard.rate, heard.loop, heard.samples.tobytes()


def notes(bank):
    for each in filter(None, bank.instruments):
        if hasattr(each, "regions"):
            yield from (region.noteDefinition for region in each.regions)
        else:
            yield from getattr(each, "noteDefinitions", None) or [each.noteDefinition]


def waves_of(bank):
    return [(n.waveArchiveIDID, n.waveID) for n in notes(bank) if n.type == 1]


def heard(sdat, number):
    bank = sdat.banks[number][1]
    archives = [sdat.waveArchives[each][1] for each in bank.waveArchiveIDs]
    return [sound_of(archives[group].waves[wave]) for group, wave in waves_of(bank)]


def unpacked(seed):
    data, number = random_game(seed), Random(seed).choice([1, 2, 5, 6])
    Path("game.sdat").write_bytes(data)
    run(f"convert game.sdat --pick id={number} -o text/b.bnk")
    return data, number


@pytest.mark.parametrize("seed", range(12))
def test_unpacking_and_building_keeps_every_waves_number(seed):
    data, number = unpacked(seed)
    run("nitro build text/b.bnk -o out")
    game = soundArchive.SDAT(data)
    bank = game.banks[number][1]
    assert waves_of(soundBank.SBNK.fromFile("out/b.sbnk")) == waves_of(bank)
    for group, archive in enumerate(bank.waveArchiveIDs):
        built, old = SWAR.fromFile(f"out/b_{group}.swar"), game.waveArchives[archive][1]
        assert list(map(sound_of, built.waves)) == list(map(sound_of, old.waves))


@pytest.mark.parametrize("seed", range(12))
def test_an_unedited_bank_leaves_the_game_identical(seed):
    data, number = unpacked(seed)
    result = run(f"nitro insert text/b.bnk game.sdat --pick id={number} -o copy.sdat")
    assert Path("copy.sdat").read_bytes() == data and "unchanged" in result.stderr


@pytest.mark.parametrize("seed", range(30))
def test_an_edited_bank_changes_nothing_else(seed):
    data, number = unpacked(seed)
    random, text = Random(seed), BankText(Path("text/b.bnk").read_bytes())
    wavs = sorted({sound.file for _, sound in text.waves if sound.file.endswith(".wav")})
    for name in [*random.sample(wavs, min(len(wavs), 2)), "new.wav"]:
        wave = tone(random.randrange(8, 99), random.uniform(5, 9))
        Path("text", name).write_bytes(wav_bytes(wave))
    new = replace(text.waves[0][1], file="new.wav", kind=Kind.PCM8)
    Path("text/b.bnk").write_bytes(text.with_program(1, new).data)
    line = f"nitro insert text/b.bnk {{}} --pick id={number} -o {{}}"
    run(line.format("game.sdat", "copy.sdat"))
    copy = Path("copy.sdat").read_bytes()
    old, edited = soundArchive.SDAT(data), soundArchive.SDAT(copy)

    run("nitro build text/b.bnk -o out")
    built = waves_of(soundBank.SBNK.fromFile("out/b.sbnk"))
    wanted = [sound_of(SWAR.fromFile(f"out/b_{group}.swar").waves[n]) for group, n in built]
    assert heard(edited, number) == wanted != heard(old, number)
    banks = old.banks[number][1], edited.banks[number][1]
    assert len(banks[1].instruments) == 6
    assert len({str([n.save() for n in notes(bank) if n.type != 1]) for bank in banks}) == 1
    for other in {1, 2, 5, 6} - {number}:
        assert edited.banks[other][1].save() == old.banks[other][1].save()
        assert heard(edited, other) == heard(old, other)
    for archive in {0, 2, 3, 4} - set(banks[0].waveArchiveIDs):
        assert edited.waveArchives[archive][1].save() == old.waveArchives[archive][1].save()
    for kind in ("sequences", "streams"):
        assert getattr(edited, kind)[0][1].save() == getattr(old, kind)[0][1].save()
    assert repr(edited.groups) == repr(old.groups)
    assert [name for name, _ in edited.banks] == [name for name, _ in old.banks]
    size, fat, fat_size, block, block_size = struct.unpack_from("<8xI20x4I", copy)
    assert (size, fat + fat_size, block + block_size) == (len(copy), block, len(copy))
    assert edited.fileAlignment >= min(32, old.fileAlignment)

    run(line.format("copy.sdat", "again.sdat"))
    assert Path("again.sdat").read_bytes() == copy and Path("game.sdat").read_bytes() == data


@given(damaged(random_game(1)))
def test_a_damaged_game_is_refused_or_keeps_its_other_banks(data):
    with suppress(FouropError):
        banks = read_sdat(data).banks
        copy = with_members(data, [each._replace(data=b"new") for each in banks[:1]])
        wanted = [b"new", *(bytes(each.data) for each in banks[1:])][: len(banks)]
        assert [bytes(each.data) for each in read_sdat(copy).banks] == wanted


def test_the_games_numbers_are_shown_and_picked_beside_the_places():
    Path("game.sdat").write_bytes(random_game(1))
    assert [line.split()[::4] for line in run("show game.sdat").stdout.splitlines()[1:]] == [
        ["1", "id=1"], ["2", "id=2"], ["3", "id=5"], ["4", "id=6"],
    ]  # fmt: skip
    for pick in ("3", "id=5", "banks5"):
        [bank] = json.loads(run(f"show game.sdat --json --pick {pick}").stdout)["nitro"]["banks"]
        assert (bank["index"], bank["id"]) == (3, 5)


def test_inserting_finds_its_bank_by_name_and_asks_before_replacing():
    Path("game.sdat").write_bytes(data := random_game(1))
    Path("banks5.bnk").write_text("@INSTLIST\n0 : NOISE, , 1, 2, 3, 4\n")
    mistaken = run("nitro insert banks5.bnk game.sdat -o banks5.bnk --yes", status=1)
    assert "end its name in .sdat" in mistaken.stderr
    assert "the original" in run("nitro insert banks5.bnk game.sdat -o game.sdat", status=1).stderr
    assert Path("game.sdat").read_bytes() == data
    assert "is kept" in run("nitro insert banks5.bnk game.sdat -o game.sdat --yes").stderr
    assert [n.decay for n in notes(soundArchive.SDAT.fromFile("game.sdat").banks[5][1])] == [2]
    Path("banks5.bnk").rename("x.bnk")
    assert "--pick" in run("nitro insert x.bnk game.sdat -o y.sdat", status=1).stderr


def test_a_wave_whose_file_is_gone_stops_the_insertion():
    _, number = unpacked(0)
    Path("text", BankText(Path("text/b.bnk").read_bytes()).waves[0][1].file).unlink()
    result = run(f"nitro insert text/b.bnk game.sdat --pick id={number} -o c.sdat", status=1)
    assert "There is no file" in result.stderr and not Path("c.sdat").exists()


def test_unpacked_banks_build_together_unless_they_disagree_about_a_wave():
    Path("game.sdat").write_bytes(data := random_game(3))
    game, options = soundArchive.SDAT(data), ""
    for number in (1, 2, 5):
        run(f"nitro unpack game.sdat --pick id={number} -o text")
        for group, archive in enumerate(game.banks[number][1].waveArchiveIDs):
            options += f" --archive banks{number}:{group}=W{archive}"
    line = f"nitro build text/banks1.bnk text/banks2.bnk text/banks5.bnk -o out{options}"
    run(line)
    built, old = SWAR.fromFile("out/W0.swar"), game.waveArchives[0][1]
    assert list(map(sound_of, built.waves)) == list(map(sound_of, old.waves))
    for count, path in enumerate(Path("text").glob("*.wav"), 8):
        path.write_bytes(wav_bytes(tone(8 * count)))
    assert "already another sound" in run(line, status=1).stderr


@pytest.mark.usefixtures("_cases")
def test_waves_out_of_order_stay_so():
    assert "guess" in run("convert ds/order.sbnk -o text/order.bnk").stderr
    run("nitro build text/order.bnk -o out")
    assert Path("out/order.sbnk").read_bytes() == Path("ds/order.sbnk").read_bytes()
    assert Path("out/order_0.swar").read_bytes() == Path("ds/order.swar").read_bytes()


@pytest.mark.usefixtures("_cases")
def test_banks_share_an_archive_and_none_is_left_behind():
    both = "nitro build ds/share_a.bnk ds/share_b.bnk -o out --archive 1=COMMON"
    run(both)
    assert [path.name for path in Path("out").glob("*.swar")] == ["COMMON.swar"]
    assert len(SWAR.fromFile("out/COMMON.swar").waves) == 3
    numbers = [waves_of(soundBank.SBNK.fromFile(f"out/share_{each}.sbnk")) for each in "ab"]
    assert numbers == [[(1, 0), (1, 1)], [(1, 1), (1, 2)]]
    assert run("show out/share_b.sbnk").stderr == run(both).stderr == ""
    alone = run(both.replace("ds/share_a.bnk", ""), status=1)
    assert "share_a.sbnk would play the wrong waves" in alone.stderr


@pytest.mark.usefixtures("_cases")
def test_a_groups_archive_is_guessed_aloud_or_named():
    assert "WAVE_ARC_X.swar is a guess for group 1" in run("show ds/groups/BANK_X.sbnk").stderr
    names = "--archive 0=WAVE_ARC_BASIC --archive 1=WAVE_ARC_X.swar"
    assert "guess" not in run(f"nitro unpack ds/groups/BANK_X.sbnk -o text {names}").stderr
    run(f"nitro build text/BANK_X.bnk -o out {names}")
    for path in Path("ds/groups").iterdir():
        assert Path("out", path.name).read_bytes() == path.read_bytes()


@pytest.mark.usefixtures("_cases")
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("build ds/share_a.bnk --archive 4=A", "group from 0 to 3"),
        ("build ds/share_a.bnk --archive 1=../A", "plain name"),
        ("build ds/share_a.bnk --archive b:1=A", "not one of the banks"),
        ("build ds/share_a.bnk --archive 1=A --archive 1=B", "has one archive"),
        ("build ds/share_a.bnk --archive 1=order", "did not come from a build"),
        ("build ds/share_a.bnk ds/share_a.bnk", "Two files"),
        ("unpack ds/order.sbnk -o x --archive 0=ds/low.wav", "choose a .swar"),
        ("unpack ds/order.sbnk -o x --archive 0=gone", "Cannot read gone"),
        ("unpack ds/share_a.bnk -o x", "not a compiled bank"),
        ("insert ds/share_a.bnk ds/order.sbnk -o x", "choose an .sdat"),
    ],
)
def test_mistakes_are_named(line, words):
    assert words in run(f"nitro {line}", status=1).stderr


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (";@WAVE 0, 65536, NULL", "below 65,536"),
        (";@WAVE 4, 0, NULL", "use 0 to 3"),
        (';@WAVE 0, 0, PSG, "a"', "Write ;@WAVE"),
        (';@WAVE 0, 0, PCM8, "gone.wav"', "no file"),
        (";@WAVE 0, 0, NULL\n;@WAVE 0,0,NULL ; again", "taken by line 2"),
    ],
)
def test_a_faulty_wave_line_is_an_error(lines, words):
    Path("a.bnk").write_text(f"@INSTLIST\n{lines}\n;@WAVES is any comment")
    [fault] = run("nitro check a.bnk", status=1).stdout.splitlines()
    assert words in fault
