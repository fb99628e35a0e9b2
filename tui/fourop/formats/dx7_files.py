"""Files of DX7 voices.

The TX81Z's reader has first claim on every file, and finds these as it works out what to refuse.
So they are read in the same forms, and a file is never taken for both instruments' by mistake.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from fourop.core.errors import FormatError, naming_limits
from fourop.dx7.dumps import HEADER, Dx7Entry, Dx7Survey, survey_dx7
from fourop.dx7.unframed import survey_unframed
from fourop.formats.other_synths import Dx7FileError
from fourop.formats.recognition import recognise
from fourop.formats.wrappers import SysexFile

_HEADER_IN_HEX = rb"(?i)43h?\W{0,12}(?:0x)?0[0-9a-f]h?\W{0,12}(?:0x)?0[09]"
_LONGEST_PREAMBLE = 1 << 14
_LARGEST_GLANCE = 1 << 16


class Dx7File(NamedTuple):
    description: str
    """What the file is: "a DX7 bank"."""
    entries: Sequence[Dx7Entry]
    warnings: tuple[str, ...]


def is_dx7(data: bytes) -> bool:
    """Whether it has DX7 voices, and nothing for a TX81Z."""
    if not (
        HEADER.search(data)
        or re.search(_HEADER_IN_HEX, data[:_LONGEST_PREAMBLE].replace(b"\0", b""))
        or survey_unframed(data[:_LARGEST_GLANCE]).entries
    ):
        return False
    try:
        recognise(data, "The file")
    except FormatError as error:
        return isinstance(error, Dx7FileError)
    return False


def read_dx7(data: bytes, name: str = "The file") -> Dx7File:
    """A TX81Z's file may have some too, or none. Raises FormatError for any other file."""
    try:
        file = recognise(data, name)
    except Dx7FileError as refusal:
        found = refusal.found
    else:
        with naming_limits(name):
            found = _among(file) if isinstance(file, SysexFile) else Dx7Survey()
    warnings = tuple(f"In {name}, {problem}." for problem in found.problems)
    return Dx7File(found.title, found.entries, warnings)


def _among(file: SysexFile) -> Dx7Survey:
    return survey_dx7(file.wrapper.stream, {found.start for found in file.survey.found})
