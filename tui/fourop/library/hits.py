"""What a search found, put in order only as far as anyone looks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import overload

from fourop.library.catalogue import Catalogue, Hit


class Hits(Sequence[Hit]):
    def __init__(
        self,
        catalogue: Catalogue,
        count: int,
        rows: Iterable[int],
        distance: Callable[[int], int | None] = lambda row: None,
    ) -> None:
        self._catalogue, self._count, self._distance = catalogue, count, distance
        self._coming: Iterator[int] = iter(rows)
        self._rows: list[int] = []

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        if isinstance(index, slice):
            return [self[each] for each in range(self._count)[index]]
        index = range(self._count)[index]
        self._rows += islice(self._coming, max(0, index + 1 - len(self._rows)))
        row = self._rows[index]
        return Hit(self._catalogue, row, self._distance(row))
