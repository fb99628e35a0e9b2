"""One line of a bank's text: its fields, where each stands, and what is wrong with them."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from fourop.core.errors import ParameterError
from fourop.nitro.banks.expressions import quoted
from fourop.nitro.banks.syntax import FIELDS, OPTIONAL, SECTIONS, SETTINGS, read_field, title

LONGEST = 2000
"""Characters in a statement, without its comment."""

_CODE = re.compile(r'(?:[^";]+|"[^"]*"|")*+')
_DIRECTIVE = re.compile(r"\s*(@\w*)")
_HEADING = re.compile(r"\s*([^\s=:,]+)\s*=")
_BARE_HEADING = re.compile(r"\s*(_\w+|[A-Z][A-Z0-9_]*)\s*:?")
_HEAD = re.compile(r'[^:"]*:')
_KEYWORD = re.compile(rf"\b(?:{'|'.join(FIELDS)})\s*(?:,|$)")
_LABELLED = re.compile(r"([^=<>]*)=(?!=)")
_ITEM = re.compile(r'(?:[^,"{]+|"[^"]*"|\{[^{}]*\}|["{])*+')


class Form(Enum):
    BLANK = auto()
    DIRECTIVE = auto()
    HEADING = auto()
    """The `LABEL =` that opens a set."""
    PROGRAM = auto()
    ZONE = auto()
    UNREADABLE = auto()


class Span(NamedTuple):
    start: int
    end: int


@dataclass
class Statement:
    """Lines that are alike share one, so nothing changes it once it is parsed."""

    form: Form
    code: str
    """The line up to its comment."""
    keyword: str = ""
    """The directive or the kind of sound; if misspelt, the one that was probably meant."""
    spans: dict[str, Span] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    """Only of the fields that could be read."""
    problems: list[str] = field(default_factory=list)

    def source(self, name: str) -> str:
        return self.code[slice(*self.spans[name])] if name in self.spans else ""


def code_of(line: str) -> str:
    """`line` without its comment."""
    found = _CODE.match(line) if ";" in line else None
    return (found[0] if found else line).rstrip()


def parse(line: str, in_set: bool) -> Statement:
    code = code_of(line)
    if len(code) > LONGEST:
        problem = f"The statement is over the limit of {LONGEST:,} characters: shorten it."
        return Statement(Form.UNREADABLE, "", problems=[problem])
    return _parse(code, in_set)


# An edit reads the whole bank again, and finds all but its own lines here.
@lru_cache(maxsize=50_000)
def _parse(code: str, in_set: bool) -> Statement:
    if not code:
        return Statement(Form.BLANK, code)
    if found := _DIRECTIVE.match(code):
        return _directive(code, found)
    if found := _HEADING.fullmatch(code) or (_BARE_HEADING.fullmatch(code) if in_set else None):
        return _heading(code, found)
    if code.lstrip().startswith("#"):
        problem = "fourop has no preprocessor: write out what this line stands for."
        return Statement(Form.UNREADABLE, code, problems=[problem])
    return _entry(code, in_set)


def _directive(code: str, found: re.Match[str]) -> Statement:
    statement = Statement(Form.DIRECTIVE, code)
    _read_keyword(statement, found[1], [*SECTIONS, *SETTINGS], "a directive")
    if statement.keyword in SETTINGS:
        _read(statement, SETTINGS[statement.keyword], found.end(), len(code))
    elif statement.keyword and found.end() < len(code):
        statement.problems.append(f"{statement.keyword} needs a line to itself.")
    return statement


def _heading(code: str, found: re.Match[str]) -> Statement:
    statement = Statement(Form.HEADING, code)
    _read(statement, "label", *found.span(1))
    if not code.endswith("="):
        statement.problems.append("A set's label needs = after it.")
    return statement


def _entry(code: str, in_set: bool) -> Statement:
    statement = Statement(Form.ZONE if in_set else Form.PROGRAM, code)
    if found := _HEAD.match(code):
        head_end, body = found.end() - 1, found.end()
    elif found := _KEYWORD.search(code):
        head_end = body = found.start()
        statement.problems.append(f"A colon is missing before {found[0].rstrip(',').strip()}.")
    else:
        wanted = "'KEY : SOUND' or 'LABEL ='" if in_set else "'PROGRAM : SOUND'"
        problem = f"{quoted(code.strip())} is not a statement: write {wanted}, or ; for a comment."
        return Statement(Form.UNREADABLE, code, problems=[problem])
    if in_set:
        _read(statement, "key", 0, head_end)
    else:
        _read_program(statement, head_end)
    _read_body(statement, body)
    return statement


def _read_program(statement: Statement, end: int) -> None:
    head = statement.code[:end]
    if found := _LABELLED.match(head):
        _read(statement, "label", *found.span(1))
        _read(statement, "number", found.end(), end)
    else:
        _read(statement, "label" if head.lstrip()[:1].isidentifier() else "number", 0, end)


def _read_body(statement: Statement, start: int) -> None:
    kind, *items = _items(statement.code, start)
    statement.spans["kind"] = _trimmed(statement.code, *kind)
    _read_keyword(statement, statement.source("kind"), list(FIELDS), "a kind of sound")
    if not statement.keyword:
        return
    names = FIELDS[statement.keyword]
    if len(items) not in (len(names), len(names) - ("pan" in names)):
        statement.problems.append(_miscounted(statement.keyword, len(items)))
        # Past the first there is no telling which value is which.
        items = items[:1] if statement.source("kind") == statement.keyword else []
    for name, item in zip(names, items, strict=False):
        _read(statement, name, *item)


def _miscounted(keyword: str, count: int) -> str:
    names = [f"[{title(name)}]" if name in OPTIONAL else title(name) for name in FIELDS[keyword]]
    wanted = ", ".join([keyword, *names])
    hint = " (an omitted key keeps its comma)" if "root" in FIELDS[keyword] else ""
    return f"There are too {'many' if count > len(names) else 'few'} values: write {wanted}{hint}."


def _items(code: str, start: int) -> list[Span]:
    """The stretches between commas, of which those in quotes and bit sets do not count."""
    items = []
    while start <= len(code) and (found := _ITEM.match(code, start)):
        items.append(Span(*found.span()))
        start = found.end() + 1
    return items


def _read_keyword(statement: Statement, word: str, choices: list[str], what: str) -> None:
    if word in choices:
        statement.keyword = word
        return
    # Reading on as if it were spelt properly saves a fault on each line that depends on it.
    statement.keyword = "".join(get_close_matches(word[:20].upper(), choices, 1, 0.7))
    advice = statement.keyword or f"{', '.join(choices[:-1])} or {choices[-1]}"
    statement.problems.append(f"{quoted(word)} is not {what}: use {advice}.")


def _read(statement: Statement, name: str, start: int, end: int) -> None:
    statement.spans[name] = _trimmed(statement.code, start, end)
    text = statement.source(name)
    if text or name not in OPTIONAL:
        try:
            statement.values[name] = read_field(name, text)
        except ParameterError as error:
            statement.problems.append(str(error))


def _trimmed(code: str, start: int, end: int) -> Span:
    text = code[start:end].lstrip()
    return Span(end - len(text), end - len(text) + len(text.rstrip()))
