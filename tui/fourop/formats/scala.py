"""Scala files as `fourop show` lists them, and as `fourop convert` makes and takes them."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from fourop.core.errors import FormatError, FouropError
from fourop.core.text import counted, tabulated
from fourop.formats import tunings
from fourop.formats.contents import read_contents
from fourop.formats.conversion import Job, Output, Source
from fourop.formats.kinds import SCALA
from fourop.formats.saving import encode_dumps
from fourop.formats.sheet import WIDTH, Sheet, refuse_pick
from fourop.tx81z.scala import KeyMap, ScalaScale
from fourop.tx81z.tuning import STEPS, TUNINGS


def scala_sheet(data: bytes, path: Path, pick: str | None) -> Sheet:
    refuse_pick(pick, path, SCALA.title)
    source = Source(str(path), data)
    warnings: list[str] = []
    if tunings.is_key_map(source.data):
        key_map = tunings.read_key_map(source)
        description, lines = "a Scala keyboard map", _key_map_lines(key_map)
        fields = {"key_map": asdict(key_map)}
    else:
        scale = tunings.read_scale(source)
        description = f"a Scala scale of {counted(len(scale.degrees), 'note')}"
        lines, warnings = _scale_lines(scale), tunings.scale_warnings(scale, source.name)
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


def looks_like_scala(source: Source) -> bool:
    """The ending counts only so that a file too damaged to recognise has its fault named."""
    named = source.name.lower().endswith((".scl", ".kbm")) and not source.data.startswith(b"\xf0")
    return named or tunings.is_scala(source.data)


def to_dumps(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    if len(job.sources) > 2 or job.pick is not None:
        raise FouropError("A tuning is made from one .scl and at most one .kbm, with no --pick.")
    scl, *kbm = sorted(job.sources, key=lambda source: tunings.is_key_map(source.data))
    table = TUNINGS[job.layout or "keyboard"]
    imported = tunings.import_scala(scl, kbm[0] if kbm else None, table)
    return Output(encode_dumps(imported.tuning.dumps(), job.suffix), imported.warnings)


def to_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    source = job.sources[0]
    if len(job.sources) > 1 or job.pick is not None or looks_like_scala(source):
        raise FouropError("A .scl is made from one file of TX81Z dumps, with no --pick.")
    file = read_contents(source.data, source.name)
    found = tunings.tunings_in(file.dumps)
    if job.layout:
        found = [tuning for tuning in found if isinstance(tuning, TUNINGS[job.layout])]
    if not found:
        wanted = TUNINGS[job.layout].noun if job.layout else "tuning"
        raise FormatError(f"There is no {wanted} in {source.name}: choose another file.")
    tuning, warnings = max(found, key=lambda each: len(each.keys)), list(file.warnings)
    if len(found) > 1:
        advice = "" if job.layout else ": choose with --as octave or --as keyboard"
        warnings.append(f"Of {len(found)} tunings, this is the first {tuning.noun}{advice}.")
    scl, kbm = tunings.export_scala(tuning)
    return Output(scl, warnings, {".kbm": kbm} if kbm else {})
