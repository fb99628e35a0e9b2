"""Starting fourop on another machine, and saying plainly why that failed."""

import os
import re
import shlex
import subprocess
import threading
from contextlib import suppress
from typing import Any

from fourop.core.errors import LinkError, LoginError
from fourop.core.text import printable
from fourop.ports.ssh.line import GREETING, VERSION, Line

# The user's ssh_config may give a host's name to a shell, in a ProxyCommand.
_HOST = re.compile(r"(?:\w[\w.\-]*@)*[\w:][\w.:%\-]*", re.ASCII)
# Nobody can answer a prompt under the editor, and nothing is to listen at either end.
_OPTIONS = ("BatchMode=yes", "ConnectTimeout=10", "ClearAllForwardings=yes", "RemoteCommand=none")
# pipx installs to the second, which a shell that runs one command often leaves off its PATH.
_USUAL_PROGRAMS = ("fourop", ".local/bin/fourop")
_NOT_FOUND = 127
_SECONDS_TO_GREET, _SECONDS_TO_ANSWER = 30.0, 60.0
_MOST_PRINTED = 1 << 16
_REMEDIES = {
    "IDENTIFICATION HAS CHANGED": "its host key has changed. Run 'ssh {host}' to see why",
    "Host key verification failed": "its host key is unknown. Run 'ssh {host}' once to check it",
    "Permission denied (": (
        "it wants a password or another key, and fourop cannot ask for one. "
        "Use 'ssh-copy-id {host}', or 'ssh-add' if your key has a passphrase"
    ),
    "called 'serve'": "the fourop there is too old for --ssh. Upgrade it",
}

_found_at: dict[str, str] = {}


def check_host(host: str) -> str:
    if len(host) > 255 or not _HOST.fullmatch(host):
        raise LoginError(
            f"'{printable(host[:80])}' is not a host's name: give HOST or USER@HOST, "
            "and put anything else in ~/.ssh/config."
        )
    return host


def dial(host: str, program: str | None, **request: object) -> tuple[Line, dict[str, Any]]:
    """A line to `fourop serve` on `host`, and its answer to `request`."""
    line = _start(check_host(host), program)
    try:
        line.say(**request)
        return line, line.await_words(_SECONDS_TO_ANSWER)
    except LinkError as error:
        line.close()
        raise LinkError(f"On {host}: {error}") from None


def _start(host: str, named: str | None) -> Line:
    known = named or _found_at.get(host)
    for program in [known] if known else _USUAL_PROGRAMS:
        ssh = _Ssh(host, program)
        if (version := ssh.greeting()) == str(VERSION):
            _found_at[host] = program
            return ssh.line()
        status, said = ssh.stop()
        if version is not None:
            reason = "the fourop there speaks another version of the link. Upgrade both"
            break
        reason = _reason(host, status, said)
        if status != _NOT_FOUND:
            break
    lasting = version or status == _NOT_FOUND or any(sign in said for sign in _REMEDIES)
    raise (LoginError if lasting else LinkError)(f"Cannot use {host}: {reason}.")


def _reason(host: str, status: int, said: str) -> str:
    for sign, remedy in _REMEDIES.items():
        if sign in said:
            return remedy.format(host=host)
    if status == _NOT_FOUND:
        return (
            "fourop is not installed there. Install it, "
            "or give its path as ssh_fourop under [midi] in config.toml"
        )
    last = printable(said.strip().rpartition("\n")[2].strip(" .\r")[-200:])
    return last or f"fourop did not start there. Check that 'ssh {host} fourop --version' works"


class _Ssh:
    def __init__(self, host: str, program: str) -> None:
        given = os.environ.get("FOUROP_SSH", "").strip() or "ssh"
        options = [word for option in _OPTIONS for word in ("-o", option)]
        # A command starts in the home folder, so a path from there needs no shell to expand it.
        remote = shlex.quote(program.removeprefix("~/"))
        try:
            self._process = subprocess.Popen(
                [*shlex.split(given), "-T", *options, "--", host, remote, "serve"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,  # Neither the terminal nor Ctrl-C is for it.
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise LinkError(f"Cannot run '{given}': {cause}. Install OpenSSH's client.") from None
        self._said = b""
        self._listener = threading.Thread(target=self._listen, name="ssh errors", daemon=True)
        self._listener.start()

    def greeting(self) -> str | None:
        """The far end's version, if it comes among whatever a login script prints."""
        assert self._process.stdout
        timer = threading.Timer(_SECONDS_TO_GREET, self._process.kill)
        timer.daemon = True
        timer.start()
        printed = bytearray()
        try:
            while len(printed) < _MOST_PRINTED and (text := self._process.stdout.readline(4096)):
                printed += text
                _, greeted, version = printed[-80:].rpartition(GREETING)
                if greeted and version.endswith(b"\n"):
                    return version.decode(errors="replace").strip()
        finally:
            timer.cancel()
        return None

    def line(self) -> Line:
        assert self._process.stdout and self._process.stdin
        return Line(self._process.stdout.read, self._write, self.stop)

    def stop(self) -> tuple[int, str]:
        """Its exit status, and the last that it complained of."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._process.kill()
        self._listener.join(0.5)
        return self._process.wait(), self._said.decode(errors="replace")

    def _write(self, data: bytes) -> None:
        assert self._process.stdin
        while data:
            data = data[self._process.stdin.write(data) :]

    def _listen(self) -> None:
        assert self._process.stderr
        with self._process.stderr as errors:
            while text := errors.read(4096):
                self._said = (self._said + text)[-4096:]
