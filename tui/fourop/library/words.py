"""Comparing typed words with text: case and accents apart, and forgiving one slip."""

import re
import unicodedata
from collections import Counter

_SHORTEST_CORRECTED = 4
_LONGEST_CORRECTED = 24
_MOST_CORRECTIONS = 3


def fold(text: str) -> str:
    """One line, with no capitals and no accents."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


def corrections(word: str, vocabulary: str) -> list[str]:
    """The commonest pieces of `vocabulary` that are one slip of the fingers from `word`."""
    if not _SHORTEST_CORRECTED <= len(word) <= _LONGEST_CORRECTED or word.isdecimal():
        return []
    letters = [re.escape(letter) for letter in word]
    slips = []
    for at in range(len(word)):
        before, after = letters[:at], letters[at + 1 :]
        slips.append([*before, *after])
        if after:
            slips.append([*before, after[0], letters[at], *after[1:]])
        if before:
            slips.append([*before, ".", letters[at], *after])
        if before and after:
            slips.append([*before, r"\S", *after])
    pattern = "|".join(map("".join, sorted(slips, key=len, reverse=True)))
    found = [piece for piece, _ in Counter(re.findall(pattern, vocabulary)).most_common(50)]
    needed = [piece for piece in found if not any(other in piece for other in {*found} - {piece})]
    return needed[:_MOST_CORRECTIONS]
