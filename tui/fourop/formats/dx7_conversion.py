"""The files at each end of `convert --to`: either instrument's voices in, and a DX7's out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from fourop.core.errors import FormatError
from fourop.dx7.dumps import Dx7Entry, bank_messages, single_message
from fourop.dx7.recognition import is_dx7_dump
from fourop.dx7.voice import NAME_SIZE, Dx7Voice
from fourop.formats.contents import Contents, Entry, read_contents
from fourop.formats.dx7_files import read_dx7
from fourop.formats.other_synths import Dx7FileError
from fourop.formats.saving import encode_messages
from fourop.tx81z.voice import Voice

DX7_SUFFIXES = (".syx", ".mid")
_BLANK = Voice.initial()


@dataclass(frozen=True)
class Unconverted(Entry):
    """A DX7 voice among a TX81Z's, so that one can be picked before the slow work of converting.

    Its `voice` has the name, and nothing else.
    """

    original: Dx7Entry = field(kw_only=True)

    @classmethod
    def of(cls, entry: Dx7Entry) -> Self:
        letters = zip(Voice.table["name"].offsets, entry.record[-NAME_SIZE:], strict=True)
        return cls(_BLANK.patched(dict(letters)), doubt=entry.doubt, original=entry)

    @property
    def sound_key(self) -> bytes:
        return self.original.voice.data[:-NAME_SIZE]


def read_either(data: bytes, name: str) -> Contents:
    """In a file of both kinds, the DX7's voices come after the TX81Z's."""
    try:
        contents = read_contents(data, name)
    except Dx7FileError as refusal:
        contents = Contents(name, refusal.found.title, [], [])
    dx7 = read_dx7(data, name)
    if not dx7.entries:
        return contents
    return replace(
        contents,
        entries=[*contents.entries, *map(Unconverted.of, dx7.entries)],
        warnings=contents.warnings + dx7.warnings,
        other_messages=tuple(each for each in contents.other_messages if not is_dx7_dump(each)),
    )


def check_dx7_suffix(suffix: str) -> None:
    if suffix.lower() not in DX7_SUFFIXES:
        raise FormatError(
            f"DX7 voices cannot be saved with the ending '{suffix}': use .syx or .mid."
        )


def encode_dx7(
    voices: Sequence[Dx7Voice | Dx7Entry], suffix: str, layout: str | None = None, channel: int = 0
) -> bytes:
    check_dx7_suffix(suffix)
    if layout == "singles" or (layout is None and len(voices) == 1):
        return encode_messages([single_message(each, channel) for each in voices], suffix)
    return encode_messages(bank_messages(voices, channel), suffix)
