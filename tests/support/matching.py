"""The recorded notes and the independent judge in ../shared."""

import csv
import runpy
from functools import cache

from tests.support import needs

NOTES = needs.SHARED / "cases" / "notes"


def _needed(path):
    return path if path.exists() else needs.lacking(f"needs {path}")


def recorded_notes():
    """Each file, its key, and the nearest factory voice's distance."""
    with _needed(NOTES / "baseline.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [(NOTES / row["file"], int(row["note"]), float(row["baseline_db"])) for row in rows]


@cache
def _judge():
    return runpy.run_path(str(_needed(needs.SHARED / "tools" / "judge.py")))


def judged(first, second):
    """The distance between two WAV files."""
    return _judge()["distance"](*_judge()["read"](first), *_judge()["read"](second))


def judged_samples(first, first_rate, second, second_rate):
    return _judge()["distance"](first, first_rate, second, second_rate)
