"""Sounds like: how fast voices are rendered and ranked, and how often a voice finds itself."""

import json
import os
import subprocess
import sys
import tempfile
from collections import deque
from pathlib import Path
from statistics import median
from unittest.mock import patch

from fourop.core.progress import Progress
from fourop.library.index import Index
from tests.benchmarks.figures import Figure
from tests.benchmarks.library import BANKS, FOUROP, ROUNDS, peak_memory, timed, write_banks

RENDERED_BANKS = 16
TAKES = 3


def measure():
    yield from accuracy()
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, XDG_CACHE_HOME=scratch):
        few, many = Path(scratch, "few"), Path(scratch, "many")
        write_banks(few, RENDERED_BANKS)
        yield rendering(few)
        write_banks(many, BANKS["100,000"])
        fill_cache(many)
        run = json.loads(subprocess.check_output([sys.executable, "-m", __name__, many]))
        yield Figure("first ranking, 100,000", run["first"], 2, "s", "reads the cache")
        yield Figure("later ranking, 100,000", run["later"] * 1000, 250, "ms", "off the UI thread")
        yield Figure("key while ranked, 100,000", run["key"] * 1000, 50, "ms")
        yield Figure("peak memory, 100,000", run["memory"] / 1e6, 200, "MB")
        like = ["--like", next(few.rglob("*.syx")), "--pick", "1", "--limit", "20"]
        seconds = timed(subprocess.check_output, [FOUROP, "find", "--in", many, *like])
        yield Figure("later find --like, 100,000", seconds, 3, "s")


def accuracy():
    import numpy as np

    from fourop.sound import timbre
    from tests.support.takes import take
    from tests.support.voices import factory_voices

    voices, chance = factory_voices(), np.random.default_rng(81)
    timbres = np.array([list(timbre.of_voice(voice)) for voice in voices], np.uint8)
    places = []
    for number, voice in [*enumerate(voices)] * TAKES:
        distances = timbre.Example.of_wave(take(voice, chance), "A take").distances(timbres)
        places.append(np.sum(distances <= distances[number]))
    for top, limit in ((1, 20), (3, 10), (10, 5)):
        missed = 100 * np.mean(np.array(places) > top)
        yield Figure(f"own voice not in top {top}", missed, limit, "%", f"of {len(places)} takes")


def example(level=70):
    from fourop.sound.timbre import Example
    from fourop.tx81z.voice import Voice

    return Example.of_voice(Voice.initial().set("op2.out", level))


def indexed(folder):
    index = Index(folder)
    index.refresh(Progress())
    return index


def ranked(index, model):
    return deque(index.rankings(model, Progress()), maxlen=1).pop()


def rendering(folder):
    from fourop.library.timbre_workers import cores

    index = indexed(folder)
    each = timed(ranked, index, example()) / len(index.search(""))
    detail = f"{1 / each:.0f} voices a second on {cores()} cores"
    return Figure("rendering a voice", each * 1000, 50, "ms", detail)


def fill_cache(folder):
    """Rendering would take many minutes, and ranking takes as long whatever the bytes are."""
    from fourop.library import timbre_search
    from fourop.sound.timbre import SIZE

    def measured(numbers, *_):
        yield [(number, os.urandom(SIZE)) for number in numbers]

    with patch.object(timbre_search, "measured", measured):
        ranked(indexed(folder), example())


def sample(folder):
    index, models = indexed(folder), [example(level) for level in range(ROUNDS)]
    first = timed(ranked, index, example())
    later = median(timed(ranked, index, model) for model in models)
    ranking = ranked(index, example())
    key = median(timed(lambda: index.search("a", ranking)[:50]) for _ in range(ROUNDS))
    return {"first": first, "later": later, "key": key, "memory": peak_memory()}


if __name__ == "__main__":
    print(json.dumps(sample(Path(sys.argv[1]))))
