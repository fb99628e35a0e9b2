import pytest

from fourop.design.song_performance import performance_for, performance_on
from fourop.song.timeline import Part
from fourop.tx81z.slots import preset_name
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.unit import Unit
from tests.support.timelines import timeline, tone


def name_of(slot):
    return {3: "My Reed"}.get(slot) or preset_name(slot)


def layout(notes, parts=None):
    built = performance_for(timeline(notes, length=99, parts=parts), name_of)
    return [(built[f"inst{n}.channel"], built[f"inst{n}.notes"]) for n in built.sounding]


@pytest.mark.parametrize(
    ("instrument", "sound"),
    [
        ("FLUTE", "Flute"),
        ("my reed", "My Reed"),
        ("Bassoon", "Bassoon"),
        ("Bass", "ElecBass 1"),
        ("Brass 1", "Full Brass"),
        ("Harpsic", "RichHarpsi"),
        ("E.Piano", "LoTine81Z"),
        ("Strings", "HiString 1"),
        ("LatelyB", "LatelyBass"),
        ("Acoustic Grand Piano", "GrandPiano"),
        ("???", "GrandPiano"),
    ],
)
def test_sounds_are_chosen_by_name(instrument, sound):
    built = performance_for(timeline([tone(0, 5)], parts=[Part(0, instrument)]), name_of)
    assert (name_of(built["inst1.voice"]), built.name) == (sound, "Tst song o")


def test_eight_voices_get_an_instrument_each():
    notes = [tone(0, 5, voice=voice, channel=9 - voice) for voice in range(8)]
    assert layout(notes) == [(9 - voice, 1) for voice in range(8)]


def test_voices_that_share_a_channel_each_get_a_channel_and_an_instrument():
    notes = [tone(0, 5, 60 + voice, voice, channel=voice // 6) for voice in range(8)]
    assert layout(notes, [Part(voice // 6) for voice in range(8)]) == [(v, 1) for v in range(8)]


def test_the_busiest_eight_channels_are_kept():
    notes = [tone(t, t + 1, voice=c, channel=c) for c in range(12) for t in range(c + 1)]
    assert layout(notes, [Part(c) for c in range(12)]) == [(c, 1) for c in range(4, 12)]


def test_an_empty_song_gets_the_initial_layout():
    assert layout([]) == [(0, 8)]


@pytest.mark.parametrize(
    ("virtual", "own", "sound"),
    [
        (True, "Air Flute", "Air Flute"),
        (True, "Jazz Flute", "Jazz Flute"),
        (True, "Kazoo", "Flute"),
        (False, "Air Flute", "Flute"),
    ],
)
def test_voices_that_are_really_there_are_preferred(virtual, own, sound):
    unit = Unit.holding([bank_dump([Voice.initial().set("name", own)] * 32)])
    unit.virtual = virtual
    built = performance_on(unit, timeline([tone(0, 5)], parts=[Part(0, "Flute")]))
    assert unit.voice_name(built["inst1.voice"]) == sound
