"""`fourop convert --to`: voices from one instrument to the other, and how near each one came."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from fourop.cli.output import note, say, warn, watched
from fourop.core.errors import FormatError
from fourop.core.progress import CancelledError
from fourop.core.text import counted
from fourop.design.conversion.batch import StoppedError, convert_all
from fourop.design.conversion.result import Converted
from fourop.design.matching.distance import verdict
from fourop.dx7.dumps import BANK_SIZE, Dx7Entry
from fourop.dx7.voice import Dx7Voice
from fourop.formats.contents import Entry
from fourop.formats.conversion import Job, Output
from fourop.formats.dx7_conversion import Unconverted, check_dx7_suffix, encode_dx7, read_either
from fourop.formats.saving import list_dumps
from fourop.formats.voices import Gathered, encode_each, encode_gathered, gather
from fourop.tx81z.voice import Voice

_Result = Converted[Any] | None
"""None for a voice that is already of the wanted kind."""


class _Conversion:
    """Making one reads the files and asks about damage. The slow work comes after."""

    instrument: str

    def __init__(self, job: Job, seconds: float | None) -> None:
        self._job, self._seconds = job, seconds
        self.gathered = gather(job, read_either)
        self._results: list[_Result] = []

    def _convert(self, voices: Sequence[Voice | Dx7Voice | None]) -> None:
        """`voices` has None for each entry that passes through."""
        wanted = [voice for voice in voices if voice is not None]
        if wanted:
            note(f"Converting {counted(len(wanted), 'voice')} for the {self.instrument}.")
        converted = iter(_watch(wanted, self._seconds))
        self._results = [None if voice is None else next(converted) for voice in voices]

    def report(self) -> None:
        digits = len(str(len(self._results)))
        pairs = zip(self.gathered.entries, self._results, strict=True)
        for number, (entry, result) in enumerate(pairs, 1):
            say(f"{number:{digits}}  {entry.voice.name:10}  {_outcome(result)}")
        distances = [result.distance for result in self._results if result]
        if distances[1:]:
            note(f"The median distance is {median(distances):.2f} dB.")
        if poor := sum(verdict(distance) == "poor" for distance in distances):
            warn(f"{counted(poor, 'voice')} came out poor, and may sound quite different.")


class ToTx81z(_Conversion):
    instrument = "TX81Z"

    def one_file(self) -> Output:
        return encode_gathered(self._job, self._converted())

    def file_for_each(self) -> list[bytes]:
        return encode_each(self._job, self._converted())

    def _converted(self) -> Gathered:
        entries = self.gathered.entries
        self._convert([e.original.voice if isinstance(e, Unconverted) else None for e in entries])
        pairs = zip(entries, self._results, strict=True)
        return self.gathered._replace(entries=[Entry(r.voice) if r else e for e, r in pairs])


class ToDx7(_Conversion):
    instrument = "DX7"

    def __init__(self, job: Job, seconds: float | None) -> None:
        check_dx7_suffix(job.suffix)
        super().__init__(job, seconds)
        entries, dumps, _ = self.gathered
        if not entries:
            raise FormatError("There are no voices to convert, and a DX7 takes nothing else.")
        if dumps:
            warn(f"Only voices are converted, which leaves out {list_dumps(dumps)}.")
        if noted := sum(bool(entry.notes) for entry in entries):
            warn(f"A DX7 file has no room for the notes on {counted(noted, 'voice')}.")

    def one_file(self) -> Output:
        job, voices = self._job, self._converted()
        if len(voices) > BANK_SIZE and job.layout != "singles":
            note(
                f"These {len(voices):,} voices make several banks, and Dexed loads one bank from "
                "a file. For a file each, use --pick 1-32, then 33-64, and so on."
            )
        return Output(encode_dx7(voices, job.suffix, job.layout, job.channel))

    def file_for_each(self) -> list[bytes]:
        job = self._job
        return [encode_dx7([v], job.suffix, job.layout, job.channel) for v in self._converted()]

    def _converted(self) -> list[Dx7Voice | Dx7Entry]:
        entries = self.gathered.entries
        self._convert([None if isinstance(each, Unconverted) else each.voice for each in entries])
        converted = (result.voice for result in self._results if result)
        return [e.original if isinstance(e, Unconverted) else next(converted) for e in entries]


def _watch(voices: Sequence[Voice | Dx7Voice], seconds: float | None) -> list[Converted[Any]]:
    """Ctrl-C keeps the refining that has been done, and leaves the rest to the rules."""
    try:
        with watched() as progress:
            return convert_all(voices, seconds, progress)
    except StoppedError as stop:
        if seconds == 0:
            raise CancelledError("Cancelled, so nothing was written.") from None
        results = stop.results
    left = [voice for voice, result in zip(voices, results, strict=True) if result is None]
    warn("Refining was stopped, so the best so far is kept.")
    if left:
        note(f"Converting {counted(len(left), 'voice')} by rules alone. Ctrl-C gives up.")
    rest = iter(_watch(left, 0))
    return [result or next(rest) for result in results]


def _outcome(result: _Result) -> str:
    if result is None:
        return "unchanged"
    lost = f"  not carried: {'; '.join(result.lost)}" * bool(result.lost)
    return f"{result.distance:5.2f} dB  {verdict(result.distance):5}{lost}".rstrip()
