"""Inside the guest: runs each line of JSON from the host as Python, and answers with its output.

Each runs in a fork of this process, which has loaded fourop once: that takes seconds here.
"""

import json
import os
import signal
import sys
import tempfile
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

PRELOADED = ("cli.play", "cli.ports", "transfers.storing", "link.watch", "transfers.discovery")


def run(code, output):
    for descriptor in (1, 2):
        os.dup2(output.fileno(), descriptor)
    signal.alarm(90)
    status = 0
    try:
        exec(code, {})
    except SystemExit as exit:
        status = exit.code or 0
    except BaseException:
        traceback.print_exc()
        status = 99
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)


def serve():
    for name in PRELOADED:
        import_module(f"fourop.{name}")
    with next(Path("/dev").glob("vport*")).open("r+b", buffering=0) as host:
        host.write(b"ready\n")
        for line in host:
            with tempfile.TemporaryFile() as output:
                if not (child := os.fork()):
                    run(json.loads(line), output)
                status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
                output.seek(0)
                answer = json.dumps([status, output.read().decode(errors="replace")]) + "\n"
            left = answer.encode()
            while left:
                left = left[host.write(left) :]


if __name__ == "__main__":
    serve()
