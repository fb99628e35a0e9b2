"""Converting for the DX7. The engine plays the originals, and dexed-py the results."""

import random
from functools import cache
from statistics import median

import numpy as np
import pytest

from fourop.core.progress import Progress
from fourop.design.conversion.to_dx7 import convert
from fourop.sound.audio.waves import stretched
from fourop.sound.chip.note import render_note
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.sound.dx7.note import render_dx7
from fourop.tx81z.voice import Voice
from tests.support.dexed import RATE, played_by_dexed
from tests.support.matching import judged_samples
from tests.support.voices import factory_voices, voice_with

BRIGHT = "op2.out=85 "


@cache
def converted(settings, seconds=0):
    return convert(voice_with(settings), seconds)


def original(voice, key=60, velocity=100, hold=1.0, tail=0.5, controls=None):
    return stretched(render_note(voice, key, velocity, hold, tail, controls), RATE / CHIP_RATE)


def both(settings, *note, **more):
    return (
        original(voice_with(settings), *note, **more),
        played_by_dexed(converted(settings).voice, *note, **more),
    )


def gap(first, second):
    return judged_samples(first, RATE, second, RATE)


def loudness(samples):
    return 10 * np.log10(np.mean(samples**2, axis=-1) + 1e-12)


def contour(samples, size=441):
    return loudness(samples[: len(samples) // size * size].reshape(-1, size))


def brightness(samples):
    powers = np.abs(np.fft.rfft(samples[:RATE] * np.hanning(RATE))) ** 2
    return np.average(np.arange(len(powers)), weights=powers)


def cents(samples):
    """From A440, every 5 ms of the first two seconds. Only for a sine."""
    at = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    crossings = at + samples[at] / (samples[at] - samples[at + 1])
    cycles = np.interp(np.arange(0.02, 2, 0.005) * RATE, crossings, np.arange(len(at)))
    return 1200 * np.log2(np.diff(cycles) / 0.005 / 440)


def wobble_hertz(values, seconds):
    spectrum = np.abs(np.fft.rfft((values - values.mean()) * np.hanning(len(values)), 1 << 14))
    return spectrum.argmax() / (1 << 14) / seconds


def test_the_name_is_kept():
    assert convert(voice_with().set("name", "<6 Tease>")).voice.name == "<6 Tease>"


@pytest.mark.parametrize("algorithm", range(1, 9))
def test_each_algorithm_of_sines_is_carried_closely(algorithm):
    settings = (
        f"alg={algorithm} feedback=5 op2.out=72 op3.out=70 op4.out=75 op3.ratio=3 op4.ratio=2"
    )
    assert gap(*both(settings)) < 0.8
    assert converted(settings).lost == ()


@pytest.mark.parametrize("kvs", [0, 3, 7])
def test_velocity_changes_loudness_and_brightness_alike(kvs):
    pairs = [both(f"{BRIGHT}op1.kvs={kvs} op2.kvs={7 - kvs}", 60, v) for v in (40, 70, 100, 127)]
    assert np.ptp([loudness(theirs) - loudness(ours) for ours, theirs in pairs]) < 2
    for ours, theirs in pairs:
        assert brightness(theirs) == pytest.approx(brightness(ours), rel=0.2)


@pytest.mark.parametrize("transpose", ["-12", "+0", "+7"])
def test_level_scaling(transpose):
    settings = f"{BRIGHT}op1.ls=45 op2.ls=70 transpose={transpose}"
    pairs = [both(settings, key) for key in (38, 57, 77, 94)]
    assert loudness(pairs[0][0]) - loudness(pairs[-1][0]) > 6
    assert np.ptp([loudness(theirs) - loudness(ours) for ours, theirs in pairs]) < 2.5
    for ours, theirs in pairs:
        assert brightness(theirs) == pytest.approx(brightness(ours), rel=0.15)


@pytest.mark.parametrize("rs", range(4))
def test_rate_scaling(rs):
    def seconds_to_fade(samples):
        levels = contour(samples, 882)
        return np.argmax(levels < levels.max() - 20)

    for key in (43, 60, 84):
        pair = both(f"op1.d1r={8 - rs} op1.d1l=0 op1.rs={rs}", key, hold=4)
        ours, theirs = map(seconds_to_fade, pair)
        assert theirs == pytest.approx(ours, rel=0.3)


@pytest.mark.parametrize(
    "settings",
    ["op1.ar=5", "op1.ar=9 op1.d1r=12 op1.d1l=11", "op1.d1r=14 op1.d1l=12 op1.d2r=6 op1.rr=5",
     "op1.d1r=0 op1.d1l=3 op1.d2r=20", "op1.rr=8 reverb=4"],
)  # fmt: skip
def test_the_envelope(settings):
    contours = map(contour, both(settings, hold=3))
    ours, theirs = (np.maximum(-40, each - each.max()) for each in contours)
    assert np.abs(ours - theirs).mean() < 1.3


@pytest.mark.parametrize("shift", [48, 24, 12])
def test_eg_shift_keeps_a_modulator_open(shift):
    settings = f"{BRIGHT}op2.ar=9 op2.d1r=17 op2.d1l=0 op1.rr=4"
    ours, theirs = both(f"{settings} op2.shift={shift}")
    assert gap(ours, theirs) < gap(ours, both(settings)[1]) / 2


@pytest.mark.parametrize(
    "settings",
    ["", "transpose=-17", "op1.ratio=1.41", "op1.ratio=0.87", "op1.ratio=7.85", "op1.detune=+3",
     "op1.detune=-3", "op1.ratio=1000Hz"],
)  # fmt: skip
def test_it_is_in_tune(settings):
    for key in (50, 76):
        ours, theirs = (cents(each).mean() for each in both(settings, key, hold=2.1))
        assert theirs == pytest.approx(ours, abs=4)


def test_detuned_operators_beat_at_the_same_speed():
    pair = both("alg=8 op2.out=90 op1.detune=-3 op2.detune=+3", 64, hold=6, tail=0)
    ours, theirs = (wobble_hertz(contour(each), 0.01) for each in pair)
    assert theirs == pytest.approx(ours, rel=0.15)


@pytest.mark.parametrize("wave", ["saw", "square", "triangle"])
@pytest.mark.parametrize(("speed", "pmd", "pms"), [(20, 15, 6), (35, 60, 4), (60, 50, 7)])
def test_vibrato(wave, speed, pmd, pms):
    settings = f"lfo.wave={wave} lfo.speed={speed} lfo.pmd={pmd} lfo.pms={pms}"
    ours, theirs = map(cents, both(settings, 84, hold=2.1))
    assert theirs.std() == pytest.approx(ours.std(), rel=0.1)
    assert wobble_hertz(theirs, 0.005) == pytest.approx(wobble_hertz(ours, 0.005), rel=0.05)


def test_the_lfos_wave_and_sync():
    for wave, expected in {"saw": 2, "square": 3, "triangle": 0, "sh": 5}.items():
        voice = converted(f"lfo.wave={wave} lfo.sync={expected % 2} lfo.pmd=20").voice
        assert (voice["lfo.wave"], voice["lfo.sync"]) == (expected, expected % 2)


def test_sample_and_hold_steps_as_often():
    pair = both("lfo.wave=sh lfo.speed=40 lfo.pmd=99", 96, hold=2.1)
    ours, theirs = (np.diff((np.abs(np.diff(cents(each))) > 8) * 1).clip(0).sum() for each in pair)
    assert ours > 8
    assert theirs == pytest.approx(ours, rel=0.25)


@pytest.mark.parametrize("delay", [25, 45])
def test_the_lfos_delay(delay):
    settings = f"lfo.wave=square lfo.speed=50 lfo.pmd=50 lfo.delay={delay}"
    swings = [np.abs(cents(each) - 1500) for each in both(settings, 84, hold=2.1)]
    ours, theirs = (np.argmax(swing > swing.max() / 2) for swing in swings)
    assert ours > 30
    assert theirs == pytest.approx(ours, rel=0.2)


@pytest.mark.parametrize(("amd", "ams"), [(40, 1), (80, 1), (50, 2), (60, 3)])
def test_tremolo(amd, ams):
    pair = both(f"lfo.speed=20 lfo.amd={amd} lfo.ams={ams} op1.ame=on", 84, hold=2, tail=0)
    ours, theirs = (contour(each)[2:] for each in pair)
    assert theirs.std() == pytest.approx(ours.std(), rel=0.2)
    assert wobble_hertz(theirs, 0.01) == pytest.approx(wobble_hertz(ours, 0.01), rel=0.05)


def test_tremolo_moves_only_the_operators_that_it_moved():
    ours, theirs = both(f"{BRIGHT}lfo.amd=70 lfo.ams=2 op2.ame=on", 84, tail=0)
    assert contour(theirs)[2:].std() < contour(ours)[2:].std() + 0.3
    assert gap(ours, theirs) < gap(ours, both(BRIGHT, 84, tail=0)[1]) / 2


@pytest.mark.parametrize(("reach", "pms"), [(50, 6), (99, 5), (75, 7), (60, 5)])
def test_the_wheel_gives_about_as_much_vibrato(reach, pms):
    settings = f"wheel.pitch={reach} lfo.pms={pms}"
    ours = original(voice_with(settings), 84, hold=2.1, controls=Controls(wheel=127))
    voice = converted(settings).voice
    theirs = render_dx7(voice, 84, hold=2.1, wheel=127)
    assert 0.7 < cents(theirs).std() / cents(ours).std() < 1.42
    assert cents(played_by_dexed(voice, 84, hold=2.1)).std() < 0.5


def test_a_wheel_that_did_nothing_does_nothing():
    assert (
        converted("wheel.pitch=0").voice["lfo.pms"] == converted("lfo.pms=0").voice["lfo.pms"] == 0
    )


def sensitive_to_amplitude(voice):
    return sum(bool(voice[f"op{n}.out"] and voice[f"op{n}.ams"]) for n in range(1, 7))


def test_operators_stay_open_to_the_wheels_tremolo():
    assert sensitive_to_amplitude(converted("wheel.amp=80 lfo.ams=2 op1.ame=on").voice)
    assert not sensitive_to_amplitude(converted("wheel.amp=80 lfo.ams=2").voice)


def test_a_breath_voice_sounds_as_at_full_breath():
    settings = f"{BRIGHT}breath.eg_bias=99 op1.ebs=7 op2.ebs=4"
    ours, theirs = both(settings)
    assert gap(ours, theirs) < 1.6
    assert loudness(theirs) > loudness(ours) - 1
    assert sensitive_to_amplitude(converted(settings).voice) >= 2


@pytest.mark.parametrize("wave", range(2, 9))
def test_spare_operators_imitate_a_carriers_wave(wave):
    ours, theirs = both(f"op1.wave={wave}")
    assert gap(ours, theirs) < 0.75 * gap(ours, both("")[1])
    assert -1 < loudness(theirs) - loudness(ours) < 10


def test_spare_operators_deepen_modulation_beyond_the_dx7s_reach():
    assert gap(*both("op2.out=99")) < 1


@pytest.mark.parametrize(
    ("settings", "lost"),
    [
        ("op1.wave=3", "the exact waveforms"),
        ("op1.ratio=16000Hz", "the exact fixed frequencies"),
        ("reverb=1", "the reverb's long tail"),
        ("alg=8 op2.out=90 op2.shift=12", "the endless tail of EG shift"),
        ("lfo.wave=sh lfo.speed=99 lfo.pmd=9", "the LFO's speed"),
        ("wheel.amp=80 lfo.ams=2 op1.ame=on", "tremolo from the wheel"),
        ("breath.eg_bias=99 op1.ebs=7", "breath control"),
        ("foot.pitch=30", "modulation from the foot"),
        ("mode=mono", "mono mode"),
        ("porta.time=9", "portamento"),
    ],
)
def test_what_is_lost_is_named(settings, lost):
    assert converted(settings).lost == (lost,)


def test_nothing_is_lost_with_an_operator_that_was_silent():
    assert converted("op2.wave=5 op3.out=99 op3.wave=2").lost == ()


def test_a_silent_voice_stays_silent():
    assert not converted("op1.out=0", 1).voice["op1.out"]


@pytest.mark.parametrize("seed", range(12))
def test_any_voice_converts_and_its_notes_end(seed):
    chance = random.Random(seed)
    voice = Voice(bytes(chance.randrange(128) for _ in Voice.initial().data))
    if seed % 4:
        numbers = {
            name: chance.randint(0, each.high) for name, each in Voice.table.parameters.items()
        }
        voice = voice.with_numbers(numbers | {"op1.out": 99})
    result = convert(voice, 0.1)
    assert np.isfinite(result.distance)
    assert result.voice == result.voice.clamped()
    assert not any(result.voice[f"op{n}.l4"] for n in result.voice.algorithm.carriers)


def test_factory_voices_on_notes_that_were_not_fitted():
    gaps, lifts = [], []
    for voice in factory_voices()[2:104:8]:
        result = convert(voice, 0.5).voice
        for note in ((50, 70), (67, 120)):
            ours, theirs = original(voice, *note), played_by_dexed(result, *note)
            gaps.append(gap(ours, theirs))
            lifts.append(loudness(theirs) - loudness(ours))
            assert loudness(theirs[-2000:]) < max(-70, loudness(ours[-2000:]) + 20)
    assert median(gaps) < 2.6
    assert -3 < min(lifts) < max(lifts) < 10


def test_refining_is_repeatable_and_never_worse():
    settings = f"{BRIGHT}op1.wave=2 op2.wave=4 op3.out=70 op3.wave=7"
    quick, refined = converted(settings), converted(settings, 0.5)
    assert refined.distance < quick.distance
    assert converted(settings, 0.01).distance <= quick.distance
    assert convert(voice_with(settings), 0.5) == refined


def test_cancelling_gives_the_best_so_far():
    shares = []

    def watch(progress):
        shares.append(progress.share)
        if len(shares) == 3:
            progress.cancel()

    result = convert(voice_with("op1.wave=4"), 3600, Progress(watch))
    assert shares == sorted(shares)
    assert shares[2] < 0.01
    assert result.distance <= converted("op1.wave=4").distance
