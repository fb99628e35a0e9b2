"""Work that would be missed: what quitting asks about."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from fourop.core.errors import FormatError
from fourop.editing.document import Document
from fourop.storage.files import read_file
from fourop.tx81z.voice import Voice

T = TypeVar("T")


@dataclass(frozen=True)
class Draft(Generic[T]):
    name: str
    page: str
    """Where it is edited and saved."""
    document: Document[T]
    title: Callable[[T], str]
    encode: Callable[[T], bytes]
    decode: Callable[[bytes], T]

    def changed_on_disk(self) -> bool:
        """For a draft that is the whole of its file: whether that is no longer as it was left."""
        source = self.document.source
        if source.path is None or not source.path.is_file():
            return False
        stored, saved = read_file(source.path), self.encode(source.saved)
        try:
            return stored != saved and self.encode(self.decode(stored)) != saved
        except FormatError:
            return True


def voice_draft(document: Document[Voice]) -> Draft[Voice]:
    """Both of a voice's forms are kept, since each holds bits that the other cannot."""
    size = Voice.table.size
    return Draft(
        "voice",
        "voice",
        document,
        title=lambda voice: voice.name,
        encode=lambda voice: voice.data + voice.packed,
        decode=lambda data: Voice(data[:size], data[size:]),
    )


def block_draft(name: str, page: str, document: Document[Any]) -> Draft[Any]:
    return Draft(
        name,
        page,
        document,
        title=lambda block: f"the {block.noun} {getattr(block, 'name', '')}".rstrip(),
        encode=lambda block: block.data,
        decode=type(document.value),
    )
