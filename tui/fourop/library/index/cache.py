"""Readings kept between runs. Whatever goes wrong here costs only the time to read files again."""

import hashlib
import io
import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from fourop.library import locations
from fourop.library.index.reading import Reading, Source

VERSION = 1
"""Raise this whenever the same file would give a different reading."""

_SECONDS_TO_WAIT = 5
_SCHEMA = "CREATE TABLE IF NOT EXISTS readings (file BLOB PRIMARY KEY, body BLOB, sum INTEGER)"


class Cache:
    def __init__(self, root: Path) -> None:
        name = hashlib.sha256(os.fsencode(os.path.realpath(root))).hexdigest()[:24]
        self.path = locations.index_folder() / f"{name}.sqlite"

    def load(self) -> dict[str, Reading]:
        readings = {}
        with suppress(sqlite3.Error, OSError), self._opened() as database:
            for key, body, check in database.execute("SELECT file, body, sum FROM readings"):
                if not (type(key) is type(body) is bytes and _checksum(key, body) == check):
                    raise sqlite3.DatabaseError("a row is damaged, or from another version")
                file = os.fsdecode(key)
                readings[file] = _decode(file, body)
            return readings
        return {}

    def store(self, readings: Mapping[str, Reading], gone: Iterable[str] = ()) -> None:
        bodies = ((os.fsencode(file), _encode(reading)) for file, reading in readings.items())
        with suppress(sqlite3.Error, OSError), self._opened() as database, database:
            database.executemany(
                "INSERT OR REPLACE INTO readings VALUES (?, ?, ?)",
                ((key, body, _checksum(key, body)) for key, body in bodies),
            )
            database.executemany(
                "DELETE FROM readings WHERE file = ?", ((os.fsencode(file),) for file in gone)
            )

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        """Any failure, except finding another process at work, discards the file."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(self.path, _SECONDS_TO_WAIT)) as database:
                database.execute("PRAGMA synchronous = OFF")
                database.execute(_SCHEMA)
                yield database
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                self.path.unlink(missing_ok=True)
            raise sqlite3.DatabaseError from error


def _checksum(key: bytes, body: bytes) -> int:
    # SQLite notices damage to its own structure, but not to what it holds.
    return zlib.crc32(body, zlib.crc32(key, VERSION))


def _encode(reading: Reading) -> bytes:
    """A line of JSON, then the binary parts whose sizes it gives."""
    sources = [
        (each.member, len(each.records), each.titles, each.remarks, len(each.packed_notes))
        for each in reading.sources
    ]
    heading = json.dumps([reading.stamp, reading.skipped, sources]).encode()
    return b"".join([heading, b"\n", *(s.records + s.packed_notes for s in reading.sources)])


def _decode(file: str, body: bytes) -> Reading:
    stream = io.BytesIO(body)
    stamp, skipped, sources = json.loads(stream.readline().decode())
    return Reading(
        stamp,
        [
            Source(file, member, stream.read(size), titles, remarks, stream.read(notes_size))
            for member, size, titles, remarks, notes_size in sources
        ],
        list(map(tuple, skipped)),
    )
