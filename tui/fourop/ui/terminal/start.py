"""Starting the editor. Its first frame is drawn before Textual loads, which takes as long again."""

import locale
import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from io import StringIO

from rich.console import COLOR_SYSTEMS, Console

from fourop.ui.shell.shell import Host, Shell
from fourop.ui.terminal.escapes import ENTER_SCREEN, HIDE_CURSOR, LEAVE_SCREEN, SHOW_CURSOR, Encoder
from fourop.ui.terminal.hang_up import HangUpGuard

_STDIN, _STDERR = 0, 2


class _EarlyHost:
    """Keeps what is posted until there is an application to run it."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._lock = shell, threading.Lock()
        self._waiting: list[Callable[[], object]] = []
        self._app: Host | None = None

    def hand_over(self, app: Host) -> None:
        self._shell.keys_can_arrive()
        with self._lock:
            self._app = app
            for function in self._waiting:
                app.post(function)

    def post(self, function: Callable[[], object]) -> None:
        with self._lock:
            (self._app.post if self._app else self._waiting.append)(function)

    def leave(self) -> None:
        if self._app:
            self._app.leave()


def run_editor(shell: Shell) -> tuple[int | None, Exception | None]:
    """Returns the exit status, and the fault that ended it if one did."""
    host, encoder = _EarlyHost(shell), _encoder_for_terminal(shell)
    shell.prepare(host, None if "NO_COLOR" in os.environ else encoder.colour_system)
    guard = HangUpGuard(shell.close, lambda: host.post(host.leave))
    guard.arm()
    try:
        with libraries_silenced(), _screen_taken() as taken:
            with redirect_stderr(StringIO()):
                shell.start()
            if taken:
                frame = encoder.update(
                    shell.paint(*shutil.get_terminal_size()), shell.context.theme
                )
                _write(frame)
            from fourop.ui.terminal.app import Editor

            editor = Editor(shell, encoder, host.hand_over)
            editor.run()
    except Exception as fault:
        return 1, fault
    finally:
        shell.close()
    return guard.exit_status or editor.return_code, editor.fault


def _encoder_for_terminal(shell: Shell) -> Encoder:
    ascii = shell.context.settings.ascii
    if ascii is None:
        ascii = locale.getencoding().lower().replace("-", "") not in ("utf8", "cp65001")
    named = os.environ.get("TEXTUAL_COLOR_SYSTEM")
    console = Console(force_terminal=True, legacy_windows=False)
    return Encoder(named if named in COLOR_SYSTEMS else console.color_system, ascii)


@contextmanager
def _screen_taken() -> Iterator[bool]:
    """Keys typed inside the block wait, unechoed and unchanged, for Textual to read them."""
    if sys.platform == "win32":  # Its console takes escapes only once Textual has set it up.
        yield False
        return
    import termios

    usual = termios.tcgetattr(_STDIN)
    quiet = [*usual]
    quiet[0] &= ~(termios.ICRNL | termios.IXON)
    quiet[3] &= ~(termios.ECHO | termios.ICANON | termios.IEXTEN | termios.ISIG)
    termios.tcsetattr(_STDIN, termios.TCSANOW, quiet)
    try:
        _write(ENTER_SCREEN + HIDE_CURSOR)
        yield True
    except Exception:
        _write(LEAVE_SCREEN + SHOW_CURSOR)
        raise
    finally:
        with suppress(termios.error):  # The terminal may have gone.
            termios.tcsetattr(_STDIN, termios.TCSANOW, usual)


def _write(text: str) -> None:
    with suppress(OSError):
        print(text, end="", file=sys.stderr, flush=True)


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """RtMidi prints straight to descriptor 2, where Textual draws. Give Textual a copy of it."""
    usual = sys.__stderr__
    encoding = usual.encoding if usual else None
    screen = os.fdopen(os.dup(_STDERR), "w", encoding=encoding, errors="backslashreplace")
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, _STDERR)
    os.close(nowhere)
    vars(sys)["__stderr__"] = screen
    try:
        with redirect_stderr(screen):
            yield
    finally:
        os.dup2(screen.fileno(), _STDERR)
        vars(sys)["__stderr__"] = usual
        with suppress(OSError):  # The terminal may have gone.
            screen.close()
