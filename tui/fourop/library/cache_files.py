"""Bytes kept between runs. Whatever goes wrong here costs only the time to make them again."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress

from fourop.storage import locations

_SECONDS_TO_WAIT = 5
_SCHEMA = "CREATE TABLE IF NOT EXISTS items (key BLOB PRIMARY KEY, body BLOB, sum INTEGER)"


class LostError(Exception):
    """Even the items already read from the store may no longer be in it."""


class Store:
    """A file in the index's folder, which is discarded if damaged or from another version."""

    def __init__(self, name: str, version: int) -> None:
        self.path = locations.index_folder() / f"{name}.sqlite"
        self._version = version

    def items(self) -> Iterator[tuple[bytes, bytes]]:
        """Each key and its body. On meeting damage, this raises `LostError`."""
        with self._opened() as database:
            for key, body, check in database.execute("SELECT key, body, sum FROM items"):
                if not (type(key) is type(body) is bytes and self._checksum(key, body) == check):
                    raise sqlite3.DatabaseError("a row is damaged, or from another version")
                yield key, body

    def write(self, items: Iterable[tuple[bytes, bytes]], gone: Iterable[bytes] = ()) -> None:
        with suppress(LostError), self._opened() as database, database:
            database.executemany(
                "INSERT OR REPLACE INTO items VALUES (?, ?, ?)",
                ((key, body, self._checksum(key, body)) for key, body in items),
            )
            database.executemany("DELETE FROM items WHERE key = ?", ((key,) for key in gone))

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        """Any failure, except finding another process at work, discards the file."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=_SECONDS_TO_WAIT)) as database:
                database.execute("PRAGMA synchronous = OFF")
                database.execute(_SCHEMA)
                yield database
        except (sqlite3.Error, UnicodeDecodeError, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                with suppress(OSError):
                    self.path.unlink()
            raise LostError from error

    def _checksum(self, key: bytes, body: bytes) -> int:
        # SQLite notices damage to its own structure, but not to what it holds.
        return zlib.crc32(body, zlib.crc32(key, self._version))
