"""What makes two voices the same sound, and how far apart two sounds are."""

import math
from collections.abc import Iterable, Iterator

from fourop.tx81z.columns import Columns, lanes, rows_from
from fourop.tx81z.frequency import highest_fine, ratio
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VOICE

_HEARD = [p for p in VOICE.parameters.values() if p not in UNUSED and p.high > p.low]

# What the greatest difference in a parameter adds to a distance.
_WEIGHTS = {
    "alg": 120, "feedback": 40, "transpose": 24, "out": 99, "coarse": 60, "fine": 15, "fixed": 40,
    "range": 14, "wave": 20, "ar": 46, "d1r": 31, "d1l": 30, "d2r": 31, "rr": 28,
}  # fmt: skip
_USUAL_WEIGHT = 8
# These have no order: any two values are equally unlike.
_CHOICES = ("alg", "wave")
_KEYS_AT_ONCE = 4096  # Few enough to stay in the processor's cache.
_OCTAVES_APART = 2.5
_LOG_RATIOS = [math.log2(ratio(coarse, 0)) for coarse in range(64)]


class Sounds:
    """Voices without their names, their junk and whatever else a TX81Z ignores."""

    def __init__(self, voices: Columns) -> None:
        self._voices = voices
        self._heard = {parameter.name: voices.values(parameter.name) for parameter in _HEARD}
        for number in OPERATORS:
            self._settle_frequency(f"op{number}.")

    def _settle_frequency(self, operator: str) -> None:
        """Fixed mode drops two bits of coarse; ratio mode has no range; low ratios cap fine."""
        voices = self._voices
        coarse, fine, span = (operator + part for part in ("coarse", "fine", "range"))
        fixed = voices.where(operator + "fixed")
        capped = voices.where(coarse, lambda value: highest_fine(value) < 15)
        capped &= voices.where(fine, lambda value: value > 7)
        self._heard[fine] = voices.column(lanes(self._heard[fine]) & ~(capped * 15) | capped * 7)
        self._heard[coarse] = voices.column(lanes(self._heard[coarse]) & ~(fixed * 3))
        self._heard[span] = voices.column(lanes(self._heard[span]) & fixed * 7)

    def keys(self) -> Iterator[bytes]:
        """For each voice, bytes that are equal only for voices that sound the same."""
        size = len(self._heard)
        for first in range(0, self._voices.count, _KEYS_AT_ONCE):
            columns = [column[first : first + _KEYS_AT_ONCE] for column in self._heard.values()]
            rows = bytes(rows_from(columns))
            yield from [rows[start : start + size] for start in range(0, len(rows), size)]

    def differences(self, voice: Voice) -> Iterator[bytes]:
        """For each parameter, what it adds to each voice's distance from `voice`."""
        other = Sounds(Columns(voice.packed))._heard
        for name, column in self._heard.items():
            yield column.translate(bytes(_costs(name, other[name][0])).ljust(256, b"\0"))


def sound_keys(voices: Iterable[Voice]) -> list[bytes]:
    """For each voice, bytes that are equal only for voices that sound the same."""
    packed = b"".join(voice.packed for voice in voices)
    return list(Sounds(Columns(packed)).keys()) if packed else []


def _costs(name: str, own: int) -> list[int]:
    """What each value of a parameter adds to the distance from a voice that has `own`."""
    part, high = name.rpartition(".")[2], VOICE.parameters[name].high
    weight = _WEIGHTS.get(part if name.startswith("op") else name, _USUAL_WEIGHT)
    if part in _CHOICES:
        return [weight * (value != own) for value in range(high + 1)]
    if part == "coarse":
        shares = [min(1, abs(each - _LOG_RATIOS[own]) / _OCTAVES_APART) for each in _LOG_RATIOS]
    else:
        shares = [abs(value - own) / high for value in range(high + 1)]
    return [math.ceil(weight * share) for share in shares]
