"""A bank as tidy text."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import count

from fourop.core.text import printable
from fourop.nitro.banks.bank import Bank, Kind, Layout, Program, Sound, Zone
from fourop.nitro.banks.slots import HEADING, Slot, spell_slot
from fourop.nitro.banks.syntax import SETS, key_name, read_field, spell_sound

_Shape = tuple[Layout, str, tuple[tuple[int, Sound], ...]]


def write_bank(
    bank: Bank,
    comments: Iterable[str] = (),
    remarks: Mapping[int, str] | None = None,
    slots: Sequence[Slot] = (),
) -> bytes:
    """UTF-8 text that reads back as `bank`, or a ParameterError if the language cannot say it.

    `comments` head the file, and `remarks` end the lines of the programs with those numbers.
    A set without a name is given one.
    """
    writer = _Writer()
    writer.lines += [f"; {printable(comment)}".rstrip() for comment in comments]
    writer.section("@INSTLIST")
    labels = {program.label for program in bank.programs}
    sets: dict[_Shape, str] = {}
    heads = [spell_head(program.number, program.label) for program in bank.programs]
    width = max(map(len, heads), default=0)
    for program, head in zip(bank.programs, heads, strict=True):
        if program.layout is Layout.SINGLE:
            writer.sound(head.ljust(width), program.zones[0].sound)
        else:
            shape = (program.layout, program.set_name, tuple(_entries(program)))
            if shape not in sets:
                sets[shape] = unused_label(program.set_name or f"_SET_{program.number}", labels)
                labels.add(sets[shape])
            writer.lines.append(f"{head:{width}} : {program.layout.value}, {sets[shape]}")
        if remarks and program.number in remarks:
            writer.lines[-1] += f" ; {printable(remarks[program.number])}".rstrip()
    for layout in SETS.values():
        writer.sets(layout, {name: shape[2] for shape, name in sets.items() if shape[0] is layout})
    if slots:
        writer.lines += ["", HEADING, *map(spell_slot, slots)]
    return "".join(f"{line}\n" for line in writer.lines).encode("utf-8", "surrogateescape")


def spell_head(number: int, label: str) -> str:
    """What stands before a program's colon."""
    read_field("number", str(number))
    return f"{read_field('label', label)} = {number}" if label else str(number)


def unused_label(wanted: str, taken: Container[str]) -> str:
    read_field("label", wanted)
    if wanted not in taken:
        return wanted
    return next(label for n in count(2) if (label := f"{wanted}_{n}") not in taken)


class _Writer:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self._group = 0

    def section(self, directive: str) -> None:
        self.lines += ["", directive] if self.lines else [directive]

    def sound(self, head: str, sound: Sound) -> None:
        if sound.kind.sampled and sound.group != self._group:
            self._group = sound.group
            self.lines.append(f"@WGROUP {read_field('group', str(sound.group))}")
        self.lines.append(f"{head} : {spell_sound(sound)}")

    def sets(self, layout: Layout, sets: Mapping[str, Iterable[tuple[int, Sound]]]) -> None:
        if sets:
            self.section(f"@{layout.value}")
        for name, entries in sets.items():
            self.lines += ["", f"{name} ="]
            for key, sound in entries:
                self.sound(key_name(key), sound)


def _entries(program: Program) -> Iterator[tuple[int, Sound]]:
    """The key to write for each sound. The language has no gaps, so NULL fills them."""
    drums = program.layout is Layout.DRUM_SET
    zones: list[Zone] = []
    free = program.zones[0].low if drums else 0
    for zone in program.zones:
        if zone.low > free:
            zones.append(Zone(free, zone.low - 1, Sound(Kind.NULL)))
        zones.append(zone)
        free = zone.high + 1
    yield from ((zone.low if drums else zone.high, zone.sound) for zone in zones)
    # The highest drum has no gap above it to cover.
    if drums and zones[-1].high > zones[-1].low:
        yield zones[-1].high, zones[-1].sound
