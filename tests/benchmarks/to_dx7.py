"""How near the factory voices come as DX7 voices, played by dexed-py and judged by ../shared."""

from statistics import mean, median
from time import perf_counter

from tests.benchmarks.figures import Figure

UNFITTED = ((50, 70), (67, 120), (72, 90))


def measure():
    from fourop.design.conversion.batch import convert_all
    from fourop.sound.chip.note import render_note
    from fourop.sound.chip.tables import RATE as CHIP_RATE
    from tests.support.dexed import RATE, played_by_dexed
    from tests.support.matching import judged_samples
    from tests.support.voices import factory_voices

    def gap(voice, result, *note):
        theirs = played_by_dexed(result.voice, *note)
        return judged_samples(render_note(voice, *note, 1, 0.5), CHIP_RATE, theirs, RATE)

    voices = factory_voices()
    sines = [not any(voice[f"op{n}.wave"] for n in range(1, 5)) for voice in voices]
    for effort, seconds, longest in (("rules", 0, 10), ("refined", None, 45)):
        began = perf_counter()
        pairs = list(zip(voices, convert_all(voices, seconds), strict=True))
        yield Figure(f"{effort}, a bank", (perf_counter() - began) / 4, longest, "s")
        for where, notes in (("middle C", [(60, 100)]), ("other notes", UNFITTED)):
            gaps = [mean(gap(*pair, *note) for note in notes) for pair in pairs]
            yield Figure(f"{effort}, {where}", median(gaps), 2.6, "dB", f"mean {mean(gaps):.2f}")
            plain = [each for each, sine in zip(gaps, sines, strict=True) if sine]
            yield Figure(f"{effort}, {where}, sines", median(plain), 1.5, "dB")
