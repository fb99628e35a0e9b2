"""The quick ways of rendering give the samples of the plain ones."""

import random

import numpy as np
import pytest

from fourop.sound.chip.feedback import fed_back
from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.note import Note, render_together
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import HEIGHTS, WAVES
from tests.support.chip import random_voice


@pytest.mark.parametrize("seed", range(40))
def test_feedback_is_that_of_a_sample_at_a_time(seed):
    chance = random.Random(seed)
    wave, feedback = chance.randrange(8), chance.choice([2, 5, 6, 7, 7, 7])
    rows, count = chance.choice([(1, 3001), (3, 640), (8, 199), (2, 1)])
    phases = np.array([np.arange(count) * chance.uniform(0, 40) for _ in range(rows)], np.int32)
    logs = np.array([np.arange(count) // 50 + chance.randrange(900) for _ in range(rows)], np.int32)
    last = [[chance.randint(-8168, 8168) for _ in range(2)] for _ in range(rows)]
    output = fed_back(wave, feedback, phases, logs, last)
    assert output[:, :2].tolist() == last
    places = phases + (output[:, :-2] + output[:, 1:-1] >> 10 - feedback) & 1023
    np.testing.assert_array_equal(output[:, 2:], HEIGHTS[WAVES[wave][places] + logs])


@pytest.mark.parametrize("seed", range(20))
def test_notes_of_different_ages_together_are_the_sum_of_each(seed):
    chance = random.Random(seed)
    voice, controls, together, apart = random_voice(chance), Controls(), [], []
    lfo = Lfo(voice)
    for turn in range(8):
        key, velocity, count = (chance.randint(1, most) for most in (127, 127, 1500))
        for notes in (together, apart):
            notes.append(Note(voice, key, velocity))
            if turn % 3 == 2:
                notes[turn - 2].release()
        modulation = lfo.render(count, controls)
        np.testing.assert_array_equal(
            render_together(together, count, controls, modulation),
            sum(note.render(count, controls, modulation) for note in apart),
        )
