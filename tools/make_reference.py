"""Writes the manual's reference pages from the code's tables: python -m tools.make_reference."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import click

from fourop.cli import fourop
from fourop.core.errors import ParameterError
from fourop.core.fields import Field
from fourop.core.names import group_of
from fourop.core.record import Table, fields_meant
from fourop.tx16w.dumps.bulk import Kind
from fourop.tx16w.dumps.fields import Byte, Name
from fourop.tx81z.records import BLOCKS
from fourop.tx81z.voice import Voice
from fourop.ui.kit.actions import Action, key_label
from fourop.ui.shell.keymap import every_action

REFERENCE = Path(__file__).parents[1] / "docs/reference"
NOTICE = "<!-- Written by tools/make_reference.py. -->"
SCOPES = {
    "app": "Every page",
    "unit": "The unit's memory",
    "midi": "Ports",
    "hear": "Hearing",
    "edit": "Undo",
    "field": "Pages of parameters",
    "setup": "Performance, Utility and Tuning pages",
    "list": "Lists",
    "browse": "Files and Search pages",
    "match": "Match page",
}
MIDI_FLAGS = {
    "--port",
    "--in",
    "--out",
    "--channel",
    "--api",
    "--virtual",
    "--memory",
    "--keyboard",
}
# Fields that differ from one another only by a number or a key are listed once.
FAMILY = re.compile(r"(?<=^op)\d|(?<=^inst)\d|(?<=^slot)\d+|(?<=\.)(\d+|[a-g]#?)(?=\.|$)")


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [[cell.replace("|", "\\|") for cell in row] for row in (headings, *rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def keys_page() -> Iterator[str]:
    yield "# Keys"
    yield (
        "`;` opens a menu of the page's actions, and `/` searches the help. The palette (Ctrl-P) "
        "finds any action or parameter. An action also runs by its id on the `:` line, and can be "
        "given [other keys](settings.md#keys). `g` goes to, and space plays, whatever a page holds."
    )
    by_id = every_action()
    actions = by_id.values()

    def keys_of(action: Action) -> list[str]:
        if action.export:
            return [f"{by_id['app.export'].keys[0]} {action.export}"]
        return [*map(key_label, action.keys)]

    scopes = list(dict.fromkeys([*SCOPES, *(each.id.split(".")[0] for each in actions)]))
    ordered = sorted(actions, key=lambda each: scopes.index(each.id.split(".")[0]))
    for scope, members in groupby(ordered, lambda each: each.id.split(".")[0]):
        yield f"## {SCOPES.get(scope, scope.capitalize())}"
        rows = (
            (" ".join(f"`{key}`" for key in keys_of(each)), each.title, f"`{each.id}`")
            for each in members
        )
        yield table(("Keys", "Action", "Id"), rows)


def parameters_page() -> Iterator[str]:
    yield "# Parameters"
    yield (
        "The names that `get`, `set`, the `:` line and search filters take, with values as the "
        "panel shows them. A `*` stands for an operator, instrument, program, key or note; one of "
        "each family is described. Typed as it is, it means them all. The other names, and the "
        "title that begins each meaning, work too: in any case, with `_` for a space."
    )
    for record in (Voice, *BLOCKS.values()):
        yield f"## {record.noun.capitalize()}"
        families: dict[str, tuple[str, ...]] = {}
        for field in record.table:
            name = FAMILY.sub("*", field.name)
            # OP1 alone has no envelope shift.
            if name not in families or field.name.startswith("op2."):
                meaning = f"{field.title}. {field.help}".strip()
                others = ", ".join(f"`{other}`" for other in other_names(record.table, field))
                families[name] = (f"`{name}`", others, field.span, meaning)
        yield table(("Name", "Also", "Values", "Meaning"), families.values())
    yield from sampler_tables()


def other_names(fields: Table, field: Field) -> list[str]:
    """Each word for the field, after its group where it would otherwise mean several."""
    names = []
    title = [field.title] if field.title.isalpha() else []
    for word in (field.label, *title, *fields.words.get(field.name, ())):
        if FAMILY.search(field.name) and word[-1].isdigit():  # C3 names one key, not its family.
            continue
        typed = re.sub("[ →]+", "_", word.lower())
        for name in (typed, f"{group_of(field)}.{typed}"):
            with suppress(ParameterError):
                if fields_meant(name, [each.table for each in (Voice, *BLOCKS.values())]) == [
                    field
                ]:
                    names.append(name)
                    break
    return [FAMILY.sub("*", name) for name in dict.fromkeys(names) if name != field.name]


def sampler_tables() -> Iterator[str]:
    yield "# TX16W parameters"
    yield (
        "The names that the sampler page's `:` line takes. Offsets count from the `L` of a dump's "
        "header. [TX16W dumps](../tx16w/dumps.md#how-sure-each-field-is) explains the last "
        "column."
    )
    for record in filter(None, (kind.record for kind in Kind)):
        yield f"## TX16W {record.noun}"
        families: dict[str, tuple[str, ...]] = {}
        for field in record.table:
            assert isinstance(field, Byte | Name)
            name, meaning = FAMILY.sub("*", field.name), f"{field.title}. {field.help}".strip()
            row = (f"`{name}`", field.span, meaning, str(field.offset), field.sure.word)
            families.setdefault(name, row)
        yield table(("Name", "Values", "Meaning", "Offset", "Certainty"), families.values())


def commands_page() -> Iterator[str]:
    yield "# Commands"
    yield (
        "Results go to standard output, and warnings to standard error. A failure is one sentence "
        "and a non-zero exit status. `--pick` takes a number from 1, or a name. The commands that "
        "talk MIDI share the options in [Connecting](../tasks/connecting.md#options)."
    )
    yield "## Shell completion"
    yield (
        "```sh\n"
        'eval "$(_FOUROP_COMPLETE=bash_source fourop)"    # in ~/.bashrc\n'
        'eval "$(_FOUROP_COMPLETE=zsh_source fourop)"     # in ~/.zshrc\n'
        "_FOUROP_COMPLETE=fish_source fourop | source     # in ~/.config/fish/config.fish\n"
        "```"
    )
    yield from described(fourop, click.Context(fourop, info_name="fourop"))


def described(group: click.Group, parent: click.Context) -> Iterator[str]:
    for name in group.list_commands(parent):
        command = group.get_command(parent, name)
        assert command
        context = click.Context(command, parent, name)
        if isinstance(command, click.Group):
            yield from described(command, context)
            continue
        yield f"## {context.command_path}"
        yield f"`{context.command_path} {' '.join(command.collect_usage_pieces(context))}`"
        yield command.get_short_help_str(400)
        flags = {each.opts[-1]: each for each in command.params}
        shared = MIDI_FLAGS if flags.keys() >= MIDI_FLAGS else set()
        own = [flags[flag].get_help_record(context) for flag in flags if flag not in shared]
        if rows := [(f"`{record[0]}`", record[1]) for record in own if record and record[1]]:
            yield table(("Option", "Meaning"), rows)


def pages() -> dict[Path, str]:
    made = {"keys": keys_page(), "parameters": parameters_page(), "commands": commands_page()}
    return {
        REFERENCE / f"{name}.md": "\n\n".join([NOTICE, *parts]) + "\n"
        for name, parts in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
