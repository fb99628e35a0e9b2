"""The engine beside ymfm, sample for sample."""

import random

import numpy as np
import pytest

from fourop.sound.chip.output import converted
from fourop.tx81z.voice import Voice
from tests.support.chip import Chip, Player, in_random_blocks, random_voice, trusted
from tests.support.voices import factory_voices


def compare(player, chip, count, chance):
    """Returns the peak, to show that there was something to compare."""
    ours = converted(in_random_blocks(player, count, chance))
    np.testing.assert_array_equal(ours, chip.render(count))
    return np.abs(ours.astype(int)).max()


def compare_note(voice, key, velocity, chance, fraction=0):
    player = Player(voice, key, velocity, pitch=key + fraction / 64)
    chip = Chip(voice, key, velocity=velocity, fraction=fraction)
    peak = compare(player, chip, chance.randint(1, 20_000), chance)
    player.release()
    chip.release()
    return max(peak, compare(player, chip, 8000, chance))


@pytest.mark.parametrize("seed", range(6))
def test_random_voices(seed):
    chance = random.Random(seed)
    peaks = []
    for _ in range(50):
        voice, fraction = trusted(random_voice(chance)), chance.choice([0, chance.randrange(32)])
        key, velocity = chance.randrange(128), chance.randint(40, 127)
        peaks.append(compare_note(voice, key, velocity, chance, fraction))
    assert sum(peak > 100 for peak in peaks) >= 30


def test_factory_voices():
    chance = random.Random(0)
    peaks = [compare_note(trusted(voice), 60, 100, chance) for voice in factory_voices()]
    assert sum(peak > 100 for peak in peaks) >= 115


def test_a_sounding_note_follows_edits():
    chance = random.Random(1)
    names = ["alg", "lfo.speed", "lfo.pmd", "transpose"]
    names += [f"op{n}.{name}" for n in "1234" for name in ("out", "coarse", "wave", "d1r", "d1l")]
    for _ in range(25):
        voice = trusted(random_voice(chance)).with_numbers({f"op{n}.rs": 0 for n in "1234"})
        player, chip = Player(voice), Chip(voice, 60)
        for _ in range(6):
            compare(player, chip, chance.randint(1, 4000), chance)
            other = trusted(random_voice(chance))
            voice = voice.with_numbers({name: other[name] for name in chance.sample(names, 6)})
            player.set_voice(voice)
            chip.set_voice(voice)


@pytest.mark.parametrize("reverb", [2, 5, 7])
def test_reverb_on_op1(reverb):
    voice = Voice.initial().set("op1.rr", 11).set("reverb", reverb)
    assert compare_note(voice, 60, 127, random.Random(reverb)) > 100


def test_a_chord_clips_as_one_sum():
    voice = Voice.initial().set("op1.out", 99)
    keys = range(60, 68)
    ours = converted(sum(Player(voice, key).render(3000) for key in keys))
    np.testing.assert_array_equal(ours, Chip(voice, *keys).render(3000))
    assert (ours.min(), ours.max()) == (-32768, 32767)
