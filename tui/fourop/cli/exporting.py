"""What the commands that sample voices have in common."""

import re
from collections.abc import Mapping
from pathlib import Path

from fourop.cli.output import confirm
from fourop.core.errors import ParameterError
from fourop.core.text import counted
from fourop.storage.files import replaced_by, write_files

_NUMBERS = re.compile(r"(\d{1,3})(?:-(\d{1,3})(?:/(\d{1,3}))?)?")


def listed_numbers(text: str, option: str, lowest: int, highest: int = 127) -> list[int]:
    numbers: list[int] = []
    for item in text.replace(" ", "").split(","):
        found = _NUMBERS.fullmatch(item)
        first, last = map(int, found.groups(found[1])[:2]) if found else (1, 0)
        step = int((found and found[3]) or 1)
        if not step or not lowest <= first <= last <= highest:
            raise ParameterError(
                f"{option} cannot take '{item}': give numbers from {lowest} to {highest}, "
                "such as 48,60,72, or 36-96/12 for every twelfth."
            )
        numbers += range(first, last + 1, step)
    return numbers


def write_export(folder: Path, files: Mapping[str, bytes], yes: bool) -> None:
    if clashes := replaced_by(folder, files):
        confirm(f"{counted(len(clashes), 'file')} in {folder} would be replaced.", yes)
    write_files(folder, files)
