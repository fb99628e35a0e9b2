"""A sample dump each way over JACK, beside the time that its bytes take on a MIDI cable."""

import time
from contextlib import closing

from fourop.core.progress import Progress
from fourop.sound.audio.waves import Wave
from fourop.transfers.connection import Connection
from fourop.tx16w.transfers.connection import open_sampler
from fourop.tx16w.transfers.samples import receive_sample, send_sample
from tests.benchmarks.figures import Figure
from tests.support.jack import jack_server
from tests.support.sampler import BYTE, NAME, Sampler, noise, sampler_on_jack

_PACKETS = 200
_WIRE = (21 + 6 + _PACKETS * (127 + 6)) * BYTE


def measure():
    values = noise(60 * _PACKETS)
    wave = Wave.from_integers(values, 12, 50_000)
    # Each exchange waits for JACK's cycle twice, so a short one stands for a MIDI interface.
    with (
        jack_server(period=64),
        sampler_on_jack(Sampler(patience=1), cable=True),
        closing(open_sampler(Connection(NAME, api="jack"))) as link,
    ):
        start = time.monotonic()
        assert send_sample(link, wave, 0, 0, Progress())
        yield _figure("sample sent", start)
        start = time.monotonic()
        assert receive_sample(link, 0, 0, Progress()).integers(12).tolist() == values
        yield _figure("sample received", start)


def _figure(name, start):
    seconds = time.monotonic() - start
    detail = f"{seconds:.2f} s against {_WIRE:.2f} s of wire time"
    return Figure(name, seconds / _WIRE, 1.15, "x", detail)
