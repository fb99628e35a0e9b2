"""What a conversion is asked for, and what it gives back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FouropError


class InputFile(NamedTuple):
    """A file's bytes, and its name for messages."""

    name: str
    data: bytes


def lone_pick(picks: Sequence[str]) -> str | None:
    if picks[1:]:
        raise FouropError(f"Only one can be picked here, not {len(picks)}: give --pick once.")
    return picks[0] if picks else None


@dataclass(frozen=True)
class Job:
    sources: Sequence[InputFile]
    output: Path
    picks: Sequence[str]
    layout: str | None
    rate: int | None
    bits: int | None
    note: Callable[[str], None]
    warn: Callable[[str], None]
    confirm: Callable[[str], None]
    """Returns only if the user agrees."""
    unique: bool = False
    channel: int = 0
    """For the dumps that are written, from 0."""
    song_channels: Collection[int] | None = None
    """Those of a song that are kept, from 0."""

    @property
    def pick(self) -> str | None:
        """For a conversion that takes one."""
        return lone_pick(self.picks)

    @property
    def suffix(self) -> str:
        return self.output.suffix.lower()

    def check_layout(self, layouts: Collection[str], things: str) -> None:
        if self.layout not in (None, *layouts):
            raise FouropError(f"For {things}, --as takes {' or '.join(layouts)}.")

    def lone_source(self) -> InputFile:
        if len(self.sources) > 1:
            raise FouropError(
                f"A {self.output.suffix} is made from one file: convert each by itself."
            )
        if self.layout:
            raise FouropError(f"A {self.output.suffix} has only one layout: leave out --as.")
        return self.sources[0]


class Target(NamedTuple):
    """Where a folder's waves go, and in what form."""

    folder: Path
    prefix: str
    suffix: str
    rate: int | None
    bits: int | None


class Output(NamedTuple):
    data: bytes
    warnings: Sequence[str] = ()
    companions: Mapping[str, bytes] = {}
    """Files to put beside it, by ending."""
    waves: Mapping[str, bytes] | None = None
    """A bank's, by name. They are written along with it, in a folder made if need be."""
