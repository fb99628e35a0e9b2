"""Indexing and searching 10,000 and 100,000 voices, in banks of 32.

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
from pathlib import Path
from statistics import median

from fourop.core.progress import Progress
from fourop.library.index import Index
from fourop.tx81z.columns import rows_from
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import VOICE
from tests.benchmarks.figures import Figure

FOUROP = Path(sys.executable).with_name("fourop")
BANKS = {"10,000": 313, "100,000": 3125}
ROUNDS = 3
WORDS = ("Piano", "Bass", "Brass", "Organ", "Bell", "Flute", "Pad", "Clav", "Harp", "Lead")
TYPED = ("piano 12", "a e", "brsas", "bass alg=5 op1.ar>20", "op*.ratio>=3 controls:BC plays:dx100")
# Ten times the voices, and a half more for the processor's caches and for noise.
GROWTH_LIMIT = 15


def measure():
    runs = {}
    for size, banks in BANKS.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder, environment = Path(scratch, "voices"), {**os.environ, "XDG_CACHE_HOME": scratch}
            write_banks(folder, banks)
            command = [sys.executable, "-m", __name__, folder]
            run = runs[size] = json.loads(subprocess.check_output(command, env=environment))
            assert run["count"] == banks * 32
            helps, finds = [], []
            for _ in range(ROUNDS):
                helps.append(timed(subprocess.check_output, [FOUROP, "--help"]))
                command = [FOUROP, "find", "piano12", "--in", folder, "--json"]
                finds.append(timed(subprocess.check_output, command, env=environment))
        yield Figure(f"first index, {size}", run["index"], 10, "s")
        detail = f"{median(finds):.2f} s against {median(helps):.2f} s"
        yield Figure(f"later find, {size}", median(finds) / median(helps), 4, "x --help", detail)
        yield Figure(f"slowest key, {size}", run["key"] * 1000, 50, "ms", repr(run["query"]))
        yield Figure(f"similar voices, {size}", run["like"] * 1000, 50, "ms")
        yield Figure(f"peak memory, {size}", run["memory"] / 1e6, 200, "MB")
    small, large = runs.values()
    yield Figure("growth of indexing", large["index"] / small["index"], GROWTH_LIMIT, "x")
    yield Figure("growth of memory", large["memory"] / small["memory"], 10, "x")


def write_banks(folder, banks):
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
        path = folder / f"set {number // 100}" / f"bank {number}.syx"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(Dump(Kind.VMEM, bytes(bank)).message())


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
        return [(hit.title, hit.file, hit.copies) for hit in index.search(query, like)[:50]]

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
