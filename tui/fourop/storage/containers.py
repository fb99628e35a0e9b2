"""Files that are folders, such as zips. They are read in memory, and never unpacked or changed.

A new kind needs only a row: paths, listings, searches and the browser all go through this list.
"""

import io
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import PurePosixPath
from typing import BinaryIO, NamedTuple

from fourop.core.addons import addons, load
from fourop.core.errors import FormatError

LARGEST_MEMBER = 16 << 20
LARGEST_EXPANSION = 64 << 20
"""For one search of a container, with all those inside it; and so is `MOST_MEMBERS`."""
MOST_MEMBERS = 20_000
DEEPEST_NESTING = 2
"""A container, and containers inside it."""
GZIP_MARK = b"\x1f\x8b\x08"
_COCO_DISK_SIZES = range(78_848, 1 << 20)
"""From where its directory begins."""


class ContainerError(FormatError):
    """Its message is a clause, to follow the name of the container or of its member."""


class Member(NamedTuple):
    name: str
    """With a slash after each folder that it is in."""
    size: int
    extract: Callable[[], bytes]

    @property
    def parts(self) -> tuple[str, ...]:
        """No name leads out of its container. DOS programs wrote backslashes."""
        parts = PurePosixPath(self.name.replace("\\", "/").lstrip("/")).parts
        return tuple("__" if part == ".." else part for part in parts)

    def read(self) -> bytes:
        if self.size > LARGEST_MEMBER:
            raise ContainerError(f"it is over the limit of {LARGEST_MEMBER >> 20} MB for a member")
        return gunzipped(self.extract(), LARGEST_MEMBER)


class Container(NamedTuple):
    noun: str
    suffixes: tuple[str, ...]
    """A listing looks inside only the files that end so. Opening goes by content alone."""
    recognises: Callable[[BinaryIO], bool]
    """It meets every file, at its start, so should read no more than it must."""
    members: str
    """data -> list[Member], named as `load` takes it. It may raise ContainerError."""

    def open(self, data: bytes, depth: int = 1) -> Sequence[Member]:
        """`depth` is 1 for a container that is in no other."""
        if depth > DEEPEST_NESTING:
            raise ContainerError(f"{self.noun}s are opened only {DEEPEST_NESTING} deep")
        return [member for member in load(self.members)(data) if member.parts]


def _is_zip(file: BinaryIO) -> bool:
    # An empty zip, and one that was made to span floppies, begin differently.
    return file.read(8).removeprefix(b"PK00").startswith((b"PK\3\4", b"PK\5\6", b"PK\7\x08"))


def _is_coco_disk(file: BinaryIO) -> bool:
    sized = file.seek(0, io.SEEK_END) in _COCO_DISK_SIZES
    return sized and bool(load("storage.coco_disks:is_disk")(file))


ZIP = Container("zip", (".zip", ".imz"), _is_zip, "storage.zips:members")
COCO_DISK = Container(
    "CoCo disk", (".dsk", ".jvc", ".vdk"), _is_coco_disk, "storage.coco_disks:members"
)


@cache
def containers() -> tuple[Container, ...]:
    """In the order that they are tried. A CoCo disk has no signature, so comes last."""
    added = (row for addon in addons() if addon.containers for row in load(addon.containers))
    return (ZIP, *added, COCO_DISK)


def container_of(source: bytes | BinaryIO) -> Container | None:
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    for row in containers():
        file.seek(0)
        if row.recognises(file):
            return row
    return None


def gunzipped(data: bytes, limit: int) -> bytes:
    """What a gzipped file holds. Any other is returned as it is."""
    if not data.startswith(GZIP_MARK):
        return data
    result = bytearray()
    for _ in range(MOST_MEMBERS):  # Gzipped files may be joined end to end.
        stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
        try:
            result += stream.decompress(data, limit + 1 - len(result))
        except zlib.error:
            raise ContainerError("it is gzipped, and damaged") from None
        if len(result) > limit:
            break
        if not stream.eof:
            raise ContainerError("it is gzipped, and cut off")
        if not (data := stream.unused_data).startswith(GZIP_MARK):
            return bytes(result)
    raise ContainerError(f"it expands past the limit of {limit >> 20} MB")
