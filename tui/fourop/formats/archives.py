"""Changing an archive file in place, leaving every other line of it as it was."""

from dataclasses import replace
from pathlib import Path

from fourop.core.errors import FileError
from fourop.core.text import Encoding, line_ending, split_lines
from fourop.formats.contents import Entry, read_contents
from fourop.formats.recognition import recognise
from fourop.formats.saving import replace_entries
from fourop.formats.write_back import check_write_back
from fourop.storage.files import read_file, write_file
from fourop.storage.locks import updating
from fourop.storage.replaced import save_file
from fourop.tx81z.archive import TITLE, Archive, read_archive, write_voice
from fourop.tx81z.categories import NO_CATEGORY
from fourop.tx81z.notes import Notes
from fourop.tx81z.voice import Voice


def holds_notes(path: Path) -> bool:
    return isinstance(recognise(read_file(path), path.name), Archive)


def save_notes(path: Path, index: int, before: Entry, notes: Notes) -> None:
    """Give one voice new notes, if it is still as it was when they were opened."""
    with updating(path):
        check_write_back(path)
        data = read_file(path)
        if list(read_contents(data, path.name).entries[index : index + 1]) != [before]:
            raise FileError(f"{path.name} was changed by someone else: choose another archive.")
        save_file(path, replace_entries(data, {index: replace(before, notes=notes)}).data)


def append_entry(path: Path, entry: Entry) -> None:
    """Add a voice to the end of an archive, which need not exist yet."""
    check_write_back(path)
    with updating(path, make_folder=True):
        encoding, text = _read_text(path)
        lines = split_lines(text)
        only_comments = all(line.lstrip()[:1] in ("", "*") for line in lines)
        if not only_comments and not holds_notes(path):
            raise FileError(f"{path.name} is not a voice archive: choose another file.")
        gap = "" if not lines or not lines[-1].strip() else "\n" if text[-1] in "\r\n" else "\n\n"
        title = [] if text.strip() else [TITLE]
        headings = entry.category.headings(NO_CATEGORY.after(lines))
        added = gap + "\n\n".join([*title, *headings, write_voice(entry.voice, entry.notes)])
        added = added.replace("\n", line_ending(text))
        write_file(path, encoding.encode(text + added), make_folder=True)


def remove_voice(path: Path, voice: Voice) -> None:
    """Take out every copy of a voice, with its notes."""
    with updating(path):
        check_write_back(path)
        encoding, text = _read_text(path)
        lines = split_lines(text)
        for block in reversed(read_archive(text).voices):
            if block.data == voice.packed:
                end = block.last_line + 1
                blank_follows = end < len(lines) and not lines[end].strip()
                del lines[block.first_line : end + blank_follows]
        save_file(path, encoding.encode("".join(lines)))


def _read_text(path: Path) -> tuple[Encoding, str]:
    data = read_file(path) if path.exists() else b""
    encoding = Encoding.of(data)
    return encoding, encoding.decode(data)
