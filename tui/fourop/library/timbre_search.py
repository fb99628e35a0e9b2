"""Ranking a catalogue by how its voices sound. Importing this module loads numpy."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from fourop.core.progress import Progress
from fourop.library.cache_files import LostError, Store
from fourop.library.nearness import distances as distances_by_parameters
from fourop.library.nearness import lowest_first
from fourop.library.searching import Ranking, Searcher
from fourop.library.timbre_workers import measured
from fourop.sound import timbre
from fourop.tx81z.voice import Voice

_KEY_SIZE = 12
_SECONDS_BETWEEN_RANKINGS = 1.0
# Distance by parameters fits in 16 bits. It breaks ties, and orders the voices not yet rendered.
_TIE_BITS = 16
_UNKNOWN = 1 << 14


class Timbres:
    """The timbre of each distinct sound in a catalogue. Sounds are numbered in order of rows."""

    def __init__(self, searcher: Searcher) -> None:
        self.searcher, catalogue = searcher, searcher.catalogue
        originals = np.array(catalogue.originals[: catalogue.voices.count], np.intp)
        self._rows, self._sound_of_row = np.unique(originals, return_inverse=True)
        self._timbres = np.zeros((len(self._rows), timbre.SIZE), np.uint8)
        self._known = np.zeros(len(self._rows), bool)
        self._keys = [
            hashlib.blake2b(sound, digest_size=_KEY_SIZE).digest()
            for row, sound in enumerate(catalogue.sounds.keys())
            if catalogue.originals[row] == row
        ]
        # One store for every folder, so that moving or copying a voice costs nothing.
        self._store = Store("timbres", timbre.VERSION)

    def rankings(self, example: timbre.Example, progress: Progress) -> Iterator[Ranking]:
        """By the timbres already known, then again and again as the rest are rendered."""
        if not self._known.all():
            self._load(progress)
        known, apart = self._known.copy(), self._apart(example.voice)
        distances = np.where(known, example.distances(self._timbres), _UNKNOWN)
        yield self._ranking(distances, apart)

        missing = np.flatnonzero(~known)
        missing = missing[np.argsort(apart[missing], kind="stable")]
        left, ranked = len(missing), time.monotonic()
        with closing(measured(missing.tolist(), self._record, progress)) as batches:
            for batch in batches:
                self._store.write((self._keys[sound], body) for sound, body in batch)
                for sound, body in batch:
                    self._keep(sound, body)
                sounds = [sound for sound, _ in batch]
                distances[sounds] = example.distances(self._timbres[sounds])
                left -= len(batch)
                progress.report(1 - left / len(self._rows), "Analysing voices")
                if not left or time.monotonic() - ranked >= _SECONDS_BETWEEN_RANKINGS:
                    yield self._ranking(distances, apart)
                    ranked = time.monotonic()

    def _load(self, progress: Progress) -> None:
        """Another folder's search, or another fourop, may have rendered some since last time."""
        wanted = {key: sound for sound, key in enumerate(self._keys)}
        try:
            for key, body in self._store.items():
                progress.check()
                if key in wanted:
                    self._keep(wanted[key], body)
        except LostError:
            known = np.flatnonzero(self._known)
            self._store.write((self._keys[each], self._timbres[each].tobytes()) for each in known)

    def _keep(self, sound: int, body: bytes) -> None:
        self._timbres[sound], self._known[sound] = np.frombuffer(body, np.uint8), True

    def _record(self, sound: int) -> bytes:
        return self.searcher.catalogue.record(int(self._rows[sound]))

    def _apart(self, voice: Voice | None) -> NDArray[np.int32]:
        """Each sound's distance by parameters. A recording is equally far from all."""
        if voice is None:
            return np.ones(len(self._rows), np.int32)
        return distances_by_parameters(self.searcher.catalogue, voice).astype(np.int32)[self._rows]

    def _ranking(self, distances: NDArray[np.int32], apart: NDArray[np.int32]) -> Ranking:
        distances = np.where(apart, np.maximum(distances, 1), 0)
        order = (distances << _TIE_BITS | apart).astype(np.intc)[self._sound_of_row]

        def distance(row: int) -> int | None:
            found = int(order[row]) >> _TIE_BITS
            return None if found == _UNKNOWN else found

        return Ranking(self.searcher, lowest_first(order), distance)
