"""The real editor in a pseudo-terminal, heard where it hands sound to miniaudio's null device."""

import sys
import tempfile
import time
from contextlib import contextmanager
from statistics import median

import numpy as np

from fourop.sound.audio.card import PERIOD_MS, PERIODS
from fourop.sound.chip.tables import RATE
from tests.benchmarks.figures import Figure
from tests.support.tap import AUDIBLE, Tap
from tests.support.terminal import Terminal

BUFFER = PERIOD_MS * PERIODS / 1000
PRESSES = 15
REPEATS, REPEAT_SECONDS = 240, 1 / 30
# Four operators that never fade, with feedback and vibrato: the most that a note can cost.
HEAVY = ("op*.out=80", "op*.rr=15", "feedback=7", "lfo.pmd=20", "lfo.pms=3")


def measure():
    with editing((80, 24)) as (terminal, tap):
        yield Figure("first key to sound", key_to_sound(terminal, tap), 1000, "ms", "with loading")
        delays = [key_to_sound(terminal, tap) for _ in range(PRESSES)]
        detail = f"most {max(delays):.0f}; with all {BUFFER * 1000:.0f} ms of the buffer"
        yield Figure("key to sound", median(delays), 40, "ms", detail)
        terminal.record(quiet=4, timeout=4)
        yield Figure("key to sound, after a rest", key_to_sound(terminal, tap), 60, "ms")
    for name, size, keys in (("80x24", (80, 24), ""), ("160x50 with view", (160, 50), "V")):
        with editing(size) as (terminal, tap):
            terminal.type(keys)
            blocks = eight_notes_while_editing(terminal, tap)
        work = [(block.given - block.asked) * 1000 for block in blocks]
        detail = (
            f"in {len(blocks)} blocks of {PERIOD_MS} ms, "
            f"made in {median(work):.1f} ms, at most {max(work):.1f}"
        )
        yield Figure(f"drop-outs, {name}", drop_outs(blocks), 0, "", detail)


@contextmanager
def editor_with_tap(size, *options):
    with tempfile.TemporaryDirectory() as home:
        tap = Tap(home)
        folders = {f"XDG_{name}_HOME": home for name in ("CONFIG", "DATA", "STATE", "CACHE")}
        environment = folders | tap.environment | {"PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, "-m", "fourop", *options]
        with Terminal(command, size, environment, home) as terminal:
            yield terminal, tap


@contextmanager
def editing(size):
    with editor_with_tap(size) as (terminal, tap):
        terminal.wait_for("GlassHarp")
        terminal.type("i" + "".join(f":{setting}\r" for setting in HEAVY))
        terminal.wait_for(f"Set {HEAVY[-1]}")
        terminal.settle(0.5)
        yield terminal, tap


def key_to_sound(terminal, tap):
    """Milliseconds until the first audible sample has been through a full buffer."""
    pressed = time.monotonic()
    terminal.press("space")
    terminal.record(quiet=0.3, timeout=0.3)
    tap.wait_for(lambda: len(tap.sound(pressed)))
    block = next(block for block in tap.blocks(pressed) if block.audible)
    terminal.press("!")
    terminal.settle(0.3)
    tap.wait_for_silence()
    within = np.argmax(np.abs(block.samples) > AUDIBLE) / RATE
    return (block.asked - pressed + within + BUFFER) * 1000


def eight_notes_while_editing(terminal, tap):
    terminal.type("@ asdfghjk")
    terminal.wait_for("down")
    tap.hear(0.5)
    terminal.settle(1)
    began = time.monotonic()
    for repeat in range(REPEATS):
        terminal.press("-+"[repeat // 20 % 2])
        while (left := began + (repeat + 1) * REPEAT_SECONDS - time.monotonic()) > 0:
            terminal.record(quiet=left, timeout=left)
    blocks = tap.blocks(began)
    levels = [block.samples.std() for block in blocks]
    if not all(block.audible for block in blocks) or max(levels) < 3 * min(levels):
        sys.exit(f"The notes did not last, or the edits were not heard:\n{terminal.settle()}")
    return blocks


def drop_outs(blocks):
    """How often a card would have run dry. It asks for a block when it has room for one."""
    played = np.cumsum([len(block.samples) / RATE for block in blocks])
    punctual = min(block.asked - at for block, at in zip(blocks, played, strict=True))
    spare = BUFFER - PERIOD_MS / 1000
    late = [block.given - at - punctual > spare for block, at in zip(blocks, played, strict=True)]
    return int(np.sum(np.diff([0, *late]) == 1))
