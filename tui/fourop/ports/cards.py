"""What Linux says about its sound cards: where each is plugged in, and its MIDI sockets."""

import re
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

PROC = Path("/proc/asound")
_SYSFS = Path("/sys/class/sound")
_CARD = re.compile(r"^ *(\d+) \[.*?\]: .*? - (.*)\n(.*)", re.MULTILINE)
_USB_PATH = re.compile(r" at (usb-\S+),")
LONGEST_STALL = 3.0
_GLANCE_SECONDS = 0.005

duplicates: set[str] = set()
"""The models of which two have been seen at once. One of those never stands in for another."""


class Card(NamedTuple):
    model: str
    place: str
    """Such as `usb-0000:00:14.0-2`. Unlike the number, it does not follow the order of plugging."""


def cards() -> dict[int, Card]:
    found = {
        int(number): Card(model.strip(), _place(number, description))
        for number, model, description in _CARD.findall(_read(PROC / "cards"))
    }
    counts = Counter(card.model for card in found.values())
    duplicates.update(model for model, count in counts.items() if count > 1)
    return found


class Socket(NamedTuple):
    card: int
    device: int
    subdevice: int

    def description(self) -> str:
        return self._report().partition("\n")[0].strip()

    def siblings(self, output: bool) -> int:
        """How many sockets its device has in one direction."""
        return len(re.findall(rf"(?m)^{'Output' if output else 'Input'} \d+$", self._report()))

    def wait_for_backlog(self, most: int, present: Callable[[], bool]) -> bool:
        """Block until at most that many bytes wait in the kernel. False if they never leave."""
        least, deadline = None, 0.0
        while (waiting := self._backlog()) > most:
            if least is None or waiting < least:
                least, deadline = waiting, time.monotonic() + LONGEST_STALL
            if time.monotonic() > deadline or not present():
                return False
            time.sleep(_GLANCE_SECONDS)
        return True

    def _backlog(self) -> int:
        pattern = rf"Output {self.subdevice}\n(?: .*\n)*? +Buffer size *: (\d+)\n +Avail *: (\d+)"
        sizes = re.search(pattern, self._report())
        return int(sizes[1]) - int(sizes[2]) if sizes else 0

    def _report(self) -> str:
        return _read(PROC / f"card{self.card}" / f"midi{self.device}")


def _place(number: str, description: str) -> str:
    if path := _USB_PATH.search(description):
        return path[1]
    # The kernel cuts a long description short, and other buses have no path in it.
    device = _SYSFS / f"card{number}" / "device"
    return f"bus-{device.resolve().name}" if device.exists() else ""


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
