"""What the compiled files share: their header, their tables, and how damage is put."""

import struct
from collections.abc import Sequence
from typing import Any

from fourop.core.errors import FormatError

HEADER_SIZE = 0x18
RESERVED = 32
"""Bytes that the DS fills in once a bank or wave archive is loaded. A table follows them."""
TABLE = HEADER_SIZE + RESERVED

Data = bytes | memoryview


class DamageError(FormatError):
    def __init__(self, name: str = "The file") -> None:
        super().__init__(f"{name} is damaged or cut off: find another copy.")


def framed(magic: bytes, body: bytes) -> bytes:
    """A 16-byte header with the byte order, version 1.0 and the sizes, then one DATA block."""
    body += bytes(-len(body) % 4)
    size = HEADER_SIZE + len(body)
    return struct.pack("<4sHHIHH4sI", magic, 0xFEFF, 0x100, size, 16, 1, b"DATA", size - 16) + body


def check_frame(data: Data, magic: bytes) -> None:
    """The sizes are not checked, as some tools write them wrongly."""
    if data[:4] != magic or data[0x10:0x14] != b"DATA":
        raise DamageError


def fields(layout: str, data: Data, at: int) -> tuple[Any, ...]:
    try:
        return struct.unpack_from(f"<{layout}", data, at)
    except struct.error:
        raise DamageError from None


def read_table(data: Data, at: int, most: int) -> tuple[int, ...]:
    """A count, then that many 32-bit numbers."""
    [count] = fields("I", data, at)
    if count > most:
        raise DamageError
    return fields(f"{count}I", data, at + 4)


def table_bytes(entries: Sequence[int]) -> bytes:
    """With the reserved bytes before it."""
    return struct.pack(f"<{RESERVED}xI{len(entries)}I", len(entries), *entries)


def after_table(count: int) -> int:
    return TABLE + 4 + 4 * count
