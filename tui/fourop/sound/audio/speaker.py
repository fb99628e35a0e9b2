"""The computer's loudspeaker, as the rest of fourop sees it.

The sound is made by `card.py`, in a process that starts with the first note. Painting
then cannot starve it of Python's lock, and nothing that a driver prints can reach the screen.
"""

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from queue import SimpleQueue
from subprocess import DEVNULL, PIPE, Popen
from typing import TYPE_CHECKING, NamedTuple

from fourop.core.midi import BEND, CONTROL, PRESSURE, SYSEX, starts_note
from fourop.unit.unit import Unit

if TYPE_CHECKING:
    from fourop.sound.audio.packets import Block
    from fourop.sound.audio.waves import Wave
    from fourop.sound.patch import Patch

READY, NO_CARD = b"ready\n", 3
"""What the process prints once it can play, and its exit status when it cannot."""
LONGEST_TAIL = 3.0
_LONGEST_START = 10.0
_LONGEST_WAVE = 60.0
_MOST_WAITING = 100


class Command(Enum):
    STOP_WAVE = auto()
    UNPLUG = auto()
    """Silence the unit at once, and forget its controllers."""
    END_STREAM = auto()
    FINISH = auto()
    """Let the sound die away, and end."""


class Streamed(NamedTuple):
    block: "Block"


class AudioEvent(NamedTuple):
    time: float
    """By `time.monotonic`, which all processes share."""
    what: "bytes | Patch | Wave | Streamed | Command"


class Speaker:
    """Any thread may call it. Only `wait_until_ready`, `finish` and `close` block."""

    def __init__(self, on_notice: Callable[[str], object], wanted: bool = True) -> None:
        """`on_notice` may be called on any thread. It is told once if nothing can be heard."""
        self._on_notice = on_notice
        self._working = wanted and os.environ.get("FOUROP_AUDIO") != "off"
        self._patch: Patch | None = None
        self._controllers: dict[bytes, bytes] = {}
        """Where each was left, until the unit's first note."""
        self._stood_in: set[str] = set()
        self._events: SimpleQueue[AudioEvent | None] = SimpleQueue()
        self._ready = threading.Event()
        self._starting = threading.Lock()
        self._thread: threading.Thread | None = None
        self._process: Popen[bytes] | None = None

    def follow(self, unit: Unit, message: bytes) -> None:
        """Make the sound of a unit that has just received `message`."""
        if not self._working or not message:
            return
        kind = message[0] & 0xF0
        is_note = len(message) == 3 and starts_note(message)
        if self._patch is None and not is_note:
            if kind in (CONTROL, BEND, PRESSURE):
                self._controllers[message[: 2 if kind == CONTROL else 1]] = message
            return
        from fourop.sound.patch import Patch

        self.wake()
        if (patch := Patch.of(unit)) != self._patch:
            self._patch = patch
            self._announce(patch.stand_ins)
            self._send(patch)
        while self._controllers:
            self._send(self._controllers.pop(next(iter(self._controllers))))
        if kind != SYSEX:
            self._send(message)

    def unplug(self) -> None:
        """The unit that was being followed has gone."""
        self._patch, self._controllers = None, {}
        self._send(Command.UNPLUG)

    def play_wave(self, wave: "Wave") -> None:
        """In place of any other. A loop is repeated for a couple of seconds."""
        from fourop.sound.audio.waves import check_rate

        check_rate(wave.rate)
        if wave.seconds > _LONGEST_WAVE:
            wave = replace(wave, samples=wave.samples[: int(_LONGEST_WAVE * wave.rate)], loop=None)
        self.wake()
        self._send(wave)

    def stream(self, block: "Block") -> None:
        """The next of an input's sound."""
        if self._events.qsize() < _MOST_WAITING:
            self._send(Streamed(block))

    def end_stream(self) -> None:
        self._send(Command.END_STREAM)

    def stop(self) -> None:
        """Stop the wave."""
        self._send(Command.STOP_WAVE)

    def wake(self) -> None:
        """Start loading, because a sound is about to be wanted."""
        with self._starting:
            if self._working and not self._thread:
                self._thread = threading.Thread(target=self._run, name="speaker", daemon=True)
                self._thread.start()

    def wait_until_ready(self) -> None:
        self.wake()
        if self._thread:
            self._ready.wait(_LONGEST_START)

    def finish(self) -> None:
        """Wait for the last notes to die away, and close."""
        self._send(Command.FINISH)
        self._events.put(None)
        if self._thread:
            self._thread.join(LONGEST_TAIL + 1)
        self.close()

    def close(self) -> None:
        with self._starting:
            self._working = False
        self._events.put(None)
        if self._process:
            self._process.terminate()
        if self._thread:
            self._thread.join(1)

    def _announce(self, stand_ins: dict[str, str]) -> None:
        for name in sorted(stand_ins.keys() - self._stood_in)[:1]:
            self._on_notice(
                f"The virtual unit knows {name.strip()} only by name, "
                f"so {stand_ins[name].strip()} sounds in its place."
            )
        self._stood_in.update(stand_ins)

    def _send(self, what: "bytes | Patch | Wave | Streamed | Command") -> None:
        if self._working and self._thread:
            self._events.put(AudioEvent(time.monotonic(), what))

    def _run(self) -> None:
        with suppress(OSError), self._launch() as process:
            self._process = process
            assert process.stdin and process.stdout
            if self._working and READY in process.stdout:
                self._ready.set()
                while event := self._events.get():
                    pickle.dump(event, process.stdin)
                    process.stdin.flush()
        status = self._process.wait() if self._process else None
        if self._working and status != 0:
            cause = "There is no sound card" if status == NO_CARD else "The sound has stopped"
            self._on_notice(f"{cause}, so nothing is heard. 'fourop render' writes a WAV file.")
        self._working = False
        self._ready.set()

    def _launch(self) -> Popen[bytes]:
        return Popen(
            # -P keeps the working folder, which may hold anything, off the import path.
            [sys.executable, "-P", "-m", "fourop.sound.audio.card"],
            stdin=PIPE,
            stdout=PIPE,
            stderr=DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is not for it. It ends when its input does.
        )
