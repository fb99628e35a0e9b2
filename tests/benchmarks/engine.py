"""The FM engine beside ymfm, which is C++, on the 128 factory voices. Times are processor time."""

import time
from statistics import median, quantiles

from fourop.sound.chip.lfo import Lfo
from fourop.sound.chip.note import Note, render_note, render_together
from fourop.sound.chip.output import OutputStage
from fourop.sound.chip.registers import Controls
from fourop.sound.chip.tables import RATE
from tests.benchmarks.figures import Figure
from tests.support.chip import Chip
from tests.support.voices import factory_voices

HOLD, TAIL = 1.5, 0.5
CHORD = (48, 52, 55, 60, 64, 67, 72, 76)
BLOCK, BLOCKS = round(0.02 * RATE), 50
FIVE_TIMES_REAL_TIME = 200
ROUNDS = 2


def measure():
    voices = factory_voices()
    yield from compared("a 2 s note", voices, our_note, their_note, 50)
    yield from compared("1 s of 8 notes", voices, our_chord, their_chord, FIVE_TIMES_REAL_TIME)
    hardest = [voice for voice in voices if voice["feedback"] == 7 and voice["lfo.pmd"]]
    bent = median(milliseconds(bent_chord, voice) for voice in hardest)
    detail = f"median of the {len(hardest)} voices with feedback 7 and vibrato"
    yield Figure("the same, bend and wheel moving", bent, FIVE_TIMES_REAL_TIME, "ms", detail)


def compared(name, voices, ours, theirs, limit):
    pairs = {each.name: (milliseconds(ours, each), milliseconds(theirs, each)) for each in voices}
    times = {voice: pair[0] for voice, pair in pairs.items()}
    baseline = median(pair[1] for pair in pairs.values())
    yield Figure(name, median(times.values()), limit, "ms", f"median; ymfm takes {baseline:.1f}")
    yield Figure("  beside ymfm", median(times.values()) / baseline, 2, "x", "of its median")
    slowest = max(times, key=times.get)
    detail = f"the slowest, {slowest}, takes {times[slowest]:.0f}"
    yield Figure("  9 voices in 10 within", quantiles(times.values(), n=10)[8], limit, "ms", detail)


def milliseconds(work, voice):
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        work(voice)
        times.append(time.process_time() - start)
    return 1000 * min(times)


def our_note(voice):
    render_note(voice, 60, 100, HOLD, TAIL)


def their_note(voice):
    chip = Chip(voice, 60, velocity=100)
    chip.render(round(HOLD * RATE))
    chip.release()
    chip.render(round(TAIL * RATE))


def our_chord(voice, moving=False):
    notes = [Note(voice, key, 100) for key in CHORD]
    lfo, stage, controls = Lfo(voice), OutputStage(), Controls.audition(voice)
    for block in range(BLOCKS):
        if moving:
            controls.bend, controls.wheel = 160 * block, 2 * block
        modulation = lfo.render(BLOCK, controls)
        stage.process(render_together(notes, BLOCK, controls, modulation))


def bent_chord(voice):
    our_chord(voice, moving=True)


def their_chord(voice):
    chip = Chip(voice, *CHORD, velocity=100)
    for _ in range(BLOCKS):
        chip.render(BLOCK)
