"""Voices, and the dumps that come with them, between SysEx, archives and MIDI files."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.formats import tunings
from fourop.formats.contents import Contents, Entry, doubt_about_setups, read_contents
from fourop.formats.conversion import Job, Output
from fourop.formats.dx7_conversion import Unconverted
from fourop.formats.kinds import LYRA_SONG
from fourop.formats.picking import doubts_about, joined, picked_sounds, select, sounds_in
from fourop.formats.saving import LAYOUTS, encode_entries, list_dumps
from fourop.storage.containers import container_of
from fourop.storage.files import safe_name
from fourop.tx81z.dumps import Dump
from fourop.tx81z.identity import sound_keys
from fourop.tx81z.voice import BANK_SIZE


class Gathered(NamedTuple):
    entries: list[Entry]
    dumps: list[Dump]
    sources: list[Contents]
    """The files whose text between voices is kept."""


def convert_voices(job: Job) -> Output:
    return encode_gathered(job, gather(job))


def encode_gathered(job: Job, gathered: Gathered) -> Output:
    entries, dumps, sources = gathered
    if job.suffix != ".txt" and (doubt := doubt_about_setups(dumps)):
        job.confirm(doubt)
    if len(entries) > BANK_SIZE and job.suffix != ".txt" and job.layout != "singles":
        job.note(
            f"These {len(entries):,} voices make several banks, and the unit holds one at a time. "
            "The editor's bank builder can save them as a file each."
        )
    return Output(
        *encode_entries(
            entries, job.suffix, job.layout, dumps=dumps, sources=sources, channel=job.channel
        )
    )


def names_for_each(entries: Sequence[Entry], prefix: str, suffix: str) -> list[str]:
    """Each has its number, which keeps the order and tells namesakes apart."""
    if not entries:
        raise FormatError("There are no voices to write a file for: leave out --each.")
    digits = max(2, len(str(len(entries))))
    return [
        f"{prefix}{number:0{digits}}-{safe_name(entry.voice.name)}{suffix}"
        for number, entry in enumerate(entries, 1)
    ]


def encode_each(job: Job, gathered: Gathered) -> list[bytes]:
    entries, dumps, _ = gathered
    if dumps:
        job.warn(f"Only voices get a file each, which leaves out {list_dumps(dumps)}.")
    # Taken together, so that each loss is told once.
    layout = job.layout or "singles"
    for warning in encode_entries(entries, job.suffix, layout).warnings:
        job.warn(warning)
    return [encode_entries([e], job.suffix, layout, channel=job.channel).data for e in entries]


def _is_lyra_song(data: bytes) -> bool:
    """A disk image may begin with one."""
    return LYRA_SONG.recognises(data) and not container_of(data)


def gather(job: Job, read: Callable[[bytes, str], Contents] = read_contents) -> Gathered:
    job.check_layout(LAYOUTS, "voices")
    if scale := next((source for source in job.sources if tunings.is_scala(source.data)), None):
        raise FormatError(f"{scale.name} is a Scala file: convert it alone, to .syx or .mid.")
    if song := next((source for source in job.sources if _is_lyra_song(source.data)), None):
        raise FormatError(f"{song.name} is a Lyra song: convert it alone, to .mid.")
    files = [read(source.data, source.name) for source in job.sources]
    for file in files:
        _report_damage(file, job)
    everything = joined(files)
    if job.picks:
        sounds = picked_sounds(everything, job.picks)
        dumps = [
            d for each in sounds if not isinstance(each, Entry) for d in each.performance.dumps()
        ]
    else:
        for file in files:
            _report_leftovers(file, job)
        sounds = sounds_in(everything, select(everything))
        dumps = [dump for dump in everything.other_dumps if dump.whole]
    entries = [each for each in sounds if isinstance(each, Entry)]
    performances = [each for each in sounds if not isinstance(each, Entry)]
    if job.unique:
        count, entries = len(entries), without_duplicates(entries)
        job.note(f"Dropped {counted(count - len(entries), 'duplicate')}.")
        if performances and len(entries) < count:
            job.warn("Voices have moved up, so the performances may now play others.")
    if doubt := doubts_about([*entries, *performances]):
        job.confirm(doubt)
    return Gathered(entries, dumps, [] if job.picks else files)


def without_duplicates(entries: Sequence[Entry]) -> list[Entry]:
    """The first of each sound, whatever its name. A clean copy wins over a doubtful one."""
    kept: dict[bytes, int] = {}
    keys = sound_keys(entry.voice for entry in entries)
    for index, (entry, key) in enumerate(zip(entries, keys, strict=True)):
        if isinstance(entry, Unconverted):
            key = entry.sound_key
        if key not in kept or (entries[kept[key]].doubt and not entry.doubt):
            kept[key] = index
    return [entries[index] for index in sorted(kept.values())]


def _report_damage(file: Contents, job: Job) -> None:
    for problem in (*file.warnings, *file.errors):
        job.warn(problem)
    if file.errors and not job.picks:
        voices = counted(len(file.errors), "voice")
        job.confirm(f"{voices} in {file.name} cannot be read, and would be left out.")


def _report_leftovers(file: Contents, job: Job) -> None:
    if broken := [dump for dump in file.other_dumps if not dump.whole]:
        job.warn(f"Left out of {file.name} as damaged: {list_dumps(broken)}.")
    if file.other_messages:
        messages = counted(len(file.other_messages), "SysEx message")
        job.warn(f"Left out of {file.name}: {messages} with no TX81Z dump.")
