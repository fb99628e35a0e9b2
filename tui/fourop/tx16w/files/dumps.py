"""Files of the TX16W's bulk dumps."""

from pathlib import Path

from fourop.core.errors import FileError, FormatError, LimitError
from fourop.formats.write_back import DAMAGED, gap_fault
from fourop.storage.files import check_folder
from fourop.tx16w.dumps.dump_file import DumpFile, summary
from fourop.tx16w.files.kinds import models_in


def dumps_in(data: bytes) -> DumpFile:

    return DumpFile.read(data, models_in(data))


def read_dump_file(data: bytes, name: str) -> DumpFile:
    try:
        file = dumps_in(data)
    except LimitError as error:
        raise LimitError(error.limit, name) from None
    if not file.dumps:
        raise FormatError(f"{name} holds no TX16W dump: choose another file.")
    return file


def dump_warnings(file: DumpFile, name: str) -> list[str]:
    return [f"In {name}, {problem}." for problem in file.problems()]


def check_dump_path(path: Path) -> None:
    if path.suffix.lower() not in (".syx", ""):
        raise FileError(f"TX16W dumps cannot be saved as {path.name}: end the name in .syx.")
    check_folder(path)


def fault_in_dumps(data: bytes) -> str | None:
    file = dumps_in(data)
    return DAMAGED if any(dump.fault for dump in file.dumps) else gap_fault(file.gaps)


def mention(data: bytes) -> str | None:
    dumps = dumps_in(data).dumps
    return f"TX16W bulk data ({summary(dumps)})" if dumps else None
