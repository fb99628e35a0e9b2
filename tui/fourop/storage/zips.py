"""Reading zip files in memory, within limits. They are never unpacked or changed."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import PurePosixPath

from fourop.core.errors import FormatError

LARGEST_MEMBER = 16 << 20
MOST_MEMBERS = 20_000
DEEPEST_NESTING = 2
"""A zip, and zips inside it."""
TOO_MANY = f"the zip is over the limit of {MOST_MEMBERS:,} files"

_MEMBER_MARK = b"PK\1\2"
# Listing a zip costs memory for every entry, wanted or not.
_MOST_ENTRIES = 5 * MOST_MEMBERS
# zipfile cannot put a bound on what the other methods expand to.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class ZipError(FormatError):
    """Its message is a clause, to follow the name of the zip or of its member."""


def open_zip(data: bytes, depth: int) -> zipfile.ZipFile:
    """`depth` is 1 for a zip that is in no other."""
    if depth > DEEPEST_NESTING:
        raise ZipError(f"zips are opened only {DEEPEST_NESTING} deep")
    if data.count(_MEMBER_MARK) > _MOST_ENTRIES:
        raise ZipError(TOO_MANY)
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_ERRORS:
        raise ZipError("the zip is damaged") from None


def extract(bundle: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.file_size > LARGEST_MEMBER:
        raise ZipError(f"it is over the limit of {LARGEST_MEMBER >> 20} MB inside a zip")
    if info.flag_bits & 1:
        raise ZipError("it needs a password")
    if info.compress_type not in _METHODS:
        raise ZipError("it is not compressed with deflate; unzip it first")
    try:
        with bundle.open(info) as stream:
            # Asking for a size holds a zip to the one that it declared.
            return stream.read(info.file_size)
    except _ZIP_ERRORS:
        raise ZipError("the zip is damaged here") from None


def read_member(data: bytes, parts: Sequence[str], depth: int = 1) -> bytes:
    """The file at the end of a path, which may lead on through another zip."""
    bundle = open_zip(data, depth)
    for info in bundle.infolist():
        own = PurePosixPath(info.filename.lstrip("/")).parts
        if own and not info.filename.endswith("/") and own == tuple(parts[: len(own)]):
            content, rest = extract(bundle, info), parts[len(own) :]
            return read_member(content, rest, depth + 1) if rest else content
    raise ZipError("the zip has no such file")
