"""Storing and restoring, on a model of a true-speed cable and the firmware's busy times."""

import os
import tempfile
from unittest import mock

from fourop.core.progress import Progress
from fourop.transfers import storing
from fourop.transfers.conversations import find_unit
from fourop.tx81z.dumps import Dump
from fourop.tx81z.voice import Voice
from fourop.unit.memory import MEMORY_KINDS
from tests.benchmarks.figures import Figure
from tests.support.slow_unit import SlowBench
from tests.support.units import press, random_unit


def seconds(write, presses):
    unit = random_unit(protect=1)
    press(unit, presses)
    bench = SlowBench(unit)
    find_unit(bench.link)
    write(bench.link, [Dump(kind, unit.memory[kind]) for kind in MEMORY_KINDS])
    bench.link.settle()
    return bench.time


def store(link, backup):
    storing.store(link, 6, Voice.initial(), Progress())


def restore(link, backup):
    storing.restore(link, backup, Progress())


def measure():
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, XDG_DATA_HOME=home):
        for name, write, limit in [("store a voice", store, 3.5), ("restore", restore, 9.5)]:
            for side, presses in [("single", ""), ("performance", "play")]:
                yield Figure(f"{name}, {side} side", seconds(write, presses), limit, "s")
