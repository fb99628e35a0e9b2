from random import Random

import pytest

from fourop.design import macros
from fourop.design.variations import GROUPS, breed, morph, mutate, random_voice
from fourop.formats.contents import open_contents
from fourop.storage.locations import demo_folder
from fourop.tx81z.controls import controls_of
from fourop.tx81z.envelope import Envelope, attack_seconds
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE

VOICES = [entry.voice for entry in open_contents(demo_folder() / "voices.syx").entries]
HARP = VOICES[0]


def changed(old, new):
    return {VOICE.at[offset].name for offset in old.changes_to(new)}


@pytest.mark.parametrize("free", GROUPS)
def test_mutation_touches_only_the_free_group(free):
    fields = [field for pattern in GROUPS[free] for field in VOICE.matching(pattern)]
    allowed = {offset for field in fields for offset in field.offsets}
    mutants = [mutate(voice, 1, GROUPS.keys() - {free}, Random(1)) for voice in VOICES]
    moved = {o for voice, new in zip(VOICES, mutants, strict=True) for o in voice.changes_to(new)}
    assert moved and moved <= allowed


def test_a_larger_amount_goes_further_and_none_goes_nowhere():
    def distance(amount):
        mutants = (mutate(HARP, amount, (), Random(seed)) for seed in range(20))
        return sum(
            abs(new - HARP.data[o]) for m in mutants for o, new in HARP.changes_to(m).items()
        )

    assert 0 == distance(0) < distance(0.05) < distance(0.3) < distance(1)


def test_random_and_bred_voices_are_legal_and_have_a_carrier_that_speaks():
    chance = Random(7)
    for _ in range(100):
        voice = random_voice(chance)
        for each in (voice, mutate(breed([voice, HARP], chance), 1, (), chance)):
            loudest = max(each.algorithm.carriers, key=lambda n: each[f"op{n}.out"])
            envelope = Envelope.of(each, loudest)
            assert each == each.clamped()
            assert each[f"op{loudest}.out"] >= 75
            assert attack_seconds(envelope.rate(2 * envelope.ar)) < 0.5


def test_a_morph_runs_from_one_voice_to_the_other_through_whole_ratios():
    start = Voice.initial().set("op2.out", 20)
    end = start.set("op2.out", 80).set("op2.ratio", 9).set("alg", 8)
    assert (morph(start, end, 0), morph(start, end, 1)) == (start, end)
    quarter = morph(start, end, 0.25)
    assert [quarter.get(name) for name in ("op2.out", "op2.ratio", "alg")] == ["35", "2.00", "1"]


def test_macros_know_the_carriers():
    assert changed(HARP, macros.brightness(HARP, 3)) == {"op2.out", "op4.out"}
    assert changed(HARP, macros.attack(HARP, 3)) == {"op1.ar", "op3.ar"}
    assert changed(HARP, macros.release(HARP, -3)) == {"op1.rr", "op3.rr"}
    organ = HARP.set("alg", 8)
    assert changed(organ, macros.brightness(organ, 1)) == {"feedback"}


def test_a_control_counts_only_if_it_can_be_heard():
    voice = Voice.initial().set("op2.kvs", 3).set("wheel.amp", 50)
    assert controls_of(voice) == ("MW (LFO pitch)",)
    voice = voice.set("op2.out", 70).set("lfo.pms", 0).set("lfo.ams", 1).set("op1.ame", "on")
    assert controls_of(voice) == ("KV", "MW (LFO amplitude)")
