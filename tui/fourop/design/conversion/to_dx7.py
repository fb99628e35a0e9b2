"""A TX81Z voice as a DX7 voice.

Rules carry each operator's frequency, envelope and scaling, and the LFO. The DX7 has only sines,
so a search finds the wiring, and work for the two spare operators, that sounds most like the
original's waves. It goes by glimpses of a few notes, and whole notes then choose among the best.
"""

from statistics import mean

import numpy as np

from fourop.core.progress import Progress
from fourop.design.conversion.for_dx7 import original
from fourop.design.conversion.for_dx7.building import built
from fourop.design.conversion.for_dx7.glimpses import Glimpses
from fourop.design.conversion.for_dx7.losses import losses
from fourop.design.conversion.for_dx7.search import Search
from fourop.design.conversion.for_dx7.wiring import Wiring
from fourop.design.conversion.result import Converted
from fourop.design.matching.distance import Yardstick
from fourop.design.matching.target import RATE, SECONDS, Target
from fourop.dx7.voice import Dx7Voice
from fourop.sound.audio.waves import stretched
from fourop.sound.dx7.note import DEXED_RATE, render_dx7
from fourop.tx81z.voice import Voice

USUAL_SECONDS = 2.0
_WORK_A_SECOND = 14_000
_NOTES = ((60, 100), (52, 76), (69, 116))


class _Listener:
    """Measures whole notes against the original's."""

    def __init__(self, voice: Voice) -> None:
        self._yardsticks = {}
        for key, velocity in _NOTES:
            silent = Target(np.zeros(0, np.float32), key, original.HOLD, velocity)
            target = Target(silent.played(voice), key, original.HOLD, velocity)
            self._yardsticks[key, velocity] = Yardstick(target, rough=True)

    def distance(self, voice: Dx7Voice) -> float:
        gaps = []
        for note, yardstick in self._yardsticks.items():
            samples = render_dx7(voice, *note, original.HOLD, SECONDS - original.HOLD)
            gaps.append(yardstick.distance(stretched(samples, RATE / DEXED_RATE)))
        return mean(gaps)


def convert(
    voice: Voice, seconds: float = 0, progress: Progress | None = None
) -> Converted[Dx7Voice]:
    """`seconds` is an amount of work, so the result is always the same.

    The choice of the rules alone is among those heard last, so refining cannot do worse.
    """
    progress, wiring = progress or Progress(), Wiring(voice)
    plans = [wiring.plain()]
    if original.sounding(voice):
        search = Search(wiring, Glimpses(voice, wiring.lift), progress)
        plans.append(search.quick())
        if seconds > 0:
            plans += search.refined(seconds * _WORK_A_SECOND)
    listener = _Listener(voice)
    candidates = dict.fromkeys(built(voice, plan) for plan in dict.fromkeys(plans))
    distances = {each: listener.distance(each) for each in candidates}
    best = min(distances, key=distances.__getitem__)
    progress.report(1)
    return Converted(best, distances[best], losses(voice))
