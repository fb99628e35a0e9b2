"""How near `fourop match` comes, by the judge in ../shared, and how long it takes."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from time import perf_counter

from tests.benchmarks.figures import Figure

SECONDS = float(os.environ.get("FOUROP_MATCH_SECONDS", "10"))
FACTORY_VOICES = slice(10, None, 20)


def fourop(*arguments):
    command = [sys.executable, "-m", "fourop", *map(str, arguments), "--yes"]
    return subprocess.run(command, check=True, capture_output=True).stdout


def matched(sound, folder, *options):
    """The judge's distance, and the seconds on the clock and of processor time."""
    from tests.support.matching import judged

    voice, heard = folder / "voice.syx", folder / "heard.wav"
    began, used = perf_counter(), sum(os.times()[2:4])
    found = json.loads(
        fourop("match", sound, "-o", voice, "--seconds", SECONDS, "--json", *options)
    )
    times = perf_counter() - began, sum(os.times()[2:4]) - used
    played = [f"--{name}={found[name]}" for name in ("note", "velocity", "hold")]
    fourop("render", voice, "-o", heard, *played)
    return judged(sound, heard), *times


def measure():
    from tests.support.matching import recorded_notes
    from tests.support.voices import factory_voices, single

    with tempfile.TemporaryDirectory() as name:
        folder, runs = Path(name), []
        for file, _, baseline in recorded_notes():
            runs.append(matched(file, folder))
            distance = runs[-1][0]
            yield Figure(file.stem, distance / baseline, 0.7, "of baseline", f"{distance:.2f} dB")
        distances, clock, processor = zip(*runs, strict=True)
        yield Figure("mean of the recorded notes", mean(distances), 2.3, "dB")
        used = f"{mean(processor):.1f} s of processor time on average"
        yield Figure("slowest search", max(clock), SECONDS, "s", used)

        distances = []
        for voice in factory_voices()[FACTORY_VOICES]:
            (folder / "own.syx").write_bytes(single(voice))
            fourop("render", folder / "own.syx", "-o", folder / "own.wav", "--hold", 1)
            distances.append(matched(folder / "own.wav", folder, "--note", 60, "--onset", 0)[0])
        each = " ".join(f"{distance:.2f}" for distance in distances)
        yield Figure("mean of six factory voices", mean(distances), 1.6, "dB", each)
