"""The archive text format: for each voice, comment lines and then its 128 packed bytes in hex.

Archives travelled by mail, so anything between the voices is stepped over and left alone.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from fourop.core.hexadecimal import is_hex, overwrite_hex, read_hex, uses_capitals, words
from fourop.core.text import line_ending, split_lines
from fourop.tx81z.categories import HEADING, NO_CATEGORY, Category
from fourop.tx81z.notes import NO_SOURCE, Notes, Remark, notes_from, read_remarks, remarks_for
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import PACKED_SIZE

NAME_LINE = re.compile(r"\*\* Name:", re.IGNORECASE)
TITLE = "* TX81Z/DX11 Voice Archive"
"""Other programs know an archive by this first line."""

_BYTES_IN_A_LINE = 25
_LINES_OF_DATA = 6
# Less hex than this, with no name, is an accident of prose: a signature of "73 de Ed".
_FEWEST_UNNAMED_BYTES = 32
# Besides spaces: padding, DOS's end of file, a joined-on file's mark, and half a UTF-16 letter.
_BLANK = " \t\r\n\f\v\0\x1a\xa0\ufeff\ufffd"


@dataclass(slots=True)
class Block:
    """The lines of one voice, or of a comment that stands alone. Lines count from 0."""

    comments: list[tuple[int, str]] = field(default_factory=list)
    data_lines: list[int] = field(default_factory=list)
    data: bytes = b""
    name: str | None = None
    bad_word: tuple[int, str] | None = None
    category: Category = NO_CATEGORY

    @property
    def first_line(self) -> int:
        if not (self.comments and self.data_lines):
            return self.comments[0][0] if self.comments else self.data_lines[0]
        return min(self.comments[0][0], self.data_lines[0])

    @property
    def last_line(self) -> int:
        if not (self.comments and self.data_lines):
            return self.comments[-1][0] if self.comments else self.data_lines[-1]
        return max(self.comments[-1][0], self.data_lines[-1])

    @property
    def is_voice(self) -> bool:
        return self.name is not None or len(self.data) >= _FEWEST_UNNAMED_BYTES

    def add_comment(self, number: int, comment: str) -> None:
        self.comments.append((number, comment))
        if label := NAME_LINE.match(comment):
            self.name = comment[label.end() :].strip()

    def add_data(self, number: int, text: str, data: bytes | None) -> None:
        if data is None or not data.isascii():
            self.bad_word = self.bad_word or (number, next(filter(_is_bad, words(text))))
        self.data_lines.append(number)
        # Nothing past the first kilobyte matters, and adding to long bytes is slow.
        if len(self.data) < 8 * PACKED_SIZE:
            self.data += bytes(len(words(text))) if data is None else data

    def split_after_data(self) -> "Block":
        """Give up the comments below the data, to open the next voice."""
        comments, last = self.comments, self.data_lines[-1]
        self.comments, self.name = [], None
        following = Block()
        for number, comment in comments:
            (following if number > last else self).add_comment(number, comment)
        return following

    def absorb(self, other: "Block") -> None:
        self.comments += other.comments
        self.data_lines += other.data_lines
        self.data += other.data
        self.bad_word = self.bad_word or other.bad_word

    def read(self) -> tuple[Voice, Notes]:
        voice = Voice.from_packed(self.data)
        return voice, notes_from((remark for _, remark in read_remarks(self.comments)), voice)


@dataclass
class Archive:
    voices: list[Block] = field(default_factory=list)
    between: dict[int, list[str]] = field(default_factory=dict)
    """Lines that belong to no voice, such as headings, by the index of the voice below them."""
    errors: list[str] = field(default_factory=list)
    """A clause for each voice that cannot be read, starting with its line."""
    cut_off: str = ""
    """The same for a last voice that stops short."""


def read_archive(text: str) -> Archive:
    archive, lines = Archive(), _plain_lines(text)
    blocks = list(_rejoined(_blocks(lines)))
    last_voice = next((block for block in reversed(blocks) if block.is_voice), None)
    category, end, has_begun = NO_CATEGORY, 0, False

    def keep_text_before(line: int) -> Category:
        gap = lines[end:line]
        filled = [number for number, each in enumerate(gap) if each.strip(_BLANK)]
        if filled:
            gap = [each.rstrip(_BLANK) for each in gap[filled[0] : filled[-1] + 1]]
            archive.between.setdefault(len(archive.voices), []).extend(gap)
        return category.after(gap)

    for block in blocks:
        is_preface = not has_begun and not block.data and block is not last_voice
        has_begun = has_begun or [comment for _, comment in block.comments] != [TITLE]
        if is_preface or not block.is_voice:
            continue
        if any(lines[end : block.first_line]):
            category = keep_text_before(block.first_line)
        block.category, end = category, block.last_line + 1
        if len(block.data) == PACKED_SIZE and not block.bad_word:
            archive.voices.append(block)
        elif block is last_voice and len(block.data) < PACKED_SIZE and not block.bad_word:
            archive.cut_off = _problem(block)
        else:
            archive.errors.append(_problem(block))
    keep_text_before(len(lines))
    return archive


def _plain_lines(text: str) -> list[str]:
    """Numbered as `split_lines` numbers them, but with no endings, which is far quicker."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\xa0", " ").split("\n")  # as pasted from a web page


def _is_bad(word: str) -> bool:
    data = read_hex(word)
    return data is None or not data.isascii()


def _is_mostly_hex(text: str) -> bool:
    found = words(text)
    return sum(len(word) > 1 and is_hex(word) for word in found) * 3 >= len(found) * 2


def _tidy_voice(lines: Sequence[str], first: int) -> Block | None:
    """Nearly every voice is laid out as the format suggests, and can be read in one go."""
    if not lines[first].startswith("** Name:"):
        return None
    start, comments = first + 1, [(first, lines[first].rstrip(_BLANK))]
    try:
        while (line := lines[start])[0] == "*":
            if line[3:4] in "Nn" and NAME_LINE.match(line):
                return None
            comments.append((start, line.rstrip(_BLANK)))
            start += 1
        end = start + _LINES_OF_DATA
        data = bytes.fromhex(" ".join(lines[start:end]))
        if lines[end] or not lines[end - 1].strip() or len(data) != PACKED_SIZE:
            return None
    except (IndexError, ValueError):
        return None
    name = comments[0][1].partition(":")[2].strip()
    return Block(comments, list(range(start, end)), data, name) if data.isascii() else None


def _blocks(lines: Sequence[str]) -> Iterator[Block]:
    """Cut at blank lines, and wherever else a voice has plainly ended."""
    block, resume = Block(), 0
    for number, whole_line in enumerate(lines):
        if number < resume:
            continue
        if not (block.comments or block.data_lines) and (tidy := _tidy_voice(lines, number)):
            yield tidy
            resume = tidy.data_lines[-1] + 2
            continue
        line = whole_line.strip(_BLANK)
        text, star, comment = line.partition("*")
        full = len(block.data) >= PACKED_SIZE
        if (full or not block.is_voice) and (line == TITLE or HEADING.match(line)):
            yield from (block, Block([(number, line)]))
            block = Block()
            continue
        if not text:
            if not star or (block.name is not None and NAME_LINE.match(line)):
                # Where a voice had fields above its name, the next one's are already here.
                name_is_late = star and full and not NAME_LINE.match(block.comments[0][1])
                following = block.split_after_data() if name_is_late else Block()
                yield block
                block = following
        elif (data := read_hex(text)) is not None or _is_mostly_hex(text):
            if full and block.comments and block.comments[-1][0] > block.data_lines[-1]:
                following = block.split_after_data()
                yield block
                block = following
            block.add_data(number, text, data)
        elif block.name is not None and not block.data:
            star, comment = "* ", line  # A mailer has wrapped a long comment.
        else:
            yield block
            block = Block()
            continue
        if star:
            block.add_comment(number, star + comment)
    yield block


def _rejoined(blocks: Iterable[Block]) -> Iterator[Block]:
    """Mend voices that have blank lines inside them."""
    held = None
    for block in blocks:
        if not block.comments and not block.data_lines:
            continue
        if held and _carries_on(held, block):
            held.absorb(block)
            continue
        if held:
            yield held
        held = block
    if held:
        yield held


def _carries_on(earlier: Block, later: Block) -> bool:
    unfinished = earlier.is_voice and len(earlier.data) < PACKED_SIZE
    return unfinished and later.name is None and len(earlier.data + later.data) <= PACKED_SIZE


def _problem(block: Block) -> str:
    voice = f"the voice '{block.name[:40]}'" if block.name else "a voice"
    if block.bad_word:
        number, word = block.bad_word
        return f"line {number + 1}: {voice} has '{word[:20]}', which is not a byte from 00 to 7f"
    size = len(block.data) if len(block.data) < 8 * PACKED_SIZE else "over 1,000"
    return f"line {block.first_line + 1}: {voice} has {size} bytes, not {PACKED_SIZE}"


def write_archive(
    voices: Iterable[tuple[Voice, Notes]],
    categories: Sequence[Category] = (),
    between: Mapping[int, Sequence[str]] | None = None,
) -> str:
    """Headings are added wherever `between` does not already give a voice its category."""
    paragraphs, category, between = [TITLE], NO_CATEGORY, between or {}

    def add_text(place: int) -> Sequence[str]:
        lines = [line for line in between.get(place, ()) if line.strip(_BLANK) != TITLE]
        paragraphs.append("\n".join(lines).strip("\n"))
        return lines

    place = -1
    for place, (voice, notes) in enumerate(voices):
        category = category.after(add_text(place))
        if categories:
            paragraphs += categories[place].headings(category)
            category = categories[place]
        paragraphs.append(write_voice(voice, notes).removesuffix("\n"))
    add_text(place + 1)
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def write_voice(voice: Voice, notes: Notes) -> str:
    """Source goes last, since other programs take the six lines below it as the data."""
    remarks = remarks_for(voice, notes)
    if not any(remark.is_source for remark in remarks):
        remarks.append(NO_SOURCE)
    remarks.sort(key=lambda remark: remark.is_source)
    lines = [line for remark in remarks for line in remark.lines()]
    for at in range(0, PACKED_SIZE, _BYTES_IN_A_LINE):
        lines.append(voice.packed[at : at + _BYTES_IN_A_LINE].hex(" "))
    return "\n".join(lines) + "\n"


def replace_voices(text: str, changes: Mapping[int, tuple[Voice, Notes]]) -> str:
    """The archive with some voices changed, and only the digits and fields that differ touched."""
    lines, blocks = split_lines(text), read_archive(text).voices
    for index, (voice, notes) in changes.items():
        _replace_data(lines, blocks[index], voice.packed)
        _replace_remarks(lines, blocks[index], remarks_for(voice, notes), line_ending(text))
    return "".join(lines)


def rearrange_voices(
    text: str, voices: Sequence[tuple[Voice, Notes]], origins: Sequence[int | None]
) -> str:
    """The archive holding `voices`. One with an origin, its index in `text`, keeps its lines.

    Whatever lies between the voices stays among the voices that have not moved.
    """
    changes = {at: voice for at, voice in zip(origins, voices, strict=True) if at is not None}
    text = replace_voices(text, changes)
    lines, ending = split_lines(text), line_ending(text)
    gaps, bodies, end = [], [], 0
    for block in read_archive(text).voices:
        gaps.append("".join(lines[end : block.first_line]))
        end = block.last_line + 1
        bodies.append("".join(lines[block.first_line : end]))

    pieces: list[str] = []
    passed = 0
    for place, reach in enumerate(_gaps_above(origins, gaps)):
        above, origin = gaps[passed:reach], origins[place]
        passed = max(passed, reach)
        undisturbed = origin == place and origins[place - 1] == place - 1
        gap = "".join([gap for gap in above if gap.strip(_BLANK)] or above[-1:])
        pieces.append(gap if gap or not place or undisturbed else ending)
        new = write_voice(*voices[place]).replace("\n", ending) if origin is None else ""
        pieces.append(new if origin is None else bodies[origin])
    pieces += [gap for gap in gaps[passed:] if gap.strip(_BLANK)]
    *earlier, last = filter(None, [*pieces, "".join(lines[end:])])
    return "".join(each if each[-1] in "\r\n" else each + ending for each in earlier) + last


def _gaps_above(origins: Sequence[int | None], gaps: Sequence[str]) -> Iterator[int]:
    """For each voice, how many of the gaps come before it.

    A voice that lands beside a heading stays on its own side of it. A new one takes the place
    of one that has gone, or else joins the voice above.
    """
    sections = list(accumulate(bool(gap.strip(_BLANK)) for gap in gaps))
    unmoved, kept = _longest_rise([each for each in origins if each is not None]), set(origins)
    reach = 0
    for origin in origins:
        limit = unmoved[-1] if unmoved else len(gaps) - 1
        if origin is None:
            reach += reach <= limit and reach not in kept
        elif unmoved and origin == limit:
            reach = unmoved.pop() + 1
        elif sections[origin] <= sections[limit]:
            reach = max(reach, bisect_left(sections, sections[origin]) + 1)
        reach = max(reach, 1)
        yield reach


def _longest_rise(numbers: Sequence[int]) -> list[int]:
    """As many of the numbers as are already in order, last first."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for number in dict.fromkeys(numbers):
        length = bisect_left(ends, number)
        before[number] = ends[length - 1] if length else None
        ends[length : length + 1] = [number]
    rise = ends[-1:]
    while rise and (earlier := before[rise[-1]]) is not None:
        rise.append(earlier)
    return rise


def _replace_data(lines: list[str], block: Block, packed: bytes) -> None:
    parts = [lines[number].partition("*") for number in block.data_lines]
    capitals = uses_capitals("".join(text for text, _, _ in parts))
    for number, (text, star, comment) in zip(block.data_lines, parts, strict=True):
        lines[number] = overwrite_hex(text, dict(enumerate(packed)), capitals) + star + comment
        packed = packed[len(read_hex(text) or b"") :]


def _replace_remarks(lines: list[str], block: Block, wanted: list[Remark], ending: str) -> None:
    """Several lines may end up in one item of `lines`, or none, so that numbers stay valid."""
    before = remarks_for(*block.read())
    if wanted == before:
        return
    present = read_remarks(block.comments)
    if wanted[0] == before[0]:
        wanted = [*(remark for _, remark in present if remark.is_name), *wanted[1:]]

    source_lines = [numbers[0] for numbers, remark in present if remark.is_source]
    if source_lines and not any(remark.is_source for remark in wanted):
        wanted.append(NO_SOURCE)
    last_place = min([*source_lines[-1:], block.data_lines[0]])

    vacated: dict[str, int] = {}
    for numbers, remark in present:
        if remark in wanted:
            wanted.remove(remark)
            continue
        for number in numbers:
            if number in block.data_lines:
                lines[number] = re.sub(r"[ \t]*\*[^\r\n]*", "", lines[number])
            else:
                lines[number] = ""
                vacated.setdefault(remark.field.casefold(), number)

    for remark in reversed(wanted):
        usual_place = block.first_line if remark.is_name else last_place
        number = vacated.get(remark.field.casefold(), usual_place)
        lines[number] = "".join(line + ending for line in remark.lines()) + lines[number]
