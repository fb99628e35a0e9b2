"""Making new voices from old: mutation, morphing, breeding and chance. All stay audible."""

import math
from collections.abc import Collection, Sequence
from random import Random

from fourop.core.fields import Parameter
from fourop.tx81z.algorithms import ALGORITHMS
from fourop.tx81z.frequency import Frequency
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VOICE

GROUPS = {
    "algorithm": ("alg", "feedback"),
    "frequencies": ("op?.ratio", "op?.detune"),
    "waveforms": ("op?.wave",),
    "levels": ("op?.out",),
    "envelopes": ("op?.ar", "op?.d1r", "op?.d1l", "op?.d2r", "op?.rr"),
    "scaling": ("op?.rs", "op?.ls", "op?.kvs"),
    "LFO": ("lfo.*", "op?.ame"),
}
"""What mutation may touch. The function settings belong to the player, so it leaves those alone."""

_HARMONIC_RATIOS = (0.5, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 7, 8)
_ODD_RATIOS = (1.41, 1.73, 2.82, 3.5, 4.24, 7.07, 11, 14)
_CHOICES = ("alg", "wave")
"""Their numbers are labels: nothing lies between one and the next."""
# A carrier is safely heard from these values up.
_AUDIBLE = {"out": 75, "ar": 10}


def _part(name: str) -> str:
    return name.rpartition(".")[2]


def _is_choice(parameter: Parameter) -> bool:
    return parameter.display.listed or _part(parameter.name) in _CHOICES


def mutate(voice: Voice, amount: float, locked: Collection[str], chance: Random) -> Voice:
    """`amount`, from 0 to 1, sets both how many parameters move and how far."""
    patterns = [pattern for group in GROUPS if group not in locked for pattern in GROUPS[group]]
    fields = [field for pattern in patterns for field in VOICE.matching(pattern)]
    result = voice
    for field in chance.sample(fields, math.ceil(len(fields) * math.sqrt(amount) * 0.7)):
        if isinstance(field, Frequency):
            if chance.random() < amount:
                result = result.stepped(field.name, field.large_step * chance.choice((-1, 1)))
        elif isinstance(field, Parameter):
            result = result.with_numbers({field.name: _nudged(field, voice, amount, chance)})
    return _kept_audible(result, voice, {field.name for field in fields})


def _nudged(parameter: Parameter, voice: Voice, amount: float, chance: Random) -> int:
    value = voice[parameter.name]
    if _is_choice(parameter):
        return chance.choice(parameter.values) if chance.random() < amount else value
    # Levels are in decibels, and the lower half of their range is all but silent.
    reach = 40 if _part(parameter.name) == "out" else len(parameter.values)
    return value + chance.choice((-1, 1)) * math.ceil(chance.random() * amount * reach / 2)


def _kept_audible(voice: Voice, parent: Voice, free: Collection[str]) -> Voice:
    """The loudest carrier stays as easy to hear as the parent's was, as far as locks allow."""
    names = [f"op{_loudest(voice)}.{part}" for part in _AUDIBLE]
    floors = (min(floor, parent[f"op{_loudest(parent)}.{p}"]) for p, floor in _AUDIBLE.items())
    pairs = zip(names, floors, strict=True)
    return voice.with_numbers({n: floor for n, floor in pairs if n in free and voice[n] < floor})


def _loudest(voice: Voice) -> int:
    return max(voice.algorithm.carriers, key=lambda number: voice[f"op{number}.out"])


def morph(start: Voice, end: Voice, share: float) -> Voice:
    """`share` of the way from one voice to the other. Choices change over half way."""
    nearer = start if share < 0.5 else end
    if not 0 < share < 1:
        return nearer
    frequencies = [field for field in VOICE if isinstance(field, Frequency)]
    apart = {offset for field in (*frequencies, *UNUSED) for offset in field.offsets}
    voice = nearer.with_numbers(
        {
            name: round(start[name] + (end[name] - start[name]) * share)
            for name, parameter in VOICE.parameters.items()
            if parameter.offset not in apart and not _is_choice(parameter) and name != "transpose"
        }
    )
    for field in frequencies:
        fixed, (low, high) = field.fixed.read(start.data), map(field.value, (start.data, end.data))
        if fixed == field.fixed.read(end.data) and low != high:
            between = low * (high / low) ** share
            # Between two whole ratios, the whole ratios keep the sound in tune.
            whole = low % 1 == high % 1 == 0
            voice = voice.set(field.name, f"{round(between) if whole else between}{'Hz' * fixed}")
    return voice


def breed(parents: Sequence[Voice], chance: Random) -> Voice:
    """Each operator comes whole from one of the parents, and everything else from the first."""
    donors = {f"op{number}": chance.choice(parents) for number in OPERATORS}
    numbers = {
        name: donor[name] for name in VOICE.parameters if (donor := donors.get(name.split(".")[0]))
    }
    return _kept_audible(parents[0].with_numbers(numbers), parents[0], numbers)


def random_voice(chance: Random) -> Voice:
    """Every carrier is loud, in tune and quick enough to speak."""
    algorithm = chance.randrange(len(ALGORITHMS))
    carriers, held = ALGORITHMS[algorithm].carriers, chance.random() < 0.5
    voice = Voice.initial().set("name", f"Random {chance.randrange(1000):03}")
    voice = voice.with_numbers({"alg": algorithm, "feedback": chance.randrange(8), "bend": 2})
    for number in OPERATORS:
        carrier = number in carriers
        numbers = {
            "out": chance.randint(90, 99) - 3 * len(carriers)
            if carrier
            else chance.randint(50, 85),
            "ar": chance.choice((31, 31, chance.randint(13, 31))),
            "d1r": chance.randint(3, 12 if carrier else 18),
            "d1l": chance.randint(12, 15) if carrier else chance.randint(4, 15),
            "d2r": 0 if held else chance.randint(3, 8),
            "rr": chance.randint(5, 9),
            "wave": chance.choice((0, 0, chance.randrange(8))),
            "detune": chance.randint(1, 5),
            "kvs": chance.randint(0, 2 if carrier else 4),
            "ls": 0 if carrier else chance.randint(0, 30),
            "rs": chance.randint(0, 1),
        }
        voice = voice.with_numbers({f"op{number}.{part}": n for part, n in numbers.items()})
        ratios = (0.5, 1, 1, 2) if carrier else _HARMONIC_RATIOS * 3 + _ODD_RATIOS
        voice = voice.set(f"op{number}.ratio", 1 if number == 1 else chance.choice(ratios))
    return voice
