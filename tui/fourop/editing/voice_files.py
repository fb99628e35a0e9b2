"""Opening a voice from a file, and saving it back among its neighbours."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fourop.core.errors import FileError
from fourop.editing.document import Document, Source, Step
from fourop.formats.contents import Contents, Entry, open_contents, read_contents
from fourop.formats.saving import encode_entries, replace_entries
from fourop.formats.write_back import check_write_back, why_not_write_back
from fourop.storage.files import check_writable, container_holding, read_file
from fourop.storage.locks import updating
from fourop.storage.replaced import save_file
from fourop.tx81z.voice import Voice


class Saved(NamedTuple):
    warnings: tuple[str, ...]
    copy: Path | None
    """Of what was replaced."""


def source_of(path: Path, contents: Contents, index: int) -> Source[Voice]:
    entry = contents.entries[index]
    return Source(entry.voice, _label(path, contents, index), path, index, doubt=entry.doubt)


def can_save_back(source: Source[Any]) -> bool:
    return source.path is not None and not why_not_save_back(source.path)


def why_not_save_back(path: Path) -> str | None:
    if why := why_not_write_back(path):
        return why
    try:
        check_writable(path)
    except FileError as error:
        return str(error)
    return None


def entry_of(document: Document[Voice] | Step[Voice]) -> Entry:
    """The voice, with the notes that its file still has for it."""
    source = document.source
    if source.path and (source.path.is_file() or container_holding(source.path)):
        entries = open_contents(source.path).entries
        if source.index < len(entries) and entries[source.index].voice == source.saved:
            return replace(entries[source.index], voice=document.value)
    return Entry(document.value, doubt=source.doubt)


def save_into(
    document: Document[Voice],
    path: Path,
    index: int,
    replacing: Voice,
    step: Step[Voice] | None = None,
) -> Saved:
    """Put the voice, or an earlier edit, in place of one in a file, if that one is still there."""
    with updating(path):
        check_write_back(path)
        data = read_file(path)
        contents = read_contents(data, path.name)
        if index >= len(contents.entries) or contents.entries[index].voice != replacing:
            raise FileError(f"{path.name} was changed by someone else: save under another name.")
        encoded = replace_entries(data, {index: entry_of(step or document)})
        label = _label(path, contents, index)
        copy = save_file(path, encoded.data, f"{replacing.name.strip()} in {label}", index)
    if step:
        step.source.saved = step.value
    else:
        document.mark_saved(path, label, index)
    return Saved(encoded.warnings, copy)


def save_alone(document: Document[Voice], path: Path) -> Saved:
    encoded = encode_entries([entry_of(document)], path.suffix)
    copy = save_file(path, encoded.data)
    # The format may hold fewer bits than the editor, and a later save compares with the file.
    stored = read_contents(encoded.data, path.name).entries[0].voice
    document.change(stored, "saving")
    document.mark_saved(path, path.name)
    return Saved(encoded.warnings, copy)


def _label(path: Path, contents: Contents, index: int) -> str:
    return f"{path.name} #{index + 1}" if len(contents.entries) > 1 else path.name
