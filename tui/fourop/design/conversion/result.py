"""What converting one voice gives."""

from typing import Generic, NamedTuple, TypeVar

_Voice = TypeVar("_Voice")


class Converted(NamedTuple, Generic[_Voice]):
    voice: _Voice
    distance: float
    """In dB, between the two sound models: the mean over several notes."""
    lost: tuple[str, ...]
    """What could not be carried, each in a few words: "the pitch envelope"."""
