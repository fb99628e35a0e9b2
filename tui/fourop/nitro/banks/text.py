"""A bank's text: its bytes, what they mean, and edits that keep every other byte."""

import re
from collections import Counter

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import Bank, Fault, Layout, Sound
from fourop.nitro.banks.edits import NEW_SOUND, Planner
from fourop.nitro.banks.reading import Reading, located
from fourop.nitro.banks.slots import Slot
from fourop.nitro.banks.source import Change, Source

_LINE_NUMBER = re.compile(r"line \d+")


class BankText:
    """Immutable. Lines count from 1, and an edit may move them: find them again in `bank`.

    An edit that is not understood, or that would add an error, raises ParameterError.
    """

    def __init__(self, data: bytes) -> None:
        self._source = Source(data)
        self._reading = Reading(self._source.lines)
        self._plan = Planner(self._source, self._reading)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BankText) and self.data == other.data

    def __hash__(self) -> int:
        return hash(self.data)

    @property
    def data(self) -> bytes:
        return self._source.data

    @property
    def bank(self) -> Bank:
        """All that could be read. A value with a fault has its default here."""
        return self._reading.bank

    @property
    def faults(self) -> list[Fault]:
        """In order of line."""
        return list(self._reading.faults)

    @property
    def errors(self) -> list[Fault]:
        """The faults that stop a build."""
        return [fault for fault in self._reading.faults if not fault.warning]

    @property
    def waves(self) -> list[tuple[int, Sound]]:
        """Each line that names a file, in sets that no program uses too."""
        return [(line, sound) for line, sound in self._reading.sounds.items() if sound.kind.sampled]

    @property
    def slots(self) -> list[Slot]:
        """The waves whose numbers are fixed, played or not."""
        return list(self._reading.slots.values())

    @property
    def files(self) -> list[tuple[int, Sound]]:
        """`waves`, and the slots that are not empty."""
        return self.waves + [(s.line, s.sound) for s in self.slots if s.sound.kind.sampled]

    def source(self, line: int, field: str) -> str:
        """A field as it is written, or "" if the line omits it."""
        lines = self._reading.lines
        return lines[line - 1].statement.source(field) if 1 <= line <= len(lines) else ""

    def folder(self, line: int) -> str:
        """Where @PATH has a line's file looked for, from the bank's folder: "." without one."""
        return located(self._reading.lines[line - 1].path, ".")

    def with_value(self, line: int, field: str, text: str) -> "BankText":
        """Set number, label, key, kind, file, duty, root, attack ... pan, group or set.

        Empty text omits a label, root or pan. A file is named from the line's @PATH, with or
        without quotes. A kind is a keyword, or all that follows the colon. A new group puts
        @WGROUP lines around this one.
        """
        return self._changed(self._plan.value(line, field, text))

    def with_program(
        self, number: int, sound: Sound = NEW_SOUND, layout: Layout = Layout.SINGLE, label: str = ""
    ) -> "BankText":
        """Add a program. A new split has `sound` on every key; a new drum set, on its root."""
        return self._changed(self._plan.program(number, sound, layout, label))

    def with_zone(self, number: int, key: int, sound: Sound = NEW_SOUND) -> "BankText":
        """Add to program `number` a drum on `key`, or a split whose top is `key`."""
        for program in self.bank.programs:
            if program.number == number:
                return self._changed(self._plan.zone(program, key, sound))
        raise ParameterError(f"The bank has no program {number}: add it first.")

    def without(self, line: int) -> "BankText":
        """Remove a zone, or a program along with a set that only it uses."""
        return self._changed(self._plan.removal(line))

    def _changed(self, changes: list[Change]) -> "BankText":
        edited = BankText(self._source.changed(changes))
        if added := _messages(edited.errors) - _messages(self.errors):
            raise ParameterError(next(iter(added)))
        return edited


def _messages(faults: list[Fault]) -> Counter[str]:
    """Without line numbers, which an edit may move."""
    return Counter(_LINE_NUMBER.sub("another line", fault.message) for fault in faults)
