"""A recording, or a voice that plays the same note, made ready to hear and see side by side."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from fourop.core.display import note_name
from fourop.design.matching.target import RATE, Target
from fourop.sound.analysis import SECONDS, Analysis
from fourop.sound.audio.waves import Samples, Wave, stretched
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.tx81z.voice import Voice
from fourop.ui.kit.canvas import Area, Canvas
from fourop.ui.pictures.sound import paint_sound

LONGEST_HEARD = 4.0
_LEVEL, _HIGHEST_PEAK = 0.08, 0.9


class Heard(NamedTuple):
    target: Target
    wave: Wave
    analysis: Analysis

    @classmethod
    def of(cls, target: Target) -> Self:
        return cls._made(target, target.samples[: round(LONGEST_HEARD * RATE)], None)

    def played_by(self, voice: Voice) -> Self:
        """As long as this sound, and with its spectrum taken at the same moment."""
        samples = self.target.played(voice, max(SECONDS, self.wave.seconds))
        return self._made(self.target, samples, self.analysis.moment)

    def paint(self, area: Area) -> None:
        area.paste(_picture(self.target, self.analysis, area.width, area.height))

    @classmethod
    def _made(cls, target: Target, samples: Samples, moment: float | None) -> Self:
        # The distance ignores level, so the ear should not be swayed by it either.
        shown = round(SECONDS * RATE)
        level = float(np.linalg.norm(samples[:shown])) / shown**0.5
        loudness = max(level / _LEVEL, float(np.abs(samples).max()) / _HIGHEST_PEAK, 1e-6)
        samples = samples / np.float32(loudness)
        analysis = Analysis(stretched(samples[:shown], CHIP_RATE / RATE), moment)
        return cls(target, Wave(samples, RATE), analysis)


@lru_cache(maxsize=8)
def _picture(target: Target, analysis: Analysis, width: int, height: int) -> Canvas:
    canvas = Canvas(width, height)
    paint_sound(canvas.area, analysis, note_name(target.note), target.hold)
    return canvas
