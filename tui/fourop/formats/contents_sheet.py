"""TX81Z data as `fourop show` lists it: for 80 columns, in the names that `fourop set` takes."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from fourop.core.display import note_name
from fourop.core.record import Record
from fourop.core.text import counted, tabulated
from fourop.formats.contents import Contents, Entry
from fourop.formats.picking import Selection
from fourop.formats.saving import list_dumps
from fourop.formats.sheet import WIDTH
from fourop.tx81z.block import Block
from fourop.tx81z.categories import NO_CATEGORY
from fourop.tx81z.notes import Notes
from fourop.tx81z.performance import INSTRUMENTS, Performance
from fourop.tx81z.setup import KEY_NAMES, Effects, Programs
from fourop.tx81z.slots import preset_name
from fourop.tx81z.tuning import STEPS, Tuning, hertz
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import OPERATORS, UNUSED, VOICE

_DOUBTFUL = "(doubtful) "
_OPERATOR_COLUMNS = (
    "ratio", "detune", "wave", "out", "ar", "d1r", "d1l", "d2r", "rr", "shift",
    "rs", "ls", "kvs", "ebs", "ame",
)  # fmt: skip


def file_lines(contents: Contents, selection: Selection, in_full: bool = False) -> Iterator[str]:
    count = len(contents.entries)
    yield f"{contents.name}: {contents.description}" + f", {counted(count, 'voice')}" * (count > 1)
    width = max(2, len(str(count)))
    category = NO_CATEGORY
    for index in selection.voices:
        if contents.entries[index].category != category:
            category = contents.entries[index].category
            yield from ("", f"{category or 'No category'}:")
        yield _list_row(index, contents.entries[index], width)
        if in_full or len(selection.voices) == 1:
            yield from _voice_lines(contents.entries[index])
    if contents.other_dumps and (count or len(contents.other_dumps) > 1):
        yield f"It {'also ' * (count > 0)}holds {list_dumps(contents.other_dumps)}."
    if selection.performances and count:
        yield ""
    for index, performance in selection.performances.items():
        voices = " ".join(performance.get(f"inst{n}.voice") for n in performance.sounding)
        label = f"PF{index + 1:02}" if count else f"{index + 1:>2}"
        mark = _DOUBTFUL * (index in contents.performance_doubts)
        yield f"{label}  {performance.name:10}  {mark}{voices}".rstrip()
        if in_full or len(selection.performances) == 1:
            yield from _performance_lines(performance)
    for block in selection.blocks:
        yield from _block_lines(block)


def _list_row(index: int, entry: Entry, width: int) -> str:
    remark = _DOUBTFUL * bool(entry.doubt) + entry.notes.get("Long_name")
    return f"{index + 1:>{width}}  {entry.voice.name:10}  {remark}".rstrip()


def file_json(contents: Contents, selection: Selection) -> dict[str, object]:
    return {
        "file": contents.name,
        "description": contents.description,
        "warnings": [*contents.warnings, *contents.errors],
        "voices": map(_voice_json, selection.voices, contents.entries_at(selection.voices)),
        "dumps": [
            {"kind": dump.kind.title, "channel": dump.channel + 1, "whole": dump.whole}
            for dump in contents.dumps
        ],
        "performances": (
            {"index": index + 1, "name": each.name, "parameters": _parameters(each)}
            | _doubt_json(contents.performance_doubts.get(index, ""))
            for index, each in selection.performances.items()
        ),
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
        "category": entry.category.name or None,
        "subcategory": entry.category.subcategory or None,
        "notes": {name: notes.get(name) for name, _ in notes.fields},
        "comments": notes.comments,
        "parameters": _parameters(voice),
        **_doubt_json(entry.doubt),
    }


def _doubt_json(doubt: str) -> dict[str, object]:
    return {"doubt": doubt} if doubt else {}


def _voice_lines(entry: Entry) -> Iterator[str]:
    doubt = textwrap.wrap(entry.doubt, WIDTH)
    for section in (doubt, _notes(entry.notes), _operators(entry.voice), _settings(entry.voice)):
        if lines := list(section):
            yield from ("", *lines)


def _notes(notes: Notes) -> Iterator[str]:
    paragraphs = [f"{name}: {text}" for name, text in notes.fields]
    for paragraph in (*paragraphs, *(f"* {comment}" for comment in notes.comments)):
        yield from textwrap.wrap(paragraph, WIDTH, subsequent_indent="  ")


def _operators(voice: Voice) -> Iterator[str]:
    rows = [["", *_OPERATOR_COLUMNS, ""]]
    for number in OPERATORS:
        targets = ",".join(map(str, voice.algorithm.targets_of(number)))
        values = (voice.get(f"op{number}.{column}") for column in _OPERATOR_COLUMNS)
        rows.append([f"op{number}", *values, f" > {targets or 'out'}"])
    for line, row in zip(tabulated([row[:-1] for row in rows], " "), rows, strict=True):
        yield line + row[-1]


def _settings(voice: Voice) -> Iterator[str]:
    """Those for other models are left out until they are used."""
    idle = {p.name for p in UNUSED if p.stored(voice.data) == p.default}
    names = [name for name in VOICE.parameters if not name.startswith("op") and name not in idle]
    ordered = sorted(names, key=lambda name: "." in name)
    for group, members in groupby(ordered, lambda name: name.rpartition(".")[0]):
        yield _settings_row(voice, group, members)


def _settings_row(record: Record, group: str, names: Iterable[str]) -> str:
    values = "  ".join(f"{name.rpartition('.')[2]} {record.get(name)}" for name in names)
    return f"{group or 'voice':7}{values}"


def _performance_lines(performance: Performance) -> Iterator[str]:
    names = list(performance.table.parameters)
    parts = [name.partition(".")[2] for name in names if name.startswith("inst1.")]
    rows = [["", *parts]]
    rows += [[f"inst{n}", *(performance.get(f"inst{n}.{p}") for p in parts)] for n in INSTRUMENTS]
    presets = ["", *(preset_name(performance[f"inst{n}.voice"]) for n in INSTRUMENTS)]
    yield ""
    for line, preset in zip(tabulated(rows, " "), presets, strict=True):
        yield f"{line} {preset}".rstrip()
    yield ""
    yield "  ".join(f"{name} {performance.get(name)}" for name in names if name[:4] != "inst")


def _block_lines(block: Block) -> Iterator[str]:
    """A setup or a tuning, under its title."""
    yield from ("", f"{block.kind.title.capitalize()}:")
    if isinstance(block, Tuning):
        yield from _tuning(block)
    elif isinstance(block, Effects):
        yield from _effects(block)
    elif isinstance(block, Programs):
        yield from _columns([f"{n:>3} {block.get(f'program.{n}'):4}" for n in range(1, 129)], 8)
    else:
        yield from (f"{field.name:22} {field.show(block.data)}" for field in block.table)


def _effects(effects: Effects) -> Iterator[str]:
    for group in ("delay", "pan"):
        yield _settings_row(effects, group, (f.name for f in effects.table.matching(f"{group}.*")))
    chords = [
        f"chord.{key:2}" + "".join(f"{effects.get(f'chord.{key}.{n}'):>4}" for n in range(1, 5))
        for key in KEY_NAMES
    ]
    yield from _columns(chords, 3)


def _tuning(tuning: Tuning) -> Iterator[str]:
    rows = [["", "key", "pitch", "cents", "Hz"]]
    for key, field in zip(tuning.keys, tuning.pitch_fields(), strict=True):
        figures = f"{tuning.cents(key):+.1f}", f"{hertz(tuning.pitch(key)):.2f}"
        rows.append([str(key), note_name(key), field.show(tuning.data), *figures])
    heading, *lines = tabulated(rows, " ")
    half = len(lines) // 2
    yield from _columns([heading, *lines[:half], heading, *lines[half:]], 2, "    ")


def _columns(cells: Sequence[str], count: int, gap: str = "  ") -> Iterator[str]:
    """Reading downwards."""
    height = len(cells) // count
    return (gap.join(cells[row::height]).rstrip() for row in range(height))
