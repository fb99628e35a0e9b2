"""Scala files to the unit's tunings, and back."""

from fourop.cli.convert.job import Job, Output
from fourop.core.errors import FormatError, FouropError
from fourop.formats import tunings
from fourop.formats.contents import read_contents
from fourop.formats.saving import encode_dumps
from fourop.formats.tunings import Source
from fourop.tx81z.tuning import TUNINGS


def looks_like_scala(source: Source) -> bool:
    """The ending counts only so that a file too damaged to recognise has its fault named."""
    named = source.name.lower().endswith((".scl", ".kbm")) and not source.data.startswith(b"\xf0")
    return named or tunings.is_scala(source.data)


def import_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    if len(job.sources) > 2 or job.pick is not None:
        raise FouropError("A tuning is made from one .scl and at most one .kbm, with no --pick.")
    scl, *kbm = sorted(job.sources, key=lambda source: tunings.is_key_map(source.data))
    table = TUNINGS[job.layout or "keyboard"]
    imported = tunings.import_scala(scl, kbm[0] if kbm else None, table)
    return Output(encode_dumps(imported.tuning.dumps(), job.suffix), imported.warnings)


def export_scala(job: Job) -> Output:
    job.check_layout(TUNINGS, "tunings")
    source = job.sources[0]
    if len(job.sources) > 1 or job.pick is not None or looks_like_scala(source):
        raise FouropError("A .scl is made from one file of TX81Z dumps, with no --pick.")
    file = read_contents(source.data, source.name)
    found = tunings.tunings_in(file.dumps)
    if job.layout:
        found = [tuning for tuning in found if isinstance(tuning, TUNINGS[job.layout])]
    if not found:
        wanted = TUNINGS[job.layout].noun if job.layout else "tuning"
        raise FormatError(f"There is no {wanted} in {source.name}: choose another file.")
    tuning, warnings = max(found, key=lambda each: len(each.keys)), list(file.warnings)
    if len(found) > 1:
        advice = "" if job.layout else ": choose with --as octave or --as keyboard"
        warnings.append(f"Of {len(found)} tunings, this is the first {tuning.noun}{advice}.")
    scl, kbm = tunings.export_scala(tuning)
    return Output(scl, warnings, {".kbm": kbm} if kbm else {})
