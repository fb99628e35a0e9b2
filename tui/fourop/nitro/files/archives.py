"""Which file is the wave archive of each of a compiled bank's groups. The bank does not say."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.nitro.banks.bank import GROUPS
from fourop.nitro.compiled.swav import Swar
from fourop.nitro.files.kinds import SWAR, is_swar
from fourop.nitro.files.waves import Folder, naming
from fourop.storage.files import read_file

NAME = r"\w[\w.+-]{0,99}"
"""What a build may call an archive: never a path."""
_NOTED = re.compile(rf"^; group ([0-3]): ({NAME}\.swar)\r?$", re.MULTILINE)
_LABELS = re.compile(r"(?:(?:#define \w+ \d+|; group \d: \S+)\r?\n)*+")


class Found(NamedTuple):
    waves: Swar
    path: Path
    guess: bool = False


def archive_name(stem: str, group: int) -> str:
    return f"{stem}_{group}.swar"


def notes_of(archives: Mapping[int, str]) -> bytes:
    """The comments in which a build's list of labels records the archives that were named."""
    return "".join(f"; group {group}: {name}\n" for group, name in archives.items()).encode()


def noted_in(labels: Path) -> dict[int, str] | None:
    """What `notes_of` wrote there. None unless the file is a build's list of labels."""
    with suppress(FouropError, OSError):
        if labels.is_file() and _LABELS.fullmatch(
            text := read_file(labels).decode("utf-8", "replace")
        ):
            return {int(group): name for group, name in _NOTED.findall(text)}
    return None


def read_archive(path: Path) -> Swar:
    if not is_swar(data := read_file(path)):
        raise FormatError(f"{path} is not {SWAR}: choose a .swar file.")
    with naming(path):
        return Swar(data)


def find_archives(
    bank: Path, played: Iterable[tuple[int, int]], named: Mapping[int, Path]
) -> tuple[dict[int, Found], list[str]]:
    """Each group's archive, and warnings. `played` is the group and number of each wave used."""
    folder, noted = Folder(bank.parent), noted_in(bank.with_suffix(".spdl")) or {}
    archives = {group: Found(read_archive(path), path) for group, path in named.items()}
    warnings = []

    def read(name: str) -> Found | None:
        try:
            return Found(read_archive(path), path) if (path := folder.find(name)) else None
        except FouropError as error:
            warnings.append(str(error))
            return None

    for group in sorted(set(range(GROUPS)) - set(named)):
        if found := read(noted.get(group, archive_name(bank.stem, group))):
            archives[group] = found
    taken = {each.path.resolve() for each in archives.values()}
    needs = {group: number + 1 for group, number in sorted(played) if group not in archives}
    for name in _own_names(bank.stem) if needs else ():
        if (found := read(name)) and found.path.resolve() not in taken:
            archives[_likeliest_group(name, len(found.waves), needs)] = found._replace(guess=True)
            break
    return archives, warnings


def _own_names(stem: str) -> list[str]:
    """What the tools that unpack games call a bank's own archive."""
    rest = [f"WAVE{stem[4:]}", f"WAVE_ARC{stem[4:]}"] if stem.upper().startswith("BANK") else []
    return [f"{name}.swar" for name in (stem, *rest)]


def _likeliest_group(name: str, waves: int, needs: Mapping[int, int]) -> int:
    """A bank mostly plays all of its own archive. Failing that, the name is the only clue:
    the manual's WAVE_X is group 0, and a retail game's WAVE_ARC_X follows a shared archive."""
    usual = int(name.startswith("WAVE_ARC"))
    return min(needs, key=lambda g: (needs[g] > waves, needs[g] != waves, g != usual, g))
