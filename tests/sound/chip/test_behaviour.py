"""What ymfm cannot check: controllers, shift, reverb, the LFO's firmware, and whole notes."""

import random

import numpy as np
import pytest

from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.note import LONGEST_TAIL, Controls, render_note
from fourop.sound.chip.output import OutputStage, converted
from fourop.sound.chip.tables import RATE
from fourop.tx81z.voice import Voice
from tests.support.chip import (
    Player,
    frequency,
    in_random_blocks,
    random_voice,
    sine,
)
from tests.support.voices import factory_voices

SECOND = round(RATE)


def decibels(player, count=2000):
    """The peak, against that of one operator at full level."""
    return 20 * np.log10(max(1, np.abs(player.render(count)).max()) / 8168)


def test_block_sizes_make_no_difference():
    chance = random.Random(2)
    for _ in range(40):
        voice = random_voice(chance).set("lfo.delay", chance.randrange(3))
        whole, pieces = Player(voice), Player(voice)
        for count in (20_000, 6000):
            np.testing.assert_array_equal(
                in_random_blocks(pieces, count, chance), whole.render(count)
            )
            whole.release()
            pieces.release()


def test_any_bytes_play_on_any_key():
    chance = random.Random(3)
    for _ in range(150):
        voice = Voice.from_packed(bytes(chance.randrange(128) for _ in range(128)))
        controls = Controls(chance.choice([-8192, 8191]), *chance.choices([0, 127], k=4))
        samples = render_note(voice, *chance.choices([0, 1, 127], k=2), 0.02, 0.02, controls)
        assert np.abs(samples).max() <= 1


@pytest.mark.parametrize(("bend", "semitones"), [(-8192, -7.02), (4096, 3.53), (8191, 6.94)])
def test_bend_moves_a_sounding_note(bend, semitones):
    player = Player(sine().set("bend", 7))
    before = frequency(player.render(20_000))
    player.controls.bend = bend
    after = frequency(player.render(20_000))
    assert 12 * np.log2(after / before) == pytest.approx(semitones, abs=0.03)


def test_a_glide_changes_pitch_without_a_new_attack():
    player = Player(sine(d1r=20, d1l=11), 57)
    player.render(20_000)
    player.note.glide_to(69.5)
    assert decibels(player) == pytest.approx(-12, abs=0.3)
    assert frequency(player.render(20_000)) == pytest.approx(452.9, abs=0.6)


@pytest.mark.parametrize(("key", "heard"), [(0, 24), (12, 24), (109, 97), (127, 103)])
def test_keys_beyond_the_chip_move_by_octaves(key, heard):
    np.testing.assert_array_equal(
        Player(sine(), key).render(999), Player(sine(), heard).render(999)
    )


@pytest.mark.parametrize(
    "options",
    [{"controls": Controls(volume=64)}, {"controls": Controls(foot=64)}, {"attenuation": 16}],
)
def test_volumes_lower_only_the_carriers(options):
    voice = sine().set("op2.out", 80).set("foot.volume", 99)
    full, lowered = Player(voice).render(3000), Player(voice, **options).render(3000)
    assert np.corrcoef(full, lowered)[0, 1] > 0.9999
    expected = -6 if "attenuation" in options else -11.3
    assert 20 * np.log10(lowered.std() / full.std()) == pytest.approx(expected, abs=0.8)


def test_an_operator_can_be_switched_off_while_it_sounds():
    voice = sine().set("op2.out", 90)
    player, plain = Player(voice), Player(sine())
    assert (player.render(500) != plain.render(500)).any()
    player.note.set_voice(voice, (True, False, True, True))
    np.testing.assert_array_equal(player.render(500), plain.render(500))


def test_breath_opens_a_biased_voice_and_an_audition_supplies_it():
    voice = sine(ebs=7).set("breath.eg_bias", 99)
    assert decibels(Player(voice)) < -70
    assert decibels(Player(voice, controls=Controls(breath=127))) == 0
    assert np.abs(render_note(voice)).max() > 0.2
    assert Controls.audition(sine()) == Controls()


@pytest.mark.parametrize("name", ["wheel", "breath", "foot"])
def test_controllers_bring_in_the_lfo_even_during_its_delay(name):
    numbers = {f"{name}.pitch": 99, f"{name}.amp": 99, "lfo.ams": 1, "lfo.delay": 99}
    lfo = Lfo(sine().with_numbers(numbers))
    assert lfo.render(10_000, Controls(**{name: 0})) == (None, None)
    pitch, attenuation = lfo.render(10_000, Controls(**{name: 127}))
    assert pitch.max() > 240
    assert attenuation.max() > 200


@pytest.mark.parametrize("sync", [False, True])
def test_sync_restarts_the_lfo(sync):
    lfo = Lfo(sine().with_numbers({"lfo.pmd": 99, "lfo.sync": sync}))
    first = lfo.render(3000, Controls()).pitch
    lfo.key_on()
    assert np.array_equal(lfo.render(3000, Controls()).pitch, first) == sync


def test_every_key_restarts_the_delay():
    lfo = Lfo(sine().with_numbers({"lfo.pmd": 99, "lfo.delay": 1}))
    assert lfo.render(SECOND, Controls()).pitch.any()
    lfo.key_on()
    assert lfo.render(3000, Controls()).pitch is None


def test_sample_and_hold_is_random_but_the_same_every_time():
    voice = sine().with_numbers({"lfo.pmd": 99, "lfo.wave": 3, "lfo.speed": 35})
    first, again = (Lfo(voice).render(4 * SECOND, Controls()).pitch for _ in range(2))
    np.testing.assert_array_equal(first, again)
    assert 40 <= np.count_nonzero(np.diff(first)) <= 45
    assert len(set(first)) > 30


@pytest.mark.parametrize(("shift", "floor"), [(1, -48), (2, -24), (3, -12)])
@pytest.mark.parametrize("number", [2, 3, 4])
def test_shift_sets_a_floor(number, shift, floor):
    numbers = {"alg": 7, "op1.out": 0, f"op{number}.out": 99, f"op{number}.shift": shift}
    player = Player(sine().with_numbers(numbers))
    full = decibels(player)
    player.release()
    player.render(2000)
    assert decibels(player) - full == pytest.approx(floor, abs=0.8)
    assert player.note.finished


def test_op1_decides_when_reverb_begins_for_all():
    def after_release(op1_rr):
        numbers = {
            "alg": 7,
            "reverb": 1,
            "op1.out": 0,
            "op1.rr": op1_rr,
            "op2.out": 99,
            "op2.rr": 9,
        }
        player = Player(sine().with_numbers(numbers))
        full = decibels(player)
        player.release()
        player.render(SECOND // 5)
        return decibels(player) - full

    assert after_release(15) == pytest.approx(0, abs=1.5)
    assert after_release(9) == pytest.approx(-18, abs=0.5)
    assert after_release(8) == pytest.approx(-36, abs=1)


def test_a_note_is_finished_once_released_and_silent():
    player = Player(sine(ar=8, rr=9))
    assert not player.note.finished
    player.render(SECOND)
    player.release()
    while not player.note.finished:
        last = player.render(1000)
    assert 0 < np.abs(last).max() <= 2
    assert not player.render(1000).any()


def test_a_note_of_no_length_still_strikes():
    assert np.abs(render_note(sine(rr=7), hold=0)).max() > 0.2


def test_a_render_ends_with_its_sound_or_fades_at_the_limit():
    assert len(render_note(sine(), hold=0.5, tail=0.25)) == round(0.5 * RATE) + round(0.25 * RATE)
    assert len(render_note(sine(), hold=0, tail=0)) == 0
    assert len(render_note(sine(rr=7), hold=0.5)) / RATE == pytest.approx(1.33, abs=0.03)
    endless = render_note(sine(rr=1), hold=0.5)
    assert len(endless) / RATE == pytest.approx(0.5 + LONGEST_TAIL, abs=0.001)
    assert np.abs(endless[-20:]).max() < 0.005 < 0.1 < np.abs(endless[-2000:]).max()


def test_every_factory_voice_is_heard():
    def heard(voice, hold):
        return np.abs(render_note(voice, hold=hold, tail=0)).max() > 0.005

    assert [v.name for v in factory_voices() if not (heard(v, 0.1) or heard(v, 4))] == []


def test_the_output_stage_is_a_one_pole_high_pass_in_blocks_of_any_size():
    mix = np.random.default_rng(0).integers(0, 9000, 20_000, np.int32)
    pole, expected, before, level = np.exp(-2 * np.pi * 20 / RATE), [], 0.0, 0.0
    for sample in (converted(mix) / 32768).tolist():
        before, level = sample, pole * (level + sample - before)
        expected.append(level)
    stage = OutputStage()
    found = np.concatenate([stage.process(part) for part in np.split(mix, [1, 1, 700, 18_000])])
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, expected, atol=1e-7)
