import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fourop.nitro.banks.bank import DISABLE, Kind, Sound
from fourop.nitro.sound.audition import LONGEST_TAIL, RATE, play
from fourop.sound.audio.waves import Wave

STEADY = Wave(np.ones(64, np.float32), 16000, (8, 64))


def pcm(**fields):
    return Sound(Kind.PCM16, "a.wav", **fields)


def hertz(note):
    samples = note.samples[:RATE, 0]
    return abs(np.fft.rfft(samples - samples.mean(), 16 * RATE)).argmax() / 16


def level(note, seconds):
    return 20 * np.log10(note.samples[round(seconds * RATE)].sum())


@pytest.mark.parametrize(("root", "key", "pitch"), [(60, 60, 261.6), (60, 69, 440), (72, 69, 220)])
def test_a_psg_sound_is_in_tune_with_its_root_at_middle_c(root, key, pitch):
    note = play(Sound(Kind.PSG, duty=4, root=root), None, key)
    assert hertz(note) == pytest.approx(pitch, abs=0.2)


@pytest.mark.parametrize("duty", range(1, 8))
def test_a_psg_cycle_starts_low_and_is_high_for_its_duty(duty):
    samples = play(Sound(Kind.PSG, duty=duty), None, 60).samples[:RATE, 0]
    assert samples[0] < 0
    assert np.mean(samples > 0) == pytest.approx(duty / 8, abs=0.005)


def test_noise_follows_the_shift_register():
    samples = play(Sound(Kind.NOISE), None, 60).samples[:, 0]
    steps = samples[((np.arange(2000) + 0.5) * RATE / 2093.05).astype(int)] < 0
    # The polynomial x^15 + x^14 + 1, from a register of ones.
    assert steps[:14].all()
    assert (steps[15:] == steps[:-15] ^ steps[1:-14]).all()


@pytest.mark.parametrize("sound", [Sound(Kind.NULL), Sound(Kind.PSG, duty=8), pcm()])
def test_some_sounds_are_silent(sound):
    assert not play(sound, None, 60).samples.any()


def test_a_wave_loops_and_is_transposed_at_the_timer_s_rate():
    cycle = np.sin(np.arange(50) * 2 * np.pi / 50).astype(np.float32)
    wave = Wave(np.concatenate([np.zeros(7, np.float32), cycle]), 22050, (7, 57))
    assert hertz(play(pcm(), wave, 60)) == pytest.approx(16756991 / 759 / 50, abs=0.1)
    assert hertz(play(pcm(), wave, 48)) == pytest.approx(16756991 / 759 / 100, abs=0.1)


def test_the_envelope_keeps_to_the_manual_s_tables():
    note = play(pcm(attack=64, decay=100, sustain=64, release=106), STEADY, 60)
    assert level(note, 0.02) < -10
    assert level(note, 0.185) == pytest.approx(0, abs=0.3)
    assert level(note, 0.285) == pytest.approx(-4.44, abs=0.3)
    assert level(note, 0.9) == pytest.approx(-11.9, abs=0.01)
    assert level(note, 1.5) == pytest.approx(-11.9 - 500 * 0.0577, abs=0.4)
    assert note.seconds == pytest.approx(1 + (72.3 - 11.9) / 57.7, abs=0.02)


def test_a_softer_note_is_quieter_and_ends_sooner():
    loud, soft = (play(pcm(release=106), STEADY, 60, velocity) for velocity in (127, 64))
    assert level(soft, 0.5) == pytest.approx(-11.9, abs=0.01)
    assert loud.seconds - soft.seconds == pytest.approx(11.9 / 57.7, abs=0.02)


@pytest.mark.parametrize(("pan", "sides"), [(0, [1, 0]), (64, [0.5, 0.5]), (127, [0, 1])])
def test_pan(pan, sides):
    assert play(pcm(pan=pan), STEADY, 60).samples[100] == pytest.approx(sides, abs=0.01)


def test_disable_plays_a_wave_out_and_fades_a_loop_in_the_end():
    shot = Wave(np.ones(32000, np.float32), 16000)
    assert play(pcm(), shot, 60, hold=0.1).seconds < 0.12
    assert play(pcm(release=DISABLE), shot, 60, hold=0.1).seconds == pytest.approx(2, abs=0.01)
    endless = play(pcm(release=DISABLE), STEADY, 60, hold=0.1)
    assert endless.seconds == pytest.approx(0.1 + LONGEST_TAIL, abs=0.01)
    assert level(endless, 5) == 0 and endless.samples[-1].max() < 0.02


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(Kind), st.lists(st.integers(0, 127), min_size=8, max_size=8), st.booleans())
def test_any_note_can_be_played(kind, numbers, looped):
    key, velocity, *fields = numbers
    wave = Wave(np.ones(1, np.float32), 1000, (0, 1) if looped else None)
    note = play(Sound(kind, "a.wav", 0, 3, *fields), wave, key, velocity, hold=key / 500)
    assert note.frames and note.channels == 2 and abs(note.samples).max() <= 1
