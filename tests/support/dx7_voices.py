"""DX7 voices for tests that need only to tell one from another."""

from fourop.dx7.voice import Dx7Voice


def numbered_dx7_voices(count):
    """Six 01, Six 02 and so on, each with its own sound and a pitch envelope."""
    numbers = {"op2.out": 75, "op3.out": 90, "peg.l4": 40, "peg.r1": 50}
    return [
        Dx7Voice.initial()
        .with_numbers(numbers | {"op2.coarse": 1 + n % 8, "op4.out": 60 + n // 8})
        .set("name", f"Six {n + 1:02}")
        for n in range(count)
    ]
