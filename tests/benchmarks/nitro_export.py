"""How closely the factory voices follow the FM engine, once exported and built as a DS bank."""

import tempfile
from pathlib import Path
from time import perf_counter

from tests.benchmarks.figures import Figure

KEYS = {"sampled keys": (36, 60, 84), "keys between": (51, 69)}
LIMITS = {"sampled keys": (1, 3, 1, 5), "keys between": (1.5, 4, 2, 8)}


def measure():
    import numpy as np

    from tests.support.exported import built, cents_apart, loudness_errors, on_ds, on_engine
    from tests.support.voices import factory_voices

    voices = factory_voices()
    with tempfile.TemporaryDirectory() as folder:
        began = perf_counter()
        opened = built(voices, Path(folder))
        each = (perf_counter() - began) / len(voices)
        memory = Path(folder, "out", "kit_0.swar").stat().st_size / len(voices)
    yield Figure("exporting and building a voice", each * 1000, 1000, "ms")
    yield Figure("DS memory for a voice", memory / 1024, 55, "kB")

    keys = [key for group in KEYS.values() for key in group]
    decibels, cents = [], []
    for program in opened.bank.programs:
        pairs = [(on_ds(opened, program, k), on_engine(voices[program.number], k)) for k in keys]
        decibels.append(loudness_errors(pairs))
        cents.append([abs(cents_apart(*pair)) for pair in pairs])
    for where, group in KEYS.items():
        limits, columns = iter(LIMITS[where]), [keys.index(key) for key in group]
        for what, errors, unit in (("loudness", decibels, "dB"), ("pitch", cents, "cents")):
            for share in (50, 90):
                error = np.percentile(np.array(errors)[:, columns], share)
                yield Figure(f"{what}, {where}", error, next(limits), unit, f"{share}% of notes")
