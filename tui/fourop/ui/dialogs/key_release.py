"""Guessing when piano keys are let go. A terminal reports only presses, and a held key's repeats.

After the first press comes a pause, then repeats in quick succession. So a note lasts through
that pause, and for as long as repeats follow. There is no clock here: the caller gives the time.
"""

from math import inf

_CHORD = 0.06
"""Different keys this close together sound together."""
_REPEAT = 0.1
"""No finger strikes one key twice in this time, and no usual repeat is slower."""
_LET_GO = 0.15
_USUAL_PAUSES = (0.2, 0.7)
_LEEWAY = 0.05

Moves = list[tuple[int, bool]]
"""Notes, and whether each goes down or up."""


class KeyReleases:
    def __init__(self) -> None:
        self.down: list[int] = []
        self.due = inf
        """When `wait` next has something to do."""
        self._last_press = -inf
        self._repeating = False
        self._doubt: float | None = None
        """The gap before a press that may be a second tap, or the first repeat."""
        self._pauses = _USUAL_PAUSES
        """The least and most that this keyboard's pause can be. A held key narrows it."""

    def press(self, note: int, now: float) -> Moves:
        moves = self.wait(now)
        gap, self._last_press = now - self._last_press, now
        again = self.down[-1:] == [note]
        if again and (self._repeating or gap < _REPEAT):
            if self._doubt:
                self._pauses = self._doubt - _LEEWAY, self._doubt + _LEEWAY
            elif not self._repeating:  # The pause went unnoticed, so it must be learnt again.
                self._pauses = _USUAL_PAUSES
            self._repeating, self._doubt, self.due = True, None, now + _LET_GO
        elif again and self._pauses[0] <= gap <= self._pauses[1]:
            self._doubt, self.due = gap, now + _REPEAT
        else:
            if gap > _CHORD or self._repeating or note in self.down:
                moves += self.lift()
            moves += self._strike(note)
        return moves

    def wait(self, now: float) -> Moves:
        if now < self.due:
            return []
        if self._doubt:  # No repeats followed, so it was a tap.
            note = self.down[-1]
            return self.lift() + self._strike(note)
        return self.lift()

    def lift(self) -> Moves:
        lifted, self.down, self.due, self._doubt = self.down, [], inf, None
        return [(note, False) for note in lifted]

    def _strike(self, note: int) -> Moves:
        self.down.append(note)
        self._repeating, self._doubt, self.due = False, None, self._last_press + _USUAL_PAUSES[1]
        return [(note, True)]
