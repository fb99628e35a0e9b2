import numpy as np
import pytest

from fourop.core.midi import note_off, note_on
from fourop.sound.audio.mixer import Mixer
from fourop.sound.audio.speaker import AudioEvent, Command
from fourop.sound.audio.waves import Wave
from fourop.sound.chip.tables import RATE
from fourop.sound.patch import Patch
from fourop.tx81z.voice import Voice
from tests.support.tap import hertz

BLOCK = 615
SINE = Patch.single(Voice.initial())


def mixer_with(*events):
    mixer = Mixer()
    for event in events:
        mixer.add(AudioEvent(*event))
    return mixer


def note(start, end):
    return (start, note_on(0, 69, 100)), (end, note_off(0, 69))


def play(mixer, start, seconds):
    ends = start + np.arange(1, seconds * RATE // BLOCK) * BLOCK / RATE
    return np.concatenate([mixer.render(BLOCK, now) for now in ends])[:, 0]


def spans(samples):
    """When each sound starts and ends, in seconds."""
    loud = np.flatnonzero(np.abs(samples) > 0.03) / RATE
    runs = np.split(loud, np.flatnonzero(np.diff(loud) > 0.02) + 1)
    return [(run[0], run[-1]) for run in runs if len(run)]


def tone(seconds, rate=8000, **more):
    samples = np.sin(2 * np.pi * 500 * np.arange(int(seconds * rate)) / rate)
    return Wave(samples.astype(np.float32), rate, **more)


def test_notes_start_on_time_wherever_they_fall_in_a_block():
    starts = [0.1 + 0.2031 * n for n in range(8)]
    mixer = mixer_with((0, SINE), *(event for at in starts for event in note(at, at + 0.05)))
    assert [start for start, _ in spans(play(mixer, 0, 2))] == pytest.approx(starts, abs=0.0045)


def test_notes_that_ended_during_loading_are_heard_and_the_delay_is_made_up():
    mixer = mixer_with((0, SINE), *note(0, 0.2), *note(0.3, 0.4), *note(3.5, 3.6))
    first, second, later = spans(play(mixer, 0.5, 3.5))
    assert first[0] < 0.01 and first[1] > 0.14 and second[1] - second[0] > 0.06
    assert 0.5 + later[0] == pytest.approx(3.5, abs=0.005)


def test_only_a_sound_needs_the_card():
    mixer = mixer_with((0, SINE), (0, note_off(0, 60)), (0, Command.STOP_WAVE))
    mixer.skip_silence()
    assert mixer.silent
    mixer.add(AudioEvent(0, note_on(0, 60, 100)))
    mixer.skip_silence()
    assert not mixer.silent


def test_unplugging_ends_a_held_note():
    mixer = mixer_with((0, SINE), *note(0, 9)[:1], (0.2, Command.UNPLUG))
    assert spans(play(mixer, 0, 1)) == [pytest.approx((0, 0.2), abs=0.012)]
    assert mixer.silent


@pytest.mark.parametrize("channels", [1, 2, 3])
def test_a_wave_keeps_its_pitch_and_length(channels):
    wave = Wave(np.tile(tone(0.3).samples[:, None], channels), 8000)
    heard = play(mixer_with((0, wave)), 0, 0.5)
    assert hertz(heard) == 500 and spans(heard) == [pytest.approx((0, 0.3), abs=0.005)]


def test_a_loop_repeats_and_then_ends_by_itself():
    mixer = mixer_with((0, tone(0.1, loop=(160, 800))))
    assert spans(play(mixer, 0, 3)) == [pytest.approx((0, 2.1), abs=0.02)]
    assert mixer.silent


def test_a_wave_can_be_stopped():
    mixer = mixer_with((0, tone(1)), (0.3, Command.STOP_WAVE))
    assert spans(play(mixer, 0, 1)) == [pytest.approx((0, 0.3), abs=0.012)]
