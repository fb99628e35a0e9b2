"""Finding the worker processes that a program has started."""

from pathlib import Path

from tests.support import needs


def workers(parent):
    if not Path("/proc/self/stat").exists():
        needs.lacking("needs /proc")
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            its_parent = int((process / "stat").read_text().rpartition(")")[2].split()[1])
            if its_parent == parent and b"design.workers" in (process / "cmdline").read_bytes():
                found.append(process)
        except OSError:
            continue
    return found


def is_running(process):
    """One that has ended, but that no parent has collected, has no command line."""
    try:
        return bool((process / "cmdline").read_bytes())
    except OSError:
        return False
