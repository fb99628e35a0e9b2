"""A unit on a real port, a pseudo-terminal, whose buttons, power and plug a test can work."""

import os
import select
import threading
import time

from fourop.core.midi import Splitter
from fourop.link.traffic import Direction, Traffic
from tests.support.units import press


class Studio:
    def __init__(self, unit, path, monkeypatch):
        self.unit, self.path, self.heard = unit, path, []
        self._lock = threading.RLock()
        self._in_flight = {Direction.OUT: 0, Direction.IN: 0}
        note = Traffic.note

        def counted(traffic, now, way, message):
            with self._lock:
                self._in_flight[Direction.OUT if way is Direction.OUT else Direction.IN] += 1
            note(traffic, now, way, message)

        monkeypatch.setattr(Traffic, "note", counted)
        self.plug_in()

    def plug_in(self):
        self._far, self._near = os.openpty()
        self._in_flight = dict.fromkeys(self._in_flight, 0)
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

    def settle(self, editor):
        """Until neither the editor, the unit nor the cable has anything left to do."""
        deadline, calm = time.monotonic() + 30, 0
        while calm < 2:
            assert time.monotonic() < deadline, self._in_flight
            editor.settle()
            calm = 0 if self.plugged and any(self._in_flight.values()) else calm + 1
            time.sleep(0 if calm else 0.001)
        return editor

    def _serve(self):
        splitter = Splitter()
        while self.plugged:
            if select.select([self._far], [], [], 0.02)[0]:
                for message in splitter.feed(os.read(self._far, 9999)):
                    with self._lock:
                        self.heard.append(message)
                        replies = self.unit.receive(message)
                    self._reply(replies, for_one=True)

    def _reply(self, replies, for_one=False):
        with self._lock:
            self._in_flight[Direction.IN] -= len(replies)
            self._in_flight[Direction.OUT] -= for_one
        if self.plugged:
            os.write(self._far, b"".join(replies))
