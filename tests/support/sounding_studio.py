"""A studio in JACK: `jack_midisine` answers notes with a tone, and the far end captures it."""

import subprocess
import time
from contextlib import contextmanager

from tests.support import needs

INPUT = "JACK: Default Capture Device"


@contextmanager
def sine_synth():
    """Its MIDI port is called midisine."""
    with subprocess.Popen([needs.program("jack_midisine")], stdout=subprocess.DEVNULL) as synth:
        try:
            _wait_for_port("midisine:audio_out")
            yield
        finally:
            synth.terminate()


def ports():
    return subprocess.run([needs.program("jack_lsp")], capture_output=True, text=True).stdout


def plug_in():
    """Into the far end, once that is capturing."""
    for name in ("fourop-input:capture0", "fourop-input:capture1"):
        deadline, command = time.monotonic() + 30, ["jack_connect", "midisine:audio_out", name]
        while subprocess.run(command, capture_output=True).returncode:
            assert time.monotonic() < deadline, ports()
            time.sleep(0.1)


def _wait_for_port(name):
    deadline = time.monotonic() + 30
    while name not in ports():
        assert time.monotonic() < deadline
        time.sleep(0.05)
