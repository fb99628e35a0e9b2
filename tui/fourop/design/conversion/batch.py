"""Converting many voices, on every core. A DX7's become a TX81Z's, and the reverse."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from fourop.core.addons import load
from fourop.core.processes import cores
from fourop.core.progress import CancelledError, Progress
from fourop.design.conversion.result import Converted
from fourop.design.workers import Doer, Workers
from fourop.dx7.voice import Dx7Voice
from fourop.tx81z.voice import Voice

_Voice = Voice | Dx7Voice
# By name, so that a worker loads only the direction that it needs, and this process neither.
_CONVERTERS = {Voice: "design.conversion.to_dx7", Dx7Voice: "design.conversion.to_tx81z"}


class StoppedError(CancelledError):
    def __init__(self, results: list[Converted[Any] | None]) -> None:
        super().__init__("Cancelled.")
        self.results = results
        """The best so far for each voice, or None if it was not begun."""


def convert_all(
    voices: Sequence[_Voice], seconds: float | None = 0, progress: Progress | None = None
) -> list[Converted[Any]]:
    """`seconds` is for each voice; None is the usual. Cancelling raises StoppedError."""
    progress = progress or Progress()
    distinct = list(dict.fromkeys(voices))
    done: dict[int, Converted[Any]] = {}
    with Workers(partial(_hire, seconds), min(len(distinct), cores()), "Converting") as workers:
        for done in workers.doing(distinct):
            share = sum(workers.shares) / len(distinct)
            count = f"{len(done):,} of {len(distinct):,} converted"
            progress.report(share, "Stopping" if progress.cancelled else count)
            if progress.cancelled:
                workers.wind_up()
    results = {distinct[place]: result for place, result in done.items()}
    if progress.cancelled:
        raise StoppedError([results.get(voice) for voice in voices])
    return [results[voice] for voice in voices]


def quick_worker() -> Workers[Any, Converted[Any]]:
    """One to keep, for voices that are wanted one at a time and by rules alone."""
    return Workers(partial(_hire, 0), 1, "Converting")


def _hire(seconds: float | None) -> Doer[_Voice, Converted[Any]]:
    def convert(voice: _Voice, progress: Progress) -> Converted[Any]:
        converter = load(_CONVERTERS[type(voice)])
        wanted = converter.USUAL_SECONDS if seconds is None else seconds
        result: Converted[Any] = converter.convert(voice, wanted, progress)
        return result

    return convert
