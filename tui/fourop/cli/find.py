"""`fourop find`: search a folder of voices."""

import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fourop.cli.options import PATH, pick_option
from fourop.cli.output import note, say_json, warn
from fourop.core.errors import FouropError
from fourop.core.progress import Progress
from fourop.core.text import counted, printable
from fourop.formats.contents import Contents, read_contents
from fourop.library.catalogue import Hit
from fourop.library.filters import asks_for_dx7
from fourop.library.index import Index
from fourop.library.searching import Ranking
from fourop.storage.files import read_file
from fourop.tx81z.voice import Voice

if TYPE_CHECKING:
    from fourop.sound.timbre import Example


@click.command("find")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option(
    "--in", "folder", type=PATH, required=True, metavar="FOLDER", help="The folder to search."
)
@click.option(
    "--like", type=PATH, metavar="FILE", help="Put first what sounds like this voice, WAV or AIFF."
)
@pick_option("Which voice of --like: a number from 1, or a name.")
@click.option(
    "--by",
    type=click.Choice(["timbre", "parameters"]),
    help="What --like compares. The default is timbre.",
)
@click.option("--group", is_flag=True, help="List each sound once, however many copies it has.")
@click.option("--dx7", is_flag=True, help="Include DX7 voices, by their names and their files'.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="List at most this many.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def find_command(
    words: tuple[str, ...],
    folder: Path,
    like: Path | None,
    pick: str | None,
    by: str | None,
    group: bool,
    dx7: bool,
    limit: int | None,
    as_json: bool,
) -> None:
    """Search a folder, and the zip files in it, for voices and performances.

    Words match names, categories, notes and file names. Filters look like alg=5, 'op1.ar>20',
    controls:BC, plays:dx100, category:wind, is:dx7 and is:performance. JSON lists
    performances only with that last filter.
    """
    query, model = " ".join(words), _model(like, pick, by)
    index = Index(folder, dx7 or asks_for_dx7(query))
    if index.dx7 and like:
        raise FouropError("--like cannot rank DX7 voices: convert them first, or search by name.")
    index.search(query)  # A bad filter is refused before any waiting.
    with _shown_progress() as progress:
        index.refresh(progress, prepare=False)
        if model is None or isinstance(model, Voice):
            order: Voice | Ranking | None = model
        else:
            order = deque(index.rankings(model, progress), maxlen=1).pop()
    for skipped in index.skipped:
        warn(f"Skipped {skipped.in_words(folder)}.")
    if empty := index.passed_over - index.dx7_left_out:
        note(f"Ignored {counted(empty, 'file')} with no voices or performances.")
    if index.dx7_left_out:
        note(f"Left out {counted(index.dx7_left_out, 'DX7 file')}, which --dx7 includes.")
    # Scripts take each `index` for a voice's.
    hits = index.search(query, order, group, performances=not as_json)[:limit]
    if as_json:
        say_json([_json(hit) for hit in hits])
    elif hits:
        click.echo("\n".join(_lines(hits, group)))
    else:
        note(f"Nothing matches among {counted(index.count, 'voice')} in {folder}.")


def _model(like: Path | None, pick: str | None, by: str | None) -> "Voice | Example | None":
    """A voice is compared by its parameters, and an example by its timbre."""
    if like is None:
        if pick is not None:
            raise FouropError("--pick chooses a voice from the --like file: add --like FILE.")
        if by is not None:
            raise FouropError("--by says how to compare with the --like file: add --like FILE.")
        return None
    from fourop.formats.waves import decode_wave, is_wave

    data = read_file(like)
    if not is_wave(data):
        voice = _voice(read_contents(data, str(like)), like, pick)
        if by == "parameters":
            return voice
    elif pick is not None or by == "parameters":
        option = "--by parameters" if pick is None else "--pick"
        raise FouropError(f"{like} is a recording, with no voices in it: leave out {option}.")
    from fourop.sound.timbre import Example

    return (
        Example.of_wave(decode_wave(data), str(like)) if is_wave(data) else Example.of_voice(voice)
    )


def _voice(contents: Contents, like: Path, pick: str | None) -> Voice:
    if pick is None and len(contents.entries) > 1:
        raise FouropError(f"{like} has {len(contents.entries)} voices: choose one with --pick.")
    return contents.entries[contents.pick(pick or "1")].voice


@contextmanager
def _shown_progress() -> Iterator[Progress]:
    def draw(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{text:<32}\r", err=True, nl=False)

    try:
        yield Progress(lambda progress: draw(f"{progress.text} {progress.share:.0%}"))
    finally:
        draw("")


def _file(hit: Hit) -> str:
    return f"{hit.path}" if hit.member is None else f"{hit.path}/{hit.member}"


def _json(hit: Hit) -> dict[str, object]:
    return {
        "name": hit.name,
        "title": hit.title,
        "file": _file(hit),
        "member": hit.member,
        "index": hit.index + 1,
        "copies": hit.copies,
        "distance": hit.distance,
        "kind": "performance" if hit.performance else "dx7" if hit.dx7 else "voice",
        "category": hit.category.name or None,
        "subcategory": hit.category.subcategory or None,
        **({"doubt": hit.doubt} if hit.doubt else {}),
    }


def _lines(hits: Sequence[Hit], group: bool) -> Iterator[str]:
    for hit in hits:
        name, title = hit.name, hit.title
        cells = [f"{name:<10}", f"{hit.number:>3}", _file(hit)]
        if hit.distance is not None:
            cells.insert(0, f"{hit.distance:>4}")
        if title != name:
            cells.append(title)
        if hit.category:
            cells.append(f"[{hit.category}]")
        if hit.dx7:
            cells.append("(DX7)")
        if hit.doubt:
            cells.append("(doubtful)")
        if group and hit.copies > 1:
            cells.append(f"({hit.copies:,} copies)")
        yield printable("  ".join(cells))
