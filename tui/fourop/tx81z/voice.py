"""One voice, in both of its forms: the edit buffer's, and a bank's packed 128 bytes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from fourop.core.errors import FormatError
from fourop.core.fields import Parameter
from fourop.core.record import Record
from fourop.tx81z import later_models
from fourop.tx81z.algorithms import ALGORITHMS, Algorithm
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.frequency import highest_fine
from fourop.tx81z.voice_table import ACED_SIZE, OPERATORS, PACKED_SIZE, UNUSED, VCED_SIZE, VOICE

BANK_SIZE = 32
_REPORTED_AS_STORED = ("dx.sustain", "dx.portamento")


@dataclass(frozen=True)
class Voice(Record):
    """Each form holds bits that the other cannot, so both are kept and edited together."""

    table = VOICE
    noun = "voice"

    packed: bytes = b""
    extras: tuple[Dump, ...] = field(default=(), compare=False)
    """Blocks for later models (ACED2 and the like) that came with a single voice."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.packed:
            object.__setattr__(self, "packed", self._pack())

    @classmethod
    def from_packed(cls, packed: bytes) -> Self:
        if len(packed) != PACKED_SIZE:
            raise FormatError(f"A packed voice is {PACKED_SIZE} bytes, not {len(packed)}.")
        return cls(later_models.restore_signs(VOICE.unpack(packed), packed), packed)

    @classmethod
    def from_dumps(cls, dumps: Iterable[Dump]) -> Self:
        """From a VCED and the blocks before it. Without an ACED, its fields are zero."""
        blocks = {dump.kind: dump for dump in dumps}
        vced, aced = blocks.pop(Kind.VCED), blocks.pop(Kind.ACED, None)
        data = vced.data + (aced.data if aced else bytes(ACED_SIZE))
        return cls(data, extras=tuple(blocks.values()))

    def dumps(self) -> list[Dump]:
        """What a TX81Z needs. The ACED must go first, even when it is all zeros."""
        return [Dump(Kind.ACED, self.data[VCED_SIZE:]), Dump(Kind.VCED, self.data[:VCED_SIZE])]

    def file_dumps(self) -> list[Dump]:
        """The same, after any blocks for later models."""
        return [*(self.extras or later_models.blocks_from(self.packed)), *self.dumps()]

    @property
    def name(self) -> str:
        return self.get("name")

    @property
    def algorithm(self) -> Algorithm:
        return ALGORITHMS[self["alg"]]

    def patched(self, changes: Mapping[int, int]) -> Self:
        data = super().patched(changes).data
        altered = {offset: data[offset] for offset in changes if data[offset] != self.data[offset]}
        for number in OPERATORS:
            coarse = VOICE.parameters[f"op{number}.coarse"]
            fine = VOICE.parameters[f"op{number}.fine"]
            limit = highest_fine(coarse.read(data))
            if altered.keys() & {coarse.offset, fine.offset} and fine.stored(data) > limit:
                altered[fine.offset] = limit
        packed = later_models.clear_signs(VOICE.pack_into(self.packed, altered), altered)
        return replace(super().patched(altered), packed=packed)

    def as_loaded(self) -> Self:
        """The voice as a TX81Z reports it after loading: in range, other models' data reset."""
        resets = {p.name: p.default for p in UNUSED if p.name not in _REPORTED_AS_STORED}
        return type(self)(self.clamped().with_numbers(resets).data)

    def _pack(self) -> bytes:
        packed = bytearray(PACKED_SIZE)
        for offset, (byte, shift, width) in VOICE.packing.items():
            value = self.data[offset]
            # A value too wide for its bits is clamped, as the unit would; one that fits is kept.
            if value >> width:
                owner = VOICE.at[offset]
                value = owner.clamp(value) if isinstance(owner, Parameter) else value & 0x7F
            packed[byte] |= value << shift
        return later_models.pack(bytes(packed), self.data, self.extras)


def unpack_bank(data: bytes) -> list[Voice]:
    """The whole voices in VMEM data, which may be cut short."""
    starts = range(0, len(data) - PACKED_SIZE + 1, PACKED_SIZE)
    return [Voice.from_packed(data[start : start + PACKED_SIZE]) for start in starts]


def bank_dump(voices: Iterable[Voice]) -> Dump:
    """Up to 32 voices as a VMEM, padded with INIT VOICE."""
    records = [voice.packed for voice in voices]
    records += [Voice.initial().packed] * (BANK_SIZE - len(records))
    return Dump(Kind.VMEM, b"".join(records))
