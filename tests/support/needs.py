"""What a test needs from outside the project: a skip elsewhere, but a failure in CI."""

import os
import shutil
from pathlib import Path

import pytest

from fourop.ports.rtmidi_library import rtmidi

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def data(relative):
    """A file or folder under ../shared/data."""
    path = SHARED / "data" / relative
    if not path.exists():
        lacking(f"needs {path}")
    return path


def case(relative):
    """A file or folder under ../shared/cases."""
    return data(f"../cases/{relative}").resolve()


def program(name):
    return shutil.which(name) or lacking(f"needs the program {name}")


def jack_ports():
    """RtMidi has them only if JACK's headers were there when it was compiled."""
    if "jack" not in rtmidi().apis:
        lacking("needs an RtMidi that was built with JACK")
