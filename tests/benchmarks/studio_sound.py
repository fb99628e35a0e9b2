"""Hearing a far unit, through a real sshd and 100 ms of round trip. JACK is the studio.

Drop-outs are counted in a note that is held for FOUROP_BENCH_SECONDS.
"""

import os
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from fourop.sound.chip.tables import RATE
from tests.benchmarks.figures import Figure
from tests.benchmarks.listening import drop_outs, editor_with_tap, key_to_sound
from tests.benchmarks.ssh import DELAY, line_to
from tests.support.jack import jack_server
from tests.support.sounding_studio import INPUT, plug_in, sine_synth
from tests.support.ssh import ssh_server
from tests.support.tap import AUDIBLE

SECONDS = float(os.environ.get("FOUROP_BENCH_SECONDS", "10"))
PRESSES = 7
FAR = ("--ssh", "studio", "--api", "jack", "--out", "midisine")


def measure():
    with (
        tempfile.TemporaryDirectory() as folder,
        jack_server(),
        sine_synth(),
        ssh_server(Path(folder)) as server,
    ):
        for rate, slack in ((1000, 100), (256, 150)):
            with (
                line_to(server, rate=rate * 1000),
                editor_with_tap((80, 24), *FAR) as (terminal, tap),
            ):
                terminal.wait_for("One-way cable")
                if rate == 1000:
                    terminal.type("SHmodel\r")
                    terminal.settle(2)
                    yield Figure("key to the model's sound", delay(terminal, tap), 40, "ms")
                terminal.type("Hreal\r")
                terminal.wait_for(INPUT)
                terminal.type(f"{INPUT}\r")
                plug_in()
                terminal.record(quiet=3, timeout=3)
                name, limit = f"real sound, {rate} kbit/s", 2000 * DELAY + slack
                yield Figure(f"key to {name}", delay(terminal, tap), limit, "ms")
                yield Figure(
                    f"drop-outs, {rate} kbit/s", gaps(terminal, tap), 0, "", f"{SECONDS} s"
                )


def delay(terminal, tap):
    return median(key_to_sound(terminal, tap) for _ in range(PRESSES))


def gaps(terminal, tap):
    """Silences of a millisecond or more, and times that the card would have run dry."""
    terminal.type("@ ")
    terminal.record(quiet=0.5, timeout=0.5)  # jack_midisine misses the second of two at once.
    terminal.press("a")
    tap.hear(0.3)
    began = time.monotonic()
    while (left := began + SECONDS - time.monotonic()) > 0:
        terminal.press("a")  # As a held key repeats.
        terminal.record(quiet=min(left, 0.05), timeout=min(left, 0.05))
    blocks = [block for block in tap.blocks(began) if block.asked < began + SECONDS]
    heard = np.flatnonzero(np.abs(np.concatenate([block.samples for block in blocks])) > AUDIBLE)
    length = sum(len(block.samples) for block in blocks)
    return int(np.sum(np.diff(heard, prepend=0, append=length) > RATE / 1000)) + drop_outs(blocks)
