"""Whether the unit holds what was sent. It clamps values, and rewrites bytes that it ignores."""

from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.messages import IGNORED_OFFSETS
from fourop.tx81z.performance import STORED_PERFORMANCES, Performance, unpack_performances
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.slots import FIRST_PERFORMANCE, slot_name
from fourop.tx81z.voice import Voice, unpack_bank
from fourop.tx81z.voice_table import VCED_SIZE
from fourop.unit.memory import loaded


def same_sound(one: Voice, other: Voice, vced_only: bool = False) -> bool:
    """`vced_only` is for a DX21, DX27 or DX100, which has none of the TX81Z's additions."""
    if one.data == other.data:
        return True
    differing = loaded(one).changes_to(loaded(other)).keys() - IGNORED_OFFSETS
    return not any(offset < VCED_SIZE or not vced_only for offset in differing)


def same_performance(one: Performance, other: Performance) -> bool:
    return one == other or one.as_loaded() == other.as_loaded()


def differences(sent: Dump, held: Dump, vced_only: bool = False) -> list[str]:
    """The names of the slots, or of the parameters, that did not take."""
    if sent.kind is Kind.VMEM:
        voices = zip(unpack_bank(sent.data), unpack_bank(held.data), strict=True)
        return [
            slot_name(slot) for slot, pair in enumerate(voices) if not same_sound(*pair, vced_only)
        ]
    if sent.kind is Kind.PMEM:
        ours, theirs = unpack_performances(sent.data), unpack_performances(held.data)
        return [
            slot_name(FIRST_PERFORMANCE + index)
            for index in range(STORED_PERFORMANCES)
            if not same_performance(ours[index], theirs[index])
        ]
    block = BLOCKS[sent.kind]
    offsets = block(sent.data).clamped().changes_to(block(held.data).clamped())
    return list(dict.fromkeys(block.table.at[offset].name for offset in offsets))
