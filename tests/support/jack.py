"""Real MIDI ports without a sound card: JACK's dummy driver, and a probe to plug into it."""

import fcntl
import os
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from fourop.ports.rtmidi_library import close_client, rtmidi
from tests.support import needs

_MOST_SERVERS = 8


def environment(server):
    """The variables that lead JACK's clients to `server`, and to no other."""
    return {"JACK_DEFAULT_SERVER": server, "JACK_NO_START_SERVER": "1"}


@contextmanager
def jack_server(period=256):
    """Runs a private server, which this process and its children then use. Yields its name."""
    needs.jack_ports()
    jackd, jack_wait = needs.program("jackd"), needs.program("jack_wait")
    with ExitStack() as stack:
        name, log = stack.enter_context(_free_name())
        stack.enter_context(mock.patch.dict(os.environ, environment(name)))
        # With --sync the server waits for a late client. Otherwise a busy machine loses messages.
        options = ["--name", name, "--no-realtime", "--sync", "--timeout", "200"]
        driver = ["-d", "dummy", "--rate", "48000", "--period", str(period)]
        server = subprocess.Popen([jackd, *options, *driver], stdout=log, stderr=log)
        stack.callback(_stop, server)
        deadline = time.monotonic() + 30
        while subprocess.run([jack_wait, "--check"], capture_output=True).stdout != b"running\n":
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"jackd did not start:\n{Path(log.name).read_text()}")
            time.sleep(0.05)
        yield name


@contextmanager
def _free_name():
    """A name that no running server has, and the log file whose lock reserves it.

    JACK has room for eight servers, and frees a crashed one's place only when its name is reused.
    """
    for number in range(_MOST_SERVERS):
        name = f"fourop-test-{os.getuid()}-{number}"
        with Path(tempfile.gettempdir(), f"{name}.log").open("a") as log:
            try:
                fcntl.flock(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            log.truncate(0)
            yield name, log
            return
    raise RuntimeError(f"{_MOST_SERVERS} test servers are running, and JACK allows no more")


def _stop(server):
    server.terminate()
    try:
        server.wait(10)
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()


class Arrival(NamedTuple):
    time: float
    """Seconds after the probe's first message, by JACK's clock: good to one period of 5 ms."""
    message: bytes


class Probe:
    """The far end of a pair of MIDI cables: an input and an output with `name` in their names.

    `answer` is given each message that arrives, and returns the messages to send back, if any.
    """

    def __init__(self, name="probe", answer=None):
        self.name = name
        self.answer = answer
        self.arrivals = []
        self._input = rtmidi().input("jack", name)
        self._input.ignore_types(sysex=False, timing=False, active_sense=False)
        self._input.open_virtual_port("in")
        self._output = rtmidi().output("jack", name)
        self._output.open_virtual_port("out")
        self._changed = threading.Condition()
        self._closing = threading.Event()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def messages(self):
        return [arrival.message for arrival in self.arrivals]

    def send(self, *messages):
        with self._changed:
            for message in messages:
                self._output.send_message(message)

    def clear(self):
        with self._changed:
            self.arrivals.clear()

    def wait_for(self, wanted, timeout=15):
        """Returns all the messages so far, once they satisfy `wanted`.

        That is one message's bytes, a number of messages, or a function of the list.
        """

        def satisfied():
            if isinstance(wanted, int):
                return len(self.arrivals) >= wanted
            return wanted(self.messages) if callable(wanted) else wanted in self.messages

        with self._changed:
            if not self._changed.wait_for(satisfied, timeout):
                heard = "\n".join(message[:24].hex(" ") for message in self.messages)
                raise AssertionError(f"Waited for {wanted!r}, but heard:\n{heard or 'nothing'}")
            return self.messages

    def close(self):
        if self._closing.is_set():
            return
        self._closing.set()
        self._listener.join()
        close_client(self._input)
        close_client(self._output)

    def _listen(self):
        # A callback would make JACK's thread wait for Python's lock, and can deadlock on closing.
        clock = 0.0
        while not self._closing.wait(0.002):
            while event := self._input.get_message():
                message, clock = bytes(event[0]), clock + event[1]
                with self._changed:
                    self.arrivals.append(Arrival(clock, message))
                    self._changed.notify_all()
                if self.answer:
                    self.send(*self.answer(message) or ())
