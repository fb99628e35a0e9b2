"""The readings of one folder's files, kept between runs."""

import hashlib
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from fourop.library.cache_files import LostError, Store
from fourop.library.reading import Reading, Source
from fourop.library.walking import Skipped

VERSION = 3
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
    sources = [
        (each.member, len(each.records), each.titles, each.remarks, len(each.packed_notes))
        for each in reading.sources
    ]
    doubts = [list(each.doubts.items()) for each in reading.sources]
    heading = json.dumps([reading.stamp, reading.skipped, sources, doubts]).encode()
    return b"".join([heading, b"\n", *(s.records + s.packed_notes for s in reading.sources)])


def _decode(file: str, body: bytes) -> Reading:
    stream = io.BytesIO(body)
    stamp, skipped, sources, doubts = json.loads(stream.readline().decode())
    return Reading(
        stamp,
        [
            Source(
                file,
                member,
                stream.read(size),
                titles,
                remarks,
                stream.read(notes_size),
                dict(doubted),
            )
            for (member, size, titles, remarks, notes_size), doubted in zip(
                sources, doubts, strict=True
            )
        ],
        [Skipped(*each) for each in skipped],
    )
