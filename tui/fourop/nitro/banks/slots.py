"""The `;@WAVE` lines, which fix the numbers of a bank's waves.

Nintendo's language cannot number a wave. These are comments in it, so the text is still valid.
"""

import re
from typing import NamedTuple

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import MOST_WAVES, Kind, Sound
from fourop.nitro.banks.statements import code_of
from fourop.nitro.banks.syntax import KINDS, read_field

HEADING = "; The waves' places in their archives: group, number, format and file."

_MARK = re.compile(r"\s*;@WAVE\s")
_VALUES = re.compile(
    r"\s*([0-9]{1,9})\s*,\s*([0-9]{1,9})\s*,\s*(?:NULL|(PCM16|PCM8|ADPCM|SWAV)\s*,\s*(\".*))"
)


class Slot(NamedTuple):
    """A place in a wave archive."""

    number: int
    sound: Sound
    """Only its kind, file and group count. NULL is an empty place."""
    line: int = 0


def read_slot(text: str) -> Slot | None:
    """None for any other line, and a ParameterError for a faulty one."""
    if not (mark := _MARK.match(text)):
        return None
    found = _VALUES.fullmatch(code_of(text[mark.end() :]))
    if not found or int(found[2]) >= MOST_WAVES:
        raise ParameterError(
            f'Write ;@WAVE GROUP, NUMBER, FORMAT, "file", with a number below {MOST_WAVES:,}.'
        )
    group = int(read_field("group", found[1]))
    file = str(read_field("file", found[4])) if found[3] else ""
    return Slot(int(found[2]), Sound(KINDS[found[3] or "NULL"], file, group))


def spell_slot(slot: Slot) -> str:
    sound = slot.sound
    file = "" if sound.kind is Kind.NULL else f', "{sound.file}"'
    return f";@WAVE {sound.group}, {slot.number}, {sound.kind.value}{file}"
