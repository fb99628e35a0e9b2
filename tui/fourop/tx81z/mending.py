"""Undoing what interfaces and file transfers do to a dump, where its length and sum prove it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from fourop.core.midi import END_OF_SYSEX, without_real_time
from fourop.tx81z.dumps import YAMAHA, Dump, Fault, Kind, read_dump
from fourop.tx81z.realigning import SHAPES, is_out_of_step

# Other MIDI messages with their data, and the F7 or F0 that a driver puts round each chunk.
_INTRUDERS = re.compile(
    rb"[\x80-\xbf\xe0-\xef\xf2][\0-\x7f]{0,2}|[\xc0-\xdf\xf1\xf3][\0-\x7f]?|[\xf0-\xf7]"
)
_NEXT_DUMP = re.compile(rb"\xf0\x43(?:[\0-\x0f][\x03\x04\x09\x7e]|[\x10-\x2f][\0-\x7f]{2,12}\xf7)")
_LINE_ENDINGS = ((b"\r\n", b"\n"), (b"\r\n", b"\r"), (b"\n\r", b"\n"))
_LONGEST = 2 * Kind.VMEM.wire_size
_FORMAT_AT, _HEADER_AT = 3, 6
_OPENING = 48
_FEWEST_VOICES_IN_A_BANK = 4


class Mended(NamedTuple):
    dump: Dump
    message: bytes
    """What it was read from."""
    end: int
    """Where it ends in the stream."""


def mend(stream: bytes, start: int, end: int) -> Mended | None:
    """The best reading of a message that is no sound dump as it stands; None if it is no dump."""
    message = without_real_time(stream[start:end])
    if not message.startswith(YAMAHA):
        return None
    readings = [_read(message, end)]
    if rejoined := _rejoined(stream, start, end, readings[0]):
        readings.append(_read(*rejoined, Fault.INTERRUPTED))
    for text, stop in filter(None, [(message, end), rejoined]):
        for written, meant in _LINE_ENDINGS:
            if 0 < text.count(written) == text.count(meant):  # A transfer changes them all.
                untranslated = _read(text.replace(written, meant), stop, Fault.TRANSLATED)
                readings.append(untranslated if _is_proved(untranslated) else None)
    found = [each for each in readings if each]
    return next(filter(_is_proved, found), None) or max(found, key=_records_in, default=None)


def _is_proved(reading: Mended | None) -> bool:
    if reading is None or not reading.dump.sound:
        return False
    kind = reading.dump.kind
    return kind not in SHAPES or not is_out_of_step(kind, reading.dump.data)


def _records_in(reading: Mended) -> int:
    shape = SHAPES.get(reading.dump.kind)
    return len(shape.starts(reading.message)) if shape else 0


def _read(message: bytes, end: int, *faults: Fault) -> Mended | None:
    if kind := _kind_by_content(message):
        relabelled = message[:_FORMAT_AT] + bytes([kind.format]) + message[_FORMAT_AT + 1 :]
        faults += (Fault.FORMAT,) * (relabelled != message)
        message = relabelled
    dump = read_dump(message)
    return Mended(replace(dump, faults=dump.faults.union(faults)), message, end) if dump else None


def _kind_by_content(message: bytes) -> Kind | None:
    """What a message is, whatever its format byte says."""
    if len(message) < Kind.DELAY.wire_size:
        return None
    for kind in Kind:
        if kind.header and message.startswith(kind.header, _HEADER_AT):
            return kind
    if len(message) == Kind.VCED.wire_size and message[4:6] == bytes([0, Kind.VCED.size]):
        return Kind.VCED
    voices = SHAPES[Kind.VMEM].count_in_step(message[_HEADER_AT:_LONGEST])
    return Kind.VMEM if voices >= _FEWEST_VOICES_IN_A_BANK else None


def _rejoined(
    stream: bytes, start: int, end: int, first: Mended | None
) -> tuple[bytes, int] | None:
    """The message carried on past whatever interrupted it, to the end that best suits its size."""
    dump = first.dump if first else _behind_broken_header(stream[start : start + _OPENING])
    if dump is None:
        return None
    following = _NEXT_DUMP.search(stream, end, start + _LONGEST)
    limit = following.start() if following else min(len(stream), start + _LONGEST)
    stops = list(_stops(stream, start, limit))
    whole = b"\xf0" + b"".join(piece for piece, _ in stops)
    length, ends = 2, []
    for piece, stop in stops:
        length += len(piece)
        ends.append((abs(length - dump.kind.wire_size), length, stop))
    _, length, stop = min(ends)
    closing = b"\xf7" * (stream[stop - 1] == END_OF_SYSEX)
    return (whole[: length - 1] + closing, stop) if stop > end else None


def _behind_broken_header(opening: bytes) -> Dump | None:
    own = opening[1:].partition(YAMAHA)[0]
    return read_dump(b"\xf0" + _INTRUDERS.sub(b"", without_real_time(own)))


def _stops(stream: bytes, start: int, limit: int) -> Iterator[tuple[bytes, int]]:
    """The data up to each F7, and then up to the limit, with the place where it stops."""
    while start < limit:
        stop = stream.find(END_OF_SYSEX, start, limit) + 1 or limit
        yield _INTRUDERS.sub(b"", without_real_time(stream[start:stop])), stop
        start = stop
