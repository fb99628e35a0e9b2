"""Performances, setups and tunings in files, alone or among other dumps."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fourop.core.errors import FileError, FormatError
from fourop.editing.document import Document, Source
from fourop.formats.contents import Contents, doubt_about_setups, read_contents
from fourop.formats.saving import encode_dumps, replace_dump
from fourop.formats.write_back import check_write_back
from fourop.storage.files import read_file
from fourop.storage.locks import updating
from fourop.storage.replaced import save_file
from fourop.tx81z.block import Block
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import with_performance
from fourop.tx81z.records import BLOCKS


def _places(contents: Contents, kind: Kind) -> list[tuple[Block, int, int]]:
    """Each record of a kind, with the index of its dump and its index in that dump."""
    if kind is Kind.PCED:
        pairs = zip(contents.performances, contents.performance_places, strict=True)
        return [(performance, *place) for performance, place in pairs]
    dumps = ((at, dump) for at, dump in enumerate(contents.dumps) if dump.kind is kind)
    return [(BLOCKS[kind](dump.data), at, 0) for at, dump in dumps if dump.whole]


def sources_in(path: Path, contents: Contents, kind: Kind) -> list[Source[Any]]:
    places = _places(contents, kind)
    doubts = contents.performance_doubts
    if kind is not Kind.PCED:
        doubts = dict(enumerate(doubt_about_setups([contents.dumps[at]]) for _, at, _ in places))
    return [
        Source(
            block,
            f"{path.name} #{index + 1}" if places[1:] else path.name,
            path,
            index,
            doubt=doubts.get(index, ""),
        )
        for index, (block, _, _) in enumerate(places)
    ]


def save_block_into(document: Document[Any], target: Source[Any]) -> Path | None:
    """Put the record in place of `target` in its file, if that is still there.

    Like the saves below, it returns the copy of what it replaced.
    """
    path, block = target.path, document.value
    assert path
    with updating(path):
        check_write_back(path)
        data = read_file(path)
        contents = read_contents(data, path.name)
        places = _places(contents, block.kind)[target.index : target.index + 1]
        if not places or places[0][0].clamped() != target.saved.clamped():
            raise FileError(f"{path.name} was changed by someone else: save under another name.")
        _, at, index = places[0]
        old = contents.dumps[at]
        new = with_performance(old, index, block) if old.kind is Kind.PMEM else block.dumps()[0]
        title = f"the {block.noun} in {target.label}"
        copy = save_file(path, replace_dump(data, at, new.data), title)
    document.mark_saved(path, target.label, target.index)
    return copy


def write_dumps(path: Path, dumps: Sequence[Dump]) -> Path | None:
    if path.suffix.lower() not in (".syx", ".mid"):
        raise FormatError(
            f"Dumps cannot be saved with the ending '{path.suffix}': use .syx or .mid."
        )
    return save_file(path, encode_dumps(dumps, path.suffix))


def save_blocks_alone(documents: Sequence[Document[Any]], path: Path) -> Path | None:
    copy = write_dumps(path, [dump for document in documents for dump in document.value.dumps()])
    for document in documents:
        document.mark_saved(path, path.name)
    return copy
