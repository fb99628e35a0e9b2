"""`fourop get` and `fourop set`: any parameter of the unit, by name."""

from collections.abc import Iterable, Mapping

import click

from fourop.cli.midi_options import connected, midi_options
from fourop.cli.output import confirm, note, say, warn
from fourop.cli.stand_ins import with_stand_ins
from fourop.core.errors import ParameterError
from fourop.core.fields import Changes, Field
from fourop.core.progress import Progress
from fourop.core.record import Record, fields_meant
from fourop.link.edits import block_edits, changes_setting
from fourop.link.link import Link
from fourop.sound.stand_ins import stand_in
from fourop.transfers.borrowing import read_voice, voice_to_edit
from fourop.transfers.connection import Connection
from fourop.transfers.fetching import fetch_record
from fourop.transfers.storing import EXCLUSIVE_OFF
from fourop.transfers.writing import write_changes
from fourop.tx81z.block import Block
from fourop.tx81z.messages import IGNORED_OFFSETS, System
from fourop.tx81z.performance import Performance
from fourop.tx81z.setup import Effects, Programs, SystemSettings
from fourop.tx81z.tuning import KeyboardTuning, OctaveTuning, Tuning
from fourop.tx81z.voice import Voice
from fourop.tx81z.voice_table import UNUSED, VOICE

# In the order to change them. A setup's changes would take the unit out of a performance, and
# the system's may stop it listening.
_RECORDS: tuple[type[Record], ...] = (
    Voice, Effects, Programs, OctaveTuning, KeyboardTuning, Performance, SystemSettings,
)  # fmt: skip

_Named = tuple[type[Record], Field]


@click.command("get")
@click.argument("patterns", metavar="[NAME]...", nargs=-1)
@midi_options
def get_command(patterns: tuple[str, ...], connection: Connection, yes: bool) -> None:
    """Print the unit's parameters as NAME=VALUE lines.

    A NAME may be a pattern, such as 'op*.rr', 'inst1.*' or 'system.*'. With none, it prints the
    voice.
    """
    named = [each for pattern in patterns for each in _fields(pattern)]
    named = named or [(Voice, field) for field in VOICE if field not in UNUSED]
    with connected(connection) as link:
        records = _fetch(link, {cls for cls, _ in named})
    if isinstance(voice := records.get(Voice), Voice):
        [records[Voice]] = with_stand_ins([voice])
    _print(records, named)


@click.command("set")
@click.argument("assignments", metavar="NAME=VALUE...", nargs=-1, required=True)
@midi_options
def set_command(assignments: tuple[str, ...], connection: Connection, yes: bool) -> None:
    """Change parameters: alg=5 'op*.rr=7' inst2.volume=80 delay.time=0.3.

    A NAME may also be what the screen calls it: fb, op1.attack. Values are as the panel shows
    them. It prints the values that result.
    """
    named, values = _parse(assignments)
    if values.get(SystemSettings, {}).get(System.EXCLUSIVE) == 0:
        confirm(EXCLUSIVE_OFF, yes)
    with connected(connection) as link:
        records = _change(link, values) if link.two_way else _change_unheard(link, values)
    if not link.two_way:
        note("These were sent, though a one-way cable cannot confirm it.")
    _print(records, named)


def _fetch(link: Link, wanted: Iterable[type[Record]]) -> dict[type[Record], Record]:
    return {cls: fetch_record(link, cls, Progress()) for cls in _RECORDS if cls in wanted}


def _change(link: Link, values: Mapping[type[Record], Changes]) -> dict[type[Record], Record]:
    """Returns the records as they are read back."""
    before = _fetch(link, values.keys() - {Voice})
    if Voice in values:
        before[Voice] = voice = voice_to_edit(link)
        if stand_in(voice):
            warn(f"The virtual TX81Z knows {voice.name} by name only: this changes an INIT VOICE.")
    elif link.may_be_comparing:
        read_voice(link)  # A change would only hide Compare, or fail to reach the performance.
    pairs = [(before[cls], before[cls].patched(values[cls])) for cls in _RECORDS if cls in values]
    for old, new in pairs:
        new.vet(old)
    return {type(new): write_changes(link, old, new) for old, new in pairs}


def _change_unheard(
    link: Link, values: Mapping[type[Record], Changes]
) -> dict[type[Record], Record]:
    """The rest of each record is unknown, so nothing but these bytes may be sent."""
    records = {cls: _holding_only(cls, values[cls]) for cls in _RECORDS if cls in values}
    for cls, record in records.items():
        if isinstance(record, Block):
            edits = block_edits(record, values[cls], None)
        else:
            edits = [[change] for change in changes_setting(values[cls])]
        for edit in edits:
            link.send_changes(*edit)
    return records


def _holding_only(cls: type[Record], values: Changes) -> Record:
    if issubclass(cls, Tuning) and any(offset ^ 1 not in values for offset in values):
        raise ParameterError(
            "A key's note and fine are sent together, and a one-way cable cannot read the other: "
            "set both, as in octave.c=C3+10."
        )
    blank = cls.table.defaults() if cls is Voice else bytes(cls.table.size)
    record = cls(bytes(values.get(offset, byte) for offset, byte in enumerate(blank)))
    record.vet(cls(blank))
    return record


def _fields(pattern: str) -> list[_Named]:
    fields = fields_meant(pattern, [cls.table for cls in _RECORDS])
    return [(cls, field) for field in fields for cls in _RECORDS if field.name in cls.table.fields]


def _parse(assignments: Iterable[str]) -> tuple[list[_Named], dict[type[Record], Changes]]:
    """The fields named and the bytes to set. One mistake stops them all."""
    named: list[_Named] = []
    values: dict[type[Record], Changes] = {}
    for assignment in assignments:
        pattern, equals, text = assignment.partition("=")
        if not equals:
            raise ParameterError(f"'{assignment}' has no value: write NAME=VALUE, as in alg=5.")
        if pattern.endswith(("+", "-")):
            raise ParameterError(
                f"Stepping with {pattern[-1]}= is for the editor's : line: "
                f"here, give the value itself, as in '{pattern[:-1]}=VALUE'."
            )
        for cls, field in _fields(pattern):
            if cls is Voice and IGNORED_OFFSETS.issuperset(field.offsets):
                warn(f"A TX81Z has no {field.name}, so it is left alone.")
            else:
                values.setdefault(cls, {}).update(field.parse(text, cls.table.defaults()))
                named.append((cls, field))
    return named, values


def _print(records: Mapping[type[Record], Record], named: Iterable[_Named]) -> None:
    for name, cls in {field.name: cls for cls, field in named}.items():
        say(f"{name}={records[cls].get(name)}")
