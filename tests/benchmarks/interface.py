"""The editor beside a one-widget Textual program, both watched through a pseudo-terminal.

The two take turns, so a busy machine slows both alike. Every figure is a median.
"""

import os
import select
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from fourop.formats.contents import open_contents
from fourop.storage.locations import demo_folder
from fourop.tx81z.voice import bank_dump
from tests.benchmarks.figures import Figure
from tests.benchmarks.slow_line import worst_lag
from tests.support.terminal import Terminal

BASELINE = [sys.executable, Path(__file__).with_name("baseline.py")]
EDITOR = [Path(sys.executable).with_name("fourop")]
SIZES = ((80, 24), (160, 50))
ROUNDS = 5
PRESSES = 8  # OP1's level starts at 90 and stops at 99.
LAST_WORD = "quit"

RATIO_LIMITS = {
    "first paint": (1.1, "ms"),
    "first key": (1.8, "ms"),
    "memory": (1.9, "MiB"),
    "key to repaint": (2, "ms"),
}
BYTE_LIMITS = {"level change": 500, "cursor move": 1000, "envelope change": 3000, "idle": 0}
# The keys that lead to each place, the key to hold there, and for how many repeats.
HELD_KEYS = {
    "level": ("f2", "-", 60),
    "envelope rate": ("f2 right", "-", 30),
    "list": ("/", "down", 120),
}


def measure():
    # The first start compiles bytecode and fills the disk cache.
    for command in (BASELINE, EDITOR):
        with started(command, SIZES[0]) as terminal:
            terminal.wait_for(LAST_WORD)

    for size in SIZES:
        baseline, editor = defaultdict(list), defaultdict(list)
        for _ in range(ROUNDS):
            with started(BASELINE, size) as terminal:
                sample_either(terminal, baseline)
            with started(EDITOR, size) as terminal:
                sample_either(terminal, editor)
                sample_editor(terminal, editor)
            for command, samples in ((BASELINE, baseline), (EDITOR, editor)):
                with started(command, size) as terminal:
                    terminal.press("-")
                    samples["first key"].append(first_paint(terminal, " 89 "))

        where = "{}x{}".format(*size)
        for name, (limit, unit) in RATIO_LIMITS.items():
            ours, theirs = median(editor[name]), median(baseline[name])
            detail = f"{ours:.1f} {unit} against {theirs:.1f}"
            yield Figure(f"{where} {name}", ours / theirs, limit, "x", detail)
        for name, limit in BYTE_LIMITS.items():
            detail = f"most {max(editor[name])}"
            yield Figure(f"{where} {name}", median(editor[name]), limit, "bytes", detail)
        delays = key_to_midi(size)
        yield Figure(f"{where} key to MIDI", median(delays), 5, "ms", f"most {max(delays):.1f}")
        for name, (way_there, key, repeats) in HELD_KEYS.items():
            lag = lag_at(size, way_there.split(), key, repeats)
            yield Figure(f"{where} slow line, {name}", lag, 250, "ms", "at worst")


@contextmanager
def started(command, size):
    with tempfile.TemporaryDirectory() as home:
        folders = {f"XDG_{name}_HOME": home for name in ("CONFIG", "DATA", "STATE", "CACHE")}
        # An installed program has its bytecode, so the checkout must be free to cache its own.
        with Terminal(command, size, folders | {"PYTHONDONTWRITEBYTECODE": ""}, home) as terminal:
            yield terminal


def sample_either(terminal, samples):
    samples["first paint"].append(first_paint(terminal))
    for _ in range(PRESSES):
        delay, size = repaint(terminal, "+")
        samples["key to repaint"].append(delay)
        samples["level change"].append(size)
    samples["memory"].append(resident_mib(terminal.process.pid))


def sample_editor(terminal, samples):
    for key in ("right", "down", "left", "up", "right"):
        samples["cursor move"].append(repaint(terminal, key)[1])
    terminal.wait_for("OP1 attack rate")
    # Fast attacks all plot as an upright line. Only from about 15 down does each step redraw it.
    for _ in range(2):
        repaint(terminal, "pagedown")
    for _ in range(PRESSES):
        samples["envelope change"].append(repaint(terminal, "-")[1])
    terminal.settle(1.5)  # The picture of the sound follows the last key.
    before = terminal.byte_count
    terminal.record(quiet=1.5, timeout=1.5)
    samples["idle"].append(terminal.byte_count - before)


def lag_at(size, way_there, key, repeats):
    with tempfile.TemporaryDirectory() as folder:
        write_banks(Path(folder))
        with started([*EDITOR, folder], size) as terminal:
            first_paint(terminal)
            for step in way_there:
                terminal.press(step)
                terminal.settle(1)
            return worst_lag(terminal, key, repeats)


def write_banks(folder):
    """Several screens of sounds, each quite unlike its neighbours."""
    voices = [entry.voice for entry in open_contents(demo_folder() / "voices.syx").entries]
    for number in range(5):
        bank = bank_dump(voice.set("op1.out", 80 + number) for voice in voices)
        (folder / f"bank{number}.syx").write_bytes(bank.message())


def key_to_midi(size):
    """Milliseconds from each key to its first byte on a raw port, which has no period to await."""
    cable, port = os.openpty()
    delays = []
    with started([*EDITOR, "--out", os.ttyname(port)], size) as terminal:
        terminal.wait_for("One-way cable")
        for key in "-+" * PRESSES:
            terminal.settle()
            while select.select([cable], [], [], 0.1)[0]:
                os.read(cable, 4096)
            pressed = time.perf_counter()
            terminal.press(key)
            if not select.select([cable], [], [], 5)[0]:
                sys.exit(f"The key {key} sent nothing:\n{terminal.settle()}")
            delays.append((time.perf_counter() - pressed) * 1000)
    os.close(cable)
    os.close(port)
    return delays


def first_paint(terminal, word=LAST_WORD):
    """Milliseconds from launch until the last word on the screen arrives."""
    painted = None
    while painted is None:
        if terminal.process.poll() is not None or time.perf_counter() > terminal.started + 30:
            sys.exit(f"The program never painted:\n{terminal.settle()}")
        for arrived, data in terminal.record(quiet=0.5, timeout=5):
            terminal.draw(data)
            if painted is None and word in terminal.text:
                painted = arrived
    return (painted - terminal.started) * 1000


def repaint(terminal, key):
    """Milliseconds until the last cell that `key` changes, and all the bytes that it causes."""
    before, count, changed = cells(terminal), terminal.byte_count, None
    pressed = time.perf_counter()
    terminal.press(key)
    while changed is None:
        if time.perf_counter() > pressed + 5:
            sys.exit(f"The key {key} changed nothing:\n{terminal.text}")
        for arrived, data in terminal.record(quiet=0.15, timeout=2):
            terminal.draw(data)
            if (after := cells(terminal)) != before:
                before, changed = after, arrived
    return (changed - pressed) * 1000, terminal.byte_count - count


def cells(terminal):
    return [dict(terminal.screen.buffer[row]) for row in range(terminal.screen.lines)]


def resident_mib(pid):
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024
