"""The DS's ADPCM: IMA's, in one unbroken run, and clipped at -32767.

Four bytes give the value and step to start from. Then comes a code a sample, low nibble first.
"""

import struct
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from fourop.nitro.compiled.framing import Data

_FULL = 32767
_STEPS = (
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66,
    73, 80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408,
    449, 494, 544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066,
    2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630,
    9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
    32767,
)  # fmt: skip
_LAST_INDEX = len(_STEPS) - 1
_INDEX_CHANGES = (-1, -1, -1, -1, 2, 4, 6, 8)
_DOWN = 8
_TRIAL_LENGTH = 32
"""How many samples each starting step is tried on."""


def _move(index: int, code: int) -> tuple[int, int]:
    step = _STEPS[index]
    change = (step >> 3) + sum(step >> (2 - bit) for bit in range(3) if code >> bit & 1)
    after = max(0, min(_LAST_INDEX, index + _INDEX_CHANGES[code & 7]))
    return -change if code & _DOWN else change, after


_MOVES = [[_move(index, code) for code in range(16)] for index in range(len(_STEPS))]
"""For each index and code: the change in value, and the next index."""
_CODES = [{moves[code][0]: code for code in reversed(range(16))} for moves in _MOVES]
"""For each index: the code that makes each change."""
_CHOICES = [[(codes[change], change) for change in sorted(codes)] for codes in _CODES]
_BORDERS = [[(a + b) // 2 for (_, a), (_, b) in pairwise(choices)] for choices in _CHOICES]


class _Start(NamedTuple):
    """A header, and the code that leads from it to the first sample."""

    value: int
    step_index: int
    code: int


def decode(data: Data) -> list[int]:
    value, index = struct.unpack_from("<hB", data)
    index = min(index, _LAST_INDEX)
    samples = []
    for byte in data[4:]:
        for code in (byte & 15, byte >> 4):
            change, index = _MOVES[index][code]
            value += change
            if not -_FULL <= value <= _FULL:
                value = _FULL if value > 0 else -_FULL
            samples.append(value)
    return samples


def encode(samples: Sequence[int]) -> bytes:
    """Takes an even number of 16-bit samples. What `decode` gave is encoded with no more loss."""
    first = max(samples[0], -_FULL)
    starts = _starts(first)
    if exact := _retrace(samples, starts):
        index, codes = exact
    else:
        trial = samples[1:_TRIAL_LENGTH]
        index = min(starts, key=lambda each: _error(trial, first, each))
        codes = bytes(code for code, _ in _follow(samples[1:], first, index))
    start = starts[index]
    codes = bytes([start.code]) + codes
    pairs = bytes(low | high << 4 for low, high in zip(codes[::2], codes[1::2], strict=True))
    return struct.pack("<hBx", start.value, start.step_index) + pairs


def _starts(first: int) -> dict[int, _Start]:
    """A way to hit the first sample exactly, for each index that it can leave behind."""
    starts: dict[int, _Start] = {}
    for code in range(16):
        for index, moves in enumerate(_MOVES):
            change, after = moves[code]
            if after not in starts and abs(first - change) <= _FULL:
                starts[after] = _Start(first - change, index, code)
    return starts


def _follow(samples: Sequence[int], value: int, index: int) -> Iterator[tuple[int, int]]:
    """The code that comes nearest to each sample, and the value that it gives."""
    for sample in samples:
        code, change = _CHOICES[index][bisect_left(_BORDERS[index], sample - value)]
        index = _MOVES[index][code][1]
        value += change
        if not -_FULL <= value <= _FULL:
            value = _FULL if value > 0 else -_FULL
        yield code, value


def _error(samples: Sequence[int], value: int, index: int) -> int:
    followed = zip(samples, _follow(samples, value, index), strict=True)
    return sum((sample - value) ** 2 for sample, (_, value) in followed)


_Trail = tuple["_Trail", int] | int
"""The codes so far, last outermost, round the index that they began from."""


def _retrace(samples: Sequence[int], starts: dict[int, _Start]) -> tuple[int, bytes] | None:
    """The index after the first sample, and the codes from there, that give just these samples.

    Clipping hides which code was used, so every index that is still possible is followed.
    """
    trails: dict[int, _Trail] = {index: index for index in starts}
    for value, sample in pairwise(samples):
        reached: dict[int, _Trail] = {}
        for index, trail in trails.items():
            for code in _codes_between(value, sample, index):
                reached.setdefault(_MOVES[index][code][1], (trail, code))
        if not (trails := reached):
            return None
    trail, codes = next(iter(trails.values())), bytearray()
    while not isinstance(trail, int):
        trail, code = trail
        codes.append(code)
    return trail, bytes(codes[::-1])


def _codes_between(value: int, sample: int, index: int) -> list[int]:
    if abs(sample) == _FULL:
        return [code for code, change in _CHOICES[index] if (value + change) / sample >= 1]
    code = _CODES[index].get(sample - value)
    return [] if code is None or sample < -_FULL else [code]
