"""A link on a fake clock, with a unit at the far end of a cable that takes time."""

from fourop.core.errors import LinkError
from fourop.core.midi import wire_time
from fourop.link.link import Link
from fourop.storage.settings import Pauses

_TICK = 0.002


class Bench:
    """Serves the link as both its port and its clock. No thread runs."""

    name = "bench"

    def __init__(self, unit=None, two_way=True, channel=0):
        self.unit = unit
        self.two_way = two_way
        self.time = 0.0
        self.log = []
        """Pairs of (time, message sent)."""
        self.unplugged = False
        self.on_the_way_out = self.on_the_way_back = lambda message: message
        self._replies = []
        self.link = Link(self, Pauses(), channel, clock=self)

    @property
    def sent(self):
        return [message for _, message in self.log]

    def run(self, seconds):
        self.link.pump(self.time)
        for _ in range(round(seconds / _TICK)):
            self.time += _TICK
            while self._replies and self._replies[0][0] <= self.time:
                self.deliver(self._replies.pop(0)[1])
            self.link.pump(self.time)

    def now(self):
        return self.time

    def wait(self, condition, seconds):
        self.run(_TICK)

    def listen(self, receiver):
        self.deliver = receiver

    def send(self, message):
        if self.unplugged:
            raise LinkError("The cable is out.")
        self.log.append((self.time, message))
        replies = self.unit.receive(self.on_the_way_out(message)) if self.unit else []
        if replies and self.two_way:
            data = self.on_the_way_back(b"".join(replies))
            self._replies.append((self.time + wire_time(len(message) + len(data)), data))

    def announce(self, messages):
        """The unit sends these unasked."""
        self._replies.append((self.time, b"".join(messages)))

    def present(self):
        return not self.unplugged

    def close(self):
        self.unplugged = True
