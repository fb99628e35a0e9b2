"""A unit on a real port, a pseudo-terminal, whose buttons, power and plug a test can work."""

import os
import select
import threading
import time
import tty

from fourop.core.midi import Splitter, wire_time
from fourop.link.traffic import Direction, Traffic
from tests.support.units import press


class PluggedUnit:
    """With `true_speed`, each message takes as long as it would on a MIDI cable."""

    def __init__(self, unit, path, true_speed=False):
        self.unit, self.path, self.true_speed = unit, path, true_speed
        self.heard, self.times, self.wire = [], [], bytearray()
        self._lock = threading.RLock()
        self.plug_in()

    def plug_in(self):
        self._far, self._near = os.openpty()
        tty.setraw(self._near)
        self.path.symlink_to(os.ttyname(self._near))
        self.plugged = True
        self._server = threading.Thread(target=self._serve, daemon=True)
        self._server.start()

    def unplug(self):
        if self.plugged:
            self.plugged = False
            self._server.join()
            self.path.unlink()
            os.close(self._far)
            os.close(self._near)

    def press(self, words):
        with self._lock:
            replies = press(self.unit, words)
        self._reply(replies)

    def _serve(self):
        splitter = Splitter()
        while self.plugged:
            if select.select([self._far], [], [], 0.02)[0]:
                self.wire += (data := os.read(self._far, 9999))
                for message in splitter.feed(data):
                    with self._lock:
                        self.times.append(time.monotonic())
                        self.heard.append(message)
                        replies = self.unit.receive(message)
                    if self.true_speed and message[0] == 0xF0:
                        time.sleep(wire_time(len(message) + sum(map(len, replies))))
                    self._reply(replies, for_one=True)

    def _reply(self, replies, for_one=False):
        if self.plugged:
            os.write(self._far, b"".join(replies))


class Studio(PluggedUnit):
    """It also knows when an editor in this process has nothing more on the cable."""

    def __init__(self, unit, path, monkeypatch):
        self._in_flight = {Direction.OUT: 0, Direction.IN: 0}
        note = Traffic.note

        def counted(traffic, now, way, message):
            with self._lock:
                self._in_flight[Direction.OUT if way is Direction.OUT else Direction.IN] += 1
            note(traffic, now, way, message)

        monkeypatch.setattr(Traffic, "note", counted)
        super().__init__(unit, path)

    def plug_in(self):
        self._in_flight = dict.fromkeys(self._in_flight, 0)
        super().plug_in()

    def settle(self, editor):
        """Until neither the editor, the unit nor the cable has anything left to do."""
        deadline, calm = time.monotonic() + 30, 0
        while calm < 2:
            assert time.monotonic() < deadline, self._in_flight
            editor.settle()
            calm = 0 if self.plugged and any(self._in_flight.values()) else calm + 1
            time.sleep(0 if calm else 0.001)
        return editor

    def _reply(self, replies, for_one=False):
        with self._lock:
            self._in_flight[Direction.IN] -= len(replies)
            self._in_flight[Direction.OUT] -= for_one
        super()._reply(replies)
