"""The far end's services of sound: listing its inputs, and sending what one of them hears."""

import os
import time
from collections import deque
from itertools import count

from fourop.ports.ssh.line import GarbledError, Kind, Line
from fourop.sound.audio.inputs import capturing, list_inputs
from fourop.sound.audio.packets import Block, Encoder
from fourop.sound.audio.throttle import Throttle

_MOST_WAITING = 20
_GLANCE_SECONDS = 0.002
_SECONDS_OF_NOTHING = 2.0


def name_inputs(line: Line) -> None:
    line.say(inputs=list(list_inputs()))


def send_sound(line: Line, name: str) -> None:
    """Until the line ends."""
    waiting: deque[tuple[int, Block]] = deque(maxlen=_MOST_WAITING)
    numbers, encoder, throttle = count(), Encoder(), Throttle()
    with capturing(name, lambda block: waiting.append((next(numbers), block))):
        line.say(capturing=True)
        captured_at = time.monotonic()
        while waiting or time.monotonic() < captured_at + _SECONDS_OF_NOTHING:
            if frame := line.receive(0 if waiting else _GLANCE_SECONDS):
                if frame.kind is not Kind.SOUND_RECEIVED or not throttle.awaits_receipt:
                    raise GarbledError
                throttle.received(frame.arrived)
            elif waiting:
                (number, block), captured_at = waiting.popleft(), time.monotonic()
                if (padding := throttle.admit(captured_at)) is not None:
                    packet = encoder.encode(number % 2**32, block, throttle.level)
                    # Noise, because ssh may be compressing.
                    line.send(Kind.SOUND, packet + os.urandom(padding))
        # Said now, since a driver that has gone may never finish closing.
        line.say(error="The audio input has stopped: check that it is plugged in.")
