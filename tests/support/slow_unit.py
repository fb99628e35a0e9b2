"""A bench whose cable has MIDI's true speed, and whose unit is as slow as the firmware.

The busy times are the upper ends of those in the reference's table, in seconds.
"""

from fourop.core.midi import PROGRAM, wire_time
from fourop.tx81z.dumps import Kind, read_dump
from fourop.tx81z.messages import Button, Group, pressed_button, read_change
from tests.support.bench import Bench

_HOST_DELAY = 0.01
_DUMPS = {Kind.VMEM: 0.19, Kind.PMEM: 0.19, Kind.VCED: 0.086, Kind.PCED: 0.146, Kind.ACED: 0}
_SLOW_GROUPS = (Group.VCED, Group.ACED, Group.PCED)


class SlowBench(Bench):
    def __init__(self, unit):
        super().__init__(unit)
        self._arrived = self._free = 0.0
        self._waiting = []
        self.peak_fill = 0

    def send(self, message):
        self.log.append((self.time, message))
        start = max(self._arrived, self.time)
        self._arrived = start + wire_time(len(message))
        read_at = max(self._free, start)
        self._waiting = [(at, size) for at, size in self._waiting if at > start]
        if read_at > start:
            self._waiting.append((read_at, min(len(message), (read_at - start) / wire_time(1))))
        self.peak_fill = max(self.peak_fill, sum(size for _, size in self._waiting))

        side, memory = self.unit.side, dict(self.unit.memory)
        data = b"".join(self.unit.receive(message))
        busy = _busy(message, self.unit.side is not side, bool(data), memory != self.unit.memory)
        self._free = max(self._free, self._arrived) + busy + wire_time(len(data))
        if data:
            self._replies.append((self._free + _HOST_DELAY, data))


def _busy(message, crossed, replied, stored):
    if message[0] & 0xF0 == PROGRAM:
        return 0.268 if crossed else 0.087
    if dump := read_dump(message):
        return _DUMPS.get(dump.kind, 0.04)
    if crossed:
        return 0.19
    if (change := read_change(message)) is None:
        return 0.01
    if change.group is not Group.SWITCH:
        return 0.033 if change.group in _SLOW_GROUPS else 0.027
    if pressed_button(change) in (None, Button.RESET):
        return 0.001
    return 0.087 if replied else 0.07 if stored else 0.01
