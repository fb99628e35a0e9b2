"""Indexing and searching 10,000 to 1,000,000 voices, as banks and as archive text with notes.

Each size is measured in a process of its own, so that its peak memory is its own.
"""

import json
import os
import random
import re
import resource
import subprocess
import sys
import tempfile
import time
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import median

from fourop.core.progress import Progress
from fourop.library.index import Index
from fourop.tx81z.archive import TITLE
from fourop.tx81z.columns import rows_from
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE
from tests.benchmarks.figures import Figure

FOUROP = Path(sys.executable).with_name("fourop")
BANKS = {"10,000": 313, "100,000": 3125, "1,000,000": 31250}
BANKS_IN_AN_ARCHIVE = 64
ROUNDS = 3
WORDS = ("Piano", "Bass", "Brass", "Organ", "Bell", "Flute", "Pad", "Clav", "Harp", "Lead")
TYPED = (
    "piano 12", "a e", "brsas", "pinao", "category:bass", "bass alg=5 op1.ar>20",
    "op*.ratio>=3 controls:BC plays:dx100",
)  # fmt: skip
# Up to 100,000 voices. Past that, each may grow as the count does.
LIMITS = {"index": 5, "key": 16, "like": 16, "memory": 200}
# Ten times the voices, and a half more for the processor's caches and for noise.
GROWTH_LIMIT = 15


def measure(sizes=BANKS):
    for form, write in (("banks", write_banks), ("text", write_archives)):
        runs = []
        for size in sizes:
            run, name = run_one(write, BANKS[size]), f"{size} {form}"
            limit = {key: most * max(1, run["count"] / 1e5) for key, most in LIMITS.items()}
            runs.append(run)
            yield Figure(f"first index, {name}", run["index"], limit["index"], "s")
            detail = f"{run['find']:.2f} s against {run['help']:.2f} s"
            most = 4 * max(1, run["count"] / 1e5)
            yield Figure(f"later find, {name}", run["find"] / run["help"], most, "x --help", detail)
            yield Figure(f"slowest key, {name}", run["key"] * 1e3, limit["key"], "ms", run["query"])
            yield Figure(f"similar voices, {name}", run["like"] * 1e3, limit["like"], "ms")
            yield Figure(f"peak memory, {name}", run["memory"] / 1e6, limit["memory"], "MB")
        for small, large in pairwise(runs[-2:]):
            for key, most in (("index", GROWTH_LIMIT), ("key", GROWTH_LIMIT), ("memory", 10)):
                yield Figure(f"growth of {key}, {form}", large[key] / small[key], most, "x")


def run_one(write, banks):
    with tempfile.TemporaryDirectory() as scratch:
        folder, environment = Path(scratch, "voices"), {**os.environ, "XDG_CACHE_HOME": scratch}
        folder.mkdir()
        write(folder, banks)
        command = [sys.executable, "-m", __name__, folder]
        run = json.loads(subprocess.check_output(command, env=environment))
        assert run["count"] == banks * 32
        helps, finds = [], []
        for _ in range(ROUNDS):
            helps.append(timed(subprocess.check_output, [FOUROP, "--help"]))
            command = [FOUROP, "find", "piano12", "--in", folder, "--json"]
            finds.append(timed(subprocess.check_output, command, env=environment))
    return {**run, "help": median(helps), "find": median(finds)}


def random_banks(banks):
    """Random voices in range. One bank in five repeats another's sounds under new names."""
    chance = random.Random(81)
    columns = [0] * 128
    for parameter in VOICE.parameters.values():
        place, shift, _ = parameter.packed
        table = bytes(parameter.clamp(n % (parameter.high + 1)) << shift for n in range(256))
        columns[place] |= int.from_bytes(chance.randbytes(banks * 32).translate(table))
    records = rows_from([column.to_bytes(banks * 32) for column in columns])
    for number in range(banks):
        origin = number if number % 5 else chance.randrange(banks)
        bank = records[origin * 4096 : (origin + 1) * 4096]
        for at in range(57, 4096, 128):
            bank[at : at + 10] = f"{chance.choice(WORDS)}{chance.randrange(99999):<7}"[:10].encode()
        yield bytes(bank)


def write_banks(folder, banks):
    for number, bank in enumerate(random_banks(banks)):
        path = folder / f"set {number // 100}" / f"bank {number}.syx"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(Dump(Kind.VMEM, bank).message())


def write_archives(folder, banks):
    """Every voice has 28 words of notes, from 30,000 that are as unevenly used as real ones."""
    chance = random.Random(81)
    letters = "eeeettaaooiinnsshhrrdlcumwfgypbvk"
    words = ["".join(chance.choices(letters, k=chance.randint(3, 9))) for _ in range(30_000)]
    weights = list(accumulate(1 / rank for rank in range(1, len(words) + 1)))

    def prose(count):
        return " ".join(chance.choices(words, cum_weights=weights, k=count))

    for number, bank in enumerate(random_banks(banks)):
        lines = [] if number % BANKS_IN_AN_ARCHIVE else [TITLE, ""]
        lines += [f"* CATEGORY {chance.choice(WORDS)}", "", f"* SUBCATEGORY {prose(1)}", ""]
        for voice in (bank[at : at + 128] for at in range(0, 4096, 128)):
            lines += [
                f"** Name: {voice[57:67].decode()}",
                f"** Long_name: {chance.choice(WORDS)} {prose(2)}",
                f"** Description: {prose(8)}\n**              {prose(6)}",
                "** Controls: KV, MW (LFO pitch)",
                f"** Usage: {prose(8)}",
                f"** Source: {prose(3)}",
                *(voice[at : at + 25].hex(" ") for at in range(0, 128, 25)),
                "",
            ]
        with (folder / f"archive {number // BANKS_IN_AN_ARCHIVE}.txt").open("a") as file:
            file.write("\n".join(lines) + "\n")


def timed(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def keystrokes():
    """Each query as it grows. A filter counts once it is whole."""
    yield ""
    for query in TYPED:
        for end in range(1, len(query) + 1):
            if query[end : end + 1] in ("", " ") or not {*query[:end].split()[-1]} & {*"=>:"}:
                yield query[:end]


def sample(folder):
    index = Index(folder)
    figures = {"index": timed(index.refresh, Progress()), "count": index.count}

    def show_page(query, like=None):
        hits = index.search(query, like, performances=True)
        return [(hit.title, hit.file, hit.copies) for hit in hits[:50]]

    # Each round has more terms than the index remembers, so every round starts afresh.
    rounds = [{query: timed(show_page, query) for query in keystrokes()} for _ in range(ROUNDS)]
    figures["key"], figures["query"] = max(
        (median(each[query] for each in rounds), query) for query in rounds[0]
    )
    models = [Voice.initial().set("op2.out", level) for level in range(ROUNDS)]
    figures["like"] = median(timed(show_page, "", model) for model in models)
    return {**figures, "memory": peak_memory()}


def peak_memory():
    """In bytes. On Linux, `ru_maxrss` starts from the parent's peak; `VmHWM` starts afresh."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return int(re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) * 1024


if __name__ == "__main__":
    print(json.dumps(sample(Path(sys.argv[1]))))
