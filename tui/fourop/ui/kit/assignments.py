"""`name=value`, as typed on the `:` line, and what a page needs to take names of its own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from fourop.core.fields import Field, Parameter
from fourop.core.record import Record

R = TypeVar("R", bound=Record)


class Assignment(NamedTuple):
    name: str
    text: str
    steps: int | None = None
    """For `+=` and `-=`."""

    def applied(self, record: R, field: Field) -> R:
        if self.steps is None:
            return record.set(field.name, self.text)
        return record.stepped(field.name, self.steps)


def choices_of(field: Field | None) -> list[str]:
    if isinstance(field, Parameter) and field.display.listed:
        return [field.display.show(value) for value in field.values]
    return []


class Vocabulary(Protocol):
    """The names that can be assigned to. A change is checked at once, and made when called."""

    def names(self) -> list[str]: ...

    def choices(self, name: str) -> list[str]:
        """The values to complete, if they are words."""

    def pointing(self, name: str) -> Callable[[], object]: ...

    def assigning(self, assignments: Sequence[Assignment], line: str) -> Callable[[], object]: ...
