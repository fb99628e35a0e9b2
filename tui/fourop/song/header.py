"""What surrounds a Lyra song's voices: the header and footer, and the settings in them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fourop.core.display import SWITCH
from fourop.core.errors import ParameterError
from fourop.core.hexadecimal import read_hex
from fourop.song.cells import DYNAMICS

VOICES, SLOTS, MACROS, LINES = 8, 16, 4, 4
KEY, TIME, MASTER, SHOWN, OFFSETS, END = 0x02, 0x04, 0x06, 0x08, 0x10, 0x22
SLOT_TABLE, SYNTH, CHANNELS, VELOCITIES, GATES = 0x24, 0x104, 0x121, 0x129, 0x131
HEADER_SIZE = 0x151
HIDDEN, EDITED, GREY = 0, 1, 2
DEFAULT_MASTER, DEFAULT_TEMPO = 32, 40
DEFAULT_VELOCITIES = (16, 32, 48, 64, 80, 96, 112, 127)
LINE_WIDTH, SLOT_SIZE, MACRO_SIZE = 28, 14, 56
MACRO_TAG, ANNOTATION_TAG = b"EVNT", b"ANNO"

_MACRO_COUNT, _FROM_DISK = 11, 0xF
_MACRO_PAIRS = (*range(13, 26, 3), *range(29, 54, 3))
_LONGEST_BAR = 255
_MAJORS = ("C G D A E B F# C#", "C F Bb Eb Ab Db Gb Cb")
_MINORS = ("Am Em Bm F#m C#m G#m D#m A#m", "Am Dm Gm Cm Fm Bbm Ebm Abm")


def _screen(*lines: str) -> bytes:
    """Lyra keeps its settings as the text that it prints."""
    return "\r".join(lines).encode() + b"\0"


BLANK_HEADER = b"".join(
    (
        b"2Z0S44" + DEFAULT_MASTER.to_bytes(2) + bytes([EDITED]).ljust(SLOT_TABLE - SHOWN, b"\0"),
        _screen(*(f"{n:X}:000{'':9}{n + 1:X}:000{'':8}" for n in range(0, SLOTS, 2))),
        _screen(" " * LINE_WIDTH),
        bytes(VOICES) + bytes(DEFAULT_VELOCITIES),
        _screen(*["8/8 8/8 8/8 8/8"] * 2),
    )
)
BLANK_CHUNKS = {
    MACRO_TAG: _screen(*(f"{n}:{'':9}0-{'':14}\r{'':27}" for n in range(MACROS))),
    ANNOTATION_TAG: _screen(*[" " * LINE_WIDTH] * LINES),
}


class Slot(NamedTuple):
    name: str
    program: int
    """From 1; 0 if it is unset."""


class Macro(NamedTuple):
    name: str
    data: bytes | None
    """None if Lyra would send a disk file of this name."""


def text_of(field: bytes) -> str:
    return re.sub(rb"[^ -~]", b"?", re.sub(rb"[\0\r\f]", b" ", field)).decode().strip()


def chunk(footer: bytes, tag: bytes) -> bytes:
    """A chunk's body at its full size, blank where the footer lacks it."""
    body = footer[_span(footer, tag)][6:]
    return body + BLANK_CHUNKS[tag][len(body) :]


def with_chunk(footer: bytes, tag: bytes, body: bytes) -> bytes:
    span = _span(footer, tag)
    return footer[: span.start] + tag + len(body).to_bytes(2) + body + footer[span.stop :]


def _span(footer: bytes, tag: bytes) -> slice:
    """Where a chunk is, or belongs: the macros come first, and then the annotation."""
    # No text holds a NUL, so the length's high byte tells a tag from a word in a title.
    found = re.search(re.escape(tag) + rb"[\0\1].", footer, re.DOTALL)
    if not found:
        at = 0 if tag == MACRO_TAG else _span(footer, MACRO_TAG).stop
        return slice(at, at)
    return slice(found.start(), found.end() + int.from_bytes(found[0][4:]))


def metre(field: bytes) -> tuple[int, int]:
    return (field[0] - 48, field[1] - 48) if re.fullmatch(rb"[1-9][248]", field) else (4, 4)


def gate(field: bytes) -> int:
    """How many eighths of its length a note sounds."""
    return int(field) if field in b"12345678" else 8


def slots(header: bytes) -> tuple[Slot, ...]:
    return tuple(
        Slot(text_of(header[at + 6 : at + 13]), _program(header[at + 2 : at + 5]))
        for at in range(SLOT_TABLE, SYNTH, SLOT_SIZE)
    )


def macros(footer: bytes) -> tuple[Macro, ...]:
    body = chunk(footer, MACRO_TAG)
    entries = (body[n * MACRO_SIZE :][:MACRO_SIZE] for n in range(MACROS))
    return tuple(Macro(text_of(entry[2:10]), _macro_data(entry)) for entry in entries)


def _program(digits: bytes) -> int:
    """Lyra reads from the right, as far as a space."""
    last = digits.rpartition(b" ")[2]
    return int(last) if last.isdigit() else 0


def _hex(digits: bytes) -> int:
    return int(re.sub(rb"[^0-9A-Fa-f]", b"0", digits), 16)


def _macro_data(entry: bytes) -> bytes | None:
    count = _hex(entry[_MACRO_COUNT : _MACRO_COUNT + 1])
    if count == _FROM_DISK:
        return None
    return bytes(_hex(entry[at : at + 2]) for at in _MACRO_PAIRS[:count])


@dataclass(frozen=True)
class Form:
    """How a setting's bytes read as text, and back."""

    size: int
    expected: str
    show: Callable[[bytes], str]
    parse: Callable[[str, bytes], bytes | None]
    """From the typed text and the present bytes. None refuses it."""


class Setting(NamedTuple):
    tag: bytes | None
    """The footer chunk that holds it, if the header does not."""
    at: int
    form: Form

    def field(self, block: bytes) -> bytes:
        return block[self.at : self.at + self.form.size]


def _choice(expected: str, show: Callable[[bytes], str], fields: Mapping[str, bytes]) -> Form:
    size = len(next(iter(fields.values())))
    return Form(size, expected, show, lambda text, _: fields.get(text.strip().lower()))


def _number(
    low: int, high: int, show: Callable[[bytes], int], store: Callable[[int], bytes]
) -> Form:
    fields = {str(number): store(number) for number in range(low, high + 1)}
    return _choice(f"a number from {low} to {high}", lambda field: str(show(field)), fields)


def _text(width: int) -> Form:
    def parse(text: str, _: bytes) -> bytes | None:
        fits = len(text.rstrip()) <= width and text.isascii() and text.isprintable()
        return text.rstrip().ljust(width).encode() if fits else None

    return Form(width, f"up to {width} ASCII characters", text_of, parse)


def _show_key(field: bytes) -> str:
    count = int(field[:1]) if field[:1] in b"01234567" else 0
    return _MAJORS[field[1:] != b"S"].split()[count]


def _key_fields() -> dict[str, bytes]:
    fields: dict[str, bytes] = {}
    for letter, sign, majors, minors in zip("SF", "#b", _MAJORS, _MINORS, strict=True):
        for count, names in enumerate(zip(majors.split(), minors.split(), strict=True)):
            for name in (*names, f"{count}{letter}", f"{count}{sign}"):
                fields.setdefault(name.lower(), f"{count}{letter}".encode())
    return fields


def _parse_shown(text: str, field: bytes) -> bytes | None:
    for on in (False, True):
        if text.strip().lower() in (SWITCH.show(on), *SWITCH.also(on)):
            return bytes([(field[0] or GREY) if on else HIDDEN])
    return None


def _show_macro(entry: bytes) -> str:
    data = _macro_data(entry)
    return "disk file" if data is None else data.hex(" ").upper()


def _parse_macro(text: str, entry: bytes) -> bytes | None:
    data = read_hex(text)
    if data is None or len(data) > len(_MACRO_PAIRS):
        return None
    changed = bytearray(entry)
    changed[_MACRO_COUNT : _MACRO_COUNT + 1] = b"%X" % len(data)
    for index, at in enumerate(_MACRO_PAIRS):
        changed[at : at + 2] = data[index : index + 1].hex().upper().ljust(2).encode()
    return bytes(changed)


_KEY = _choice("a key such as C, F#, Bb or Em", _show_key, _key_fields())
_TIME = _choice(
    "1/2 or 2/2, 1/4 to 5/4, or 1/8 to 9/8",
    lambda field: "{}/{}".format(*metre(field)),
    {
        f"{beats}/{unit}": b"%d%d" % (beats, unit)
        for beats in range(1, 10)
        for unit in (2, 4, 8)
        if beats * 192 // unit <= _LONGEST_BAR
    },
)
_GATE = _choice(
    "1/8 to 8/8",
    lambda field: f"{gate(field)}/8",
    {f"{n}{eighths}": b"%d" % n for n in range(1, 9) for eighths in ("", "/8")},
)
_MASTER = _number(
    1, 99, lambda field: int.from_bytes(field) or DEFAULT_MASTER, lambda n: n.to_bytes(2)
)
_CHANNEL = _number(1, 16, lambda field: field[0] % 16 + 1, lambda n: bytes([n - 1]))
_VELOCITY = _number(1, 127, int.from_bytes, int.to_bytes)
_PROGRAM = _number(0, 128, _program, lambda n: b"%03d" % n)
_SHOWN = Form(1, "on or off", lambda field: SWITCH.show(field[0] != HIDDEN), _parse_shown)
_MACRO = Form(MACRO_SIZE, f"up to {len(_MACRO_PAIRS)} bytes in hex", _show_macro, _parse_macro)


def _settings() -> dict[str, Setting]:
    table = {
        "key": Setting(None, KEY, _KEY),
        "time": Setting(None, TIME, _TIME),
        "tempo": Setting(None, MASTER, _MASTER),
        "synth": Setting(None, SYNTH, _text(LINE_WIDTH)),
    }
    for n in range(LINES):
        table[f"line{n + 1}"] = Setting(ANNOTATION_TAG, n * (LINE_WIDTH + 1), _text(LINE_WIDTH))
    for n in range(VOICES):
        table[f"voice{n + 1}.channel"] = Setting(None, CHANNELS + n, _CHANNEL)
        table[f"voice{n + 1}.gate"] = Setting(None, GATES + 4 * n, _GATE)
        table[f"voice{n + 1}.shown"] = Setting(None, SHOWN + n, _SHOWN)
    for n in range(SLOTS):
        table[f"slot{n}.program"] = Setting(None, SLOT_TABLE + n * SLOT_SIZE + 2, _PROGRAM)
        table[f"slot{n}.name"] = Setting(None, SLOT_TABLE + n * SLOT_SIZE + 6, _text(7))
    for n, name in enumerate(DYNAMICS):
        table[f"velocity.{name}"] = Setting(None, VELOCITIES + n, _VELOCITY)
    for n in range(MACROS):
        table[f"macro{n}.name"] = Setting(MACRO_TAG, n * MACRO_SIZE + 2, _text(8))
        table[f"macro{n}.bytes"] = Setting(MACRO_TAG, n * MACRO_SIZE, _MACRO)
    return table


SETTINGS = _settings()


def setting_title(name: str) -> str:
    """What Lyra calls a voice is shown as a part, since a voice is a TX81Z's sound."""
    return name.strip().replace("voice", "part")


def setting_named(name: str) -> Setting:
    try:
        return SETTINGS[name.strip().lower()]
    except KeyError:
        raise ParameterError(
            f"A song has no setting {name!r}; try key, time, tempo, synth, line1, voice1.channel, "
            "slot0.program, velocity.mf or macro0.bytes."
        ) from None
