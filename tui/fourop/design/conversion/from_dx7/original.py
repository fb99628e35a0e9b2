"""What a DX7 voice's operators do at middle C, and which of them can be heard at all."""

import numpy as np

from fourop.core.midi import MIDDLE_C
from fourop.design.matching.target import RATE, RELEASE_SECONDS, SECONDS, Target
from fourop.dx7.algorithms import OPERATORS
from fourop.dx7.voice import Dx7Voice
from fourop.sound.audio.waves import stretched
from fourop.sound.dx7.envelope import Doubles, level_course, pitch_course
from fourop.sound.dx7.frequency import transposed
from fourop.sound.dx7.levels import DOUBLING, FULL
from fourop.sound.dx7.note import DEXED_RATE, render_dx7

VELOCITY = 100
LONG_HOLD = 8.0
"""In seconds."""
_FAINTEST = FULL - 10 * DOUBLING
_SOME_KEYS = (36, 60, 96)


class Original:
    def __init__(self, voice: Dx7Voice) -> None:
        self.voice, self.algorithm = voice, voice.algorithm
        self.key = transposed(voice, MIDDLE_C)
        self.sounding: list[int] = []
        """The operators that are loud enough, somewhere, and that reach the output."""
        for number in OPERATORS:
            heard = number in self.algorithm.carriers or self.targets_of(number)
            if heard and self._peak(number) > _FAINTEST:
                self.sounding.append(number)
        self.carriers = [number for number in self.sounding if number in self.algorithm.carriers]
        self.bend: Doubles = 12 * pitch_course(voice, 1.0).at(np.linspace(0, 1.2, 61))
        """In semitones, through a note of one second and the start of its release."""

    def setting(self, number: int, name: str) -> int:
        return self.voice[f"op{number}.{name}"]

    def targets_of(self, number: int) -> list[int]:
        return [to for by, to in self.algorithm.routes if by == number and to in self.sounding]

    def modulators_of(self, number: int) -> list[int]:
        return [each for each in self.algorithm.modulators_of(number) if each in self.sounding]

    def levels(self, number: int, times: Doubles, hold: float) -> Doubles:
        """In doublings above the full level, and so mostly negative."""
        course = level_course(self.voice, number, self.key, VELOCITY, hold)
        return (course.at(times) - FULL) / DOUBLING

    def target(self, key: int, velocity: int, hold: float) -> Target:
        tail = max(RELEASE_SECONDS, SECONDS - hold)
        samples = render_dx7(self.voice, key, velocity, hold, tail)
        return Target(stretched(samples, RATE / DEXED_RATE), key, hold, velocity)

    def _peak(self, number: int) -> float:
        keys = (transposed(self.voice, key) for key in _SOME_KEYS)
        return max(max(level_course(self.voice, number, key, 127, 60).levels) for key in keys)
