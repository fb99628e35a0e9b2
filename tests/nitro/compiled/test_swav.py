from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ndspy.soundWave import SWAV
from ndspy.soundWaveArchive import SWAR

from fourop.core.errors import FormatError
from fourop.nitro.banks.bank import Kind
from fourop.nitro.compiled.swav import Swar, Swav, aligned, read_swav, write_swar, write_swav
from fourop.sound.audio.waves import Wave
from tests.support.nitro_files import SHORT_SWAV, damaged, tone

KINDS = [Kind.PCM8, Kind.PCM16, Kind.ADPCM]
WAVES = [Swav.of(tone(40, loop=(8, 40)), kind) for kind in KINDS]


def played(wave, frames):
    start, end = wave.loop
    return np.concatenate([wave.samples[:start], np.resize(wave.samples[start:end], frames)])


def test_the_known_example():
    wave = read_swav(SHORT_SWAV)
    assert (wave.kind, wave.rate, wave.loop) == (Kind.ADPCM, 16000, None)
    assert wave.wave().integers(16).tolist() == [11, 41, 104, 240, 221, -45, -7, 96]
    assert wave.wave().rate == pytest.approx(16004.8, abs=0.1)
    assert write_swav(wave) == SHORT_SWAV
    assert write_swav(Swav.of(wave.source(), Kind.ADPCM))[:36] == SHORT_SWAV[:36]


def test_ndspy_reads_and_rewrites_an_archive():
    theirs = SWAR(write_swar(WAVES))
    found = [(w.waveType, w.isLooped, w.sampleRate, w.time, w.loopOffset) for w in theirs.waves]
    assert found == [(0, 1, 16000, 1047, 2), (1, 1, 16000, 1047, 4), (2, 1, 16000, 1047, 2)]
    assert [len(wave.data) for wave in theirs.waves] == [40, 80, 24]
    assert theirs.save()[0] == write_swar(WAVES)
    assert [wave.save() for wave in theirs.waves] == [write_swav(wave) for wave in WAVES]


def test_a_wave_made_by_ndspy_is_read():
    samples = bytes([0, 1, 127, 128, 255, 0, 0, 0])
    theirs = SWAV.fromData(
        samples, waveType=0, isLooped=True, sampleRate=8000, time=2094, loopOffset=1, totalLength=2
    )
    wave = Swar(bytes(SWAR.fromWaves([theirs]).save()[0])).get(0).source()
    assert wave.integers(8).tolist() == [0, 1, 127, -128, -1, 0, 0, 0]
    assert (wave.rate, wave.loop) == (8000, (4, 8))


@given(st.sampled_from(KINDS), st.integers(0, 40), st.integers(1, 40), st.integers(0, 9))
def test_an_aligned_loop_plays_the_same_samples(kind, start, length, tail):
    samples = np.arange(1, start + length + tail + 1, dtype=np.float32) / 128
    wave = Wave(samples, 8000, (start, start + length))
    fitted = aligned(wave, kind)
    silence = fitted.loop[0] - start
    assert silence < 8 and not fitted.samples[:silence].any()
    assert np.array_equal(played(fitted, 1000)[silence:], played(wave, 1000))
    assert Swav.of(wave, kind).loop == fitted.loop == (start + silence, fitted.frames)


@pytest.mark.parametrize("kind", KINDS)
def test_a_converted_wave_converts_to_itself(kind):
    wave = Swav.of(tone(1001), kind)
    assert np.allclose(wave.wave().samples[:1000], tone(1000).samples, atol=0.03)
    assert Swav.of(wave.source(), kind) == wave


def test_the_timer_overrules_the_stated_rate():
    wave = replace(WAVES[1], stated_rate=44100)
    assert Swav.of(wave.source(), wave.kind).timer == wave.timer


@pytest.mark.parametrize(
    ("wave", "words"),
    [
        (Wave(np.zeros((8, 2), np.float32), 8000), "is stereo"),
        (tone(rate=96000), "96,000 Hz is over"),
        (tone(131_080, loop=(131_071, 131_080)), "131,070 at most"),
        (tone(2_100_000), "all 4 MB"),
    ],
)
def test_what_the_ds_cannot_hold_is_refused(wave, words):
    with pytest.raises(FormatError, match=words):
        Swav.of(wave, Kind.PCM16)


def test_the_latest_loop_fits():
    wave = Swav.of(tone(131_080, loop=(131_070, 131_080)), Kind.PCM16)
    assert read_swav(write_swav(wave)).loop == (131_070, 131_080)


def test_a_cut_off_archive_keeps_its_whole_waves():
    archive = Swar(write_swar(WAVES)[:-4])
    assert [archive.get(index) for index in range(4)] == [*WAVES[:2], None, None]


@given(damaged(write_swar(WAVES)))
def test_whatever_is_read_from_a_damaged_archive_can_be_played(data):
    archive = []
    with suppress(FormatError):
        archive = Swar(data)
    for index in range(len(archive)):
        if wave := archive.get(index):
            assert wave.wave().frames == wave.frames > 0
