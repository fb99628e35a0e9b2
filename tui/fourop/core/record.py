"""A block of an instrument's memory: immutable bytes, read and changed through named fields."""

import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import ClassVar, Self

from fourop.core.errors import FormatError, ParameterError
from fourop.core.fields import Bits, Changes, Field, Parameter, Text
from fourop.core.names import OtherNames, only


class Table:
    """All the fields of one kind of record, in the panel's order."""

    def __init__(
        self, size: int, fields: Iterable[Field], words: Mapping[str, Sequence[str]] | None = None
    ) -> None:
        """`words` are what the screen calls some fields, besides their labels and titles."""
        self.size, self.words = size, words or {}
        self.fields = {field.name: field for field in fields}
        self.parameters = {
            name: field for name, field in self.fields.items() if isinstance(field, Parameter)
        }
        self.texts = [field for field in self if isinstance(field, Text)]
        stored: list[Field] = [*self.parameters.values(), *self.texts]
        self.at = {offset: field for field in stored for offset in field.offsets}
        """The field that owns each byte."""
        self.packing = {o: bits for p in self.parameters.values() for o, bits in p.packing.items()}
        """Where each byte goes in packed memory."""
        for text in self.texts:
            if text.packed_at is not None:
                self.packing |= {o: Bits(text.packed_at + i) for i, o in enumerate(text.offsets)}

    def __iter__(self) -> Iterator[Field]:
        return iter(self.fields.values())

    def __getitem__(self, name: str) -> Field:
        """A field by its name, or by anything else that the screen calls it."""
        return self.fields.get(name) or only(name, fields_meant(name, [self]))

    @cached_property
    def other_names(self) -> OtherNames:
        return OtherNames(self.fields, self.words)

    def matching(self, pattern: str) -> list[Field]:
        """The fields whose own names fit a pattern; `op*.rr` means four."""
        pattern = pattern.strip().lower()
        return [field for field in self if fnmatchcase(field.name, pattern)]

    def defaults(self) -> bytes:
        data = bytearray(self.size)
        changes = [p.store(p.default) for p in self.parameters.values()]
        changes += [text.parse(text.default, b"") for text in self.texts]
        for change in changes:
            for offset, value in change.items():
                data[offset] = value
        return bytes(data)

    def unpack(self, packed: bytes) -> bytes:
        data = bytearray(self.size)
        for offset, (byte, shift, width) in self.packing.items():
            data[offset] = packed[byte] >> shift & (1 << width) - 1
        return bytes(data)

    def pack_into(self, packed: bytes, changes: Mapping[int, int]) -> bytes:
        """`packed` with only the bits of `changes` altered."""
        result = bytearray(packed)
        for offset, value in changes.items():
            if bits := self.packing.get(offset):
                bits.write(result, value)
        return bytes(result)


def fields_meant(typed: str, tables: Sequence[Table], cursor: str = "") -> list[Field]:
    """What a typed name, pattern or word from the screen means. Names come before words."""
    if fields := [field for table in tables for field in table.matching(typed)]:
        return fields
    if fields := fields_called(typed, tables, cursor):
        return fields
    raise unknown_name(typed.strip(), [name for table in tables for name in table.fields])


def fields_called(typed: str, tables: Sequence[Table], cursor: str = "") -> list[Field]:
    """What a word from the screen means, if anything. `cursor` settles whose `ar` it is."""
    names = [table.other_names for table in tables]
    if fields := [field for each in names for field in each.matching(typed)]:
        return fields
    fields = [field for each in names for field in each.called(typed)]
    fields = fields or [field for each in names for field in each.ending(typed)]
    return [only(typed, fields, cursor)] if fields else []


def unknown_name(
    name: str, known: Iterable[str], examples: str = "alg, op1.out or name"
) -> ParameterError:
    close = difflib.get_close_matches(name.lower(), list(known), n=1)
    advice = f"did you mean {close[0]}?" if close else f"names look like {examples}."
    return ParameterError(f"There is no parameter called '{name}': {advice}")


@dataclass(frozen=True)
class Record:
    table: ClassVar[Table]
    noun: ClassVar[str]

    data: bytes

    def __post_init__(self) -> None:
        if len(self.data) != self.table.size:
            raise FormatError(f"A {self.noun} is {self.table.size} bytes, not {len(self.data)}.")

    @classmethod
    def initial(cls) -> Self:
        return cls(cls.table.defaults())

    def __getitem__(self, name: str) -> int:
        """A parameter's number as stored (algorithm 1 is 0), brought into range."""
        return self.table.parameters[name].read(self.data)

    def get(self, name: str) -> str:
        """A field as the panel shows it."""
        return self.table[name].show(self.data)

    def set(self, name: str, value: str | float) -> Self:
        """A copy with one field set to `value`, given as the panel shows it."""
        return self.patched(self.table[name].parse(str(value), self.data))

    def stepped(self, name: str, by: int) -> Self:
        return self.patched(self.table[name].step(self.data, by))

    def with_numbers(self, numbers: Mapping[str, int]) -> Self:
        """A copy with parameters set to stored numbers, each brought into range."""
        changes: Changes = {}
        for name, number in numbers.items():
            parameter = self.table.parameters[name]
            changes |= parameter.store(parameter.clamp(number))
        return self.patched(changes)

    def patched(self, changes: Mapping[int, int]) -> Self:
        data = bytearray(self.data)
        for offset, value in changes.items():
            data[offset] = value
        return replace(self, data=bytes(data))

    def vet(self, before: Self) -> None:
        """Raise ParameterError if getting here from `before` breaks a rule between fields."""

    def changes_to(self, other: Self) -> Changes:
        pairs = enumerate(zip(self.data, other.data, strict=True))
        return {offset: new for offset, (old, new) in pairs if old != new}

    def clamped(self) -> Self:
        """A copy with every parameter in range."""
        return self.with_numbers({name: self[name] for name in self.table.parameters})
