"""Cutting the line in the middle of a write, and checking what that leaves in the unit."""

import os
import shlex
import subprocess
import sys
import time
from random import Random

from fourop.core.midi import Splitter
from fourop.tx81z.dumps import Dump, Kind, read_dump
from fourop.tx81z.messages import System
from fourop.tx81z.voice import Voice, bank_dump
from fourop.unit.memory import MEMORY_KINDS
from tests.support.relay import Relay
from tests.support.studio import PluggedUnit
from tests.support.timelines import hanging
from tests.support.units import press, random_unit

_MESSAGES = {"send": 50, "restore": 43}
"""About how many each write takes."""


def faults_after_a_cut(server, folder, seed):
    """Returns what is wrong, and whether the command was in fact cut short."""
    chance, unit = Random(seed), random_unit(protect=1, program_change=seed % 2, combine=seed % 2)
    press(unit, "edit dec play")
    before, owners = dict(unit.memory), unit.voice.name
    verb = chance.choice(list(_MESSAGES))
    path = folder / "new.syx"
    new = [Dump(kind, before[kind]) for kind in MEMORY_KINDS if kind is not Kind.VMEM]
    dumps = Voice.initial().dumps() if verb == "send" else [bank_dump([]), *new]
    path.write_bytes(b"".join(dump.message() for dump in dumps))
    plugged = PluggedUnit(unit, folder / "midi", true_speed=True)
    with Relay(server.port, delay=0.05) as relay:
        env = {f"XDG_{kind}_HOME": str(folder / kind) for kind in ("CONFIG", "DATA", "STATE")}
        env = os.environ | env | {"FOUROP_SSH": shlex.join(server.client(relay.port))}

        def start(*words):
            command = [sys.executable, "-m", "fourop", *words, "--ssh", "studio", "--yes"]
            command += ["--port", plugged.path]
            return subprocess.Popen(command, env=env, stdout=-1, stderr=-2, text=True)

        writer = start(verb, path, *(["--store", "I07"] if verb == "send" else []))
        moment = chance.randrange(1, _MESSAGES[verb])
        while len(plugged.heard) < moment and writer.poll() is None:
            time.sleep(0.002)
        time.sleep(chance.uniform(0, 0.15))
        relay.cut()
        said = writer.communicate(timeout=60)[0]
        _wait_for_quiet(plugged)
        messages = Splitter().feed(bytes(plugged.wire))
        kinds = [dump.kind for dump in map(read_dump, messages) if dump]
        checks = {
            "a message is half sent": b"".join(messages) == plugged.wire
            and all(message[0] != 0xF0 or message[-1] == 0xF7 for message in messages),
            "a voice is half sent": kinds.count(Kind.ACED) == kinds.count(Kind.VCED),
            "a note hangs": not hanging(messages),
            "the owner's voice is gone": unit.voice.name == owners or writer.returncode == 0,
            "protect is off": unit.setting(System.PROTECT),
            "a setting is changed": all(
                unit.memory[kind] == before[kind] for kind in (Kind.SYSTEM, Kind.PROGRAMS)
            ),
            f"it said {said!r}": writer.returncode == 0 or "has dropped" in said,
        }
        if unit.memory != before:
            start("restore", "last").communicate(timeout=60)
            checks["the snapshot does not restore it"] = unit.memory == before
    plugged.unplug()
    return [fault for fault, sound in checks.items() if not sound], writer.returncode != 0


def _wait_for_quiet(plugged):
    """The far end pauses for less than this between the things that it puts back."""
    size = -1
    while size != len(plugged.wire):
        size = len(plugged.wire)
        time.sleep(2.5)
