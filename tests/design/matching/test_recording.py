import numpy as np
import pytest

from fourop.design.matching.pitch import hertz_of
from fourop.design.matching.recording import RecordingError, analyse
from fourop.formats.waves import open_wave
from fourop.sound.audio.waves import Wave
from tests.support.matching import recorded_notes

RATE = 44_100


def tone(note, hold=1.0, rate=RATE, decay=6, ratios=(1, 2, 3, 4, 5)):
    """`decay` is in dB a second."""
    times = np.arange(round((hold + 0.5) * rate)) / rate
    decibels = -decay * times - 150 * np.maximum(0, times - hold)
    wave = sum(np.sin(2 * np.pi * hertz_of(note) * ratio * times) / ratio for ratio in ratios)
    return 0.2 * wave * 10 ** (decibels / 20)


def heard(samples, rate=RATE, **given):
    return analyse(Wave(samples.astype(np.float32), rate), **given)


def hiss(count, level):
    return level * np.random.default_rng(1).standard_normal(count)


@pytest.mark.parametrize("rate", [8000, 22_050, 96_000])
@pytest.mark.parametrize(("note", "hold"), [(33, 0.6), (60, 0.15), (57, 4.0), (76, 1.0)])
@pytest.mark.parametrize("noise", [0, 0.002])
def test_a_note_is_found_in_a_stereo_take_with_a_lead_and_an_offset(rate, note, hold, noise):
    take = np.pad(tone(note, hold, rate), (round(0.7 * rate), rate))
    take += hiss(len(take), noise) + 0.01
    target = heard(np.stack([take, take / 2], axis=1), rate)
    assert (target.note, target.harmonic, target.cents) == (note, True, 0)
    assert target.onset == pytest.approx(0.7, abs=0.007)
    assert target.hold == pytest.approx(hold, abs=0.04)


def test_channels_of_opposite_sign_do_not_cancel():
    assert heard(np.stack([tone(60), -tone(60)], axis=1)).note == 60


def test_a_click_before_the_note_is_not_its_onset():
    take = np.pad(tone(60), (RATE, 0))
    take[RATE // 3] = 0.9
    assert heard(take).onset == pytest.approx(1, abs=0.005)


def test_a_struck_note_is_held_until_it_has_died():
    assert heard(tone(60, 2, decay=70)).hold > 0.7


@pytest.mark.parametrize("noise", [0, 0.0005])
def test_silence_after_a_trimmed_release_does_not_move_key_up(noise):
    times = np.arange(round(1.5 * RATE)) / RATE
    fading = tone(60, 1.5)[: len(times)] * 10 ** (-40 * np.maximum(0, times - 1) / 20)
    take = np.pad(fading, RATE)
    assert heard(take + hiss(len(take), noise)).hold == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("decay", [0, 20])
def test_a_note_that_stops_dead_is_held_until_then(decay):
    assert heard(np.pad(tone(60, decay=decay)[:RATE], RATE)).hold == pytest.approx(1, abs=0.04)


def test_a_sharp_recording_is_brought_into_tune():
    target = heard(tone(60.35))
    assert (target.note, target.cents) == (60, pytest.approx(35, abs=2))
    assert heard(target.samples, 22_050).cents == 0


def test_a_bell_is_neither_harmonic_nor_a_chord():
    target = heard(tone(72, ratios=(1, 2.76, 5.4, 8.93)))
    assert (target.note, target.harmonic) == (72, False)


def test_a_key_an_octave_from_the_sound_becomes_a_transposition():
    assert [heard(tone(48), note=note).octaves for note in (36, 48, 60)] == [1, 0, -1]


@pytest.mark.parametrize("ratios", [(1,), (1, 2, 3, 4, 5)])
@pytest.mark.parametrize("notes", [(60, 64, 67), (57, 60, 64), (48, 55, 64), (60, 64, 67, 70)])
def test_a_chord_is_refused_unless_a_note_is_given(notes, ratios):
    chord = sum(tone(note, ratios=ratios) for note in notes)
    with pytest.raises(RecordingError, match="chord"):
        heard(chord)
    assert heard(chord, note=60).note == 60


@pytest.mark.parametrize("notes", [(60, 62, 64, 65), (60, 67), (60, 60, 60, 60)])
def test_a_tune_is_refused_unless_one_note_is_marked(notes):
    tune = np.concatenate([tone(note, 0.4)[: RATE * 6 // 10] for note in notes])
    with pytest.raises(RecordingError, match="tune or a whole song"):
        heard(tune)
    second = heard(tune, onset=0.6, hold=0.4)
    assert second.note == notes[1]
    assert np.abs(second.samples[round(0.62 * 22_050) :]).max(initial=0) < 0.01


@pytest.mark.parametrize(
    ("samples", "given", "word"),
    [
        (np.zeros(RATE), {}, "silent"),
        (np.full(RATE, 0.3), {}, "silent"),
        (hiss(RATE, 2e-5), {}, "silent"),
        (hiss(RATE, 0.1), {}, "noise"),
        (np.ones(5), {}, "too short"),
        (tone(60), {"onset": 9}, "onset must"),
        (tone(60), {"onset": float("nan")}, "onset must"),
        (tone(60), {"hold": 0}, "hold must"),
    ],
)
def test_what_is_not_a_note_gets_a_clear_word(samples, given, word):
    with pytest.raises(RecordingError, match=word):
        heard(samples, **given)


def test_real_instruments_give_their_key_or_its_octave():
    targets = [(analyse(open_wave(file)), note) for file, note, _ in recorded_notes()]
    assert all((target.note - note) % 12 == 0 for target, note in targets)
    assert sum(target.note == note for target, note in targets) >= 22
    assert sum(abs(target.hold - 1) < 0.07 for target, _ in targets) >= 18
