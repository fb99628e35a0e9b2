"""DX7 voices against their conversions, as dexed-py and the judge in ../shared hear them."""

from statistics import mean

from fourop.sound.chip.note import render_note
from fourop.sound.chip.tables import RATE
from tests.support import dexed
from tests.support.matching import judged_samples

# Keys and velocities that the converter neither fits nor checks.
MIDDLE_NOTES = ((50, 70), (67, 120), (72, 90))
WIDE_NOTES = ((41, 100), (62, 50), (79, 110))


def judged_conversion(original, voice, notes=MIDDLE_NOTES):
    return mean(
        judged_samples(
            dexed.played_by_dexed(original, *note),
            dexed.RATE,
            render_note(voice, *note, 1, 0.5),
            RATE,
        )
        for note in notes
    )
