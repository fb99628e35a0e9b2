"""A DX7 voice as a TX81Z voice: rules give many candidates, and their sound chooses."""

import numpy as np

from fourop.core.progress import Progress
from fourop.design.conversion.from_dx7.frequencies import semitones_moved
from fourop.design.conversion.from_dx7.lfo import lfo_settings
from fourop.design.conversion.from_dx7.losses import losses
from fourop.design.conversion.from_dx7.operators import carried
from fourop.design.conversion.from_dx7.original import Original
from fourop.design.conversion.from_dx7.seating import rows_of, seatings
from fourop.design.conversion.result import Converted
from fourop.design.matching import genes as g
from fourop.design.matching.distance import Yardstick
from fourop.design.matching.estimate import Estimator
from fourop.design.matching.target import RATE, SECONDS, Target
from fourop.dx7.voice import Dx7Voice
from fourop.sound.audio.waves import stretched
from fourop.sound.dx7.note import render_dx7
from fourop.tx81z.voice import Voice

USUAL_SECONDS = 2.0
_DX7_RATE = 44_100
_NOTES = ((55, 110, 1.0), (70, 80, 1.0))


def convert(
    voice: Dx7Voice, seconds: float = 0, progress: Progress | None = None
) -> Converted[Voice]:
    original = Original(voice)
    moved = semitones_moved(original)
    settings = lfo_settings(original) | {"transpose": voice["transpose"] + moved}
    template = Voice.initial().with_numbers(settings).set("name", voice.name)
    if not original.sounding:
        return Converted(template.with_numbers({"op1.out": 0}), 0, ())
    operators = {number: carried(original, number, moved) for number in original.sounding}
    blank = g.row_of(template)
    pairs = [
        (seating, row)
        for seating in seatings(original, operators)
        for row in rows_of(seating, original, operators, blank)
    ]
    rows = np.array([row for _, row in pairs])
    targets = [_target(voice, *note) for note in _NOTES]
    estimators = [Estimator(each, template) for each in targets]
    guesses = np.sum([each.distances(rows, each.wanted) for each in estimators], axis=0)
    seating, row = pairs[guesses.round(3).argmin()]
    result = g.voice_of(row, template)
    distance = np.mean([Yardstick(each, True).distance(each.played(result)) for each in targets])
    lost = losses(original, operators, seating.seats, result["feedback"])
    return Converted(result, float(distance), lost)


def _target(voice: Dx7Voice, key: int, velocity: int, hold: float) -> Target:
    samples = render_dx7(voice, key, velocity, hold, max(0.5, SECONDS - hold), rate=_DX7_RATE)
    return Target(stretched(samples, RATE / _DX7_RATE), key, hold, velocity)
