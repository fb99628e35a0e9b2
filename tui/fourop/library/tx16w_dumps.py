"""Recognising the TX16W's bulk dumps by their content. Other files load nothing of `tx16w`."""

import re

_HEADER = re.compile(rb"\xf0\x43[\0-\x0f]\x7e..LM  8953[SUVRWFT]", re.DOTALL)


def is_tx16w_dump(data: bytes) -> bool:
    return _HEADER.search(data) is not None
