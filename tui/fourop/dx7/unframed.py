"""DX7 voices that no SysEx message frames. With no header and no sum, only content is proof."""

import re
from collections import Counter

from fourop.core.midi import seven_bit
from fourop.dx7.dumps import BANK_SIZE, Dx7Entry, Dx7Survey
from fourop.dx7.voice import PACKED_SIZE, SINGLE_SIZE

LARGEST_SCAN = 1 << 20
# Unused slots are often blank or junk, so a quarter of a bank is enough.
_SLOTS_FOR_EACH_VOICE = 4
_DOUBT = "Its file is not a whole number of banks, so it may be garbled."

# The narrow fields in range, and a printable name. Real voices often overstep the other fields.
_PACKED = rb"(?:.{11}[\0-\x0f].[\0-\x1f].[\0-?].){6}.{8}[\0-\x1f].{6}[\0-0][ -\x7f]{10}"
_SINGLE = (
    rb"(?:[\0-c]{11}[\0-\3]{2}[\0-\7][\0-\3][\0-\7][\0-c][\0\1][\0-\x1f][\0-c][\0-\x0e]){6}"
    rb"[\0-c]{8}[\0-\x1f][\0-\7][\0\1][\0-c]{4}[\0\1][\0-\5][\0-\7][\0-0][ -\x7f]{10}"
)
_NAME = rb"(?s)[\0-0][ -\x7f]{10}(?<=%s)" % _PACKED


def survey_unframed(data: bytes) -> Dx7Survey:
    if len(data) > LARGEST_SCAN or b"\0" not in data:
        return Dx7Survey()
    for pattern, size in ((_SINGLE, SINGLE_SIZE), (_PACKED, PACKED_SIZE)):
        if len(data) % size == 0 and data.isascii():
            records = [data[at : at + size] for at in range(0, len(data), size)]
            fitting = list(filter(re.compile(pattern, re.DOTALL).match, records))
            needed = len(records) // (1 if len(records) % BANK_SIZE else _SLOTS_FOR_EACH_VOICE)
            if len(fitting) >= needed and any(map(_sounds, fitting)):
                return Dx7Survey([Dx7Entry(each) for each in records])
    return _banks(data)


def _banks(data: bytes) -> Dx7Survey:
    """Voices that lie in step, after a librarian's header or before its trailer."""
    starts = (name.end() - PACKED_SIZE for name in re.finditer(_NAME, data))
    anchors = [at for at in starts if _sounds(data[at : at + PACKED_SIZE])]
    phases = Counter(at % PACKED_SIZE for at in anchors)
    phase = max(phases, key=phases.__getitem__, default=0)
    if phases[phase] < BANK_SIZE // _SLOTS_FOR_EACH_VOICE:
        return Dx7Survey()
    in_step = [at for at in anchors if at % PACKED_SIZE == phase]
    first, end = in_step[0], in_step[-1] + PACKED_SIZE
    bank = BANK_SIZE * PACKED_SIZE
    # Odd voices at either end are no anchors, but may be what completes the bank.
    size = end - first + (first - end) % bank
    if not phase and end <= size <= len(data):
        first, end = 0, size
    elif 0 <= len(data) - size <= first and (len(data) - phase) % PACKED_SIZE == 0:
        first, end = len(data) - size, len(data)
    whole = (end - first) % bank == 0 and len(anchors) - len(in_step) < 2
    records = (seven_bit(data[at : at + PACKED_SIZE]) for at in range(first, end, PACKED_SIZE))
    problems = [] if whole else ["the DX7 voices do not make whole banks"]
    return Dx7Survey([Dx7Entry(each, "" if whole else _DOUBT) for each in records], problems)


def _sounds(record: bytes) -> bool:
    """Whether some operator starts, rises and is loud enough to hear."""
    step, out = (17, 14) if len(record) == PACKED_SIZE else (21, 16)
    return any(
        record[op] and max(record[op + 4 : op + 7]) >= 50 and 50 <= record[op + out] <= 99
        for op in range(0, 6 * step, step)
    )
