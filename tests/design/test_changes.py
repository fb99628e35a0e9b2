from fourop.design.changes import changes
from fourop.tx81z.voice import Voice
from fourop.ui.pictures.variation import Sketch

PARENT = Voice.initial().with_numbers({"op1.out": 90, "op2.out": 50, "op1.rr": 7})


def test_changes_are_named_with_the_most_audible_first():
    voice = PARENT.with_numbers({"op1.rr": 6, "op2.out": 80, "alg": 3, "op3.detune": 4})
    assert [each[:3] for each in changes(PARENT, voice)] == [
        ("algorithm", "1", "4"),
        ("OP2 higher level", "50", "80"),
        ("OP1 longer tail", "7", "6"),
        ("OP3 sharper", "+0", "+1"),
    ]


def test_the_sound_is_described_against_the_parent():
    def verdict(numbers):
        return Sketch.of(PARENT.with_numbers(numbers), 60, 100).against(Sketch.of(PARENT, 60, 100))

    assert verdict({}) == ""
    assert verdict({"op2.out": 85}) == "brighter"
    assert verdict({"op1.out": 80}).startswith("quieter")
    assert verdict({"op1.d1l": 0, "op1.d1r": 14}).startswith("shorter")
    assert verdict({"op1.out": 0}) == "silent"
