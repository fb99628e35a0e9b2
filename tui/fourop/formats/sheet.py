"""What `fourop show` has to say about a file that holds no TX81Z dumps."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fourop.core.errors import FouropError

WIDTH = 79


class Sheet(NamedTuple):
    description: str
    lines: Iterable[str]
    fields: Callable[[], Mapping[str, object]]
    """What it adds to the JSON, which may be too large to make unasked."""
    warnings: Sequence[str] = ()
    errors: Sequence[str] = ()


def refuse_pick(pick: str | None, name: object, what: str) -> None:
    if pick is not None:
        raise FouropError(f"{name} is {what}, with nothing to pick: leave out --pick.")
