"""Recognising the TX16W's bulk dumps by their content. Other files load nothing of `tx16w`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from fourop.core.errors import FileError, FormatError, LimitError
from fourop.storage.files import check_folder
from fourop.tx81z.stream import survey, without_real_time

if TYPE_CHECKING:
    from fourop.tx16w.dumps.dump_file import DumpFile

# The digits on every disk file, and those that the scan of the manual seems to show.
_LIKELY_MODELS = (b"8953", b"8062")
_OPENING = re.compile(
    rb"\xf0\x43[\0-\x0f]\x7e(..)LM  (?!8976)([0-9]{4})([SUVRWFT])[\0-\x7f]", re.DOTALL
)
_USUAL_COUNTS = {
    b"S": (243, 244, 245), b"U": (200,), b"V": (316,), b"R": (82,), b"W": (12, 18), b"F": (148,),
    b"T": (522,),
}  # fmt: skip


def is_tx16w_dump(data: bytes) -> bool:
    """A file that has TX81Z dumps as well counts as the TX81Z's."""
    try:
        return has_tx16w_dump(data) and not survey(data).found
    except LimitError:
        return True  # Reading it will say which limit.


def has_tx16w_dump(data: bytes) -> bool:
    """Whatever else it has."""
    return bool(_models_in(data))


def dumps_in(data: bytes) -> "DumpFile":
    from fourop.tx16w.dumps.dump_file import DumpFile

    return DumpFile.read(data, _models_in(data))


def read_dump_file(data: bytes, name: str) -> "DumpFile":
    try:
        file = dumps_in(data)
    except LimitError as error:
        raise LimitError(error.limit, name) from None
    if not file.dumps:
        raise FormatError(f"{name} holds no TX16W dump: choose another file.")
    return file


def dump_warnings(file: "DumpFile", name: str) -> list[str]:
    return [f"In {name}, {problem}." for problem in file.problems()]


def check_dump_path(path: Path) -> None:
    if path.suffix.lower() not in (".syx", ""):
        raise FileError(f"TX16W dumps cannot be saved as {path.name}: end the name in .syx.")
    check_folder(path)


def _models_in(data: bytes) -> set[str]:
    """The true digits are unconfirmed, so any will do on a dump of the right letter and size."""
    taken, doubted = set[str](), set[str]()
    for match in _OPENING.finditer(without_real_time(data)):
        (high, low), model, letter = match.groups()
        likely = model in _LIKELY_MODELS or high * 128 + low in _USUAL_COUNTS[letter]
        (taken if likely else doubted).add(model.decode())
    if doubted - taken:
        from fourop.storage.settings import load_settings

        taken |= doubted & {load_settings().tx16w_model}
    return taken
