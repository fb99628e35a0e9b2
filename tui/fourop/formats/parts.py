"""Taking one part out of a backup, and a performance together with what it plays."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fourop.core.errors import FormatError, ParameterError
from fourop.formats.contents import Contents, Entry
from fourop.formats.picking import PerformanceEntry, Sound, performance_entries, select
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, slot_name, slots_named
from fourop.tx81z.voice import BANK_SIZE, bank_dump

PARTS = {
    "bank": Kind.VMEM,
    "performances": Kind.PMEM,
    "system": Kind.SYSTEM,
    "programs": Kind.PROGRAMS,
    "effects": Kind.EFFECTS,
    "octave": Kind.OCTAVE,
    "keyboard": Kind.KEYBOARD,
}
_USER_TUNINGS = {0: Kind.OCTAVE, 1: Kind.KEYBOARD}
_SHARED = {Kind.EFFECTS, *_USER_TUNINGS.values()}

Part = Kind | int
"""A whole dump, or one slot."""


@dataclass
class Taken:
    dumps: list[Dump] = field(default_factory=list)
    slots: dict[int, Sound] = field(default_factory=dict)
    sounds: list[Sound] = field(default_factory=list)
    """All that the dumps and the slots hold."""


class Ensemble(NamedTuple):
    """A performance, with what it needs from its file."""

    entry: PerformanceEntry
    voices: Mapping[int, Entry]
    """By instrument. Presets are in every unit, so are not here."""
    setups: list[Dump]

    @property
    def sounds(self) -> list[Sound]:
        return [*dict.fromkeys(self.voices.values()), self.entry]


def parts_named(text: str) -> list[Part]:
    """From a list such as "effects,I01-I04"."""
    parts: list[Part] = []
    for word in text.split(","):
        try:
            parts += [kind] if (kind := PARTS.get(word.strip().lower())) else slots_named(word)
        except ParameterError:
            raise ParameterError(
                f"A backup has no '{word}': use {', '.join(PARTS)}, or a slot such as I07 or PF03."
            ) from None
    return parts


def part_title(part: Part) -> str:
    return f"the {part.title}" if isinstance(part, Kind) else slot_name(part)


def slots_in(contents: Contents) -> dict[int, Sound]:
    """What was in each of the unit's slots, as far as the file's banks say."""
    kinds, slots = [dump.kind for dump in contents.dumps], dict[int, Sound]()
    if len(contents.entries) == BANK_SIZE or (
        kinds.count(Kind.VMEM) == 1 and Kind.VCED not in kinds
    ):
        slots |= enumerate(contents.entries[:BANK_SIZE])
    if kinds.count(Kind.PMEM) == 1:
        entries = performance_entries(contents, select(contents))
        for entry, (at, index) in zip(entries, contents.performance_places, strict=False):
            if kinds[at] is Kind.PMEM and index < STORED_PERFORMANCES:
                slots[FIRST_PERFORMANCE + index] = entry
    return slots


def take_parts(contents: Contents, parts: Iterable[Part]) -> Taken:
    """Damage to the rest of the file is no obstacle."""
    taken, slots = Taken(), slots_in(contents)
    for part in dict.fromkeys(parts):
        if not isinstance(part, Kind):
            if part not in slots:
                raise FormatError(f"{contents.name} has no {slot_name(part)}: choose another part.")
            taken.slots[part] = slots[part]
            taken.sounds.append(slots[part])
            continue
        dumps = [dump for dump in contents.dumps if dump.kind is part]
        if part is Kind.VMEM and not dumps and len(contents.entries) == BANK_SIZE:
            dumps = [bank_dump(entry.voice for entry in contents.entries)]
        if not dumps:
            raise FormatError(f"{contents.name} has no {part.title}: choose another part.")
        taken.dumps += dumps
        taken.sounds += [each for slot, each in slots.items() if bank_of(slot) is part]
    whole = {dump.kind for dump in taken.dumps}
    taken.slots = {slot: each for slot, each in taken.slots.items() if bank_of(slot) not in whole}
    return taken


def bank_of(slot: int) -> Kind:
    return Kind.PMEM if slot >= FIRST_PERFORMANCE else Kind.VMEM


def user_voices(performance: Performance) -> dict[int, int]:
    """The slot of each sounding instrument that plays from bank I."""
    slots = {number: performance[f"inst{number}.voice"] for number in performance.sounding}
    return {number: slot for number, slot in slots.items() if slot < FIRST_PRESET}


def setups_used(performance: Performance) -> list[Kind]:
    kinds = [Kind.EFFECTS] if performance["effect"] else []
    tuning = _USER_TUNINGS.get(performance["microtune.table"])
    if tuning and any(performance[f"inst{number}.microtune"] for number in performance.sounding):
        kinds.append(tuning)
    return kinds


def ensemble_of(entry: PerformanceEntry, contents: Contents) -> Ensemble:
    slots, voices = slots_in(contents), {}
    for number, slot in user_voices(entry.performance).items():
        if not isinstance(voice := slots.get(slot), Entry):
            raise FormatError(
                f"{entry.title.strip()} plays {slot_name(slot)}, and {contents.name} has no single "
                "bank to take that from: send the performance alone."
            )
        voices[number] = voice
    used = setups_used(entry.performance)
    return Ensemble(entry, voices, [dump for dump in contents.dumps if dump.kind in used])


def lone_ensemble(contents: Contents) -> Ensemble | None:
    """If the file is one performance that was saved with its voices."""
    others = [dump.kind for dump in contents.other_dumps if dump.kind not in _SHARED]
    performances = performance_entries(contents, select(contents))
    if others == [Kind.PCED] and performances and 0 in slots_in(contents):
        return ensemble_of(performances[0], contents)
    return None
