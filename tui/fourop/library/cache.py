"""The readings of one folder's files, kept between runs."""

import hashlib
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from fourop.library.cache_files import LostError, Store
from fourop.library.reading import Reading
from fourop.library.sources import Source, StoredPerformance
from fourop.library.walking import Skipped
from fourop.tx81z.categories import Category

VERSION = 8
"""Raise this whenever the same file would give a different reading."""


class Cache:
    def __init__(self, root: Path) -> None:
        name = hashlib.sha256(os.fsencode(os.path.realpath(root))).hexdigest()[:24]
        self._store = Store(name, VERSION)

    def load(self) -> dict[str, Reading]:
        bodies = ((os.fsdecode(key), body) for key, body in self._store.items())
        try:
            return {file: _decode(file, body) for file, body in bodies}
        except LostError:
            return {}

    def store(self, readings: Mapping[str, Reading], gone: Iterable[str] = ()) -> None:
        bodies = ((os.fsencode(file), _encode(reading)) for file, reading in readings.items())
        self._store.write(bodies, map(os.fsencode, gone))


def _encode(reading: Reading) -> bytes:
    """A line of JSON, then the binary parts whose sizes it gives."""
    sources, parts = [], []
    for each in (*reading.sources, *reading.dx7_sources):
        texts = (text.encode(errors="surrogatepass") for text in (each.titles, each.remarks))
        own = [each.records, each.dx7_records, *texts, *each.packs]
        performances = [(data.hex(), doubt) for data, doubt in each.performances]
        sizes, doubts = list(map(len, own)), list(each.doubts.items())
        sources.append((each.member, sizes, performances, doubts, each.categories, each.long_names))
        parts += own
    counts = [reading.passed_over, reading.dx7_files]
    heading = json.dumps([reading.stamp, reading.skipped, *counts, sources])
    return b"".join([heading.encode(), b"\n", *parts])


def _decode(file: str, body: bytes) -> Reading:
    stream = io.BytesIO(body)
    stamp, skipped, passed_over, dx7_files, sources = json.loads(stream.readline().decode())
    reading = Reading(stamp, [], [Skipped(*each) for each in skipped], passed_over, dx7_files)
    for member, sizes, performances, doubts, categories, long_names in sources:
        records, dx7_records, titles, remarks, *packs = map(stream.read, sizes)
        source = Source(
            file,
            member,
            records,
            [StoredPerformance(bytes.fromhex(data), doubt) for data, doubt in performances],
            dict(doubts),
            [(Category(*names), count) for names, count in categories],
            long_names,
            titles.decode(errors="surrogatepass"),
            remarks.decode(errors="surrogatepass"),
            packs,
            dx7_records,
        )
        (reading.dx7_sources if dx7_records else reading.sources).append(source)
    return reading
