"""`fourop find`: search a folder of voices."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fourop.cli.output import note, say_json, warn
from fourop.core.errors import FouropError
from fourop.core.progress import Progress
from fourop.core.text import counted, printable
from fourop.library.contents import open_contents
from fourop.tx81z.voice import Voice

if TYPE_CHECKING:
    from fourop.library.index import Hit

_PATH = click.Path(path_type=Path, readable=False)


@click.command("find")
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option(
    "--in", "folder", type=_PATH, required=True, metavar="FOLDER", help="The folder to search."
)
@click.option("--like", type=_PATH, metavar="FILE", help="Put voices like this one first.")
@click.option("--pick", metavar="X", help="Which voice of --like: a number from 1, or a name.")
@click.option("--group", is_flag=True, help="List each sound once, however many copies it has.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="List at most this many.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def find_command(
    words: tuple[str, ...],
    folder: Path,
    like: Path | None,
    pick: str | None,
    group: bool,
    limit: int | None,
    as_json: bool,
) -> None:
    """Search a folder, and the zip files in it, for voices.

    Words match names, notes and file names. Filters look like alg=5, 'op1.ar>20', controls:BC
    and plays:dx100.
    """
    from fourop.library.index import Index

    query, model, index = " ".join(words), _model(like, pick), Index(folder)
    index.search(query)  # A bad filter is refused before any waiting.
    with _shown_progress() as progress:
        index.refresh(progress, prepare=False)
    for file, reason in index.skipped:
        warn(f"Skipped {folder / file}: {reason}.")
    hits = index.search(query, model, group)[:limit]
    if as_json:
        say_json([_json(hit) for hit in hits])
    elif hits:
        click.echo("\n".join(_lines(hits, group)))
    else:
        note(f"Nothing matches among {counted(index.count, 'voice')} in {folder}.")


def _model(like: Path | None, pick: str | None) -> Voice | None:
    if like is None:
        if pick is not None:
            raise FouropError("--pick chooses a voice from the --like file: add --like FILE.")
        return None
    contents = open_contents(like)
    if pick is None and len(contents.entries) > 1:
        raise FouropError(f"{like} has {len(contents.entries)} voices: choose one with --pick.")
    return contents.entries[contents.pick(pick or "1")].voice


@contextmanager
def _shown_progress() -> Iterator[Progress]:
    def draw(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r{text:<24}\r", err=True, nl=False)

    try:
        yield Progress(lambda progress: draw(f"{progress.text} {progress.share:.0%}"))
    finally:
        draw("")


def _file(hit: "Hit") -> str:
    return f"{hit.path}" if hit.member is None else f"{hit.path}/{hit.member}"


def _json(hit: "Hit") -> dict[str, object]:
    return {
        "name": hit.name,
        "title": hit.title,
        "file": _file(hit),
        "member": hit.member,
        "index": hit.index + 1,
        "copies": hit.copies,
        "distance": hit.distance,
    }


def _lines(hits: Sequence["Hit"], group: bool) -> Iterator[str]:
    for hit in hits:
        name, title = hit.name, hit.title
        cells = [f"{name:<10}", f"{hit.index + 1:>3}", _file(hit)]
        if hit.distance is not None:
            cells.insert(0, f"{hit.distance:>4}")
        if title != name:
            cells.append(title)
        if group and hit.copies > 1:
            cells.append(f"({hit.copies:,} copies)")
        yield printable("  ".join(cells))
