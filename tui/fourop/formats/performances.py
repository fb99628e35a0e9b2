"""A list of performances as a file's bytes: a new bank, or in place of a file's own."""

from collections.abc import Sequence

from fourop.core.errors import FormatError
from fourop.formats.contents import read_contents
from fourop.formats.saving import encode_dumps, replace_dump
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import (
    STORED_PERFORMANCES,
    Performance,
    performance_bank,
    unpack_performances,
    with_performance,
)


def encode_performances(performances: Sequence[Performance], suffix: str) -> bytes:
    if suffix.lower() not in (".syx", ".mid"):
        raise FormatError(
            f"Performances cannot be saved with the ending '{suffix}': use .syx or .mid."
        )
    return encode_dumps([performance_bank(performances)], suffix)


def rewrite_performances(data: bytes, performances: Sequence[Performance]) -> tuple[bytes, int]:
    """The file holding these in place of its own, and how many it had room for.

    Everything else is kept. Spare places in a bank are filled with SINGLE.
    """
    contents = read_contents(data, "The file")
    dumps, places = contents.dumps, contents.performance_places
    if not any(dump.kind is Kind.PMEM for dump in dumps) and len(performances) != len(places):
        if data == encode_dumps(dumps, ".syx", dumps[0].channel if dumps else 0):
            kept = [dump for dump in dumps if dump.kind is not Kind.PCED]
            singles = [dump for each in performances for dump in each.dumps()]
            added = singles if places else [performance_bank(performances[:STORED_PERFORMANCES])]
            room = len(performances) if places else STORED_PERFORMANCES
            return encode_dumps([*kept, *added], ".syx", dumps[0].channel), room
        raise FormatError(
            "Performances cannot be added to or taken from this file: use another name."
        )
    changed: dict[int, Dump] = {}
    padded = [*performances, *[Performance.initial()] * len(places)]
    for (at, index), new in zip(places, padded, strict=False):
        dump = changed.get(at, dumps[at])
        if dump.kind is Kind.PCED:
            changed[at] = new.dumps()[0]
        elif unpack_performances(dump.data)[index] != new:
            changed[at] = with_performance(dump, index, new)
    for at, dump in changed.items():
        data = replace_dump(data, at, dump.data)
    return data, len(places)
