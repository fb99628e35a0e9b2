"""Dated copies of whatever was in the unit's memory before it was overwritten."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from fourop.core.errors import FileError
from fourop.formats.saving import encode_dumps
from fourop.storage import files, locations
from fourop.tx81z.dumps import Dump


def save_snapshot(dumps: Sequence[Dump], reason: str) -> Path:
    """`reason` becomes part of the name, as in `2025-03-01_142530_before_store_I07.syx`."""
    path = _reserve(f"{datetime.now():%Y-%m-%d_%H%M%S}_{files.safe_name(reason)}")
    try:
        files.write_file(path, encode_dumps(dumps, ".syx"))
    except FileError:
        path.unlink(missing_ok=True)
        raise
    return path


def snapshots() -> list[Path]:
    """The newest comes first."""
    paths = [path for path in locations.snapshot_folder().glob("*.syx") if path.is_file()]
    # Names go by local time, which can step backwards.
    return sorted(paths, key=lambda path: (path.stat().st_mtime_ns, path.stem), reverse=True)


def _reserve(stem: str) -> Path:
    folder, numbers = locations.snapshot_folder(), count(2)
    path = folder / f"{stem}.syx"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while True:
            with suppress(FileExistsError):
                path.touch(exist_ok=False)
                return path
            path = folder / f"{stem}_{next(numbers)}.syx"
    except OSError as error:
        raise FileError(
            f"The unit is left as it was, because no snapshot can be saved in {folder}: "
            f"{files.reason(error)}."
        ) from error
