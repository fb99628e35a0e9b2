"""The changes to a bank's lines that make one edit, and keep what the other lines mean."""

from dataclasses import replace

from fourop.core.errors import ParameterError
from fourop.nitro.banks.bank import HIGHEST, Kind, Layout, Program, Sound
from fourop.nitro.banks.expressions import quoted
from fourop.nitro.banks.reading import Reading, SoundSet, located
from fourop.nitro.banks.source import Change, Source
from fourop.nitro.banks.statements import Form, Statement, code_of
from fourop.nitro.banks.syntax import (
    FIELDS,
    KINDS,
    OPTIONAL,
    SECTIONS,
    key_name,
    read_field,
    spell,
    spell_sound,
    title,
)
from fourop.nitro.banks.writing import spell_head, unused_label

NEW_SOUND = Sound(Kind.PSG, duty=4, release=120)
_NEW_FILE = "wave.wav"


class Planner:
    """Works out changes. Whether they add an error is for the caller to check."""

    def __init__(self, source: Source, reading: Reading) -> None:
        self._source, self._reading = source, reading

    def value(self, line: int, field: str, text: str) -> list[Change]:
        statement, text = self._statement(line), _as_meant(field, text)
        if statement.form is Form.PROGRAM and field in ("label", "number"):
            return self._head(line, field, text)
        if field == "kind" and field in statement.spans:
            return self._kind(line, text)
        if field == "group" and "file" in statement.spans:
            return self._group(line, text)
        if field == "pan" and "release" in statement.spans:
            return self._pan(line, text)
        if field not in statement.spans:
            raise ParameterError(f"Line {line} has no {title(field)} to change.")
        value = read_field(field, text) if text or field not in OPTIONAL else None
        moved = field == "key" and value != statement.values.get("key")
        return [self._put(line, field, text), *(self._keep_root(line) if moved else [])]

    def program(self, number: int, sound: Sound, layout: Layout, label: str) -> list[Change]:
        head = spell_head(number, _as_meant("label", label))
        after, heading = self._place_for_program(number)
        if layout is Layout.SINGLE:
            lines = [*heading, *self._entry(after, head, sound)]
            return [self._source.insertion(after, lines), *self._keep_number(after, number)]
        name = unused_label(f"_{label.upper() or f'SET_{number}'}", self._reading.labels)
        end = len(self._source.lines)
        section = [] if after < end and self._last_section() is layout else [f"@{layout.value}"]
        key = key_name(sound.root if layout is Layout.DRUM_SET else HIGHEST)
        definition = ["", *section, f"{name} ="]
        return [
            self._source.insertion(after, [*heading, f"{head} : {layout.value}, {name}"]),
            *self._keep_number(after, number),
            self._source.insertion(end, [*definition, *self._entry(end, key, sound)]),
        ]

    def zone(self, program: Program, key: int, sound: Sound) -> list[Change]:
        if program.layout is Layout.SINGLE:
            raise ParameterError(
                f"Program {program.number} is a single sound: add a key split or a drum set."
            )
        read_field("key", str(key))
        sounds = self._reading.sets[program.set_name]
        if key in sounds.zones:
            raise ParameterError(f"There is a zone at {key_name(key)} already: choose another key.")
        below = [zone.line for written, zone in sounds.zones.items() if written < key]
        after = max(below, default=sounds.line)
        lines = self._entry(after, key_name(key), sound)
        return [self._source.insertion(after, lines), *self._keep_root(after)]

    def removal(self, line: int) -> list[Change]:
        statement = self._statement(line)
        if statement.form in (Form.DIRECTIVE, Form.HEADING):
            raise ParameterError(f"Other lines depend on line {line}: remove it in a text editor.")
        lines, kept = [line], []
        if statement.form is Form.PROGRAM:
            earlier = [number for at, number in self._reading.numbers.items() if at < line]
            kept = self._keep_number(line, earlier[-1] if earlier else -1)
        elif statement.form is Form.ZONE and (sounds := self._set_at(line)):
            if list(sounds.keys) == [line]:
                raise ParameterError("A set needs one sound at least: remove its program instead.")
            kept = self._keep_root(line)
        for sounds in self._reading.sets.values():
            if sounds.users == [line]:
                lines += [sounds.line, *sounds.keys]
        return [*map(self._source.removal, set(lines)), *kept]

    def _statement(self, line: int) -> Statement:
        if not 1 <= line <= len(self._reading.lines):
            raise ParameterError(f"The bank has no line {line}.")
        return self._reading.lines[line - 1].statement

    def _put(self, line: int, field: str, text: str) -> Change:
        return Change(line, *self._statement(line).spans[field], text)

    def _head(self, line: int, field: str, text: str) -> list[Change]:
        statement, number = self._statement(line), self._reading.numbers[line]
        value = read_field(field, text) if text or field == "number" else None
        kept = self._keep_number(line, value) if isinstance(value, int) else []
        if text and field in statement.spans:
            return [self._put(line, field, text), *kept]
        if field == "number":
            end = statement.spans["label"].end
            return [Change(line, end, end, f" = {text}"), *kept]
        if "number" in statement.spans:
            start = statement.spans["number"].start
            first = statement.spans.get("label", statement.spans["number"]).start
            return [Change(line, first, start, f"{text} = " if text else "")]
        return [self._put(line, "label", "" if number is None else str(number))]

    def _kind(self, line: int, text: str) -> list[Change]:
        """A keyword keeps the values that still apply. More than that replaces them all."""
        statement = self._statement(line)
        start, end = statement.spans["kind"].start, len(statement.code)
        if text not in KINDS or not FIELDS[text]:
            return [Change(line, start, end, text)]
        if FIELDS[text] == FIELDS.get(statement.keyword):
            return [self._put(line, "kind", text)]
        new = replace(NEW_SOUND, kind=KINDS[text], file=_NEW_FILE)
        if "attack" not in statement.spans:
            return [Change(line, start, end, spell_sound(new))]
        first = [spell(name, getattr(new, name)) for name in FIELDS[text][:1] if name != "root"]
        comma = statement.code.rindex(",", 0, statement.spans["root"].start)
        return [Change(line, start, comma, ", ".join([text, *first]))]

    def _pan(self, line: int, text: str) -> list[Change]:
        statement = self._statement(line)
        end = statement.spans["release"].end
        if not text:
            return [Change(line, end, len(statement.code), "")]
        read_field("pan", text)
        if "pan" in statement.spans:
            return [self._put(line, "pan", text)]
        comma = statement.code[statement.spans["sustain"].end : statement.spans["release"].start]
        return [Change(line, end, end, comma + text)]

    def _group(self, line: int, text: str) -> list[Change]:
        """Brackets the line with @WGROUP, using those that stand next to it already."""
        group, old = read_field("group", text), self._reading.lines[line - 1].group
        if group == old:
            return []
        if self._plain_group(line - 1) is None:
            changes = [self._source.insertion(line - 1, [f"@WGROUP {text}"])]
        elif self._settings_after(line - 2)[1] == group:
            spare = [line - 1, line + 1] if self._plain_group(line + 1) == group else [line - 1]
            changes = [self._source.removal(each) for each in spare]
        else:
            changes = [self._put(line - 1, "group", text)]
        for statement, _, _ in self._reading.lines[line:]:
            if statement.keyword == "@WGROUP":
                break
            if "file" in statement.spans:
                return [*changes, self._source.insertion(line, [f"@WGROUP {old}"])]
        return changes

    def _plain_group(self, line: int) -> int | None:
        """The group that `line` sets, unless a comment shows that it is there for a reason."""
        if not 1 <= line <= len(self._reading.lines) or ";" in self._source.lines[line - 1]:
            return None
        return self._statement(line).values.get("group")

    def _settings_after(self, line: int) -> tuple[str, int]:
        return self._reading.lines[line - 1][1:] if line else ("", 0)

    def _last_section(self) -> Layout | None:
        for statement, _, _ in reversed(self._reading.lines):
            if statement.keyword in SECTIONS:
                return SECTIONS[statement.keyword]
        return None

    def _set_at(self, line: int) -> SoundSet | None:
        sets = self._reading.sets.values()
        return next((each for each in sets if line == each.line or line in each.keys), None)

    def _place_for_program(self, number: int) -> tuple[int, list[str]]:
        """The line to put it below, and the heading that it needs there."""
        numbers = self._reading.numbers
        lower = [(n, line) for line, n in numbers.items() if n is not None and n < number]
        if lower:
            return max(lower)[1], []
        for line, (statement, _, _) in enumerate(self._reading.lines, 1):
            if statement.keyword == "@INSTLIST":
                return line, []
        return min(numbers, default=len(self._reading.lines) + 1) - 1, ["@INSTLIST"]

    def _entry(self, after: int, head: str, sound: Sound) -> list[str]:
        """The lines that give `sound` its own file and group, and then put those settings back."""
        path, group = self._settings_after(after)
        opening, closing = [], []
        if sound.kind.sampled:
            name = sound.file.removeprefix(located(path, ".") + "/")
            if located(path, name) == located("", sound.file):
                sound = replace(sound, file=name)
            else:
                opening.append('@PATH "."')
                closing.append(f"@PATH {spell('path', path)}")
            if sound.group != group:
                opening.append(f"@WGROUP {sound.group}")
                closing.append(f"@WGROUP {group}")
        return [*opening, f"{head} : {spell_sound(sound)}", *closing]

    def _keep_number(self, line: int, previous: int | None) -> list[Change]:
        """Writes out the next program's number, if following `previous` would change it."""
        numbers = self._reading.numbers
        following = next((each for each in numbers if each > line), None)
        if following is None or (number := numbers[following]) is None:
            return []
        spans = self._statement(following).spans
        if "number" in spans or previous == number - 1:
            return []
        return [Change(following, spans["label"].end, spans["label"].end, f" = {number}")]

    def _keep_root(self, line: int) -> list[Change]:
        """Writes out the next zone's original key, if it comes from where that zone starts."""
        split = self._set_at(line)
        if split is None or split.layout is not Layout.KEY_SPLIT:
            return []
        above = next((zone for zone in split.zones.values() if zone.line > line), None)
        if above is None:
            return []
        statement = self._statement(above.line)
        if "root" not in statement.spans or statement.source("root"):
            return []
        return [self._put(above.line, "root", key_name(above.sound.root))]


def _as_meant(field: str, text: str) -> str:
    """Typed text in the language's own case, and a file name in its quotes."""
    text = text.strip()
    if field in ("file", "path"):
        text = text if text.startswith('"') else spell(field, text)
    elif field in ("key", "root"):
        text = text.lower()
    elif field == "duty" and text.isdecimal():
        text = spell(field, text)
    elif field in ("kind", "label", "set", "duty") or text.isalpha():
        word, comma, rest = text.partition(",")
        text = word.upper() + comma + rest
    if code_of(text) != text or "\n" in text or "\r" in text:
        raise ParameterError(f"{quoted(text)} is more than a value: leave out ; and line breaks.")
    return text
