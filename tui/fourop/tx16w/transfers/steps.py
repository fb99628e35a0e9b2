"""What the two sides of a sample dump have in common. Neither has a port or a clock.

A side is told of each message that arrives and of each silence, and says what to do next.
It ignores the kinds of message that it sends itself, so an echoing cable does no harm.
"""

from typing import NamedTuple, Protocol

from fourop.core.errors import LinkError
from fourop.tx16w.waves.sds import PACKET_NUMBERS, Message

EVERY_DEVICE = 0x7F
HEADER_PATIENCE = 2.0
LONGEST_WAIT = 120.0
"""The standard puts no limit on WAIT, but a script must not hang."""


class Step(NamedTuple):
    message: Message | None
    patience: float
    """The seconds to wait, once the message has crossed the wire, before `silence`."""


DONE = Step(None, 0)


class Side(Protocol):
    """Its methods raise LinkError when the dump cannot go on."""

    finished: bool

    @property
    def remark(self) -> str:
        """What is holding things up, if anything."""

    @property
    def packets(self) -> tuple[int, int]:
        """How many have gone by, and how many there are in all."""

    def begin(self) -> Step: ...

    def hear(self, message: Message) -> Step | None:
        """None leaves the wait running."""

    def silence(self) -> Step: ...

    def farewell(self) -> Message | None:
        """What tells the partner that the dump is being given up."""


def nearest_index(number: int, near: int) -> int:
    """Which packet a number means, given that the numbers wrap."""
    half = PACKET_NUMBERS // 2
    return near + (number - near + half) % PACKET_NUMBERS - half


def waited_too_long() -> LinkError:
    return LinkError(
        f"The sampler asked for a pause and has been silent for {LONGEST_WAIT:.0f} s: "
        "see what its display says, and try again."
    )
