"""A whole backup over JACK, beside the least that a MIDI cable and the unit allow."""

import time
from contextlib import closing

from fourop.core.midi import wire_time
from fourop.core.progress import Progress
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection, open_link
from fourop.transfers.fetching import back_up
from fourop.tx81z.dumps import request
from tests.benchmarks.figures import Figure
from tests.support.jack import jack_server
from tests.support.simulator import simulator


def measure():
    settings, connection = Settings(), Connection("fourop TX81Z", channel=0, api="jack")
    with jack_server(), simulator(), closing(open_link(connection, settings)) as link:
        start = time.monotonic()
        dumps = back_up(link, Progress())
        link.settle()
        seconds = time.monotonic() - start
    wire = wire_time(sum(len(request(d.kind, 0)) + d.kind.wire_size for d in dumps))
    least = wire + len(dumps) * settings.pauses.parameter / 1000
    detail = f"{seconds:.2f} s against {least:.2f} s of wire time and pauses"
    yield Figure("whole backup", seconds / least, 1.3, "x", detail)
