"""What a conversion is asked for, and what it gives back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FouropError
from fourop.formats.tunings import Source


@dataclass(frozen=True)
class Job:
    sources: Sequence[Source]
    output: Path
    pick: str | None
    layout: str | None
    yes: bool
    rate: int | None
    bits: int | None

    @property
    def suffix(self) -> str:
        return self.output.suffix.lower()

    def check_layout(self, layouts: Collection[str], things: str) -> None:
        if self.layout not in (None, *layouts):
            raise FouropError(f"For {things}, --as takes {' or '.join(layouts)}.")


class Output(NamedTuple):
    data: bytes
    warnings: Sequence[str] = ()
    companions: Mapping[str, bytes] = {}
    """Files to put beside it, by ending."""
    waves: Mapping[str, bytes] | None = None
    """A bank's, by name. They are written along with it, in a folder made if need be."""
