"""The members of a zip file."""

import io
import zipfile
import zlib
from functools import partial

from fourop.storage.containers import MOST_MEMBERS, ContainerError, Member

_MEMBER_MARK = b"PK\1\2"
# Listing a zip costs memory for every entry, wanted or not.
_MOST_ENTRIES = 5 * MOST_MEMBERS
# zipfile cannot put a bound on what the other methods expand to.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def members(data: bytes) -> list[Member]:
    if data.count(_MEMBER_MARK) > _MOST_ENTRIES:
        raise ContainerError(f"the zip is over the limit of {MOST_MEMBERS:,} files")
    try:
        bundle = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_ERRORS:
        raise ContainerError("the zip is damaged") from None
    files = (info for info in bundle.infolist() if not info.filename.endswith(("/", "\\")))
    return [
        Member(each.filename, each.file_size, partial(_extract, bundle, each)) for each in files
    ]


def _extract(bundle: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 1:
        raise ContainerError("it needs a password")
    if info.compress_type not in _METHODS:
        raise ContainerError("it is not compressed with deflate; unzip it first")
    try:
        with bundle.open(info) as stream:
            # Asking for a size holds a zip to the one that it declared.
            return stream.read(info.file_size)
    except _ZIP_ERRORS:
        raise ContainerError("the zip is damaged here") from None
