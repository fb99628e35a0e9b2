"""What a bank's lines mean together: numbers, sets, defaults, and the faults between lines."""

import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fourop.core.errors import ParameterError
from fourop.core.midi import MIDDLE_C
from fourop.nitro.banks.bank import (
    HIGHEST,
    LAST_PROGRAM,
    MOST_SPLITS,
    Bank,
    Fault,
    Layout,
    Program,
    Sound,
    Zone,
)
from fourop.nitro.banks.expressions import quoted
from fourop.nitro.banks.slots import Slot, read_slot
from fourop.nitro.banks.statements import Form, Statement, parse
from fourop.nitro.banks.syntax import FIELDS, KINDS, SECTIONS, SETS, key_name

_ABSOLUTE = re.compile(r"/|[A-Za-z]:")


class Line(NamedTuple):
    """A statement, and the @PATH and @WGROUP in force after it."""

    statement: Statement
    path: str
    group: int


@dataclass
class SoundSet:
    """A drum set or a key split."""

    layout: Layout | None
    """None if it stands in the wrong section."""
    line: int
    keys: dict[int, int | None] = field(default_factory=dict)
    """The key on each of its lines, where that could be read."""
    zones: dict[int, Zone] = field(default_factory=dict)
    """By the key that is written."""
    users: list[int] = field(default_factory=list)
    """The lines of the programs that name it."""
    garbled: bool = False
    """Whether it has a line that could not be read at all."""


class Reading:
    """One pass over the lines. Whatever is wrong is reported once, and reading carries on."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.lines: list[Line] = []
        self.faults: list[Fault] = []
        self.sounds: dict[int, Sound] = {}
        """By line."""
        self.numbers: dict[int, int | None] = {}
        """The program number on each program's line, where that is known."""
        self.sets: dict[str, SoundSet] = {}
        self.labels: dict[str, int] = {}
        self.slots: dict[tuple[int, int], Slot] = {}
        """By group and number."""
        self._programs: dict[int, int] = {}
        self._section: Layout | None = None
        self._set: SoundSet | None = None
        self._headed: list[SoundSet] = []
        self._next_number: int | None = 0
        self._path, self._group = "", 0
        for line, text in enumerate(lines, 1):
            self._read(line, text)
        self.bank = self._assemble()
        self.faults.sort(key=lambda fault: fault.line)

    def _fault(self, line: int, message: str, warning: bool = False) -> None:
        self.faults.append(Fault(line, message, warning))

    def _read(self, line: int, text: str) -> None:
        statement = self._parse(text)
        for problem in statement.problems:
            self._fault(line, problem)
        match statement.form:
            case Form.BLANK:
                self._slot(line, text)
            case Form.DIRECTIVE:
                self._directive(statement)
            case Form.HEADING:
                self._heading(line, statement)
            case Form.PROGRAM:
                self._program(line, statement)
            case Form.ZONE:
                self._zone(line, statement)
            case Form.UNREADABLE if self._set:
                self._set.garbled = True
        self.lines.append(Line(statement, self._path, self._group))

    def _parse(self, text: str) -> Statement:
        in_section = self._section in (Layout.DRUM_SET, Layout.KEY_SPLIT)
        statement = parse(text, in_section or self._set is not None)
        if statement.form is not Form.ZONE or in_section:
            return statement
        # A set that has strayed among the programs ends at the first line that is no zone.
        if "key" in statement.values and statement.keyword not in SETS:
            return statement
        self._set = None
        return parse(text, False)

    def _directive(self, statement: Statement) -> None:
        if statement.keyword in SECTIONS:
            self._section, self._set = SECTIONS[statement.keyword], None
        self._path = statement.values.get("path", self._path)
        self._group = statement.values.get("group", self._group)

    def _slot(self, line: int, text: str) -> None:
        try:
            slot = read_slot(text)
        except ParameterError as error:
            self._fault(line, str(error))
            return
        if slot:
            sound = replace(slot.sound, file=located(self._path, slot.sound.file))
            first = self.slots.setdefault(
                (sound.group, slot.number), Slot(slot.number, sound, line)
            )
            if first.line != line:
                self._fault(
                    line, f"Wave {slot.number} is taken by line {first.line}: renumber one."
                )

    def _claim(self, line: int, label: str) -> None:
        first = self.labels.setdefault(label, line)
        if first != line:
            self._fault(line, f"The label {quoted(label)} is taken by line {first}: rename one.")

    def _heading(self, line: int, statement: Statement) -> None:
        layout = self._section if self._section in SETS.values() else None
        if layout is None and self._set is None:
            self._fault(line, "A set is outside its section: put @DRUM_SET or @KEY_SPLIT above it.")
        self._set = SoundSet(layout, line)
        self._headed.append(self._set)
        self._claim(line, statement.source("label"))
        # A label in the wrong case has its fault already, and needs none where it is used.
        self.sets.setdefault(statement.source("label").upper(), self._set)

    def _program(self, line: int, statement: Statement) -> None:
        if self._section is None:
            self._section = Layout.SINGLE
            self._fault(line, "Programs start without a section: put @INSTLIST above.", True)
        if "label" in statement.values:
            self._claim(line, statement.values["label"])
        self._sound(line, statement, MIDDLE_C)
        written = "number" in statement.spans
        number = statement.values.get("number") if written else self._next_number
        if number is not None and number > LAST_PROGRAM:
            self._fault(line, f"No program follows {LAST_PROGRAM}: give this one a number.")
            number = None
        self.numbers[line] = number
        self._next_number = None if number is None else number + 1
        if number is not None and (first := self._programs.setdefault(number, line)) != line:
            self._fault(line, f"Program {number} is taken by line {first}: renumber one.")
            self._next_number = None

    def _zone(self, line: int, statement: Statement) -> None:
        if self._set is None:
            self._fault(line, "This key is in no set: put a label such as '_NAME =' above it.")
            self._set = SoundSet(self._section, line)
        if statement.keyword in SETS:
            self._fault(line, "A set cannot hold another set: give this key a sound.")
        key = statement.values.get("key")
        low = None
        if self._set.layout is Layout.KEY_SPLIT:
            low = self._split_start(line, statement, self._set)
        elif key in self._set.zones:
            first = self._set.zones[key].line
            self._fault(line, f"The key {key_name(key)} is taken by line {first}: move one.")
        else:
            low = key
        self._set.keys[line] = key
        sound = self._sound(line, statement, MIDDLE_C if low is None else low)
        if sound and low is not None and key is not None:
            self._set.zones[key] = Zone(low, key, sound, line)

    def _split_start(self, line: int, statement: Statement, split: SoundSet) -> int | None:
        """The lowest key of the zone on `line`, or None if there can be no such zone."""
        if len(split.keys) == MOST_SPLITS:
            self._fault(line, f"A key split holds only {MOST_SPLITS} zones: remove some.")
        if not split.keys and "root" in statement.spans and not statement.source("root"):
            self._fault(line, "The first zone's original key defaults to cnm1: give one.", True)
        top, below = statement.values.get("key"), next(reversed(split.keys.values()), None)
        if top is not None and below is not None and top <= below:
            self._fault(line, f"A split's keys must rise: use one above {key_name(below)}.")
            return None
        if top is None or len(split.keys) >= MOST_SPLITS:
            return None
        low = max((key + 1 for key in split.keys.values() if key is not None), default=0)
        return low if low <= top else None

    def _sound(self, line: int, statement: Statement, root: int) -> Sound | None:
        """A value that could not be read takes its default, so that the rest can be used."""
        kind, given = KINDS.get(statement.keyword), statement.values
        if kind is None or (kind.sampled and "file" not in given):
            return None
        names = FIELDS[statement.keyword]
        values = {name: given[name] for name in names if name in given}
        if "root" in names:
            values.setdefault("root", root)
        if "duty" in names and values.setdefault("duty", 4) == 8:
            self._fault(line, "DUTY_8_8 is silent: use DUTY_1_8 to DUTY_7_8.", True)
        if kind.sampled:
            values.update(file=located(self._path, given["file"]), group=self._group)
        self.sounds[line] = Sound(kind, **values)
        return self.sounds[line]

    def _assemble(self) -> Bank:
        zones = {name: _zones(sounds) for name, sounds in self.sets.items()}
        programs = []
        for line, number in self.numbers.items():
            statement = self.lines[line - 1].statement
            layout, name = SETS.get(statement.keyword, Layout.SINGLE), statement.source("set")
            if line in self.sounds:
                played: tuple[Zone, ...] = (Zone(0, HIGHEST, self.sounds[line], line),)
            else:
                played = zones[name] if self._refer(line, statement) else ()
            if played and number is not None and self._programs[number] == line:
                label = statement.values.get("label", "")
                programs.append(Program(number, layout, played, label, name, line))
        self._check_sets()
        return Bank(tuple(sorted(programs, key=lambda program: program.number)))

    def _refer(self, line: int, statement: Statement) -> bool:
        """Whether the program on `line` names a set of the kind that it says."""
        name = statement.source("set")
        found = self.sets.get(name)
        if found is None:
            if "set" in statement.values:
                self._fault(line, f"No set is called {quoted(name)}: define it, or name another.")
            return False
        found.users.append(line)
        if found.layout and found.layout.value != statement.keyword:
            self._fault(line, f"{quoted(name)} is a {found.layout.value}: call it that here.")
        return found.layout is SETS[statement.keyword]

    def _check_sets(self) -> None:
        # Beside an error, a set that seems unused is more likely that error's doing.
        clean = all(fault.warning for fault in self.faults)
        for found in self._headed:
            if found.layout and not (found.keys or found.garbled):
                self._fault(found.line, "This set is empty: give it a key, or remove it.")
            elif clean and not found.users:
                self._fault(found.line, "No program uses this set: name it in @INSTLIST.", True)


def located(path: str, file: str) -> str:
    """Where `file` is from the bank's folder, when @PATH is `path`."""
    return posixpath.normpath(file if _ABSOLUTE.match(file) else posixpath.join(path, file))


def _zones(sounds: SoundSet) -> tuple[Zone, ...]:
    zones = [sounds.zones[key] for key in sorted(sounds.zones)]
    if sounds.layout is Layout.DRUM_SET:
        for index, above in enumerate(zones[1:]):
            zones[index] = zones[index]._replace(high=above.low - 1)
    return tuple(zones)
