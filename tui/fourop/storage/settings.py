"""The user's config.toml, whose mistakes never stop the editor, and what fourop remembers."""

import difflib
import json
import re
import tomllib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from fourop.core.errors import FileError
from fourop.core.midi import APIS
from fourop.core.text import LINE_END, decode
from fourop.storage import locations
from fourop.storage.files import read_file, write_file
from fourop.storage.locks import updating

_LARGEST = 1 << 20
_MOST_BAD_LINES = 20
_GIVEN_UP = "there are too many mistakes, so none of the file is used"
_STATE_VERSION = 1
_KEY = r"""(?:[\w.\-\s]|"[^"]*"|'[^']*')+"""
_TABLE_LINE = re.compile(rf"\s*\[+({_KEY})\]")
_KEY_LINE = re.compile(rf"({_KEY})=")


@dataclass(frozen=True)
class Pauses:
    """Milliseconds of quiet after a message has crossed the wire."""

    parameter: float = 50
    level: float = 120
    """Output level, level scaling, algorithm and feedback."""
    button: float = 100
    switch: float = 300
    """Whatever may load a voice, or move between single and performance."""
    voice: float = 200
    dump: float = 300
    bank: float = 500


@dataclass
class Settings:
    theme: str | None = None
    ascii: bool | None = None
    """Whether to draw with ASCII alone; None leaves it to the terminal's encoding."""
    keys: dict[str, list[str]] = field(default_factory=dict)
    pauses: Pauses = field(default_factory=Pauses)
    port: str | None = None
    input: str | None = None
    output: str | None = None
    channel: int | None = None
    """0-15, though the file counts from 1."""
    api: str | None = None
    keyboard: str | None = None
    ssh: str | None = None
    """The machine that has the ports."""
    ssh_fourop: str | None = None
    """Where fourop is on it."""
    audio: bool = True
    """Whether the computer may make sound."""
    tx16w_model: str = "8953"
    """The digits in a request for a TX16W's dump. These are a guess, from its disk files."""
    tx16w_experimental: bool = False
    """Whether edits go to a TX16W as parameter changes."""
    problems: list[str] = field(default_factory=list)
    midi_problems: dict[str, str] = field(default_factory=dict)
    """Those that leave it unknown which unit was meant, and for each: port, channel, api or ssh."""
    lines: dict[str, int] = field(default_factory=dict, repr=False, compare=False)

    def line_of(self, dotted_key: str) -> int | None:
        """The line that sets a key such as `midi.port`, or else the line of its table."""
        while dotted_key and dotted_key not in self.lines:
            dotted_key = dotted_key.rpartition(".")[0]
        return self.lines.get(dotted_key)

    def place_of(self, dotted_key: str) -> str:
        return f"{locations.config_file()}, line {self.line_of(dotted_key)}"


class _Rule(NamedTuple):
    attribute: str
    expects: str
    accepts: Callable[[Any], object]
    convert: Callable[[Any], object] = lambda value: value


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def is_model(value: object) -> bool:
    return re.fullmatch("[0-9]{4}", str(value)) is not None


_RULES = {
    "theme": _Rule("theme", "a theme's name in quotes", _is_text),
    "ascii": _Rule("ascii", "true or false", lambda value: isinstance(value, bool)),
    "audio": _Rule("audio", "true or false", lambda value: isinstance(value, bool)),
    "midi.port": _Rule("port", "a port's name in quotes", _is_text),
    "midi.in": _Rule("input", "a port's name in quotes", _is_text),
    "midi.out": _Rule("output", "a port's name in quotes", _is_text),
    "midi.keyboard": _Rule("keyboard", "a port's name in quotes", _is_text),
    "midi.ssh": _Rule("ssh", "a host's name in quotes", _is_text),
    "midi.ssh_fourop": _Rule("ssh_fourop", "a path in quotes", _is_text),
    "midi.channel": _Rule(
        "channel",
        "a number from 1 to 16",
        lambda value: type(value) is int and 1 <= value <= 16,
        lambda value: value - 1,
    ),
    "midi.api": _Rule(
        "api",
        f"one of {', '.join(APIS)}",
        lambda value: _is_text(value) and value.lower() in APIS,
        str.lower,
    ),
    "tx16w.model": _Rule("tx16w_model", 'four digits, such as "8953"', is_model, str),
    "tx16w.experimental": _Rule(
        "tx16w_experimental", "true or false", lambda value: isinstance(value, bool)
    ),
}
_PAUSES = {f"pauses.{pause.name}": pause.name for pause in fields(Pauses)}


def load_settings() -> Settings:
    """Whatever is right in the file is used, and the rest is listed in `problems`."""
    settings, path = Settings(), locations.config_file()
    if is_from_newer(state := locations.state_file(), _STATE_VERSION):
        settings.problems.append(f"{state} is from a newer fourop: it is not used or changed.")
    try:
        lines = LINE_END.split(decode(read_file(path, _LARGEST)))
    except FileError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            settings.problems.append(str(error))
            settings.midi_problems[str(error)] = "port"
        return settings
    settings.lines = key_lines(lines)
    document, mistakes = _parse(lines.copy(), settings.lines)
    for key, value in _flatten(document):
        if mistake := _apply(settings, key, value):
            mistakes.append((settings.line_of(key) or 1, mistake))
    for line, mistake in sorted(mistakes):
        settings.problems.append(problem := f"{path}, line {line}: {mistake}.")
        if doubt := _midi_doubt(lines[:line]) or ("port" if mistake == _GIVEN_UP else None):
            settings.midi_problems[problem] = doubt
    return settings


def _midi_doubt(lines: list[str]) -> str | None:
    """What a mistake on the last of these lines leaves in doubt. Its heading may be the mistake."""
    heading = next((line for line in reversed(lines) if line.lstrip().startswith("[")), "")
    table, words = heading.partition("#")[0].lower(), re.findall(r"\w+", lines[-1].split("=")[0])
    names = [word.lower() for word in words]
    if "keys" in (*re.findall(r"\w+", table), *names):
        return None  # Some actions are called midi.something.
    if "midi" in table or "midi" in names or any(f"midi.{name}" in _RULES for name in names):
        return next((name for name in ("channel", "api", "ssh") if name in names), "port")
    return None


def _parse(lines: list[str], keys: dict[str, int]) -> tuple[dict[str, Any], list[tuple[int, str]]]:
    """Read TOML, blanking each line that it cannot take so that the others still count."""
    mistakes: list[tuple[int, str]] = []
    while len(mistakes) < _MOST_BAD_LINES:
        try:
            return tomllib.loads("\n".join(lines)), mistakes
        except (ValueError, RecursionError) as error:
            reason, _, place = str(error).partition(" (at ")
            found = re.match(r"line (\d+)", place)
            written = [n for n, line in enumerate(lines, 1) if line.strip()]
            number = max((n for n in written if not found or n <= int(found[1])), default=1)
            mistake = f"this is not TOML ({reason.lower()}), so it is skipped"
            key = next((key for key, line in keys.items() if line == number), "")
            name, _, value = (part.strip() for part in lines[number - 1].partition("="))
            if key in _RULES and "quotes" in _RULES[key].expects and value[:1].isalnum():
                mistake = f'this is not TOML: the name needs quotes, as in {name} = "{value}"'
            mistakes.append((number, mistake))
            lines[number - 1] = ""
    return {}, [*mistakes, (mistakes[-1][0], _GIVEN_UP)]


def key_lines(lines: list[str]) -> dict[str, int]:
    """Where each table and dotted key of a TOML file is, which `tomllib` does not tell."""
    numbers: dict[str, int] = {}
    table = ""
    for number, line in enumerate(lines, 1):
        header = _TABLE_LINE.match(line)
        if found := header or _KEY_LINE.match(line):
            key = re.sub(r"""["'\s]""", "", found[1])
            numbers.setdefault(key if header else table + key, number)
            table = f"{key}." if header else table
    return numbers


def _flatten(table: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    pending = list(table.items())
    for key, value in pending:
        if isinstance(value, dict):
            pending += [(f"{key}.{inner}", item) for inner, item in value.items()]
        else:
            yield key, value


def _apply(settings: Settings, key: str, value: Any) -> str | None:
    """Take one setting, or say what is wrong with it."""
    if rule := _RULES.get(key):
        if not rule.accepts(value):
            return f"{key} takes {rule.expects}"
        setattr(settings, rule.attribute, rule.convert(value))
    elif key in _PAUSES:
        if type(value) not in (int, float) or not 0 <= value <= 10_000:
            return f"{key} takes milliseconds, from 0 to 10000"
        settings.pauses = replace(settings.pauses, **{_PAUSES[key]: value})
    elif key.startswith("keys."):
        keys = value if isinstance(value, list) else [value]
        if not all(map(_is_text, keys)):
            return f'{key} takes a key or a list of keys, such as ["u", "ctrl+z"]'
        settings.keys[key.removeprefix("keys.")] = keys
    else:
        close = difflib.get_close_matches(key, [*_RULES, *_PAUSES], n=1, cutoff=0.5)
        return f"there is no setting called {key}" + (f" (try {close[0]})" if close else "")
    return None


def recall(key: str, default: Any = None) -> Any:
    """What was remembered; `default` if there is nothing, or something of another type."""
    value = _read_state().get(key, default)
    return value if default is None or isinstance(value, type(default)) else default


def remember(key: str, value: object) -> None:
    """Keep a JSON value for the next run. Failing to is not worth stopping for."""
    path = locations.state_file()
    with suppress(FileError), updating(path, make_folder=True):
        state = _read_state()
        if (key not in state or state[key] != value) and not is_from_newer(path, _STATE_VERSION):
            text = json.dumps(state | {"version": _STATE_VERSION, key: value}, indent=2)
            write_file(path, f"{text}\n".encode())


def is_from_newer(path: Path, version: int) -> bool:
    """Whether a JSON file names a version that this one does not know, and so must be left."""
    try:
        stated = json.loads(read_file(path))["version"]
    except (FileError, ValueError, TypeError, KeyError, RecursionError):
        return False
    return stated not in range(version + 1)


def _read_state() -> dict[str, Any]:
    try:
        state = json.loads(read_file(locations.state_file(), _LARGEST))
    except (FileError, ValueError, RecursionError):
        return {}
    return state if isinstance(state, dict) and state.get("version") == _STATE_VERSION else {}
