"""A program in a pseudo-terminal, seen as its user would see it."""

import fcntl
import os
import re
import select
import subprocess
import termios
import time

import pyte

# fmt: off
KEYS = {
    "up": "\x1b[A", "down": "\x1b[B", "right": "\x1b[C", "left": "\x1b[D",
    "home": "\x1b[H", "end": "\x1b[F", "pageup": "\x1b[5~", "pagedown": "\x1b[6~",
    "enter": "\r", "escape": "\x1b", "space": " ", "tab": "\t", "shift+tab": "\x1b[Z",
    "backspace": "\x7f", "delete": "\x1b[3~",
    "f1": "\x1bOP", "f2": "\x1bOQ", "f3": "\x1bOR", "f4": "\x1bOS",
    **{f"f{n}": f"\x1b[{code}~" for n, code in enumerate((15, 17, 18, 19, 20, 21, 23, 24), 5)},
    **{f"ctrl+{chr(96 + code)}": chr(code) for code in range(1, 27)},
}
# fmt: on
_ENVIRONMENT = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8"}
_NOT_INHERITED = ("COLUMNS", "LINES", "NO_COLOR", "PYTHONPATH")
# pyte would print the end of a request for the kitty keyboard protocol.
_KITTY_REQUEST = re.compile(rb"\x1b\[[<=>?][\d;]*u")


class Terminal:
    """Starts `command`. `env` adds to the environment; `size` is columns, then rows."""

    def __init__(self, command, size=(80, 24), env=None, cwd=None):
        self.screen = pyte.Screen(*size)
        self.byte_count = 0
        self.written = bytearray()
        self._stream = pyte.ByteStream(self.screen)
        self._ended = False
        self._fd, far_end = os.openpty()
        self.resize(*size)
        inherited = {k: v for k, v in os.environ.items() if k not in _NOT_INHERITED}
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            command,
            stdin=far_end,
            stdout=far_end,
            stderr=far_end,
            cwd=cwd,
            env=inherited | _ENVIRONMENT | (env or {}),
            start_new_session=True,
            # Only a controlling terminal delivers Ctrl-C, resizing and hanging up as signals.
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(far_end)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def text(self):
        """The screen as of the last wait."""
        return "\n".join(line.rstrip() for line in self.screen.display)

    def press(self, *keys):
        """Each key is a character or a name from KEYS."""
        for key in keys:
            self.type(key if len(key) == 1 else KEYS[key])
            if key == "escape":
                # A key that followed at once would be read as Alt with that key.
                self.settle(0.3)

    def type(self, text):
        os.write(self._fd, text.encode(errors="surrogateescape"))

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        termios.tcsetwinsize(self._fd, (rows, columns))

    def signal(self, number):
        self.process.send_signal(number)

    def wait_for(self, wanted, timeout=30):
        """Returns the screen once it holds the text `wanted`, or satisfies that function."""
        shown = wanted if callable(wanted) else lambda text: wanted in text
        self._wait(lambda: shown(self.text), repr(wanted), timeout)
        return self.text

    def exit_status(self, timeout=30):
        """Waits for the program to end."""
        self._wait(lambda: self._ended, "the program to end", timeout)
        return self.process.wait(timeout)

    def settle(self, quiet=0.2):
        """Returns the screen once nothing has been written for `quiet` seconds."""
        for _, data in self.record(quiet):
            self.draw(data)
        return self.text

    def record(self, quiet, timeout=30):
        """The (time, bytes) written until a quiet spell. Drawing them now would skew the times."""
        chunks, deadline = [], time.perf_counter() + timeout
        while time.perf_counter() < deadline and (data := self._read(quiet)):
            chunks.append((time.perf_counter(), data))
        return chunks

    def draw(self, data):
        self._stream.feed(_KITTY_REQUEST.sub(b"", data))

    def close(self):
        if self._fd is None:
            return
        # Asked first, so that it can leave JACK: the server stalls on a client that vanishes.
        self.process.terminate()
        self.record(quiet=2, timeout=2)
        self.process.kill()
        self.process.wait()
        os.close(self._fd)
        self._fd = None

    def _wait(self, done, description, timeout):
        deadline = time.perf_counter() + timeout
        while not done():
            if self._ended or time.perf_counter() > deadline:
                cause = "The program ended" if self._ended else "Time ran out"
                raise AssertionError(f"{cause} while waiting for {description}:\n{self.text}")
            self.draw(self._read(0.1))

    def _read(self, timeout):
        if self._ended or not select.select([self._fd], [], [], timeout)[0]:
            return b""
        try:
            data = os.read(self._fd, 65536)
        except OSError:  # Linux's way of saying that the far end has closed.
            data = b""
        self._ended = not data
        self.byte_count += len(data)
        self.written += data
        return data
