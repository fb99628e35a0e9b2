"""A DX7 voice as a TX81Z voice: rules give many candidates, and their sound chooses."""

from collections.abc import Iterator

import numpy as np

from fourop.core.progress import Progress
from fourop.design.conversion.from_dx7.checking import EXTREME, FRESH, USUAL, Check
from fourop.design.conversion.from_dx7.frequencies import semitones_moved
from fourop.design.conversion.from_dx7.lfo import lfo_settings
from fourop.design.conversion.from_dx7.losses import losses
from fourop.design.conversion.from_dx7.operators import carried
from fourop.design.conversion.from_dx7.original import Original
from fourop.design.conversion.from_dx7.refining import refined
from fourop.design.conversion.from_dx7.seating import rows_of, seatings, seats_in
from fourop.design.conversion.result import Converted
from fourop.design.matching import genes as g
from fourop.dx7.voice import Dx7Voice
from fourop.tx81z.voice import Voice

USUAL_SECONDS = 2.0
_LEAST_GAIN = 0.02
"""A smaller share of the distance could be luck, and a loss at other notes."""
_EXTREME_SLACK, _BALANCE_SLACK = 0.05, 1.5
"""What may be lost at the extreme notes: a share of the distance, and dB of imbalance."""


def convert(
    voice: Dx7Voice, seconds: float = 0, progress: Progress | None = None
) -> Converted[Voice]:
    """By rules alone, or refined for about `seconds`. Cancelling returns the best so far."""
    original, progress = Original(voice), progress or Progress()
    moved = semitones_moved(original)
    settings = lfo_settings(original) | {"transpose": voice["transpose"] + moved, "op1.out": 0}
    template = Voice.initial().with_numbers(settings).set("name", voice.name)
    if not original.sounding:
        return Converted(template, 0.0, ())
    operators = {number: carried(original, number, moved) for number in original.sounding}
    blank, check = g.row_of(template), Check(original, USUAL)
    candidates = [
        (seating, row)
        for seating in seatings(original, operators)
        for row in rows_of(seating, original, operators, blank)
    ]
    rows = np.array([row for _, row in candidates])
    order = check.ranked(rows, template)
    seats, best = set(candidates[order[0]][0].seats), g.voice_of(rows[order[0]], template)
    distance = check.misses(best).distance

    if seconds > 0 and not progress.cancelled:
        found = refined(original, template, rows[order], seconds, progress)
        for rival in _surely_better(original, [g.voice_of(row, template) for row in found], best):
            if (nearer := check.misses(rival).distance) <= distance:
                seats, best, distance = seats_in(rival, operators), rival, nearer
                break
    return Converted(best, distance, losses(original, operators, seats, best["feedback"]))


def _surely_better(original: Original, rivals: list[Voice], ruled: Voice) -> Iterator[Voice]:
    """Those that gain at notes that nothing was chosen by, and hold up at the extremes."""
    if not rivals:
        return
    fresh, extreme = Check(original, FRESH), Check(original, EXTREME)
    before, at_the_ends = fresh.misses(ruled), extreme.misses(ruled)
    for rival in rivals:
        if fresh.misses(rival).distance < (1 - _LEAST_GAIN) * before.distance:
            distance, imbalance = extreme.misses(rival)
            near = distance <= (1 + _EXTREME_SLACK) * at_the_ends.distance
            if near and imbalance <= at_the_ends.imbalance + _BALANCE_SLACK:
                yield rival
