"""This machine's audio inputs, and capturing one."""

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import miniaudio
import numpy as np

from fourop.core.errors import LinkError
from fourop.sound.audio.packets import BLOCK, RATE, SECONDS, Block


def backends() -> list[miniaudio.Backend]:
    """The sound systems to try, the best first."""
    null, custom = miniaudio.Backend.NULL, miniaudio.Backend.CUSTOM
    if os.environ.get("FOUROP_AUDIO") == "null":
        return [null]
    return sorted(miniaudio.get_enabled_backends() - {null, custom}, key=lambda each: each.value)


def list_inputs() -> dict[str, tuple[miniaudio.Backend, Any]]:
    """By name. None is captured."""
    found: dict[str, tuple[miniaudio.Backend, Any]] = {}
    for backend in backends() if os.environ.get("FOUROP_AUDIO") != "off" else []:
        with suppress(miniaudio.MiniaudioError, UnicodeDecodeError):
            devices = miniaudio.Devices([backend])
            for each in devices.get_captures():
                name = f"{devices.backend}: {each['name']}"
                while name in found:
                    name += " (another)"
                found[name] = backend, each["id"]
    return found


@contextmanager
def capturing(name: str, on_block: Callable[[Block], object]) -> Iterator[None]:
    """`on_block` is called on the driver's thread, and must not wait."""
    if not (known := list_inputs().get(name)):
        raise LinkError("That audio input is not there: plug it in, or choose another.")
    backend, id = known
    next(blocks := _in_blocks(on_block))
    try:
        device = miniaudio.CaptureDevice(
            sample_rate=RATE,
            buffersize_msec=round(SECONDS * 1000),
            device_id=id,
            backends=[backend],
            app_name="fourop-input",
        )
        with closing(device):
            device.start(blocks)
            yield
    except miniaudio.MiniaudioError:
        raise LinkError("Cannot open that audio input: close whatever is using it.") from None


def _in_blocks(on_block: Callable[[Block], object]) -> Generator[None, bytes, None]:
    frames = np.zeros((0, 2), np.int16)
    while True:
        frames = np.concatenate([frames, np.frombuffer((yield), np.int16).reshape(-1, 2)])
        while len(frames) >= BLOCK:
            on_block(frames[:BLOCK])
            frames = frames[BLOCK:]
