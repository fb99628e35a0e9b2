"""TX81Z voices as the text and the waves of a DS bank."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from fourop.core.errors import FouropError
from fourop.core.midi import MIDDLE_C
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.nitro.banks.bank import HIGHEST, Bank, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.writing import unused_label, write_bank
from fourop.nitro.compiled.swav import CLOCK, MEMORY, SAMPLES_IN_A_WORD
from fourop.nitro.sound.fitting import fitted
from fourop.sound.audio.waves import MOST_SAMPLES, wav_bytes
from fourop.sound.contour import Contour
from fourop.sound.multisample import (
    VELOCITY,
    SilentError,
    levelled,
    multisample,
    shortcomings,
    title,
)
from fourop.tx81z.voice import Voice

MOST_VOICES = 1024
SENSIBLE_MEMORY = MEMORY // 2

_KEYS_SAMPLED = 60
# Every format can loop on this many samples, so the text can be changed to any other.
_LOOP_MULTIPLE = 8


@dataclass(frozen=True)
class Recipe:
    kind: Kind = Kind.ADPCM
    rate: int = 22050
    zones: int = 5
    longest: float = 1.0
    """The seconds that a wave may last."""

    @property
    def keys(self) -> list[int]:
        """In the middle of equal shares of the five octaves around middle C."""
        share = _KEYS_SAMPLED / self.zones
        return [round(MIDDLE_C + share * (n - (self.zones - 1) / 2)) for n in range(self.zones)]

    @property
    def played_rate(self) -> float:
        """The nearest that the DS's timer gives. Sampling at it keeps the waves in tune."""
        return CLOCK / (CLOCK // self.rate)


@dataclass
class Export:
    files: dict[str, bytes] = field(default_factory=dict)
    """By name, with the bank's text last."""
    programs: list[Program] = field(default_factory=list)
    memory: int = 0
    """The bytes that the waves will take in a DS."""
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        programs = counted(len(self.programs), "program")
        waves = counted(len(self.files) - 1, "wave")
        return f"{programs} and {waves}, for {self.memory / 1024:,.0f} kB of a DS's memory"


def export(
    voices: Sequence[Voice], name: str, recipe: Recipe, progress: Progress | None = None
) -> Export:
    """`name` is that of the text's file. A program's number is its voice's place, from 0."""
    _check_size(len(voices), recipe)
    progress, result = progress or Progress(), Export()
    prefix = _word(name.rpartition(".")[0])
    for number, (voice, word) in enumerate(zip(voices, _words(voices), strict=True)):
        stem = word if word == prefix else f"{prefix}_{word}"
        try:
            zones = _split(voice, stem.lower(), recipe, result, progress.part(number, len(voices)))
        except SilentError:
            if len(voices) == 1:
                raise
            result.warnings.append(f"{title(voice)} is silent, so program {number} is left out.")
        else:
            program = Program(number, Layout.KEY_SPLIT, zones, f"PRG_{word}", f"_{word}")
            result.programs.append(program)
    if not result.programs:
        raise FouropError("Every voice is silent: choose others, or allow longer waves.")
    progress.check()
    heading = [f"TX81Z voices, sampled by fourop at velocity {VELOCITY}."]
    names = {number: voice.name.strip() for number, voice in enumerate(voices)}
    result.files[name] = write_bank(Bank(tuple(result.programs)), heading, names)
    result.warnings += _cautions(result)
    return result


def _split(
    voice: Voice, stem: str, recipe: Recipe, result: Export, progress: Progress
) -> tuple[Zone, ...]:
    """Samples one voice, and adds its waves to `result`."""
    rate, longest = recipe.played_rate, recipe.longest
    takes = multisample(
        voice, recipe.keys, [VELOCITY], rate, longest, _LOOP_MULTIPLE, progress, loop_all=True
    )
    zones, waves = [], []
    for take in takes:
        sound = Sound(recipe.kind, f"{stem}_{take.root:03}.wav", root=take.root)
        sound, wave = fitted(sound, take.wave, Contour(voice, take.root, VELOCITY))
        zones.append(Zone(take.low, take.high, sound))
        waves.append(wave)
    for zone, wave in zip(zones, levelled(waves), strict=True):
        result.files[zone.sound.file] = wav_bytes(replace(wave, rate=recipe.rate))
        result.memory += 4 * wave.frames // SAMPLES_IN_A_WORD[recipe.kind]
    result.warnings += shortcomings(voice, takes, longest, "DS")
    return tuple(zones)


def _words(voices: Sequence[Voice]) -> Iterator[str]:
    """A different one for each voice, fit for both a label and a file's name."""
    taken: set[str] = set()
    for voice in voices:
        label = unused_label(f"_{_word(voice.name)}", taken)
        taken.add(label)
        yield label[1:]


def _word(name: str) -> str:
    return "_".join(re.findall(r"[A-Z0-9]+", name.upper()))[:40] or "UNTITLED"


def _check_size(voices: int, recipe: Recipe) -> None:
    if voices > MOST_VOICES:
        raise FouropError(f"{voices:,} voices are over the limit of {MOST_VOICES:,}: choose fewer.")
    if voices * recipe.zones * recipe.rate * recipe.longest > MOST_SAMPLES:
        raise FouropError(
            f"{counted(voices * recipe.zones, 'wave')} of {recipe.longest:g} s would be over the "
            f"limit of {MOST_SAMPLES:,} samples: use fewer voices or zones, or shorter waves."
        )


def _cautions(result: Export) -> Iterator[str]:
    if result.memory > SENSIBLE_MEMORY:
        yield (
            f"The waves take {result.memory / (1 << 20):.1f} MB, and a DS has {MEMORY >> 20} MB "
            "for everything: use fewer voices or zones, a lower rate, or ADPCM."
        )
    if result.programs[-1].number > HIGHEST:
        yield f"MIDI reaches only programs 0 to {HIGHEST}: the rest need a text sequence."
