"""The chip's envelope generator.

An envelope has only a thousand levels, so its whole course is planned ahead as a staircase, and
planned again when the key is lifted or a setting changes. Rendering just reads the stairs.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from fourop.sound.chip.tables import QUIETEST, Integers
from fourop.tx81z.envelope import INSTANT_ATTACK, Envelope

_NEVER = 1 << 60
_TICK = 3
"""Samples from one move of the envelopes to the next."""
_LONGEST_ATTACK = 160
_REVERB_LEVEL = 192
# A rate's low two bits choose a pattern of increments, and the rest set its pace.
_SLOW = ("01010101", "01011101", "01110111", "01111111")
_FAST = ("11111111", "11121112", "12121212", "12221222")


class Stage(IntEnum):
    ATTACK = 0
    FIRST_DECAY = 1
    SECOND_DECAY = 2
    RELEASE = 3
    REVERB = 4


def _pattern(rate: int) -> list[int]:
    if rate < 48:
        return [int(digit) for digit in _SLOW[rate & 3]]
    if rate < 60:
        return [int(digit) << (rate >> 2) - 12 for digit in _FAST[rate & 3]]
    return [8] * 8


_PATTERNS = np.array([_pattern(rate) for rate in range(64)], np.int64)


def _moves(rate: int, start: int, count: int) -> tuple[Integers, Integers]:
    """The next `count` samples, from `start` on, at which `rate` acts, and its increments."""
    pace = max(0, 11 - (rate >> 2))
    first = (start // _TICK >> pace) + 1
    turns = np.arange(first, first + count, dtype=np.int64)
    return turns * (_TICK << pace) - 1, _PATTERNS[rate].take(turns & 7)


class EnvelopeGenerator:
    """One operator's attenuation at each sample of a note, counted from key-on."""

    def __init__(self) -> None:
        self._times: Integers = np.array([0, _NEVER])
        self._levels: Integers = np.array([QUIETEST])
        self._lengths, self._quick_times = np.diff(self._times), self._times.data
        self._begins = [0] + [_NEVER] * Stage.REVERB

    @property
    def reverb_begins(self) -> int:
        return self._begins[Stage.REVERB]

    def stage(self, now: int) -> Stage:
        return Stage(bisect_right(self._begins, now) - 1)

    def level(self, now: int) -> int:
        """The attenuation just before sample `now`."""
        return int(self._levels[max(0, int(self._times.searchsorted(now)) - 1)])

    def between(self, start: int, end: int) -> tuple[Integers, Integers]:
        """The levels from sample `start` to just before `end`, and how long each lasts."""
        levels, lengths = self.joined([self], [start], end - start)
        return levels[0], lengths

    @staticmethod
    def joined(
        envelopes: Sequence["EnvelopeGenerator"], starts: Sequence[int], count: int
    ) -> tuple[list[Integers], Integers]:
        """Each one's levels for `count` samples from its start, and how long they all last."""
        levels, lengths, overhangs, stairs = [], [], [], 0
        for envelope, start in zip(envelopes, starts, strict=True):
            times = envelope._quick_times
            first = bisect_right(times, start) - 1
            last = bisect_left(times, start + count, first)
            levels.append(envelope._levels[first:last])
            lengths.append(envelope._lengths[first:last])
            overhangs.append((stairs, start - times[first]))
            stairs += last - first
            overhangs.append((stairs - 1, times[last] - start - count))
        joined = np.concatenate(lengths)
        each = joined.data
        for stair, overhang in overhangs:
            each[stair] -= overhang
        return levels, joined

    def plan_held(self, now: int, settings: Envelope, key_code: int) -> None:
        stage, course = self.stage(now), _Course(now, self.level(now), settings, key_code)
        if stage is Stage.ATTACK:
            course.attack(2 * settings.ar)
        first_decay = course.now
        if stage <= Stage.FIRST_DECAY:
            course.fall(2 * settings.d1r, 32 * settings.first_decay_depth)
        self._begins = [now, first_decay, course.now, _NEVER, _NEVER]
        course.fall(2 * settings.d2r, QUIETEST)
        self._take(course)

    def plan_released(
        self, now: int, settings: Envelope, key_code: int, leader: "EnvelopeGenerator"
    ) -> None:
        """Reverb begins when `leader`, which is planned first, has fallen by 18 dB."""
        course = _Course(now, self.level(now), settings, key_code)
        if leader is self:
            course.fall(settings.raw_release, _REVERB_LEVEL)
        else:
            course.fall(settings.raw_release, QUIETEST, until=leader.reverb_begins)
        self._begins = [now, now, now, now, course.now]
        course.fall(settings.raw_reverb, QUIETEST)
        self._take(course)

    def _take(self, course: "_Course") -> None:
        self._times, self._levels = course.stairs()
        self._lengths = self._times[1:] - self._times[:-1]
        self._quick_times = self._times.data


class _Course:
    """A staircase being laid, stage by stage. A stage at rate 0 lasts for ever."""

    def __init__(self, now: int, level: int, settings: Envelope, key_code: int) -> None:
        self.now, self._level = now, level
        self._settings, self._key_code = settings, key_code
        self._times, self._levels = [np.array([now])], [np.array([level])]

    def attack(self, raw: int) -> None:
        if self._level == 0:
            return
        if raw == 0:
            self.now = _NEVER
        elif self._rate(raw) >= INSTANT_ATTACK:
            self._level = self._levels[0][0] = 0
        else:
            times, increments = _moves(self._rate(raw), self.now, _LONGEST_ATTACK)
            level, levels = self._level, []
            for increment in increments.tolist():
                level += ~level * increment >> 4
                levels.append(level)
                if level == 0:
                    break
            self._lay(times[: len(levels)], np.array(levels))

    def fall(self, raw: int, floor: int, until: int = _NEVER) -> None:
        if self._level >= floor or self.now >= until:
            return
        if raw == 0:
            self.now = _NEVER
            return
        # At least every other increment counts.
        times, increments = _moves(self._rate(raw), self.now, 2 * (floor - self._level))
        levels = self._level + increments.cumsum()
        if count := min(int(levels.searchsorted(floor)) + 1, int(times.searchsorted(until))):
            self._lay(times[:count], np.minimum(levels[:count], QUIETEST))
        if until != _NEVER:
            self.now = until

    def stairs(self) -> tuple[Integers, Integers]:
        return np.concatenate([*self._times, [_NEVER]]), np.concatenate(self._levels)

    def _rate(self, raw: int) -> int:
        return self._settings.rate(raw, self._key_code)

    def _lay(self, times: Integers, levels: Integers) -> None:
        self._times.append(times)
        self._levels.append(levels)
        self.now, self._level = int(times[-1]) + 1, int(levels[-1])
