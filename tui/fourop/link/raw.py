"""Linux's raw MIDI devices: plain byte streams, which carry a dump of any length whole."""

import errno
import os
import re
import select
import stat
import threading
from contextlib import suppress
from pathlib import Path
from typing import Literal

from fourop.core.errors import LinkError
from fourop.link.port import Receiver, cannot_send

API = "raw"
_DEVICES, _CARDS = Path("/dev/snd"), Path("/proc/asound")
# A description may follow the numbers, as it does in `devices`.
_NAME = re.compile(r"hw:(\d{1,3})(?:,(\d{1,3})(?:,(\d{1,3}))?)?(?: .*)?")
_LONGEST_STALL = 3.0
_DENIED = "permission is denied (run 'sudo usermod -aG audio $USER' and log in again)"
_REASONS = {
    errno.ENOENT: "there is no such device (plug it in, or choose one that 'fourop ports' lists)",
    errno.EBUSY: "it is busy (close the program that has it, or its sequencer port, open)",
    errno.EACCES: _DENIED,
    errno.EPERM: _DENIED,
}


def names_device(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) or name.startswith(("/", "./", "../"))


def devices() -> list[str]:
    """Such as `hw:1,0 UM-ONE`."""
    names = []
    for path in sorted(_DEVICES.glob("midiC*D*")):
        card, _, device = path.name.removeprefix("midiC").partition("D")
        description = ""
        with suppress(OSError):
            description = (_CARDS / f"card{card}" / f"midi{device}").read_text(errors="replace")
        names.append(f"hw:{card},{device} {description}".splitlines()[0].strip())
    return names


def described(name: str) -> str:
    """`hw:1,0` with its description, by which it can be found under other numbers."""
    return next((each for each in devices() if each.partition(" ")[0] == name), name)


def locate(name: str) -> str | None:
    """The name that a device has now. Its old numbers may have gone to another interface."""
    description = name.partition(" ")[2]
    if not description or not _NAME.fullmatch(name) or name in (listed := devices()):
        return name
    return next((each for each in listed if each.partition(" ")[2] == description), None)


class _Device:
    def __init__(self, name: str, access: int, mode: Literal["rb", "wb"]) -> None:
        self.name = name
        self._device = os.fdopen(_open(name, access), mode, buffering=0)

    def present(self) -> bool:
        try:
            return os.path.samestat(_path(self.name).stat(), os.fstat(self._device.fileno()))
        except (OSError, ValueError):
            return False


class RawOutput(_Device):
    def __init__(self, name: str) -> None:
        super().__init__(name, os.O_WRONLY, "wb")

    def send(self, message: bytes) -> None:
        try:
            while message:
                if not select.select([], [self._device], [], _LONGEST_STALL)[1]:
                    raise TimeoutError
                message = message[self._device.write(message) or 0 :]
        except (OSError, ValueError) as error:
            raise cannot_send(self.name) from error

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()


class RawInput(_Device):
    def __init__(self, name: str) -> None:
        super().__init__(name, os.O_RDONLY, "rb")
        self._reader: threading.Thread | None = None
        self._closing = threading.Event()

    def listen(self, receiver: Receiver) -> None:
        self._reader = threading.Thread(target=self._read, args=[receiver], daemon=True)
        self._reader.start()

    def close(self) -> None:
        self._closing.set()
        if self._reader:
            self._reader.join()
        self._device.close()

    def _read(self, receiver: Receiver) -> None:
        # An unplugged device ends the reading. `present` and the next send report it.
        with suppress(OSError):
            while not self._closing.is_set():
                if select.select([self._device], [], [], 0.05)[0]:
                    data = self._device.read(4096)
                    if data == b"":
                        return
                    if data:
                        receiver(data)


def _path(name: str) -> Path:
    numbers = _NAME.fullmatch(name)
    if not numbers:
        return Path(name)
    card, device, subdevice = (int(number or 0) for number in numbers.groups())
    if subdevice:
        raise LinkError(
            f"Only an interface's first port can be opened raw: use hw:{card},{device}, "
            "or a port's name from 'fourop ports'."
        )
    return _DEVICES / f"midiC{card}D{device}"


def _open(name: str, access: int) -> int:
    path = _path(name)
    try:
        if not stat.S_ISCHR(path.stat().st_mode):
            raise LinkError(f"{name} is not a MIDI device: choose one that 'fourop ports' lists.")
        # A blocking open would wait for ever for a device that is busy.
        descriptor = os.open(path, access | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError as error:
        reason = _REASONS.get(error.errno or 0) or str(error.strerror).lower()
        raise LinkError(f"Cannot open {name}: {reason}.") from error
    if os.isatty(descriptor):
        _pass_every_byte(descriptor)
    return descriptor


def _pass_every_byte(serial_line: int) -> None:
    import termios
    import tty

    tty.setraw(serial_line, termios.TCSANOW)
    input_modes, *others = termios.tcgetattr(serial_line)
    input_modes &= ~(termios.INLCR | termios.IGNCR | termios.IXOFF | termios.PARMRK)
    termios.tcsetattr(serial_line, termios.TCSANOW, [input_modes, *others])
