"""How the DX11 and V50 use a TX81Z's banks: which records count, and which model wrote them."""

import re
from collections.abc import Sequence

from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import STORED_PERFORMANCES
from fourop.tx81z.realigning import RECORDS, SHAPES

# A model with 100 memories sends four banks, each after a message that gives its number.
_BLOCK_NUMBER = re.compile(rb"\xf0\x43[\x10-\x1f](?:\x24\x07[\1-\4]|\x10\x75\x01[\0-\3])\xf7")
_V50_PERFORMANCE_DATA = re.compile(rb"\xf0\x43[\0-\x0f]\x7e..LM  8073P[ME]", re.DOTALL)
_BLOCKS, _IN_A_BLOCK = 4, 25
# The bytes of a packed voice that each model adds, the latest model first. None uses the rest.
_OWN_BYTES = {"V50": range(94, 101), "TQ5 or YS200": range(91, 94), "DX11": range(84, 88)}
_UNUSED_BYTES = range(101, 128)


def has_block_number(data: bytes) -> bool:
    return _BLOCK_NUMBER.search(data) is not None


def records_in_use(bank: Dump, blocks: int) -> int:
    """`blocks` is how many numbered banks of its kind there are, or 0 if it is not one."""
    shape = SHAPES[bank.kind]
    present = len(bank.data) // shape.size
    if bank.kind is Kind.VMEM and (not blocks or blocks >= _BLOCKS):
        return min(present, _IN_A_BLOCK if blocks else RECORDS)
    usual = _IN_A_BLOCK if blocks else STORED_PERFORMANCES
    spare = bank.data[usual * shape.size : present * shape.size]
    is_padding = spare == spare[: shape.size] * (present - usual) or not shape.count_in_step(spare)
    return min(present, usual) if is_padding else present


def model_of(dumps: Sequence[Dump], others: Sequence[bytes]) -> str:
    """The model that these banks, and the other messages among them, came from."""
    if any(map(_V50_PERFORMANCE_DATA.match, others)):
        return "V50"
    bank = next((dump for dump in dumps if dump.kind is Kind.VMEM and dump.sound), None)
    by_voices = _model_by_voices(bank.data) if bank else None
    if any(map(has_block_number, others)):
        return by_voices if by_voices and by_voices != "DX11" else "V50"
    performances = (dump for dump in dumps if dump.kind is Kind.PMEM and dump.sound)
    if any(records_in_use(dump, 0) > STORED_PERFORMANCES for dump in performances):
        return by_voices or "DX11"
    return by_voices or "TX81Z"


def _model_by_voices(bank: bytes) -> str | None:
    def used(offsets: range) -> bool:
        return any(bank[offset :: SHAPES[Kind.VMEM].size].strip(b"\0") for offset in offsets)

    model = next((model for model, offsets in _OWN_BYTES.items() if used(offsets)), None)
    # Some librarians leave junk in all the spare bytes.
    return None if model and used(_UNUSED_BYTES) else model
