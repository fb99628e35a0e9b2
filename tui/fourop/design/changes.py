"""How a voice differs from its parent, in a musician's words."""

from typing import NamedTuple

from fourop.core.fields import Parameter
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VOICE

# The words for a fall and for a rise, and how much a change over the whole range matters.
_OPERATOR = {
    "out": ("lower level", "higher level", 4), "ar": ("slower attack", "faster attack", 2),
    "d1r": ("slower decay", "faster decay", 1.5), "d1l": ("less sustain", "more sustain", 1.5),
    "d2r": ("slower fade", "faster fade", 1.5), "rr": ("longer tail", "shorter tail", 1),
    "detune": ("flatter", "sharper", 0.3), "kvs": ("less touch", "more touch", 0.5),
    "ls": ("more treble", "less treble", 0.5), "rs": ("less scaling", "more scaling", 0.3),
}  # fmt: skip
_COMMON = {
    "feedback": ("less feedback", "more feedback", 1.5),
    "lfo.speed": ("slower LFO", "faster LFO", 0.5),
    "lfo.pmd": ("less vibrato", "more vibrato", 1),
    "lfo.amd": ("less tremolo", "more tremolo", 1),
}
_WORDS = _COMMON | {
    f"op{number}.{part}": (f"OP{number} {fall}", f"OP{number} {rise}", weight)
    for number in OPERATORS
    for part, (fall, rise, weight) in _OPERATOR.items()
}
# These have no more or less: any change makes another sound.
_CHOICES = {"alg": ("algorithm", 9.0)} | {
    f"op{number}.{part}": (f"OP{number} {part}", weight)
    for number in OPERATORS
    for part, weight in (("ratio", 0.6), ("wave", 0.5))
}
# The ratio says all that these do.
_FREQUENCY_PARTS = (".coarse", ".fine", ".range", ".fixed")


class Change(NamedTuple):
    words: str
    before: str
    after: str
    size: float
    chosen: bool
    """Whether the words mean little without the new value."""


def changes(parent: Voice, voice: Voice) -> list[Change]:
    """Those likeliest to be heard come first."""
    found = []
    for field in VOICE:
        name, before, after = field.name, field.show(parent.data), field.show(voice.data)
        if before == after or name.endswith(_FREQUENCY_PARTS) or field in UNUSED:
            continue
        if name in _CHOICES:
            words, size = _CHOICES[name]
        elif name in _WORDS and isinstance(field, Parameter):
            fall, rise, weight = _WORDS[name]
            by = voice[name] - parent[name]
            words, size = rise if by > 0 else fall, weight * abs(by) / field.high
        else:
            words, size = field.title, 0
        found.append(Change(words, before, after, size, name not in _WORDS))
    return sorted(found, key=lambda change: -change.size)
