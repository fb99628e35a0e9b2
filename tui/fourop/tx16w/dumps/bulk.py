"""Bulk dumps, `F0 43 0n 7E count "LM  " model letter number data sum F7`, and requests for them.

The page of the manual that gave the frame is lost, so it is inferred from Yamaha's others.
"""

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from fourop.core.errors import FormatError, ParameterError
from fourop.core.midi import END_OF_SYSEX, SYSEX, without_real_time
from fourop.core.text import counted
from fourop.tx16w.capacity import WAVES
from fourop.tx16w.dumps import tables
from fourop.tx16w.dumps.fields import Byte, Graded, Name
from fourop.tx16w.dumps.tables import SamplerRecord
from fourop.tx81z.dumps import UNIVERSAL_FORMAT, YAMAHA, checksum, frame

HEADER_SIZE = 10
TABLE_BLOCKS = 16

_OPENING = re.compile(rb"\xf0\x43[\0-\x0f]\x7e..LM  [0-9]{4}[SUVRWFT][\0-\x7f]", re.DOTALL)
_REQUEST = 0x20
_BEFORE_COUNT, _BEFORE_HEADER = 4, 6


class Kind(Enum):
    SETUP = ("setup", "S", 1, 0, tables.Setup)
    PERFORMANCE = ("performance", "U", 32, 1, tables.Performance)
    VOICE = ("voice", "V", 32, 32, None)
    # Timbres have edit buffers too, but the letter for those is lost.
    TIMBRE = ("timbre", "R", 128, 0, tables.Timbre)
    WAVE_NAME = ("wave name", "W", WAVES, 0, tables.WaveName)
    FILTER = ("filter", "F", 32, 32, tables.Filter)
    FILTER_TABLE = ("filter table", "T", 16, 0, None)

    def __init__(
        self, noun: str, letter: str, stored: int, buffers: int, record: type[SamplerRecord] | None
    ) -> None:
        self.noun = noun
        self.letter = letter
        self.stored = stored
        self.buffers = buffers
        self.record = record

    @classmethod
    def called(cls, word: str) -> "Kind":
        kinds = {kind.word: kind for kind in cls}
        if word.lower() not in kinds:
            raise ParameterError(f"There is no dump called '{word}': give {', '.join(kinds)}.")
        return kinds[word.lower()]

    @property
    def word(self) -> str:
        return self.noun.replace(" ", "-")

    @property
    def items(self) -> list["Item"]:
        """Those in memory, and then the edit buffers."""
        return [Item(self, number) for number in range(self.stored + self.buffers)]

    def items_called(self, text: str) -> list["Item"]:
        """`text` is an item's place, or `all` for everything in memory."""
        wanted = text.strip().lower().lstrip("0") or text
        if wanted == "all" or (not wanted and self is Kind.SETUP):
            return self.items[: self.stored]
        if found := [item for item in self.items if item.place == wanted]:
            return found
        if self is Kind.SETUP:
            raise ParameterError("There is only one setup: leave out the number.")
        edits = {0: "", 1: ", edit"}.get(self.buffers, f", edit1 to edit{self.buffers}")
        cause = f"There is no {self.noun} '{text}'" if text else f"Say which {self.noun}"
        raise ParameterError(f"{cause}: give 1 to {self.stored}{edits} or all.")


_BY_LETTER = {ord(kind.letter): kind for kind in Kind}


class Item(NamedTuple):
    """One thing in the sampler's memory."""

    kind: Kind
    number: int
    """As in the message, from 0."""

    @property
    def in_edit_buffer(self) -> bool:
        return 0 <= self.number - self.kind.stored < self.kind.buffers

    @property
    def place(self) -> str:
        """As it is shown and typed: `5`, `edit` or `edit5`."""
        if not self.in_edit_buffer:
            return str(self.number + 1)
        return "edit" if self.kind.buffers == 1 else f"edit{self.number - self.kind.stored + 1}"

    @property
    def title(self) -> str:
        return "setup" if self == (Kind.SETUP, 0) else f"{self.kind.noun} {self.place}"

    def header(self, model: str) -> bytes:
        return f"LM  {model}{self.kind.letter}".encode() + bytes([self.number])

    def request(self, model: str, device: int) -> bytes:
        opening = YAMAHA + bytes([_REQUEST | device, UNIVERSAL_FORMAT])
        return opening + self.header(model) + bytes([END_OF_SYSEX])


class Block(NamedTuple):
    payload: bytes
    """The header and the data: what the count and the checksum cover."""
    fault: str = ""


@dataclass(frozen=True)
class BulkDump:
    raw: bytes
    """Just as it came: one message, or the run of them that holds a filter table."""

    @classmethod
    def read(cls, message: bytes) -> "BulkDump | None":
        """None if the message is anything else. Its model digits are for the caller to judge."""
        return cls(message) if _OPENING.match(without_real_time(message)) else None

    @classmethod
    def of(cls, item: Item, record: SamplerRecord, model: str, device: int = 0) -> "BulkDump":
        return cls(frame(device, UNIVERSAL_FORMAT, item.header(model) + record.data[HEADER_SIZE:]))

    @cached_property
    def messages(self) -> list[bytes]:
        start = bytes([SYSEX])
        return [start + rest for rest in without_real_time(self.raw).split(start)[1:]]

    @cached_property
    def item(self) -> Item:
        letter, number = self._header[-2:]
        return Item(_BY_LETTER[letter], number)

    @property
    def kind(self) -> Kind:
        return self.item.kind

    @property
    def model(self) -> str:
        return self._header[4:8].decode()

    @property
    def device(self) -> int:
        return self.messages[0][2]

    @cached_property
    def blocks(self) -> list[Block]:
        most = TABLE_BLOCKS if self.kind is Kind.FILTER_TABLE else 1
        return [block for message in self.messages for block in _blocks(message, most)]

    @cached_property
    def payload(self) -> bytes:
        return b"".join(block.payload for block in self.blocks)

    @property
    def lacks_blocks(self) -> bool:
        return self.kind is Kind.FILTER_TABLE and len(self.blocks) < TABLE_BLOCKS

    @property
    def incomplete(self) -> bool:
        return self.lacks_blocks or any(each[-1] != END_OF_SYSEX for each in self.messages)

    @cached_property
    def fault(self) -> str:
        """The first thing that is wrong with it, to follow its title; nothing if it is sound."""
        for number, block in enumerate(self.blocks, 1):
            if block.fault:
                return block.fault + f" in block {number}" * (self.kind is Kind.FILTER_TABLE)
        if self.lacks_blocks:
            return f"has only {len(self.blocks)} of its {TABLE_BLOCKS} blocks"
        return ""

    @cached_property
    def record(self) -> SamplerRecord | None:
        """None if its layout is unknown. It is padded or cut to the table's size."""
        layout = self.kind.record
        if layout is tables.Setup and len(self.payload) == tables.FirstSetup.table.size:
            layout = tables.FirstSetup
        if layout is None:
            return None
        return layout(self.payload[: layout.table.size].ljust(layout.table.size, b"\0"))

    @cached_property
    def fields(self) -> dict[str, Graded]:
        """Those of its record that it is long enough to hold."""
        known = self.record.table if self.record else ()
        graded = (field for field in known if isinstance(field, Byte | Name))
        return {field.name: field for field in graded if field.offsets[-1] < len(self.payload)}

    @property
    def name(self) -> str:
        return self.record.name if self.record and "name" in self.fields else ""

    @property
    def details(self) -> str:
        return f"{len(self.payload):,} bytes, model {self.model}, device {self.device + 1}"

    def holding(self, record: SamplerRecord) -> "BulkDump":
        """The same dump with another record's values. Only they and the checksum change."""
        if record == self.record:
            return self
        self.require_sound()
        payload = record.data[: len(self.payload)] + self.payload[len(record.data) :]
        return BulkDump(frame(self.device, UNIVERSAL_FORMAT, payload))

    def joined(self, later: "BulkDump") -> "BulkDump | None":
        """With the next block of its filter table; None if `later` is something else."""
        if not (self.lacks_blocks and later.kind is self.kind and len(later.blocks) == 1):
            return None
        # Whether a block's header gives the table's number or its own is unknown.
        by_block = all(block.payload[9:10] == bytes([n]) for n, block in enumerate(self.blocks))
        numbers = (self.item.number, len(self.blocks) if by_block else None)
        return BulkDump(self.raw + later.raw) if later.item.number in numbers else None

    def addressed(self, device: int | None) -> list[bytes]:
        """Its messages, for another device if one is given."""
        if device is None:
            return self.messages
        return [message[:2] + bytes([device]) + message[3:] for message in self.messages]

    def require_sound(self) -> None:
        if self.fault:
            raise FormatError(f"The dump of {self.item.title} {self.fault}: get another copy.")

    @property
    def _header(self) -> bytes:
        return self.messages[0][_BEFORE_HEADER : _BEFORE_HEADER + HEADER_SIZE]


def _blocks(message: bytes, most: int) -> list[Block]:
    """A filter table's blocks may share one message, each with its own count and checksum."""
    ended = message[-1] == END_OF_SYSEX
    rest, blocks = message[_BEFORE_COUNT : -1 if ended else None], list[Block]()
    while len(rest) > 2 and len(blocks) < most:
        count = rest[0] * 128 + rest[1]
        payload, given, rest = rest[2 : 2 + count], rest[2 + count : 3 + count], rest[3 + count :]
        if not given:
            missing = counted(count + 1 - len(payload), "byte")
            return [*blocks, Block(payload, f"is {missing} short" if ended else "is cut off")]
        sound = given[0] == checksum(payload) and count >= HEADER_SIZE
        blocks.append(Block(payload, "" if sound else "has a bad checksum"))
    if rest or not ended:
        fault = "is longer than its count says" if ended else "is cut off"
        blocks[-1] = blocks[-1]._replace(fault=fault)
    return blocks
