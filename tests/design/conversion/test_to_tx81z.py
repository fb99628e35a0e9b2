import random
from statistics import median

import numpy as np
import pytest

from fourop.core.progress import Progress
from fourop.design.conversion import to_tx81z
from fourop.design.conversion.to_tx81z import convert
from fourop.design.matching import genes
from fourop.dx7.voice import Dx7Voice
from fourop.sound.chip.note import render_note
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE
from fourop.sound.dx7.note import render_dx7
from fourop.tx81z.voice import Voice
from tests.support.dexed import rom1a
from tests.support.from_dx7 import WIDE_NOTES, judged_conversion

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DX7_RATE = 44_100
STEP = 0.005
TRIANGLE, SAW_DOWN, SAW_UP, SQUARE, SINE, SAMPLE_AND_HOLD = range(6)


def dx7(**numbers):
    """A lone sine, but for numbers such as `op2_out`."""
    named = {name.replace("_", ".", 1): number for name, number in numbers.items()}
    return Dx7Voice.initial().with_numbers(named)


def both(original, voice, key=60, velocity=100, hold=1.0, tail=0.0, wheel=0):
    """The samples and rate of each."""
    return (
        (render_dx7(original, key, velocity, hold, tail, wheel), DX7_RATE),
        (render_note(voice, key, velocity, hold, tail, Controls(wheel=wheel)), RATE),
    )


def loudness(samples, rate):
    """In dB, at every step."""
    edges = np.arange(0, len(samples) - STEP * rate, STEP * rate).astype(int)
    return 20 * np.log10(np.maximum.reduceat(np.abs(samples), edges) + 1e-6)


def cents(samples, rate):
    """A sine's pitch above A440 at every step, from its rising zero crossings."""
    at = np.flatnonzero((samples[:-1] < 0) & (samples[1:] >= 0))
    times = (at + samples[at] / (samples[at] - samples[at + 1])) / rate
    return np.interp(
        np.arange(0, times[-1], STEP), times[1:], -1200 * np.log2(440 * np.diff(times))
    )


def brightness(samples, rate):
    powers = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    return np.average(np.fft.rfftfreq(len(samples), 1 / rate), weights=powers)


def speed(track):
    size = 1 << 15
    return np.abs(np.fft.rfft(track - track.mean(), size)).argmax() / size / STEP


def depth(track):
    return np.ptp(np.percentile(track, (2, 98)))


def test_rules_come_near_dexed_on_a_factory_bank():
    results = [(each, convert(each)) for each in rom1a()[::2]]
    judged = [judged_conversion(each, result.voice) for each, result in results]
    assert median(judged) < 2.4
    reported = [result.distance for _, result in results]
    assert median(abs(a - b) for a, b in zip(judged, reported, strict=True)) < 0.3
    for each, result in results:
        assert result.voice.name == each.name
        assert 0.03 < np.abs(render_note(result.voice, hold=2, tail=0)).max() < 0.5


@pytest.mark.parametrize("number", [5, 7, 17])
def test_refining_gains_at_notes_that_it_never_heard(number):
    original = rom1a()[number]
    ruled, refined = convert(original), convert(original, 2)
    assert refined.distance < ruled.distance
    far, near = (judged_conversion(original, each.voice, WIDE_NOTES) for each in (ruled, refined))
    assert near < 0.95 * far
    for name in Voice.table.parameters:
        if name.startswith(("lfo.", "wheel.", "transpose")):
            assert refined.voice[name] == ruled.voice[name]
    assert refined.voice.name == original.name


@pytest.mark.parametrize("spoilt", [{"op1.coarse": 10}, {"op1.ls": 99}, {"op1.kvs": 7}])
def test_a_refinement_of_the_wrong_sound_or_loudness_is_dropped(monkeypatch, spoilt):
    original = dx7(op2_out=70)
    ruled = convert(original)
    row = genes.row_of(ruled.voice.with_numbers(spoilt))
    monkeypatch.setattr(to_tx81z, "refined", lambda *_: [row])
    assert convert(original, 2) == ruled


def test_refining_repeats_reports_and_can_be_cancelled():
    original, shares = rom1a()[17], []
    whole = convert(original, 1, Progress(lambda progress: shares.append(progress.share)))
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert convert(original, 1) == whole
    stopped = Progress(Progress.cancel)
    assert convert(original, 3600, stopped).distance <= convert(original).distance
    assert stopped.share < 0.01


@pytest.mark.parametrize("algorithm", range(32))
def test_a_voice_that_fits_four_operators_is_carried_whole(algorithm):
    original = dx7(alg=algorithm, op2_out=78, op2_coarse=3, op1_r2=35, op1_l2=70, op1_l3=70)
    result = convert(original)
    assert result.distance < 0.6
    assert result.lost == ()


def test_a_full_steady_carrier_stays_full():
    original = dx7()
    wanted, heard = (loudness(*each)[50] for each in both(original, convert(original).voice))
    assert heard == pytest.approx(wanted, abs=0.5)


@pytest.mark.parametrize(("algorithm", "feedback"), [(1, 6), (1, 4), (31, 7)])
def test_feedback_is_as_strong(algorithm, feedback):
    levels = {"op2_out": 88} if algorithm == 1 else {"op1_out": 0, "op6_out": 99}
    original = dx7(alg=algorithm, feedback=feedback, **levels)
    assert judged_conversion(original, convert(original).voice) < 1


@pytest.mark.parametrize(
    "numbers",
    [
        {"transpose": 12},
        {"op1_coarse": 0, "transpose": 41},
        {"op1_fine": 3, "op1_coarse": 2},
        {"op1_fine": 9},
        {"op1_coarse": 31, "transpose": 0},
        {"op1_fixed": 1, "op1_coarse": 2, "op1_fine": 64},
        {f"peg_l{stage}": 66 for stage in (1, 2, 3, 4)},
    ],
)
def test_it_is_in_tune(numbers):
    original = dx7(**numbers)
    voice = convert(original).voice
    for key in (48, 65):
        wanted, heard = (np.median(cents(*each)) for each in both(original, voice, key))
        assert heard == pytest.approx(wanted, abs=12)


@pytest.mark.parametrize("seconds", [0, 1])
@pytest.mark.parametrize("sensitivity", [0, 3, 7])
def test_velocity_sets_loudness_and_brightness_alike(sensitivity, seconds):
    original = dx7(op1_kvs=sensitivity, op2_out=80, op2_kvs=7 - sensitivity)
    voice = convert(original, seconds).voice
    notes = [both(original, voice, velocity=velocity) for velocity in (35, 80, 125)]
    assert np.ptp([loudness(*tx).max() - loudness(*dx).max() for dx, tx in notes]) < 2.5
    for dx, tx in notes:
        assert brightness(*tx) == pytest.approx(brightness(*dx), rel=0.2)


def test_a_dropped_carrier_still_counts_towards_velocity():
    pairs = {f"op{n}_out": out for n, out in zip(range(2, 7), (70, 99, 71, 99, 72), strict=True)}
    original = dx7(alg=4, op1_kvs=6, op3_kvs=6, **pairs)
    voice = convert(original).voice
    notes = [both(original, voice, velocity=velocity) for velocity in (60, 125)]
    assert np.ptp([loudness(*tx).max() - loudness(*dx).max() for dx, tx in notes]) < 3


@pytest.mark.parametrize("seconds", [0, 1])
def test_the_keyboard_sets_loudness_brightness_and_decay_alike(seconds):
    fading = {"op1_rs": 4, "op1_r2": 25, "op1_l2": 0, "op1_l3": 0}
    scaled = {"op1_right_depth": 15, "op2_right_depth": 99, "op2_right_curve": 1, "op2_break": 25}
    original = dx7(op2_out=82, **fading, **scaled)
    voice = convert(original, seconds).voice
    notes = [both(original, voice, key) for key in (45, 64, 84)]
    assert np.ptp([loudness(*tx).max() - loudness(*dx).max() for dx, tx in notes]) < 3.5
    for dx, tx in notes:
        assert brightness(*tx) == pytest.approx(brightness(*dx), rel=0.2)
    falls = np.array(
        [[loudness(*n).max() - loudness(*n)[-9:].max() for n in pair] for pair in notes]
    )
    wanted, heard = falls[-1] / falls[0]
    assert heard == pytest.approx(wanted, rel=0.3)


@pytest.mark.parametrize("rate", [30, 45, 60, 99])
def test_it_stops_after_release_when_the_original_does(rate):
    original = dx7(op1_r4=rate)
    levels = (loudness(*n) for n in both(original, convert(original).voice, hold=0.2, tail=9))
    wanted, heard = (np.flatnonzero(each > each.max() - 40)[-1] * STEP - 0.2 for each in levels)
    assert heard == pytest.approx(wanted, rel=0.45, abs=0.03)


def vibratos(wheel=0, **numbers):
    original = dx7(**{"lfo_pms": 4, "lfo_pmd": 40} | numbers)
    return [cents(*n) for n in both(original, convert(original).voice, 81, hold=4, wheel=wheel)]


@pytest.mark.parametrize(
    ("rate", "pms", "pmd"), [(8, 1, 99), (25, 2, 30), (35, 3, 20), (60, 5, 50), (78, 7, 25)]
)
def test_vibrato_keeps_its_speed_and_depth(rate, pms, pmd):
    wanted, heard = vibratos(lfo_speed=rate, lfo_pms=pms, lfo_pmd=pmd)
    assert speed(heard) == pytest.approx(speed(wanted), rel=0.06)
    assert depth(heard) == pytest.approx(depth(wanted), rel=0.15)


@pytest.mark.parametrize("delay", [0, 35, 70])
def test_vibrato_waits_as_long(delay):
    tracks = (each - 1200 for each in vibratos(lfo_delay=delay, lfo_wave=SQUARE))
    wanted, heard = (np.argmax(np.abs(each) > np.abs(each).max() / 2) * STEP for each in tracks)
    assert heard == pytest.approx(wanted, rel=0.1, abs=0.05)


@pytest.mark.parametrize("pmd", [0, 30])
@pytest.mark.parametrize("pms", [0, 1, 3, 6])
def test_the_wheel_gives_as_much_vibrato(pms, pmd):
    wanted, heard = vibratos(wheel=127, lfo_pms=pms, lfo_pmd=pmd)
    assert depth(heard) == pytest.approx(depth(wanted), rel=0.15, abs=3)


def test_the_lfo_keeps_its_wave_and_sync():
    voices = [convert(dx7(lfo_wave=wave, lfo_sync=wave % 2)).voice for wave in range(6)]
    waves = ["triangle", "saw", "saw", "square", "triangle", "S/Hold"]
    assert [each.get("lfo.wave") for each in voices] == waves
    assert [each["lfo.sync"] for each in voices] == [0, 1] * 3


def test_sample_and_hold_jumps_as_often():
    tracks = vibratos(lfo_wave=SAMPLE_AND_HOLD, lfo_speed=30)
    wanted, heard = ((np.diff((np.abs(np.diff(t)) > 8) * 1) > 0).sum() for t in tracks)
    assert heard == pytest.approx(wanted, rel=0.25)


@pytest.mark.parametrize(("ams", "amd"), [(0, 99), (1, 99), (2, 80), (3, 40), (3, 70)])
def test_tremolo_keeps_its_depth(ams, amd):
    original = dx7(op1_ams=ams, lfo_amd=amd, lfo_speed=15)
    notes = both(original, convert(original).voice, 81, hold=2)
    wanted, heard = (depth(loudness(*each)[20:]) for each in notes)
    assert heard == pytest.approx(wanted, rel=0.2, abs=0.3)


def test_only_the_operators_that_trembled_do():
    voice = convert(dx7(op2_out=80, op2_ams=3, lfo_amd=50)).voice
    assert [voice[f"op{n}.ame"] for n in (1, 2, 3, 4) if voice[f"op{n}.out"]] == [0, 1]


@pytest.mark.parametrize(
    ("numbers", "lost"),
    [
        ({"alg": 31, **{f"op{n}_out": 99 - 25 * (n > 4) for n in range(1, 7)},
          **{f"op{n}_coarse": n for n in range(1, 7)}}, "OP5 OP6"),
        ({"peg_l4": 40, "peg_r1": 50}, "the pitch envelope"),
        ({"op1_l2": 50, "op1_r2": 60, "op1_r3": 40}, "a second rise (OP1)"),
        ({"op2_out": 70, "op2_l4": 90}, "a level after release (OP2)"),
        ({"op1_left_depth": 50}, "a level that rises with the key (OP1)"),
        ({"op1_out": 70, "op1_right_depth": 50, "op1_right_curve": 3},
         "a level that rises with the key (OP1)"),
        ({"op2_out": 70, "op2_fixed": 1, "op2_coarse": 0}, "the exact frequency (OP2)"),
        ({"lfo_wave": SAW_DOWN, "lfo_pmd": 30}, "the LFO's falling saw"),
    ],
)  # fmt: skip
def test_it_says_what_was_lost(numbers, lost):
    assert convert(dx7(**numbers)).lost == (lost,)


@pytest.mark.parametrize("seconds", [0, 1])
def test_silence_stays_silent(seconds):
    result = convert(dx7(op1_out=0, op2_out=99).set("name", " a\\b→←"), seconds)
    assert not render_note(result.voice).any()
    assert result[1:] == (0, ())
    assert result.voice.name == " a\\b→←"


@pytest.mark.parametrize("seed", range(24))
def test_any_bytes_give_a_voice_in_range(seed):
    chance = random.Random(seed)
    choices = chance.choice([range(100), range(256), (0, 99), (0, 1, 127)])
    original = Dx7Voice(bytes(chance.choices(choices, k=Dx7Voice.table.size)))
    result = convert(original, 0 if seed % 4 else 0.5)
    assert result.voice == result.voice.clamped()
    assert Voice.from_packed(result.voice.packed).as_loaded() == result.voice.as_loaded()
    assert result.voice.name == original.name
    assert 0 <= result.distance < 60
