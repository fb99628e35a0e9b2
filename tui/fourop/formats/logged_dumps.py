"""Reading dumps out of text of unknown layout: a monitor's log, a program's source, a post.

Times, ports and offsets look just like data. So no tool's layout is assumed: each way of cutting
the lines is tried until a dump has its right length and checksum.
"""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, groupby, product
from typing import NamedTuple

from fourop.dx7.dumps import survey_dx7, wire_size
from fourop.tx81z.dumps import Fault, read_dump

LARGEST_LOG = 4 << 20
_MOST_WORDS_CUT = 3_000_000
"""Over all the ways that are tried, so that a hopeless text is soon given up."""

_WORD = re.compile(r"[0-9a-z]+")
_BYTE_COUNT = re.compile(r"\b\d+ bytes\b")
# Part of a header, or a short message. With a whole row after it, F0 is more likely an offset.
_OTHER_OPENING = re.compile(rb"\xf0C(?=.{0,12}\Z|.{0,64}\xf7)", re.DOTALL)
_END = re.compile(rb"\xf7|\xf0")


class _Spelling(NamedTuple):
    sign: re.Pattern[str]
    """What a text must hold for this spelling to be worth trying. It may be a byte to a line."""
    word: re.Pattern[str]
    radix: int

    def read(self, word: str) -> bytes:
        if not (number := self.word.fullmatch(word)):
            return b""
        if self.radix == 16 and len(number[1]) > 2:
            return bytes.fromhex(number[1])
        value = int(number[1], self.radix)
        return bytes([value]) if value < 256 else b""


def _sign(gap: str, start: str, maker: str, channel: str, *rests: str) -> re.Pattern[str]:
    """A dump's header: along one line, or down four with a byte to each."""
    along = f"{maker} {channel} (?:{'|'.join(rests)})".replace(" ", gap)
    kinds = "|".join(rest.split()[0] for rest in rests)
    down = (
        rf"{start}h?\b.{{0,60}}\n.{{0,60}}{maker}h?\b.{{0,60}}\n.{{1,80}}\n.{{0,60}}(?:{kinds})h?\b"
    )
    return re.compile(f"{along}|{down}")


def _spellings(in_hex: list[str], in_decimal: list[str]) -> tuple[_Spelling, ...]:
    """Each list has the ways that a header can go on after its channel."""
    gap = r"h?[\W_]{1,12}(?:0?x|h|0(?=..h))?"
    hex_sign = _sign(gap, "f0", "43", "0?[0-9a-f]", *in_hex)
    decimal_sign = _sign(r"\W{1,12}0{0,2}", "240", "67", r"1?\d", *in_decimal)
    together = f"43 0. (?:{'|'.join(in_hex)})".replace("0?", "0").replace(" ", " ?")
    return (
        _Spelling(hex_sign, re.compile(r"(?:0?x|h)?([0-9a-f]{2})h?"), 16),
        _Spelling(decimal_sign, re.compile(r"(\d{1,3})"), 10),
        _Spelling(hex_sign, re.compile(r"(?:0?x|h|0(?=..h))?([0-9a-f]{1,2})h?"), 16),
        _Spelling(re.compile(together), re.compile(r"(?:0x)?((?:[0-9a-f]{2})+)"), 16),
    )


class Family(NamedTuple):
    """The dumps of one instrument."""

    header: re.Pattern[bytes]
    """Its first group is the F0, which some tools leave out, along with the F7."""
    spellings: tuple[_Spelling, ...]
    judge: Callable[[bytes], tuple[int, bool] | None]
    """The size that a message should have, and whether it is sound. None if it is no dump."""


def _judge_tx81z(message: bytes) -> tuple[int, bool] | None:
    if not (dump := read_dump(message)):
        return None
    return dump.kind.wire_size, dump.sound and Fault.EARLY_CHECKSUM not in dump.faults


def _judge_dx7(message: bytes) -> tuple[int, bool]:
    return wire_size(message), not survey_dx7(message).problems


TX81Z = Family(
    re.compile(rb"(\xf0)?C[\0-\x0f](?:\x03\0]|\x04[\x10 ]\0|~..LM  )", re.DOTALL),
    _spellings(
        ["0?3 0?0 5d", "0?4 [12]0 0?0", "7e [01]?[0-9a-f]"],
        ["3 0 93", "4 (?:16|32) 0", r"126 1?\d"],
    ),
    _judge_tx81z,
)
DX7 = Family(
    re.compile(rb"(\xf0)?C[\0-\x0f](?:\x09[\x10 ]\0|\0\x01\x1b)"),
    _spellings(["0?9 [12]0 0?0", "0?0 0?1 1b"], ["9 (?:16|32) 0", "0 1 27"]),
    _judge_dx7,
)


class _Cut(NamedTuple):
    """One guess at where the data is in each line."""

    margin: int
    """Words before it."""
    widest: int | None
    """Bytes, after which come the same again as characters, or a remark."""
    fewest: int
    """Bytes, below which a line is the monitor's own, unless a dump ends there."""

    def data(self, words: list[bytes]) -> bytes:
        if self.widest == 1:
            return next(filter(None, words[self.margin :]), b"")[:1]
        runs = [b"".join(run) for is_data, run in groupby(words[self.margin :], bool) if is_data]
        run = max(runs, key=lambda each: (b"\xf7" in each, len(each)), default=b"")
        return run[: self.widest] if len(run) >= self.fewest or b"\xf7" in run else b""


_CUTS = [
    _Cut(margin, widest, fewest)
    for (widest, fewest), margin in product(
        ((None, 1), (None, 4), (16, 1), (8, 1), (1, 1)), range(12)
    )
]


def count_headers(text: str) -> int:
    """How many dumps seem to begin in hex."""
    return len(TX81Z.spellings[0].sign.findall(text.lower()))


def logged_dumps(text: str, family: Family = TX81Z) -> bytes:
    """As SysEx. A dump that no cut makes sound is given at its best, for its damage to be named."""
    text = text.lower() if len(text) <= LARGEST_LOG else ""
    best: dict[tuple[int, int], tuple[int, bytes]] = {}
    spellings = [spelling for spelling in family.spellings if spelling.sign.search(text)]
    if not spellings:
        return b""
    text = _BYTE_COUNT.sub("count", text)
    lines = [words for line in text.split("\n") if (words := _WORD.findall(line))]
    size = len(lines) + sum(map(len, lines))
    spelt = [
        [list(map(read, words)) for words in lines]
        for read in (cache(each.read) for each in spellings)
    ]
    openings = [[_opening(words, family) for words in each] for each in spelt]
    for tried, (cut, way) in enumerate(product(_CUTS, range(len(spelt))), 1):
        pieces = [
            first or cut.data(words) for words, first in zip(spelt[way], openings[way], strict=True)
        ]
        if cut.widest:
            pieces = [piece[: cut.widest] for piece in pieces]
        for place, message in _messages(pieces, family):
            rated = (_wrongness(message, family), message)
            best[place] = min(best.get(place, rated), rated, key=lambda each: each[0])
        all_sound = best and not any(wrongness for wrongness, _ in best.values())
        if way == len(spelt) - 1 and (all_sound or tried * size > _MOST_WORDS_CUT):
            break
    return b"".join(best[place][1] for place in sorted(best))


def _opening(words: list[bytes], family: Family) -> bytes:
    """A message's first line often has a margin of its own, so is read from its F0."""
    runs = (b"".join(run) for is_data, run in groupby(words, bool) if is_data)
    found = []
    for run in runs:
        start = family.header.search(run) or _OTHER_OPENING.search(run)
        if start and b"\xf7" not in run[: start.start()]:
            found.append(run[start.start() :])
        elif start and not found:
            return b""  # The message before ends in this line.
    return b"".join(found)


def _messages(pieces: list[bytes], family: Family) -> Iterator[tuple[tuple[int, int], bytes]]:
    """Each with its line, and its number among those that start in that line."""
    stream, ends = b"".join(pieces), list(accumulate(map(len, pieces)))
    headers = list(family.header.finditer(stream))
    line, number = -1, 0
    for header, limit in zip(
        headers, [*(each.start() for each in headers[1:]), len(stream)], strict=False
    ):
        body = stream[header.start() + bool(header[1]) : limit]
        end = _END.search(body)
        message = b"\xf0" + (body[: end.start()] + end[0].strip(b"\xf0") if end else body)
        if not (judged := family.judge(message)):
            continue
        if not header[1] and len(message) >= judged[0] - 1:
            message = message[: judged[0] - 1] + b"\xf7"
        own = bisect_right(ends, header.start() + bool(header[1]))
        line, number = own, number + 1 if own == line else 0
        yield (line, number), message


def _wrongness(message: bytes, family: Family) -> int:
    judged = family.judge(message)
    assert judged, "only dumps are offered"
    size, is_sound = judged
    return 2 * abs(len(message) - size) + (not is_sound)
