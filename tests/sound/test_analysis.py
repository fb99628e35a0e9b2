import numpy as np
import pytest

from fourop.sound.analysis import DECIBELS, Analysis, place_of
from fourop.sound.chip.tables import RATE
from fourop.tx81z.voice import Voice

TIMES = np.arange(round(1.5 * RATE)) / RATE


def sine(hertz, level=0.2, phase=0.0):
    return (level * np.sin(2 * np.pi * hertz * TIMES + phase)).astype(np.float32)


def test_partials_stand_at_their_frequencies_and_levels():
    levels = Analysis(sine(440) + sine(3000, 0.02)).spectrum(40)
    assert levels[int(place_of(440) * 40)] == 1
    assert levels[int(place_of(3000) * 40)] == pytest.approx(1 - 20 / DECIBELS, abs=0.02)
    assert levels[int(place_of(1200) * 40)] == 0


@pytest.mark.parametrize(("hertz", "phase"), [(55, 1), (440, 0), (440, 2.5), (2000, 4)])
def test_the_wave_is_two_cycles_that_start_by_rising(hertz, phase):
    analysis = Analysis(sine(hertz, phase=phase))
    assert analysis.wave_seconds == pytest.approx(2 / hertz, rel=0.01)
    middles = np.mean(analysis.wave(28), axis=1)
    assert middles == pytest.approx(np.sin(4 * np.pi * (np.arange(28) + 0.5) / 28), abs=0.25)


def test_the_history_follows_a_change_of_pitch():
    history = np.array(Analysis(np.where(TIMES < 0.7, sine(200), sine(5000))).history(12, 10))
    assert history.argmax(axis=0)[[0, -1]].tolist() == [int(place_of(f) * 12) for f in (200, 5000)]


def test_a_slow_attack_is_shown_once_it_is_loud():
    assert Analysis.of(Voice.initial().set("op1.ar", 8), 60, 100).moment > 0.3
    assert Analysis.of(Voice.initial().set("op1.out", 0), 60, 100).silent
