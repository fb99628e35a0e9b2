"""Worker processes that run one of fourop's modules.

A worker has no terminal to write on, and it ends when its pipes close, which they do however the
program ends.
"""

import os
import subprocess
import sys

_NICENESS = 10
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def start_worker(module: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        # -P: a Python file among someone's voices must not be imported.
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
        start_new_session=True,  # Ctrl-C is for the program, which then stops its workers.
    )


def give_way() -> None:
    """For a worker to call: the sound card and the keys come first."""
    if sys.platform != "win32":
        os.nice(_NICENESS)
