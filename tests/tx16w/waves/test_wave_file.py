import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fourop.core.errors import FormatError
from fourop.formats.waves import decode_wave, encode_wave, open_wave
from fourop.sound.audio.waves import Wave
from fourop.tx16w.capacity import RATES
from fourop.tx16w.waves.wave_file import fitted, read_wave_file, wave_file_bytes
from tests.support import needs
from tests.support.tx16w_waves import noise
from tests.support.waves import sox

LOW, MIDDLE, HIGH = RATES
VECTOR = [291, -1110, 2047, -2048]


def tone(hertz, rate, seconds=0.5, level=0.5):
    times = np.arange(round(seconds * rate)) / rate
    return Wave((level * np.sin(2 * np.pi * hertz * times)).astype(np.float32), rate)


def played(wave, frames):
    """What a sampler gives while the key is held."""
    start, end = wave.loop
    return np.concatenate([wave.samples[:start], np.resize(wave.samples[start:end], frames)])[
        :frames
    ]


def patched(data, at, *values):
    return data[:at] + bytes(values) + data[at + len(values) :]


def test_the_header_and_packing_are_the_known_ones():
    data = wave_file_bytes(Wave.from_integers(VECTOR * 250, 12, 50000))
    assert data[:22] == b"LM8953" + bytes(10) + bytes.fromhex("00 00 7f 7f 7f 7f")
    assert data[22:38] == bytes.fromhex("c9 02 a8 03 10 40 00 00 00 00 12 3a ba 7f f0 80")
    assert len(data) == 1536


def test_a_loop_is_the_repeat_part():
    data = wave_file_bytes(noise(70_100, LOW, (70_000, 70_100)))
    assert data[22:30] == bytes.fromhex("49 03 70 11 f7 64 00 52")
    assert read_wave_file(data).loop == (70_000, 70_100)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("frames", [1000, 262_016])
def test_sox_writes_the_same_bytes_and_each_reads_the_others(rate, frames, tmp_path):
    wave, theirs, ours = noise(frames, rate), tmp_path / "a.W01", tmp_path / "b.W01"
    raw = wave.integers(16).astype("=i2").tobytes()
    sox("-r", rate, "-c1", "-t", "s16", "-", "-r", rate, "-t", "txw", theirs, data=raw)
    ours.write_bytes(wave_file_bytes(wave))
    assert ours.read_bytes().rstrip(b"\0") == theirs.read_bytes().rstrip(b"\0")
    assert sox("-t", "txw", ours, "-t", "s16", "-").stdout[: len(raw)] == raw
    back = read_wave_file(theirs.read_bytes())
    assert (back.rate, back.loop, back.warnings) == (rate, None, ())
    assert np.array_equal(back.samples, wave.samples)


@pytest.mark.parametrize("rate", RATES)
def test_the_markers_stand_in_for_an_unknown_rate_code(rate):
    back = read_wave_file(patched(wave_file_bytes(noise(200, rate)), 23, 0))
    assert (back.rate, back.warnings) == (rate, ())


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("R33310.W01", 33310),
        ("R44175.W02", 44175),
        ("R49966.W03", 49966),
        ("STRAY3.W04", MIDDLE),
        ("TAIL.W05", 33310),
    ],
)
def test_a_library_disks_rate_survives_every_format(name, rate):
    wave = open_wave(needs.data(f"../cases/tx16w/{name}"))
    assert wave.rate == rate and bool(wave.warnings) == (name == "STRAY3.W04")
    back = replace(wave, warnings=())
    for suffix in (".sds", ".W01", ".wav", ".A01", ".aiff", ".W02"):
        data, warnings = encode_wave(back, suffix)
        back = decode_wave(data)
        assert abs(back.rate - rate) < 1 and not warnings and not back.warnings
    assert (back.rate, back.loop) == (rate, wave.loop)
    assert np.array_equal(back.samples, wave.samples)


@pytest.mark.parametrize(
    ("code", "high", "low", "rate", "warning"),
    [
        (1, 3, 40, 33310, ""),
        (55, 6, 73, 44175, ""),
        (55, 7, 127, 49966, ""),
        (2, 3, 40, 33310, "says 50,000"),
        (1, -5, 41, LOW, "says 33,333"),
        (3, 3, 42, 33355, "inferred"),
        (55, -2, 70, 22042, "inferred"),
        (2, 0, 0, HIGH, ""),
        (3, 40, 1, LOW, ""),
    ],
)
def test_the_markers_come_before_the_code(code, high, low, rate, warning):
    data = patched(wave_file_bytes(noise(1000)), 23, code)
    wave = decode_wave(patched(patched(data, 26, high * 2 % 256), 29, low * 2, 0x12, 0x34))
    assert wave.rate == rate
    assert warning in wave.warnings[0] if warning else not wave.warnings


def test_with_no_rate_at_all_one_is_assumed():
    back = read_wave_file(patched(wave_file_bytes(noise(200)), 23, 0, 136, 0, 0))
    assert back.rate == MIDDLE and "assumed" in back.warnings[0]


def test_a_cut_off_file_gives_what_there_is():
    wave = noise(1000, loop=(100, 1000))
    back = read_wave_file(wave_file_bytes(wave)[:333])
    assert np.array_equal(back.samples, wave.samples[:200])
    assert back.loop is None and "cut off" in back.warnings[0]


@pytest.mark.parametrize(("given_rate", "rate"), [(16667, LOW), (33333, MIDDLE), (50000, HIGH)])
def test_a_wave_at_one_of_the_rates_is_left_alone(given_rate, rate):
    wave = noise(1001, given_rate, (64, 1001))
    result = fitted(wave)
    assert (result.rate, result.loop, result.warnings) == (rate, wave.loop, ())
    assert np.array_equal(result.samples, wave.samples)


@pytest.mark.parametrize(
    ("source", "seconds", "rate"),
    [(8000, 1, LOW), (22050, 1, MIDDLE), (44100, 1, HIGH), (96000, 1, HIGH), (44100, 6, MIDDLE)],
)
def test_any_other_gets_the_best_rate_that_fits(source, seconds, rate):
    result = fitted(tone(1000, source, seconds))
    assert result.rate == rate
    assert ("too long at 50,000 Hz" in result.warnings[0]) == (seconds == 6)
    error = result.samples[500:5000] - tone(1000, rate).samples[500:5000]
    assert abs(error).max() < 2**-13


def test_what_the_rate_cannot_hold_does_not_alias():
    assert not fitted(tone(10_000, 44100), 16667).integers(12)[500:-500].any()


def test_a_loud_sound_is_turned_down_rather_than_clipped():
    square = tone(440, 44100)
    result = fitted(replace(square, samples=np.sign(square.samples)))
    assert abs(result.samples).max() == 1 and "lowered" in result.warnings[-1]


def test_stereo_is_mixed():
    result = fitted(Wave(np.tile(np.float32([0.5, -0.25]), (200, 1)), HIGH))
    assert set(result.samples) == {0.125} and "stereo" in result.warnings[0]


@given(st.integers(0, 200), st.integers(1, 200), st.integers(0, 3))
def test_any_loop_is_made_legal_and_plays_the_same(start, length, tail):
    wave = noise(start + length + tail, loop=(start, start + length))
    result = fitted(wave)
    back = read_wave_file(wave_file_bytes(result))
    assert back.loop[0] >= 64 and back.loop[1] - back.loop[0] >= 64
    assert np.array_equal(played(back, 1500), played(wave, 1500))
    assert bool(result.warnings) == (back.loop != wave.loop or tail > 0)
    assert fitted(result).warnings == result.warnings


def test_a_resampled_single_cycle_keeps_its_pitch_and_has_no_seam():
    result = fitted(replace(tone(441, 44100, 100 / 44100), loop=(0, 100)))
    sound = played(result, 50_000)
    step = 2 * math.cos(2 * math.pi * 441 / HIGH)
    assert abs(sound[2:] + sound[:-2] - step * sound[1:-1]).max() < 1e-4
    assert abs(np.fft.rfft(sound)).argmax() == 441


@pytest.mark.parametrize(
    ("wave", "message"),
    [
        (noise(262_017), r"The sound lasts 5.25 s, .* 5.24 s .*, or use --rate 33333\."),
        (noise(262_017, LOW), r"15.72 s .* at 16,667 Hz: shorten it\."),
        (noise(131_136, loop=(64, 131_136)), r"The loop lasts .*131,071"),
        (noise(131_136, loop=(131_072, 131_136)), "The sound before the loop lasts"),
        (tone(1, 1000, 9000), r"lasts 9000.00 s"),
    ],
)
def test_too_long_says_what_would_fit(wave, message):
    with pytest.raises(FormatError, match=message):
        fitted(wave)


def test_a_rate_that_the_sampler_lacks_is_refused():
    with pytest.raises(FormatError, match="no rate of 44,100 Hz"):
        fitted(noise(200), 44100)


@given(st.binary(max_size=80))
def test_any_bytes_give_a_wave_that_can_be_written_or_an_error(rest):
    with suppress(FormatError):
        wave = read_wave_file(b"LM8953" + bytes(16) + rest)
        assert read_wave_file(wave_file_bytes(wave)).frames >= max(128, wave.frames)
