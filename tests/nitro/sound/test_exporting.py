import re

import numpy as np
import pytest

from fourop.core.errors import FouropError
from fourop.core.progress import CancelledError, Progress
from fourop.nitro.banks.bank import Kind, Layout
from fourop.nitro.banks.text import BankText
from fourop.nitro.sound.exporting import Recipe, export
from fourop.tx81z.voice import Voice
from tests.support.exported import built, cents_apart, loudness, loudness_errors, on_ds, on_engine
from tests.support.voices import factory_voices, named

QUICKLY = Recipe(zones=1, longest=0.1)
SILENT = named("Hush").set("op1.out", 0)
SHAPES = {
    "steady": {},
    "slow release": {"rr": 4},
    "long fade": {"d1r": 6, "d1l": 0},
    "pluck": {"d1r": 14, "d1l": 0},
    "two slopes": {"d1r": 16, "d1l": 11, "d2r": 4},
    "fall to a sustain": {"d1r": 6, "d1l": 10},
    "attack that outlasts the wave": {"ar": 7},
}


def shaped(**envelope):
    voice = Voice.initial().set("op2.out", 70).set("op1.rr", 8)
    for name, value in envelope.items():
        voice = voice.set(f"op1.{name}", value)
    return voice


def compared(voice, folder, keys, **recipe):
    opened = built([voice], folder, **recipe)
    return [(on_ds(opened, opened.bank.programs[0], key), on_engine(voice, key)) for key in keys]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_built_bank_is_as_loud_as_the_voice_from_start_to_release(shape, tmp_path):
    assert loudness_errors(compared(shaped(**SHAPES[shape]), tmp_path, [60], zones=1))[0] < 1


@pytest.mark.parametrize("envelope", [{"ar": 3}, {"ar": 4}, {"ar": 5, "d1r": 6, "d1l": 0}])
def test_the_slowest_attacks_come_near_though_the_ds_has_few(envelope, tmp_path):
    assert loudness_errors(compared(shaped(**envelope), tmp_path, [60], zones=1))[0] < 3


@pytest.mark.parametrize(("kind", "rate"), [(Kind.ADPCM, 22050), (Kind.PCM8, 47000)])
def test_every_zone_is_in_tune_whatever_the_timer_makes_of_the_rate(kind, rate, tmp_path):
    voice = shaped().set("transpose", 12)
    for pair in compared(voice, tmp_path, [36, 48, 60, 72, 84], kind=kind, rate=rate):
        assert abs(cents_apart(*pair)) < 1


def test_factory_voices_follow_the_engine(tmp_path):
    pairs = [compared(voice, tmp_path, [60], zones=1) for voice in factory_voices()[::11]]
    assert np.median([loudness_errors(each) for each in pairs]) < 1
    assert np.median([abs(cents_apart(*each[0])) for each in pairs]) < 1


def test_a_held_note_dies_away_if_the_voice_does(tmp_path):
    opened = built([shaped(d1r=12, d1l=12, d2r=3)], tmp_path, zones=1)
    levels = loudness(on_ds(opened, opened.bank.programs[0], 60, hold=40))
    assert levels[390] < levels[0] - 50


def test_a_steady_voice_gets_a_plain_envelope():
    text = export([shaped()], "a.bnk", Recipe(zones=1)).files["a.bnk"]
    assert b"cn4, 127, 127, 127, " in text


@pytest.mark.parametrize("zones", range(1, 9))
def test_the_split_covers_the_keyboard_with_loops(zones, tmp_path):
    opened = built([shaped(d1r=25, d1l=0)], tmp_path, zones=zones)
    (program,) = opened.bank.programs
    assert program.layout is Layout.KEY_SPLIT and len(program.zones) == zones
    assert (program.zones[0].low, program.zones[-1].high) == (0, 127)
    assert all(z.low <= z.sound.root <= z.high and opened.wave(z.sound).loop for z in program.zones)


def test_any_names_give_labels_and_files_that_are_safe_and_different():
    names = ["Bass", "BASS", "Bass 2", "bass_2", "../../x", '";\\', "", "NULL", "1", "kit"]
    files = export([named(name) for name in names], "kit.bnk", QUICKLY).files
    text = BankText(files.pop("kit.bnk"))
    assert not text.faults
    assert len({program.label for program in text.bank.programs}) == len(files) == len(names)
    assert all(re.fullmatch(r"[a-z0-9_]+\.wav", name) for name in files)


def test_a_silent_voice_is_left_out_and_the_others_keep_their_numbers():
    result = export([named("A"), SILENT, named("C")], "kit.bnk", QUICKLY)
    assert [program.number for program in BankText(result.files["kit.bnk"]).bank.programs] == [0, 2]
    assert result.warnings == ["Hush is silent, so program 1 is left out."]
    with pytest.raises(FouropError, match="Every voice is silent"):
        export([SILENT, SILENT], "kit.bnk", QUICKLY)


def test_what_a_ds_cannot_do_is_pointed_out():
    drum = named("Drum").set("op1.fixed", 1)
    assert "Drum has a fixed pitch" in export([drum], "kit.bnk", QUICKLY).warnings[0]
    large = Recipe(Kind.PCM16, 48000, 8, 8)
    assert "a DS has 4 MB" in export([shaped(ar=3)], "kit.bnk", large).warnings[0]


@pytest.mark.parametrize("kind", [Kind.ADPCM, Kind.PCM8, Kind.PCM16])
def test_the_memory_is_that_of_the_built_archive(kind, tmp_path):
    built([shaped()], tmp_path, kind=kind)
    size = (tmp_path / "out" / "kit_0.swar").stat().st_size
    assert 0 < size - export([shaped()], "kit.bnk", Recipe(kind)).memory < 200


@pytest.mark.parametrize(("count", "recipe"), [(1025, QUICKLY), (300, Recipe())])
def test_too_much_is_refused_before_any_work(count, recipe):
    with pytest.raises(FouropError, match="over the limit"):
        export([named("A")] * count, "kit.bnk", recipe, Progress(pytest.fail))


def test_progress_rises_and_cancelling_stops_within_a_voice():
    shares = []

    def watch(progress):
        shares.append(progress.share)
        if progress.share > 0.6:
            progress.cancel()

    with pytest.raises(CancelledError):
        export([named("A")] * 2, "kit.bnk", Recipe(longest=0.1), Progress(watch))
    assert shares == sorted(shares) and shares[-1] == pytest.approx(0.7)
