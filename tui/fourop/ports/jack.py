"""Asking a JACK server whether a client is still there, and still connected.

rtmidi cannot tell: it reads its list of ports from shared memory, which outlives a killed server.
"""

import ctypes
import os
import re
from ctypes import POINTER, c_char_p, c_int, c_void_p

_NO_START_SERVER = 1


class JackMonitor:
    """An inactive client, with no part in JACK's cycle. Its calls let go of Python's lock."""

    def __init__(self, library: str, port: str) -> None:
        """`library` leads to the copy of JACK that RtMidi uses."""
        jack = self._jack = ctypes.CDLL(library)
        jack.jack_client_open.argtypes = [c_char_p, c_int, c_void_p]
        jack.jack_get_uuid_for_client_name.argtypes = [c_void_p, c_char_p]
        jack.jack_client_open.restype = jack.jack_get_uuid_for_client_name.restype = c_void_p
        jack.jack_client_close.argtypes = jack.jack_free.argtypes = [c_void_p]
        jack.jack_port_by_name.argtypes = [c_void_p, c_char_p]
        jack.jack_port_by_name.restype = c_void_p
        jack.jack_port_get_all_connections.argtypes = [c_void_p, c_void_p]
        jack.jack_port_get_all_connections.restype = POINTER(c_char_p)
        self._port = port.encode()
        self._owner = port.partition(":")[0].encode()
        # Two programs that open clients of one name at the same moment can both be refused.
        name = f"fourop watch {os.getpid()}".encode()
        self._client = jack.jack_client_open(name, _NO_START_SERVER, None)
        self.has_server = bool(self._client)
        self._first = self._identity()
        self._earlier = self._connections() or set()
        self._ours: set[str] = set()

    def watch_new_connection(self, ours: re.Pattern[str]) -> None:
        self._ours = set(filter(ours.match, (self._connections() or set()) - self._earlier))

    def connected(self) -> bool:
        """Another copy of fourop may have connected at the same moment, and left since."""
        now = self._connections()
        return now is not None and (not self._ours or bool(self._ours & now))

    def unchanged(self) -> bool:
        """False once the port's owner has left, even if a namesake has taken its place."""
        return self._identity() == self._first

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            self._jack.jack_client_close(client)

    def _connections(self) -> set[str] | None:
        port = self._client and self._jack.jack_port_by_name(self._client, self._port)
        if not port:
            return None
        found: set[str] = set()
        if names := self._jack.jack_port_get_all_connections(self._client, port):
            for name in iter(names):
                if name is None:
                    break
                found.add(name.decode(errors="replace"))
            self._jack.jack_free(names)
        return found

    def _identity(self) -> bytes | None:
        text = self._client and self._jack.jack_get_uuid_for_client_name(self._client, self._owner)
        if not text:
            return None
        identity = ctypes.string_at(text)
        self._jack.jack_free(text)
        return identity
