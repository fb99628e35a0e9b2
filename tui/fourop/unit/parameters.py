"""Every number that the panel can change, by name, with the record that it lives in."""

from functools import cache
from typing import NamedTuple

from fourop.core.fields import Parameter
from fourop.core.record import Record
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice


class PanelParameter(NamedTuple):
    record: type[Record]
    parameter: Parameter


@cache
def panel_parameters() -> dict[str, PanelParameter]:
    """The tables' parameters, and each character of a text: `name.0` to `name.9`."""
    found = {}
    records: list[type[Record]] = [Voice, *BLOCKS.values()]
    for record in records:
        letters = [
            Parameter(f"{text.name}.{place}", text.label, text.title, "", offset, 127, 32, 32)
            for text in record.table.texts
            for place, offset in enumerate(text.offsets)
        ]
        for parameter in (*record.table.parameters.values(), *letters):
            found[parameter.name] = PanelParameter(record, parameter)
    return found


@cache
def names_by_offset() -> dict[tuple[type[Record], int], str]:
    """What each byte of each record belongs to."""
    return {
        (each.record, offset): name
        for name, each in panel_parameters().items()
        for offset in each.parameter.offsets
    }
