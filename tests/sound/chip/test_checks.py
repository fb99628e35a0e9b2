"""Values from the unit's firmware and manual, and recordings of it."""

import numpy as np
import pytest
import soundfile
import soxr

from fourop.sound.chip.envelope import EnvelopeGenerator, Stage
from fourop.sound.chip.lfo import Lfo, rate_register
from fourop.sound.chip.note import render_note
from fourop.sound.chip.output import converted
from fourop.sound.chip.registers import (
    LOG,
    VELOCITY_CURVE,
    Controls,
    chip_pitch,
    key_code,
    total_levels,
)
from fourop.sound.chip.tables import HEIGHTS, PHASE_STEPS, QUIETEST, RATE, WAVES
from fourop.tx81z.envelope import Envelope, curve
from fourop.ui.pictures.operator import wave_height
from tests.support import needs
from tests.support.chip import Player, frequency, rises, sine
from tests.support.voices import factory_voices


def levels(voice, key=60, velocity=127):
    return list(total_levels(voice, chip_pitch(voice, key), velocity, Controls()).values())


def hz(voice, key=60):
    return frequency(Player(voice, key).render(60_000))


def test_tables():
    assert (PHASE_STEPS[-768:] // 32).sum() == 1437992
    assert (sum(LOG), sum(VELOCITY_CURVE)) == (11767, 7692)
    assert WAVES[0, :2].tolist() == [2137, 1731]
    assert HEIGHTS[[0, 1, 256]].tolist() == [8168, 8148, 4084]


@pytest.mark.parametrize(("key", "code", "expected"), [(69, 0x4A, 439.94), (60, 0x3E, 261.58)])
def test_a_lone_sine(key, code, expected):
    samples = converted(Player(sine(), key).render(60_000))
    assert key_code(chip_pitch(sine(), key)) == code
    assert frequency(samples) == pytest.approx(expected, abs=0.01)
    assert (samples.max(), samples.min()) == (8160, -8176)


@pytest.mark.parametrize(
    ("coarse", "fine", "ratio"), [(4, 8, 1.5), (0, 7, 0.9374), (63, 15, 27.59)]
)
def test_ratios(coarse, fine, ratio):
    assert hz(sine(coarse=coarse, fine=fine)) / hz(sine()) == pytest.approx(ratio, rel=2e-4)


@pytest.mark.parametrize(("detune", "cents"), [(1, 0.70), (2, 1.76), (3, 2.47)])
def test_detune(detune, cents):
    assert 1200 * np.log2(hz(sine(detune=3 + detune)) / hz(sine())) == pytest.approx(
        cents, abs=0.02
    )


@pytest.mark.parametrize("key", [20, 60, 100])
def test_a_fixed_frequency_ignores_key_detune_and_vibrato(key):
    voice = sine(fixed=1, coarse=52, fine=12, range=1, detune=6).set("lfo.pmd", 99)
    assert hz(voice, key) == pytest.approx(440.05, abs=0.01)


def test_velocity():
    assert [levels(sine(kvs=7), 60, v)[0] for v in (127, 100, 64, 32, 1)] == [0, 7, 21, 39, 84]
    assert [levels(sine(kvs=1), 60, v)[0] for v in (127, 64, 1)] == [6, 9, 18]


def test_level_scaling():
    found = [levels(sine(ls=99), key)[0] for key in range(24, 109, 12)]
    assert found == [0, 1, 3, 7, 16, 33, 66, 127]


def test_grand_piano():
    voice = factory_voices()[0]
    assert key_code(chip_pitch(voice, 60)) == 0x2E
    assert levels(voice, 60, 100) == [7, 33, 34, 31]


@pytest.mark.parametrize(
    ("speed", "register", "expected"),
    [(10, 148, 0.533), (25, 191, 3.31), (35, 207, 6.61), (50, 223, 13.2), (75, 242, 30.7),
     (99, 255, 52.9)],
)  # fmt: skip
def test_lfo_speed(speed, register, expected):
    voice = sine().with_numbers({"lfo.speed": speed, "lfo.pmd": 99, "lfo.wave": 1})
    assert rate_register(voice) == register
    vibrato = Lfo(voice).render(250_000, Controls()).pitch
    assert frequency(vibrato) == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize(
    ("delay", "wait"), [(1, 0.157), (25, 0.418), (50, 1.263), (75, 3.571), (99, 10.69)]
)
def test_the_lfo_waits_then_fades_in_for_as_long(delay, wait):
    voice = sine().with_numbers({"lfo.delay": delay, "lfo.pmd": 99, "lfo.wave": 1})
    depth = np.abs(Lfo(voice).render(round(2.2 * wait * RATE), Controls()).pitch)
    assert (depth > 0).argmax() / RATE == pytest.approx(wait, rel=0.02, abs=0.011)
    assert (depth >= 252).argmax() / RATE == pytest.approx(2 * wait, rel=0.015, abs=0.021)


@pytest.mark.parametrize(
    ("depth", "pm", "am"), [(25, 31, 6), (50, 63, 16), (75, 96, 32), (99, 127, 127)]
)
def test_lfo_depth(depth, pm, am):
    numbers = {"lfo.pmd": depth, "lfo.amd": depth, "lfo.pms": 6, "lfo.ams": 1, "lfo.wave": 1}
    modulation = Lfo(sine().with_numbers(numbers)).render(10_000, Controls())
    assert modulation.pitch.min() == -2 * pm
    assert modulation.attenuation.max() == 255 * am >> 7


@pytest.mark.parametrize(("rr", "seconds"), [(4, 4.01), (7, 0.501), (10, 0.062)])
def test_release_times(rr, seconds):
    player = Player(sine(rr=rr))
    player.render(1)
    player.release()
    loud = np.abs(player.render(round(1.2 * seconds * RATE))) > 8168 >> 8
    assert rises(loud - 0.5)[-1] / RATE == pytest.approx(seconds, rel=0.01, abs=0.002)


@pytest.mark.parametrize(
    ("rate", "fall", "attack"),
    [(3, 128.6, 9.118), (11, 32.14, 2.279), (21, 5.624, 0.398), (31, 1.004, 0.0712),
     (41, 0.1758, 0.0124), (51, 0.0314, 0.0024)],
)  # fmt: skip
def test_envelope_times(rate, fall, attack):
    stairs = EnvelopeGenerator()
    stairs.plan_held(0, Envelope(ar=rate // 2, d1r=0, d1l=15, d2r=rate // 2, rr=1), 0x3E)
    heights, lengths = stairs.between(0, round(200 * RATE))
    starts = (lengths.cumsum() - lengths) / RATE
    peak, end = starts[heights.argmin()], starts[-1]
    assert (heights.min(), heights[-1]) == (0, QUIETEST)
    assert peak == pytest.approx(attack, rel=0.01, abs=0.0001)
    assert end - peak == pytest.approx(fall, rel=0.005)


@pytest.mark.parametrize("reverb", [0, 4])
def test_the_editor_draws_the_envelope_that_is_heard(reverb):
    settings = Envelope(ar=12, d1r=9, d1l=10, d2r=6, rr=8, rs=2, reverb=reverb)
    drawn, stairs = curve(settings), EnvelopeGenerator()
    stairs.plan_held(0, settings, 0x3E)
    for seconds, decibels in drawn.points[8:]:
        now = round(seconds * RATE)
        assert stairs.level(now) * 0.09407 == pytest.approx(decibels, abs=0.5)
        if seconds == drawn.key_up:
            stairs.plan_released(now, settings, 0x3E, stairs)
    assert stairs.stage(now) is Stage.REVERB


@pytest.mark.parametrize(
    ("wave", "percentages"),
    [*enumerate([(0, 0, 0, 0), (0, 20, 0, 3), (43, 0, 8, 0), (59, 20, 0, 3), (118, 60, 0, 14),
                 (125, 71, 0, 33), (0, 60, 50, 14), (0, 72, 74, 34)])],
)  # fmt: skip
def test_waves(wave, percentages):
    cycle = HEIGHTS[WAVES[wave]] / 8168
    harmonics = np.abs(np.fft.rfft(cycle))
    assert 100 * harmonics[2:6] / harmonics[1] == pytest.approx(percentages, abs=1)
    assert cycle == pytest.approx([wave_height(wave, n / 1024) for n in range(1024)], abs=0.02)


def likeness(voice, name, below=None):
    """The correlation with a recording's first half second, at the best small lag."""
    recording, rate = soundfile.read(needs.data(f"recordings/{name}_n48_v127.wav"))
    ours = soxr.resample(render_note(voice, 48, 127, hold=0.523, tail=0.2), RATE, rate)
    if below:
        ours, recording = (
            soxr.resample(soxr.resample(each, rate, 2 * below), 2 * below, rate)
            for each in (ours, recording)
        )
    size = 22_000
    pairs = [(ours[lag:], recording) for lag in range(12)]
    pairs += [(ours, recording[lag:]) for lag in range(12)]
    return max(np.corrcoef(one[:size], other[:size])[0, 1] for one, other in pairs)


def test_the_recording_of_lately_bass():
    voice = factory_voices()[64 + 14]
    assert likeness(voice, "latelybass") >= 0.99
    for step in (-1, 1):
        altered = voice.with_numbers({f"op{n}.out": voice[f"op{n}.out"] + step for n in (2, 3, 4)})
        assert likeness(altered, "latelybass") < 0.99


def test_the_recording_of_feedback_confirms_the_carriers_allowance():
    numbers = {"alg": 7, "op1.out": 0, "op2.out": 0, "op3.out": 0, "op4.out": 99, "op4.kvs": 0}
    voice = factory_voices()[64 + 14].with_numbers(numbers)
    exact = likeness(voice, "feedback7", below=5000)
    assert exact > 0.98
    assert exact > likeness(voice.set("op4.out", 98), "feedback7", below=5000)
