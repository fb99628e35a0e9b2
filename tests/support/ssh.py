"""A real sshd on loopback, with keys of its own, for the length of a test."""

import getpass
import os
import shlex
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import needs

_PASSED_ON = ("XDG_", "JACK_")


@contextmanager
def ssh_server(folder):
    """Yields a function that turns a command into the ssh command that runs it there."""
    sshd = needs.program("/usr/sbin/sshd")
    for key in ("host", "user"):
        keygen = [needs.program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", folder / key]
        subprocess.run(keygen, check=True)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    host_key = (folder / "host.pub").read_text()
    (folder / "known").write_text(f"[127.0.0.1]:{port} {host_key}")
    (folder / "config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile none\nUsePAM yes\n"
        f"AuthorizedKeysFile {folder}/user.pub\nStrictModes no\nPasswordAuthentication no\n"
        "KbdInteractiveAuthentication no\n"
    )
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)  # As root, sshd insists on it.

    def over_ssh(*command, terminal=True):
        passed = [f"{k}={v}" for k, v in os.environ.items() if k.startswith(_PASSED_ON)]
        remote = shlex.join(["env", "LC_ALL=C.UTF-8", *passed, *map(str, command)])
        options = [
            "-tt" if terminal else "-T",
            "-F",
            "none",
            "-p",
            str(port),
            "-i",
            folder / "user",
        ]
        options += ["-o", f"UserKnownHostsFile={folder}/known", "-o", "BatchMode=yes"]
        return [needs.program("ssh"), *options, f"{getpass.getuser()}@127.0.0.1", remote]

    log = folder / "log"
    with subprocess.Popen([sshd, "-D", "-f", folder / "config", "-E", log]) as server:
        try:
            while not (log.exists() and "listening" in log.read_text()):
                assert server.poll() is None, log.read_text()
                time.sleep(0.02)
            yield over_ssh
        finally:
            server.terminate()
