"""`fourop receive`: anything that the unit holds, to a file."""

from pathlib import Path

import click

from fourop.cli.dumping import check_output
from fourop.cli.midi_options import connected, midi_options
from fourop.cli.options import output_option
from fourop.cli.output import note, warn, watched
from fourop.cli.stand_ins import with_stand_ins
from fourop.core.errors import ParameterError
from fourop.core.progress import Progress
from fourop.core.text import counted
from fourop.formats.contents import Entry
from fourop.formats.parts import PARTS
from fourop.formats.saving import encode_entries, list_dumps
from fourop.link.link import Link
from fourop.storage.replaced import save_file
from fourop.transfers import fetching
from fourop.transfers.connection import Connection
from fourop.tx81z.dumps import Dump, Kind
from fourop.tx81z.performance import Performance
from fourop.tx81z.slots import BANKS, slot_name, slot_named
from fourop.tx81z.voice import Voice, unpack_bank

_DUMPS = {word: kind for word, kind in PARTS.items() if kind is not Kind.VMEM}
_BANKS = {"bank": "I"} | {f"bank-{letter.lower()}": letter for letter in BANKS}
_WORDS = ("voice", "performance", *_BANKS, "presets", *_DUMPS)


@click.command("receive")
@click.argument("what")
@output_option(
    "FILE",
    "Its ending picks the format: .syx, .mid or, for voices, .txt.",
    name="file",
    required=False,
)
@click.option("--with-voices", is_flag=True, help="With a performance, all that it depends on.")
@midi_options
def receive_command(
    what: str, file: Path | None, with_voices: bool, connection: Connection, yes: bool
) -> None:
    """Save part of the unit to a file.

    WHAT is voice or performance (the edit buffers), bank, bank-a to bank-d, performances, system,
    programs, effects, octave, keyboard, or a slot such as I07, C15 or PF03.

    WHAT may also be presets, which keeps banks A to D for fourop's own use and needs no file.
    """
    what = _understood(what)
    performing = what == "performance" or what.startswith("PF")
    if with_voices and not performing:
        raise click.UsageError("--with-voices goes with 'performance' or a PF slot.")
    if file:
        check_output(file, yes, holds_voices=not performing and what not in _DUMPS)
    elif what != "presets":
        raise click.UsageError("Name the file to write with -o.")
    with connected(connection) as link, watched() as progress:
        voices, dumps = _fetch(link, what, progress)
        if with_voices:
            dumps = fetching.performance_with_voices(link, Performance(dumps[0].data), progress)
    if file is None:
        note("Fetched banks A to D. They are kept for later runs.")
        return
    voices = with_stand_ins(voices)
    encoded = encode_entries([Entry(voice) for voice in voices], file.suffix, dumps=dumps)
    warn(*encoded.warnings)
    save_file(file, encoded.data)
    note(f"Saved {list_dumps(dumps) or counted(len(voices), 'voice')} to {file}.")


def _understood(what: str) -> str:
    if what.lower() in _WORDS:
        return what.lower()
    try:
        return slot_name(slot_named(what))
    except ParameterError:
        raise ParameterError(
            f"The unit has no '{what}': use {', '.join(_WORDS)}, or a slot such as I07 or PF03."
        ) from None


def _fetch(link: Link, what: str, progress: Progress) -> tuple[list[Voice], list[Dump]]:
    if what in _DUMPS:
        return [], fetching.fetch_dumps(link, [_DUMPS[what]], progress)
    if what in _BANKS:
        return unpack_bank(fetching.fetch_bank(link, _BANKS[what], progress).data), []
    if what == "presets":
        banks = fetching.fetch_presets(link, progress)
        return [voice for data in banks.values() for voice in unpack_bank(data)], []
    if what == "voice":
        return [fetching.fetch_record(link, Voice, progress)], []
    if what == "performance":
        return [], fetching.fetch_record(link, Performance, progress).dumps()
    record = fetching.fetch_slot(link, slot_named(what), progress)
    return ([record], []) if isinstance(record, Voice) else ([], record.dumps())
