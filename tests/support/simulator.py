"""`fourop simulate` as a child process. Use it with the `jack` fixture."""

import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support import needs

PORT = ("--api", "jack", "--port", "fourop TX81Z")
"""The options that lead a command to it."""


@contextmanager
def simulator(memory=None, *options):
    """Yields the process once its ports are there, with its memory file as `.memory`.

    `memory` is a file of the test's own, which it writes to. By default it is a copy of the unit
    that the firmware's transcripts start with.
    """
    with tempfile.TemporaryDirectory() as folder:
        if memory is None:
            memory = Path(folder, "unit.syx")
            shutil.copyfile(needs.data("unit/random_whole_unit.syx"), memory)
        words = ["simulate", "--api", "jack", "--memory", memory, *options]
        command = [sys.executable, "-m", "fourop", *map(str, words)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert "fourop TX81Z" in process.stdout.readline(), "the simulator did not start"
                process.memory = memory
                yield process
            finally:
                process.terminate()
                try:
                    process.wait(10)
                finally:
                    process.kill()
