"""Scala files as `fourop show` lists them."""

import textwrap
from collections.abc import Iterator
from dataclasses import asdict

from fourop.cli.sheets.sheet import WIDTH, Sheet
from fourop.core.text import counted, tabulated
from fourop.formats import tunings
from fourop.tx81z.scala import KeyMap, ScalaScale
from fourop.tx81z.tuning import STEPS


def scala_sheet(source: tunings.Source) -> Sheet:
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
