"""A file of TX81Z dumps or voices as `fourop show` lists it."""

from collections.abc import Iterator

from fourop.core.record import Record
from fourop.core.text import counted
from fourop.formats import record_sheets
from fourop.formats.contents import Contents, Entry
from fourop.formats.picking import Selection
from fourop.formats.saving import list_dumps
from fourop.tx81z.tuning import STEPS, Tuning, hertz


def file_lines(contents: Contents, selection: Selection) -> Iterator[str]:
    count = len(contents.entries)
    yield f"{contents.name}: {contents.description}" + f", {counted(count, 'voice')}" * (count > 1)
    width = max(2, len(str(count)))
    for index in selection.voices:
        yield _list_row(index, contents.entries[index], width)
    if len(selection.voices) == 1:
        yield from record_sheets.voice_sheet(contents.entries[selection.voices[0]])
    if contents.other_dumps and (count or len(contents.other_dumps) > 1):
        yield f"It {'also ' * (count > 0)}holds {list_dumps(contents.other_dumps)}."
    if selection.performances and count:
        yield ""
    for index, performance in selection.performances.items():
        voices = " ".join(performance.get(f"inst{n}.voice") for n in performance.sounding)
        label = f"PF{index + 1:02}" if count else f"{index + 1:>2}"
        yield f"{label}  {performance.name:10}  {voices}".rstrip()
        if len(selection.performances) == 1:
            yield from record_sheets.performance_sheet(performance)
    for block in selection.blocks:
        yield from record_sheets.block_sheet(block)


def _list_row(index: int, entry: Entry, width: int) -> str:
    return f"{index + 1:>{width}}  {entry.voice.name:10}  {entry.notes.get('Long_name')}".rstrip()


def file_json(contents: Contents, selection: Selection) -> dict[str, object]:
    return {
        "file": contents.name,
        "description": contents.description,
        "warnings": [*contents.warnings, *contents.errors],
        "voices": [_voice_json(index, contents.entries[index]) for index in selection.voices],
        "dumps": [
            {"kind": dump.kind.title, "channel": dump.channel + 1, "whole": dump.whole}
            for dump in contents.dumps
        ],
        "performances": [
            {"index": index + 1, "name": each.name, "parameters": _parameters(each)}
            for index, each in selection.performances.items()
        ],
        "setups": [
            {"kind": block.kind.title, "parameters": _parameters(block)}
            for block in selection.blocks
            if not isinstance(block, Tuning)
        ],
        "tunings": [
            {"kind": block.kind.title, "keys": [_key_json(block, key) for key in block.keys]}
            for block in selection.blocks
            if isinstance(block, Tuning)
        ],
    }


def _key_json(tuning: Tuning, key: int) -> dict[str, float]:
    pitch = tuning.pitch(key)
    semitone, fine = divmod(round(pitch * STEPS), STEPS)
    return {"key": key, "note": semitone, "fine": fine, "hz": round(hertz(pitch), 4)}


def _parameters(record: Record) -> dict[str, str]:
    return {field.name: field.show(record.data) for field in record.table}


def _voice_json(index: int, entry: Entry) -> dict[str, object]:
    voice, notes = entry.voice, entry.notes
    return {
        "index": index + 1,
        "name": voice.name,
        "long_name": notes.get("Long_name") or None,
        "notes": {name: notes.get(name) for name, _ in notes.fields},
        "comments": notes.comments,
        "parameters": _parameters(voice),
    }
