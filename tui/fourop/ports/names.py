"""Which port a name means, now that numbers may have changed and interfaces may have moved.

`NAME at PLACE` means only the interface that is plugged in there. `NAME last at PLACE` also
means the only one of its kind elsewhere, unless two of that kind have ever been seen.
"""

import re
import sys
from collections.abc import Sequence
from typing import NamedTuple

from fourop.core.errors import LinkError
from fourop.ports import cards
from fourop.ports.cards import Card, Socket

_PLACED = re.compile(r"(.*?)( last)? at ((?:usb|bus)-\S+)")
_ALSA_NUMBERS = re.compile(r" \d+:\d+(?=(?: last)? at (?:usb|bus)-\S+$|$)")
_RAW_NUMBERS = re.compile(r"^hw:\d+,(\d+)(?:,(\d+))?")
_WINDOWS_INDEX = re.compile(r" \d+$")


class PortInfo(NamedTuple):
    """A port that is there now."""

    api: str
    name: str
    """As the MIDI system has it."""
    card: Card | None = None
    socket: Socket | None = None

    @property
    def place(self) -> str:
        return self.card.place if self.card else ""

    @property
    def has_duplicate(self) -> bool:
        return bool(self.card and self.card.place and self.card.model in cards.duplicates)

    @property
    def full_name(self) -> str:
        return f"{self.name} at {self.place}" if self.has_duplicate else self.name

    @property
    def title(self) -> str:
        """What to call it in messages."""
        name = stable_name(self.full_name)
        return _WINDOWS_INDEX.sub("", name) if self.api == "windows" else name

    @property
    def name_to_keep(self) -> str:
        """What finds it again, and no other."""
        lone = self.place and not self.has_duplicate
        return stable_name(f"{self.name} last at {self.place}" if lone else self.full_name)

    @property
    def loops_back(self) -> bool:
        return "midi through" in self.name.casefold().replace("-", " ")

    def is_called(self, name: str) -> bool:
        """Whether that is its whole name, but for the numbers that plugging in changes."""
        return self._steady(name) == self._steady(self.name)

    def _steady(self, name: str) -> str:
        if self.api == "windows":
            name = _WINDOWS_INDEX.sub("", name)
        name = _RAW_NUMBERS.sub(lambda numbers: f"hw:{numbers[1]},{numbers[2] or 0}", name)
        return stable_name(name).casefold()


def stable_name(name: str) -> str:
    """A port's name without ALSA's numbers, which change when it is plugged in again."""
    return _ALSA_NUMBERS.sub("", name)


def choose(wanted: str, ports: Sequence[PortInfo], whole: bool = False) -> PortInfo | None:
    """The one port that a name means. Unless it is known to be `whole`, part of one will do."""
    name, may_move, place = _parts(wanted)
    namesakes = [port for port in ports if port.is_called(name)]
    if place:
        candidates = namesakes if namesakes or whole else _containing(name, ports)
        matches = [port for port in candidates if port.place == place]
        if may_move and not matches:
            matches = [port for port in namesakes if not port.has_duplicate]
    elif exact := [port for port in ports if port.name == name]:
        matches = exact
    elif namesakes:
        # Numbers that are not there now may have been those of an unplugged duplicate.
        numbered = name != stable_name(name) or _RAW_NUMBERS.match(name)
        matches = [port for port in namesakes if not (numbered and port.has_duplicate)]
    else:
        matches = [] if whole else _containing(name, ports)
    if len(matches) > 1:
        names = " or ".join(port.full_name for port in matches)
        raise LinkError(f"'{wanted}' could mean {names}: give more of the name.")
    return matches[0] if matches else None


def match_port(wanted: str, names: Sequence[str]) -> str | None:
    """The same, among open ports, of which only the titles are known."""
    if sys.platform == "win32":
        wanted = _WINDOWS_INDEX.sub("", wanted)
    ports = {}
    for title in names:
        name, _, place = _parts(title)
        ports[PortInfo("", name, Card("", place) if place else None)] = title
        if place:  # Only a duplicate's title has one.
            wanted = wanted.replace(" last at ", " at ")
    chosen = choose(wanted, list(ports))
    return ports[chosen] if chosen else None


def _parts(text: str) -> tuple[str, bool, str]:
    """The name, whether the interface may have moved, and its place."""
    if placed := _PLACED.fullmatch(text):
        return placed[1], bool(placed[2]), placed[3]
    return text, False, ""


def _containing(part: str, ports: Sequence[PortInfo]) -> list[PortInfo]:
    """`Port 1` is no part of `Port 10`."""
    pattern = re.compile(re.escape(part) + r"(?!(?<=\d)\d)", re.IGNORECASE)
    return [port for port in ports if pattern.search(port.full_name)]
