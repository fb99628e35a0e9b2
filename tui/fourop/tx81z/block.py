"""A record that travels whole in one dump: a performance, or one of the unit's setups."""

from dataclasses import dataclass
from typing import ClassVar

from fourop.core.record import Record
from fourop.tx81z.dumps import Dump, Kind


@dataclass(frozen=True)
class Block(Record):
    kind: ClassVar[Kind]

    def dumps(self) -> list[Dump]:
        return [Dump(self.kind, self.data)]
