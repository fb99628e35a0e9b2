"""The errors that users see. Each message is a sentence with the cause and the way out."""

from collections.abc import Iterator
from contextlib import contextmanager


class FouropError(Exception):
    """Something the user can put right. Shown as its message, never as a traceback."""


class FormatError(FouropError):
    """Data that is damaged, or not what was expected."""


class LimitError(FormatError):
    """More in one file than fourop will read."""

    def __init__(self, limit: str, name: str = "The file") -> None:
        super().__init__(f"{name} is over the limit of {limit}: split it into smaller files.")
        self.limit = limit


class ParameterError(FouropError):
    """An unknown parameter, or a value that it cannot take."""


class FileError(FouropError):
    """A file that cannot be read or written."""


class LinkError(FouropError):
    """A MIDI port, or the instrument behind it, is not working as it should."""


class LoginError(LinkError):
    """Another machine refuses us, and will until the user does something about it."""


class SilenceError(LinkError):
    """The instrument did not answer."""


@contextmanager
def naming_limits(name: str) -> Iterator[None]:
    """Puts a file's name into a LimitError from a reader that does not know it."""
    try:
        yield
    except LimitError as error:
        raise LimitError(error.limit, name) from None
