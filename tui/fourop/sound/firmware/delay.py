"""The delay effect, which is made of extra notes on the first instrument's channels."""

from dataclasses import dataclass

from fourop.sound.firmware.channels import Key
from fourop.sound.firmware.keys import Keys
from fourop.tx81z.effects import echoes
from fourop.tx81z.setup import Effects

_SLOTS = 4


@dataclass
class _Echoing:
    """One played note. Each of its echoes goes down, and later up, a gap after the one before."""

    played: int
    gap: int
    to_press: list[tuple[Key, int]]
    to_lift: list[Key]
    press_at: int
    lift_at: int | None = None


class Delay:
    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._slots: dict[int, _Echoing] = {}
        self._now = 0

    @property
    def pending(self) -> bool:
        """Whether an echo is yet to begin."""
        return any(slot.to_press for slot in self._slots.values())

    def press(self, key: int, softness: int, effects: Effects) -> None:
        """The first echo is a tick early unless others are running."""
        notes = [(Key(echo, object()), weaker) for echo, weaker in echoes(effects, key, softness)]
        if not notes:
            return
        gap = effects["delay.time"] + 1
        first = self._now + (gap if self._slots else gap - 1)
        place = next((place for place in range(_SLOTS) if place not in self._slots), 0)
        self._end(place)
        self._slots[place] = _Echoing(key, gap, notes, [echo for echo, _ in notes], first)

    def lift(self, key: int) -> None:
        for slot in self._held():
            if slot.played == key:
                slot.lift_at = self._now + slot.gap
                return

    def lift_played(self) -> None:
        for slot in self._held():
            slot.lift_at = self._now + slot.gap

    def stop(self) -> None:
        for place in range(_SLOTS):
            self._end(place)

    def tick(self) -> None:
        self._now += 1
        for place, slot in sorted(self._slots.items()):
            if slot.to_press and slot.press_at <= self._now:
                self._keys.press(*slot.to_press.pop(0))
                slot.press_at = self._now + slot.gap
            if slot.lift_at == self._now:
                self._keys.lift(slot.to_lift.pop(0))
                slot.lift_at += slot.gap
            if not slot.to_lift:
                del self._slots[place]

    def _held(self) -> list[_Echoing]:
        return [slot for _, slot in sorted(self._slots.items()) if slot.lift_at is None]

    def _end(self, place: int) -> None:
        if slot := self._slots.pop(place, None):
            for key in slot.to_lift:
                self._keys.lift(key)
