"""`--ssh` through a real sshd on loopback, and a relay that adds 100 ms of round trip.

Songs play for FOUROP_BENCH_SECONDS, and the line is cut FOUROP_BENCH_CUTS times.
"""

import os
import shlex
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from unittest import mock

from fourop.core.progress import Progress
from fourop.storage.settings import Settings
from fourop.transfers.connection import Connection, open_link
from fourop.transfers.conversations import find_unit, finish
from fourop.transfers.fetching import back_up
from tests.benchmarks import songs
from tests.benchmarks.figures import Figure
from tests.benchmarks.interface import EDITOR, SIZES, repaint, started
from tests.support.cut_line import faults_after_a_cut
from tests.support.jack import jack_server
from tests.support.relay import Relay
from tests.support.ssh import ssh_server
from tests.support.studio import PluggedUnit
from tests.support.units import random_unit

CUTS = int(os.environ.get("FOUROP_BENCH_CUTS", "100"))
DELAY = 0.05


def measure():
    with tempfile.TemporaryDirectory() as name, jack_server(songs.PERIOD):
        folder = Path(name)
        homes = {f"XDG_{kind}_HOME": name for kind in ("CONFIG", "DATA", "STATE")}
        with ssh_server(folder) as server, mock.patch.dict(os.environ, homes):
            with line_to(server):
                yield from backup_and_repaint(folder)
            with line_to(server, burst=0.1):
                path = songs.write_song(folder / "song.mid", songs.LONG)
                yield from songs.playing(path, "--ssh", "studio")
            yield cuts(server, folder)


@contextmanager
def line_to(server, **faults):
    with (
        Relay(server.port, DELAY, **faults) as relay,
        mock.patch.dict(os.environ, FOUROP_SSH=shlex.join(server.client(relay.port))),
    ):
        yield relay


def backup_and_repaint(folder):
    plugged = PluggedUnit(random_unit(), folder / "midi", true_speed=True)
    seconds, repaints = {}, {}
    for host in ("", "studio"):
        began = time.monotonic()
        with closing(open_link(Connection(str(plugged.path), ssh=host), Settings())) as link:
            opened = time.monotonic()
            find_unit(link)
            back_up(link, Progress())
            finish(link)
            seconds[host] = time.monotonic() - opened
        with started([*EDITOR, "--port", plugged.path, "--ssh", host], SIZES[0]) as terminal:
            terminal.wait_for("ch 1")
            terminal.settle(2.5)
            repaints[host] = median(repaint(terminal, key)[0] for key in "-+" * 15)
    plugged.unplug()
    detail = f"{seconds['studio']:.2f} s against {seconds['']:.2f}, after {opened - began:.1f} s"
    yield Figure("backup", seconds["studio"] / seconds[""], 1.3, "x", f"{detail} to log in")
    detail = f"{repaints['studio']:.1f} ms against {repaints['']:.1f} with a local port"
    yield Figure("key to repaint", repaints["studio"] / repaints[""], 1.2, "x", detail)


def cuts(server, folder):
    def cut(seed):
        (own := folder / f"cut{seed}").mkdir()
        return faults_after_a_cut(server, own, seed)

    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(cut, range(CUTS)))
    faults = {seed: found for seed, (found, _) in enumerate(outcomes) if found}
    detail = f"{sum(cut_short for _, cut_short in outcomes)} of {CUTS} cut short {faults or ''}"
    return Figure("cuts that did harm", len(faults), 0, "", detail)
