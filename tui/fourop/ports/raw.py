"""Linux's raw MIDI devices: plain byte streams, which carry a dump of any length whole."""

import errno
import os
import re
import select
import stat
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Literal

from fourop.core.errors import LinkError
from fourop.ports.cards import LONGEST_STALL, Socket, cards
from fourop.ports.names import PortInfo, choose
from fourop.ports.port import JOIN_AUDIO_GROUP, Receiver, ThreadedInput, cannot_send

if sys.platform != "win32":
    import fcntl
    import termios
    import tty

API = "raw"
DENIED = f"permission is denied ({JOIN_AUDIO_GROUP})"
_DEVICES = Path("/dev/snd")
# A description may follow the numbers, as it does in `list_ports`.
_NAME = re.compile(r"hw:(\d{1,3})(?:,(\d{1,3})(?:,(\d{1,3}))?)?( .*)?")
_NODE = re.compile(r"midiC(\d+)D(\d+)")
_PREFER_SUBDEVICE = 0x40045542
_LONG_MESSAGE = 1024
_ABSENT = "there is no such device (plug it in, or choose one that 'fourop ports' lists)"
_REASONS = {
    errno.EBUSY: "it is busy (close the program that has it, or its sequencer port, open)",
    **dict.fromkeys((errno.ENOENT, errno.ENODEV, errno.ENXIO), _ABSENT),
    **dict.fromkeys((errno.EACCES, errno.EPERM), DENIED),
}


def names_device(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) or name.startswith(("/", "./", "../"))


def list_ports() -> tuple[list[PortInfo], list[PortInfo]]:
    """The inputs and the outputs, such as `hw:1,0 UM-ONE` and `hw:2,0,3 MIDISPORT 4x4`."""
    plugged = cards()
    inputs: list[PortInfo] = []
    outputs: list[PortInfo] = []
    for first in sorted(filter(None, map(_first_socket, _nodes()))):
        counts = [first.siblings(output) for output in (False, True)]
        for ports, count in zip((inputs, outputs), counts if any(counts) else (1, 1), strict=True):
            for index in range(count):
                numbers = f"hw:{first.card},{first.device}" + (f",{index}" * (max(counts) > 1))
                name = f"{numbers} {first.description()}".strip()
                socket = first._replace(subdevice=index)
                ports.append(PortInfo(API, name, plugged.get(first.card), socket))
    return inputs, outputs


def denied() -> bool:
    return not all(os.access(node, os.R_OK | os.W_OK) for node in _nodes())


def find(name: str, output: bool) -> PortInfo | None:
    """A description outranks the card's number, which may have gone to another interface."""
    numbers, ports = _NAME.fullmatch(name), list_ports()[output]
    if numbers and numbers[4]:
        return choose(name, ports, whole=True)
    if numbers:
        socket: Socket | None = Socket(*(int(number or 0) for number in numbers.groups()[:3]))
    else:
        socket = _first_socket(Path(os.path.realpath(name)))
    listed = next((port for port in ports if port.socket == socket), None)
    if not listed and not output and any(port.socket == socket for port in list_ports()[True]):
        return None  # The socket only sends.
    return listed or PortInfo(API, name, None, socket)


class _Device:
    def __init__(self, port: PortInfo, access: int, mode: Literal["rb", "wb"]) -> None:
        self.name, self._socket = port.title, port.socket
        socket = port.socket
        self._path = _DEVICES / f"midiC{socket.card}D{socket.device}" if socket else Path(port.name)
        self._device = os.fdopen(self._open(access), mode, buffering=0)

    def present(self) -> bool:
        cards()  # Notices a duplicate that is plugged in meanwhile.
        try:
            return os.path.samestat(self._path.stat(), os.fstat(self._device.fileno()))
        except (OSError, ValueError):
            return False

    def _open(self, access: int) -> int:
        try:
            if not stat.S_ISCHR(self._path.stat().st_mode):
                raise LinkError(
                    f"{self.name} is not a MIDI device: choose one that 'fourop ports' lists."
                )
            with _insisting_on(self._socket) if self._socket else nullcontext():
                # A blocking open would wait for ever for a device that is busy.
                descriptor = os.open(self._path, access | os.O_NONBLOCK | os.O_NOCTTY)
        except OSError as error:
            reason = _REASONS.get(error.errno or 0) or str(error.strerror).lower()
            raise LinkError(f"Cannot open {self.name}: {reason}.") from error
        if os.isatty(descriptor):
            _pass_every_byte(descriptor)
        return descriptor


class RawOutput(_Device):
    def __init__(self, port: PortInfo) -> None:
        super().__init__(port, os.O_WRONLY, "wb")

    def send(self, message: bytes) -> None:
        left, socket = message, self._socket
        try:
            while left:
                if not select.select([], [self._device], [], LONGEST_STALL)[1]:
                    raise TimeoutError
                left = left[self._device.write(left) or 0 :]
        except (OSError, ValueError) as error:
            raise cannot_send(self.name) from error
        # The kernel takes most of a bank at once, long before the interface has.
        long = len(message) > _LONG_MESSAGE
        if socket and long and not (socket.wait_for_backlog(0, self.present) and self.present()):
            raise cannot_send(self.name)

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()


class RawInput(_Device, ThreadedInput):
    def __init__(self, port: PortInfo) -> None:
        super().__init__(port, os.O_RDONLY, "rb")

    def close(self) -> None:
        self._stop_reading()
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


def _nodes() -> list[Path]:
    return list(_DEVICES.glob("midiC*D*"))


def _first_socket(node: Path) -> Socket | None:
    numbers = _NODE.fullmatch(node.name)
    return Socket(int(numbers[1]), int(numbers[2]), 0) if numbers else None


@contextmanager
def _insisting_on(socket: Socket) -> Iterator[None]:
    """A device opens its first free socket, unless this thread has told the card which."""
    control_node = _DEVICES / f"controlC{socket.card}"
    if not (socket.subdevice or control_node.exists() or socket.siblings(True) > 1):
        yield
        return
    with control_node.open("rb", buffering=0) as control:
        fcntl.ioctl(control, _PREFER_SUBDEVICE, struct.pack("i", socket.subdevice))
        yield


def _pass_every_byte(serial_line: int) -> None:
    tty.setraw(serial_line, termios.TCSANOW)
    input_modes, *others = termios.tcgetattr(serial_line)
    input_modes &= ~(termios.INLCR | termios.IGNCR | termios.IXOFF | termios.PARMRK)
    termios.tcsetattr(serial_line, termios.TCSANOW, [input_modes, *others])
