"""The words of the bank language, and how each field is read and spelt."""

import re
from collections.abc import Mapping

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import DISABLE, GROUPS, HIGHEST, LAST_PROGRAM, Kind, Layout, Sound
from fourop.nitro.banks.expressions import evaluate, quoted

SECTIONS = {
    "@INSTLIST": Layout.SINGLE,
    "@DRUM_SET": Layout.DRUM_SET,
    "@KEY_SPLIT": Layout.KEY_SPLIT,
}
SETTINGS = {"@PATH": "path", "@WGROUP": "group"}
"""The directives that take a value, and the name of its field."""
SETS = {layout.value: layout for layout in (Layout.DRUM_SET, Layout.KEY_SPLIT)}
KINDS = {kind.value: kind for kind in Kind}

TAIL = ("root", "attack", "decay", "sustain", "release", "pan")
FIELDS: dict[str, tuple[str, ...]] = {
    **{kind.value: ("file", *TAIL) for kind in Kind if kind.sampled},
    "PSG": ("duty", *TAIL),
    "NOISE": TAIL,
    "NULL": (),
    **dict.fromkeys(SETS, ("set",)),
}
"""What follows each keyword, with a comma before each."""
OPTIONAL = ("root", "pan")

_STEPS = ("cn", "cs", "dn", "ds", "en", "fn", "fs", "gn", "gs", "an", "as", "bn")
_LABEL = re.compile(r"[A-Z_][A-Z0-9_]*")
_STRING = re.compile(r'"([^"\x00-\x1f\x7f]*)"')
_TITLES = {
    "number": "program number",
    "root": "original key",
    "group": "wave group",
    "file": "file name",
    "path": "folder",
    "set": "set's label",
}
_HIGHEST = {"number": LAST_PROGRAM, "group": GROUPS - 1}


def key_name(key: int) -> str:
    octave, step = divmod(key, 12)
    return f"{_STEPS[step]}{octave - 1 if octave else 'm1'}"


KEYS = {key_name(key): key for key in range(HIGHEST + 1)}
# DUTY_8_8 is not in the manual, but Nitro Studio 2 writes it.
DUTIES = {f"DUTY_{eighths}_8": eighths for eighths in range(1, 9)}
_NAMES: dict[str, Mapping[str, int]] = {"key": KEYS, "root": KEYS, "release": {"DISABLE": DISABLE}}


def title(field: str) -> str:
    return _TITLES.get(field, field)


def is_label(text: str) -> bool:
    return _LABEL.fullmatch(text) is not None


def read_field(field: str, text: str) -> int | str:
    """The value of a field as it is written, or a ParameterError."""
    if not text:
        raise ParameterError(f"The {title(field)} is missing.")
    try:
        return _value(field, text)
    except ParameterError as reason:
        raise ParameterError(f"The {title(field)} cannot be {quoted(text)}: {reason}.") from None


def _value(field: str, text: str) -> int | str:
    if field in ("label", "set"):
        if not is_label(text):
            raise ParameterError("use capitals, digits and _, with no digit first")
        return text
    if field in ("file", "path"):
        found = _STRING.fullmatch(text)
        if not found or not (found[1] or field == "path"):
            raise ParameterError("write a name between two double quotes")
        return found[1].replace("\\", "/")
    if field == "duty":
        if text not in DUTIES:
            raise ParameterError("use DUTY_1_8 to DUTY_7_8")
        return DUTIES[text]
    return _number(field, text)


def _number(field: str, text: str) -> int:
    names, highest = _NAMES.get(field, {}), _HIGHEST.get(field, HIGHEST)
    advice = f"use 0 to {highest}"
    if names:
        advice += ", or a note from cnm1 to gn9" if names is KEYS else ", or DISABLE"
    if text not in names and (text.isidentifier() or text.startswith("-")):
        raise ParameterError(advice)
    value = evaluate(text, names)
    if 0 <= value <= highest or (field, value) == ("release", DISABLE):
        return value
    raise ParameterError(advice if text == str(value) else f"that is {value}, so {advice}")


def spell(field: str, value: int | str) -> str:
    """The text that `read_field` reads as `value`."""
    if field in ("file", "path"):
        return f'"{value}"'
    if field == "duty":
        return f"DUTY_{value}_8"
    if field in ("key", "root") and isinstance(value, int) and 0 <= value <= HIGHEST:
        return key_name(value)
    return "DISABLE" if (field, value) == ("release", DISABLE) else str(value)


def spell_sound(sound: Sound) -> str:
    """What follows the colon, or a ParameterError if the language cannot say it."""
    words = {field: spell(field, getattr(sound, field)) for field in FIELDS[sound.kind.value]}
    for field, word in words.items():
        read_field(field, word)
    if sound.pan == Sound.pan:
        words.pop("pan", None)
    return ", ".join([sound.kind.value, *words.values()])
