"""The ways that a file carries SysEx: as it is, inside a MIDI file, or written out in hex.

Each gives up a plain stream of bytes, and can put changes to that stream back into the file.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from fourop.core import smf
from fourop.core.errors import FormatError
from fourop.core.hexadecimal import overwrite_hex, read_hex, start_of_byte, uses_capitals
from fourop.core.midi import SYSEX
from fourop.core.text import Encoding, line_ending
from fourop.formats.hex_text import hex_lines
from fourop.tx81z.stream import Survey

Overwrites = Mapping[int, int]
"""New byte values, by position in the stream."""
Insertions = Mapping[int, Sequence[bytes]]
"""New messages, by the position in the stream of the message that they go before."""


class Wrapper:
    """A file that is the stream itself, as a .syx is."""

    description = ""
    """What the file is, where its dumps do not say."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.stream = data

    def check_writable(self) -> None:
        """Raises FormatError if changes to the stream have no way back into the file."""

    def rewritten(self, overwrites: Overwrites, insertions: Insertions) -> bytes:
        self.check_writable()
        result = bytearray(self.data)
        for place, value in overwrites.items():
            result[place] = value
        for place in sorted(insertions, reverse=True):
            result[place:place] = b"".join(insertions[place])
        return bytes(result)


class Extracted(Wrapper):
    """A stream that was picked out of a file whose other bytes are not understood."""

    def __init__(self, data: bytes, stream: bytes, description: str = "") -> None:
        self.data = data
        self.stream = stream
        self.description = description

    def check_writable(self) -> None:
        raise FormatError("The file holds other data, which a save could break: use another name.")


class _Pieces(Wrapper):
    """A stream that is joined together from parts of the file."""

    def __init__(self, data: bytes, pieces: Sequence[bytes]) -> None:
        self.data = data
        self.stream = b"".join(pieces)
        self._starts = [0, *accumulate(map(len, pieces))]

    def _piece_at(self, place: int) -> tuple[int, int]:
        """Which piece holds a byte of the stream, and how far in."""
        index = bisect_right(self._starts, place) - 1
        return index, place - self._starts[index]


class MidiFileWrapper(_Pieces):
    """A long dump may be split over several events, the later ones being escapes."""

    def __init__(self, data: bytes) -> None:
        file = smf.read_midi_file(data)
        self.whole = file.whole
        events = (event for track in file.tracks for event in track.events)
        self._events = [event for event in events if event.message[0] in (SYSEX, smf.ESCAPE)]
        super().__init__(data, [event.message.removeprefix(b"\xf7") for event in self._events])

    def rewritten(self, overwrites: Overwrites, insertions: Insertions) -> bytes:
        in_file = {}
        for place, value in overwrites.items():
            index, _ = self._piece_at(place)
            in_file[self._events[index].end - (self._starts[index + 1] - place)] = value
        before: dict[int, list[bytes]] = {}
        for place, messages in insertions.items():
            before.setdefault(self._events[self._piece_at(place)[0]].start, []).extend(messages)
        return smf.insert_before(super().rewritten(in_file, {}), before)


class HexWrapper(_Pieces):
    """Lines that are not hex, such as a title or a signature, are stepped over."""

    def __init__(self, data: bytes, text: str) -> None:
        self._text = text
        self._lines = hex_lines(text)
        super().__init__(data, [line.data for line in self._lines])

    def rewritten(self, overwrites: Overwrites, insertions: Insertions) -> bytes:
        digits = [digits for _, digits, _ in self._lines]
        capitals = uses_capitals("".join(filter(read_hex, digits)))
        by_line: dict[int, dict[int, int]] = {}
        for place, value in overwrites.items():
            line, index = self._piece_at(place)
            by_line.setdefault(line, {})[index] = value
        for line, values in by_line.items():
            digits[line] = overwrite_hex(digits[line], values, capitals)
        ending = line_ending(self._text)
        for place in sorted(insertions, reverse=True):
            line, index = self._piece_at(place)
            at = start_of_byte(digits[line], index)
            added = "".join(message.hex(" ") + ending for message in insertions[place])
            added = added.upper() if capitals else added
            # What follows keeps its margin, without which xxd's characters would pass for hex.
            margin = self._lines[line].margin
            gap = " " if margin and not margin.endswith(" ") else ""
            digits[line] = digits[line][:at] + added + margin + gap + digits[line][at:]
        lines = zip(self._lines, digits, strict=True)
        text = "".join(margin + new + rest for (margin, _, rest), new in lines)
        return Encoding.of(self.data).encode(text)


class SysexFile(NamedTuple):
    wrapper: Wrapper
    survey: Survey
