"""RtMidi, from python-rtmidi or, on the Pythons that it has no wheels for, supriya-midi."""

import ctypes
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from fourop.core.errors import LinkError
from fourop.core.midi import APIS

_LONGEST_BACKLOG = 16384
_SECONDS_FOR_A_CYCLE = 0.03
_SYSTEM_JACK = "libjack.so.0"


class RtMidi(NamedTuple):
    """The two packages differ in where they keep these, and their clients work alike."""

    package: Any
    apis: dict[str, Any]
    """The MIDI systems that it was built with."""
    extension: str
    """Its compiled file, which leads to the libraries that it brings with it."""
    jack: str
    """The file that leads to the copy of JACK that it really uses."""

    @property
    def errors(self) -> tuple[type[Exception], ...]:
        return self.package.RtMidiError, RuntimeError, OSError, ValueError

    def input(self, api: str, name: str) -> Any:
        """A client to be polled. A callback can deadlock with JACK's thread over Python's lock."""
        client = self.package.MidiIn(self.apis[api], name, _LONGEST_BACKLOG)
        client.ignore_types(sysex=False)
        return client

    def output(self, api: str, name: str) -> Any:
        return self.package.MidiOut(self.apis[api], name)


def close_client(client: Any, had_port: bool = True) -> None:
    """Quietly: once a server has gone, closing complains of what could not be sent."""
    client.set_error_callback(lambda *_: None)
    client.close_port()
    if had_port:
        # RtMidi frees its ring before it leaves JACK, whose thread may still be reading that.
        time.sleep(_SECONDS_FOR_A_CYCLE)
    client.delete()


@cache
def rtmidi() -> RtMidi:
    try:
        library = _imported()
    except ImportError as error:
        raise LinkError(
            f"the MIDI library cannot be loaded: {error} (install libasound2)"
        ) from error
    if sys.platform != "win32":
        _silence(library.extension)
        _silence(library.jack)
    if "coremidi" in library.apis:
        follow_coremidi(library)
    return library


def follow_coremidi(library: RtMidi) -> None:
    """CoreMIDI tells of new ports only through the run loop of its first client's thread."""
    core = ctypes.CDLL("/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation")
    core.CFRunLoopRunInMode.argtypes = [ctypes.c_void_p, ctypes.c_double, ctypes.c_bool]
    mode = ctypes.c_void_p.in_dll(core, "kCFRunLoopDefaultMode")
    made, kept = threading.Event(), []

    def run() -> None:
        with suppress(*library.errors):
            kept.append(library.output("coremidi", "fourop watch"))
        made.set()
        while kept:
            core.CFRunLoopRunInMode(mode, 1.0, False)
            time.sleep(0.05)  # A loop that has nothing to wait for returns at once.

    threading.Thread(target=run, name="fourop CoreMIDI", daemon=True).start()
    made.wait()


def _imported() -> RtMidi:
    jack = None
    if sys.version_info < (3, 13):
        import rtmidi as package

        numbers = {api: getattr(package, f"API_{name}") for api, name in APIS.items()}
        built, extension = package.get_compiled_api(), package._rtmidi
    else:
        # The JACK in its wheel is too old for today's servers. One that is loaded first wins.
        with suppress(OSError):
            ctypes.CDLL(_SYSTEM_JACK, ctypes.RTLD_GLOBAL)
            jack = _SYSTEM_JACK
        import supriya_midi as package

        numbers = {api: package.RtMidiAPI[name] for api, name in APIS.items()}
        built, extension = package.get_compiled_apis(), package.rtmidi_ext
    apis = {api: number for api, number in numbers.items() if number in built}
    return RtMidi(package, apis, extension.__file__, jack or extension.__file__)


def _silence(file: str) -> None:
    """Stop ALSA and JACK printing their errors.

    The handler is a harmless C function, because one in Python could deadlock on JACK's threads
    or outlive the interpreter.
    """
    libraries = ctypes.CDLL(file)
    for setter in (
        "snd_lib_error_set_handler",
        "jack_set_error_function",
        "jack_set_info_function",
    ):
        with suppress(AttributeError):
            getattr(libraries, setter)(ctypes.CDLL(None).getpid)
