"""Finding voices that no SysEx message frames, as librarian programs keep them.

Each program has its own header, and its own step from one voice to the next. So voices are known by
content: one whose every value is in range, and that would sound, anchors a run, and odder
neighbours are then taken if they lie in step with it.
"""

import re
from collections import Counter
from itertools import pairwise

from fourop.core.errors import LimitError
from fourop.core.midi import seven_bit
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.stream import MOST_VOICES, Found, Slot, Survey, survey_bare_bank
from fourop.tx81z.voice import BANK_SIZE
from fourop.tx81z.voice_table import PACKED_SIZE

LARGEST_SCAN = 32 << 20
# A DX21's voice ends after its pitch envelope. The TX81Z's additions follow, then later models'.
_DX21_SIZE, _TX81Z_SIZE = 73, 84
_NAME_AT, _BEND_AT = 57, 47
_CONVINCING = 2
_LARGEST_SLIP = 16
_DOUBT = "Bytes were lost or added in or beside it, so it may be garbled."

_IN_RANGE = re.compile(
    rb"(?:[\0-\x1f]{3}[\0-\x0f]{2}[\0-c][\0-\x7f][\0-c][\0-?][\0-\x7f]){4}"
    rb"[\0-\x7f][\0-c]{4}[\0-\x7f][\0-0][\0-\x0c][\0-\x7f][\0-d]{8}[ -\x7f]{10}[\0-c]{6}"
)
_VOICE_SHAPED = re.compile(
    rb"(?:[\0-\x1f]{5}[\0-\x7f]{5}){4}[\0-\x7f]{17}[\0 -\xff]{10}[\0-\x7f]{6}"
)
_ADDITIONS = re.compile(rb"(?:[\0-?][\0-\x7f]){4}[\0-\x07][\0-c]{2}")
_FLAT_PITCH_ENVELOPE = bytes([99, 99, 99, 50, 50, 50])

# Trying those at every byte takes seconds in a large file. With each byte reduced to low, printable
# or high, a name is a literal, which is quick to find. Bytes just before it may be printable too.
_CLASSES = b"L" * 32 + b"P" * 96 + b"H" * 128
_LEADS = range(_NAME_AT - _BEND_AT)
_NAME = re.compile(
    b"LPPPPPPPPPP(?:%s)"
    % b"|".join(b"(?<=(?:LLLLL[LP]{5}){4}[LP]{%d})" % (27 - lead) for lead in _LEADS)
)
# Bowker, Henderson and Michelson's librarian keeps a single's two dumps, less their framing.
_UNFRAMED_SINGLE = re.compile(
    rb"LM  8976AE([\0-c]{23})\0((?:[\0-\x1f]{3}[\0-\x0f]{2}[\0-c]{8}){4}"
    rb"[\0-d]{25}[ -\x7f]{10}[\0-c]{6})"
)


def unframed_singles(data: bytes) -> bytes:
    """As SysEx."""
    return b"".join(
        Dump(Kind.ACED, aced).message() + Dump(Kind.VCED, vced).message()
        for aced, vced in _UNFRAMED_SINGLE.findall(data)
    )


def survey_packed(data: bytes) -> Survey:
    """It has a dump only if the voices make exactly one bank."""
    anchors = _anchors(data) if len(data) <= LARGEST_SCAN else []
    if not any(_usual_signs(data, at) >= _CONVINCING for at in anchors):
        return Survey()
    steps = Counter(after - at for at, after in pairwise(anchors))
    step = min(steps, key=lambda each: (-steps[each], each), default=PACKED_SIZE)
    places = _with_neighbours(data, anchors, step)
    size = _size(data, places, step)
    result = Survey()
    doubtful = _beside_slips(places, step)
    if _DX21_SIZE != len(data) - places[-1] < min(size, _TX81Z_SIZE):
        doubtful.add(len(places) - 1)
    for index, (at, end) in enumerate(pairwise([*places, len(data)])):
        record = seven_bit(data[at : min(at + size, end)]).ljust(PACKED_SIZE, b"\0")
        found = Found(Dump(Kind.VMEM, record), at, ())
        result.slots.append(Slot((found,), 0, _DOUBT * (index in doubtful)))
    if doubtful:
        result.problems.append(f"bytes were lost or added at voice {min(doubtful) + 1}")
    elif len(places) == BANK_SIZE:
        return survey_bare_bank(b"".join(slot.record() for slot in result.slots))
    return result


def _beside_slips(places: list[int], step: int) -> set[int]:
    """The voices on both sides, since damage near either end of one can leave its shape intact.

    Empty slots are usual, and so is another header after a bank of 32.
    """
    beside: set[int] = set()
    bank = places[0]
    for index, (at, after) in enumerate(pairwise(places)):
        if not (after - at) % step:
            continue
        ends_bank = (index + 1) % BANK_SIZE == 0 or after - bank >= BANK_SIZE * step
        if after - at > step and ends_bank:
            bank = after
        elif after - at < 3 * step or min((after - at) % step, (at - after) % step) < _LARGEST_SLIP:
            beside |= {index, index + 1}
    return beside


def _anchors(data: bytes) -> list[int]:
    anchors: list[int] = []
    for name in _NAME.finditer(data.translate(_CLASSES)):
        starts = (name.start() + 1 + lead - _NAME_AT for lead in _LEADS)
        fitting = [
            at for at in starts if at >= 0 and _IN_RANGE.match(data, at) and _sounds(data, at)
        ]
        if fitting:
            at = max(fitting, key=lambda each: _usual_signs(data, each))
            if _usual_signs(data, at) and (not anchors or at >= anchors[-1] + _DX21_SIZE):
                anchors.append(at)
        if len(anchors) > MOST_VOICES:
            raise LimitError(f"{MOST_VOICES:,} voices")
    return anchors


def _sounds(data: bytes, at: int) -> bool:
    """Whether some operator both starts and is loud enough to hear."""
    return any(data[op] and data[op + 7] >= 40 for op in range(at, at + 40, 10))


def _usual_signs(data: bytes, at: int) -> int:
    """How many values are those that nearly all real voices have, and other data seldom does."""
    voice = data[at : at + _DX21_SIZE]
    return sum((
        voice[67:] == _FLAT_PITCH_ENVELOPE,
        voice[55] == 50,  # no pitch bias from breath
        voice[46] in (12, 24, 36),  # transposed by octaves
        all(voice[0:40:10]) and all(voice[3:40:10]) and min(voice[7:40:10]) > 31,
        31 in voice[0:40:10] and 99 in voice[7:40:10],
    ))  # fmt: skip


def _with_neighbours(data: bytes, anchors: list[int], step: int) -> list[int]:
    places: list[int] = []
    for anchor, following in zip(anchors, [*anchors[1:], len(data)], strict=True):
        earliest = places[-1] + _DX21_SIZE if places else 0
        before = _shaped(data, range(anchor - step, earliest - 1, -step))
        after = _shaped(data, range(anchor + step, following - _DX21_SIZE + 1, step))
        places += [*reversed(before), anchor, *after]
    return places


def _shaped(data: bytes, places: range) -> list[int]:
    shaped = (at for at in places if _VOICE_SHAPED.match(data, at))
    return [at for at in shaped if _sounds(data, at) or _usual_signs(data, at) >= _CONVINCING]


def _size(data: bytes, places: list[int], step: int) -> int:
    """How much of each step is voice, and not the program's own data."""
    added = [data[at + _DX21_SIZE : at + _TX81Z_SIZE].ljust(11, b"\0") for at in places]
    in_range = sum(_ADDITIONS.match(each) is not None for each in added)
    if step < _TX81Z_SIZE or in_range * 2 <= len(places):
        return _DX21_SIZE
    whole = step >= PACKED_SIZE and all(
        data[at + _TX81Z_SIZE : at + PACKED_SIZE].isascii() for at in places
    )
    return PACKED_SIZE if whole else _TX81Z_SIZE
