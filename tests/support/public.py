"""All that scripts and config files can rely on, as a set of words for each topic.

It uses nothing else of the tests, so that it can describe an earlier release too:
`PYTHONPATH=RELEASE/tui python -P tests/support/public.py`, in a folder of `test_promises.files`.
"""

import inspect
import json
from collections import defaultdict

import click
from click.testing import CliRunner

from fourop import api
from fourop.cli import fourop
from fourop.ui.shell.keymap import every_action

REQUIRED = "needs:"
JSON_COMMANDS = [
    *(f"show {name}" for name in ("backup.syx", "voices.txt", "song.lyr", "mary.mid")),
    *(f"show {name}" for name in ("12tet.scl", "piano.kbm", "bell.wav", "sample.sds")),
    *(f"show {name}" for name in ("kit.bnk", "kit.sbnk", "game.sdat", "short.swav")),
    *(f"show disk/{name}" for name in ("", "SET.S01", "PIANO_C3.W01")),
    "show tx16w.syx",
    "find --in voices --like voices.txt --pick 1 --by parameters",
]


def api_words():
    yield "api", api.__all__
    members = {f"Voice.{name}": each for name, each in inspect.getmembers(api.Voice.initial())}
    members = {name: each for name, each in members.items() if "._" not in name}
    yield "api Voice members", [name.removeprefix("Voice.") for name in members]
    for name, each in ({name: getattr(api, name) for name in api.__all__} | members).items():
        if inspect.isroutine(each) or each is api.Voice:
            parameters = inspect.signature(each).parameters.values()
            yield f"api {name}", [w for pair in enumerate(parameters) for w in _parameter(*pair)]


def _parameter(place, parameter):
    name, default = parameter.name, parameter.default
    if parameter.kind is not parameter.KEYWORD_ONLY:
        yield f"{place}:{name}"
    yield REQUIRED + name if default is parameter.empty else f"{name}={default!r}"


def command_words(command=fourop, name="fourop", parent=None):
    context = click.Context(command, parent, **command.context_settings)
    words = command.get_help_option_names(context)
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        if each in arguments:
            spellings = [f"argument{arguments.index(each) + 1}"]
            words += [*spellings, f"{spellings[0]}..."] if each.nargs < 0 else spellings
        else:
            spellings = [*each.opts, *each.secondary_opts]
            words += [flag + "=" * (not each.is_flag) for flag in spellings]
            words += [f"{spellings[-1]}..."] * each.multiple
        words += [f"{spellings[-1]}={choice}" for choice in getattr(each.type, "choices", ())]
        words += [REQUIRED + spellings[-1]] * each.required
    yield name, words
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            subcommand = command.get_command(context, child)
            yield from command_words(subcommand, f"{name} {child}", context)


def json_words():
    for line in JSON_COMMANDS:
        result = CliRunner().invoke(fourop, [*line.split(), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        yield from _fields(json.loads(result.stdout), f"json {line} ")


def _fields(value, path):
    if isinstance(value, list):
        for each in value:
            yield from _fields(each, f"{path}[]")
    elif isinstance(value, dict):
        yield path.strip(), [key + _shape(each) for key, each in value.items()]
        for key, each in value.items():
            yield from _fields(each, f"{path}.{key}")


def _shape(value):
    marks = {str: "", list: "[]", dict: "{}", bool: ":bool", type(None): ":null"}
    return marks.get(type(value), ":number")


def action_words():
    yield "actions", every_action()


def gathered(*sources):
    topics = defaultdict(set)
    for source in sources:
        for topic, words in source():
            topics[topic].update(word.replace(" ", "_") for word in words)
    return topics


if __name__ == "__main__":
    topics = gathered(api_words, command_words, json_words, action_words)
    print(json.dumps({topic: " ".join(sorted(words)) for topic, words in topics.items()}, indent=0))
