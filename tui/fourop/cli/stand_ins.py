"""Handing out what the virtual unit plays for a preset that it lacks, and saying so."""

from collections.abc import Sequence

from fourop.cli.output import warn
from fourop.sound.stand_ins import stand_in
from fourop.tx81z.voice import Voice


def with_stand_ins(voices: Sequence[Voice]) -> list[Voice]:
    others = {voice: other for voice in voices if (other := stand_in(voice))}
    if others:
        (preset, other), *rest = others.items()
        swap = "demo voices stand in" if rest else f"{other.name} stands in for {preset.name}"
        warn(
            f"The virtual TX81Z knows the presets by name only, so {swap}; "
            "'fourop receive presets' fetches the real ones from a TX81Z."
        )
    return [others.get(voice, voice) for voice in voices]
