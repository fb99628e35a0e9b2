"""DX7 dumps, framed here so that fourop's own writer is not their source."""

from tests.support import needs


def framed(data, channel=0):
    head = [9, 0x20, 0] if len(data) == 4096 else [0, 1, 0x1B]
    return bytes([0xF0, 0x43, channel, *head, *data, -sum(data) & 127, 0xF7])


def rom1a_bytes():
    """The 4,096 bytes of the DX7's first factory bank."""
    return needs.data("other-synths/dx7_rom1a_prefixed.vbk").read_bytes()[-4098:-2]


def records(bank):
    return [bank[at : at + 128] for at in range(0, len(bank), 128)]
