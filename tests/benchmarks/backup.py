"""A whole backup over a cable of true speed, beside the time that its bytes take on the wire."""

import tempfile
import time
from contextlib import closing
from pathlib import Path

from fourop.core.midi import wire_time
from fourop.core.progress import Progress
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection, open_link
from fourop.transfers.fetching import back_up
from fourop.tx81z.dumps import request
from tests.benchmarks.figures import Figure
from tests.support.studio import PluggedUnit
from tests.support.units import random_unit


def measure():
    with tempfile.TemporaryDirectory() as folder:
        plugged = PluggedUnit(random_unit(), Path(folder, "midi"), true_speed=True)
        with closing(open_link(Connection(str(plugged.path), channel=0), Settings())) as link:
            start = time.monotonic()
            dumps = back_up(link, Progress())
            link.settle()
            seconds = time.monotonic() - start
        plugged.unplug()
    wire = wire_time(sum(len(request(d.kind, 0)) + d.kind.wire_size for d in dumps))
    detail = f"{seconds:.2f} s against {wire:.2f} s of wire time"
    yield Figure("whole backup", seconds / wire, 1.3, "x", detail)
