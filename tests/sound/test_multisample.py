from functools import cache

import numpy as np
import pytest

from fourop.core.errors import FouropError
from fourop.core.progress import CancelledError, Progress
from fourop.formats.contents import open_contents
from fourop.sound.audio.waves import stretched
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.sound.multisample import multisample
from fourop.tx81z.envelope import fall_speed
from tests.support import needs
from tests.support.voices import voice_with

SAMPLE_RATE = 100_000 / 3


def zone_of(settings, key=69, longest=2, **options):
    (zone,) = multisample(voice_with(settings), [key], [127], SAMPLE_RATE, longest, **options)
    return zone


def loop_of(zone):
    return zone.wave.samples[slice(*zone.wave.loop)]


def played(zone, seconds):
    """As a sampler plays it."""
    start, count = zone.wave.loop[0], round(seconds * SAMPLE_RATE)
    fall = np.minimum(zone.fade * np.arange(count - start) / SAMPLE_RATE, zone.fade_depth)
    looping = np.resize(loop_of(zone), count - start) * 10 ** (-fall / 20)
    return np.concatenate([zone.wave.samples[:start], looping])


def held(voice, key, velocity, seconds):
    return stretched(render_note(voice, key, velocity, seconds, tail=0), SAMPLE_RATE / RATE)


def level(samples):
    return 10 * np.log10(np.mean(samples.astype(float) ** 2))


def levels(samples, parts):
    return np.array([level(part) for part in np.array_split(samples, parts)])


def spectrum(samples):
    return abs(np.fft.rfft(samples * np.hanning(len(samples)), 1 << 18))


def hertz(samples):
    return spectrum(samples).argmax() * SAMPLE_RATE / (1 << 18)


@pytest.mark.parametrize("multiple", [1, 8, 64])
@pytest.mark.parametrize("key", [45, 69, 105])
def test_a_steady_tone_gets_a_short_loop_of_whole_periods(key, multiple):
    zone = zone_of("", key, loop_multiple=multiple)
    start, end = zone.wave.loop
    assert (start % multiple, end % multiple, end) == (0, 0, zone.wave.frames)
    assert multiple == 64 or zone.wave.seconds < 1
    power = abs(np.fft.rfft(loop_of(zone))) ** 2
    assert power.max() / power.sum() > 0.9999
    pitch = power.argmax() * SAMPLE_RATE / (end - start)
    assert pitch == pytest.approx(hertz(held(voice_with(), key, 127, 1)), rel=0.0006)
    assert (zone.fade, zone.wave.root) == (0, key)


@pytest.mark.parametrize(
    "settings",
    [
        "alg=8 op1.detune=+3 op2.detune=-3 op2.out=85",
        "op1.ame=on lfo.ams=2 lfo.amd=60 lfo.speed=18 lfo.wave=square",
        "op1.d1l=13 op1.d2r=4",
        "op1.d1l=9 op1.d1r=4",
    ],
    ids=["beats", "tremolo", "fades", "fades and then holds"],
)
def test_the_level_goes_on_moving_as_the_voice_does(settings):
    ours, real = played(zone_of(settings, longest=3), 6), held(voice_with(settings), 69, 127, 6)
    difference = levels(ours, 30) - levels(real, 30)
    assert np.ptp(levels(real, 30)) > 6
    assert abs(difference - difference[0]).max() < 1


def test_a_delayed_vibrato_is_looped_in_whole_cycles_at_its_full_depth():
    loop = loop_of(zone_of("lfo.pmd=60 lfo.pms=6 lfo.speed=25 lfo.delay=25", longest=3))
    cycles = len(loop) / SAMPLE_RATE * 3.31
    assert cycles == pytest.approx(max(1, round(cycles)), abs=0.05)
    real = held(voice_with("lfo.pmd=60 lfo.pms=6 lfo.speed=25"), 69, 127, 1)

    def swing(samples):
        return np.ptp(np.diff(np.flatnonzero(np.diff(np.sign(samples)) > 0)[5::5]))

    assert swing(loop) == pytest.approx(swing(real), rel=0.1)


def test_a_sound_that_never_repeats_keeps_its_level_through_the_cross_fade():
    noise = "alg=8 op1.out=0 op4.out=99 feedback=7 op4.wave=5 op4.ratio=11.3"
    chaos = "alg=1 feedback=7 op4.out=99 op3.out=99 op2.out=99"
    for settings in (noise, chaos):
        assert np.ptp(levels(loop_of(zone_of(settings)), 10)) < 0.5


def test_a_note_that_dies_is_a_one_shot_unless_all_are_to_loop():
    pluck = "op1.d1l=0 op1.d1r=13"
    wave = zone_of(pluck).wave
    assert (wave.loop, wave.samples[-1]) == (None, 0)
    assert wave.seconds == pytest.approx(66 / fall_speed(28), abs=0.1)
    zone = zone_of(pluck, loop_all=True)
    assert np.ptp(levels(loop_of(zone), 2)) < 0.2
    assert (zone.fade, zone.fade_depth) == (pytest.approx(fall_speed(28), rel=0.03), np.inf)


@pytest.mark.parametrize(("rr", "seconds_to_48_db"), [(4, 4.01), (7, 0.501), (10, 0.062)])
def test_the_release_is_the_chips(rr, seconds_to_48_db):
    release = zone_of(f"op1.rr={rr}", 60, 0.2).release
    assert release == pytest.approx(seconds_to_48_db * 60 / 48, rel=0.03)
    with_reverb = zone_of(f"op1.rr={rr} reverb=1", 60, 0.2).release
    assert with_reverb == pytest.approx(release * 18 / 60 + 42 / fall_speed(7), rel=0.03)


def test_zones_cover_everything_once_and_keep_their_balance():
    voice = voice_with("op1.kvs=4 op1.ls=40")
    zones = multisample(voice, [84, 48, 60, 60], [100, 50], SAMPLE_RATE, 0.3)
    assert [(z.low, z.root, z.high) for z in zones[::2]] == [
        (0, 48, 54),
        (55, 60, 72),
        (73, 84, 127),
    ]
    assert [(z.low_velocity, z.high_velocity) for z in zones] == [(1, 50), (51, 127)] * 3
    assert max(abs(zone.wave.samples).max() for zone in zones) == pytest.approx(0.891, abs=0.001)
    gains = [level(loop_of(z)) - level(held(voice, z.root, z.velocity, 0.3)) for z in zones]
    assert np.ptp(gains) < 0.2
    softer = level(held(voice, 48, 51, 0.3)) - level(held(voice, 48, 100, 0.3))
    assert 20 * np.log10(zones[1].softest) == pytest.approx(softer, abs=0.2)


@pytest.mark.parametrize(
    ("settings", "layers"),
    [("", 1), ("op2.kvs=7", 1), ("op3.kvs=7 op3.out=90", 1), ("op2.kvs=1 op2.out=70", 2)],
)
def test_layers_are_made_only_where_velocity_matters(settings, layers):
    assert len(multisample(voice_with(settings), [60], [60, 127], 8000, 0.1)) == layers


def test_keys_that_the_unit_would_play_in_another_octave_are_avoided():
    zones = multisample(voice_with("transpose=-24"), [24, 30, 48], [127], 8000, 0.2)
    assert [zone.root for zone in zones] == [37, 48]


def test_a_fixed_frequency_does_not_follow_the_keys():
    assert [zone_of(each, 60, 0.1).pitched for each in ("", "op1.ratio=440Hz")] == [True, False]


@pytest.mark.parametrize("settings", ["op1.out=0", "op1.ar=0", "op1.out=0 op2.out=99"])
@pytest.mark.parametrize("loop_all", [False, True])
def test_a_silent_voice(settings, loop_all):
    with pytest.raises(FouropError, match="INIT VOICE is silent"):
        zone_of(settings, loop_all=loop_all)


def test_waves_too_short_for_the_loops_multiple():
    with pytest.raises(FouropError, match=r"use 0\.246 to 30"):
        zone_of("", longest=0.2, loop_multiple=512)


def test_it_can_be_cancelled():
    progress = Progress(lambda now: now.share and now.cancel())
    with pytest.raises(CancelledError):
        multisample(voice_with(), [48, 60, 72, 84], [127], 8000, 0.1, progress=progress)
    assert progress.share == 0.25


def voices_in(name):
    return [entry.voice for entry in open_contents(needs.data(f"unit/{name}.syx")).entries]


@cache
def factory_loops(bank):
    """Each voice with its zone, and the sound that its loop was cut from."""
    voices = voices_in(f"factory_bank_{bank}")
    zones = [multisample(v, [72], [100], SAMPLE_RATE, 1, 8, loop_all=True)[0] for v in voices]
    return [(v, z, held(v, 72, 100, 1)) for v, z in zip(voices, zones, strict=True)]


@pytest.mark.parametrize("bank", "abcd")
def test_factory_loops_join_without_a_click_or_a_jump(bank):
    for voice, zone, _ in factory_loops(bank):
        loop, start = loop_of(zone), zone.wave.loop[0]
        around = zone.wave.samples[start - 16 : start + 16]
        seam = np.concatenate([loop[-16:], loop[:16]])
        # Going round again sounds like going in for the first time.
        assert abs(seam - around).max() < 0.03 * abs(loop).max(), voice.name
        width = min(len(loop) // 4, 600)
        before = zone.wave.samples[start - width : start]
        own_fade = zone.fade * width / SAMPLE_RATE
        assert abs(level(loop[-width:]) - level(before)) < 1.5 + own_fade, voice.name


@pytest.mark.parametrize("bank", "abcd")
def test_factory_loops_are_in_tune(bank):
    """The strongest partial, averaged over any vibrato, is where the voice has it."""
    cents = {}
    for voice, zone, real in factory_loops(bank):
        # A wide sweep or a drum has no one pitch to keep.
        if voice["lfo.pmd"] < 30 and zone.fade < 40:
            theirs = spectrum(real[len(real) // 2 :]) ** 2
            ours = spectrum(np.resize(loop_of(zone), 1 << 16)) ** 2
            peak = theirs[400:].argmax() + 400
            near = np.arange(int(peak * 0.95), int(peak * 1.05))
            ratio = np.average(near, weights=ours[near]) / np.average(near, weights=theirs[near])
            cents[voice.name] = abs(1200 * np.log2(ratio))
    assert np.median([*cents.values()]) < 1
    # WarmSquare's two carriers are detuned, and their beat is longer than these waves.
    assert {name for name, error in cents.items() if error > 5} <= {"WarmSquare"}
    assert max(cents.values()) < 12


def test_random_voices_give_usable_zones_or_an_error():
    counts = []
    for number, voice in enumerate(voices_in("random_bank")):
        try:
            zones = multisample(voice, [0, 127], [1, 127], 8000, 0.1, 8, loop_all=number % 2)
        except FouropError:
            continue
        counts.append(len(zones))
        for zone in zones:
            assert abs(zone.wave.samples).max() < 1
            assert 0 <= zone.softest <= 1 and 0 <= zone.release < 200 and 0 <= zone.fade < 20_000
    assert len(counts) > 8
