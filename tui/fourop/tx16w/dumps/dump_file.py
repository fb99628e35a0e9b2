"""A file of bulk dumps. Whatever else is in it stays where it is."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from fourop.core.midi import without_real_time
from fourop.core.text import counted
from fourop.tx16w.dumps.bulk import BulkDump, Kind
from fourop.tx16w.dumps.fields import Byte
from fourop.tx81z.stream import find_sysex, survey


@dataclass(frozen=True)
class DumpFile:
    dumps: tuple[BulkDump, ...] = ()
    gaps: tuple[bytes, ...] = (b"",)
    """What comes before each dump, and after the last."""

    @classmethod
    def read(cls, data: bytes, models: Collection[str]) -> "DumpFile":
        """Dumps with other model digits than these are another instrument's."""
        dumps, gaps, end = list[BulkDump](), list[bytes](), 0
        for match in find_sysex(data):
            dump = BulkDump.read(match[0])
            if dump is None or dump.model not in models:
                continue
            gap, end = data[end : match.start()], match.end()
            follows = dumps and not without_real_time(gap)
            if follows and (table := dumps[-1].joined(BulkDump(gap + dump.raw))):
                dumps[-1] = table
            else:
                dumps.append(dump)
                gaps.append(gap)
        return cls(tuple(dumps), (*gaps, data[end:]))

    @classmethod
    def of(cls, dumps: Sequence[BulkDump]) -> "DumpFile":
        return cls(tuple(dumps), (b"",) * (len(dumps) + 1))

    @cached_property
    def data(self) -> bytes:
        pairs = zip(self.gaps, self.dumps, strict=False)
        return b"".join(gap + dump.raw for gap, dump in pairs) + self.gaps[-1]

    def replacing(self, index: int, dump: BulkDump) -> "DumpFile":
        return DumpFile((*self.dumps[:index], dump, *self.dumps[index + 1 :]), self.gaps)

    def including(self, dump: BulkDump) -> "DumpFile":
        """With `dump` in place of the last of the same item, or else at the end."""
        if same := [index for index, each in enumerate(self.dumps) if each.item == dump.item]:
            return self.replacing(same[-1], dump)
        return DumpFile((*self.dumps, dump), (*self.gaps, b""))

    def without(self, index: int) -> "DumpFile":
        gaps = (*self.gaps[:index], b"".join(self.gaps[index : index + 2]), *self.gaps[index + 2 :])
        return DumpFile(self.dumps[:index] + self.dumps[index + 1 :], gaps)

    def problems(self) -> Iterator[str]:
        """A clause about each thing that is wrong or doubtful."""
        for dump in self.dumps:
            if dump.fault:
                yield f"{dump.item.title} {dump.fault}"
            elif strays := _out_of_range(dump):
                count = counted(strays, "value")
                yield f"{dump.item.title} has {count} out of range, so its layout may differ"
        # DOS and CP/M pad files, and editors add a line ending.
        other = without_real_time(b"".join(self.gaps)).strip(b"\0\x1a\r\n")
        if (theirs := survey(other)).found:
            more = " and other messages" * bool(theirs.others)
            yield f"the TX81Z data ({theirs.titles}){more} will not go to the sampler"
        elif other:
            size = counted(len(other), "byte")
            yield f"it also has {size} of something else, which is never sent"


def summary(dumps: Sequence[BulkDump]) -> str:
    """`timbre 3`, or `1 setup, 32 performances`."""
    if len(dumps) == 1:
        return dumps[0].item.title
    counts = Counter(dump.kind for dump in dumps)
    return ", ".join(counted(counts[kind], kind.noun) for kind in Kind if counts[kind])


def _out_of_range(dump: BulkDump) -> int:
    numbers = (field for field in dump.fields.values() if isinstance(field, Byte))
    return sum(not field.fits(dump.payload) for field in numbers)
