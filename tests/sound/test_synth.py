"""The synthesizer, judged by the pitches and levels in what it renders."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies

from fourop.core.midi import ALL_NOTES_OFF, SUSTAIN, control, note_off, note_on, program_change
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from fourop.sound.patch import Patch
from fourop.sound.synth import Synth
from fourop.tx81z.performance import PACKED_SIZE, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, preset_name
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning, hertz, pitch_of
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.memory import named_only
from fourop.unit.unit import Side, Unit
from tests.support.voices import records


def edited(record, text):
    for setting in text.split():
        record = record.set(*setting.split("="))
    return record


# Quiet enough that eight do not clip.
SINE = edited(Voice.initial(), "op1.out=85")
VIBRATO = edited(SINE, "lfo.pmd=99 lfo.pms=7")


def single(text=""):
    return Synth(Patch.single(edited(SINE, text)))


def unit_performing(text, voices=(SINE,), dumps=()):
    unit = Unit.holding([bank_dump(voices), *dumps])
    unit.side, unit.performance = Side.PERFORMANCE, edited(Performance.initial(), text)
    return unit


def performing(*arguments, **options):
    return Synth(Patch.of(unit_performing(*arguments, **options)))


def after(synth, *messages, seconds=0.3):
    """The sound once the messages have had time to act. A bare number presses that key."""
    for message in messages:
        synth.receive(note_on(0, message, 100) if isinstance(message, int) else message)
    synth.render(round(0.05 * RATE))
    return synth.render(round(seconds * RATE))


def pitches(sound, side=0):
    size = 1 << 18
    spectrum = abs(np.fft.rfft(sound[:, side] * np.hanning(len(sound)), size))
    middle, floor = spectrum[1:-1], max(spectrum.max() / 5, 5)
    peaks = np.flatnonzero((middle > spectrum[:-2]) & (middle >= spectrum[2:]) & (middle > floor))
    return [pitch_of((peak + 1) * RATE / size) for peak in peaks]


def near(*wanted):
    return pytest.approx(list(wanted), abs=0.03)


def decibels(sound):
    return 20 * np.log10(sound.std() + 1e-9)


def wobbles(sound, side=0):
    rises = np.flatnonzero(np.diff(np.sign(sound[:, side] + 1e-9)) > 0)
    return np.ptp(np.diff(rises)) > 0.05 * RATE / hertz(60)


def test_one_note_is_the_engines_on_both_outputs():
    voice = edited(VIBRATO, "op2.out=80 feedback=5 op4.out=70 op3.out=60 lfo.sync=on")
    synth = Synth(Patch.single(voice))
    synth.receive(note_on(5, 57, 90))
    sound = np.concatenate([synth.render(count) for count in (1, 0, 600, 5000)])
    assert sound.dtype == np.float32
    for side in sound.T:
        assert side == pytest.approx(render_note(voice, 57, 90)[: len(side)], abs=1e-5)


def test_the_ninth_note_takes_the_oldest():
    assert pitches(after(single(), *range(60, 78, 2))) == near(*range(62, 78, 2))


def test_a_released_note_is_taken_before_a_held_one():
    sound = after(single("op1.rr=1"), *range(60, 76, 2), note_off(0, 66), 76)
    assert pitches(sound) == near(60, 62, 64, 68, 70, 72, 74, 76)


def test_the_pedal_holds_only_lifted_keys():
    synth = single()
    assert pitches(after(synth, control(0, SUSTAIN, 127), 60, 64, note_off(0, 60))) == near(60, 64)
    assert pitches(after(synth, control(0, SUSTAIN, 0))) == near(64)


def test_all_notes_off_leaves_the_pedal_holding():
    synth = single()
    after(synth, control(0, SUSTAIN, 127), 60, 64)
    assert pitches(after(synth, control(0, ALL_NOTES_OFF, 0))) == near(60, 64)
    assert decibels(after(synth, control(0, SUSTAIN, 0))) < -70
    assert synth.silent


def test_bend_moves_a_held_note():
    assert pitches(after(single("bend=7"), 60, b"\xe0\x00\x00")) == near(53)


@pytest.mark.parametrize(("name", "number"), [("wheel", 1), ("breath", 2), ("foot", 4)])
def test_controllers_bring_in_vibrato(name, number):
    synth = single(f"{name}.pitch=99")
    assert not wobbles(after(synth, control(0, number, 0), 60))
    assert wobbles(after(synth, control(0, number, 127)))


def test_half_volume_is_twelve_decibels_down():
    full = decibels(after(single(), 60))
    assert decibels(after(single(), 60, control(0, 7, 64))) == pytest.approx(full - 12, abs=1)
    assert decibels(after(performing("inst1.volume=50"), 60)) == pytest.approx(full - 12, abs=1)


def test_a_breath_voice_sounds_until_breath_says_otherwise():
    synth = single("breath.eg_bias=99 op1.ebs=7")
    assert pitches(after(synth, 60)) == near(60)
    assert pitches(after(synth, control(0, 2, 0))) == []


def test_mono_slurs_and_returns_to_the_key_still_down():
    synth = single("mode=mono op1.d1r=8 op1.d1l=0")
    first = after(synth, 60)
    second = after(synth, 67)
    assert pitches(second) == near(67)
    assert decibels(second) < decibels(first) - 1
    assert pitches(after(synth, note_off(0, 67))) == near(60)


@pytest.mark.parametrize(
    ("mode", "between", "glides"),
    [
        ("fingered", [], True),
        ("fingered", [note_off(0, 60)], False),
        ("full", [note_off(0, 60)], True),
        ("full", [control(0, 65, 0)], False),
    ],
)
def test_portamento(mode, between, glides):
    synth = single(f"mode=mono porta.mode={mode} porta.time=45")
    after(synth, 60, seconds=1)
    assert (max(pitches(after(synth, *between, 72, seconds=0.05))) < 68) == glides
    after(synth, seconds=0.5)
    assert pitches(after(synth)) == near(72)


def test_a_held_note_follows_edits_and_mutes():
    synth = single()
    after(synth, 60)
    pair = edited(SINE, "alg=8 op2.out=85 op2.ratio=2")
    synth.set_patch(Patch.single(pair))
    assert pitches(after(synth)) == near(60, 72)
    synth.set_patch(Patch.single(pair, operators=(False, True, True, True)))
    assert pitches(after(synth)) == near(72)


def test_a_change_of_channel_leaves_no_note_hanging():
    synth = Synth(Patch.single(SINE, 0))
    assert pitches(after(synth, 60, note_on(1, 64, 100))) == near(60)
    synth.set_patch(Patch.single(SINE, 1))
    after(synth)
    assert synth.silent


TWO = "inst1.notes=2 inst2.notes=2 inst1.output=I inst2.output=II"
LAYER = f"{TWO} inst2.channel=1"


def sides(sound):
    return pitches(sound, 0), pitches(sound, 1)


def test_each_instrument_has_its_channel_budget_and_output():
    sound = after(performing(TWO), 60, 62, 64, note_on(1, 70, 100), note_on(2, 80, 100))
    assert sides(sound) == (near(62, 64), near(70))


def test_key_limits_and_their_gap():
    synth = performing(f"{LAYER} inst1.low=62 inst1.high=66 inst2.low=68 inst2.high=60")
    assert sides(after(synth, 60, 64, 68)) == (near(64), near(60, 68))


def test_shift_and_detune():
    sound = after(performing(f"{LAYER} inst1.shift=-12 inst2.detune=+7"), 72)
    assert sides(sound) == (near(60), near(72 + 10 / 64))


def test_alternate_takes_turns_on_the_first_channel():
    assert sides(after(performing(f"{TWO} assign=altr"), 60, 62, 64)) == (near(60, 62), near(64))


@pytest.mark.parametrize(
    ("choice", "voice", "moves"),
    [
        ("first", 2, True),
        ("second", 2, False),
        ("second", 1, True),
        ("vib", 1, True),
        ("vib", 2, False),
        ("off", 1, False),
    ],
)
def test_lfo_choice(choice, voice, moves):
    text = f"{LAYER} inst2.voice=I0{voice} inst2.lfo={choice}"
    assert wobbles(after(performing(text, [VIBRATO, SINE]), 60), side=1) == moves


@pytest.mark.parametrize(
    ("table", "pitch"),
    [
        ("2", 76 + 1 / 64),
        ("2 microtune.key=C#", 76 + 20 / 64),
        ("10", 74),
        ("oct", 76.5),
        ("full", 50),
    ],
)
def test_micro_tuning_is_for_instruments_that_ask(table, pitch):
    octave = OctaveTuning.from_pitches(key + 0.5 for key in OctaveTuning.keys)
    full = KeyboardTuning.from_pitches([50] * 128)
    text = f"{LAYER} inst1.microtune=on microtune.table={table}"
    sound = after(performing(text, dumps=octave.dumps() + full.dumps()), 76)
    assert sides(sound) == (near(pitch), near(76))


def test_system_settings():
    unit = unit_performing(TWO)
    for name, number in {"tune": 96, "notes": 2, "pitch_bend": 17, "control_change": 0}.items():
        unit.put(f"system.{name}", number)
    messages = (60, 63, note_on(1, 70, 100), b"\xef\x00\x00", control(0, 7, 0))
    assert sides(after(Synth(Patch.of(unit)), *messages)) == (near(56.45), near(66.45))


def test_a_units_patch_changes_only_with_its_sound():
    unit = Unit.holding([bank_dump([SINE, VIBRATO])])
    before = Patch.of(unit)
    unit.receive(note_on(0, 60, 100))
    assert Patch.of(unit) == before
    unit.receive(program_change(0, 1))
    assert wobbles(after(Synth(Patch.of(unit)), 60))


def test_every_preset_has_a_stand_in_until_it_is_fetched():
    for slot in range(FIRST_PRESET, FIRST_PERFORMANCE):
        assert list(Patch.single(named_only(slot)).stand_ins) == [preset_name(slot)]
    unit = unit_performing("inst1.voice=A01")
    assert Patch.of(unit).stand_ins == {"GrandPiano": "Felt Piano"}
    unit.presets["A"] = bank_dump([SINE.set("name", "GrandPiano")]).data
    assert Patch.of(unit).stand_ins == {}


@settings(max_examples=25)
@given(
    records,
    strategies.binary(min_size=PACKED_SIZE, max_size=PACKED_SIZE),
    strategies.lists(strategies.binary(max_size=4), max_size=20),
    strategies.integers(0, 127),
)
def test_anything_plays_within_range(voice, performance, messages, key):
    unit = unit_performing("", [Voice.from_packed(voice)] * 32)
    synth = Synth(Patch.single(Voice.from_packed(voice)))
    for patch in (Patch.of(unit), Patch.performing(Performance.from_packed(performance), unit)):
        keys = [note_on(channel, key, 127) for channel in range(16)]
        assert abs(after(synth, *keys, *messages, seconds=0.01)).max() <= 1
        synth.set_patch(patch)
    assert np.isfinite(after(synth, seconds=0.01)).all()
