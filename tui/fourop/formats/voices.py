"""Voices, and the dumps that come with them, between SysEx, archives and MIDI files."""

from fourop.core.errors import FormatError
from fourop.core.text import counted
from fourop.formats import tunings
from fourop.formats.contents import Contents, Entry, read_contents
from fourop.formats.conversion import Job, Output
from fourop.formats.picking import one_sound
from fourop.formats.saving import LAYOUTS, encode_entries, list_dumps
from fourop.song.lyra import is_lyra
from fourop.tx81z.voice import BANK_SIZE


def convert_voices(job: Job) -> Output:
    job.check_layout(LAYOUTS, "voices")
    if scale := next((source for source in job.sources if tunings.is_scala(source.data)), None):
        raise FormatError(f"{scale.name} is a Scala file: convert it alone, to .syx or .mid.")
    if song := next((source for source in job.sources if is_lyra(source.data)), None):
        raise FormatError(f"{song.name} is a Lyra song: convert it alone, to .mid.")
    files = [read_contents(source.data, source.name) for source in job.sources]
    for file in files:
        _report_damage(file, job)
    if job.pick is not None:
        picked = one_sound(_joined(files), job.pick)
        if isinstance(picked, Entry):
            return Output(*encode_entries([picked], job.suffix, job.layout))
        return Output(*encode_entries([], job.suffix, dumps=picked.dumps()))
    for file in files:
        _report_leftovers(file, job)
    entries = [entry for file in files for entry in file.entries]
    dumps = [dump for file in files for dump in file.other_dumps if dump.whole]
    if len(entries) > BANK_SIZE and job.suffix != ".txt" and job.layout != "singles":
        job.note(
            f"These {len(entries):,} voices make several banks, and the unit holds one at a time. "
            "The editor's bank builder can save them as a file each."
        )
    return Output(*encode_entries(entries, job.suffix, job.layout, dumps=dumps, sources=files))


def _joined(files: list[Contents]) -> Contents:
    """As one file, for `--pick` to count through."""
    if len(files) == 1:
        return files[0]
    entries = [entry for file in files for entry in file.entries]
    records = [record for file in files for record in file.records]
    dumps = tuple(dump for file in files for dump in file.dumps)
    return Contents("these files", "several files", entries, records, dumps)


def _report_damage(file: Contents, job: Job) -> None:
    for problem in (*file.warnings, *file.errors):
        job.warn(problem)
    if file.errors and job.pick is None:
        voices = counted(len(file.errors), "voice")
        job.confirm(f"{voices} in {file.name} cannot be read, and would be left out.")


def _report_leftovers(file: Contents, job: Job) -> None:
    if broken := [dump for dump in file.other_dumps if not dump.whole]:
        job.warn(f"Left out of {file.name} as damaged: {list_dumps(broken)}.")
    if file.other_messages:
        messages = counted(len(file.other_messages), "SysEx message")
        job.warn(f"Left out of {file.name}: {messages} with no TX81Z dump.")
