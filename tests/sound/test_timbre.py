import numpy as np
import pytest
import soxr
from hypothesis import given, settings, strategies
from hypothesis.extra.numpy import arrays

from fourop.core.errors import FouropError
from fourop.formats.waves import open_wave
from fourop.sound import timbre
from fourop.sound.audio.waves import Wave
from fourop.sound.timbre import Example
from fourop.tx81z.voice import Voice
from tests.support import needs
from tests.support.takes import take
from tests.support.voices import factory_voices, records

LATELY_BASS = 2 * 32 + 14


def timbres_of(voices):
    return np.array([list(timbre.of_voice(voice)) for voice in voices], np.uint8)


@pytest.fixture(scope="module")
def factory():
    return timbres_of(factory_voices())


def place(wave, number, timbres):
    distances = Example.of_wave(wave, "It").distances(timbres)
    return np.sum(distances <= distances[number])


@pytest.mark.parametrize(
    "altered",
    [
        lambda x: Wave(x, 44_100),
        lambda x: Wave(x, 44_100 * 1.37),
        lambda x: Wave(soxr.resample(x, 44_100, 11_025), 11_025),
        lambda x: Wave(soxr.resample(x, 44_100, 192_000), 192_000),
        lambda x: Wave(np.column_stack([x, -x]), 44_100),
        lambda x: Wave(np.column_stack([0 * x, x / 1000]), 44_100),
        lambda x: Wave(np.pad(x, 200_000) + np.float32(0.2), 44_100),
        lambda x: Wave(x[:9000], 44_100),
    ],
    ids=["as it is", "pitch", "11k", "192k", "antiphase", "faint", "gaps and offset", "short"],
)
def test_the_recording_of_a_real_unit_finds_its_voice(factory, altered):
    samples = open_wave(needs.data("recordings/latelybass_n48_v127.wav")).samples
    assert place(altered(samples), LATELY_BASS, factory) <= 3


def test_most_voices_find_themselves_however_they_are_played(factory):
    chance, voices = np.random.default_rng(4), list(enumerate(factory_voices()))[::3]
    found = [place(take(voice, chance), number, factory) <= 3 for number, voice in voices]
    assert np.mean(found) > 0.85


def test_one_sound_made_two_ways_is_nearer_than_a_small_edit():
    by_op2 = Voice.initial().set("op2.out", 80)
    by_op4 = Voice.initial().set("alg", 3).set("op4.out", 80)
    same, edited = Example.of_voice(by_op2).distances(
        timbres_of([by_op4, by_op2.set("op2.ratio", 2)])
    )
    assert same < 5 < 100 < edited


def test_silence_is_refused():
    dither = np.random.default_rng(0).integers(-1, 2, 9999)
    with pytest.raises(FouropError, match="It is silent"):
        Example.of_wave(Wave.from_integers(dither, 16, 44_100), "It")
    with pytest.raises(FouropError, match="INIT VOICE is silent"):
        Example.of_voice(Voice.initial().set("op1.out", 0))


@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(records)
def test_any_voice_has_a_timbre(record):
    assert len(timbre.of_voice(Voice.from_packed(record))) == timbre.SIZE


@pytest.mark.filterwarnings("error")
@given(
    arrays(np.float32, strategies.integers(1, 999), elements={"min_value": -9, "max_value": 9}),
    strategies.sampled_from([1000, 8000, 44_100]),
)
def test_any_samples_give_distances_or_a_refusal(samples, rate):
    extremes = np.array([[0], [255]], np.uint8).repeat(timbre.SIZE, axis=1)
    try:
        distances = Example.of_wave(Wave(samples, rate), "It").distances(extremes)
    except FouropError:
        assert np.ptp(samples) < 0.001
    else:
        assert 0 <= distances.min() <= distances.max() < 5000
