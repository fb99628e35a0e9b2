"""How near `fourop convert --to tx81z` comes to dexed-py, and how long a bank takes."""

import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np

from fourop.dx7.voice import Dx7Voice
from fourop.tx81z.voice import unpack_bank
from tests.benchmarks.figures import Figure
from tests.benchmarks.matching import fourop

# Each way's options, and its limit in seconds.
WAYS = {"rules": (["--seconds", 0], 5), "refined": ([], 60)}


def converted(bank, *options):
    """The voices, and the seconds on the clock."""
    from tests.support.dx7_files import framed

    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "dx7.syx"), Path(folder, "tx81z.syx")
        source.write_bytes(framed(bank))
        began = perf_counter()
        fourop("convert", source, "-o", result, "--to", "tx81z", *options)
        return unpack_bank(result.read_bytes()[6:-2]), perf_counter() - began


def measure():
    from tests.support import needs
    from tests.support.dx7_files import records, rom1a_bytes
    from tests.support.from_dx7 import MIDDLE_NOTES, WIDE_NOTES, judged_conversion

    other = needs.data("other-synths/dx7_misnamed_TX81.syx").read_bytes()[6:-2]
    for name, bank, limits in (("ROM1A", rom1a_bytes(), (2.4, 1.8)), ("other", other, (3.2, 2.6))):
        originals, distances = [*map(Dx7Voice.from_packed, records(bank))], {}
        for (way, (options, slowest)), farthest in zip(WAYS.items(), limits, strict=True):
            voices, seconds = converted(bank, *options)
            pairs = list(zip(originals, voices, strict=True))
            distances[way] = middle, wide = np.array(
                [
                    [judged_conversion(*p, notes) for p in pairs]
                    for notes in (MIDDLE_NOTES, WIDE_NOTES)
                ]
            )
            detail = f"mean {middle.mean():.2f}; median at wider notes {np.median(wide):.2f}"
            yield Figure(f"{name}, {way}", np.median(middle), farthest, "dB", detail)
            yield Figure(f"{name}, {way}, time", seconds, slowest, "s")
        loss = (distances["refined"] - distances["rules"]).mean(axis=0).max()
        yield Figure(f"{name}, worst loss", loss, 0.1, "dB", "by refining, over the six notes")
