"""`fourop send`: a file, or part of one, to the unit's edit buffer or memory."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from fourop.cli.dumping import (
    confirm_or_warn,
    confirm_sounds,
    report,
    whole_dumps,
    write_dumps,
    write_slots,
)
from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import PATH, picks_option
from fourop.cli.output import confirm, note, warn, watched
from fourop.cli.picking import open_with_warnings
from fourop.core.errors import FormatError, FouropError, ParameterError
from fourop.core.text import counted
from fourop.formats import tunings
from fourop.formats.contents import Contents, Entry
from fourop.formats.conversion import InputFile
from fourop.formats.kinds import SCALA, ask, kind_of
from fourop.formats.parts import Ensemble, ensemble_of, lone_ensemble, slots_in
from fourop.formats.picking import Sound, one_sound, picked_sounds, record_of, select, sounds_in
from fourop.formats.saving import list_dumps
from fourop.storage.files import read_file
from fourop.transfers import placing, storing
from fourop.transfers.connection import Connection
from fourop.transfers.writing import write_buffer
from fourop.tx81z.dumps import Kind
from fourop.tx81z.slots import FIRST_PERFORMANCE, FIRST_PRESET, SLOT_COUNT, slot_name, slots_named
from fourop.tx81z.tuning import TUNINGS


@click.command("send")
@click.argument("file", type=PATH)
@click.argument("kbm", metavar="[KBM]", type=PATH, required=False)
@picks_option("A voice or performance: a number from 1, a name, or PF01-PF24.")
@click.option(
    "--store",
    metavar="SLOT",
    help="Store it in I01-I32 or PF01-PF24. Several fill the slots from there on, or a list.",
)
@click.option("--with-voices", is_flag=True, help="With a performance, its voices, in free slots.")
@click.option("--voices-to", metavar="SLOTS", help="The same, in these slots: I05,I30-I32.")
@click.option(
    "--as",
    "table",
    type=click.Choice(list(TUNINGS)),
    help="For a Scala scale: the octave table, or the full keyboard (the default).",
)
@midi_options
def send_command(
    file: Path,
    kbm: Path | None,
    picks: Sequence[str],
    store: str | None,
    with_voices: bool,
    voices_to: str | None,
    table: str | None,
    connection: Connection,
    yes: bool,
) -> None:
    """Send a voice or performance to the edit buffer, or banks, setups and tunings to memory.

    FILE may be a Scala scale, and KBM its keyboard map.
    """
    slots, chosen = ([] if text is None else slots_named(text) for text in (store, voices_to))
    with_voices = with_voices or bool(chosen)
    if sources := _scala_files(file, kbm):
        if picks or slots or with_voices:
            raise FouropError("A scale fills a whole tuning table: give only --as.")
        _send_scale(sources, table, connection, yes)
        return
    if kbm or table:
        raise FouropError(f"{file} is not a Scala scale, so it takes no second file and no --as.")
    contents = _open(file)
    if not (picks or slots or with_voices or lone_ensemble(contents)):
        _send_whole(contents, connection, yes)
        return
    suited = _suited_to(slots[0], contents, picks) if slots else contents
    if with_voices:
        suited = replace(contents, entries=[]) if select(contents).performances else contents
    sounds = picked_sounds(suited, picks) or [one_sound(suited, None)]
    targets = _targets(sounds, slots) if slots else {}
    # A performance that is alone in its file was saved with what it needs.
    alone = len(contents.performances) == len(sounds) == 1 and not isinstance(sounds[0], Entry)
    if with_voices or (alone and (slots or not picks) and 0 in slots_in(contents)):
        if sounds[1:] or isinstance(sounds[0], Entry):
            raise FouropError("Voices go with one performance at a time: pick one.")
        ensemble = ensemble_of(sounds[0], contents)
        _send_ensemble(ensemble, next(iter(targets), None), chosen, connection, yes)
    elif targets:
        confirm_sounds(sounds, yes)
        setups = storing.memory_dumps(contents.other_dumps) if alone else []
        with connected(connection) as link:
            write_slots(link, targets, setups, yes)
    elif sounds[1:]:
        raise FouropError(
            f"The edit buffer holds one, not {len(sounds)}: pick one, or add --store and a slot."
        )
    else:
        confirm_sounds(sounds, yes)
        record = record_of(sounds[0])
        with connected(connection) as link:
            write_buffer(link, record)
        report(link, f"Sent {record.name} to the edit buffer")


def _scala_files(file: Path, kbm: Path | None) -> list[InputFile]:
    """Nothing, unless `file` is one. A pipe can be read only once, so must have the ending."""
    if os.path.lexists(file) and not file.is_file() and file.suffix.lower() != ".scl":
        return []
    source = InputFile(str(file), read_file(file))
    if not tunings.looks_like_scala(source) or kind_of(source.data) not in (SCALA, None):
        return []
    return [source, InputFile(str(kbm), read_file(kbm))] if kbm else [source]


def _open(file: Path) -> Contents:
    try:
        return open_with_warnings(file)
    except FormatError:
        if advice := ask("how_to_send", file):
            raise FormatError(advice) from None
        raise


def _send_whole(contents: Contents, connection: Connection, yes: bool) -> None:
    dumps = whole_dumps(contents)
    confirm_sounds(sounds_in(contents, select(contents)), yes)
    if banks := [dump for dump in dumps if dump.kind in (Kind.VMEM, Kind.PMEM)]:
        confirm(f"This replaces all of {list_dumps(banks)} in the unit.", yes)
    with connected(connection) as link:
        write_dumps(link, dumps, yes)


def _send_scale(
    sources: Sequence[InputFile], table: str | None, connection: Connection, yes: bool
) -> None:
    imported = tunings.import_files(sources, table)
    warn(*imported.warnings)
    with connected(connection) as link:
        write_dumps(link, imported.tuning.dumps(), yes)
    word = "Oct." if table == "octave" else "Full"
    note(
        "It is heard only in a performance that selects it, on instruments with micro tune on: "
        f"fourop set microtune.table={word} 'inst*.microtune=on'"
    )


def _send_ensemble(
    ensemble: Ensemble, slot: int | None, chosen: Sequence[int], connection: Connection, yes: bool
) -> None:
    placing.check_chosen(ensemble, chosen)
    confirm_sounds(ensemble.sounds, yes)
    with connected(connection) as link:
        with watched() as progress:
            room = placing.read_room(link, ensemble, progress)
        plan = placing.plan_placing(ensemble, room, chosen)
        if plan.losses:
            advice = ["(--voices-to chooses other slots.)"] * bool(plan.voices and not chosen)
            confirm_or_warn([*plan.losses, *advice], yes)
        if plan.voices or plan.setups or slot is not None:
            confirm_or_warn(plan.risks(link), yes)
        with watched() as progress:
            snapshot = plan.carry_out(link, slot, progress)
    name = ensemble.entry.title.strip()
    done = (
        f"Sent {name} to the edit buffer" if slot is None else f"Stored {name} in {slot_name(slot)}"
    )
    report(link, done + plan.summary, snapshot)


def _suited_to(slot: int, contents: Contents, picks: Sequence[str]) -> Contents:
    """In a file of both voices and performances, the slot settles what `picks` leave open."""
    if slot >= FIRST_PERFORMANCE and select(contents).performances:
        return replace(contents, entries=[])
    return replace(contents, performances=()) if contents.entries and not picks else contents


def _targets(sounds: Sequence[Sound], slots: Sequence[int]) -> dict[int, Sound]:
    storing.check_slot(first := slots[0], record_of(sounds[0]))
    end = FIRST_PRESET if first < FIRST_PRESET else SLOT_COUNT
    slots = list(dict.fromkeys(slots)) if slots[1:] else range(first, end)[: len(sounds)]
    if len(slots) != len(sounds):
        raise ParameterError(
            f"That is {counted(len(slots), 'slot')} for {len(sounds)} picked: give one for each."
        )
    for slot, sound in zip(slots, sounds, strict=True):
        storing.check_slot(slot, record_of(sound))
    return dict(zip(slots, sounds, strict=True))
