"""What the DX11, V50 and other relatives add to a voice, in singles and in packed memory."""

from collections.abc import Iterable, Mapping

from fourop.core.fields import Bits
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.voice_table import OPERATORS, VOICE

# In the order that they are sent: for each block, where its leading bytes go in packed memory.
_PACKING = {
    Kind.ACED3: [Bits(byte) for byte in range(94, 101)],
    Kind.EFEDS: [Bits(byte) for byte in range(91, 94)],
    Kind.DELAY: [Bits(90, 1, 1), Bits(90, 0, 1)],
    Kind.ACED2: [Bits(byte) for byte in range(84, 88)],
}
# Aftertouch pitch bias is centred on 50 in ACED2, but on 0 in packed memory.
_PITCH_BIAS = 2
# A V50's velocity sensitivity has a sign: bit 3 in VCED, and a bit beside detune when packed.
_KVS_SIGNS = {
    VOICE.parameters[f"op{number}.kvs"].offset: Bits(
        VOICE.packing[VOICE.parameters[f"op{number}.detune"].offset].byte, 5, 1
    )
    for number in OPERATORS
}


def pack(packed: bytes, data: bytes, blocks: Iterable[Dump]) -> bytes:
    """`packed` with a single voice's signs and extra blocks added."""
    result = bytearray(packed)
    for offset, sign in _KVS_SIGNS.items():
        if 8 <= data[offset] <= 15:
            VOICE.packing[offset].write(result, data[offset])
            sign.write(result, 1)
    for block in blocks:
        values = list(block.data)
        if block.kind is Kind.ACED2:
            values[_PITCH_BIAS] = (values[_PITCH_BIAS] - 50) % 101
        for bits, value in zip(_PACKING[block.kind], values, strict=False):
            bits.write(result, value)
    return bytes(result)


def blocks_from(packed: bytes) -> list[Dump]:
    """The blocks that carry a packed voice's extra bytes; none for a TX81Z voice."""
    blocks = []
    for kind, places in _PACKING.items():
        values = [bits.read(packed) for bits in places]
        if any(values):
            if kind is Kind.ACED2:
                values[_PITCH_BIAS] = (values[_PITCH_BIAS] + 50) % 101
            blocks.append(Dump(kind, bytes(values).ljust(kind.size, b"\0")))
    return blocks


def restore_signs(data: bytes, packed: bytes) -> bytes:
    result = bytearray(data)
    for offset, sign in _KVS_SIGNS.items():
        result[offset] |= sign.read(packed) << 3
    return bytes(result)


def clear_signs(packed: bytes, changes: Mapping[int, int]) -> bytes:
    """A velocity sensitivity that has been edited takes the sign of its new value."""
    result = bytearray(packed)
    for offset in changes.keys() & _KVS_SIGNS.keys():
        _KVS_SIGNS[offset].write(result, changes[offset] >> 3)
    return bytes(result)
