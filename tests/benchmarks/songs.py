"""The Song page in a pseudo-terminal, playing to a probe on a JACK port.

It listens for 20 seconds. Set FOUROP_BENCH_SECONDS=300 for the full five minutes.
"""

import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median, quantiles

from fourop.core.midi import starts_note
from tests.benchmarks.figures import Figure
from tests.benchmarks.interface import EDITOR, LAST_WORD, SIZES, repaint, started
from tests.support.jack import Probe, jack_server
from tests.support.timelines import hanging, save_midi

SECONDS = float(os.environ.get("FOUROP_BENCH_SECONDS", "20"))
PERIOD = 64  # JACK delivers once a period, which at 48 kHz blurs times by 1.3 ms.
VOICES = 4
STEP_TICKS, STEP_SECONDS = 12, 0.12
LONG, SHORT = 20_000, 400
ROUNDS = 3
PRESSES = 15


def measure():
    with tempfile.TemporaryDirectory() as folder:
        short, long = (write_song(Path(folder, f"notes{n}.mid"), n) for n in (SHORT, LONG))
        yield from opening_and_scrolling(short, long)
        with jack_server(PERIOD):
            yield from playing(long)


def write_song(path, notes):
    """Chords in sixteenths, so that the time of every note is known without reading the file."""
    events = []
    for number in range(notes):
        step, voice = divmod(number, VOICES)
        key, tick = 55 + 4 * voice + step * 3 % 4, step * STEP_TICKS
        events += [(tick, f"9{voice} {key:02x} 64"), (tick + 9, f"8{voice} {key:02x} 00")]
    return save_midi(path, events)


def opening_and_scrolling(short, long):
    opening, scrolling = {short: [], long: []}, {short: [], long: []}
    for path in [short, long] * ROUNDS:
        with started([*EDITOR, path], SIZES[0]) as terminal:
            opening[path].append(shown_after(terminal, path.stem))
            scrolling[path] += [repaint(terminal, "right")[0] for _ in range(PRESSES)]
    bare = []
    for _ in range(ROUNDS):
        with started(EDITOR, SIZES[0]) as terminal:
            bare.append(shown_after(terminal, LAST_WORD))
    whole, empty = median(opening[long]), median(bare)
    detail = f"launch takes {whole:.0f} ms with them and {empty:.0f} with no file"
    yield Figure("opening 20,000 notes", whole - empty, 1000, "ms", detail)
    ours, theirs = median(scrolling[long]), median(scrolling[short])
    yield Figure("scrolling them", ours / theirs, 1.3, "x", f"{ours:.1f} ms against {theirs:.1f}")


def shown_after(terminal, text):
    """Milliseconds from launch until `text` is on the screen."""
    terminal.wait_for(text)
    shown = time.perf_counter()
    terminal.settle()
    return (shown - terminal.started) * 1000


def oversleeping():
    """The milliseconds within which this machine ends 99% of sleeps. No player can do better."""
    late = []
    for _ in range(round(SECONDS / 0.02)):
        before = time.perf_counter()
        time.sleep(0.02)
        late.append((time.perf_counter() - before - 0.02) * 1000)
    return quantiles(late, n=100)[98]


def playing(path, *options):
    with (
        Probe("synth") as probe,
        started([*EDITOR, path, "--api", "jack", "--out", "synth", *options], SIZES[0]) as terminal,
    ):
        terminal.wait_for(lambda text: path.stem in text and "ch 1" in text)
        terminal.settle(1)
        terminal.press("space")
        with ThreadPoolExecutor() as pool:
            sleeper = pool.submit(oversleeping)
            chunks = terminal.record(quiet=SECONDS, timeout=SECONDS)
            terminal.press("space")
        terminal.settle(0.5)
        probe.wait_for(lambda heard: not hanging(heard))

    times = [arrival.time for arrival in probe.arrivals if starts_note(arrival.message)]
    if len(times) < 0.9 * min(LONG, VOICES * SECONDS / STEP_SECONDS):
        sys.exit(f"Only {len(times)} notes arrived in {SECONDS:g} s.")
    offsets = [(t - number // VOICES * STEP_SECONDS) * 1000 for number, t in enumerate(times)]
    usual, tenth = median(offsets), len(offsets) // 10
    errors = [abs(offset - usual) for offset in offsets]
    detail = f"median {median(errors):.2f}, worst {max(errors):.1f}, of {len(errors)} notes"
    detail += f"; a bare timer beside it, {sleeper.result():.1f} ms"
    yield Figure("99% of notes within", quantiles(errors, n=100)[98], 3, "ms", detail)
    drift = abs(median(offsets[-tenth:]) - median(offsets[:tenth]))
    yield Figure("drift", drift, 1, "ms", f"over {SECONDS:g} s")
    yield Figure(
        "terminal output", sum(len(data) for _, data in chunks) / SECONDS / 1000, 30, "kB/s"
    )
