"""TX16W bulk dumps and a sampler that holds them, from Yamaha's offsets and not from the tables."""

from random import Random


def block(letter, number, data, model="8953"):
    payload = f"LM  {model}{letter}".encode() + bytes([number]) + bytes(data)
    return bytes(divmod(len(payload), 128)) + payload + bytes([-sum(payload) & 0x7F])


def message(*blocks, device=0):
    return bytes([0xF0, 0x43, device, 0x7E]) + b"".join(blocks) + b"\xf7"


def dump(letter, number, size, at=(), model="8953", device=0):
    """`at` gives the bytes that are not zero, by their offset from the header's L."""
    payload = bytearray(size)
    for offset, values in dict(at).items():
        payload[offset : offset + len(values)] = values
    return message(block(letter, number, payload[10:], model), device=device)


def table_blocks(numbers=(3,) * 16):
    random = Random(16)
    return [block("T", number, [random.randrange(16) for _ in range(512)]) for number in numbers]


SETUP = dump("S", 0, 245, {
    10: [15, 15, 15, 11], 14: [99, 90], 17: [1, 2, 0, 3], 106: [*range(32)] * 4, 235: [17],
    236: [0x55] * 4, 240: [2, 1, 1, 0, 2],
})  # fmt: skip
PERFORMANCE = dump("U", 4, 200, {
    10: [0, 0, 10, 5], 14: [0] * 8 + [1] * 4 + [16] * 2 + [17] * 2, 30: range(16),
    46: [0] * 8 + [1] * 4 + [2] * 2 + [3] * 2, 62: [3] * 8 + [1, 2] * 4, 78: range(99, 19, -5),
    94: [15, 9, 0, 7], 126: [14, 8, 0, 12], 158: [35, 10, 1, 1, 20, 5],
    164: b"Strings and Horns   ", 184: [1, 0x2A, 9, 81, 50, 40], 195: [1, 2, 3, 4, 5],
})  # fmt: skip
VOICE = dump("V", 33, 316, {10: range(120)})
TIMBRE = dump("R", 2, 82, {
    10: [6, 0x33, 1, 2, 0, 3, 4, 2, 50, 1], 20: [15, 15, 3, 8], 24: [80, 70, 99, 40, 30, 60],
    30: [91, 92, 93, 94, 51, 52, 53, 54], 38: [88, 1, 10, 20, 30, 40, 50, 60], 46: range(1, 13),
    58: b"Cello C2  ", 68: [7, 15, 15, 15],
})  # fmt: skip
WAVE_NAME = dump("W", 6, 18, {10: b"CELLO C2"})
FILTER = dump("F", 1, 148, {
    10: [9, 127, 9, 1, 9, 11, 9, 12, 9, 13, 9, 14], 23: [61, 0, 62, 0, 63, 0, 64, 0, 71, 0, 72],
    35: [73, 0, 74, 0, 30, 0, 5, 0, 6, 0, 2], 100: [0x44] * 9,
})  # fmt: skip
TABLE_MESSAGES = [message(each) for each in table_blocks()]
TABLE_IN_ONE = message(*table_blocks())
MESSAGES = [SETUP, PERFORMANCE, VOICE, TIMBRE, WAVE_NAME, FILTER, *TABLE_MESSAGES]
EVERYTHING = b"".join(MESSAGES)


def answering(messages=MESSAGES, device=0):
    """For a Probe: each request is answered with the messages that have its header."""

    def answer(request):
        asks = request[:4] == bytes([0xF0, 0x43, 0x20 | device, 0x7E]) and len(request) == 15
        return [each for each in messages if asks and each[6:16] == request[4:14]]

    return answer
