"""One note to be matched, and how it was played."""

from dataclasses import dataclass

import numpy as np

from fourop.sound.audio.waves import Samples, stretched
from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE as CHIP_RATE
from fourop.tx81z.voice import Voice

RATE = 22_050
"""Of every sound that is compared."""
SECONDS = 1.5
"""How much of a note the distance covers."""
RELEASE_SECONDS = 0.5
"""How much of its release a longer note keeps."""
VELOCITY = 100


@dataclass(frozen=True, eq=False)
class Target:
    samples: Samples
    """Mono, at `RATE`, from the onset."""
    note: int
    hold: float
    """Seconds from the onset to key-up."""
    velocity: int = VELOCITY
    onset: float = 0.0
    """Seconds into the recording."""
    harmonic: bool = True
    """Whether its partials are whole multiples of one pitch."""
    partials: tuple[float, ...] = ()
    """The lowest, in hertz."""
    octaves: int = 0
    """The transposition that a voice needs, to reach them from `note`."""
    cents: int = 0
    """How sharp the recording was, if `samples` had to be brought into tune."""
    noise: Samples | None = None
    """The recording's background, from before the onset."""

    def played(self, voice: Voice, seconds: float = SECONDS) -> Samples:
        """The engine's sound for the same key, velocity and hold, at `RATE`."""
        hold = min(self.hold, seconds)
        samples = render_note(voice, self.note, self.velocity, hold, seconds - hold)
        return np.asarray(stretched(samples, RATE / CHIP_RATE))
