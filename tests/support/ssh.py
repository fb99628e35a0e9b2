"""A real sshd on loopback, with keys of its own, for the length of a test."""

import getpass
import os
import shlex
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support import needs

_PASSED_ON = ("XDG_", "JACK_")


class Sshd:
    """`login` is run before each command, as a login script is."""

    def __init__(self, folder):
        self.folder, self.login = folder, folder / "login"
        for key in ("host", "user"):
            keygen = [needs.program("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f"]
            subprocess.run([*keygen, folder / key], check=True)
        with socket.create_server(("127.0.0.1", 0)) as spare:
            self.port = spare.getsockname()[1]
        (folder / "known").write_text(f"studio {(folder / 'host.pub').read_text()}")
        self.login.touch()
        passed = [f"{k}={v}" for k, v in os.environ.items() if k.startswith("JACK_")]
        passed += [f"PATH={Path(sys.executable).parent}:/usr/bin:/bin", "LC_ALL=C.UTF-8"]
        (folder / "shell").write_text(
            f"cd; export {shlex.join(passed)}; . {shlex.quote(str(self.login))}\n"
            'exec sh -c "$SSH_ORIGINAL_COMMAND"\n'
        )
        (folder / "config").write_text(
            f"ListenAddress 127.0.0.1:{self.port}\nHostKey {folder}/host\nPidFile none\n"
            f"AuthorizedKeysFile {folder}/user.pub\nStrictModes no\nPasswordAuthentication no\n"
            f"UsePAM yes\nKbdInteractiveAuthentication no\nSetEnv HOME={folder}\nMaxStartups 100\n"
            f"ForceCommand exec sh {folder}/shell\n"
        )

    def client(self, port=None, key="user", known="known"):
        """The words of an ssh for which every host is this server, or a relay to it."""
        options = {
            "HostName": "127.0.0.1",
            "HostKeyAlias": "studio",
            "Port": port or self.port,
            "User": getpass.getuser(),
            "IdentityFile": self.folder / key,
            "IdentitiesOnly": "yes",
            "UserKnownHostsFile": self.folder / known,
            "KexAlgorithms": "curve25519-sha256",
        }
        return [needs.program("ssh"), "-F", "none", *(f"-o{k}={v}" for k, v in options.items())]

    def __call__(self, *command, terminal=True):
        """The ssh command that runs `command` there, with this process's folders."""
        passed = [f"{k}={v}" for k, v in os.environ.items() if k.startswith(_PASSED_ON)]
        remote = shlex.join(["env", *passed, *map(str, command)])
        return [*self.client(), "-tt" if terminal else "-T", "-oBatchMode=yes", "studio", remote]


@contextmanager
def ssh_server(folder):
    sshd, server, log = needs.program("/usr/sbin/sshd"), Sshd(folder), folder / "log"
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)  # As root, sshd insists on it.
    with subprocess.Popen([sshd, "-D", "-f", folder / "config", "-E", log]) as process:
        try:
            while not (log.exists() and "listening" in log.read_text()):
                assert process.poll() is None, log.read_text()
                time.sleep(0.02)
            yield server
        finally:
            process.terminate()
