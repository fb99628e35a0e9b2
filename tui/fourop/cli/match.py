"""`fourop match`."""

from pathlib import Path

import click

from fourop.cli.options import PATH, key_named, output_option, yes_option
from fourop.cli.output import confirm_replacing, fail, note, say_json, warn, watched
from fourop.core.display import note_name
from fourop.design.matching.recording import RecordingError, analyse
from fourop.design.matching.search import LONGEST, SHORTEST, USUAL, search
from fourop.design.matching.target import Target
from fourop.formats.contents import Entry
from fourop.formats.saving import check_suffix, encode_entries
from fourop.formats.waves import open_wave
from fourop.storage.files import check_folder, write_file

_REMEDIES = {
    "note": "Choose a recording of one note, or name its pitch with --note.",
    "hold": "Cut one note out of it, or mark one with --onset and --hold.",
}


@click.command("match")
@click.argument("sound", type=PATH)
@output_option("OUT", "The voice to write: a .syx, .txt or .mid file.")
@click.option(
    "--seconds",
    type=click.FloatRange(SHORTEST, LONGEST),
    default=USUAL,
    metavar="S",
    help=f"How long two cores would search; by default {USUAL:g}. More cores finish sooner.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="Another seed finds another voice; by default 0.",
)
@click.option(
    "--note", "key", type=key_named, metavar="NOTE", help="The key played: a MIDI number or a name."
)
@click.option("--onset", type=float, metavar="SECONDS", help="Where in SOUND the note starts.")
@click.option("--hold", type=float, metavar="SECONDS", help="From the onset until key up.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@yes_option("Replace OUT without asking.")
def match_command(
    sound: Path,
    output: Path,
    seconds: float,
    seed: int,
    key: int | None,
    onset: float | None,
    hold: float | None,
    as_json: bool,
    yes: bool,
) -> None:
    check_suffix(output.suffix)
    check_folder(output)
    wave = open_wave(sound)
    try:
        target = analyse(wave, onset, key, hold)
    except RecordingError as error:
        fail(f"{sound}: {error} {_REMEDIES.get(error.remedy, '')}".strip())
    warn(*wave.warnings)
    confirm_replacing(output, yes)
    note(_heard(target))
    with watched() as progress:
        matches, complete = search([target], progress, seconds=seconds, seed=seed, name=sound.stem)
    if not matches:
        fail("Stopped before any voice was found.")
    best = matches[0]
    write_file(output, encode_entries([Entry(best.voice)], output.suffix).data)
    if not complete:
        why = "was stopped" if progress.cancelled else "ran out of time on this machine"
        warn(f"The search {why}, so the same seed may not give this voice again.")
    note(f"Wrote {output}: {best.voice.name}, a {best.verdict} match at {best.distance:.2f} dB.")
    if best.verdict == "poor":
        warn(
            "Four operators may not reach this sound. "
            "Check --note, --onset and --hold, or try more --seconds or another --seed."
        )
    if as_json:
        played = {name: getattr(target, name) for name in ("note", "velocity", "hold", "onset")}
        result = {"distance": best.distance, "verdict": best.verdict, "name": best.voice.name}
        say_json(played | {"cents": target.cents} | result | {"seed": seed, "complete": complete})


def _heard(target: Target) -> str:
    tuning = f", {target.cents:+d} cents" if target.cents else ""
    return (
        f"Matching {note_name(target.note)} (note {target.note}{tuning}), "
        f"from {target.onset:.2f} s and held for {target.hold:.2f} s."
    )
