"""Judges of how full the unit's buffer gets. They share no code with fourop's own model."""

import runpy
from bisect import bisect_right
from functools import cache

from tests.support.needs import SHARED, lacking

FULL = 220
# By the number of instruments that answer, from the table in tx81z-load-and-compare.md.
NOTE_ON = {0: 0.9, 1: 5, 2: 10, 4: 13, 8: 24}
NOTE_OFF = {0: 0.9, 1: 1.7, 2: 2.3, 4: 3.2, 8: 7}


def shared(relative):
    path = SHARED / relative
    return path if path.exists() else lacking(f"needs {path}")


@cache
def _model():
    return runpy.run_path(str(shared("tools/load_model.py")))["peak_fill"]


def single_peak(log, omni=True, slowness=1.25):
    """The reference's model, which knows only the single side."""
    return _model()(log, omni, slowness=slowness)


def performance_peak(log, channels):
    """For a performance whose instruments listen to these channels. Programs name performances."""
    arrived = free = peak = 0
    reads = []
    for seconds, message in log:
        kind, answering = message[0] & 0xF0, channels.count(message[0] & 15)
        if kind in (0x80, 0x90):
            work = (NOTE_ON if kind == 0x90 and message[2] else NOTE_OFF)[answering]
        elif kind == 0xC0:
            work = 214 if answering == 8 else 120
        else:
            work = 42 if (kind, message[1]) == (0xB0, 10) else 1.4
        for _ in message:
            arrived = max(arrived, seconds * 1000) + 0.32
            reads.append(max(arrived, free))
            peak = max(peak, len(reads) - bisect_right(reads, arrived))
        free = reads[-1] + work
    return peak
