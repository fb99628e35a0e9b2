"""The DX7 model, against the reference's numeric checks and against dexed-py."""

import random

import numpy as np
import pytest

from fourop.dx7.algorithms import ALGORITHMS, OPERATORS
from fourop.dx7.voice import Dx7Voice
from fourop.sound.dx7.note import render_dx7
from tests.support.dexed import RATE, dexed, played_by_dexed, rom1a
from tests.support.matching import judged_samples


def plain(**numbers):
    return Dx7Voice.initial().with_numbers({k.replace("_", ".", 1): v for k, v in numbers.items()})


def held(voice, key=69, velocity=100, seconds=0.5, **more):
    return render_dx7(voice, key, velocity, seconds, 0, **more)


def crossings(samples):
    at = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    return (at + samples[at] / (samples[at] - samples[at + 1])) / RATE


def hertz(samples):
    return 1 / np.diff(crossings(samples))[5:].mean()


def decibels(samples):
    return 20 * np.log10(np.abs(samples).max(axis=-1) / 0.25 + 1e-9)


def contour(samples):
    """A level for each millisecond or so."""
    return np.arange(len(samples) // 44) * 44 / RATE, decibels(
        samples[: len(samples) // 44 * 44].reshape(-1, 44)
    )


def gap(voice, key=60, velocity=100):
    ours = render_dx7(voice, key, velocity, 1, 0.5)
    return judged_samples(ours, RATE, played_by_dexed(voice, key, velocity), RATE)


def test_the_first_rom_reads_as_the_reference_says():
    voices = rom1a()
    assert -sum(b"".join(voice.packed for voice in voices)) & 127 == 0x33
    brass = dict(zip(("r1", "r2", "r3", "r4"), (72, 76, 99, 71), strict=True))
    brass |= {"l1": 99, "l2": 88, "l3": 96, "l4": 0, "out": 98, "coarse": 0, "detune": 14}
    assert {name: voices[0][f"op1.{name}"] for name in brass} == brass
    assert (voices[0].name, voices[0]["alg"], voices[0]["feedback"]) == ("BRASS   1", 21, 7)
    piano = {"alg": 4, "feedback": 6, "op2.coarse": 14, "op2.out": 58, "op2.kvs": 7, "op2.rs": 3}
    piano |= {"lfo.wave": 4, "lfo.speed": 34, "lfo.pms": 3}
    assert {name: voices[10][name] for name in piano} == piano


@pytest.mark.parametrize(
    ("voice", "expected"),
    [
        (plain(), 440),
        (plain(transpose=12), 220),
        (plain(op1_coarse=3, op1_fine=50), 1980),
        (plain(op1_fixed=1, op1_coarse=2, op1_fine=64), 436.5),
    ],
)
def test_frequency(voice, expected):
    assert hertz(held(voice)) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("key", "cents"), [(36, 13.9), (60, 8.4), (84, 4.7)])
def test_detune(key, cents):
    ratio = hertz(held(plain(op1_detune=14), key)) / hertz(held(plain(), key))
    assert 1200 * np.log2(ratio) == pytest.approx(cents, abs=0.1)


@pytest.mark.parametrize(
    ("voice", "keys", "velocities", "expected"),
    [
        (plain(op1_out=91), [69], [100], [-6.02]),
        (plain(op1_out=75), [69], [100], [-18.06]),
        (plain(op1_out=50), [69], [100], [-36.8]),
        (plain(op1_kvs=7), [69], [127, 100, 64, 32], [5.27, 0.38, -10.53, -23.7]),
        (plain(op1_right_depth=50), [56, 60, 72, 84], [100], [0, -3.01, -15.05, -27.09]),
        (plain(op1_right_depth=99, op1_right_curve=1), [72, 84, 96], [100], [-3.01, -6.02, -13.54]),
    ],
)
def test_level(voice, keys, velocities, expected):
    heard = [decibels(held(voice, key, velocity)) for key in keys for velocity in velocities]
    assert heard == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("rate", "expected"), [(30, 7.1), (50, 64.7), (70, 510)])
def test_decibels_fallen_in_a_second(rate, expected):
    times, levels = contour(held(plain(op1_r2=rate, op1_l2=0, op1_l3=0), 105, seconds=2))
    falling = (times > 0.01) & (levels > -40)
    assert -np.polyfit(times[falling], levels[falling], 1)[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("rate", "expected"), [(30, 1.51), (50, 0.164), (70, 0.019)])
def test_attack(rate, expected):
    times, levels = contour(held(plain(op1_r1=rate), 105, seconds=2))
    assert times[np.argmax(levels > -1)] == pytest.approx(expected, rel=0.02, abs=0.002)


def test_depth_of_modulation():
    spectrum = np.abs(np.fft.rfft(held(plain(op2_out=70), seconds=1.1)[-RATE:]))
    harmonics = 20 * np.log10(spectrum[880:2201:440] / spectrum[440])
    assert harmonics == pytest.approx([-2.7, -14.8, -29.7, -47.7], abs=0.15)


@pytest.mark.parametrize(("speed", "expected"), [(10, 1.61), (35, 5.80), (70, 16.9)])
def test_lfo_speed(speed, expected):
    times, levels = contour(held(plain(lfo_speed=speed, lfo_amd=99, op1_ams=2), 105, seconds=4))
    rises = times[1:][(levels[:-1] < -3) & (levels[1:] >= -3)]
    rises = rises[np.diff(rises, prepend=0) > 0.03]
    assert 1 / np.diff(rises).mean() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("sync", [0, 1])
@pytest.mark.parametrize("wave", range(6))
def test_vibrato_and_tremolo_are_dexeds(wave, sync):
    voice = plain(
        lfo_wave=wave, lfo_sync=sync, lfo_pmd=60, lfo_pms=6, lfo_amd=70, lfo_delay=30 * sync
    ).with_numbers({"op1.ams": 1 + wave % 3})
    ours, theirs = held(voice, 96, seconds=1), played_by_dexed(voice, 96, tail=0)
    assert np.abs(contour(ours)[1] - contour(theirs)[1]).mean() < 0.2
    assert gap(voice, 96) < 0.6


def test_the_pitch_envelope_is_dexeds():
    voice = plain(peg_l4=30, peg_l1=90, peg_l2=10, peg_r1=80, peg_r2=70, peg_r3=50, op1_r4=30)
    assert gap(voice, 80) < 0.5 < gap_from_steady(voice)


def gap_from_steady(voice):
    steady = voice.with_numbers({f"peg.l{stage}": 50 for stage in range(1, 5)})
    return judged_samples(held(voice), RATE, held(steady), RATE)


def test_the_wheel_gives_vibrato_by_the_sensitivity():
    assert np.allclose(held(plain(), wheel=127), held(plain(lfo_pmd=99)), atol=1e-4)
    assert np.array_equal(held(plain(lfo_pms=0), wheel=127), held(plain()))
    assert not np.allclose(held(plain(), wheel=127), held(plain()), atol=0.1)


def test_a_note_ends_when_it_is_silent_or_is_faded_out():
    assert len(render_dx7(plain(), hold=0.1)) < 0.15 * RATE
    ringing = render_dx7(plain(op1_l4=99), hold=0.1)
    assert (len(ringing), ringing[-1]) == (round(3.1 * RATE), 0)


@pytest.mark.parametrize("index", range(32))
def test_each_algorithm_is_dexeds(index):
    algorithm = ALGORITHMS[index]
    routes = {(source + 1, to + 1) for to, source in np.argwhere(dexed().get_mod_matrix(index))}
    assert set(algorithm.routes) == routes
    assert [n - 1 for n in algorithm.carriers] == sorted(dexed().get_carriers(index))
    assert tuple(n - 1 for n in algorithm.feedback) == dexed().get_feedback_edge(index)
    levels = {f"op{number}_out": 80 for number in OPERATORS}
    assert gap(plain(alg=index, feedback=7, op3_coarse=2, op5_coarse=3, **levels)) < 0.3


def random_voices(count):
    chance = random.Random(7)
    parameters = Dx7Voice.table.parameters
    for _ in range(count):
        numbers = {name: chance.randint(0, each.high) for name, each in parameters.items()}
        yield Dx7Voice.initial().with_numbers(numbers)


def test_packing_is_dexeds():
    for voice in random_voices(30):
        assert bytes(dexed().Patch.from_packed(voice.packed).to_sysex())[:155] == voice.data
        assert Dx7Voice.from_packed(voice.packed) == voice


def test_any_voice_renders_on_any_key():
    for index, voice in enumerate(random_voices(40)):
        samples = render_dx7(voice, index * 127 // 39, 1 + 3 * index, index % 3 / 20, 0.05)
        assert np.abs(samples).max() < 3


def test_the_first_rom_sounds_as_in_dexed():
    gaps = sorted(gap(voice) for voice in rom1a())
    assert np.median(gaps) < 0.2
    assert gaps[-3] < 1
