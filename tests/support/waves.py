"""SoX, as an independent reader and writer of waves."""

import subprocess

from tests.support import needs


def sox(*arguments, data=b""):
    command = [needs.program("sox"), "-D", *map(str, arguments)]
    return subprocess.run(command, input=data, capture_output=True, check=True)
