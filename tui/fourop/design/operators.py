"""Edits that treat an operator as a whole."""

from dataclasses import dataclass

from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE

# What the unit's own EG copy takes.
ENVELOPE = ("ar", "d1r", "d1l", "d2r", "rr", "ls", "rs")
WHOLE = tuple(name.removeprefix("op1.") for name in VOICE.parameters if name.startswith("op1."))


@dataclass(frozen=True)
class Clipping:
    title: str
    numbers: dict[str, int]

    @classmethod
    def of(cls, voice: Voice, operator: int, parts: tuple[str, ...]) -> "Clipping":
        title = f"OP{operator}'s envelope" if parts == ENVELOPE else f"OP{operator}"
        return cls(title, {part: voice[f"op{operator}.{part}"] for part in parts})

    def pasted(self, voice: Voice, operator: int) -> Voice:
        return voice.with_numbers({f"op{operator}.{part}": n for part, n in self.numbers.items()})
