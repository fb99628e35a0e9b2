import os
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from ndspy.soundBank import SBNK
from ndspy.soundWaveArchive import SWAR

from fourop.core.errors import FouropError, LimitError
from fourop.core.progress import CancelledError, Progress
from fourop.nitro.banks.bank import Kind
from fourop.nitro.banks.text import BankText
from fourop.nitro.compiled import sdat
from fourop.nitro.compiled.swav import Swav, write_swar, write_swav
from fourop.nitro.files.banks import open_banks, read_banks, unpack
from fourop.nitro.files.building import build, check
from fourop.nitro.files.kinds import nitro_kind
from fourop.sound.audio.waves import wav_bytes
from fourop.storage.files import write_files
from tests.support import needs
from tests.support.nitro_files import KIT, KIT_SBNK, SHORT_SWAV, damaged, game, tone, write_kit
from tests.support.voices import VOICES, archive

SWARS = [write_swar([Swav.of(tone(16, loop=(8, 16)), kind)]) for kind in (Kind.PCM8, Kind.ADPCM)]
GAME = game({"BANK_KIT": (KIT_SBNK, [0, 1]), "BANK_SWAPPED": (KIT_SBNK, [1, 0])}, SWARS)


def text_of(*sounds):
    lines = [f"{n} : {sound}, cn4, 127,127,127,120" for n, sound in enumerate(sounds)]
    return BankText("\n".join(["@INSTLIST", *lines]).encode())


def built(path, folder):
    build(path, BankText(path.read_bytes()), folder)
    return {each.name: each.read_bytes() for each in folder.iterdir()}


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "cp932"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_text_is_recognised_however_it_was_saved(codec, ending):
    assert nitro_kind(f";*** Name: 表 ***\n{KIT}".replace("\n", ending).encode(codec))


def test_faulty_text_and_compiled_files_are_recognised():
    faulty = [b"@INSTLIST\nrubbish", b"@INSTLST\n 0 : NOISE, 1"]
    assert all(map(nitro_kind, [*faulty, KIT_SBNK, SHORT_SWAV, SWARS[0], GAME]))


def test_nothing_else_is():
    others = [b"", b"SBNK", b'@PATH "x"\n@BANK', f"@INSTLIST\n{archive(VOICES[:1])}".encode()]
    others += (path.read_bytes() for path in needs.data("").rglob("*") if path.is_file())
    assert not any(map(nitro_kind, others))


def test_names_are_found_as_windows_finds_them(tmp_path):
    (tmp_path / "Aif").mkdir()
    for name in ("Kick.WAV", os.fsdecode("表.wav".encode("cp932"))):
        (tmp_path / "Aif" / name).write_bytes(wav_bytes(tone()))
    names = [r"aif\kick.wav", r".\AIF\none\..\KICK.wav", "aif/表.wav"]
    text = text_of(*(f'PCM8, "{name}"' for name in names))
    assert build(tmp_path / "a.bnk", text, tmp_path).groups[0].waves == 2


def test_waves_are_numbered_by_first_appearance_once_for_each_format(tmp_path):
    write_kit(tmp_path)
    (tmp_path / "s.swav").write_bytes(SHORT_SWAV)
    sounds = ['ADPCM, "bell.wav"', 'SWAV, "s.swav"', 'PCM8, "bell.wav"', 'ADPCM, "bell.wav"']
    build(tmp_path / "a.bnk", text_of(*sounds), tmp_path)
    instruments = SBNK.fromFile(tmp_path / "a.sbnk").instruments
    waves = SWAR.fromFile(tmp_path / "a_0.swar").waves
    assert [each.noteDefinition.waveID for each in instruments] == [0, 1, 2, 0]
    assert [wave.waveType for wave in waves] == [2, 2, 0] and waves[1].save() == SHORT_SWAV


def test_each_faulty_wave_is_reported_on_its_line(tmp_path):
    write_kit(tmp_path)
    os.mkfifo(tmp_path / "pipe.wav")
    (tmp_path / "s.swav").write_bytes(SHORT_SWAV)
    (tmp_path / "cut.swav").write_bytes(SHORT_SWAV[:-1])
    (tmp_path / "cut.wav").write_bytes(wav_bytes(tone())[:-100])
    expected = {
        'PCM8, "gone.wav"': 'no file "gone.wav"',
        'PCM16, "gone.wav"': 'no file "gone.wav"',
        'PCM8, "pipe.wav"': "no file",
        'PCM8, "kick.wav/x"': "no file",
        f'PCM8, "{"x" * 300}"': "no file",
        'PCM8, "kit.bnk"': "not a WAV or AIFF",
        'PCM8, "s.swav"': "make its format SWAV",
        'SWAV, "kick.wav"': "make its format PCM16",
        'SWAV, "cut.swav"': "damaged or cut off",
        'PCM8, "cut.wav"': "end is missing",
    }
    faults = check(text_of(*expected), tmp_path)
    assert [(f.line, f.warning) for f in faults] == [(n, n == 11) for n in range(2, 12)]
    for fault, words in zip(faults, expected.values(), strict=True):
        assert words in fault.message


def test_a_cancelled_build_writes_nothing(tmp_path):
    path = write_kit(tmp_path)
    with pytest.raises(CancelledError):
        build(path, BankText(KIT.encode()), tmp_path / "out", Progress(Progress.cancel))
    assert not (tmp_path / "out").exists()


def test_a_wave_is_heard_as_converted_and_again_when_its_file_changes(tmp_path):
    [bank] = open_banks(write_kit(tmp_path))
    kick = bank.text.waves[0][1]
    wave = bank.wave(kick)
    assert (wave.frames, wave.rate) == (804, 16756991 / 2094) and bank.wave(kick) is wave
    (tmp_path / "kick.wav").write_bytes(wav_bytes(tone(400)))
    assert np.array_equal(bank.wave(kick).samples * 128, tone(400).integers(8))
    (tmp_path / "kick.wav").unlink()
    with pytest.raises(FouropError, match="no file"):
        bank.wave(kick)


def test_a_compiled_bank_sounds_as_its_text_does(tmp_path):
    built(write_kit(tmp_path), tmp_path / "out")
    [text], [compiled] = open_banks(tmp_path / "kit.bnk"), open_banks(tmp_path / "out/kit.sbnk")
    assert (text.compiled, compiled.compiled, compiled.warnings) == (False, True, [])
    for (_, before), (_, after) in zip(text.text.waves, compiled.text.waves, strict=True):
        for kind in (before.kind, Kind.PCM8):
            a, b = text.wave(replace(before, kind=kind)), compiled.wave(replace(after, kind=kind))
            assert np.allclose(a.samples[-500:], b.samples[-500:], atol=0.008) and a.rate == b.rate


@pytest.mark.parametrize(
    "names", [("KIT.SBNK", "kit.swar"), ("BANK_A.sbnk", "WAVE_A.swar"), ("a.sbnk", "A_0.SWAR")]
)
def test_archives_are_found_beside_a_bank(tmp_path, names):
    write_files(tmp_path, dict(zip(names, (KIT_SBNK, SWARS[0]), strict=True)))
    [bank] = open_banks(tmp_path / names[0])
    (_, kick), (_, bell) = bank.text.waves
    assert bank.wave(kick).loop == (8, 16)
    *guesses, lack = bank.warnings
    assert "group 1 lacks 1 wave" in lack
    assert ["a guess for group 0" in each for each in guesses] == [True] * ("_0" not in names[1])
    with pytest.raises(FouropError, match="no wave"):
        bank.wave(bell)


def test_each_bank_of_an_sdat_has_its_own_archives():
    banks = read_banks(GAME, Path("game.sdat"))
    assert {bank.name: [sound.kind for _, sound in bank.text.waves] for bank in banks} == {
        "BANK_KIT": [Kind.PCM8, Kind.ADPCM],
        "BANK_SWAPPED": [Kind.ADPCM, Kind.PCM8],
    }


def test_an_sdat_may_have_empty_slots_and_no_names():
    data = bytearray(game({"A": (None, []), "B": (KIT_SBNK, [2, 1])}, [None, *SWARS]))
    data[16:24] = bytes(8)
    [bank] = read_banks(bytes(data), Path("game.sdat"))
    assert (bank.name, bank.warnings) == ("BANK_1", [])


def test_a_damaged_bank_spoils_no_other():
    data = game({"A": (KIT_SBNK, [0, 1]), "B": (KIT_SBNK.replace(b"d", b"e"), [0, 1])}, SWARS)
    [bank] = read_banks(data.replace(b"SBNK", b"????", 1), Path("game.sdat"))
    assert bank.name == "B" and "1 damaged bank" in bank.warnings[0]


def test_an_sdat_has_limits(monkeypatch):
    monkeypatch.setattr(sdat, "LARGEST_BANKS", len(KIT_SBNK))
    with pytest.raises(LimitError, match=r"game\.sdat is over"):
        read_banks(GAME, Path("game.sdat"))


def test_a_banks_name_never_becomes_a_path():
    [bank] = read_banks(game({'../\x1b[2J"a\n': (KIT_SBNK, [0, 1])}, SWARS), Path("game.sdat"))
    assert list(unpack(bank)) == ["2J_a.bnk", "2J_a_0_000.wav", "2J_a_1_000.wav"]


def test_a_wave_too_slow_for_a_wav_is_unpacked_as_it_is(tmp_path):
    slow = replace(Swav.of(tone(16), Kind.PCM8), timer=60000)
    [bank] = read_banks(game({"A": (KIT_SBNK, [0, 0])}, [write_swar([slow])]), Path("game.sdat"))
    write_files(tmp_path, unpack(bank))
    assert (tmp_path / "A_0_000.swav").read_bytes() == write_swav(slow)
    assert built(tmp_path / "A.bnk", tmp_path / "out")["A_1.swar"] == write_swar([slow])


@given(damaged(GAME))
def test_whatever_opens_from_a_damaged_sdat_builds_again(data):
    banks = []
    with suppress(FouropError):
        banks = read_banks(data, Path("game.sdat"))
    for bank in banks:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in unpack(bank).items():
                Path(folder, name).write_bytes(content)
            errors = [fault for fault in check(bank.text, Path(folder)) if not fault.warning]
        assert not errors or any("lacks" in warning for warning in bank.warnings)
