"""Edits of many parameters at once: brightness, envelope times, and copying an operator."""

from dataclasses import dataclass

from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, VOICE

# What the unit's own EG copy takes.
ENVELOPE = ("ar", "d1r", "d1l", "d2r", "rr", "ls", "rs")
WHOLE = tuple(name.removeprefix("op1.") for name in VOICE.parameters if name.startswith("op1."))


def _shifted(voice: Voice, part: str, steps: dict[int, int], lowest: int = 0) -> Voice:
    """A value of 0 means that the operator is not in use, so it is left as it is."""
    names = {f"op{number}.{part}": by for number, by in steps.items()}
    return voice.with_numbers(
        {n: max(lowest, voice[n] + by) for n, by in names.items() if voice[n]}
    )


def brightness(voice: Voice, by: int) -> Voice:
    """The modulators' levels; or feedback, in the algorithm that has no modulators."""
    modulators = [number for number in OPERATORS if number not in voice.algorithm.carriers]
    if not modulators:
        return voice.stepped("feedback", by)
    return _shifted(voice, "out", dict.fromkeys(modulators, by), lowest=1)


def attack(voice: Voice, by: int) -> Voice:
    """Slower for a positive `by`. Only carriers move, so the tone keeps its own timing."""
    return _shifted(voice, "ar", dict.fromkeys(voice.algorithm.carriers, -by), lowest=1)


def decay(voice: Voice, by: int) -> Voice:
    """Longer for a positive `by`: how a held note dies away. One that sustains still does."""
    steps = dict.fromkeys(voice.algorithm.carriers, -by)
    return _shifted(_shifted(voice, "d1r", steps, lowest=1), "d2r", steps, lowest=1)


def release(voice: Voice, by: int) -> Voice:
    """Longer for a positive `by`. Modulators are lengthened too, or the tail would turn dull."""
    carriers = voice.algorithm.carriers
    moving = OPERATORS if by > 0 else carriers
    return _shifted(voice, "rr", dict.fromkeys(moving, -by))


@dataclass(frozen=True)
class CopiedOperator:
    title: str
    numbers: dict[str, int]

    @classmethod
    def of(cls, voice: Voice, operator: int, parts: tuple[str, ...]) -> "CopiedOperator":
        title = f"OP{operator}'s envelope" if parts == ENVELOPE else f"OP{operator}"
        return cls(title, {part: voice[f"op{operator}.{part}"] for part in parts})

    def pasted(self, voice: Voice, operator: int) -> Voice:
        return voice.with_numbers({f"op{operator}.{part}": n for part, n in self.numbers.items()})
