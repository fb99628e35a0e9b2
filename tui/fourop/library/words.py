"""Comparing typed words with text: case and accents apart, and forgiving one slip."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_SHORTEST_CORRECTED = 4
_LONGEST_CORRECTED = 24
_MOST_CORRECTIONS = 3
_NO_DIGITS = str.maketrans("0123456789", " " * 10)


def fold(text: str) -> str:
    """One line, with no capitals and no accents."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


class Vocabulary:
    def __init__(self, words: Iterable[str]) -> None:
        """Each item may be many words, one to a line."""
        self._all = "\n".join(words)
        # Numbering makes most names differ, and most typed words have no digits.
        self._unnumbered = "\n".join(dict.fromkeys(self._all.translate(_NO_DIGITS).split()))

    def corrections(self, word: str) -> list[str]:
        """The commonest pieces of words that are one slip of the fingers from `word`."""
        if not _SHORTEST_CORRECTED <= len(word) <= _LONGEST_CORRECTED or word.isdecimal():
            return []
        slips = _slips(word)
        pieces: Counter[str] = Counter()
        for candidate, count in self._candidates(word):
            if slip := slips.search(candidate):
                pieces[slip[0]] += count
        found = [piece for piece, _ in pieces.most_common(50)]
        needed = [each for each in found if not any(other in each for other in {*found} - {each})]
        return needed[:_MOST_CORRECTIONS]

    def _candidates(self, word: str) -> Iterable[tuple[str, int]]:
        """A slip spares one half of a word, unless it swaps the middle two letters."""
        middle = len(word) // 2
        text = self._all if any(map(str.isdigit, word)) else self._unnumbered
        head, tail = word[:middle], word[middle:]
        for rest, count in _following(head, len(tail) + 1, text).items():
            yield head + rest, count
        for rest, count in _following(tail[::-1], len(head) + 1, text[::-1]).items():
            yield rest[::-1] + tail, count
        swapped = head[:-1] + tail[0] + head[-1] + tail[1:]
        if count := text.count(swapped):
            yield swapped, count


def _following(piece: str, length: int, text: str) -> Counter[str]:
    return Counter(re.findall(rf"{re.escape(piece)}(?=(.{{0,{length}}}))", text))


def _slips(word: str) -> re.Pattern[str]:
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
            slips.append([*before, ".", *after])
    return re.compile("|".join(map("".join, sorted(slips, key=len, reverse=True))))
