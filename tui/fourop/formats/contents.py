"""What is in a file, whatever its format: voices with their notes, dumps, and what is wrong."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar, overload

from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted
from fourop.formats.recognition import recognise
from fourop.storage.files import read_file
from fourop.tx81z.archive import Archive
from fourop.tx81z.categories import NO_CATEGORY, Category
from fourop.tx81z.dumps import BEFORE_VCED, Dump, Kind
from fourop.tx81z.notes import Notes
from fourop.tx81z.performance import Performance
from fourop.tx81z.relatives import model_of
from fourop.tx81z.stream import Slot, Survey
from fourop.tx81z.voice import Voice

_Item = TypeVar("_Item")

_VOICE_KINDS = (Kind.VMEM, Kind.VCED, *BEFORE_VCED)
# The first of these blocks that a single voice has tells which model wrote it.
_MODELS = {
    Kind.ACED3: "V50",
    Kind.EFEDS: "TQ5 or YS200",
    Kind.DELAY: "DS55",
    Kind.ACED2: "DX11",
    Kind.ACED: "TX81Z",
    Kind.VCED: "DX21, DX27 or DX100",
}
_MOST_NUMBERS_LISTED = 8


@dataclass(frozen=True)
class Entry:
    voice: Voice
    notes: Notes = field(default_factory=Notes)
    doubt: str = ""
    """A sentence, if damage to its file may have garbled it."""
    category: Category = field(default=NO_CATEGORY, compare=False)
    """The headings that it is under in an archive."""

    @property
    def title(self) -> str:
        return self.notes.get("Long_name") or self.voice.name


class _Lazy(Sequence[_Item]):
    """A list whose items are each made when first asked for."""

    def __init__(self, length: int, make: Callable[[int], _Item]) -> None:
        self._indexes = range(length)
        self._make = make
        self._made: dict[int, _Item] = {}

    def passing(self, index: int) -> _Item:
        """An item that is not kept."""
        return self._make(index)

    def __iter__(self) -> Iterator[_Item]:
        for index in self._indexes:
            if index not in self._made:
                self._made[index] = self._make(index)
            yield self._made[index]

    def __len__(self) -> int:
        return len(self._indexes)

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | list[_Item]:
        if isinstance(index, slice):
            return [self[each] for each in self._indexes[index]]
        index = self._indexes[index]
        if index not in self._made:
            self._made[index] = self._make(index)
        return self._made[index]


@dataclass(frozen=True, eq=False)
class Contents:
    name: str
    description: str
    """What the file is: "a TX81Z bank"."""
    entries: Sequence[Entry]
    records: Sequence[bytes]
    """The same voices, packed. Far cheaper than `entries`."""
    dumps: tuple[Dump, ...] = ()
    """Every dump, damaged or not. An archive has none."""
    cut_off: bool = False
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    """One for each archive voice that could not be read, and is not among the entries."""
    archive: Archive | None = None
    """If it is one: its headings, and the other text between its voices."""
    other_messages: tuple[bytes, ...] = ()
    """SysEx that is not a four-operator dump."""
    doubts: Mapping[int, str] = field(default_factory=dict)
    """Each `Entry.doubt` that is not empty, by index. Far cheaper than `entries`."""
    performance_doubts: Mapping[int, str] = field(default_factory=dict)
    """The same for performances."""
    performances: Sequence[Performance] = ()
    """Singles, and all that each bank has in use: 24 from a TX81Z, 32 from a DX11."""
    performance_places: Sequence[tuple[int, int]] = ()
    """For each, the index of its dump and its index in that dump."""

    @property
    def other_dumps(self) -> list[Dump]:
        """The dumps that are not voices: performances, tunings and settings."""
        return [dump for dump in self.dumps if dump.kind not in _VOICE_KINDS]

    @property
    def has_gaps(self) -> bool:
        """Whether something was lost with a cut. A realigned bank may still have every voice."""
        short = any(len(dump.data) < dump.kind.size for dump in self.dumps)
        return self.cut_off and (short or all(dump.whole for dump in self.dumps))

    def entries_at(self, indexes: Iterable[int]) -> Iterator[Entry]:
        """For one pass over many voices, without keeping them all in memory."""
        entries = self.entries
        return map(entries.passing if isinstance(entries, _Lazy) else entries.__getitem__, indexes)

    def pick(self, text: str) -> int:
        """The index of the voice with this number (from 1) or name."""
        return pick_from(self.entries, text, self.name)


def doubt_about(entries: Iterable[Entry]) -> str:
    """What to say before these voices are used; nothing if all are clean."""
    doubtful = [entry for entry in entries if entry.doubt]
    if not doubtful:
        return ""
    first = f"'{doubtful[0].title.strip()}'"
    if len(doubtful) == 1:
        return f"{first} is doubtful. {doubtful[0].doubt}"
    return f"{len(doubtful):,} voices are doubtful, beginning with {first}. {doubtful[0].doubt}"


def doubt_about_setups(dumps: Iterable[Dump]) -> str:
    """The same for any tunings and settings among these."""
    setups = (dump for dump in dumps if dump.kind not in (*_VOICE_KINDS, Kind.PMEM, Kind.PCED))
    titles = dict.fromkeys(dump.kind.title for dump in setups if not dump.sound)
    return f"A bad checksum puts the {' and the '.join(titles)} in doubt." if titles else ""


def open_contents(path: Path) -> Contents:
    return read_contents(read_file(path), str(path))


def read_contents(data: bytes, name: str) -> Contents:
    """`name` is only for messages. Raises FormatError if nothing in the file can be used."""
    file = recognise(data, name)
    if isinstance(file, Archive):
        return _from_archive(file, name)
    contents = _from_sysex(file.survey, name)
    return replace(contents, description=file.wrapper.description or contents.description)


def _from_archive(archive: Archive, name: str) -> Contents:
    blocks = archive.voices
    errors = tuple(f"{name}, {error}; correct it in a text editor." for error in archive.errors)
    warnings = (f"{name}, {archive.cut_off}, so the file is cut off.",) if archive.cut_off else ()
    if not blocks:
        raise FormatError((*errors, *warnings, f"{name} has no voice data in it.")[0])
    return Contents(
        name,
        "a TX81Z voice archive",
        _Lazy(
            len(blocks), lambda index: Entry(*blocks[index].read(), category=blocks[index].category)
        ),
        [block.data for block in blocks],
        cut_off=bool(archive.cut_off),
        warnings=warnings,
        errors=errors,
        archive=archive,
    )


def _from_sysex(survey: Survey, name: str) -> Contents:
    slots, performances = survey.slots, survey.performances
    contents = Contents(
        name,
        _describe(survey),
        _Lazy(len(slots), lambda index: Entry(slots[index].voice(), doubt=slots[index].doubt)),
        _Lazy(len(slots), lambda index: slots[index].record()),
        tuple(found.dump for found in survey.found),
        survey.cut_off,
        tuple(f"In {name}, {problem}." for problem in survey.problems),
        other_messages=tuple(survey.others),
        doubts=_doubts(slots),
        performance_doubts=_doubts(performances),
        performance_places=survey.performance_places(),
        performances=_Lazy(len(performances), lambda index: performances[index].performance()),
    )
    if not (slots or performances) and not any(dump.whole for dump in contents.other_dumps):
        raise FormatError(f"In {name}, {survey.problems[0]}: find a whole copy.")
    return contents


def _doubts(slots: Sequence[Slot]) -> dict[int, str]:
    return {index: slot.doubt for index, slot in enumerate(slots) if slot.doubt}


def _describe(survey: Survey) -> str:
    kinds = [found.dump.kind for found in survey.found]
    main = [kind for kind in kinds if kind not in BEFORE_VCED]
    if main == [Kind.VCED]:
        return f"a {next(model for kind, model in _MODELS.items() if kind in kinds)} voice"
    model = model_of([found.dump for found in survey.found], survey.others)
    if {Kind.VMEM, Kind.PMEM, Kind.SYSTEM} <= set(main):
        return f"a {model} backup"
    if len(set(main)) != 1:
        return f"a set of {model} dumps"
    noun = f"{model} bank" if main[0] is Kind.VMEM else f"{model} {main[0].title}"
    if noun.endswith("s"):
        return noun
    return f"a {noun}" if len(main) == 1 else f"a set of {noun}s"


def pick_from(entries: Sequence[Entry], text: str, source: str) -> int:
    """The index of the entry with this number (from 1) or name. `source` is for messages."""
    return pick_among(entries, _names, text, source, "voice")


def _names(entry: Entry) -> list[str]:
    written = entry.notes.get("Name")
    return [entry.voice.name.strip(), entry.title.strip(), *([written] if written else [])]


def pick_among(
    items: Sequence[_Item],
    names_of: Callable[[_Item], Sequence[str]],
    text: str,
    source: str,
    noun: str,
) -> int:
    """The index of the item with this number (from 1), or with this among its names."""
    wanted = text.strip()
    if not items:
        raise FouropError(f"There are no {noun}s in {source}: choose another file.")
    is_number = wanted.isdecimal() and len(wanted) < 10
    if is_number and 1 <= int(wanted) <= len(items):
        return int(wanted) - 1

    names = [names_of(item) for item in items]
    folded = [[name.casefold() for name in each if name] for each in names]
    matches = [index for index, each in enumerate(names) if wanted in each]
    matches = matches or [index for index, each in enumerate(folded) if wanted.casefold() in each]
    if len({items[index] for index in matches}) == 1:
        return matches[0]
    if matches:
        numbers = [str(index + 1) for index in matches]
        if len(numbers) > _MOST_NUMBERS_LISTED:
            numbers[_MOST_NUMBERS_LISTED:] = ["..."]
        raise FouropError(
            f"{counted(len(matches), noun)} in {source} are called '{wanted}': "
            f"pick one by its number ({', '.join(numbers)})."
        )
    close = [] if is_number else difflib.get_close_matches(wanted, [n[0] for n in names], n=1)
    advice = f"did you mean {close[0]}?" if close else f"pick a name, or 1 to {len(items)}."
    raise FouropError(f"There is no {noun} '{wanted}' in {source}: {advice}")
