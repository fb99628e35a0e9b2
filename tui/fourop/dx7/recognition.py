"""Telling a DX7's dump by its header. The link asks this, so it loads none of the tables."""

import re

# Besides voices, the TX7's performances and the DX7II's additions to a voice.
_ANY_DUMP = re.compile(rb"\xf0C[\0-\x0f][\0\1\2\5\6\x09]")


def is_dx7_dump(message: bytes) -> bool:
    return _ANY_DUMP.match(message) is not None
