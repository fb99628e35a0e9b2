"""Scala files: listing them, and turning them into the unit's tuning tables and back."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted, decode, tabulated
from fourop.formats.contents import doubt_about_setups, read_contents
from fourop.formats.conversion import InputFile, Job, Output
from fourop.formats.kinds import SCALA
from fourop.formats.saving import encode_dumps
from fourop.formats.sheet import WIDTH, Sheet, refuse_pick
from fourop.tx81z import scala
from fourop.tx81z.dumps import Dump
from fourop.tx81z.scala import KeyMap, ScalaScale
from fourop.tx81z.tuning import STEPS, TUNINGS, OctaveTuning, Tuning, in_range

_LARGEST_FILE = 1 << 20
_MOST_RUNS_LISTED = 6


class Imported(NamedTuple):
    tuning: Tuning
    out_of_range: list[int]
    """Keys that were folded back by octaves."""
    unmapped: list[int]
    """Keys left in equal temperament, since the unit cannot silence one."""
    warnings: tuple[str, ...]


def _text(data: bytes) -> str:
    text = decode(data) if len(data) <= _LARGEST_FILE else ""
    return "" if "\0" in text.rstrip("\0") else text.rstrip("\0")


def is_scala(data: bytes) -> bool:
    """Whether this is a scale or a keyboard map, even a faulty one."""
    return scala.resembles_scale(_text(data)) or is_key_map(data)


def is_key_map(data: bytes) -> bool:
    return scala.resembles_map(_text(data))


@contextmanager
def _naming(source: InputFile) -> Iterator[str]:
    try:
        yield _text(source.data)
    except FormatError as error:
        raise FormatError(f"In {source.name}, {error}.") from error


def read_scale(source: InputFile) -> ScalaScale:
    if is_key_map(source.data):
        raise FormatError(f"{source.name} is a keyboard map, with no pitches: give a .scl file.")
    with _naming(source) as text:
        return scala.read_scale(text)


def read_key_map(source: InputFile) -> KeyMap:
    with _naming(source) as text:
        if scala.resembles_scale(text):
            raise FormatError("there is a scale where a keyboard map should be: give a .kbm file")
        return scala.read_map(text)


def import_scala(scl: InputFile, kbm: InputFile | None, table: type[Tuning]) -> Imported:
    """With no map, degree 0 is on middle C at its usual pitch."""
    scale, key_map = read_scale(scl), read_key_map(kbm) if kbm else KeyMap()
    with _naming(kbm or scl):
        wanted = key_map.pitches(scale)
    pitches = [key if pitch is None else pitch for key, pitch in enumerate(wanted)]
    if table is OctaveTuning and not _repeats_by_octave(wanted, pitches):
        raise FormatError(
            f"{scl.name} does not repeat at the octave every 12 keys: "
            "it needs the full keyboard table."
        )
    unmapped = [key for key in table.keys if wanted[key] is None]
    outside = [key for key in table.keys if key not in unmapped and not in_range(pitches[key])]
    warnings = scale_warnings(scale, scl.name)
    if outside:
        warnings.append(f"Out of range, so moved by octaves: {_list_keys(outside)}.")
    if unmapped:
        warnings.append(f"Unmapped, so left in equal temperament: {_list_keys(unmapped)}.")
    tuning = table.from_pitches(pitches[key] for key in table.keys)
    return Imported(tuning, outside, unmapped, tuple(warnings))


def import_files(sources: Sequence[InputFile], table: str | None) -> Imported:
    """A scale and perhaps its map, in either order."""
    scl, *kbm = sorted(sources, key=lambda source: is_key_map(source.data))
    return import_scala(scl, kbm[0] if kbm else None, TUNINGS[table or "keyboard"])


def scale_warnings(scale: ScalaScale, name: str) -> list[str]:
    warnings = [] if scale.degrees else [f"{name} has no notes, so every key plays the same pitch."]
    if scale.surplus:
        declared = counted(len(scale.degrees), "note")
        warnings.append(
            f"{name} declares {declared} and lists {scale.surplus} more, which are ignored."
        )
    return warnings


def _repeats_by_octave(wanted: Sequence[float | None], pitches: Sequence[float]) -> bool:
    start = OctaveTuning.keys.start
    return all(
        abs(pitch - key - (pitches[start + key % 12] - start - key % 12)) < 0.5 / STEPS
        for key, pitch in enumerate(wanted)
        if pitch is not None
    )


def _list_keys(keys: Sequence[int]) -> str:
    """As "14 keys (0-12, 127)"."""
    runs = [[key for _, key in run] for _, run in groupby(enumerate(keys), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(spans) > _MOST_RUNS_LISTED:
        spans[_MOST_RUNS_LISTED - 1 : -1] = ["..."]
    return f"{counted(len(keys), 'key')} ({', '.join(spans)})"


def export_scala(tuning: Tuning) -> tuple[bytes, bytes | None]:
    """A .scl, and a .kbm if the scale alone would not keep the pitches."""
    scale, key_map = scala.as_scala(tuning)
    kbm = None if key_map == KeyMap() else scala.write_map(key_map).encode()
    return scala.write_scale(scale).encode(), kbm


def tunings_in(dumps: Iterable[Dump]) -> list[Tuning]:
    tables = {table.kind: table for table in TUNINGS.values()}
    return [tables[dump.kind](dump.data) for dump in dumps if dump.kind in tables and dump.whole]


def scala_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    refuse_pick(pick, path, SCALA.title)
    source = InputFile(str(path), data)
    warnings: list[str] = []
    if is_key_map(source.data):
        key_map = read_key_map(source)
        description, lines = "a Scala keyboard map", _key_map_lines(key_map)
        fields = {"key_map": asdict(key_map)}
    else:
        scale = read_scale(source)
        description = f"a Scala scale of {counted(len(scale.degrees), 'note')}"
        lines, warnings = _scale_lines(scale), scale_warnings(scale, source.name)
        cents = [degree.cents for degree in scale.degrees]
        fields = {"scale": {"description": scale.description, "cents": cents}}
    return Sheet(description, [f"{source.name}: {description}", *lines], lambda: fields, warnings)


def _scale_lines(scale: ScalaScale) -> Iterator[str]:
    """`error` is what rounding to the unit's steps adds, in cents."""
    yield from textwrap.wrap(scale.description, WIDTH)
    rows = [["degree", "pitch", "cents", "error"]]
    for number, (cents, text) in enumerate(scale.degrees, 1):
        error = round(cents * STEPS / 100) * 100 / STEPS - cents
        rows.append([str(number), text, f"{cents:.3f}", f"{error:+z.2f}"])
    yield from ("", *tabulated(rows))


def _key_map_lines(key_map: KeyMap) -> Iterator[str]:
    yield f"It retunes keys {key_map.first} to {key_map.last}, from key {key_map.middle}."
    yield f"Key {key_map.reference} is {key_map.frequency:.3f} Hz."
    if key_map.size:
        degrees = " ".join("x" if degree is None else str(degree) for degree in key_map.degrees)
        yield from textwrap.wrap(f"Every {key_map.size} keys play degrees {degrees}.", WIDTH)


def looks_like_scala(source: InputFile) -> bool:
    """The ending counts only so that a file too damaged to recognise has its fault named."""
    named = source.name.lower().endswith((".scl", ".kbm")) and not source.data.startswith(b"\xf0")
    return named or is_scala(source.data)


def to_dumps(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    if len(job.sources) > 2 or job.pick is not None:
        raise FouropError("A tuning is made from one .scl and at most one .kbm, with no --pick.")
    imported = import_files(job.sources, job.layout)
    return Output(encode_dumps(imported.tuning.dumps(), job.suffix, job.channel), imported.warnings)


def to_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    source = job.sources[0]
    if len(job.sources) > 1 or job.pick is not None or looks_like_scala(source):
        raise FouropError("A .scl is made from one file of TX81Z dumps, with no --pick.")
    file = read_contents(source.data, source.name)
    found = tunings_in(file.dumps)
    if job.layout:
        found = [tuning for tuning in found if isinstance(tuning, TUNINGS[job.layout])]
    if not found:
        wanted = TUNINGS[job.layout].noun if job.layout else "tuning"
        raise FormatError(f"There is no {wanted} in {source.name}: choose another file.")
    tuning, warnings = max(found, key=lambda each: len(each.keys)), list(file.warnings)
    chosen = next(dump for dump in file.dumps if dump.kind is tuning.kind and dump.whole)
    if doubt := doubt_about_setups([chosen]):
        job.confirm(doubt)
    if len(found) > 1:
        advice = "" if job.layout else ": choose with --as octave or --as keyboard"
        warnings.append(f"Of {len(found)} tunings, this is the first {tuning.noun}{advice}.")
    scl, kbm = export_scala(tuning)
    return Output(scl, warnings, {".kbm": kbm} if kbm else {})
