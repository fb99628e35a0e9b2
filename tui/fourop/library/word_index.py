"""The rows that each word is in, searchable by any piece of a word. Importing this loads numpy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np
from numpy.typing import NDArray

from fourop.tx81z.columns import Lanes

_END_OF_LINE = "END"  # Folded text has no capitals.
_IS_LETTER = np.array([code > 127 or chr(code).islower() for code in range(256)])
# A word in more than one row in so many is quicker to use as a bit for every row than as a list.
_COMMON = 256
_CHUNK_SIZE = 1 << 16


class WordIndex:
    def __init__(self, chunks: Iterable[str]) -> None:
        """`chunks` is folded text, with one ended line for each row."""
        numbers: dict[str, int] = defaultdict(count(-1).__next__)
        ending, pairs = numbers[_END_OF_LINE], bytearray()
        self._count = 0
        for chunk in _gathered(chunks):
            words = chunk.replace("\n", f" {_END_OF_LINE} ").split()
            uses = np.fromiter(map(numbers.__getitem__, words), np.int64, len(words))
            ends = uses == ending
            pairs += (uses << 32 | np.cumsum(ends) + self._count)[~ends].tobytes()
            self._count += int(ends.sum())
        self.words = "\n".join(["", *list(numbers)[1:], ""])
        self._letters = np.frombuffer(_encoded(self.words), np.uint8)
        # The places of each letter in turn, so that a search need not look through them all.
        self._by_letter = np.argsort(self._letters, kind="stable").astype(np.int32)
        self._tally = np.bincount(self._letters, minlength=256)
        self._line_ends = np.flatnonzero(self._letters == ord("\n"))

        # Each pair is a word's number above a row's, so sorting lists the rows word by word.
        ordered = np.frombuffer(pairs, np.int64)
        ordered.sort()
        bounds = np.searchsorted(ordered, np.arange(len(numbers), dtype=np.int64) << 32)
        rows, starts, sizes = ordered.astype(np.int32), bounds[:-1], np.diff(bounds)
        del ordered, pairs

        is_common = sizes > self._count // _COMMON
        self._common = np.flatnonzero(is_common)
        self._bits = np.zeros((len(self._common), (self._count + 7) // 8), np.uint8)
        for bits, word in zip(self._bits, self._common, strict=True):
            marks = np.zeros(self._count, bool)
            marks[rows[starts[word] : starts[word] + sizes[word]]] = True
            bits[:] = np.packbits(marks)
        self._rows = rows[np.repeat(~is_common, sizes)]
        self._sizes = np.where(is_common, 0, sizes)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def find(self, pieces: Sequence[str]) -> tuple[Lanes, Lanes, Lanes]:
        """The rows that have one anywhere, at the start of a word, and as a whole word."""
        found = [(self._places(each), len(each)) for each in map(_encoded, pieces)]
        places = np.concatenate([at for at, _ in found])
        ends = np.concatenate([at + length for at, length in found])
        starts = ~_IS_LETTER[self._letters[places - 1]]
        whole = starts & ~_IS_LETTER[self._letters[ends]]
        marks, rows, answers = np.zeros(self._count, bool), 0, []
        for kind in (whole, starts & ~whole, ~starts):
            if kind.any():
                self._mark(marks, np.searchsorted(self._line_ends, places[kind]) - 1)
                rows = int.from_bytes(marks.tobytes(), "little")
            answers.append(rows)
        return answers[2], answers[1], answers[0]

    def _places(self, piece: bytes) -> NDArray[np.intp]:
        rarest = min(piece, key=self._tally.__getitem__)
        first = self._tally[:rarest].sum()
        places = self._by_letter[first : first + self._tally[rarest]].astype(np.intp)
        places -= piece.index(rarest)
        places = places[(places >= 0) & (places + len(piece) < len(self._letters))]
        for offset, code in enumerate(piece):
            if not places.size:
                break
            places = places[self._letters[offset:][places] == code]
        return places

    def _mark(self, marks: NDArray[np.bool_], words: NDArray[np.intp]) -> None:
        chosen = np.zeros(len(self._sizes), bool)
        chosen[words] = True
        bits = np.zeros(self._bits.shape[1], np.uint8)
        for common in np.flatnonzero(chosen[self._common]):
            bits |= self._bits[common]
        marks |= np.unpackbits(bits, count=self._count).view(bool)
        each = np.flatnonzero(chosen)
        sizes = self._sizes[each]
        # Every word's stretch of the list of rows, end to end.
        places = np.repeat(self._starts[each] - (np.cumsum(sizes) - sizes), sizes)
        places += np.arange(len(places))
        marks[self._rows[places]] = True


def _gathered(chunks: Iterable[str]) -> Iterator[str]:
    """Joined until each is worth handing to numpy."""
    waiting = ""
    for chunk in chunks:
        if len(waiting := waiting + chunk) > _CHUNK_SIZE:
            yield waiting
            waiting = ""
    yield waiting


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")
